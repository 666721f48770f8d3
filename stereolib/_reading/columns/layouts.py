"""The sets of coordinates that a header names."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise, product

from ..cells import cell_at, is_compass_point, is_missing
from ..table import Table
from .names import read_name
from .rotations import quaternions

#: (the role that goes round, the role that goes from pole to pole)
SYSTEMS = {
    ("lon", "lat"): "longitude/latitude",
    ("ra", "dec"): "right ascension/declination",
    ("dec", "inc"): "declination/inclination",
    ("azimuth", "colat"): "azimuth/colatitude",
    ("lon", "colat"): "longitude/colatitude",
    ("azimuth", "elevation"): "azimuth/elevation",
    ("dipdir", "dip"): "poles of dip direction/dip",
    ("strike", "dip"): "poles of strike/dip (right-hand rule, unless a side is given)",
    ("glon", "glat"): "longitude/latitude",
    ("phi", "theta"): "phi/theta",
    ("angle",): "angles on a circle",
}
#: These give way to any other pair: l, b, theta and phi mean many things.
WEAK = [("glon", "glat"), ("phi", "theta")]
#: Of columns that share a name, only so many are paired up.
MAX_ALIKE = 8
_EARLY = r"(0?\d|1[0-2])([:.][0-5]\d)*"  # a time on the 12-hour clock


@dataclass(frozen=True)
class Layout:
    """The coordinate columns, and their roles unless they are Cartesian."""

    columns: tuple[int, ...]
    roles: tuple[str, ...] = ()
    guessed: bool = False  # the names leave doubt: the numbers must bear it out
    chosen: bool = False  # by the caller, and not from the header
    count: tuple[int, ...] = ()  # the column of counts, if there is one
    twins: tuple[int, ...] = ()  # columns that give the same points in another frame

    def holds_quaternions(self, table: Table) -> bool:
        names = [table.name(column) for column in self.columns[:5]]
        return len(names) == 4 and bool(quaternions(names))

    def describe(self, table: Table) -> str:
        if table.noun == "column":
            return "Cartesian coordinates in 3 rows, one point a column"
        labels = [table.label(column) for column in self.columns]
        if len(labels) > 4:
            labels = [f"{len(labels)} columns, {labels[0]} to {labels[-1]}"]
        kind = SYSTEMS[self.roles] if self.roles else "Cartesian coordinates"
        if self.holds_quaternions(table):
            kind = "rotations (tested as axes), as quaternions"
        return f"{kind} in {', '.join(labels)}"


def called(table: Table, pattern: str) -> list[int]:
    """The columns with a word in their name that matches."""
    return [c for c, name in enumerate(table.header) if read_name(name).says(pattern)]


def _holds_sides(table: Table, column: int, by_name: bool) -> bool:
    """Whether a column is meant for the sides of dips, even if they cannot be read."""
    cells = [re.sub(r"\W", "", c) for c in table.cells(column) if not is_missing(c)]
    names = "side|quadrant" if column in table.numeric else "side|quadrant|dipdir"
    named = by_name and read_name(table.name(column)).says(names)
    return named or sum(map(is_compass_point, cells)) > len(cells) / 2


def _is_split_time(table: Table, column: int) -> bool:
    """Whether the next column is the rest of a time: PM, or P, which is refused."""
    pairs = [(cell_at(row, column), cell_at(row, column + 1)) for row in table.sample]
    after = {rest.upper().replace(".", "") for _, rest in pairs if rest}
    early = all(re.fullmatch(_EARLY, time) for time, rest in pairs if time and rest)
    unnamed = table.delimiter == " " and len(table.header) == column + 1
    stray = early and (unnamed or {"P"} <= after <= {"A", "P"})
    return bool(after) and (stray or after <= {"AM", "PM"})


def suffix_columns(table: Table, layout: Layout) -> dict[int, int]:
    """For each coordinate, the column of its hemisphere, AM or PM, or dip's side."""
    if "dip" in layout.roles:
        near = [layout.columns[1] + 1, *called(table, "dipdir|dip|side|quad(rant)?")]
        sides = [c for c in near if _holds_sides(table, c, "strike" in layout.roles)]
        return next(({1: c} for c in sides if c not in layout.columns), {})
    if len(layout.columns) == 1:
        split = _is_split_time(table, layout.columns[0])
        return {0: layout.columns[0] + 1} if split else {}
    for column, suffixes in zip(layout.columns, [{*"EW"}, {*"NS"}], strict=False):
        if not set() < set(map(str.upper, table.cells(column + 1))) <= suffixes:
            return {}
    return {index: layout.columns[index] + 1 for index in (0, 1)}


def _alike_pairs(header: Sequence[str]) -> list[Layout]:
    """Pairs whose names differ only in the coordinate, as reclat and reclong do."""
    found = defaultdict(list)
    for column, name in enumerate(header):
        for role, rest in sorted(read_name(name).readings):
            digits = re.findall(r"\d+", re.sub(r"[(\[].*", "", name))
            found[role, (rest, *digits)].append(column)
    layouts = []
    for (role, remainder), columns in found.items():
        for roles in SYSTEMS:
            if roles[0] == role and roles not in WEAK:
                partners = found.get((roles[1], remainder), [])
                pairs = product(columns[:MAX_ALIKE], partners[:MAX_ALIKE])
                layouts += [Layout(p, roles, True) for p in pairs if p[0] != p[1]]
    for column, names in enumerate(pairwise(header)):
        # In palaeomagnetism: D and I, Dg and Ig, Dgeo and Igeo.
        if re.fullmatch(r"D([a-z_]*) I\1", " ".join(names)):
            layouts.append(Layout((column, column + 1), ("dec", "inc"), True))
    return list(dict.fromkeys(layouts[:100]))


def _numbered(header: Sequence[str]) -> list[Layout]:
    """Series such as v1, v2, v3."""
    series = defaultdict(list)
    for column, name in enumerate(header):
        if match := re.fullmatch(r"(\D*|.*_)(\d{1,6})( \[.*\])?", name):
            series[match[1]].append((int(match[2]), column))
    layouts = []
    for members in map(sorted, series.values()):
        numbers, columns = zip(*members, strict=True)
        in_order = numbers[0] < 2 and numbers[-1] - numbers[0] == len(numbers) - 1
        if in_order and len(columns) > 1:
            layouts.append(Layout(columns, guessed=True))
    return layouts


def named_layouts(header: Sequence[str]) -> list[Layout]:
    """Every set of coordinates that the header names, the surest first."""
    return _named_layouts(tuple(header))


@lru_cache(maxsize=4)  # a header is asked about several times, and may be very long
def _named_layouts(header: tuple[str, ...]) -> list[Layout]:
    found = defaultdict(list)
    for column, name in enumerate(header):
        found[read_name(name).role].append(column)
    usual = [
        Layout(columns, roles)
        for roles in SYSTEMS
        for columns in product(*(found[role][:MAX_ALIKE] for role in roles))
    ]
    alike = _alike_pairs(header)
    # Of ra1, dec1, ra2 and dec2, leave out ra1 with dec2.
    pairs = {layout.columns for layout in alike}
    paired = {column for pair in pairs for column in pair}
    usual = [x for x in usual if x.columns in pairs or not paired >= set(x.columns)]
    layouts = [x for x in usual if x.roles not in WEAK] or usual
    layouts += [replace(x, guessed=True) for x in usual if x not in layouts]
    layouts += map(Layout, quaternions(header))
    axes = [found[axis] for axis in "xyz"]
    if all(len(axis) == 1 for axis in axes):
        layouts.append(Layout(tuple(axis[0] for axis in axes)))
    layouts = layouts or _numbered(header)
    if not layouts and len(found["x"]) == len(found["y"]) == 1:
        layouts.append(Layout((*found["x"], *found["y"]), guessed=True))
    taken = {layout.columns for layout in layouts}
    return layouts + [layout for layout in alike if layout.columns not in taken]
