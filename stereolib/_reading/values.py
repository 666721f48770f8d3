"""The coordinate columns of a table as numbers, and an account of the other rows."""

import math
import re
from array import array
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._support.messages import name_rows
from .._support.types import Booleans, Floats, Integers
from . import limits, shapes
from .cells import cell_at, is_missing, is_number, parse, parse_on_circle, plain
from .columns.advice import show_columns
from .columns.layouts import Layout, suffix_columns
from .columns.names import Name, read_name
from .columns.where import MEETS, MISSING, Condition
from .table import SUMMARY, Batch, Comment, Table, counted, trimmed

_SUMMARY = re.compile(rf"\s*{SUMMARY}\s*", re.I)


@dataclass
class Values:
    """What was read from a table. An `index` counts along `layout.columns`."""

    table: Table
    layout: Layout
    numbers: Floats  # (rows, columns)
    lines: Integers
    marks: list[dict[str, list[int]]]  # for each column: marks -> the lines with them
    skipped: list[int]
    unmet: int  # how many rows failed a condition
    counts: Integers | None = None  # how many points each row stands for
    notes: list[str] = field(default_factory=list)

    def name(self, index: int) -> Name:
        return read_name(self.table.name(self.layout.columns[index]))

    def label(self, index: int) -> str:
        return self.table.label(self.layout.columns[index])

    def marked(self, index: int, marks: str) -> Booleans:
        """Which cells of a coordinate have any of these marks: see `cells.parse`."""
        found = np.zeros(len(self.lines), bool)
        for own, lines in self.marks[index].items():
            if set(own) & set(marks):
                found[np.searchsorted(self.lines, lines)] = True
        return found

    def refuse(self, wrong: Booleans, index: int, cause: str) -> None:
        """If any rows are `wrong`, an error that names the first one's cell."""
        if wrong.any():
            place = self.table.place(self.lines[wrong.argmax()])
            raise ValueError(f"{place}, {self.label(index)}: {cause}")

    def report(self, text: str, lines: Any, noun: str = "row") -> None:
        """If there are any `lines`, a note that names them, and counts them at {}."""
        if len(lines):
            text = text.replace("{}", counted(len(lines), noun), 1)
            self.notes.append(f"{text}: {name_rows(self.table.noun, lines)}.")


class _Reader:
    """Takes the rows of a table in turn, and accounts for every one."""

    def __init__(
        self, table: Table, layout: Layout, conditions: Sequence[Condition]
    ) -> None:
        self.table, self.conditions = table, conditions
        self.columns = columns = (*layout.columns, *layout.count)
        self.needed = [*columns, *(condition.column for condition in conditions)]
        self.suffixes = suffix_columns(table, layout)
        self.parsers = [parse for _ in columns]
        if {"angle", "azimuth", "dip"} & set(layout.roles):
            self.parsers[0] = parse_on_circle
        self.labelled = 0 not in table.numeric and not table.words
        self.numbers, self.lines = array("d"), array("q")
        self.marks: list[dict[str, list[int]]] = [defaultdict(list) for _ in columns]
        self.blank: list[int] = []
        self.summaries: list[int] = []
        self.comments: list[int] = []
        self.untested: list[int] = []
        self.unmet = 0
        self.always_met = np.ones(len(conditions), bool)

    def add_batch(self, batch: Batch) -> None:
        for line, cells in self.table.body(batch.others):
            self.add_row(line, cells)
        if not len(batch.lines):
            return
        lines = batch.lines
        numbers = np.stack([batch.numbers[c] for c in self.columns], 1, dtype=float)
        if self.conditions:
            outcomes = np.array([each.outcomes(batch) for each in self.conditions])
            self.always_met &= outcomes.min(axis=1) == MEETS
            worst = outcomes.min(axis=0)
            self.untested += lines[worst == MISSING].tolist()
            self.unmet += int(np.count_nonzero(worst != MEETS))
            numbers, lines = numbers[worst == MEETS], lines[worst == MEETS]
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
        outcomes = [c.outcome(cell_at(cells, c.column)) for c in self.conditions]
        if min(outcomes) == MEETS:
            return True
        self.always_met &= np.equal(outcomes, MEETS)
        if not any(map(is_number, cells)):
            shapes.refuse_new_header(self.table, line, cells)
        if min(outcomes) == MISSING:
            self.untested.append(line)
        return False

    def _coordinates(self, line: int, cells: Sequence[Any]) -> list[float] | None:
        """The row's coordinates, or None if it lacks one."""
        try:
            picked = [cells[column] for column in self.columns]
            for index, column in self.suffixes.items():
                if not is_missing(suffix := cell_at(cells, column)):
                    picked[index] = f"{picked[index]} {suffix}"
            row = list(map(float, picked))
        except IndexError:
            return None
        except (ValueError, TypeError):
            return self._parsed(line, picked)
        return row if all(map(math.isfinite, row)) else None

    def _parsed(self, line: int, picked: list[Any]) -> list[float] | None:
        parsed, garbled = [], []
        for column, parser, cell in zip(
            self.columns, self.parsers, picked, strict=True
        ):
            try:
                parsed.append(parser(cell))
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
            if column not in self.table.numeric + self.table.circular:
                advice = show_columns(self.table, self.columns)
            raise ValueError(
                f"{self.table.place(line)}, {self.table.label(column)}: "
                f"{str(cell)[:40]!r} is not a number or an angle. {advice}"
            )
        for seen, (_, marks) in zip(self.marks, parsed, strict=True):
            if marks:
                seen[marks].append(line)
        return row

    def add_notes(self, values: Values) -> None:
        values.report("Skipped {} without coordinates", self.blank)
        values.report("Skipped {} labelled as a total or mean", self.summaries)
        comments = "Left out {} marked as a comment but shaped like data"
        values.report(comments, self.comments)
        untested = sorted(self.untested)
        values.report("--where left out {} with no value to compare", untested)
        for condition, always in zip(self.conditions, self.always_met, strict=True):
            if always and not (self.unmet and condition.numeric):
                values.notes.append(
                    f"Every row meets {condition.typed}. If some should not, check the "
                    "value's unit, spelling and case."
                )
        seen = len(values.lines) + len(values.skipped) + self.unmet
        if self.table.promised not in (None, seen):
            values.notes.append(
                f"The first line promises {self.table.promised:,} rows, but there are "
                f"{seen:,}. The file may have been cut."
            )


def extract(table: Table, layout: Layout, where: Sequence[Condition] = ()) -> Values:
    """The coordinates of every row that meets the conditions."""
    shapes.refuse_misfit_header(table)
    reader = _Reader(table, layout, where)
    numeric = {*reader.columns, *(c.column for c in where if c.numeric)}
    textual = {c.column for c in where if not c.numeric}
    batches = table.all_rows(sorted(numeric), sorted(textual))
    for batch in [Batch.of_rows(table.rows())] if reader.suffixes else batches:
        reader.add_batch(batch)
    lines = np.frombuffer(reader.lines, np.int64)
    if len(lines) < 2:
        raise ValueError(_too_few(table, reader.columns, len(lines), reader.unmet))
    found = np.frombuffer(reader.numbers).reshape(len(lines), -1)
    if np.any(lines[1:] < lines[:-1]):  # a batch's odd rows came before its plain ones
        order = np.argsort(lines, kind="stable")
        found, lines = found[order], lines[order]
    skipped = sorted(reader.blank + reader.summaries)
    values = Values(table, layout, found, lines, reader.marks, skipped, reader.unmet)
    reader.add_notes(values)
    if layout.count:
        values.numbers, values.counts = found[:, :-1], _counts(values)
    return values


def _counts(values: Values) -> Integers:
    """The last column, checked before any row is repeated."""
    counts = values.numbers[:, -1]
    wrong = (counts < 0) | (counts % 1 != 0) | values.marked(-1, ",:dhrnesw")
    if wrong.any():
        raise ValueError(
            f"{values.table.place(values.lines[wrong.argmax()])}: a count must be a "
            "whole number from 0 up, in digits alone. Weights are not supported."
        )
    limits.check_rows(total := counts.clip(max=limits.MAX_ROWS + 1).sum())
    if total < 2:
        raise ValueError(
            f"A test needs at least 2 points; the counts sum to {total:g}."
        )
    return counts.astype(np.int64)


def _too_few(table: Table, columns: Sequence[int], count: int, unmet: int) -> str:
    if unmet:
        return (
            f"A test needs at least 2 points, and --where keeps {count} of "
            f"{count + unmet:,} rows. Loosen it; text must match in case too."
        )
    where = " and ".join(table.label(column) for column in columns[:3])
    advice = " ".join(table.notes) or show_columns(table, columns)
    return (
        f"A test needs at least 2 points; {count} could be read from {where}. {advice}"
    )
