"""What the caller asked for, and the columns of a table that answer it."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .. import limits
from ..shapes import refuse_split_angles
from ..table import Table, is_data
from .advice import OPTIONS, suggestions, unnamed
from .layouts import SYSTEMS, Layout, named_layouts
from .names import CALENDAR, CIRCULAR, read_name
from .rotations import names_euler_angles

Column = str | int


def _bare(name: str) -> str:
    return re.sub(r"[(\[].*", "", name).strip().lower()


def _matches(header: Sequence[str], name: str) -> list[int]:
    """The columns of this name: exactly, or else but for its unit, or its case too."""
    for same in (
        lambda text: text == name,
        lambda text: text.partition(" [")[0] == name,
        lambda text: _bare(text) == _bare(name),
    ):
        if found := [i for i, text in enumerate(header) if text and same(text)]:
            return found
    return []


def find(table: Table, column: Column) -> int:
    """The index of a column that is given by name, or by number from 1."""
    text = str(column).strip()
    width = max(len(table.header), *map(len, table.sample))
    found = [int(text) - 1] if text.isdecimal() else _matches(table.header, text)
    if len(found) > 1:
        numbers = " or ".join(str(index + 1) for index in found)
        raise ValueError(f"Several columns are named {text!r}. Give {numbers} instead.")
    if not found or not 0 <= found[0] < width:
        close = difflib.get_close_matches(text, table.header, 3)
        names = list(dict.fromkeys([*close, *table.header]))[:20]
        listed = ", ".join(repr(name[:30]) for name in names)
        raise ValueError(
            f"There is no column {text!r}. Columns are numbered 1 to {width}, and "
            + (f"the header has {listed}." if names else "no header has that name.")
        )
    return found[0]


@dataclass(frozen=True)
class Request:
    angles: dict[str, Column]  # by role
    cartesian: list[Column]
    count: list[Column]  # one column, or none
    compared: list[str]  # the columns that --where needs
    delimiter: str | None

    @property
    def names_columns(self) -> bool:
        return bool(self.angles or self.cartesian)

    def __post_init__(self) -> None:
        whole = any(set(roles) == set(self.angles) for roles in SYSTEMS)
        if (self.angles and (self.cartesian or not whole)) or len(self.cartesian) == 1:
            raise ValueError(f"Give one whole set of columns. {OPTIONS}")
        limits.check_columns(len(self.cartesian))

    def is_header(self, cells: list[str]) -> bool:
        asked = [str(c).strip() for c in [*self.angles.values(), *self.cartesian]]
        names = [name for name in asked if not name.isdecimal()]
        if names:
            return all(_matches(cells, name) for name in names)
        if named_layouts(cells):
            return True
        asked = [*self.compared, *map(str, self.count)]
        names = [name for name in asked if not name.isdecimal()]
        return bool(names) and all(_matches(cells, name) for name in names)

    def layouts(self, table: Table) -> list[Layout]:
        """The set of coordinates that was asked for, or else all that may be meant."""
        count = tuple(find(table, column) for column in self.count)
        if not self.names_columns:
            found = _named(table) or [_unnamed(table, count)]
            return [replace(layout, count=count) for layout in found]
        roles = next((r for r in SYSTEMS if set(r) == set(self.angles)), ())
        asked = [self.angles[role] for role in roles] or self.cartesian
        try:
            columns = tuple(find(table, column) for column in asked)
        except ValueError as error:
            raise ValueError(f"{error} {suggestions(table)}") from None
        if len({*columns, *count}) < len(columns + count):
            raise ValueError(f"The same column is given twice. {suggestions(table)}")
        if "strike" in roles and read_name(table.name(columns[0])).role == "dipdir":
            roles = ("dipdir", "dip")
        return [Layout(columns, roles, count=count)]


def listed_columns(columns: str | Sequence[Column] | None) -> list[Column]:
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


def _named(table: Table) -> list[Layout]:
    found = named_layouts(table.header)
    found = [x for x in found if not (x.guessed and x.roles) or _holds_angles(table, x)]
    if any("strike" in x.roles for x in found):  # a dip direction in letters is a side
        found = [
            x for x in found if "dipdir" not in x.roles or x.columns[0] in table.numeric
        ]
    if any("phi" in x.roles for x in found) and names_euler_angles(table.header):
        found = [x for x in found if "phi" not in x.roles]
    return found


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
        if (table.width == 1 and not name.role) or name.says(f"{CIRCULAR}|{CALENDAR}"):
            return Layout(columns, ("angle",))
    raise unnamed(table)
