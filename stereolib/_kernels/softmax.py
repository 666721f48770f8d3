"""The Softmax kernel."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated

import numpy as np
from scipy import special

from .._support.arguments import real
from .._support.types import Floats, Integers
from . import gegenbauer
from .base import Kernel, LogWeights, signed_log


@dataclass(frozen=True, eq=False)
class Softmax(Kernel):
    """The softmax (von Mises-Fisher) kernel, ψ(θ) = exp(κ (cos θ - 1)).

    H₀ is uniformity, and the test is omnibus: consistent against every other
    distribution. The kernel is bounded, so it allows repeated points. It is the
    Gaussian kernel of the chord, with a bandwidth of 1/√κ.

    Parameters
    ----------
    kappa : float, default 1
        Strictly between 0 and 10^8. Near 0 the test tends to Rayleigh's; the larger it
        is, the finer the structure that the test is sensitive to.

    See Also
    --------
    Poisson : Another smooth omnibus kernel.
    kfold_test : Choose κ by cross-validation.

    References
    ----------
    Fernández-de-Marcos, A. and García-Portugués, E. (2023). On new omnibus tests of
    uniformity on the hypersphere. TEST, 32, 1508-1529.

    Examples
    --------
    >>> import stereolib as sl
    >>> x = sl.sample.von_mises_fisher(200, q=2, kappa=1, rng=1)
    >>> sl.uniformity_test(x, sl.Softmax(kappa=2)).pvalue < 0.001
    True
    """

    kappa: Annotated[float, "above 0"] = 1.0

    def __post_init__(self) -> None:
        kappa = real("kappa", self.kappa, 0, 1e8, strict=True)
        object.__setattr__(self, "kappa", kappa)

    def psi(self, theta: Floats, q: int) -> Floats:
        return np.exp(-2 * self.kappa * np.sin(theta / 2) ** 2)

    def log_weights(self, k: Integers, q: int) -> LogWeights:
        table = _softmax_log_weights(self.kappa, q)
        return np.ones(k.shape), np.take(table, k, mode="clip")


@lru_cache(maxsize=256)
def _softmax_log_weights(kappa: float, q: int) -> Floats:
    """log w_k until w_k is far below any float, then -inf.

    w_k is proportional to the Bessel function I_{k+λ}(κ), which underflows long before
    w_k does. So this uses Miller's method: the ratios w_k/w_{k-1} by backward
    recurrence, scaled so that Σ w_k d_k = ψ(0) = 1.
    """
    last = int(400 + math.sqrt(kappa) * (50 + 2 * math.sqrt(q)))
    ratios = np.ones(last + 1)
    ratio = 0.0
    for k in range(last, 0, -1):
        ratios[k] = ratio = kappa / (2 * k + q - 1 + kappa * ratio)
    logs = np.cumsum(signed_log(ratios)[1])
    logs -= special.logsumexp(logs + gegenbauer.log_dimension(np.arange(last + 1), q))
    return np.append(logs, -np.inf)
