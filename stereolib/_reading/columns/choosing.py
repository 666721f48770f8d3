"""Choosing one table of several, and one set of coordinates of several."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np

from ..._support.types import Floats, Integers
from .. import limits
from ..directions.angles import to_angles
from ..directions.cartesian import are_unit, to_vectors
from ..directions.units import ANGLE_UNITS
from ..header import NO_NUMBERS, NoData
from ..table import Entry, Table
from ..values import extract
from .advice import as_options
from .layouts import MAX_ALIKE, WEAK, Layout
from .names import read_name
from .request import Request


def _opened(entry: Entry) -> Table:
    table = entry[1]()
    if not table.sample:
        raise NoData(NO_NUMBERS)
    return table


def _listed(entries: Sequence[Entry], among: Sequence[int]) -> str:
    return ", ".join(f"{i + 1} for {entries[i][0]!r}" for i in among[:20])


def _asked_for(entries: Sequence[Entry], wanted: str) -> int:
    for case in (str, str.lower):
        names = [case(name) for name, _ in entries]
        if names.count(case(wanted)) == 1:
            return names.index(case(wanted))
    if wanted.isdecimal() and 1 <= int(wanted) <= len(entries):
        return int(wanted) - 1
    if names == [""]:
        raise ValueError("There is only one table here. Leave --table out.")
    listed = _listed(entries, range(len(entries)))
    raise ValueError(f"No single table is called {wanted!r}. Give --table {listed}.")


def only_table(
    entries: Sequence[Entry], request: Request, sheets: bool
) -> tuple[Table, str]:
    """The table that is asked for, or else the only one that can be meant; its name."""
    if not entries:
        raise ValueError("The file holds no table. Save one, with a point in each row.")
    wanted = request.sheet if sheets and request.table is None else request.table
    if wanted is not None or len(entries) == 1:
        index = 0 if wanted is None else _asked_for(entries, str(wanted))
        return _opened(entries[index]), entries[index][0] if len(entries) > 1 else ""
    tables, reasons = {}, []
    for index, entry in enumerate(entries):
        try:
            tables[index] = _opened(entry)
        except NoData as error:
            reasons.append(str(error))
    if not tables:
        raise NoData(max(reasons, key=len))  # the longest names the most exact cause
    long = [i for i, table in tables.items() if len(table.sample) > 1] or list(tables)
    fitting = [i for i in long if request.is_header(tables[i].header)] or long
    if len(fitting) > 1:
        kind, listed = "sheet" if sheets else "table", _listed(entries, fitting)
        raise ValueError(f"{len(fitting)} {kind}s may do. Give --{kind} {listed}.")
    table, name = tables[fitting[0]], entries[fitting[0]][0]
    if others := [i for i in long if i not in fitting]:
        other = f"For another, give --table {_listed(entries, others)}"
        table.notes.append(f"Only table {name!r} names the coordinates. {other}.")
    return table, name


def _readings(top: Table, layout: Layout) -> Iterator[tuple[Floats, Integers]]:
    """The first points and their lines, in each unit: so few may not show which."""
    for units in (None, *ANGLE_UNITS) if layout.roles else (None,):
        with suppress(ValueError):
            values = extract(top, replace(layout, count=()))
            if layout.roles:
                yield to_angles(values, units).vectors(), values.lines
            else:
                yield to_vectors(values, normalise=True), values.lines
            if units is None:
                return


def _agree(top: Table, one: Layout, other: Layout) -> bool:
    """Whether two sets of coordinates are the same points, but for a rotation."""
    from scipy.spatial.distance import pdist  # slow to import, and seldom needed

    for (x, xs), (y, ys) in product(_readings(top, one), _readings(top, other)):
        shared, i, j = np.intersect1d(xs, ys, return_indices=True)
        if len(shared) >= 2:
            chords = pdist(x[i])
            # Any two tight clusters look alike, unless compared on their own scale.
            if np.abs(chords - pdist(y[j])).max() <= min(0.03, 0.1 * chords.max()):
                return True
    return False


def only_layout(table: Table, request: Request) -> Layout:
    """The one set of coordinates; of several, the first if all give the same points."""
    layouts = request.layouts(table)
    doubtful = (x.guessed or x.holds_quaternions(table) for x in layouts if not x.roles)
    if len(layouts) > 1 and any(doubtful) and not request.normalise:
        # x, y, z may be positions, and q1 to q4 the answers to four questions.
        unit = [x for x in layouts if are_unit(table.sample_numbers(x.columns))]
        layouts = [x for x in layouts if x.roles or x in unit] or layouts
    first, *others = layouts
    limits.check_columns(len(first.columns))
    fourth = [c for c, name in enumerate(table.header) if read_name(name).role == "w"]
    if len(first.columns) == 3 and fourth and not request.cartesian:
        wider = (*first.columns, fourth[0])  # unless w is a weight
        if fourth[0] in table.numeric and are_unit(table.sample_numbers(wider)):
            return replace(first, columns=wider)
    # The first rows, to be read on trial. Their notes must not join the table's own.
    top = replace(table, rows=lambda: iter(table.top), batches=None, notes=[])
    few = len(layouts) < MAX_ALIKE**2  # more would take too long to compare
    twins = [other for other in others if few and _agree(top, first, other)]
    if all(x in twins or (x.guessed and x.roles in WEAK) for x in others):
        return replace(first, twins=tuple(c for x in twins for c in x.columns))
    listed = "; or ".join(as_options(table, x.columns, *x.roles) for x in layouts[:8])
    raise ValueError(f"The header names several sets of coordinates. Choose: {listed}.")
