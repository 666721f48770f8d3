"""What a test returns."""

from dataclasses import dataclass, field
from html import escape
from textwrap import fill
from typing import Any

from .._kernels import Kernel

#: A computed tail is reported no lower than this, so that it is never 0.
SMALLEST_PVALUE = 1e-300


@dataclass(frozen=True)
class Part:
    """One fold of a K-fold test, or one of the adaptive test's two statistics."""

    parameter: float
    statistic: float
    pvalue: float


@dataclass(frozen=True, repr=False)
class Result:
    """The outcome of a test.

    Attributes
    ----------
    statistic : float
        For the adaptive test, the smaller p-value; for the K-fold test, the harmonic
        mean of the folds' p-values.
    pvalue : float
    method : str
        "finite-n", "asymptotic", "monte-carlo" or "permutation".
    n, q : int
        The number of points used, and the dimension of their sphere.
    name : str
        The test.
    kernel : Kernel or None
        None for the adaptive and K-fold tests.
    n_resamples : int or None
        The number of simulated samples or permutations, if any.
    at_floor : bool
        Whether the p-value is at the limit of what the method resolves, and so is an
        upper bound.
    dropped : tuple of int
        The repeated rows that were left out, counting from 0.
    parts : tuple of Part
        The `parameter`, `statistic` and `pvalue` of each fold, or of a = -1 and a = 1.
    null : str
        The null hypothesis, in words.
    axial : bool
    exposure : as given, or None
        For two samples, the second. The plots and `influential_pairs` take it.
    m : int or None
        The number of random points used, or the size of the second sample.
    dropped_other : tuple of int
        The repeated rows that were left out of those.
    notes : tuple of str
        Cautions: what a rejection assumes, a large empty region, too even a sample.
    """

    statistic: float
    pvalue: float
    method: str
    n: int
    q: int
    name: str
    kernel: Kernel | None = None
    n_resamples: int | None = None
    at_floor: bool = False
    dropped: tuple[int, ...] = ()
    parts: tuple[Part, ...] = ()
    null: str = "uniform on the whole sphere"
    axial: bool = False
    exposure: Any = field(default=None, compare=False)
    m: int | None = None
    dropped_other: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()
    _two_samples: bool = False
    #: Where n, q and the kernel do not fix the null law: its series, or draws from it.
    _null_distribution: Any = field(default=None, compare=False)

    def _lines(self) -> list[tuple[str, str]]:
        pvalue, method = f"{self.pvalue:.3g}", self.method
        sample = f"n = {self.n:,} {'axes' if self.axial else 'points'} on S^{self.q}"
        if self.n_resamples:
            method += f", {self.n_resamples:,} resamples"
        if self.at_floor:
            floor = "simulation's floor" if self.n_resamples else "smallest reported"
            pvalue += f" or less (the {floor})"
        if self.dropped:
            sample += f", after dropping {len(self.dropped)} repeated"
        lines = [("sample", sample)]
        if self.m is not None:
            other = f"m = {self.m:,}" if self._two_samples else f"{self.m:,} random"
            other += " points"
            if self.dropped_other:
                other += f", after dropping {len(self.dropped_other)} repeated"
            lines.append(("against", other))
        lines += [
            ("null", self.null),
            ("statistic", f"{self.statistic:.6g}"),
            ("p-value", pvalue),
            ("method", method),
        ]
        if self.parts:
            lines += [
                ("parameters", ", ".join(f"{x.parameter:g}" for x in self.parts)),
                ("p of each", ", ".join(f"{x.pvalue:.2g}" for x in self.parts)),
            ]
        return lines

    def __repr__(self) -> str:
        lines = (f"  {label:<11}{text}" for label, text in self._lines())
        title = "Test of two samples" if self._two_samples else "Test of uniformity"
        notes = (fill(note, 88, break_on_hyphens=False) for note in self.notes)
        return "\n".join([f"{title}: {self.name}", *lines, *notes])

    def _repr_html_(self) -> str:
        cell = 'style="text-align:left"'
        notes = [("note", note) for note in self.notes]
        rows = "".join(
            f"<tr><th {cell}>{label}</th><td {cell}>{escape(text)}</td></tr>"
            for label, text in [("test", self.name), *self._lines(), *notes]
        )
        return f"<table>{rows}</table>"
