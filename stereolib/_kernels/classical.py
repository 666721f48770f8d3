"""The classical tests of Ajne and Giné, and Riesz's family."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import Annotated

import numpy as np
from scipy import special

from .._support.arguments import real
from .._support.types import Floats, Integers
from .base import Kernel, LogWeights, cache_built_in, signed_log
from .gegenbauer import angle_nodes, log_beta
from .pieces import approximate


class Classical(Kernel):
    """A kernel with a kink, published as a V-statistic: with the pairs i = j in it.

    The kink makes its series converge slowly, so the asymptotic null distribution
    needs its variance.
    """

    def null_mean(self, q: int) -> float:
        if self.infinite_at_0:
            return 0.0
        return float(self.psi(np.zeros(1), q)[0]) - self.pair_mean(q)

    def pair_variance(self, q: int) -> float:
        return variance(self, q)


@cache_built_in
def variance(kernel: Kernel, q: int) -> float:
    """Var ψ under uniformity, by quadrature."""
    pieces = approximate(partial(kernel, q=q), repr(kernel))
    theta, mass = angle_nodes(pieces.edges, q)
    return float(np.sum(mass * (pieces(theta) - kernel.pair_mean(q)) ** 2))


def _positive_at(degrees: np.ndarray, logs: Floats) -> LogWeights:
    """Positive weights at these degrees, and 0 at the others."""
    return np.where(degrees, 1.0, 0.0), np.where(degrees, logs, -np.inf)


@dataclass(frozen=True, eq=False, repr=False)
class Ajne(Classical):
    """The kernel of Ajne's test, ψ(θ) = 1/4 - θ/2π.

    The statistic, (1/n) Σ_{i,j} ψ(θ_ij), compares the number of points in every
    hemisphere with n/2. H₀ is uniformity. The even weights are 0, so the test is
    consistent against the distributions that are not antipodally symmetric, and not
    against a bipolar or girdle one.

    See Also
    --------
    GineG : Its complement, with only even weights.
    GineF : The omnibus sum of the two.

    References
    ----------
    Ajne, B. (1968). A simple test for uniformity of a circular distribution.
    Biometrika, 55, 343-354.

    Prentice, M. J. (1978). On invariant tests of uniformity for directions and
    orientations. The Annals of Statistics, 6, 169-176.

    Examples
    --------
    >>> import stereolib as sl
    >>> x = sl.sample.von_mises_fisher(200, q=2, kappa=1, rng=1)
    >>> sl.uniformity_test(x, sl.Ajne()).pvalue < 0.001
    True
    """

    def psi(self, theta: Floats, q: int) -> Floats:
        return 1 / 4 - theta / (2 * np.pi)

    def log_weights(self, k: Integers, q: int) -> LogWeights:
        root = log_beta(np.maximum(k, 1) / 2, (q + 1) / 2) - math.log(2 * math.pi)
        return _positive_at(k % 2 == 1, 2 * root)


def _gine_factor(q: int) -> float:
    """1 / (2 E sin θ)."""
    return q / (4 * special.poch(q / 2, 0.5) ** 2)


@dataclass(frozen=True, eq=False, repr=False)
class GineG(Classical):
    """The kernel of Giné's test G, ψ(θ) = (1 - sin θ / E sin θ)/2.

    The statistic is (1/n) Σ_{i,j} ψ(θ_ij), and H₀ is uniformity. The odd weights are 0,
    which makes it the classical test for axes: it is consistent against every other
    antipodally symmetric distribution, and not against one with only odd harmonics.

    See Also
    --------
    Ajne : Its complement, with only odd weights.
    GineF : The omnibus sum of the two.

    References
    ----------
    Giné, E. (1975). Invariant tests for uniformity on compact Riemannian manifolds
    based on Sobolev norms. The Annals of Statistics, 3, 1243-1266.

    Prentice, M. J. (1978). On invariant tests of uniformity for directions and
    orientations. The Annals of Statistics, 6, 169-176.

    Examples
    --------
    >>> import stereolib as sl
    >>> girdle = sl.sample.watson(200, q=2, kappa=-3, rng=1)
    >>> sl.uniformity_test(girdle, sl.GineG()).pvalue < 0.001
    True
    """

    def psi(self, theta: Floats, q: int) -> Floats:
        return 1 / 2 - _gine_factor(q) * np.sin(theta)

    def log_weights(self, k: Integers, q: int) -> LogWeights:
        less = np.maximum(k - 1, 1)
        factor = _gine_factor(q) * less / (2 * math.pi * (k + q))
        logs = np.log(factor) + 2 * log_beta(less / 2, (q + 1) / 2)
        return _positive_at((k % 2 == 0) & (k > 0), logs)


@dataclass(frozen=True, eq=False, repr=False)
class GineF(Classical):
    """The kernel of Giné's test F, which is 4 times `Ajne` plus `GineG`.

    H₀ is uniformity, and the test is omnibus: consistent against every other
    distribution. The statistic is (1/n) Σ_{i,j} ψ(θ_ij).

    See Also
    --------
    Ajne : Its odd part.
    GineG : Its even part.

    References
    ----------
    Giné, E. (1975). Invariant tests for uniformity on compact Riemannian manifolds
    based on Sobolev norms. The Annals of Statistics, 3, 1243-1266.

    Prentice, M. J. (1978). On invariant tests of uniformity for directions and
    orientations. The Annals of Statistics, 6, 169-176.

    Examples
    --------
    >>> import stereolib as sl
    >>> girdle = sl.sample.watson(200, q=2, kappa=-3, rng=1)
    >>> sl.uniformity_test(girdle, sl.GineF()).pvalue < 0.001
    True
    """

    def psi(self, theta: Floats, q: int) -> Floats:
        return 4 * Ajne().psi(theta, q) + GineG().psi(theta, q)

    def log_weights(self, k: Integers, q: int) -> LogWeights:
        odd, even = Ajne().log_weights(k, q)[1], GineG().log_weights(k, q)[1]
        return _positive_at(k > 0, np.maximum(math.log(4) + odd, even))


@dataclass(frozen=True, eq=False, repr=False)
class Riesz(Classical):
    """The Riesz kernel, ψ(θ) = -r^s, where r = 2 sin(θ/2) is the chord.

    H₀ is uniformity. For s < 2 the test is omnibus: consistent against every other
    distribution. The statistic is n E r^s - (1/n) Σ_{i,j} r_ij^s.

    Parameters
    ----------
    s : float, default 1
        From 0 to 2. At 1 this is Bakshaev's test, and at 2 Rayleigh's. At 0,
        ψ = -log r, which gives Pycke's test. That kernel is infinite at repeated
        points, so its statistic leaves out i = j, and is centred.

    See Also
    --------
    ProjectedCvM : On S², the same test as s = 1.

    References
    ----------
    Bakshaev, A. (2010). N-distance tests of uniformity on the hypersphere. Nonlinear
    Analysis: Modelling and Control, 15, 15-28.

    Pycke, J.-R. (2007). A decomposition for invariant tests of uniformity on the
    sphere. Proceedings of the American Mathematical Society, 135, 2983-2993.

    Examples
    --------
    >>> import stereolib as sl
    >>> x = sl.sample.von_mises_fisher(200, q=2, kappa=1, rng=1)
    >>> sl.uniformity_test(x, sl.Riesz(s=1)).pvalue < 0.001
    True
    """

    s: Annotated[float, "from 0 to 2"] = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "s", real("s", self.s, 0, 2) + 0.0)

    def psi(self, theta: Floats, q: int) -> Floats:
        chord = 2 * np.sin(theta / 2)
        with np.errstate(divide="ignore"):
            return -(chord**self.s) if self.s else -np.log(chord)

    def log_weights(self, k: Integers, q: int) -> LogWeights:
        half, mean = self.s / 2, self.pair_mean(q)
        first = -mean * half / (q + half) if self.s else 1 / (2 * q)
        if self.s == 2:
            return signed_log(np.select([k == 0, k == 1], [mean, first]))
        # w_k is proportional to Γ(k - s/2) / Γ(k + q + s/2).
        fall = log_beta(np.maximum(k, 1) - half, q + self.s)
        logs = math.log(first) + fall - log_beta(1 - half, q + self.s)
        sign, log_mean = signed_log(np.array(mean))
        return np.where(k, 1.0, sign), np.where(k, logs, log_mean)

    @property
    def last_degree(self) -> int | None:
        return 1 if self.s == 2 else None

    @property
    def infinite_at_0(self) -> bool:
        return self.s == 0

    def pair_mean(self, q: int) -> float:
        # r²/4 has the distribution Beta(q/2, q/2).
        if self.s == 0:
            return (special.digamma(q) - special.digamma(q / 2)) / 2 - math.log(2)
        half = self.s / 2
        return -(2**self.s) * special.poch(q / 2, half) / special.poch(q, half)
