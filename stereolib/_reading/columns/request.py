"""What the caller asked for, and the columns of a table that answer it."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from ..._points.ties import TIES
from ..._support.arguments import choice, flag, in_unit, real
from .. import limits
from ..cells import is_number
from ..directions.units import UNITS
from ..shapes import refuse_split_angles
from ..table import Table, is_data
from .advice import OPTIONS, suggestions, unnamed
from .layouts import SYSTEMS, WEAK, Layout, called, named_layouts
from .names import BEARING, CALENDAR, CIRCULAR, read_name
from .rotations import euler_angles
from .where import Comparison, comparisons

Column = str | int


def _names(columns: list[Column]) -> list[str]:
    return [name for c in columns if not (name := str(c).strip()).isdecimal()]


def _bare(name: str) -> str:
    return re.sub(r"[(\[].*", "", name).strip().lower()


def _matches(header: Sequence[str], name: str) -> list[int]:
    """The columns of this name: exactly, or else but for its unit, or its case too."""
    for bare in (str, lambda text: text.partition(" [")[0], _bare):
        wanted = _bare(name) if bare is _bare else name
        if found := [i for i, own in enumerate(header) if own and bare(own) == wanted]:
            return found
    return []


def find(table: Table, column: Column, is_coordinate: bool = False) -> int:
    """The index of a column that is given by name, or by number from 1."""
    text = str(column).strip()
    width = max(len(table.header), *map(len, table.sample))
    found = [int(text) - 1] if text.isdecimal() else _matches(table.header, text)
    if len(found) > 1:
        numbers = " or ".join(str(index + 1) for index in found)
        raise ValueError(f"Several columns are named {text!r}. Give {numbers} instead.")
    if not found or not 0 <= found[0] < width:
        close = difflib.get_close_matches(text, table.header, 3)
        names = [repr(name[:30]) for name in dict.fromkeys(close + table.header[:20])]
        advice = f" {suggestions(table)}" if is_coordinate else ""
        raise ValueError(
            f"There is no column {text!r}. Columns are numbered 1 to {width}, and the "
            f"header has {', '.join(names) or 'no names'}.{advice}"
        )
    return found[0]


@dataclass(frozen=True)
class Request:
    angles: dict[str, Column]  # by role
    cartesian: list[Column]
    count: list[Column]  # one column, or none
    where: list[Comparison]
    jitter: bool | float
    period: float | None
    normalise: bool
    delimiter: str | None
    units: str | None
    table: str | int | None
    sheet: str | None
    ties: str

    @classmethod
    def of(cls, options: dict[str, Any]) -> "Request":
        """From the arguments of `read_catalogue`. A column's option is its role."""
        given = {name: value for name, value in options.items() if value is not None}
        angles = {role: given[role] for role in given.keys() & set().union(*SYSTEMS)}
        cartesian = _listed(options["columns"])
        whole = any(set(system) == set(angles) for system in SYSTEMS)
        if (angles and (cartesian or not whole)) or len(cartesian) == 1:
            raise ValueError(f"Give one whole set of columns. {OPTIONS}")
        limits.check_columns(len(cartesian))
        count = [given["count"]] if "count" in given else []
        where = comparisons(options["where"])
        choice("units", given.get("units", "degrees"), UNITS)
        choice("ties", options["ties"], TIES)
        if not isinstance(step := options["jitter"], bool | np.bool_):
            step = real("--jitter", in_unit("jitter", step, "deg"), 0, 180, strict=True)
        if (period := options["period"]) is not None:
            hint = "Give it with no unit."
            period = real("--period", period, 0, strict=True, hint=hint)
        if "table" in given and "sheet" in given:
            raise ValueError("--table and --sheet mean the same. Give only one.")
        if period and "units" in given:
            raise ValueError("--period is in the column's own unit. Leave --units out.")
        normalise = flag("normalise", options["normalise"])
        rest = [options[k] for k in ("delimiter", "units", "table", "sheet", "ties")]
        return cls(angles, cartesian, count, where, step, period, normalise, *rest)

    @property
    def names_columns(self) -> bool:
        return bool(self.angles or self.cartesian)

    def is_header(self, cells: list[str]) -> bool:
        if len(cells) > limits.MAX_COLUMNS and all(map(is_number, cells[:50])):
            return False  # a long row of numbers, which would be slow to read as names
        names = _names([*self.angles.values(), *self.cartesian])
        if not names and named_layouts(cells):
            return True
        names = names or _names([*(c.column for c in self.where), *self.count])
        return bool(names) and all(_matches(cells, name) for name in names)

    def layouts(self, table: Table) -> list[Layout]:
        """The set of coordinates that was asked for, or else all that may be meant."""
        count = tuple(find(table, column) for column in self.count)
        if not self.names_columns:
            found = _named(table, self.normalise) or [_unnamed(table, count)]
            return [replace(layout, count=count) for layout in found]
        roles = next((r for r in SYSTEMS if set(r) == set(self.angles)), ())
        asked = [self.angles[role] for role in roles] or self.cartesian
        columns = tuple(find(table, column, is_coordinate=True) for column in asked)
        if len({*columns, *count}) < len(columns + count):
            raise ValueError(f"The same column is given twice. {suggestions(table)}")
        if "strike" in roles and read_name(table.name(columns[0])).role == "dipdir":
            roles = ("dipdir", "dip")
        return [Layout(columns, roles, count=count, chosen=True)]


def _listed(columns: str | Sequence[Column] | None) -> list[Column]:
    """The columns of a list such as "x,y,z" or "2-769"."""
    if isinstance(columns, str):
        columns = columns.split(",") if columns else []
    listed: list[Column] = []
    for item in () if columns is None else columns:
        span = re.fullmatch(r"(\d{1,6})-(\d{1,6})", str(item).strip())
        if span and int(span[1]) <= int(span[2]):
            listed += range(int(span[1]), int(span[2]) + 1)
        else:
            listed.append(item)
    return listed


def _holds_angles(table: Table, layout: Layout) -> bool:
    """Whether the numbers bear out a doubtful pair of names; errors are small."""
    sizes = np.abs(table.sample_numbers(layout.columns)).T
    around, polar = (size[np.isfinite(size)] for size in sizes)
    if not (around.size and polar.size):
        return False
    most = {"colat": 180, "theta": 360}.get(layout.roles[1], 90)
    in_range = np.median(around) <= 360 and np.median(polar) <= most
    return bool(in_range and max(around.max(), polar.max()) > 1)


def _named(table: Table, normalise: bool) -> list[Layout]:
    found = named_layouts(table.header)
    if normalise and len(table.measured) > 2 and not called(table, "glon|galactic"):
        # The columns are components, so l and b are only letters; in a to z, x is too.
        alphabet = "a b c d" in " ".join(table.header).lower()
        found = [x for x in found if x.roles not in WEAK and (x.roles or not alphabet)]
    found = [x for x in found if not (x.guessed and x.roles) or _holds_angles(table, x)]
    roles = {x.roles[0] for x in found if x.roles}
    # Beside a strike, a dip direction in letters gives only the side.
    sides = set(range(table.width)) - set(table.numeric) if "strike" in roles else ()
    found = [x for x in found if "dipdir" not in x.roles or x.columns[0] not in sides]
    # So it may beside another bearing, which would then be the strike.
    dips = [x.columns for x in found if "dipdir" in x.roles]
    for (side, dip), column in product(dips, called(table, BEARING)):
        if side in table.circular and column in table.numeric:
            found.insert(0, Layout((column, dip), ("strike", "dip")))
    # One in numbers, if square to the strike, says all that the strike does and more.
    planes = [x for x in found if "dip" in x.roles]
    if [x.roles[0] for x in planes] == ["dipdir", "strike"]:
        direction, strike = table.sample_numbers([x.columns[0] for x in planes]).T
        if not np.any(np.abs((direction - strike) % 180 - 90) > 10):
            found.remove(planes[1])
    # Two of three Euler angles are no pair, be they phi and theta or phi1 and phi2.
    euler, _ = euler_angles(table.header) or ([], "")
    found = [x for x in found if x.roles or not set(x.columns) < set(euler)]
    return [x for x in found if not (euler and "phi" in x.roles)]


def _unnamed(table: Table, count: tuple[int, ...]) -> Layout:
    """Every column of measurements: Cartesian coordinates, or one angle."""
    if is_data(table.sample[0], 2 * limits.MAX_COLUMNS):  # before any slow step
        limits.check_columns(table.width)
    refuse_split_angles(table)
    columns = tuple(c for c in table.measured if c not in count)
    if len(columns) > 1:
        return Layout(columns, guessed=not table.words)
    if len(columns := columns or tuple(table.circular)) == 1:
        name = read_name(table.name(columns[0]))
        alone = table.width == 1 and not name.role
        if (alone or name.says(f"{CIRCULAR}|{CALENDAR}")) and not name.says("counts?"):
            return Layout(columns, ("angle",))
    raise unnamed(table)
