"""The Poisson kernel."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from .._support.arguments import real
from .._support.types import Floats, Integers
from .base import Kernel, LogWeights


@dataclass(frozen=True, eq=False)
class Poisson(Kernel):
    """ψ(θ) = ((1 - ρ) / √(1 - 2ρ cos θ + ρ²))^(q+1), for 0 < ρ < 1.

    The larger `rho`, the finer the structure that the test looks at.

    >>> Poisson(0.5).weights([0, 1, 2], q=2) * 24
    array([4., 2., 1.])
    """

    rho: Annotated[float, "between 0 and 1"] = 0.5

    def __post_init__(self) -> None:
        object.__setattr__(self, "rho", real("rho", self.rho, 0, 1, strict=True))

    def psi(self, theta: Floats, q: int) -> Floats:
        return (1 + 2 * gain(self.rho) * np.sin(theta / 2) ** 2) ** (-(q + 1) / 2)

    def log_weights(self, k: Integers, q: int) -> LogWeights:
        log_mean = q * math.log1p(-self.rho) - math.log1p(self.rho)
        return np.ones(k.shape), log_mean + k * math.log(self.rho)


def gain(rho: float) -> float:
    """The g for which ψ = (1 + g (1 - cos θ))^(-(q + 1)/2)."""
    return 2 * rho / (1 - rho) ** 2
