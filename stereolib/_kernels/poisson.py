"""The Poisson kernel."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from .._support.arguments import real
from .._support.types import Floats, Integers
from .base import Kernel, LogWeights


@dataclass(frozen=True, eq=False)
class Poisson(Kernel):
    """The Poisson kernel, ψ(θ) = ((1 - ρ) / √(1 - 2ρ cos θ + ρ²))^(q+1).

    H₀ is uniformity, and the test is omnibus: consistent against every other
    distribution. The weights are in proportion to ρ^k. The kernel is bounded, so it
    allows repeated points, and it works on the circle too.

    Parameters
    ----------
    rho : float, default 0.5
        Strictly between 0 and 1. Near 0 the test tends to Rayleigh's; the larger it
        is, the finer the structure that the test is sensitive to.

    See Also
    --------
    Softmax : Another smooth omnibus kernel.
    kfold_test : Choose ρ by cross-validation.

    References
    ----------
    Fernández-de-Marcos, A. and García-Portugués, E. (2023). On new omnibus tests of
    uniformity on the hypersphere. TEST, 32, 1508-1529.

    Examples
    --------
    >>> import stereolib as sl
    >>> x = sl.sample.von_mises_fisher(200, q=2, kappa=1, rng=1)
    >>> sl.uniformity_test(x, sl.Poisson(rho=0.3)).pvalue < 0.001
    True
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
