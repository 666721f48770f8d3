"""Directions from a file. docs/input.md lists the formats, names and limits."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._points.checks import UNIT_TOLERANCE
from .._points.repeats import TIES
from .._support.arguments import choice
from .._support.types import Floats, Integers, Seed
from .cells import number_or_nan
from .columns import names
from .columns.advice import unlabelled
from .columns.choosing import only_layout, only_table
from .columns.layouts import Layout
from .columns.request import Column, Request, listed_columns
from .columns.where import Condition, comparisons
from .directions.angles import to_angles
from .directions.cartesian import to_vectors, transposed_if_needed
from .directions.jitter import Directions, from_angles
from .directions.units import UNITS
from .formats import source
from .formats.source import Source
from .table import Table
from .values import Values, extract


class ReadingWarning(UserWarning):
    """A caution about a file: rows were skipped, say, or its rounding matters."""


@dataclass(frozen=True, eq=False)
class Catalogue:
    """Directions, and where in a file they came from.

    Attributes
    ----------
    x : ndarray, shape (n, q + 1)
    lines : ndarray, shape (n,)
        The line of each point in the file (its row, in a sheet or array), from 1.
    skipped : tuple of int
        The lines that had no coordinates.
    description : str
        The columns and units that were read.
    notes : tuple of str
        What `read_directions` warns of.
    noun : str
        What `lines` counts: "line" or "row", or "column" in a gradient table.
    frame : str or None
        "equatorial", "galactic" or "ecliptic", if the columns say so; "north-east-up"
        for elevations, and "north-east-down" for plunges, inclinations and poles.
    axial : bool
        Whether the points can only be axes, as the poles of planes are.
    header : tuple of str
        The names of all the table's columns, if it has any.
    columns : tuple of int
        The ones that were read, counting from 0.
    """

    x: Floats = field(repr=False)
    lines: Integers = field(repr=False)
    skipped: tuple[int, ...]
    description: str
    notes: tuple[str, ...]
    noun: str = field(default="line", repr=False)
    frame: str | None = field(default=None, repr=False)
    axial: bool = field(default=False, repr=False)
    header: tuple[str, ...] = field(default=(), repr=False)
    columns: tuple[int, ...] = field(default=(), repr=False)


def _values(
    table: Table, layout: Layout, conditions: list[Condition], normalise: bool
) -> Values:
    try:
        return extract(table, layout.columns, conditions)
    except ValueError:
        unnamed = layout.guessed and not layout.roles
        if not unnamed or normalise or conditions or table.notes:
            raise
        first = [number_or_nan(cell) for cell in table.sample[0]]
        if np.nanmax(np.abs(first)) > 1 + UNIT_TOLERANCE:
            raise ValueError(unlabelled(table)) from None  # the deeper cause
        raise


def _frame(table: Table, layout: Layout) -> str | None:
    if len(layout.roles) != 2:
        return None
    polar = names.read_name(table.name(layout.columns[1]))
    if layout.roles[1] in ("dip", "inc") or {"plunge", "plg", "pl"} & set(polar.words):
        return "north-east-down"
    if "elevation" in (layout.roles[1], polar.role):
        return "north-east-up"
    named = names.frame(*(table.name(column) for column in layout.columns))
    return named or ("equatorial" if layout.roles == ("ra", "dec") else None)


def read_catalogue(
    path: Source,
    *,
    lon: Column | None = None,
    lat: Column | None = None,
    ra: Column | None = None,
    dec: Column | None = None,
    inc: Column | None = None,
    azimuth: Column | None = None,
    colat: Column | None = None,
    columns: str | Sequence[Column] | None = None,
    units: str | None = None,
    normalise: bool = False,
    delimiter: str | None = None,
    sheet: str | None = None,
    jitter: bool | float = False,
    rng: Seed = None,
    strike: Column | None = None,
    dip: Column | None = None,
    angle: Column | None = None,
    where: str | Sequence[str] | None = None,
    table: str | int | None = None,
    ties: str = "auto",
) -> Catalogue:
    """Read directions from a file or a table, with their line numbers.

    The usual header names are recognised. Where a file could mean two things, the
    error names the option that settles it: `--lon` there is `lon=` here.

    Parameters
    ----------
    path : path, open file, "-" for standard input, or table
        Text, .xlsx, .npy or .npz; with the `formats` extra, FITS, VOTable, ECSV, IPAC,
        CDS or Parquet. A table is an array, DataFrame, astropy Table or SkyCoord.
    lon, lat, ra, dec, inc, azimuth, colat, strike, dip : str or int, optional
        A pair of columns, each by name or by number counting from 1.
    angle : str or int, optional
        One column of angles or clock times: points on a circle.
    columns : list, or a string such as "x,y,z" or "2-769", optional
        Cartesian columns.
    units : {"degrees", "radians", "hours"}, optional
        "hours" is for clock times, or right ascension with declination in degrees.
    normalise : bool
        Scale Cartesian rows of any length to 1, as for embeddings.
    where : str or list of str, optional
        Comparisons that a row must meet, such as "mag<=6" or "type==galaxy".
    table, sheet : str or int, optional
        One of several tables, or of a workbook's sheets: its name, or number from 1.
    delimiter : str, optional
    jitter : bool or float
        Spread each point over its rounding cell: True finds the cell's size, and a
        number gives it in degrees.
    rng : seed or numpy.random.Generator, optional
        For the jitter.
    ties : {"auto", "drop", "raise"}
        What to do, before jittering, with more repeats than rounding explains.

    Examples
    --------
    >>> import io
    >>> text = "star;dec;ra\\nA;-00 30 00;06:00:00\\nB;;\\nC;+45 00 00;12:00:00"
    >>> stars = read_catalogue(io.StringIO(text))
    >>> stars.x.round(3)
    array([[ 0.   ,  1.   , -0.009],
           [-0.707,  0.   ,  0.707]])
    >>> stars.lines, stars.skipped
    (array([2, 4]), (3,))
    """
    if units is not None:
        choice("units", units, UNITS)
    choice("ties", ties, TIES)
    if table is not None and sheet is not None:
        raise ValueError("--table and --sheet mean the same. Give only one.")
    roles = dict(lon=lon, lat=lat, ra=ra, dec=dec, inc=inc, azimuth=azimuth)
    roles |= dict(colat=colat, strike=strike, dip=dip, angle=angle)
    asked = comparisons(where)
    request = Request(
        {role: column for role, column in roles.items() if column is not None},
        listed_columns(columns),
        [comparison.column for comparison in asked],
        delimiter,
    )
    with source.tables(path, request) as (entries, are_sheets):
        wanted = sheet if are_sheets and table is None else table
        found, name = only_table(entries, wanted, request, are_sheets)
        if not request.angles and not request.cartesian:
            found = transposed_if_needed(found)
        layout = only_layout(found, request)
        conditions = [Condition.build(found, comparison) for comparison in asked]
        values = _values(found, layout, conditions, normalise)

    description = layout.describe(found)
    if name:
        description += f" of table {name!r}"
    if layout.roles:
        angles = to_angles(found, layout, values, units)
        points = from_angles(angles, values.lines, found.noun, jitter, ties, rng)
    elif jitter:
        raise ValueError("--jitter is for angles, and this file is Cartesian.")
    else:
        x = to_vectors(found, layout, values, normalise)
        points = Directions(x, values.lines, ", normalised" if normalise else "", [])
    description += points.how
    if asked:
        met = len(values.lines) + len(values.skipped)
        listed = " and ".join(map(str, asked))
        description += f"; {met:,} of {met + values.unmet:,} rows meet {listed}"
    return Catalogue(
        points.x,
        points.lines,
        tuple(values.skipped),
        description,
        (*points.notes, *values.notes, *found.notes),
        found.noun,
        _frame(found, layout),
        axial="dip" in layout.roles,
        header=tuple(found.header),
        columns=layout.columns,
    )


def read_directions(
    path: Source,
    *,
    lon: Column | None = None,
    lat: Column | None = None,
    **options: Any,
) -> Floats:
    """Unit vectors of shape (n, q + 1) from a file. See `read_catalogue` for options.

    Each of its notes, such as one on skipped rows, gives a `ReadingWarning`.

    >>> import io
    >>> read_directions(io.StringIO("Janice,0,90\\nHua Mulan,90,0"), lat=2, lon=3)
    array([[0., 1., 0.],
           [0., 0., 1.]])
    """
    catalogue = read_catalogue(path, lon=lon, lat=lat, **options)
    for note in catalogue.notes:
        warnings.warn(note, ReadingWarning, stacklevel=2)
    return catalogue.x
