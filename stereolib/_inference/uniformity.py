"""The test with one fixed kernel."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._kernels import Kernel, Stereographic, as_kernel, even_part
from .._null_distributions import Distribution, two_samples
from .._null_distributions.asymptotic import AsymptoticDistribution
from .._null_distributions.method import METHODS, choose
from .._points.points import Points
from .._sums.plan import plan
from .._sums.statistic import batch_statistics
from .._support.arguments import RESAMPLES, choice
from .._support.streams import entropy
from .._support.types import Booleans, Floats, Seed
from . import monte_carlo
from .base import Test
from .hypothesis import UNIFORM, AnyExposure, NullHypothesis
from .permutation import Pool, permutation_work
from .result import SMALLEST_PVALUE, Result


@dataclass(frozen=True)
class Threshold:
    """Rejects the samples whose statistic exceeds `value`, or their score `score`."""

    kernel: Kernel
    method: str
    value: float
    score: float

    @classmethod
    def at(cls, kernel: Kernel, method: str, value: float, n: int, q: int) -> Self:
        score = plan((kernel,), q, uncentred=True).uncentred_of(value, n).item()
        return cls(kernel, method, value, score)

    def __call__(self, x: Floats, rng: np.random.Generator) -> Booleans:
        return batch_statistics(x, (self.kernel,), uncentred=True)[:, 0] > self.score


class KernelTest(Test):
    def __init__(
        self, kernel: Kernel, method: str = "auto", *, null: NullHypothesis = UNIFORM
    ) -> None:
        choice("method", method, METHODS)
        kernel = even_part(as_kernel(kernel)) if null.axial else as_kernel(kernel)
        self.kernel, self.method, self.null = kernel, method, null
        self.name, self.kernels = repr(kernel), (kernel,)

    def check_shape(self, n: int, q: int) -> None:
        super().check_shape(n, q)
        if self.null.uniform or self.method in ("auto", "monte-carlo"):
            return
        if self.method == "finite-n" or not two_samples.has_few_harmonics(
            self.kernel, q
        ):
            raise ValueError(
                "Against other points, the only formula is the limit law of a kernel "
                f"with up to {two_samples.MAX_HARMONICS:,} harmonics, such as "
                '`truncation=6`. Use `method="auto"`.'
            )

    def run(self, points: Points, n_resamples: int, rng: Seed) -> Result:
        return run_together([self], points, n_resamples, rng)[0]

    def _by_limit(self, points: Points, y: Floats) -> Result | None:
        """The test against the points y by its limit law, if that is to be used."""
        x = points.x
        if not self._may_use_limit(len(x), len(y), points.q):
            return None
        series, enough = two_samples.difference_series(self.kernel, x, y)
        if self.method == "auto" and min(len(x), len(y)) < enough:
            return None
        observed = two_samples.polynomial_difference(self.kernel, x, y)
        law = AsymptoticDistribution("limit law of D", series, 0.0)
        return self._computed(
            points, observed, "asymptotic", law, m=len(y), _null_distribution=series
        )

    def _may_use_limit(self, n: int, m: int, q: int) -> bool:
        if self.method == "auto" and not self.null.two_samples:
            return two_samples.may_be_accurate(self.kernel, n, m, q)
        return self.method == "asymptotic"

    def _computed(
        self, points: Points, value: float, method: str, law: Distribution, **more: Any
    ) -> Result:
        pvalue = max(float(law.sf(value)), SMALLEST_PVALUE)
        more |= {"kernel": self.kernel, "at_floor": pvalue == SMALLEST_PVALUE}
        return self.result(points, value, pvalue, method, None, **more)

    def _ranked(
        self,
        points: Points,
        value: float,
        method: str,
        null: Floats,
        score: float,
        **more: Any,
    ) -> Result:
        pvalue = monte_carlo.monte_carlo_pvalues(null, np.array(score)).item()
        more |= {"kernel": self.kernel, "at_floor": pvalue == 1 / (null.size + 1)}
        return self.result(points, value, pvalue, method, null.size, **more)

    def calibrate(
        self, n: int, q: int, level: float, n_resamples: int, rng: Seed
    ) -> Threshold:
        method, law = choose(self.method, self.kernel, n, q)
        if law:
            return Threshold.at(self.kernel, method, float(law.isf(level)), n, q)
        rank = monte_carlo.rejecting_ranks(level, n_resamples)
        null = monte_carlo.simulate(self.kernels, n, q, n_resamples, rng)
        score = np.sort(null[:, 0])[-rank]
        if score == 0:
            monte_carlo.warn_unresolved(self.kernel)
        value = plan(self.kernels, q, uncentred=True).statistics(score, n).item()
        return Threshold(self.kernel, method, value, score)

    def work(self, n: int, q: int, n_resamples: int) -> float:
        if not self.null.uniform:
            m = self.random_count(n, q, n_resamples)
            count = 0 if self._may_use_limit(n, m, q) else n_resamples
            return permutation_work(self.kernels, n, m, q, count)
        if choose(self.method, self.kernel, n, q)[1] is None:
            return n_resamples * monte_carlo.simulation_work(self.kernels, n, q)
        return plan(self.kernels, q).cost(n, q + 1)


def run_together(
    tests: list[KernelTest], points: Points, n_resamples: int, rng: Seed
) -> list[Result]:
    """Tests of one null on the same points, with one pass and one simulation."""
    run = _against_uniform if tests[0].null.uniform else _against_points
    results = run(tests, points, n_resamples, rng)
    return [results[test] for test in tests]


def _against_uniform(
    tests: list[KernelTest], points: Points, n_resamples: int, rng: Seed
) -> dict[KernelTest, Result]:
    n, q, x = points.n, points.q, points.x[None]
    chosen = {test: choose(test.method, test.kernel, n, q) for test in tests}
    values = plan(tuple(test.kernel for test in tests), q)(x)[0].tolist()
    results, simulated = {}, {}
    for test, value in zip(tests, values, strict=True):
        if not math.isfinite(value):
            raise ValueError(
                f"The statistic of {test.name} is {value}. If the kernel is infinite "
                "at 0 or π, set its infinite_at_0 or infinite_at_pi."
            )
        method, law = chosen[test]
        if law:
            results[test] = test._computed(points, value, method, law)
        else:
            simulated[test] = value
    if simulated:
        kernels = tuple(test.kernel for test in simulated)
        scores = plan(kernels, q, uncentred=True)(x)[0]
        nulls = np.sort(monte_carlo.simulate(kernels, n, q, n_resamples, rng).T)
        for test, score, null in zip(simulated, scores, nulls, strict=True):
            if score == 0 and null[0] == 0:
                monte_carlo.warn_unresolved(test.kernel)
            value = simulated[test]
            results[test] = test._ranked(points, value, "monte-carlo", null, score)
    return results


def _against_points(
    tests: list[KernelTest], points: Points, n_resamples: int, rng: Seed
) -> dict[KernelTest, Result]:
    seed, results = entropy(rng), {}
    y = tests[0].comparison_points(points, n_resamples, seed)
    for test in tests:
        if result := test._by_limit(points, y):
            results[test] = result
    if rest := [test for test in tests if test not in results]:
        pool = Pool(tuple(test.kernel for test in rest), points.x, y)
        nulls = np.sort(pool.permuted(n_resamples, seed).T)
        for i, test in enumerate(rest):
            value, null = float(pool.observed[i]), nulls[i]
            least = value - pool.rounding[i]
            results[test] = test._ranked(
                points,
                value,
                "permutation",
                null,
                least,
                m=len(y),
                _null_distribution=null,
            )
    return results


def uniformity_test(
    x: ArrayLike,
    kernel: Kernel = Stereographic(),
    *,
    axial: bool = False,
    exposure: AnyExposure = None,
    method: str = "auto",
    n_resamples: int = RESAMPLES,
    ties: str = "auto",
    rng: Seed = None,
) -> Result:
    """Test H₀: the points are independent and uniform on the sphere.

    Parameters
    ----------
    x : array_like, shape (n, q + 1)
        Unit vectors, one a row. Lengths within 0.01 of 1 are normalised.
    kernel : Kernel
    axial : bool
        The points are axes: x and -x are the same, and no row's sign matters. The
        stereographic test becomes T_n(1), and another kernel its even part.
    exposure : optional
        H₀ becomes a uniform sky as seen through this: one of `stereolib.exposure`, a
        function from unit vectors (m, q + 1) to m values ≥ 0, or an array of random
        points that trace it. The statistic is then that of `two_sample_test`, against
        random points. A function is also a density to test goodness of fit against.
        If its parameters were fitted to x, expect the test to be conservative. With
        `axial`, an axis has the sum of the exposures at its two ends.
    method : {"auto", "finite-n", "asymptotic", "monte-carlo"}
        "auto" takes the quickest one that is accurate for this kernel, n and q. Under
        an exposure, "monte-carlo" permutes and "asymptotic" needs a polynomial kernel.
    n_resamples : int
        B, the number of simulated samples. Then p = (count + 1)/(B + 1).
    ties : {"auto", "drop", "raise"}
        What to do with repeated points, where a kernel such as the untruncated
        stereographic one is infinite. "auto" keeps one of each and warns, if at most
        one row or 5% of the rows repeat, and raises otherwise. Bounded kernels keep
        every row.
    rng : seed or numpy.random.Generator, optional

    Examples
    --------
    Points in nearly antipodal pairs look uniform, except to a = 1:

    >>> import stereolib as sl
    >>> x = sl.sample.uad(200, q=2, theta=0.05, rng=1)
    >>> sl.uniformity_test(x).pvalue > 0.05
    True
    >>> result = sl.uniformity_test(x, sl.Stereographic(a=1))
    >>> result.pvalue < 0.01, result.method
    (True, 'finite-n')

    A uniform sky of which only the north was seen:

    >>> north = sl.exposure.band(0, 90)
    >>> x = north.sample(200, rng=1)
    >>> sl.uniformity_test(x).pvalue < 0.001
    True
    >>> sl.uniformity_test(x, exposure=north, rng=2).pvalue > 0.05
    True
    """
    test = KernelTest(kernel, method, null=NullHypothesis.of(axial, exposure))
    return test(x, n_resamples, ties, rng)
