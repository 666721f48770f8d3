"""Columns of angles in degrees, whatever their units, without guessing."""

import math
from typing import NamedTuple

import numpy as np

from ..._points.rounding import grid_step
from ..._support.messages import name_rows
from ..._support.types import Booleans, Floats
from ..columns.layouts import Layout
from ..columns.names import are_equatorial, read_name
from ..table import Table, counted
from ..values import Values

UNITS = ("degrees", "radians", "hours")
_DEGREES_IN = {
    "degrees": 1.0,
    "radians": 180 / math.pi,
    "hours": 15.0,
    "arcminutes": 1 / 60,
    "arcseconds": 1 / 3600,
}
_SMALL = 2 * math.pi + 0.02


class Column(NamedTuple):
    degrees: Floats
    unit: str
    step: float  # of the grid that it is rounded to, in degrees; 0 for none
    notes: list[str]


def _within(numbers: Floats, low: float, high: float) -> bool:
    return bool(numbers.max() <= high and numbers.min() >= low)


def _may_be_hours(table: Table, layout: Layout, values: Values) -> bool:
    if layout.roles[0] in ("ra", "angle"):
        return True
    return are_equatorial(*map(table.name, layout.columns)) and bool(
        values.marked(0, ":").any()
    )


def _refuse_late_hours(table: Table, column: int, values: Values) -> None:
    """A few cells past 24:00 must not turn all the others from hours into degrees."""
    numbers = values.numbers[:, 0]
    late = values.marked(0, ":") & ~values.marked(0, "d") & (numbers > 24)
    if late.any() and np.mean(numbers > 24) <= 0.25 and _within(numbers, 0, 36):
        raise ValueError(
            f"{table.place(values.lines[late.argmax()], column)} is past 24:00, though "
            "the rest look like hours. If they are, take 24 off it; if they are "
            "degrees, say --units degrees."
        )


def _own_units(
    values: Values, index: int, named: str | None, hours: bool
) -> dict[str, Booleans]:
    """The cells that say what unit they are in, by unit."""
    if not values.marks[index]:
        return {}
    own = {unit: values.marked(index, unit[0]) for unit in UNITS}
    sexagesimal = values.marked(index, ":") & ~values.marked(index, "dhr")
    if sexagesimal.any():
        hours = hours and _within(values.numbers[sexagesimal, index], 0, 24)
        if named == "degrees" and sexagesimal.mean() >= 0.5:
            hours = False
        own["hours" if hours or named == "hours" else "degrees"] |= sexagesimal
    own["degrees"] |= values.marked(index, "N") & ~values.marked(index, "r")
    return {unit: cells for unit, cells in own.items() if cells.any()}


def _stated(
    label: str, numbers: Floats, named: str | None, own: dict[str, Booleans]
) -> str | None:
    """The unit of a column's bare numbers, if its name or most of its cells give it."""
    for unit, cells in own.items():
        if cells.mean() < 0.5 or (unit == "hours" and numbers.max() > 24):
            continue
        if named not in (None, unit):
            raise ValueError(
                f"{label.capitalize()} mixes {named} and {unit}. Use one unit in it."
            )
        return unit
    return named


def _settled(
    label: str, numbers: Floats, stated: list[str | None], hours: bool
) -> list[str]:
    """The units, where the caller gave none."""
    around, polar = stated[0], stated[-1]
    small = not any(stated) and _within(numbers, -_SMALL, _SMALL)
    if not around and hours and polar != "radians" and _within(numbers[:, 0], 0, 24):
        what = "right ascension" if len(stated) == 2 else "angle"
        raise ValueError(
            f"Every {what} in {label} lies between 0 and 24, so it could be in hours "
            "or degrees. Say which, with --units hours or --units degrees"
            + (" (or --units radians)." if small else ".")
        )
    if small:
        raise ValueError(
            "Every angle lies within ±2π, so they could be degrees or radians. Say "
            "which, with --units degrees or --units radians."
        )
    # Radians in one column stand for both; hours and arcseconds do not.
    usual = "radians" if "radians" in stated else "degrees"
    return [unit or usual for unit in stated]


def in_degrees(
    table: Table, layout: Layout, values: Values, asked: str | None
) -> list[Column]:
    labels = [table.label(column) for column in layout.columns]
    hours = _may_be_hours(table, layout, values)
    declared = asked, read_name(table.name(layout.columns[0])).unit
    if hours and "degrees" not in declared:
        _refuse_late_hours(table, layout.columns[0], values)
    own, stated = [], []
    for i, column in enumerate(layout.columns):
        named = read_name(table.name(column)).unit
        own.append(_own_units(values, i, named, hours and i == 0))
        stated.append(_stated(labels[i], values.numbers[:, i], named, own[i]))
    if asked:
        units = [asked, "degrees" if asked == "hours" else asked][: len(labels)]
        for label, said, unit in zip(labels, stated, units, strict=True):
            if said not in (None, unit):
                raise ValueError(
                    f"--units says {unit}, but {label} is written in {said}. Leave "
                    "--units out, or correct the file."
                )
    else:
        units = _settled(labels[0], values.numbers, stated, hours)
    return [
        _converted(table, values, i, labels[i], units[i], own[i])
        for i in range(len(labels))
    ]


def _converted(
    table: Table,
    values: Values,
    index: int,
    label: str,
    unit: str,
    own: dict[str, Booleans],
) -> Column:
    """A column in `unit`, but for the cells that have another of their `own`."""
    numbers, notes = values.numbers[:, index], []
    degrees, usual = numbers * _DEGREES_IN[unit], np.ones(len(numbers), bool)
    for other, cells in own.items():
        odd = cells
        if other != unit:
            degrees[cells] = numbers[cells] * _DEGREES_IN[other]
            usual &= ~cells
            how = f"written in {other}, and read so, among {unit}"
        elif unit == "hours":  # a decimal among them might have been in degrees
            odd = ~np.any(list(own.values()), axis=0)
            how = "with no mark of a unit, read in hours like the rest"
        else:
            continue
        if odd.any():
            count, lines = counted(odd.sum(), "cell"), values.lines[odd]
            notes.append(
                f"{label[0].upper()}{label[1:]} has {count} {how}: "
                f"{name_rows(table.noun, lines)}."
            )
    step = grid_step(numbers if usual.all() else numbers[usual]) * _DEGREES_IN[unit]
    return Column(degrees, unit, step, notes)
