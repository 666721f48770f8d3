"""The projected tests of García-Portugués, Navarro-Esteban and Cuesta-Albertos (2023).

Each is n times the squared error of the fraction of points in a cap, averaged over the
cap's centre γ, and over its height by a symmetric measure W. Multiplied out, that makes
ψ a constant plus the mean W-measure of the heights below both γ·x and γ·y.

In the plane of x and y, γ has a uniform direction and a length R, with
P(R > r) = (1 - r²)^((q - 1)/2). So the smaller height is R cos β, with β uniform from
θ/2 to π + θ/2. Only those limits depend on θ, which leaves

    ψ′(θ) = -E W[-Rc, Rc] / 2π,    where c = cos(θ/2).
"""

from __future__ import annotations

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import Annotated, ClassVar

import numpy as np
from scipy import special

from .._support.arguments import real
from .._support.types import Floats, Integers
from . import gegenbauer
from .base import LogWeights, cache_built_in, signed_log
from .classical import Classical
from .pieces import Pieces, approximate


class Projected(Classical):
    """A projected kernel, given by its measure W."""

    at_zero: ClassVar[float]  # ψ(0), as published

    @abstractmethod
    def covered(self, theta: Floats, q: int) -> Floats:
        """Give E W[-Rc, Rc], which is -2π times the derivative of ψ.

        Parameters
        ----------
        theta : ndarray
            Angles in radians, in one dimension.
        q : int
            The dimension of the sphere.

        Returns
        -------
        ndarray
            The mean W-measure of the heights that are covered, at each angle.

        Examples
        --------
        >>> ProjectedCvM().covered(np.array([0.0]), 2).round(4)
        array([0.7854])
        """

    def caps(self, q: int, degree: int) -> tuple[Floats, Floats]:
        """Give W as masses on the radii of caps.

        W is symmetric, so radii up to π/2 suffice. By default it is the distribution
        of the angle between uniform points.

        Parameters
        ----------
        q : int
            The dimension of the sphere.
        degree : int
            The highest degree of polynomial that the masses must integrate.

        Returns
        -------
        radii : ndarray
            In radians.
        mass : ndarray
            At each radius.

        Examples
        --------
        >>> ProjectedRothman(1 / 2).caps(2, 8)
        (array([1.5707...]), array([1.]))
        """
        return gegenbauer.angle_nodes(np.linspace(0, np.pi / 2, degree // 4 + 1), q)

    def psi(self, theta: Floats, q: int) -> Floats:
        return self._pieces(q)(theta)

    def log_weights(self, k: Integers, q: int) -> LogWeights:
        logs = self._log_weights_to(gegenbauer.degree_bound(k), q)
        sign, log_mean = signed_log(np.array(self.pair_mean(q)))
        return np.where(k, 1.0, sign), np.where(k, logs[k - 1], log_mean)

    @cache_built_in
    def _pieces(self, q: int) -> Pieces:
        """ψ, as the integral of its derivative."""

        def slope(theta: Floats) -> Floats:
            return -self.covered(theta, q) / (2 * np.pi)

        return approximate(slope, repr(self), count=32).integral(self.at_zero)

    @cache_built_in
    def _log_weights_to(self, degree: int, q: int) -> Floats:
        """log w_k for k = 1, ..., degree: the mean over W of one cap's weights.

        For radius φ those are (sin^q φ P_{k-1}(cos φ) / (q B(1/2, q/2)))², where the
        polynomial is that of S^(q+2).
        """
        radii, mass = self.caps(q, degree)
        start = np.sqrt(mass) * np.sin(radii) ** q / (q * special.beta(0.5, q / 2))
        terms = gegenbauer.orthonormal(np.cos(radii), q + 2, degree - 1, start)
        squares = np.array([np.sum(term**2) for term in terms])
        # What is left of a zero, as at Ajne's even degrees, is rounding.
        logs = signed_log(np.where(squares > 1e-24 * squares.max(), squares, 0))[1]
        return logs - gegenbauer.log_dimension(np.arange(degree), q + 2)


def _cap_area(haversine: Floats, q: int) -> Floats:
    """A cap's area as a fraction of the sphere's, from sin² of half its radius."""
    return special.betainc(q / 2, q / 2, haversine)


def _cap_areas(theta: Floats, q: int) -> tuple[Floats, Floats]:
    """The `_cap_area` above height Rc at quadrature nodes for R, and their weights."""
    haversine = np.sin(theta / 4)[:, None] ** 2  # (1 - c)/2
    if q == 1:
        return _cap_area(haversine, q), np.ones(1)
    # The tanh-sinh rule in v = P(R > r), which is uniform: it copes with both ends.
    t = np.arange(-38, 39) / 12
    log_v = special.log_expit(np.pi * np.sinh(t))
    weights = np.cosh(t) / np.cosh(np.pi / 2 * np.sinh(t)) ** 2
    r = np.sqrt(-np.expm1(2 * log_v / (q - 1)))
    one_less_r = np.exp(2 * log_v / (q - 1)) / (1 + r)
    return _cap_area(one_less_r / 2 + r * haversine, q), weights / weights.sum()


@dataclass(frozen=True, eq=False, repr=False)
class ProjectedCvM(Projected):
    """The kernel of the projected Cramér-von Mises test.

    For a direction γ, let F_n be the empirical distribution function of the
    projections γ·x, and F that under H₀, uniformity. The statistic is the mean over all
    γ of n ∫ (F_n - F)² dF. The test is omnibus: consistent against every other
    distribution. It is Watson's test on the circle, and Bakshaev's on S².

    See Also
    --------
    ProjectedAD : More weight on the tails of the projections.
    Riesz : Bakshaev's test in any dimension.

    References
    ----------
    García-Portugués, E., Navarro-Esteban, P. and Cuesta-Albertos, J. A. (2023). On a
    projection-based class of uniformity tests on the hypersphere. Bernoulli, 29,
    181-204.

    Examples
    --------
    >>> import stereolib as sl
    >>> x = sl.sample.von_mises_fisher(200, q=2, kappa=1, rng=1)
    >>> sl.uniformity_test(x, sl.ProjectedCvM()).pvalue < 0.001
    True
    """

    at_zero = 1 / 2

    def pair_mean(self, q: int) -> float:
        return 1 / 3

    def covered(self, theta: Floats, q: int) -> Floats:
        areas, weights = _cap_areas(theta, q)
        return np.sum((1 - 2 * areas) * weights, axis=1)


@dataclass(frozen=True, eq=False, repr=False)
class ProjectedAD(Projected):
    """The kernel of the projected Anderson-Darling test.

    For a direction γ, let F_n be the empirical distribution function of the
    projections γ·x, and F that under H₀, uniformity. The statistic is the mean over all
    γ of n ∫ (F_n - F)² / (F (1 - F)) dF, which gives small caps more weight. The test
    is omnibus: consistent against every other distribution.

    See Also
    --------
    ProjectedCvM : The same, unweighted.

    References
    ----------
    García-Portugués, E., Navarro-Esteban, P. and Cuesta-Albertos, J. A. (2023). On a
    projection-based class of uniformity tests on the hypersphere. Bernoulli, 29,
    181-204.

    Examples
    --------
    >>> import stereolib as sl
    >>> x = sl.sample.von_mises_fisher(200, q=2, kappa=1, rng=1)
    >>> sl.uniformity_test(x, sl.ProjectedAD()).pvalue < 0.001
    True
    """

    at_zero = 0.0

    def pair_mean(self, q: int) -> float:
        return -1.0

    def covered(self, theta: Floats, q: int) -> Floats:
        areas, weights = _cap_areas(theta, q)
        return np.sum(-2 * special.logit(areas) * weights, axis=1)

    def caps(self, q: int, degree: int) -> tuple[Floats, Floats]:
        radii, mass = super().caps(q, degree)
        area = _cap_area(np.sin(radii / 2) ** 2, q)
        return radii, mass / np.maximum(area * (1 - area), 1e-250)


@dataclass(frozen=True, eq=False, repr=False)
class ProjectedRothman(Projected):
    """The kernel of the projected Rothman test.

    The statistic is n times the mean, over all caps that cover a fraction t of the
    sphere, of (the fraction of points in the cap - t)². H₀ is uniformity. The test is
    consistent against the distributions that give some such cap a probability other
    than t.

    Parameters
    ----------
    t : float, default 1/3
        From 0.0001 to 0.9999. The same test results from 1 - t.

    See Also
    --------
    Ajne : The case t = 1/2.
    ProjectedCvM : The mean over all t.

    References
    ----------
    García-Portugués, E., Navarro-Esteban, P. and Cuesta-Albertos, J. A. (2023). On a
    projection-based class of uniformity tests on the hypersphere. Bernoulli, 29,
    181-204.

    Examples
    --------
    >>> import stereolib as sl
    >>> x = sl.sample.von_mises_fisher(200, q=2, kappa=1, rng=1)
    >>> sl.uniformity_test(x, sl.ProjectedRothman(t=0.25)).pvalue < 0.001
    True
    """

    t: Annotated[float, "from 0.0001 to 0.9999"] = 1 / 3
    at_zero = 1 / 2

    def __post_init__(self) -> None:
        object.__setattr__(self, "t", real("t", self.t, 1e-4, 1 - 1e-4))

    def pair_mean(self, q: int) -> float:
        return 1 / 2 - self.t * (1 - self.t)

    def _radius(self, q: int) -> float:
        haversine = special.betaincinv(q / 2, q / 2, min(self.t, 1 - self.t))
        return 2 * math.asin(math.sqrt(haversine))

    def covered(self, theta: Floats, q: int) -> Floats:
        # P(R > cos(radius)/c), and c² - cos²(radius) is a product of two sines.
        radius, half = self._radius(q), theta / 2
        rest = np.sin(radius + half) * np.sin(radius - half) / np.cos(half) ** 2
        return np.where(half < radius, np.abs(rest) ** ((q - 1) / 2), 0.0)

    def caps(self, q: int, degree: int) -> tuple[Floats, Floats]:
        return np.array([self._radius(q)]), np.ones(1)
