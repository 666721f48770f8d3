"""The options that say how to read a file."""

import argparse

from .._points.points import Points
from .._reading import Catalogue, read_recorded, to_catalogue
from .._reading.columns.request import Request
from .._reading.directions.jitter import BINS
from .._reading.directions.units import UNITS
from .._reading.formats.source import Source
from .._support.types import Seed

FILE_HELP = "text, .xlsx, .npy, .npz, FITS, VOTable, Parquet; - is standard input"

_COLUMNS = {
    "lon": "longitude",
    "lat": "latitude",
    "ra": "right ascension",
    "dec": "declination",
    "inc": "inclination",
    "colat": "colatitude",
    "azimuth": "azimuth",
    "strike": "strike of a plane",
    "dip": "dip of a plane: to the right of the strike, unless its side is given",
    "angle": "angles, compass points or times, on a circle",
    "count": "how many points each row stands for",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "reading", "A column is a name, or a number from 1."
    )
    add = group.add_argument
    for option, meaning in _COLUMNS.items():
        add(f"--{option}", metavar="COLUMN", help=meaning)
    add("--columns", metavar="LIST", help="Cartesian columns, as x,y,z or 2-769")
    add("--units", choices=UNITS, help="hhmm is for clock times such as 1345")
    add("--period", type=float, metavar="NUMBER", help="of --angle, as 12 for months")
    add(
        "--normalise", "--normalize", action="store_true", help="scale rows to length 1"
    )
    add(
        "--where",
        action="append",
        metavar="COMPARISON",
        help="keep the rows that meet it, as in 'mag<=6'; may be repeated",
    )
    add("--table", metavar="NAME", help="one of several tables, by name or number")
    add("--sheet", metavar="NAME", help="the same, of a workbook")
    add("--delimiter", metavar="D", help="one character, tab or space")
    add(
        "--jitter",
        nargs="?",
        type=float,
        const=True,
        default=False,
        metavar="DEGREES",
        help="spread rounded coordinates over their cells",
    )


def read(path: Source, options: argparse.Namespace, rng: Seed) -> Catalogue:
    """Each keyword of `read_catalogue` is the option of the same name."""
    return to_catalogue(read_recorded(path, Request.of(vars(options))), rng)


def refuse_bins(data: Catalogue) -> None:
    """There is no verdict on bare bins, though a random catalogue may be a grid."""
    if BINS in data.notes:
        raise ValueError(BINS)


def as_points(data: Catalogue, owner: str = "") -> Points:
    """With the names of Cartesian columns, by which two samples are matched."""
    names = tuple(data.header[c].lower() for c in data.columns if c < len(data.header))
    columns = names if len(names) == data.x.shape[1] else ()
    return Points(
        data.x, data.lines, data.noun, owner, data.frame, columns, skipped=data.skipped
    )
