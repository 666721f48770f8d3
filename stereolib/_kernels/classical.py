"""The classical tests of Ajne and Giné, and Riesz's family."""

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
    """A kernel with a kink, whose statistic is published with the pairs i = j in it.

    The kink makes its series converge slowly, so the limit law needs its variance.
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


def _only(degrees: np.ndarray, logs: Floats) -> LogWeights:
    """Positive weights at these degrees, and 0 at the others."""
    return np.where(degrees, 1.0, 0.0), np.where(degrees, logs, -np.inf)


@dataclass(frozen=True, eq=False, repr=False)
class Ajne(Classical):
    """Ajne's test (1968): ψ(θ) = 1/4 - θ/2π. It counts the points in hemispheres.

    Its even weights are 0, so it is blind to an axis or a belt.

    >>> Ajne().weights([1, 2, 3], q=1) * np.pi**2
    array([1.        , 0.        , 0.11111111])
    """

    def psi(self, theta: Floats, q: int) -> Floats:
        return 1 / 4 - theta / (2 * np.pi)

    def log_weights(self, k: Integers, q: int) -> LogWeights:
        root = log_beta(np.maximum(k, 1) / 2, (q + 1) / 2) - math.log(2 * math.pi)
        return _only(k % 2 == 1, 2 * root)


def _gine_factor(q: int) -> float:
    """1 / (2 E sin θ)."""
    return q / (4 * special.poch(q / 2, 0.5) ** 2)


@dataclass(frozen=True, eq=False, repr=False)
class GineG(Classical):
    """Giné's test G (1975): ψ(θ) = (1 - sin θ / E sin θ)/2.

    Its odd weights are 0: it is the classical test for axes.

    >>> GineG().weights([1, 2], q=2)
    array([0.    , 0.0625])
    """

    def psi(self, theta: Floats, q: int) -> Floats:
        return 1 / 2 - _gine_factor(q) * np.sin(theta)

    def log_weights(self, k: Integers, q: int) -> LogWeights:
        less = np.maximum(k - 1, 1)
        factor = _gine_factor(q) * less / (2 * math.pi * (k + q))
        logs = np.log(factor) + 2 * log_beta(less / 2, (q + 1) / 2)
        return _only((k % 2 == 0) & (k > 0), logs)


@dataclass(frozen=True, eq=False, repr=False)
class GineF(Classical):
    """Giné's test F (1975), which is 4 `Ajne` + `GineG` and sees every departure.

    >>> GineF().weights([1, 2], q=2)
    array([0.25  , 0.0625])
    """

    def psi(self, theta: Floats, q: int) -> Floats:
        return 4 * Ajne().psi(theta, q) + GineG().psi(theta, q)

    def log_weights(self, k: Integers, q: int) -> LogWeights:
        odd, even = Ajne().log_weights(k, q)[1], GineG().log_weights(k, q)[1]
        return _only(k > 0, np.maximum(math.log(4) + odd, even))


@dataclass(frozen=True, eq=False, repr=False)
class Riesz(Classical):
    """ψ = -r^s, where r = 2 sin(θ/2) is the chord, for 0 ≤ s ≤ 2.

    s = 1 is Bakshaev's test (2010), and s = 2 is Rayleigh's over (q + 1)/2. At s = 0,
    ψ = -log r. That is Pycke's test (2007) up to a factor; it is infinite at repeated
    points, and its statistic is centred.

    >>> Riesz(0).weights([1, 2, 3], q=2) * 24
    array([6., 2., 1.])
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
        # r²/4 has the law Beta(q/2, q/2).
        if self.s == 0:
            return (special.digamma(q) - special.digamma(q / 2)) / 2 - math.log(2)
        half = self.s / 2
        return -(2**self.s) * special.poch(q / 2, half) / special.poch(q, half)
