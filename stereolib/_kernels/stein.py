"""The Stein test of Axmann, Ebner and García-Portugués (2026)."""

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
    """The Stein test (2026), with its tuning parameter at 1 and K degrees.

    Its weights are the squares of those of the Laplacian of exp(cos θ), and fall so
    fast that it is close to a mix of Rayleigh's and Bingham's tests.

    >>> Stein().weights([1, 2, 3], q=2).round(3)
    array([0.541, 0.184, 0.015])
    """

    truncation: Annotated[int, "the last degree"] = 10

    def __post_init__(self) -> None:
        object.__setattr__(
            self, "truncation", integer("truncation", self.truncation, 1)
        )

    def psi(self, theta: Floats, q: int) -> Floats:
        return series_sum(self, theta, q, self.truncation)

    def log_weights(self, k: Integers, q: int) -> LogWeights:
        # exp(cos θ) is e times Softmax(1). The Laplacian multiplies by k(k + q - 1).
        sign, log_factor = signed_log(
            np.where(k <= self.truncation, k * (k + q - 1.0), 0)
        )
        return sign, 2 * (1 + log_factor + Softmax(1).log_weights(k, q)[1])

    @property
    def last_degree(self) -> int:
        return self.truncation

    def null_mean(self, q: int) -> float:
        return float(series_terms(self, q, self.truncation).sum())
