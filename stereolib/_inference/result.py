"""What a test returns."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from html import escape
from textwrap import fill
from typing import Any

from .._kernels import Kernel


@dataclass(frozen=True)
class Part:
    """One fold of a K-fold test, or one of the adaptive test's two statistics.

    Parameters
    ----------
    parameter : float
        The kernel's parameter: a, ρ or κ.
    statistic : float
        The statistic with that kernel.
    pvalue : float
        Its own p-value, before the parts are combined.

    Examples
    --------
    >>> import stereolib as sl
    >>> result = sl.adaptive_test(sl.sample.uniform(50, 2, rng=1), rng=2)
    >>> [part.parameter for part in result.parts]
    [-1.0, 1.0]
    """

    parameter: float
    statistic: float
    pvalue: float


@dataclass(frozen=True, repr=False)
class Result:
    """The outcome of a test. Print it for a summary.

    Parameters
    ----------
    statistic : float
        T_n, or D against an exposure or a second sample. For the adaptive test, the
        smaller p-value; for the K-fold test, the harmonic mean of the folds' p-values.
    pvalue : float
        The probability, under the null hypothesis, of a statistic at least as extreme.
    method : str
        How it was found: "finite-n", "asymptotic", "monte-carlo" or "permutation".
    n, q : int
        The number of points used, and the dimension of their sphere.
    name : str
        The name of the test.
    kernel : Kernel or None
        The kernel used, which for axes is the even part of the one given, or else
        `Stereographic(1)`. None for the adaptive and K-fold tests.
    n_resamples : int or None
        The number of Monte Carlo samples, permutations or other random draws, if any.
    at_floor : bool
        Whether the p-value is the smallest that the method can give, and so is only an
        upper bound. For the adaptive and K-fold tests, whether that of any part is.
    dropped : tuple of int
        The repeated rows that were left out, counting from 0.
    parts : tuple of Part
        One for each fold, or for a = -1 and a = 1.
    null : str
        The null hypothesis, in words.
    axial : bool
        Whether the points were tested as axes.
    exposure : Exposure, callable, ndarray or None
        As given; for two samples, the second. The plots take it.
    m : int or None
        The size of the random catalogue, or of the second sample.
    dropped_other : tuple of int
        The repeated rows that were left out of that.
    notes : tuple of str
        Facts about the sample that the p-value alone would hide, the weightiest first.
        Each has a `kind`, such as "repeats", for programs to go by: its words may
        change between releases.
    seed : int or None
        Passed as `rng`, it repeats this result. None if nothing was random; and for the
        K-fold test, if it was given a generator that is not of NumPy's default kind.
        A seed that came from a generator has 128 bits or more, so store it in a table
        as text: a column of integers or floats would not hold it.

    Examples
    --------
    >>> import stereolib as sl
    >>> result = sl.uniformity_test(sl.sample.uniform(500, 3, rng=1))
    >>> result.pvalue > 0.05, result.method, result.n, result.q
    (True, 'finite-n', 500, 3)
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
    # Where n, q and the kernel do not fix it: its series, or draws from it.
    _null_distribution: Any = field(default=None, compare=False)
    seed: int | None = None

    @property
    def discrepancy(self) -> float | None:
        """The effect size, which estimates the squared maximum mean discrepancy.

        It measures how far the points' distribution is from uniformity, the exposure
        or the second sample's distribution. Unlike the statistic, its mean does not
        depend on the sample size, so it compares samples of different sizes, under one
        kernel and in one dimension.

        Returns
        -------
        float or None
            The statistic less its null mean, over n - 1; or D (n + m)/(n m). None for
            the adaptive and K-fold tests.

        Notes
        -----
        Its scale is the kernel's, so judge it beside that of another sample.
        It is unbiased, so under the null hypothesis it is often negative. Under an
        unbounded kernel, such as the default, one close pair can dominate it: for a
        stable score use a bounded one, such as `Softmax`.

        Examples
        --------
        For Rayleigh's kernel it estimates (q + 1) ‖E x‖², which is 3/4 on a hemisphere:

        >>> import stereolib as sl
        >>> x = sl.exposure.band(0, 90).sample(100_000, rng=1)
        >>> round(sl.uniformity_test(x, sl.Rayleigh()).discrepancy, 2)
        0.75
        """
        if self.kernel is None:
            return None
        if self.m is None:
            return (self.statistic - self.kernel.null_mean(self.q)) / (self.n - 1)
        return self.statistic * (self.n + self.m) / (self.n * self.m)

    def _lines(self) -> list[tuple[str, str]]:
        def after(dropped: tuple[int, ...]) -> str:
            return f", after dropping {len(dropped)} repeated" if dropped else ""

        pvalue, method = f"{self.pvalue:.3g}", self.method
        if self.n_resamples:
            method += f", {self.n_resamples:,} resamples"
        if self.at_floor and self.parts:
            pvalue += " or less (a part has the smallest that this method gives)"
        elif self.at_floor:
            pvalue += " or less (the smallest that this method gives)"
        sample = f"n = {self.n:,} {'axes' if self.axial else 'points'} on S^{self.q}"
        lines = [("sample", sample + after(self.dropped))]
        if self.m is not None:
            other = "m =" if self._two_samples else "a random catalogue of"
            other += f" {self.m:,} points"
            lines.append(("against", other + after(self.dropped_other)))
        lines += [("null", self.null), ("statistic", f"{self.statistic:.6g}")]
        if self.discrepancy is not None:
            lines.append(("discrepancy", f"{self.discrepancy:.3g} (the effect size)"))
        lines += [("p-value", pvalue), ("method", method)]
        if self.parts:
            lines += [
                ("parameters", ", ".join(f"{x.parameter:g}" for x in self.parts)),
                ("p of each", ", ".join(f"{x.pvalue:.2g}" for x in self.parts)),
            ]
        if self.seed is not None:
            lines.append(("seed", str(self.seed)))
        return lines

    def __repr__(self) -> str:
        lines = (f"  {label:<13}{text}" for label, text in self._lines())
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
        return re.sub("`([^`<]+)`", r"<code>\1</code>", f"<table>{rows}</table>")
