"""The projected tests of García-Portugués, Navarro-Esteban and Cuesta-Albertos (2023).

Each is n times the squared error of the share of points in a cap, averaged over the
cap's centre γ, and over its height by a symmetric measure W. Multiplied out, that makes
ψ a constant plus the mean W-measure of the heights below both γ·x and γ·y.

In the plane of x and y, γ has a uniform direction and a length R, with
P(R > r) = (1 - r²)^((q - 1)/2). So the smaller height is R cos β, with β uniform from
θ/2 to π + θ/2. Only those limits depend on θ, which leaves

    ψ′(θ) = -E W[-Rc, Rc] / 2π,    where c = cos(θ/2).
"""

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
    at_zero: ClassVar[float]  # ψ(0), as published

    @abstractmethod
    def covered(self, theta: Floats, q: int) -> Floats:
        """E W[-Rc, Rc]."""

    @abstractmethod
    def caps(self, q: int, degree: int) -> tuple[Floats, Floats]:
        """W as masses on the radii of caps, fine enough to integrate to this degree."""

    def psi(self, theta: Floats, q: int) -> Floats:
        return _function(self, q)(theta)

    def log_weights(self, k: Integers, q: int) -> LogWeights:
        logs = _log_weights(self, q, gegenbauer.degree_bound(k))
        sign, log_mean = signed_log(np.array(self.pair_mean(q)))
        return np.where(k, 1.0, sign), np.where(k, logs[k - 1], log_mean)


@cache_built_in
def _function(kernel: Projected, q: int) -> Pieces:
    def slope(theta: Floats) -> Floats:
        return -kernel.covered(theta, q) / (2 * np.pi)

    return approximate(slope, repr(kernel), even=32).integral(kernel.at_zero)


@cache_built_in
def _log_weights(kernel: Projected, q: int, degree: int) -> Floats:
    """log w_k for k = 1, ..., degree: the mean over W of one cap's weights.

    For radius φ those are (sin^q φ P_{k-1}(cos φ) / (q B(1/2, q/2)))², where the
    polynomial is that of S^(q+2).
    """
    radii, mass = kernel.caps(q, degree)
    start = np.sqrt(mass) * np.sin(radii) ** q / (q * special.beta(0.5, q / 2))
    terms = gegenbauer.orthonormal(np.cos(radii), q + 2, degree - 1, start)
    squares = np.array([np.sum(term**2) for term in terms])
    # What is left of a zero, as at Ajne's even degrees, is rounding.
    logs = signed_log(np.where(squares > 1e-24 * squares.max(), squares, 0))[1]
    return logs - gegenbauer.log_dimension(np.arange(degree), q + 2)


def _share(haversine: Floats, q: int) -> Floats:
    """The share of the sphere in a cap, from sin² of half its radius."""
    return special.betainc(q / 2, q / 2, haversine)


def _shares_beyond(theta: Floats, q: int) -> tuple[Floats, Floats]:
    """The share of the sphere above height Rc, at nodes for R, and their weights."""
    haversine = np.sin(theta / 4)[:, None] ** 2  # (1 - c)/2
    if q == 1:
        return _share(haversine, q), np.ones(1)
    # The tanh-sinh rule in v = P(R > r), which is uniform: it copes with both ends.
    t = np.arange(-38, 39) / 12
    log_v = special.log_expit(np.pi * np.sinh(t))
    weights = np.cosh(t) / np.cosh(np.pi / 2 * np.sinh(t)) ** 2
    r = np.sqrt(-np.expm1(2 * log_v / (q - 1)))
    one_less_r = np.exp(2 * log_v / (q - 1)) / (1 + r)
    return _share(one_less_r / 2 + r * haversine, q), weights / weights.sum()


def _every_cap(q: int, degree: int) -> tuple[Floats, Floats]:
    """The radii up to π/2, with the law of an angle: W is symmetric."""
    return gegenbauer.angle_nodes(np.linspace(0, np.pi / 2, degree // 4 + 1), q)


@dataclass(frozen=True, eq=False, repr=False)
class ProjectedCvM(Projected):
    """The projected Cramér-von Mises test. On S² it is Bakshaev's, over 8.

    >>> ProjectedCvM().weights([1, 2], q=2) * 210
    array([7., 1.])
    """

    at_zero = 1 / 2

    def pair_mean(self, q: int) -> float:
        return 1 / 3

    def covered(self, theta: Floats, q: int) -> Floats:
        shares, weights = _shares_beyond(theta, q)
        return np.sum((1 - 2 * shares) * weights, axis=1)

    def caps(self, q: int, degree: int) -> tuple[Floats, Floats]:
        return _every_cap(q, degree)


@dataclass(frozen=True, eq=False, repr=False)
class ProjectedAD(Projected):
    """The projected Anderson-Darling test, which gives small caps more weight.

    >>> ProjectedAD().weights([1, 2], q=2) * 30
    array([5., 1.])
    """

    at_zero = 0.0

    def pair_mean(self, q: int) -> float:
        return -1.0

    def covered(self, theta: Floats, q: int) -> Floats:
        shares, weights = _shares_beyond(theta, q)
        return np.sum(-2 * special.logit(shares) * weights, axis=1)

    def caps(self, q: int, degree: int) -> tuple[Floats, Floats]:
        radii, mass = _every_cap(q, degree)
        share = _share(np.sin(radii / 2) ** 2, q)
        return radii, mass / np.maximum(share * (1 - share), 1e-250)


@dataclass(frozen=True, eq=False, repr=False)
class ProjectedRothman(Projected):
    """The projected Rothman test, of the caps that hold a share t of the sphere.

    t = 1/2 is Ajne's test.

    >>> ProjectedRothman(1 / 2).weights([1, 2], q=2).round(9)
    array([0.0625, 0.    ])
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
