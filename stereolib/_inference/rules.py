"""Tests calibrated once for one n and q, to be run on many samples."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._kernels import Kernel, Stereographic
from .._points.checks import as_array
from .._support.arguments import integer, real
from .._support.types import Booleans, Seed
from .adaptive import AdaptiveTest
from .base import Decide, Test
from .cost import sample_cost
from .hypothesis import AnyExposure, NullHypothesis
from .kfold import Family, KFoldTest
from .long_runs import announce
from .monte_carlo import rejecting_ranks
from .uniformity import KernelTest, Threshold, exceeded


class Rule:
    """A test that is calibrated for samples of n points of S^q."""

    def __init__(
        self, test: Test, n: int, q: int, level: float, n_resamples: int, rng: Seed
    ) -> None:
        self.n, self.q = integer("n", n, 2), integer("q", q, 1)
        self.level = real("level", level, 0, 1, strict=True)
        n_resamples = integer("n_resamples", n_resamples, 1)
        test.check_shape(self.n, self.q)
        self._test, self._n_resamples = test, n_resamples
        self._decide: Decide
        if test.null.uniform:
            cost = partial(test.cost, self.n, self.q)
            if cost(1) < cost(2):  # or else it is calibrated by a formula, at once
                faster = [*test.faster(self.n, self.q), "a smaller `n`"]
                announce(cost, n_resamples, faster)
            self._decide = test.calibrate(self.n, self.q, self.level, n_resamples, rng)
        else:
            rejecting_ranks(self.level, n_resamples)
            self._decide = partial(test.one_by_one, self.level, n_resamples)

    def _cost(self) -> float:
        """Of deciding one sample. Against an exposure, that is a whole test."""
        if self._test.null.uniform:
            return self._test.decision_cost(self.n, self.q)
        return self._test.cost(self.n, self.q, self._n_resamples)

    def __repr__(self) -> str:
        return self._test.name

    def __call__(self, x: ArrayLike, rng: Seed = None) -> Booleans:
        """Test every sample of a batch.

        Parameters
        ----------
        x : array_like of shape (size, n, q + 1)
            Samples of unit vectors.
        rng : int or numpy.random.Generator, optional
            Seeds each sample's folds, or its random catalogue and permutations.

        Returns
        -------
        ndarray of bool
            Whether the test rejects each sample.

        Examples
        --------
        >>> import stereolib as sl
        >>> rule = sl.simulate.KernelRule(sl.Rayleigh(), n=100, q=2)
        >>> rule(sl.sample.von_mises_fisher(100, 2, kappa=2, size=3, rng=1))
        array([ True,  True,  True])
        """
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
    """The test of `uniformity_test` with one kernel, calibrated once for many samples.

    H₀ is that the points are independent and uniform, or follow the exposure. The rule
    rejects when the statistic T_n of equation (2) exceeds `critical_value`. The
    alternatives that it is consistent against are the kernel's.

    Parameters
    ----------
    kernel : Kernel
        The test, such as `Stereographic()`.
    n : int
        The number of points in each sample.
    q : int
        The dimension of the sphere.
    axial : bool, default False
        Whether x and -x are one observation.
    exposure : Exposure, callable or array_like, optional
        As in `uniformity_test`. Each sample then gets a permutation test of its own, so
        lower `n_resamples`, to 199 or so.
    level : float, default 0.05
        The significance level.
    method : {"auto", "finite-n", "asymptotic", "monte-carlo"}, default "auto"
        How the null distribution is found, as in `uniformity_test`.
    n_resamples : int, default 99999
        The number of Monte Carlo samples that calibrate the test, if it needs them.
    rng : int or numpy.random.Generator, optional
        Seeds those samples.

    See Also
    --------
    stereolib.uniformity_test : The same test, for one sample.
    rejection_rates : Run rules on many samples.

    References
    ----------
    Fernández-de-Marcos, A. and García-Portugués, E. (2024). A stereographic test of
    spherical uniformity. Statistics & Probability Letters, 215, 110218.

    Examples
    --------
    The power against a von Mises-Fisher distribution, by Monte Carlo:

    >>> import stereolib as sl
    >>> rule = sl.simulate.KernelRule(sl.Rayleigh(), n=368, q=2)
    >>> x = sl.sample.von_mises_fisher(368, 2, kappa=0.3, size=2000, rng=1)
    >>> print(rule(x).mean().round(1))
    0.8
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
        """The statistic above which the rule rejects. It can be set.

        Under an exposure there is none, and this raises AttributeError.

        Examples
        --------
        >>> import stereolib as sl
        >>> round(sl.simulate.KernelRule(sl.Rayleigh(), n=500, q=2).critical_value, 3)
        7.815
        """
        return self._threshold().value

    @critical_value.setter
    def critical_value(self, value: float) -> None:
        method = self._threshold().method
        self._decide = Threshold.at(self.kernel, method, value, self.n, self.q)

    def _threshold(self) -> Threshold:
        if not isinstance(self._decide, Threshold):
            raise AttributeError("Under an exposure there is no one critical value.")
        return self._decide


class AdaptiveRule(Rule):
    """The test of `adaptive_test`, calibrated once for many samples.

    H₀ is that the points are independent and uniform, or follow the exposure. The rule
    rejects when the smaller of the p-values of T_n(-1) and T_n(1) is below its Monte
    Carlo critical value. Those two cover the odd and the even degrees, so the test is
    omnibus.

    Parameters
    ----------
    n : int
        The number of points in each sample.
    q : int
        The dimension of the sphere.
    exposure : Exposure, callable or array_like, optional
        As in `uniformity_test`. Each sample then gets a permutation test of its own, so
        lower `n_resamples`, to 199 or so.
    level : float, default 0.05
        The significance level.
    n_resamples : int, default 99999
        The number of Monte Carlo samples that calibrate the test.
    rng : int or numpy.random.Generator, optional
        Seeds those samples.

    See Also
    --------
    stereolib.adaptive_test : The same test, for one sample.
    rejection_rates : Run rules on many samples.

    References
    ----------
    Fernández-de-Marcos, A. and García-Portugués, E. (2024). A stereographic test of
    spherical uniformity. Statistics & Probability Letters, 215, 110218. It defines
    T_n(a); the combination is this package's.

    Examples
    --------
    >>> import stereolib as sl
    >>> rule = sl.simulate.AdaptiveRule(n=50, q=2, n_resamples=999, rng=1)
    >>> rule(sl.sample.uad(50, 2, theta=0.01, size=3, rng=2))
    array([ True,  True,  True])
    """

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
    """The test of `kfold_test`, calibrated once for many samples.

    H₀ is that the points are independent and uniform. Every sample is split into folds
    afresh. Each fold chooses the kernel's parameter, the other folds are tested with
    it, and the rule rejects when the harmonic mean p-value of those tests, calibrated
    asymptotically, is at most `level`. It adapts to the alternatives of its family.

    Parameters
    ----------
    n : int
        The number of points in each sample.
    q : int
        The dimension of the sphere.
    family : callable, default Stereographic
        The class `Stereographic`, `Poisson` or `Softmax`, or with a `grid` any function
        from a number to a kernel.
    folds : int, default 10
        The number of folds, K.
    grid : array_like, optional
        The parameters to choose from. By default, those used for the paper's Table 1.
    level : float, default 0.05
        The significance level.
    n_resamples : int, default 99999
        The number of Monte Carlo samples that calibrate the test.
    rng : int or numpy.random.Generator, optional
        Seeds those samples.

    See Also
    --------
    stereolib.kfold_test : The same test, for one sample.
    rejection_rates : Run rules on many samples.

    References
    ----------
    Fernández-de-Marcos, A. and García-Portugués, E. (2023). On new omnibus tests of
    uniformity on the hypersphere. TEST, 32, 1508-1529.

    Examples
    --------
    >>> import stereolib as sl
    >>> rule = sl.simulate.KFoldRule(n=50, q=2, folds=5, n_resamples=999, rng=1)
    >>> rule(sl.sample.von_mises_fisher(50, 2, kappa=10, size=3, rng=2), rng=3)
    array([ True,  True,  True])
    """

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
        test = KFoldTest(family, folds, grid)
        super().__init__(test, n, q, level, n_resamples, rng)


def decision_cost(tests: Iterable[object], n: int, q: int) -> float:
    """Of one sample, for all the rules. That of a user's own function is not known."""
    shared, alone = [], 0.0
    for rule in (test for test in tests if isinstance(test, Rule)):
        if isinstance(rule._decide, Threshold):
            shared.append(rule._decide.kernel)
        else:
            alone += rule._cost()
    return alone + (sample_cost(tuple(shared), n, q) if shared else 0)


def decide_together(tests: dict[str, object], x: np.ndarray) -> dict[str, Booleans]:
    """The decisions of those tests that can share one pass over the pairs."""
    thresholds = {}
    for name, test in tests.items():
        if isinstance(test, Rule) and isinstance(test._decide, Threshold):
            x = test._checked(x)
            thresholds[name] = test._decide
    if not thresholds:
        return {}
    return dict(zip(thresholds, exceeded(list(thresholds.values()), x), strict=True))
