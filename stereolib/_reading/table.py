"""A table, whatever its format: a header, and rows with their line numbers."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from .._support.types import Floats, Integers
from .cells import is_number, number_or_nan, plain

Row = tuple[int, Sequence[Any]]

PREAMBLE = 2000  # rows searched for the header
SAMPLE = 200  # rows from which the layout is inferred
SUMMARY = r"(grand )?(totals?|sum|mean|average|median):?"


class Comment(list[str]):
    """The cells of a line that is marked as a comment."""


class Batch(NamedTuple):
    """Many rows that a library has read, and the others, to be read cell by cell."""

    lines: Integers
    numbers: dict[int, np.ndarray]  # by column; all finite
    texts: dict[int, np.ndarray]  # by column
    others: Iterable[Row]

    @classmethod
    def of_rows(cls, rows: Iterable[Row]) -> "Batch":
        return cls(np.empty(0, np.int64), {}, {}, rows)


#: From the columns wanted as numbers, and those wanted as text.
Batches = Callable[[list[int], list[int]], Iterator[Batch]]


@dataclass
class Table:
    header: list[str]
    rows: Callable[[], Iterator[Row]]
    noun: str = "line"  # what the row numbers count
    first: int = 1  # the line at which the data begin
    least: int = 2  # how many numbers make a row of data
    delimiter: str | None = None  # " " if an empty cell would leave no trace
    words: bool = False  # whether each row is a word, any word, and then its vector
    promised: int | None = None  # how many rows the file says that it has
    batches: Batches | None = None  # a quicker way through all the rows
    notes: list[str] = field(default_factory=list)

    def body(self, rows: Iterable[Row]) -> Iterator[Row]:
        """These rows, without the header and the titles above it."""
        for line, cells in rows:
            if line >= self.first or isinstance(cells, Comment):
                yield line, cells

    @cached_property
    def top(self) -> list[Row]:
        """The first rows that hold numbers."""
        rows = (row for row in self.body(self.rows()) if is_data(row[1], self.least))
        first = list(islice(rows, 1))
        count = SAMPLE if first and len(first[0][1]) < 50 else 10
        return first + list(islice(rows, count))

    @cached_property
    def sample(self) -> list[Sequence[Any]]:
        return [cells for _, cells in self.top]

    @cached_property
    def width(self) -> int:
        """The usual number of cells in a row."""
        return usual([len(trimmed(cells)) for cells in self.sample])

    @cached_property
    def numeric(self) -> list[int]:
        """The columns that mostly hold numbers."""
        counts = Counter(
            i
            for cells in self.sample
            for i, cell in enumerate(cells)
            if is_number(cell)
        )
        return sorted(i for i, count in counts.items() if count > len(self.sample) / 2)

    @cached_property
    def measured(self) -> list[int]:
        """The numeric columns, but for those that only number the rows."""
        if self.words:
            return list(range(1, self.width))
        named = [c for c in self.numeric if self.name(c) or not self.header]
        return [column for column in named if not self._counts_rows(column)]

    def _counts_rows(self, column: int) -> bool:
        if re.fullmatch(r"([NSEW])\d+( \1\d+){3,}", " ".join(self.cells(column))):
            return True  # labels such as S1, S2, ..., and not southern latitudes
        steps = np.diff(self.numbers(column))
        return len(steps) > 3 and bool(np.all(steps == 1))

    def cells(self, column: int) -> list[str]:
        """The sample's cells in a column, if not empty."""
        cells = (plain(row[column]) for row in self.sample if column < len(row))
        return [cell for cell in cells if cell]

    def numbers(self, column: int) -> Floats:
        """The sample's numbers in a column."""
        numbers = np.array([number_or_nan(cell) for cell in self.cells(column)])
        return numbers[np.isfinite(numbers)]

    def name(self, column: int) -> str:
        return self.header[column] if column < len(self.header) else ""

    def label(self, column: int) -> str:
        name = self.name(column)[:40]
        return f"column {column + 1}" + (f" ({name!r})" if name else "")

    def place(self, line: int, column: int | None = None) -> str:
        """Such as "Line 3, column 2 ('lat')", to begin a message."""
        start = f"{self.noun.capitalize()} {line}"
        return start if column is None else f"{start}, {self.label(column)}"


#: One of the tables in a file: its name, and how to open it.
Entry = tuple[str, Callable[[], Table]]


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def usual(values: list[int]) -> int:
    return Counter(values).most_common(1)[0][0] if values else 0


def trimmed(cells: Sequence[Any]) -> Sequence[Any]:
    end = len(cells)
    while end and not str(cells[end - 1]).strip():
        end -= 1
    return cells[:end]


def is_data(cells: Sequence[Any], least: int = 2) -> bool:
    if isinstance(cells, Comment):
        return False
    return len(list(islice(filter(is_number, cells), least))) == least


def numbers_a_row(rows: Sequence[Sequence[Any]]) -> int:
    """2, or 1 if the rows seem to hold a single angle each."""
    pairs = sum(is_data(cells) for cells in rows)
    singles = sum(is_data(cells, 1) for cells in rows)
    return 1 if pairs < singles / 4 else 2
