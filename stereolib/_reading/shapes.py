"""Rows and headers of a shape that cannot be trusted."""

import re
from dataclasses import replace
from itertools import pairwise

from .._support.messages import sentence
from .cells import cell_at, is_compass_point, is_missing, is_number, plain
from .columns.advice import as_options
from .columns.layouts import Layout, named_layouts
from .columns.names import read_name
from .table import Cells, Table, is_data, trimmed

_SPLIT_NUMBER = re.compile(r"(^|,)[-+]?\d+,(\d+|\d{3}\.\d*)(,|$)")
_ROW_NAME = "The first cell may be a row name, as R writes them. If so, put a name for "
_ROW_NAME += "it first in the header"


def refuse_shifted(table: Table, columns: list[int], line: int, cells: Cells) -> None:
    """A row of unusual length is fine, unless its cells may have changed columns."""
    cells, last = trimmed(cells), max(columns)
    if len(cells) == table.width or not is_data(cells, table.least):
        return
    if len(cells) < table.width:
        if table.delimiter != " " or len(cells) <= last:
            return
        # An empty cell leaves no trace, so every number must still be there.
        last = max(table.numeric, default=0)
    unnamed = len(cells) > max(table.width, len(table.header) or len(cells))
    start = ",".join(cells[: last + 2]) if table.delimiter == "," else ""
    if unnamed and _SPLIT_NUMBER.search(start):
        raise ValueError(
            f"{table.place(line)} has more cells than the header. If a comma splits a "
            "number, write that with a decimal point; otherwise name the extra column."
        )
    for column in table.numeric:
        cell = str(cells[column]).strip() if column < len(cells) else "?"
        if column <= last and cell and not is_number(cell):
            raise ValueError(
                f"{table.place(line)} has {len(cells)} cells where most have "
                f"{table.width}, so its columns may have shifted. Quote names that "
                "hold the separator, write NA in gaps, and remove any preamble."
            )


def refuse_misfit_header(table: Table, layout: Layout, filtered: bool) -> None:
    """With fewer names than cells, a name may stand over the wrong column."""
    names = len(table.header)
    extra = [c for c in table.numeric if 0 < names <= c < table.width]
    whole = all(re.fullmatch(r"\s*[-+]?\d+", str(cells[0])) for cells in table.sample)
    found = f"The header has {names} names, but the rows have {table.width} cells."
    if table.width == names + 1:
        shifted = [column + 1 for column in layout.columns]
        options = as_options(replace(table, header=[]), shifted, *layout.roles)
        # A header that does not fit is passed over, unless a name in it is needed.
        needed = named_layouts(table.header) or layout.count or filtered
        found += f" {_ROW_NAME}" + ("." if needed else f", or use {options}.")
        # If the last cell is text, it may as well be a remark that has no name.
        if names - 1 in table.numeric and table.cells(0)[:3] == ["1", "2", "3"]:
            table.notes.append(found)
    if extra and (table.delimiter == " " or whole or 0 not in table.numeric):
        raise ValueError(
            f"{found} Name every column; write decimals with points if commas separate "
            "cells, and sexagesimal angles with colons (12:30:00)."
        )


def refuse_split_angles(table: Table) -> None:
    """Degrees in one column and minutes in the next would read as whole degrees."""
    for column, (before, name) in enumerate(pairwise(map(read_name, table.header)), 1):
        units = ("m", "min", "minutes") if before.role else ()
        if units and name.words in [("ram",), *((before.words[0], m) for m in units)]:
            raise ValueError(
                f"{sentence(table.label(column))} seems to hold the minutes of the "
                "column before it. Join them in one column, as 12:30:15 or 12.504."
            )


def refuse_odd_side(table: Table, column: int, line: int, cells: Cells) -> None:
    if not is_missing(side := cell_at(cells, column)) and not is_compass_point(side):
        raise ValueError(
            f"{table.place(line)}, {table.label(column)}: {side[:40]!r} is no side of "
            "a dip. Write it as NW or S; or, if it means something else, remove it."
        )


def refuse_new_header(table: Table, line: int, cells: Cells) -> None:
    """Files that were joined may have their coordinates in different columns."""
    if len(cells) > 50 or any(map(is_number, cells)):
        return
    before, after = named_layouts(table.header), named_layouts(list(map(plain, cells)))
    if before and after and before[0].columns != after[0].columns:
        raise ValueError(
            f"{table.place(line)} is a new header, with the coordinates in other "
            "columns. Save each table in a file of its own, without notes below it."
        )


def has_shape_of_data(table: Table, columns: tuple[int, ...], cells: Cells) -> bool:
    """Whether a comment, without its mark, could be a row."""
    cells = list(trimmed(cells))
    if 0 not in table.numeric and len(cells) == table.width - 1:
        cells.insert(0, "")  # the mark itself may have been the row's name
    whole = len(cells) >= max(table.width, max(columns) + 1)
    return whole and all(is_number(cells[column]) for column in columns)
