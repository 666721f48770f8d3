"""The coordinate columns of a table as numbers, and an account of the other rows."""

import math
import re
from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, compress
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
from .table import SUMMARY, Batch, Cells, Comment, Table, counted, trimmed

_BLANK = "Skipped {} without coordinates"
_TOTAL = "Skipped {} labelled as a total or mean"
_COMMENT = "Left out {} marked as a comment but shaped like data"
_UNTESTED = "--where left out {} with no value to compare"
_CHECK_VALUE = "Check the unit, spelling and case of the value."
_BY = "No row meets them all. For two groups, use stereolib compare FILE --by COLUMN."
_BY += " With --by, use --where only to leave other groups out, as in 'COLUMN!=VALUE'."


class Values:
    """What is read from a table. An `index` counts along `layout.columns`."""

    numbers: Floats  # (rows, columns)
    lines: Integers

    def __init__(self, table: Table, layout: Layout) -> None:
        self.table, self.layout = table, layout
        #: For each index and marks (see `cells.parse`), the lines that have them.
        self.marks: dict[tuple[int, str], list[int]] = defaultdict(list)
        self.skipped: list[int] = []
        self.notes: list[str] = []
        self.met = self.unmet = 0  # how many rows met the conditions, or did not

    def name(self, index: int) -> Name:
        return read_name(self.table.name(self.layout.columns[index]))

    def label(self, index: int) -> str:
        return self.table.label((self.layout.columns + self.layout.count)[index])

    def marked(self, index: int, marks: str) -> Booleans:
        """Which cells of a coordinate have any of these marks."""
        found = np.zeros(len(self.lines), bool)
        for (own_index, own), lines in self.marks.items():
            if own_index == index and set(own) & set(marks):
                found |= np.isin(self.lines, lines)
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
    """Takes the rows of a table in turn, and accounts for every one in `values`."""

    def __init__(self, values: Values, conditions: Sequence[Condition]) -> None:
        table, layout = values.table, values.layout
        self.values, self.table, self.conditions = values, table, conditions
        self.columns = layout.columns + layout.count
        self.needed = [*self.columns, *(condition.column for condition in conditions)]
        self.suffixes = suffix_columns(table, layout)
        self.sided = self.suffixes and "dip" in layout.roles
        self.on_circle = bool({"angle", "azimuth", "dip"} & set(layout.roles))
        self.labelled = 0 not in table.numeric and not table.words
        self.numbers, self.lines = array("d"), array("q")
        self.left_out: dict[str, list[int]] = defaultdict(list)  # by the reason
        self.times_met = np.zeros(len(conditions), int)  # by the rows that are left out
        self.integers = 0  # rows whose last number a library has read as an integer

    def add_batch(self, batch: Batch) -> None:
        for line, cells in self.table.body(batch.others):
            self.add_row(line, cells)
        if not len(lines := batch.lines):
            return
        numbers = np.stack([batch.numbers[c] for c in self.columns], 1, dtype=float)
        if self.conditions:
            met = self._meet(lines, [each.outcomes(batch) for each in self.conditions])
            numbers, lines = numbers[met], lines[met]
        if batch.numbers[self.columns[-1]].dtype.kind in "iu":
            self.integers += len(lines)
        self.numbers.frombytes(numbers.ravel().data.cast("B"))
        self.lines.frombytes(lines.data.cast("B"))

    def add_row(self, line: int, cells: Cells) -> None:
        if isinstance(cells, Comment):
            if shapes.has_shape_of_data(self.table, self.columns, cells):
                self.left_out[_COMMENT].append(line)
            return
        if len(cells) != self.table.width:
            shapes.refuse_shifted(self.table, self.needed, line, cells)
        if self.labelled and SUMMARY.fullmatch(str(cells[0]).strip()):
            self.left_out[_TOTAL].append(line)
        elif self.conditions and trimmed(cells) and not self._meets(line, cells):
            shapes.refuse_new_header(self.table, line, cells)
        elif row := self._coordinates(line, cells):
            self.numbers.extend(row)
            self.lines.append(line)
        elif trimmed(cells):
            shapes.refuse_new_header(self.table, line, cells)
            self.left_out[_BLANK].append(line)

    def _meet(self, lines: Integers, outcomes: Any) -> Booleans:
        """Which rows meet every condition, from the outcomes of each on each."""
        worst = np.min(outcomes, axis=0)
        self.times_met += np.sum(np.equal(outcomes, MEETS) & (worst != MEETS), axis=1)
        self.left_out[_UNTESTED] += lines[worst == MISSING].tolist()
        self.values.unmet += int(np.count_nonzero(worst != MEETS))
        return worst == MEETS

    def _meets(self, line: int, cells: Cells) -> bool:
        outcomes = [[c.outcome(cell_at(cells, c.column))] for c in self.conditions]
        return min(outcomes) == [MEETS] or self._meet(np.array([line]), outcomes)[0]

    def _coordinates(self, line: int, cells: Cells) -> list[float] | None:
        """The row's coordinates, or None if it lacks one."""
        if self.sided and is_number(cell_at(cells, self.columns[1])):
            shapes.refuse_odd_side(self.table, self.suffixes[1], line, cells)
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
        for index, cell in enumerate(picked):
            parser = parse_on_circle if self.on_circle and index == 0 else parse
            try:
                parsed.append(parser(cell))
            except ValueError:
                garbled.append((self.columns[index], plain(cell)[:40]))
        row = [number for number, _ in parsed]
        if not all(map(math.isfinite, row)):
            return None
        for column, cell in garbled:
            if cell == self.table.name(column).partition(" [")[0][:40]:
                return None  # the header again
            advice = "Correct it, or leave it empty to skip the row."
            if column not in self.table.numeric + self.table.circular:
                advice = show_columns(self.table, self.columns)
            place = f"{self.table.place(line)}, {self.table.label(column)}"
            raise ValueError(f"{place}: {cell!r} is not a number or angle. {advice}")
        for index, (_, marks) in enumerate(parsed):
            if marks:
                self.values.marks[index, marks].append(line)
        return row

    def finish(self) -> None:
        """Hand the rows over in the file's order, with notes on the others."""
        values, lines = self.values, np.frombuffer(self.lines, np.int64)
        limits.check_rows(len(lines))
        numbers = np.frombuffer(self.numbers).reshape(-1, len(self.columns))
        if np.any(lines[1:] < lines[:-1]):  # a batch's odd rows came before the rest
            order = np.argsort(lines, kind="stable")
            numbers, lines = numbers[order], lines[order]
        values.numbers, values.lines = numbers, lines
        values.skipped = sorted(self.left_out[_BLANK] + self.left_out[_TOTAL])
        values.met = len(lines) + len(values.skipped)
        for reason in (_BLANK, _TOTAL, _COMMENT, _UNTESTED):
            values.report(reason, sorted(self.left_out[reason]))
        for each in compress(self.conditions, self.times_met == values.unmet):
            if not (values.unmet and each.numeric):
                values.notes.append(f"Every row meets {each.typed}. {_CHECK_VALUE}")
        if self.table.promised not in (None, seen := values.met + values.unmet):
            promise = f"promises {self.table.promised:,} rows, but there are {seen:,}"
            values.notes.append(f"The first line {promise}. The file may be cut short.")


def _grouped(table: Table, layout: Layout) -> Iterator[int]:
    """The lines with a count such as 1.000, unless the points are plainly decimal."""
    first, count = layout.columns[0], layout.count[0]
    decimal = all("." in cell for c in (first, count) for cell in table.cells(c))
    decimal |= all(re.search(r"\.(?!\d{3}\b)", cell) for cell in table.cells(count))
    for batch in () if decimal else table.all_rows([first], [count]):
        others = ((line, cell_at(row, count)) for line, row in batch.others)
        cells = chain(zip(batch.lines, batch.texts.get(count, ()), strict=True), others)
        yield from (n for n, x in cells if plain(x)[-4:] in (".000", ",000"))


def _repeat_rows(values: Values, integers: int) -> None:
    """Each row as many times as its last number says, once that has been checked.

    Unless all the counts came as `integers`, their text is read in a second pass.
    """
    counts, index = values.numbers[:, -1], len(values.layout.columns)
    wrong = (counts < 0) | (counts % 1 != 0) | values.marked(index, ",:dhrnesw")
    if integers < len(counts):
        wrong |= np.isin(values.lines, [*_grouped(values.table, values.layout)])
    cause = "a count is a whole number, in digits alone: not a weight, nor 1.000."
    values.refuse(wrong, index, cause)
    limits.check_rows(counts.clip(max=limits.MAX_ROWS + 1).sum())
    rows = np.repeat(np.arange(len(counts)), counts.astype(np.int64))
    values.numbers, values.lines = values.numbers[rows, :-1], values.lines[rows]


def extract(table: Table, layout: Layout, where: Sequence[Condition] = ()) -> Values:
    """The coordinates of every row that meets the conditions."""
    shapes.refuse_misfit_header(table, layout, bool(where))
    reader = _Reader(values := Values(table, layout), where)
    numeric = {*reader.columns, *(c.column for c in where if c.numeric)}
    textual = {c.column for c in where if not c.numeric}
    batches = table.all_rows(sorted(numeric), sorted(textual))
    for batch in [Batch(table.rows())] if reader.suffixes else batches:
        reader.add_batch(batch)
    reader.finish()
    if layout.count:
        _repeat_rows(values, reader.integers)
    if len(values.lines) >= 2:
        return values
    if values.unmet:
        # Comparisons of one column contradict each other if each alone keeps some rows.
        apart = [each.column for each in compress(where, reader.times_met)]
        advice = _CHECK_VALUE if values.met or len({*apart}) == len(apart) else _BY
        cause = f"--where keeps {values.met} of the rows. {advice}"
    else:
        advice = " ".join(table.notes) or show_columns(table, reader.columns)
        cause = f"{len(values.lines)} could be read from {values.label(0)}. {advice}"
    raise ValueError(f"A test needs at least 2 points, and {cause}")
