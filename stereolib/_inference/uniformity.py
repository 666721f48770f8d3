"""The paper's test: one kernel, its statistic, and a p-value."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from .._kernels import Kernel, as_kernel, even_part, is_untruncated
from .._null_distributions import two_samples
from .._null_distributions.method import FINITE_FROM, choose
from .._points.points import Points
from .._sums.plan import plan
from .._sums.statistic import batch_statistics
from .._support.streams import entropy
from .._support.types import Booleans, Floats, Seed
from . import comparison, monte_carlo
from .base import Test
from .cost import draw_cost, permutation_cost, replicate_cost
from .hypothesis import UNIFORM, NullHypothesis
from .pvalues import Outcome, count_at_least, from_count, from_tail
from .result import Result


@dataclass(frozen=True)
class Threshold:
    """Rejects the samples whose statistic exceeds the critical `value`."""

    kernel: Kernel
    method: str
    value: float
    uncentred: float  # the same value, on the scale that `Plan` calls so

    @classmethod
    def at(cls, kernel: Kernel, method: str, value: float, n: int, q: int) -> Self:
        uncentred = plan((kernel,), q, uncentred=True).uncentred_of(value, n).item()
        return cls(kernel, method, value, uncentred)

    def __call__(self, x: Floats, rng: np.random.Generator) -> Booleans:
        return exceeded([self], x)[0]


def exceeded(thresholds: list[Threshold], x: Floats) -> Booleans:
    """Shape (thresholds, samples): their decisions, from one pass over the pairs."""
    kernels = tuple(each.kernel for each in thresholds)
    critical = np.array([each.uncentred for each in thresholds])
    values = batch_statistics(x, kernels, uncentred=True, critical=critical)
    return (values > critical).T


class KernelTest(Test):
    """The test with one kernel, of any null hypothesis."""

    def __init__(
        self, kernel: Kernel, method: str = "auto", *, null: NullHypothesis = UNIFORM
    ) -> None:
        method = null.method(method)
        kernel = even_part(as_kernel(kernel)) if null.axial else as_kernel(kernel)
        self.kernel, self.method, self.null = kernel, method, null
        self.name, self.kernels = repr(kernel), (kernel,)

    def check_shape(self, n: int, q: int) -> None:
        super().check_shape(n, q)
        if self.null.uniform or self.method != "asymptotic":
            return
        if not two_samples.has_few_harmonics(self.kernel, q):
            raise ValueError(
                "Against other points, the asymptotic null distribution needs a "
                f"kernel with up to {two_samples.MAX_HARMONICS:,} harmonics, as with "
                '`Stereographic()` and `truncation=6`. Use `method="auto"`.'
            )

    def run(self, points: Points, n_resamples: int, rng: Seed) -> Result:
        return run_together([self], points, n_resamples, rng)[0]

    def comparison_method(self, n: int, q: int, n_resamples: int) -> str:
        """The method to try against other points, before they have been seen."""
        if self.method != "auto":
            return self.method
        m = super().random_catalogue_size(n, q, n_resamples)
        accurate = two_samples.may_be_accurate(self.kernel, n, m, q)
        if accurate and not self.null.two_samples:
            return "asymptotic"
        cost = permutation_cost(self.kernels, n, m, q, n_resamples, self.null)
        large = cost > comparison.QUICK and min(n, m) >= comparison.MIN_POINTS
        return "finite-n" if large else "monte-carlo"

    def random_catalogue_size(self, n: int, q: int, n_resamples: int) -> int:
        approximated = self.comparison_method(n, q, n_resamples) == "finite-n"
        if approximated and self.null.exposure is not None and not self.null.randoms:
            return 10 * n  # which keeps 10/11 of the power of an infinite catalogue
        return super().random_catalogue_size(n, q, n_resamples)

    def calibrate(
        self, n: int, q: int, level: float, n_resamples: int, rng: Seed
    ) -> Threshold:
        method, distribution = choose(self.method, self.kernel, n, q)
        if distribution:
            critical = float(distribution.isf(level))
            return Threshold.at(self.kernel, method, critical, n, q)
        rank = monte_carlo.rejecting_ranks(level, n_resamples)
        null = monte_carlo.simulate(self.kernels, n, q, n_resamples, rng)
        uncentred = np.sort(null[:, 0])[-rank]
        if uncentred == 0:
            monte_carlo.warn_unresolved(self.kernel)
        critical = plan(self.kernels, q, uncentred=True).statistics(uncentred, n).item()
        return Threshold(self.kernel, method, critical, uncentred)

    def cost(self, n: int, q: int, n_resamples: int) -> float:
        if self.null.uniform:
            if choose(self.method, self.kernel, n, q)[0] == "monte-carlo":
                return n_resamples * replicate_cost(self.kernels, n, q)
            return plan(self.kernels, q).cost(n, q + 1)
        m = self.random_catalogue_size(n, q, n_resamples)
        if self.comparison_method(n, q, n_resamples) == "monte-carlo":
            return permutation_cost(self.kernels, n, m, q, n_resamples, self.null)
        sums = 3 * plan(self.kernels, q).cost(n + m, q + 1)
        return sums + draw_cost(self.null, n, m, q)

    def faster(self, n: int, q: int) -> list[str]:
        has_formula = is_untruncated(self.kernel) or not self.null.uniform
        if has_formula and self.method == "monte-carlo" and n >= FINITE_FROM:
            return ['`method="finite-n"`']
        if self.kernel.last_degree or q > 20:  # Bingham's is then no quicker
            return []
        return ["`Bingham()` or `Rayleigh()`, if a broad pattern is all you seek"]


def run_together(
    tests: list[KernelTest], points: Points, n_resamples: int, rng: Seed
) -> list[Result]:
    """Tests that differ only in their kernels, with one pass and one simulation."""
    first, kernels = tests[0], tuple(test.kernel for test in tests)
    if first.null.uniform:
        outcomes = _against_uniform(kernels, first.method, points, n_resamples, rng)
    else:
        n, q, seed, auto = points.n, points.q, entropy(rng), first.method == "auto"
        y = first.comparison_points(points, n_resamples, seed)
        methods = {t.kernel: t.comparison_method(n, q, n_resamples) for t in tests}
        outcomes = comparison.compare(methods, auto, points.x, y, n_resamples, seed)
        for outcome in outcomes.values():
            if first.null.exposure is not None or outcome["method"] != "asymptotic":
                outcome["seed"] = seed
    return [t.result(points, kernel=t.kernel, **outcomes[t.kernel]) for t in tests]


def _against_uniform(
    kernels: tuple[Kernel, ...],
    method: str,
    points: Points,
    n_resamples: int,
    rng: Seed,
) -> dict[Kernel, Outcome]:
    """The statistic of equation (2), and the upper tail of its null distribution."""
    n, q, x = points.n, points.q, points.x[None]
    chosen = {kernel: choose(method, kernel, n, q) for kernel in kernels}
    statistics = dict(zip(kernels, plan(kernels, q)(x)[0].tolist(), strict=True))
    outcomes = {}
    for kernel, value in statistics.items():
        if not math.isfinite(value):
            raise ValueError(
                f"The statistic of {kernel} is {value}. If the kernel is infinite at 0 "
                "or π, set its infinite_at_0 or infinite_at_pi."
            )
        name, distribution = chosen[kernel]
        if distribution:
            outcomes[kernel] = from_tail(value, distribution.sf(value), name)
    if rest := tuple(kernel for kernel in kernels if kernel not in outcomes):
        observed = plan(rest, q, uncentred=True)(x)[0]
        seed = entropy(rng)
        nulls = np.sort(monte_carlo.simulate(rest, n, q, n_resamples, seed).T)
        for kernel, uncentred, null in zip(rest, observed, nulls, strict=True):
            if uncentred == 0 and null[0] == 0:
                monte_carlo.warn_unresolved(kernel)
            value, count = statistics[kernel], count_at_least(null, uncentred)
            outcomes[kernel] = from_count(value, count, n_resamples, "monte-carlo")
            outcomes[kernel]["seed"] = seed
    return outcomes
