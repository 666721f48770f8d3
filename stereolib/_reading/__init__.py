"""Directions from a file. docs/input.md lists the formats, names and limits."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from inspect import signature
from typing import Any, NamedTuple

from .._support.messages import warn
from .._support.types import Floats, Integers, Seed
from .columns import names
from .columns.advice import not_used
from .columns.choosing import only_layout, only_table
from .columns.request import Column, Request, find
from .columns.where import Condition
from .directions.angles import Angles, to_angles
from .directions.cartesian import refuse_unless_unit, to_vectors, transposed_if_needed
from .directions.jitter import from_angles
from .formats import source
from .formats.source import Source
from .table import Remark
from .values import Values, extract


class ReadingWarning(UserWarning):
    """A caution from `read_directions`: rows were skipped, say, or rounding matters.

    Examples
    --------
    >>> import io, warnings
    >>> import stereolib as sl
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     x = sl.read_directions(io.StringIO("lon,lat\\n10,20\\n30,NA\\n50,60"))
    >>> caught[0].message
    ReadingWarning('Skipped 1 row without coordinates: line 3.')
    """


@dataclass(frozen=True, eq=False)
class Catalogue:
    """Directions, and where in a file they came from, as `read_catalogue` gives them.

    Parameters
    ----------
    x : ndarray, shape (n, q + 1)
        The points, as unit vectors.
    lines : ndarray, shape (n,)
        The line of each point in the file (its row, in a sheet or array), from 1.
    skipped : tuple of int
        The lines that had no coordinates.
    description : str
        The columns and units that were read.
    notes : tuple of str
        Every caution. `read_directions` warns of all but two that are routine: that
        columns such as a magnitude were not used, and that `x, y, z` were normalised.
    noun : str, default "line"
        What `lines` counts: "line" or "row", or "column" in a gradient table.
    frame : str, optional
        "equatorial", "galactic" or "ecliptic", if the columns say so; "north-east-up"
        for elevations, and "north-east-down" for plunges, inclinations and poles.
    axial : bool, default False
        Whether the points can only be axes, as the poles of planes and quaternions
        are. Pass it on to the test.
    header : tuple of str, default ()
        The names of all the table's columns, if it has any.
    columns : tuple of int, default ()
        The ones that were read, counting from 0.

    Examples
    --------
    >>> import io
    >>> import stereolib as sl
    >>> planes = sl.read_catalogue(io.StringIO("strike,dip\\nN30E,40SE\\nN80W,65N"))
    >>> planes.x.shape, planes.axial, planes.frame
    ((2, 3), True, 'north-east-down')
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
    _roles: tuple[str, ...] = field(default=(), repr=False)  # as in `Layout`


class Recorded(NamedTuple):
    """A sample as its file records it, before any jitter.

    Reading has two stages, `read_recorded` and `to_catalogue`, so that two samples can
    agree on the step of their jitter in between.
    """

    values: Values
    coordinates: Angles | Floats  # the unit vectors, if the file is Cartesian
    table_name: str  # if the file has several tables
    request: Request


def _frame(values: Values) -> str | None:
    roles, columns = values.layout.roles, values.layout.columns
    if len(roles) != 2:
        return None
    if roles[1] in ("dip", "inc") or values.name(1).says("plunge|plg|pl"):
        return "north-east-down"
    if "elevation" in (roles[1], values.name(1).role):
        return "north-east-up"
    named = names.frame(*map(values.table.name, columns))
    return named or ("equatorial" if roles == ("ra", "dec") else None)


def read_recorded(path: Source, request: Request) -> Recorded:
    """Choose the table and its columns, and read the rows that `request` asks for."""
    with source.tables(path, request) as (entries, are_sheets):
        table, name = only_table(entries, request, are_sheets)
        table = table if request.names_columns else transposed_if_needed(table)
        layout, where = only_layout(table, request), request.where
        if not layout.roles and layout.guessed and not request.normalise and not where:
            refuse_unless_unit(table, layout)
        if (request.period or request.units == "hhmm") and len(layout.roles) != 1:
            raise ValueError("--period and hhmm are for one column: see --angle.")
        conditions = [Condition(table, find(table, c.column), c) for c in where]
        values = extract(table, layout, conditions)
        if layout.roles:
            angles = to_angles(values, request.units, request.period)
            return Recorded(values, angles, name, request)
        if request.jitter:
            raise ValueError("--jitter is for angles, and this file is Cartesian.")
        return Recorded(values, to_vectors(values, request.normalise), name, request)


def to_catalogue(
    sample: Recorded, rng: Seed, pool: Sequence[Recorded] = ()
) -> Catalogue:
    """The unit vectors, jittered if that was asked for, and an account of the reading.

    `pool` holds the samples of a comparison, this one among them.
    """
    values, x, name, request = sample
    table, layout, bins = values.table, values.layout, False
    how = ", normalised" if request.normalise else ""
    if isinstance(x, Angles):
        bins = min(x.steps) >= 5 and not layout.count
        pooled = [s.coordinates for s in pool if isinstance(s.coordinates, Angles)]
        x, how = from_angles(values, x, request, rng, pooled)
    description = layout.describe(table) + (f" of table {name!r}" if name else "") + how
    for column in layout.count:
        description += f", each row as many times as {table.label(column)} says"
    if listed := " and ".join(map(str, request.where)):
        total = values.met + values.unmet
        description += f"; {values.met:,} of {total:,} rows meet {listed}"
    unused = not_used(table, layout, not layout.chosen, bins)
    return Catalogue(
        x,
        values.lines,
        tuple(values.skipped),
        description,
        (*values.notes, *table.notes, *unused),
        table.noun,
        _frame(values),
        axial="dip" in layout.roles or layout.holds_quaternions(table),
        header=tuple(table.header),
        columns=layout.columns,
        _roles=layout.roles,
    )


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
    strike: Column | None = None,
    dip: Column | None = None,
    angle: Column | None = None,
    columns: str | Sequence[Column] | None = None,
    count: Column | None = None,
    units: str | None = None,
    period: float | None = None,
    normalise: bool = False,
    where: str | Sequence[str] | None = None,
    table: str | int | None = None,
    sheet: str | None = None,
    delimiter: str | None = None,
    jitter: bool | float = False,
    ties: str = "auto",
    rng: Seed = None,
) -> Catalogue:
    """Read directions from a file or a table, with their line numbers.

    The usual header names are recognised. Where a file could mean two things, the
    error names the option that settles it: `--lon` there is `lon=` here.

    Parameters
    ----------
    path : path, open file, "-" or table
        Text, .xlsx, .npy or .npz; with the `formats` extra, FITS, VOTable, ECSV, IPAC,
        CDS, SExtractor or Parquet. "-" is standard input. A table is an array, a
        DataFrame, an astropy Table or a SkyCoord. Masked cells count as missing.
    lon, lat : str or int, optional
        The columns of longitude and latitude. Each column here and below is a name, or
        a number counted from 1. By default the header says which they are.
    ra, dec : str or int, optional
        The columns of right ascension and declination.
    inc : str or int, optional
        The column of inclination. Beside it, `dec` is an azimuth.
    azimuth, colat : str or int, optional
        The columns of azimuth and colatitude.
    strike, dip : str or int, optional
        The columns of planes, which are read as their downward poles.
    angle : str or int, optional
        One column of angles, compass points or times: points on a circle.
    columns : list or str, optional
        Cartesian columns, such as "x,y,z" or "2-769".
    count : str or int, optional
        A column of whole numbers: each row stands for that many points.
    units : {"degrees", "radians", "hours", "hhmm"}, optional
        "hours" is for clock times, or right ascension with declination in degrees, and
        "hhmm" for clock times such as 1345. By default, what the file states.
    period : float, optional
        The length of one turn of the circle, as a plain number in the unit of the
        `angle` column: 12 for months, or 1 for phases.
    normalise : bool, default False
        Scale Cartesian rows of any length to 1, as for embeddings.
    where : str or list of str, optional
        Comparisons that a row must meet, such as "mag<=6" or "type==galaxy".
    table, sheet : str or int, optional
        One of several tables, or of a workbook's sheets: its name, or number from 1.
    delimiter : str, optional
        One character, "tab" or "space". By default it is found from the text.
    jitter : bool, float or astropy angle, default False
        Spread each point over its rounding cell. True finds the cell's size, and a
        number gives it in degrees.
    ties : {"auto", "drop", "raise"}, default "auto"
        What to do, before jittering, with more repeats than rounding explains.
    rng : seed or numpy.random.Generator, optional
        For the jitter. By default each call differs.

    Returns
    -------
    Catalogue
        The unit vectors as `x`, with what was read and any cautions.

    See Also
    --------
    read_directions : Only the unit vectors, with cautions as warnings.

    Examples
    --------
    >>> import io
    >>> import stereolib as sl
    >>> text = "star;dec;ra\\nA;-00 30 00;06:00:00\\nB;;\\nC;+45 00 00;12:00:00"
    >>> stars = sl.read_catalogue(io.StringIO(text))
    >>> stars.x.round(3)
    array([[ 0.   ,  1.   , -0.009],
           [-0.707,  0.   ,  0.707]])
    >>> stars.lines, stars.skipped
    (array([2, 4]), (3,))
    """
    return to_catalogue(read_recorded(path, Request.of(locals())), rng)


def read_directions(path: Source, **options: Any) -> Floats:
    """Read directions from a file or a table, as unit vectors.

    The usual header names are recognised. Where a file could mean two things, the
    error names the option that settles it: `--lon` there is `lon=` here.

    Parameters
    ----------
    path : path, open file, "-" or table
        Text, .xlsx, .npy or .npz; with the `formats` extra, FITS, VOTable, ECSV, IPAC,
        CDS, SExtractor or Parquet. "-" is standard input. A table is an array, a
        DataFrame, an astropy Table or a SkyCoord. Masked cells count as missing.
    lon, lat : str or int, optional
        The columns of longitude and latitude. Each column here and below is a name, or
        a number counted from 1. By default the header says which they are.
    ra, dec : str or int, optional
        The columns of right ascension and declination.
    inc : str or int, optional
        The column of inclination. Beside it, `dec` is an azimuth.
    azimuth, colat : str or int, optional
        The columns of azimuth and colatitude.
    strike, dip : str or int, optional
        The columns of planes, which are read as their downward poles.
    angle : str or int, optional
        One column of angles, compass points or times: points on a circle.
    columns : list or str, optional
        Cartesian columns, such as "x,y,z" or "2-769".
    count : str or int, optional
        A column of whole numbers: each row stands for that many points.
    units : {"degrees", "radians", "hours", "hhmm"}, optional
        "hours" is for clock times, or right ascension with declination in degrees, and
        "hhmm" for clock times such as 1345. By default, what the file states.
    period : float, optional
        The length of one turn of the circle, as a plain number in the unit of the
        `angle` column: 12 for months, or 1 for phases.
    normalise : bool, default False
        Scale Cartesian rows of any length to 1, as for embeddings.
    where : str or list of str, optional
        Comparisons that a row must meet, such as "mag<=6" or "type==galaxy".
    table, sheet : str or int, optional
        One of several tables, or of a workbook's sheets: its name, or number from 1.
    delimiter : str, optional
        One character, "tab" or "space". By default it is found from the text.
    jitter : bool, float or astropy angle, default False
        Spread each point over its rounding cell. True finds the cell's size, and a
        number gives it in degrees.
    ties : {"auto", "drop", "raise"}, default "auto"
        What to do, before jittering, with more repeats than rounding explains.
    rng : seed or numpy.random.Generator, optional
        For the jitter. By default each call differs.

    Returns
    -------
    ndarray, shape (n, q + 1)
        One point a row. Test planes and quaternions with `axial=True`.

    Warns
    -----
    ReadingWarning
        For a caution, such as one on skipped rows or on rounding. An unused column
        gets one only if it may be another angle, or counts or weights.

    See Also
    --------
    read_catalogue : The same, with line numbers and a description of what was read.

    Examples
    --------
    >>> import io
    >>> import stereolib as sl
    >>> sl.read_directions(io.StringIO("Janice,0,90\\nHua Mulan,90,0"), lat=2, lon=3)
    array([[0., 1., 0.],
           [0., 0., 1.]])
    """
    catalogue = read_catalogue(path, **options)
    for note in catalogue.notes:
        if not isinstance(note, Remark):
            warn(note, ReadingWarning)
    return catalogue.x


# So that help() and the reference list the options, which are those of read_catalogue.
_SIGNATURE = signature(read_catalogue).replace(return_annotation="Floats")
read_directions.__signature__ = _SIGNATURE  # type: ignore[attr-defined]
