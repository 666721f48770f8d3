"""Columns of angles as longitude and latitude, checked against their roles."""

import re
from typing import NamedTuple

import numpy as np

from ..._points.coordinates import cos_sin, unit_vectors
from ..._support.types import Floats
from ..columns.advice import as_options, likely, refuse_parts
from ..columns.layouts import Layout
from ..columns.names import read_name
from ..table import Table
from ..values import Values
from .units import in_degrees

_SLACK = 0.1  # degrees by which a rounded π/2 or 2π may overshoot
_CODE = "If it is a code for a missing value, leave the cell empty, or use --where."


class Angles(NamedTuple):
    lon: Floats
    lat: Floats | None  # None on a circle
    units: str
    steps: tuple[float, float]  # of the grid that they are rounded to; 0 for none
    notes: list[str]

    def vectors(self) -> Floats:
        if self.lat is None:
            return np.column_stack(cos_sin(self.lon))
        return unit_vectors(self.lon, self.lat)


def _swapped(table: Table, layout: Layout) -> str:
    return as_options(table, Layout(layout.columns[::-1], layout.roles))


def _refuse_letters(table: Table, layout: Layout, values: Values) -> None:
    for index, column in enumerate(layout.columns):
        if "dip" in layout.roles or "angle" in layout.roles:
            wrong = values.marked(index, "NE")
            cause = "compass letters are not read here. Write azimuths from 0 to 360"
        else:
            wrong = values.marked(index, "NE"[index])
            cause = (
                f"its {('N or S', 'E or W')[index]} belongs to the other coordinate. "
                f"The columns look swapped: try {_swapped(table, layout)}"
            )
        if wrong.any():
            line = values.lines[wrong.argmax()]
            raise ValueError(f"{table.place(line, column)}: {cause}.")


def _refuse_contradiction(
    table: Table, layout: Layout, values: Values, degrees: list[Floats]
) -> None:
    """Options may overrule the header only where its numbers show it to be wrong."""
    around, polar = (read_name(table.name(column)).role for column in layout.columns)
    labels = [table.label(column) for column in layout.columns]
    swapped = (around, polar) == ("dec", "ra") or (
        around in ("lat", "glat", "colat", "inc")
        and polar in ("lon", "glon", "ra", "azimuth", "dec")
    )
    if swapped and not values.marked(0, "E").any():
        most = 180 if around == "colat" else 90
        if np.abs(degrees[0]).max() <= most + _SLACK:
            raise ValueError(
                f"--{layout.roles[0]} points at {labels[0]} and --{layout.roles[1]} at "
                f"{labels[1]}, which looks swapped. Use {_swapped(table, layout)}, or "
                "correct the header."
            )
    if {polar, layout.roles[1]} == {"lat", "colat"}:
        fits = (
            degrees[1].max() <= 90 + _SLACK if polar == "lat" else degrees[1].min() >= 0
        )
        if fits:
            right = as_options(table, Layout(layout.columns, ("lon", str(polar))))
            raise ValueError(
                f"--{layout.roles[1]} points at {labels[1]}, but colatitude is 90° "
                f"minus latitude. Use {right}, or correct the header."
            )


def _colatitude_last(table: Table, layout: Layout, degrees: list[Floats]) -> list[int]:
    """The order of phi and theta, whose meaning differs between fields."""
    for order in ([0, 1], [1, 0]):
        around, polar = degrees[order[0]], degrees[order[1]]
        goes_round = around.min() < -90 or around.max() > 180 + _SLACK
        if goes_round and polar.min() >= 0 and 90 < polar.max() <= 180 + _SLACK:
            return order
    raise ValueError(
        "theta and phi mean different things in different fields, and their ranges "
        f"here do not tell. Use {as_options(table, layout)}, or "
        f"{_swapped(table, layout)}; or --lon and --lat, if one is a latitude."
    )


def _not_polar(table: Table, layout: Layout, around: Floats, polar: Floats) -> str:
    """Why a column is not what its role says, and what it may be instead."""
    if layout.roles[1] == "dip":
        return f"is not a dip, from 0° to 90°. {_CODE}"
    if layout.roles[1] in ("colat", "theta"):
        other = as_options(table, Layout(layout.columns, ("lon", "lat")))
        return f"is not a colatitude, from 0° to 180°. For a latitude use {other}."
    text = "is beyond ±90°, so it is not a latitude."
    if np.abs(around).max() <= 90 and np.abs(polar).max() <= 360:
        text += f" The columns may be swapped: try {_swapped(table, layout)}."
    if polar.min() >= 0 and polar.max() <= 180:
        other = as_options(table, Layout(layout.columns, ("azimuth", "colat")))
        text += f" If it is a colatitude, use {other}."
    return f"{text} {_CODE}"


def _refuse_range(
    table: Table, layout: Layout, values: Values, degrees: list[Floats], slack: float
) -> None:
    for index in reversed(range(len(degrees))):
        ranges = {"colat": (0, 180), "theta": (0, 180), "dip": (0, 90)}
        low, high = ranges.get(layout.roles[index], (-90, 90)) if index else (-360, 360)
        angle = degrees[index]
        wrong = (angle < low - slack) | (angle > high + slack)
        if not wrong.any():
            continue
        row = wrong.argmax()
        cause = f"is more than a full turn. Check the column and --units. {_CODE}"
        if index:
            cause = _not_polar(table, layout, *degrees)
        elif wrong.mean() > 0.5:
            cause = f"is more than a full turn. {likely(table)}"
        place = table.place(values.lines[row], layout.columns[index])
        raise ValueError(f"{place}: {angle[row]:g}° {cause}")


def _dip_quadrants(table: Table, dip: int) -> list[str]:
    cells = table.cells(dip + 1)
    if not cells or not all(re.fullmatch("[NSEW]{1,3}", cell) for cell in cells):
        return []
    return [
        f"The compass points in {table.label(dip + 1)} were not used. Each plane is "
        "taken to dip to the right of its strike: add 180° to the strike of any "
        "that dips to the left."
    ]


def to_angles(
    table: Table, layout: Layout, values: Values, asked: str | None
) -> Angles:
    refuse_parts(table)
    _refuse_letters(table, layout, values)
    columns = in_degrees(table, layout, values, asked)
    degrees = [column.degrees for column in columns]
    units = "/".join(dict.fromkeys(column.unit for column in columns))
    notes = [note for column in columns for note in column.notes]
    if len(columns) == 2:
        _refuse_contradiction(table, layout, values, degrees)
    if layout.roles == ("phi", "theta"):
        order = _colatitude_last(table, layout, degrees)
        layout = Layout(tuple(layout.columns[i] for i in order), layout.roles)
        columns, degrees = [columns[i] for i in order], [degrees[i] for i in order]
    _refuse_range(table, layout, values, degrees, _SLACK if "radians" in units else 0)
    steps = (columns[0].step, columns[-1].step)
    if len(columns) == 1:
        return Angles(degrees[0], None, units, steps, notes)
    lon, lat = degrees
    if layout.roles[1] in ("colat", "theta", "dip"):
        lat = 90 - lat
    if layout.roles[0] == "strike":  # the downward pole leans away from the dip
        lon = lon - 90
        notes += _dip_quadrants(table, layout.columns[1])
    elif layout.roles[0] == "dipdir":
        lon = lon - 180
    elif (
        read_name(table.name(layout.columns[0])).west
        and not values.marked(0, "E").any()
    ):
        lon = -lon
    return Angles(lon, lat.clip(-90, 90, out=lat), units, steps, notes)
