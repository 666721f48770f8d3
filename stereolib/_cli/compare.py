"""Test whether two files, or two groups in one file, have the same distribution."""

import argparse
from typing import Any

from .._inference.hypothesis import NullHypothesis
from .._reading import read_recorded, to_catalogue
from .._reading.columns.request import Request
from .._support.streams import entropy, stream
from . import answer, exposures, groups, picture, reading
from .report import Output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help=reading.FILE_HELP)
    parser.add_argument("--by", metavar="COLUMN", help="the two groups in one FILE")
    reading.add_arguments(parser)
    answer.add_arguments(parser)


def run(options: argparse.Namespace) -> int:
    if len(options.files) != (1 if options.by else 2):
        raise ValueError("Give two files; or one, and its column of groups with --by.")
    seed, names, pool, files = entropy(options.seed), [], [], []
    with Output(options.json) as output:
        answer.check_options(options)
        request = Request.of(vars(options))
        sources: Any = [(path, path, request) for path in options.files]
        if options.by:
            sources = groups.each(options.files[0], options.by, request, output)
        name = options.files[0]  # the file or the group that an error is about
        try:
            for name, source, own in sources:
                names.append(name)
                pool.append(read_recorded(source, own))
            for i, name in enumerate(names):
                files.append(to_catalogue(pool[i], stream(seed, "jitter", i), pool))
                reading.refuse_bins(files[i])
                output.read(files[i], f" from {name}")
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
        first = reading.as_points(files[0], f" of {names[0]}")
        second = exposures.second_sample(files[0], files[1], names[1])
        axial = options.axial or any(data.axial for data in files)
        null = NullHypothesis(axial, second=second, two_samples=True)
        coordinates = picture.coordinates(files[0], axial)
        labels = picture.Labels(options.files, coordinates, names)
        answer.answer(options, labels, first, null, seed, output)
    return 0
