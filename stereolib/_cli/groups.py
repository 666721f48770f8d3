"""The two groups that `compare --by` finds in one file."""

import re
from collections.abc import Iterator
from dataclasses import replace
from shlex import quote
from unicodedata import normalize

from .._reading import read_recorded
from .._reading.cells import cell_at, is_number, number_or_nan
from .._reading.columns.advice import typed
from .._reading.columns.choosing import only_table
from .._reading.columns.request import Request, find
from .._reading.columns.where import Comparison
from .._reading.formats import source
from .._reading.table import Table
from .._support.messages import name_rows
from .report import Output

#: Fewer than for a coordinate, since "none", "+" and "-" may well name a group.
_MISSING = re.compile(r"|#?n/?a|na[nt]|<na>|null|--|\?", re.I)
_LISTED = 12


def _way_to_two(table: Table, by: int, groups: dict[str, list[int]]) -> str:
    """What to do if there are not two `groups`: each value in order, with its lines."""
    spellings: dict[str, str] = {}
    for value in sorted(groups, key=lambda value: -len(groups[value])):
        usual = spellings.setdefault(normalize("NFC", value).casefold(), value)
        if usual != value:
            return (
                f"{value!r}, in {name_rows(table.noun, groups[value])}, differs from "
                f"{usual!r} only in case or in the form of an accent. If they are one "
                "group, spell them alike; if not, leave all but two out with --where."
            )
    column, values = typed(table, by), list(groups)
    if len(values) < 2 or any(len(groups[value]) < 2 for value in values[:2]):
        return "Name another column, or let --where keep two groups of several rows."
    where = [f'{column}!="{value}"' for value in values[2:]]
    if len(values) > _LISTED:
        second = values[1] if all(map(is_number, values)) else f'"{values[1]}"'
        where = [f"{column}<={second}"]
    return " --where ".join(["To compare the first two, add", *map(quote, where)]) + "."


def _two_values(table: Table, by: int, kept: set[int], output: Output) -> list[str]:
    """Those in the `kept` lines, in sorted order: 2 before 10, if they are numbers."""
    lines: dict[str, list[int]] = {}
    for line, row in table.rows():
        if line in kept:
            lines.setdefault(cell_at(row, by), []).append(line)
    values = sorted(cell for cell in lines if not _MISSING.fullmatch(cell))
    values.sort(key=number_or_nan if all(map(is_number, values)) else str)
    missing = sorted(lines.keys() - values)
    rename = " {!r} is read as missing: if it is a group, rename it."
    rename = "".join(rename.format(cell) for cell in missing if cell)
    if len(values) != 2:
        found = ", ".join(map(repr, values[:_LISTED])) or "none"
        found += " and so on" if len(values) > _LISTED else ""
        has = f"{table.label(by)} has {len(values):,} here"
        way = _way_to_two(table, by, {value: lines[value] for value in values})
        raise ValueError(f"--by needs 2 values, but {has}: {found}.{rename} {way}")
    if blank := sorted(line for cell in missing for line in lines[cell]):
        rows = name_rows(table.noun, blank)
        output.caution(f"Left out, with no group: {rows}.{rename}")
    return values


def each(
    path: str, column: str, request: Request, output: Output
) -> Iterator[tuple[str, Table, Request]]:
    """Each group's name, the open table, and the request for that group's rows."""
    with source.tables(path, request) as (entries, sheets):
        table, _ = only_table(entries, request, sheets)
        by = find(table, column)
        table = replace(table, labels=[*table.labels, by])  # so it is no coordinate
        request = replace(request, table=None)  # since the table has been chosen
        kept = set(read_recorded(table, request).values.lines.tolist())
        for value in _two_values(table, by, kept, output):
            where = [*request.where, Comparison(column, "==", value, '"')]
            name = f"{path} ({table.name(by) or table.label(by)} = {value})"
            yield name, table, replace(request, where=where)
