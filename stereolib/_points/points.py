"""A sample that has been checked, and that knows what its rows are called."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._support.messages import name_rows
from .._support.types import Floats, Integers
from . import repeats
from .checks import as_array, unit_rows


@dataclass(frozen=True, eq=False)
class Points:
    """Unit vectors `x`: what is left of the caller's rows after `dropped`."""

    x: Floats
    lines: Integers | None = None  # what a file calls each of the caller's rows
    noun: str = "row"
    owner: str = ""  # such as " of sample 3"
    frame: str | None = None  # as in `Catalogue`
    columns: tuple[str, ...] = ()  # the names of the coordinates, if they have any
    dropped: tuple[int, ...] = ()
    axial: bool = False  # whether x and -x are one point
    second: "Points | None" = None  # a random catalogue, or a second sample
    skipped: tuple[int, ...] = ()  # the file's lines that had no coordinates

    @classmethod
    def of(cls, x: Any, name: str = "") -> "Points":
        """A caller's sample. If it is one of two, every message gives its `name`."""
        try:
            array = unit_rows(as_array(x, batch=False))
        except ValueError as error:
            raise ValueError(f"In {name}: {error}" if name else error) from None
        columns = tuple(str(c).lower() for c in x.columns) if hasattr(x, "iloc") else ()
        return cls(array, owner=f" of {name}" if name else "", columns=columns)

    def aligned_with(self, first: "Points") -> "Points":
        """These points, with their coordinates in the order of `first`'s names."""
        if first.q != self.q:
            raise ValueError(
                f"The dimensions differ: the points{first.owner} have {first.q + 1} "
                f"coordinates, and those{self.owner} have {self.q + 1}. Both must lie "
                "on one sphere."
            )
        wanted, own = first.columns, self.columns
        shared = set(wanted) & set(own)
        if all(a == b or a not in shared for a, b in zip(wanted, own, strict=False)):
            return self
        if len(shared) < len(own):
            raise ValueError(
                f"The points{first.owner} have the columns {list(wanted)}, and those"
                f"{self.owner} have {list(own)}. Give both the same names."
            )
        order = [own.index(name) for name in wanted]
        return replace(self, x=np.take(self.x, order, axis=1), columns=wanted)

    @property
    def n(self) -> int:
        return len(self.x)

    @property
    def q(self) -> int:
        return self.x.shape[1] - 1

    @property
    def counted(self) -> bool:
        """Whether a line of the file stands for several of the points."""
        return self.lines is not None and bool(np.any(np.diff(self.lines) == 0))

    @cached_property
    def repeats(self) -> Integers:
        return repeats.repeats(self.x, self.axial)

    @cached_property
    def antipodes(self) -> Integers:
        """(first row, later row) for every row that is opposite to an earlier one."""
        if self.axial:  # two opposite points are one axis, and so a repeat
            return np.empty((0, 2), np.int64)
        pairs = repeats.repeats(self.x, axial=True)
        cosines = np.einsum("ik,ik->i", self.x[pairs[:, 0]], self.x[pairs[:, 1]])
        return pairs[cosines < 0]

    @cached_property
    def axes(self) -> "Points":
        """These points as axes, each with the sign that makes its largest entry > 0."""
        largest = self.x[np.arange(self.n), np.abs(self.x).argmax(axis=1)]
        return replace(self, x=self.x * np.sign(largest)[:, None] + 0.0, axial=True)

    @property
    def pool(self) -> Floats:
        """These points, and then those of `second`."""
        return np.concatenate([self.x, self.second.x]) if self.second else self.x

    def shared(self, axial: bool) -> Integers:
        """Pairs of rows of `pool` at which `second` repeats one of these points."""
        pairs = repeats.repeats(self.pool, axial)
        return pairs[(pairs[:, 0] < self.n) & (pairs[:, 1] >= self.n)]

    def given(self, rows: Integers) -> Integers:
        """Rows of `x`, as the caller numbered them."""
        if not self.dropped:  # which spares two arrays of n integers
            return rows
        return np.delete(np.arange(self.n + len(self.dropped)), self.dropped)[rows]

    def without(self, rows: Iterable[int]) -> "Points":
        rows = np.fromiter(rows, np.int64)
        dropped = sorted([*self.dropped, *self.given(rows).tolist()])
        return replace(self, x=np.delete(self.x, rows, axis=0), dropped=tuple(dropped))

    def name_rows(self, rows: Integers, most: int = 10) -> str:
        """Rows of `x`, or pairs of them, as the caller or the file numbered them."""
        rows = self.given(rows)
        if self.lines is None:
            return f"{name_rows(self.noun, rows, most)}{self.owner} (counting from 0)"
        lines = self.lines[rows]
        if lines.ndim == 2 and np.any(lines[:, 0] == lines[:, 1]):
            lines = np.unique(lines)  # a line with a count stands for several points
        return name_rows(self.noun, lines, most) + self.owner

    def name_pooled(self, pairs: Integers) -> str:
        """Pairs i < j of rows of `pool`: between the samples, then within each."""
        in_second = np.sum(pairs >= self.n, axis=1)
        first, across, second = (pairs[in_second == count] for count in range(3))
        named = [self.name_rows(first, 5)] if first.size else []
        if self.second and across.size:
            theirs = self.second.name_rows(across[:, 1] - self.n, 5)
            theirs += " respectively" if len(across) > 1 else ""
            named.insert(0, f"{self.name_rows(across[:, 0], 5)} and {theirs}")
        if self.second and second.size:
            named.append(self.second.name_rows(second - self.n, 5))
        return "; ".join(named)
