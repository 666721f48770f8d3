"""The coordinate columns of a table as numbers, and an account of the other rows."""

import math
import re
from array import array
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._support.messages import name_rows
from .._support.types import Booleans, Floats, Integers
from . import limits, shapes
from .cells import is_number, parse, plain
from .columns.advice import likely
from .columns.where import Condition
from .table import SUMMARY, Batch, Comment, Table, counted, trimmed

_SUMMARY = re.compile(rf"\s*{SUMMARY}\s*", re.I)


@dataclass
class Values:
    numbers: Floats  # (rows, columns)
    lines: Integers
    marks: list[dict[str, list[int]]]  # for each column: marks -> the lines with them
    skipped: list[int]
    unmet: int  # how many rows failed a condition
    notes: list[str]

    def marked(self, index: int, marks: str) -> Booleans:
        """Which cells of a coordinate have any of these marks: see `cells.parse`."""
        found = np.zeros(len(self.lines), bool)
        for own, lines in self.marks[index].items():
            if set(own) & set(marks):
                found[np.searchsorted(self.lines, lines)] = True
        return found


def _has_suffixes(table: Table, columns: Sequence[int]) -> bool:
    """Whether the next columns hold E or W, and N or S; or, for a time, AM or PM."""
    allowed = [{"AM", "PM"}] if len(columns) == 1 else [{"E", "W"}, {"N", "S"}]
    for column, suffixes in zip(columns, allowed, strict=False):
        found = {cell.upper() for cell in table.cells(column + 1)}
        if not found or not found <= suffixes:
            return False
    return True


class _Reader:
    """Takes the rows of a table in turn, and accounts for every one."""

    def __init__(
        self, table: Table, columns: Sequence[int], conditions: Sequence[Condition]
    ) -> None:
        self.table, self.columns, self.conditions = table, columns, conditions
        self.needed = [*columns, *(condition.column for condition in conditions)]
        self.suffixed = _has_suffixes(table, columns)
        self.labelled = 0 not in table.numeric and not table.words
        self.numbers, self.lines = array("d"), array("q")
        self.marks: list[dict[str, list[int]]] = [defaultdict(list) for _ in columns]
        self.blank: list[int] = []
        self.summaries: list[int] = []
        self.comments: list[int] = []
        self.untested: list[int] = []
        self.unmet = 0

    def add_batch(self, batch: Batch) -> None:
        for line, cells in self.table.body(batch.others):
            self.add_row(line, cells)
        if not len(batch.lines):
            return
        lines = batch.lines
        numbers = np.stack([batch.numbers[c] for c in self.columns], 1, dtype=float)
        for condition in self.conditions:
            source = batch.numbers if condition.numeric else batch.texts
            met = condition.holds(source[condition.column])
            lines = np.where(met, lines, 0)
        if self.conditions:
            self.unmet += int(np.count_nonzero(lines == 0))
            numbers, lines = numbers[lines > 0], lines[lines > 0]
        self.numbers.frombytes(numbers.ravel().data.cast("B"))
        self.lines.frombytes(lines.data.cast("B"))
        limits.check_rows(len(self.lines))

    def add_row(self, line: int, cells: Sequence[Any]) -> None:
        if isinstance(cells, Comment):
            if shapes.has_shape_of_data(self.table, self.columns, cells):
                self.comments.append(line)
            return
        if len(cells) != self.table.width:
            shapes.refuse_shifted(self.table, self.needed, line, cells)
        if self.labelled and _SUMMARY.fullmatch(str(cells[0])):
            self.summaries.append(line)
        elif self.conditions and trimmed(cells) and not self._meets(line, cells):
            self.unmet += 1
        elif row := self._coordinates(line, cells):
            self.numbers.extend(row)
            self.lines.append(line)
            limits.check_rows(len(self.lines))
        elif trimmed(cells):
            shapes.refuse_new_header(self.table, line, cells)
            self.blank.append(line)

    def _meets(self, line: int, cells: Sequence[Any]) -> bool:
        failed = [c for c in self.conditions if not c.holds(c.read(cells))]
        if not failed:
            return True
        if not any(map(is_number, cells)):
            shapes.refuse_new_header(self.table, line, cells)
        if all(c.numeric and math.isnan(float(c.read(cells))) for c in failed):
            self.untested.append(line)
        return False

    def _coordinates(self, line: int, cells: Sequence[Any]) -> list[float] | None:
        """The row's coordinates, or None if it lacks one."""
        try:
            picked = [cells[column] for column in self.columns]
            if self.suffixed:
                picked = [f"{cells[c]} {cells[c + 1].strip()}" for c in self.columns]
            row = list(map(float, picked))
        except IndexError:
            return None
        except (ValueError, TypeError):
            return self._parsed(line, picked)
        return row if all(map(math.isfinite, row)) else None

    def _parsed(self, line: int, picked: list[Any]) -> list[float] | None:
        parsed, garbled = [], []
        for column, cell in zip(self.columns, picked, strict=True):
            try:
                parsed.append(parse(cell))
            except ValueError:
                if plain(cell) == self.table.name(column).partition(" [")[0]:
                    return None  # the header again
                garbled.append((column, cell))
        row = [number for number, _ in parsed]
        if not all(map(math.isfinite, row)):
            return None
        if garbled:
            column, cell = garbled[0]
            advice = "Correct it, or leave it empty to skip the row."
            if column not in self.table.numeric:
                advice = likely(self.table)
            raise ValueError(
                f"{self.table.place(line, column)}: {str(cell)[:40]!r} is not a number "
                f"or an angle. {advice}"
            )
        for seen, (_, marks) in zip(self.marks, parsed, strict=True):
            if marks:
                seen[marks].append(line)
        return row

    def notes(self) -> list[str]:
        skipped = sorted(self.blank + self.summaries)
        why = "without coordinates"
        if self.summaries:
            why = "labelled as a total or mean"
            if self.blank:
                why = f"without coordinates, or {why}"
        accounts = {
            f"Skipped {{}} {why}": skipped,
            "Left out {} marked as a comment but shaped like data": self.comments,
            "--where left out {} with no number to compare": self.untested,
        }
        notes = [
            f"{text.format(counted(len(lines), 'row'))}: "
            f"{name_rows(self.table.noun, lines)}."
            for text, lines in accounts.items()
            if lines
        ]
        seen = len(self.lines) + len(skipped) + self.unmet
        if self.table.promised not in (None, seen):
            notes.append(
                f"The first line promises {self.table.promised:,} rows, but there are "
                f"{seen:,}. The file may have been cut."
            )
        return notes


def extract(
    table: Table, columns: Sequence[int], conditions: Sequence[Condition] = ()
) -> Values:
    """The coordinates of every row that meets the conditions."""
    limits.check_columns(len(columns))
    shapes.refuse_misfit_header(table)
    reader = _Reader(table, columns, conditions)
    batches = iter([Batch.of_rows(table.rows())])
    if table.batches and not reader.suffixed:
        numbers = {*columns, *(c.column for c in conditions if c.numeric)}
        texts = {c.column for c in conditions if not c.numeric}
        if not numbers & texts:
            batches = table.batches(sorted(numbers), sorted(texts))
    for batch in batches:
        reader.add_batch(batch)
    lines = np.frombuffer(reader.lines, np.int64)
    if len(lines) < 2:
        raise ValueError(_too_few(table, columns, len(lines), reader.unmet))
    found = np.frombuffer(reader.numbers).reshape(len(lines), -1)
    if np.any(lines[1:] < lines[:-1]):  # a batch's odd rows came before its plain ones
        order = np.argsort(lines, kind="stable")
        found, lines = found[order], lines[order]
    skipped = sorted(reader.blank + reader.summaries)
    return Values(found, lines, reader.marks, skipped, reader.unmet, reader.notes())


def _too_few(table: Table, columns: Sequence[int], count: int, unmet: int) -> str:
    if unmet:
        return (
            f"A test needs at least 2 points, and --where keeps {count} of "
            f"{count + unmet:,} rows. Loosen it; text must match in case too."
        )
    where = " and ".join(table.label(column) for column in columns[:3])
    advice = "Check that these are the coordinates."
    if empty := [column for column in columns if column not in table.numeric]:
        advice = f"Most cells of {table.label(empty[0])} hold no number. "
        advice += " ".join(table.notes) or likely(table)
    return (
        f"A test needs at least 2 points, and {count} could be read from {where}. "
        f"{advice}"
    )
