"""Tests calibrated once for one n and q, to be run on many samples."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._kernels import Kernel, Stereographic
from .._points.checks import as_array
from .._sums.statistic import batch_statistics
from .._support.arguments import integer, real
from .._support.types import Booleans, Seed
from .adaptive import AdaptiveTest
from .base import Decide, Test
from .hypothesis import AnyExposure, NullHypothesis
from .kfold import Family, KFoldTest
from .monte_carlo import rejecting_ranks
from .uniformity import KernelTest, Threshold


class Rule:
    """`rule(x, rng)` says which samples of a batch of shape (size, n, q + 1) reject."""

    def __init__(
        self, test: Test, n: int, q: int, level: float, n_resamples: int, rng: Seed
    ) -> None:
        self.n, self.q = integer("n", n, 2), integer("q", q, 1)
        self.level = real("level", level, 0, 1, strict=True)
        n_resamples = integer("n_resamples", n_resamples, 1)
        test.check_shape(self.n, self.q)
        self._name = test.name
        self._decide: Decide
        if test.null.uniform:
            self._decide = test.calibrate(self.n, self.q, self.level, n_resamples, rng)
        else:
            rejecting_ranks(self.level, n_resamples)
            self._decide = partial(test.one_by_one, self.level, n_resamples)

    def __repr__(self) -> str:
        return self._name

    def __call__(self, x: ArrayLike, rng: Seed = None) -> Booleans:
        return self._decide(self._checked(x), np.random.default_rng(rng))

    def _checked(self, x: ArrayLike) -> np.ndarray:
        x = as_array(x, batch=True)
        if x.shape[1:] != (self.n, self.q + 1):
            raise ValueError(
                f"This rule takes batches of shape (size, {self.n}, {self.q + 1}), not "
                f"{x.shape}. Build it with the sampler's n and q."
            )
        return x


class KernelRule(Rule):
    """`uniformity_test` as a rule: reject when the statistic exceeds `critical_value`.

    Under an exposure there is no one critical value. Each sample gets a test of its
    own, so lower `n_resamples`, to 199 or so.

    >>> import stereolib as sl
    >>> round(KernelRule(sl.Rayleigh(), n=500, q=2).critical_value, 3)
    7.815
    """

    def __init__(
        self,
        kernel: Kernel,
        n: int,
        q: int,
        *,
        axial: bool = False,
        exposure: AnyExposure = None,
        level: float = 0.05,
        method: str = "auto",
        n_resamples: int = 99_999,
        rng: Seed = None,
    ) -> None:
        test = KernelTest(kernel, method, null=NullHypothesis.of(axial, exposure))
        super().__init__(test, n, q, level, n_resamples, rng)
        self.kernel, self.method = test.kernel, getattr(self._decide, "method", method)

    @property
    def critical_value(self) -> float:
        if not isinstance(self._decide, Threshold):
            raise AttributeError("Under an exposure there is no one critical value.")
        return self._decide.value

    @critical_value.setter
    def critical_value(self, value: float) -> None:
        self._decide = Threshold.at(self.kernel, self.method, value, self.n, self.q)


class AdaptiveRule(Rule):
    """`adaptive_test` as a rule. `KernelRule` says what an exposure costs."""

    def __init__(
        self,
        n: int,
        q: int,
        *,
        exposure: AnyExposure = None,
        level: float = 0.05,
        n_resamples: int = 99_999,
        rng: Seed = None,
    ) -> None:
        test = AdaptiveTest(null=NullHypothesis.of(exposure=exposure))
        super().__init__(test, n, q, level, n_resamples, rng)


class KFoldRule(Rule):
    """`kfold_test` as a rule, with a fresh random split for every sample."""

    def __init__(
        self,
        n: int,
        q: int,
        family: Family = Stereographic,
        *,
        folds: int = 10,
        grid: ArrayLike | None = None,
        level: float = 0.05,
        n_resamples: int = 99_999,
        rng: Seed = None,
    ) -> None:
        super().__init__(KFoldTest(family, folds, grid), n, q, level, n_resamples, rng)


def decide_together(tests: dict[str, object], x: np.ndarray) -> dict[str, Booleans]:
    """The decisions of those tests that can share one pass over the pairs."""
    thresholds = {}
    for name, test in tests.items():
        if isinstance(test, Rule) and isinstance(test._decide, Threshold):
            x = test._checked(x)
            thresholds[name] = test._decide
    if not thresholds:
        return {}
    kernels = tuple(each.kernel for each in thresholds.values())
    scores = batch_statistics(x, kernels, uncentred=True)
    rejects = scores > [each.score for each in thresholds.values()]
    return dict(zip(thresholds, rejects.T, strict=True))
