"""The Stein test of Axmann, Ebner and García-Portugués (2026)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from .._support.arguments import integer
from .._support.types import Floats, Integers
from .base import Kernel, LogWeights, signed_log
from .sobolev import series_sum, series_terms
from .softmax import Softmax


@dataclass(frozen=True, eq=False, repr=False)
class Stein(Kernel):
    """The kernel of the Stein test, with its tuning parameter at 1.

    Its weight w_k is (k (k + q - 1) v_k)², where v_k is the weight of exp(cos θ): the
    square of the weight of that function's Laplacian.

    H₀ is uniformity. The test is consistent against the distributions that have a
    harmonic of a degree up to `truncation`. Its weights fall so fast that it is close
    to a mix of Rayleigh's and Bingham's tests.

    Parameters
    ----------
    truncation : int, default 10
        The last degree.

    See Also
    --------
    Sobolev : Any other list of weights.

    References
    ----------
    Axmann, P., Ebner, B. and García-Portugués, E. (2026). On Stein's test of uniformity
    on the hypersphere. arXiv:2602.20896.

    Examples
    --------
    >>> import stereolib as sl
    >>> sl.Stein().weights([1, 2, 3], q=2).round(3)
    array([0.541, 0.184, 0.015])
    >>> x = sl.sample.von_mises_fisher(200, q=2, kappa=1, rng=1)
    >>> sl.uniformity_test(x, sl.Stein()).pvalue < 0.001
    True
    """

    truncation: Annotated[int, "the last degree"] = 10

    def __post_init__(self) -> None:
        degree = integer("truncation", self.truncation, 1)
        object.__setattr__(self, "truncation", degree)

    def psi(self, theta: Floats, q: int) -> Floats:
        return series_sum(self, theta, q, self.truncation)

    def log_weights(self, k: Integers, q: int) -> LogWeights:
        # exp(cos θ) is e times Softmax(1). The Laplacian multiplies by k(k + q - 1).
        eigenvalue = np.where(k <= self.truncation, k * (k + q - 1.0), 0)
        sign, log_factor = signed_log(eigenvalue)
        return sign, 2 * (1 + log_factor + Softmax(1).log_weights(k, q)[1])

    @property
    def last_degree(self) -> int:
        return self.truncation

    def null_mean(self, q: int) -> float:
        return float(series_terms(self, q, self.truncation).sum())
