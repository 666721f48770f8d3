"""Test whether the directions in a file are uniform."""

import argparse

from .._support.arguments import integer
from .._support.streams import entropy, stream
from . import answer, exposures, picture, reading
from .report import Output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", help=reading.FILE_HELP)
    reading.add_arguments(parser)
    null = answer.add_arguments(parser)
    null.add_argument(
        "--exposure", action="append", help=f"{exposures.HELP}; several multiply"
    )
    null.add_argument(
        "--randoms", type=int, metavar="M", help="how many points to draw from it"
    )


def run(options: argparse.Namespace) -> int:
    seed = entropy(options.seed)
    with Output(options.json) as output:
        answer.check_options(options)
        if options.randoms is not None:
            integer("--randoms", options.randoms, 2)
        data = reading.read(options.file, options, stream(seed, "jitter"))
        reading.refuse_bins(data)
        output.read(data)
        null = exposures.requested(options, data, seed, output)
        labels = picture.Labels([options.file], picture.coordinates(data, null.axial))
        answer.answer(options, labels, reading.as_points(data), null, seed, output)
    return 0
