"""Columns of angles in degrees, whatever their units, without guessing."""

import math
import re
from typing import NamedTuple

import numpy as np

from ..._points.rounding import grid_step
from ..._support.messages import sentence
from ..._support.types import Booleans, Floats
from ..columns.names import CALENDAR, CLOCK, UNKNOWN_UNIT, are_equatorial, other_units
from ..values import Values

ANGLE_UNITS = ("degrees", "radians", "hours")
UNITS = (*ANGLE_UNITS, "hhmm")
PERIOD = "give --period the length of one cycle, as 12 for months or 400 for gons"

_FRACTIONS = "give --period 1, if they are fractions of a day or of another cycle"
_DEGREES_IN = {"degrees": 1.0, "radians": 180 / math.pi, "hours": 15.0}
_DEGREES_IN |= {"arcminutes": 1 / 60, "arcseconds": 1 / 3600}
_SMALL = 2 * math.pi + 0.02
#: With so many events, the lengths of months raise a 5% Poisson test's size to 5.6%.
_MANY_EVENTS = 1000

#: The cells of a column that say what unit they are in, by unit.
OwnUnits = dict[str, Booleans]


class Column(NamedTuple):
    degrees: Floats
    unit: str
    numbers: Floats  # as they are written, which is how a grid shows
    scale: float  # the degrees in one unit of `numbers`


def step_of(*columns: Column) -> float:
    """The step, in degrees, of a grid that holds all these columns; 0 if none does."""
    scale = columns[0].scale
    numbers = np.concatenate([each.numbers * (each.scale / scale) for each in columns])
    return grid_step(numbers, 360 / scale) * scale


def _within(numbers: Floats, low: float, high: float) -> bool:
    return bool(numbers.max() <= high and numbers.min() >= low)


def _not_hhmm(values: Values) -> Booleans:
    """Which cells are no clock time such as 1345."""
    numbers = values.numbers[:, 0]
    wrong = (numbers < 0) | (numbers > 2400) | (numbers % 100 >= 60)
    return wrong | (numbers % 1 != 0) | values.marked(0, ":dhr")


def other_cycles(values: Values) -> str:
    """How to read one column that is in no unit of angle."""
    hhmm = "" if _not_hhmm(values).any() else " For clock times, use --units hhmm."
    return f"For another cycle, {PERIOD}.{hhmm}"


def _hhmm_to_hours(values: Values) -> None:
    cause = "this is not a time from 0000 to 2400, as --units hhmm says. Correct it."
    values.refuse(_not_hhmm(values), 0, cause)
    hours, minutes = np.divmod(values.numbers[:, 0], 100)
    values.numbers[:, 0] = hours + minutes / 60


def _named_unit(values: Values, index: int, asked: str | None) -> str | None:
    """The unit in the header. Numbers in an unusual one are turned into degrees."""
    written = values.table.name(values.layout.columns[index]).partition(" [")[2]
    if scale := values.table.degrees_in.get(written):
        values.numbers[:, index] *= scale
        return "degrees"
    # A column called H may be a heading or an altitude, so it is hours only by default.
    other = index or asked in ("degrees", "radians") or values.numbers[:, 0].max() > 24
    name = values.name(index)
    return None if name.words == ("h",) and other else name.unit


def _may_be_hours(values: Values) -> bool:
    if values.layout.roles[0] in ("ra", "angle"):
        return True
    names = map(values.table.name, values.layout.columns)
    return are_equatorial(*names) and bool(values.marked(0, ":").any())


def _refuse_late_hours(values: Values) -> None:
    """A few cells past 24:00 must not turn all the others from hours into degrees."""
    numbers = values.numbers[:, 0]
    late = values.marked(0, ":") & ~values.marked(0, "d") & (numbers > 24)
    if late.any() and np.mean(numbers > 24) <= 0.25 and _within(numbers, 0, 36):
        cause = "this is past 24:00, though the rest look like hours. Take 24 off it"
        values.refuse(late, 0, f"{cause}; or, for degrees, say --units degrees.")


def _own_units(values: Values, index: int, named: str | None, hours: bool) -> OwnUnits:
    own = {unit: values.marked(index, unit[0]) for unit in ANGLE_UNITS}
    sexagesimal = values.marked(index, ":") & ~values.marked(index, "dhr")
    if sexagesimal.any():
        hours = hours and _within(values.numbers[sexagesimal, index], 0, 24)
        if named == "degrees" and sexagesimal.mean() >= 0.5:
            hours = False
        own["hours" if hours or named == "hours" else "degrees"] |= sexagesimal
    own["degrees"] |= values.marked(index, "ns") & ~values.marked(index, "r")
    return {unit: cells for unit, cells in own.items() if cells.any()}


def _stated(values: Values, index: int, named: str | None, own: OwnUnits) -> str | None:
    """The unit of a column's bare numbers, if its name or most of its cells give it."""
    for unit, cells in own.items():
        too_late = unit == "hours" and values.numbers[:, index].max() > 24
        if cells.mean() < 0.5 or too_late:
            continue
        if named not in (None, unit):
            label = sentence(values.label(index))
            raise ValueError(f"{label} mixes {named} and {unit}. Use one unit in it.")
        return unit
    return named


def _doubt_name(values: Values, index: int, unit: str, stated: bool) -> None:
    """Refuse a name that gives another unit, and caution of one that only may."""
    name, label = values.table.name(values.layout.columns[index]), values.label(index)
    way = "convert it to degrees, or give --units."
    way += f" {other_cycles(values)}" if len(values.layout.columns) == 1 else ""
    if not stated and re.search(UNKNOWN_UNIT, name):
        raise ValueError(f"The unit of {label} is not known here: {way}")
    converted = name.partition(" [")[2] in values.table.degrees_in
    for word in () if converted else other_units(name, stated)[:1]:
        found = f"{sentence(label)} was read in {unit}"
        values.notes.append(f"{found}. If {word!r} means otherwise, {way}")


def _settled(values: Values, stated: list[str | None], hours: bool) -> list[str]:
    """The units, where the caller gave none."""
    around, polar, label = stated[0], stated[-1], values.label(0)
    on_circle = len(stated) == 1 and not around
    small = not any(stated) and _within(values.numbers, -_SMALL, _SMALL)
    hours = hours and not around and polar != "radians"
    hours = hours and _within(values.numbers[:, 0], 0, 24)
    period = _FRACTIONS if _within(values.numbers, 0, 1) else PERIOD
    other = f"; or {period}." if on_circle else "."
    # Radians in one column stand for both; hours and arcseconds do not.
    usual = "radians" if "radians" in stated else "degrees"
    for index, unit in enumerate(stated):
        _doubt_name(values, index, unit or usual, bool(unit))
    if on_circle and values.name(0).says(CALENDAR):
        raise ValueError(f"{sentence(label)} names a time, not an angle: {period}.")
    if others := ["hours"] * hours + ["radians"] * small:
        size = f"in {label} lies between 0 and 24" if hours else "lies within ±2π"
        found = f"Every angle {size}, so they could be degrees or {' or '.join(others)}"
        ways = " or --units ".join(["--units degrees", *others])
        raise ValueError(f"{found}. Say which, with {ways}{other}")
    return [unit or usual for unit in stated]


def in_degrees(values: Values, asked: str | None) -> list[Column]:
    """Each column, in the unit that was `asked` for, or else that the file states."""
    if hhmm := asked == "hhmm":
        _hhmm_to_hours(values)
        asked = "hours"
    indices, hours = range(len(values.layout.columns)), _may_be_hours(values)
    named = [_named_unit(values, i, asked) for i in indices]
    if hours and "degrees" not in (asked, named[0]):
        _refuse_late_hours(values)
    own = [_own_units(values, i, named[i], hours and i == 0) for i in indices]
    stated = [_stated(values, i, named[i], own[i]) for i in indices]
    beside = "degrees" if asked == "hours" else asked  # a declination is never in hours
    units = [asked, beside] if asked and beside else _settled(values, stated, hours)
    for i in indices:
        if stated[i] not in (None, units[i]):
            way = "correct the file"
            if len(indices) == 1 and not own[0] and not hhmm:  # only the name says so
                way = f"use --period {360 / _DEGREES_IN[units[i]]:.10g} in its place"
            raise ValueError(
                f"--units says {units[i]}, but {values.label(i)} is written in "
                f"{stated[i]}. If it is, leave --units out; if it is not, {way}."
            )
    return [_converted(values, i, units[i], own[i]) for i in indices]


def _converted(values: Values, index: int, unit: str, own: OwnUnits) -> Column:
    """A column in `unit`, but for the cells that have another of their `own`."""
    numbers, has = values.numbers[:, index], f"{sentence(values.label(index))} has {{}}"
    degrees, usual = numbers * _DEGREES_IN[unit], numbers
    for other, cells in own.items():
        if other != unit:
            degrees[cells], usual = numbers[cells] * _DEGREES_IN[other], numbers[~cells]
            how = f"written in {other}, and read so, among {unit}"
            values.report(f"{has} {how}", values.lines[cells], "cell")
        elif unit == "hours":  # a decimal among them might have been in degrees
            bare = values.lines[~np.any(list(own.values()), axis=0)]
            how = "with no mark of a unit, read in hours like the rest"
            values.report(f"{has} {how}", bare, "cell")
    return Column(degrees, unit, usual, _DEGREES_IN[unit])


def in_cycles(values: Values, period: float) -> Column:
    """The one column, with a turn for each `period` of its plain numbers."""
    cause = "this has its own unit. Leave --period out, or write plain numbers, such as"
    values.refuse(values.marked(0, "dhr:nesw"), 0, f"{cause} days of the year.")
    numbers, scale = values.numbers[:, 0], 360 / period
    beyond = values.lines[np.abs(numbers) > period]
    values.report("Wrapped {} past one period round the circle", beyond, "value")
    if period == 12 and len(numbers) >= _MANY_EVENTS and not values.name(0).says(CLOCK):
        values.notes.append(
            "If these are months, their unequal lengths alone can make a test of so "
            "many events reject. Use the day of the year with --period 365.25, or give "
            "scipy.stats.chisquare expected counts in proportion to those lengths."
        )
    return Column(numbers % period * scale, f"cycles of {period:g}", numbers, scale)
