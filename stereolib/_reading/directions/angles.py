"""Columns of angles as longitude and latitude, checked against their roles."""

from typing import Any, NamedTuple

import numpy as np

from ..._points.coordinates import cos_sin, unit_vectors
from ..._support.types import Floats
from ..cells import COMPASS
from ..columns.advice import as_options, not_used, show_columns
from ..shapes import refuse_split_angles
from ..values import Values
from .units import Column, in_cycles, in_degrees, other_cycles, step_of

_SLACK = 0.1  # degrees by which a rounded π/2 or 2π may overshoot
_CODE = "If it is a code for a missing value, leave the cell empty, or use --where."
_SIGNED = "A signed colatitude, as in EEG, must be rewritten: where it is negative, "
_SIGNED += "drop the sign and add 180° to the azimuth."
_MODULO = "If that is meant, take the angles modulo 360°; if not, check their unit."
_RANGES = {
    "lon": (-360, 360, f"is more than a full turn. {_MODULO}"),
    "lat": (-90, 90, "is beyond ±90°. Are the columns swapped?"),
    "colat": (0, 180, "is not a colatitude, from 0° to 180°."),
    "dip": (0, 90, "is not a dip, from 0° to 90°."),
}


class Angles(NamedTuple):
    lon: Floats
    lat: Floats | None  # None on a circle
    units: str
    steps: tuple[Any, ...]  # of the grid of each column, one or two; 0 for none
    columns: list[Column]  # that the steps were found from

    def vectors(self) -> Floats:
        if self.lat is None:
            return np.column_stack(cos_sin(self.lon))
        return unit_vectors(self.lon, self.lat)


def _swapped(values: Values) -> str:
    return as_options(values.table, values.layout.columns[::-1], *values.layout.roles)


def _refuse_letters(values: Values) -> None:
    """Compass letters are read only where they can mean one thing."""
    roles = values.layout.roles
    cause = "these compass letters are not read. Write a bearing as 30, N30E or NNE."
    if roles[-1] in ("dip", "angle"):
        values.refuse(values.marked(0, "nesw"), 0, cause)
    elif roles[1] in ("elevation", "inc"):
        cause = "compass letters are not read here. Give the angle its sign alone."
        values.refuse(values.marked(1, "neswq"), 1, cause)
    else:
        cause = "by its letter, the columns look swapped. If they are not, correct "
        cause += f"this cell. If they are, use {_swapped(values)}."
        values.refuse(values.marked(0, "ns"), 0, cause)
        values.refuse(values.marked(1, "ewq"), 1, cause)


def _refuse_contradiction(values: Values, degrees: list[Floats]) -> None:
    """Options may overrule the header only where its numbers show it to be wrong."""
    roles, around, polar = values.layout.roles, values.name(0).role, values.name(1).role
    swapped = around in ("lat", "glat", "colat", "inc", "dip")
    swapped &= polar in ("lon", "glon", "ra", "azimuth", "dec", "strike")
    swapped |= (around, polar) == ("dec", "ra")
    fits = degrees[1].max() <= 90 + _SLACK if polar == "lat" else degrees[1].min() >= 0
    most = _SLACK + (180 if around == "colat" else 90)
    if swapped and not values.marked(0, "ew").any() and abs(degrees[0]).max() <= most:
        way = f"the columns look swapped. Use {_swapped(values)}"
    elif {polar, roles[1]} == {"lat", "colat"} and fits:
        other = as_options(values.table, values.layout.columns, "lon", str(polar))
        way = f"colatitude is 90° minus latitude. Use {other}"
    else:
        return
    given = f"--{roles[1]} points at {values.label(1)}"
    raise ValueError(f"{given}, but {way}, or correct the header.")


def _fits(angle: Floats, role: str) -> bool:
    low, high, _ = _RANGES[role]
    return bool(low - _SLACK <= angle.min() and angle.max() <= high + _SLACK)


def _colatitude_is_first(values: Values, degrees: list[Floats]) -> bool:
    """Of phi and theta, whose meaning differs between fields."""
    ways = ["theta and phi mean different things in different fields."]
    for order in (1, -1):
        (around, polar), columns = degrees[::order], values.layout.columns[::order]
        names = [values.table.name(column) for column in columns]
        goes_round = around.min() < -90 or around.max() > 180 + _SLACK
        if goes_round and _fits(polar, "colat") and polar.max() > 90:
            return order == -1
        for roles in (("azimuth", "colat"), ("lon", "lat")):
            if _fits(around, "lon") and _fits(polar, roles[1]):
                options = as_options(values.table, columns, *roles)
                ways.append(f"If {names[1]} is a {roles[1]}itude, use {options}.")
    raise ValueError(" ".join([*ways, _SIGNED] if np.min(degrees) < 0 else ways))


def _refuse_range(values: Values, index: int, angle: Floats, slack: float) -> None:
    """An angle that its role rules out. If many are, a guessed column may be wrong."""
    table, layout, role = values.table, values.layout, values.layout.roles[index]
    low, high, cause = _RANGES.get(role, _RANGES["lat"]) if index else _RANGES["lon"]
    if angle.min() < low - slack or angle.max() > high + slack:
        wrong, advice = (angle < low - slack) | (angle > high + slack), _CODE
        if role == "angle":
            advice = " ".join([other_cycles(values), _CODE, *not_used(table, layout)])
        elif wrong.mean() > 0.2 and wrong.sum() > 1 and not layout.chosen:
            advice = show_columns(table, layout.columns)
        if index and role != "dip" and _fits(angle, "colat"):
            cause += " Or is it --colat?"
        elif role == "colat" and _fits(abs(angle), "colat"):
            cause += f" {_SIGNED}"
        values.refuse(wrong, index, f"{angle[wrong.argmax()]:g}° {cause} {advice}")


def _dip_directions(values: Values, azimuth: Floats, dip: Floats) -> Floats:
    """Where each plane dips to: its stated side, or else to the right of its strike."""
    from_strike = values.layout.roles[0] == "strike"
    direction = azimuth + 90 if from_strike else azimuth
    side = np.full(len(dip), np.nan)
    for (index, marks), lines in values.marks.items():
        if index == 1 and (letters := marks.lstrip(",dhr:-")) in COMPASS:
            side[np.isin(values.lines, lines)] = COMPASS[letters]
    agreement = np.cos(np.radians(side - direction))
    inclined = (dip > 0) & (dip < 90)  # level and vertical planes need no side
    # A side within a compass point of the strike itself does not say left or right.
    wrong = (np.abs(agreement) if from_strike else agreement) < 0.38
    cause = f"the side of the dip does not fit {values.label(0)}. Correct one of them."
    values.refuse(wrong & inclined, 1, cause)
    if from_strike and (np.isfinite(side) | values.marked(0, "q")).any():
        sideless = values.lines[np.isnan(side) & inclined]
        text = "Took {} with no side to dip to the right of the strike"
        values.report(text, sideless, "plane")
    return np.where(agreement < 0, direction - 180, direction)


def to_angles(values: Values, asked: str | None, period: float | None = None) -> Angles:
    roles = values.layout.roles
    refuse_split_angles(values.table)
    _refuse_letters(values)
    if "dip" in roles:  # in 40S or 40W the letter is a side, and not a sign
        values.numbers[values.marked(1, "-"), 1] *= -1
    columns = [in_cycles(values, period)] if period else in_degrees(values, asked)
    degrees = [column.degrees for column in columns]
    units = "/".join(dict.fromkeys(column.unit for column in columns))
    if len(columns) == 2:
        _refuse_contradiction(values, degrees)
    west = values.name(0).west and not values.marked(0, "ewq").any()
    if roles != ("phi", "theta"):
        for index in reversed(range(len(roles))):
            slack = _SLACK if "radians" in units else 0
            _refuse_range(values, index, degrees[index], slack)
    elif _colatitude_is_first(values, degrees):
        columns.reverse()
    lon, lat = columns[0].degrees, columns[-1].degrees
    steps = tuple(map(step_of, columns))
    if roles == ("angle",):
        if (stamps := values.marked(0, "t")).any():
            units += ", as the time of day that is written"
            values.refuse(stamps & ~lon.any(), 0, "all are 00:00, and so only dates.")
        return Angles(lon, None, units, steps, columns)
    if roles[1] == "dip":  # the downward pole leans away from the dip
        lon = _dip_directions(values, lon, lat) - 180
    elif west:
        lon = -lon
    if roles[1] in ("colat", "theta", "dip"):
        lat = 90 - lat
    return Angles(lon, lat.clip(-90, 90, out=lat), units, steps, columns)
