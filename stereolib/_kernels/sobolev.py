"""Polynomial kernels, given by their weights: Rayleigh's, Bingham's and any other."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from .._support.types import Floats, Integers
from . import gegenbauer
from .base import Kernel, LogWeights, signed_log


def series_terms(kernel: Kernel, q: int, degree: int) -> Floats:
    """w_k d_k for k = 1, ..., `degree`: what multiplies each P_k in ψ."""
    k = np.arange(1, degree + 1)
    sign, log_size = kernel.log_weights(k, q)
    log_size = log_size + gegenbauer.log_dimension(k, q)
    if log_size.max() > 650:
        raise ValueError(f"{kernel} overflows a float on S^{q}. Use fewer degrees.")
    return sign * np.exp(log_size)


def series_sum(kernel: Kernel, theta: Floats, q: int, degree: int) -> Floats:
    """The kernel's series up to `degree`, without its constant w_0."""
    total = np.zeros_like(theta)
    values = gegenbauer.polynomials(np.cos(theta), q, degree)
    for term, value in zip(series_terms(kernel, q, degree), values, strict=True):
        total += term * value
    return total


@dataclass(frozen=True, init=False, eq=False)
class Sobolev(Kernel):
    """The kernel with weights w_1, ..., w_K, centred like T_{n,K}.

    Examples
    --------
    >>> Sobolev([1, 0, 0.5]).weights([0, 1, 2, 3, 4], q=2)
    array([0. , 1. , 0. , 0.5, 0. ])
    """

    _values: tuple[float, ...]

    def __init__(self, weights: Annotated[ArrayLike, "w_1, w_2, ..."]) -> None:
        values = np.asarray(weights, float)
        if values.ndim != 1 or not np.isfinite(values).all() or not values.any():
            raise ValueError(
                "weights must be a list of finite numbers w_1, ..., w_K, not all zero; "
                f"got {weights!r}."
            )
        object.__setattr__(self, "_values", tuple(values.tolist()))

    def __repr__(self) -> str:
        return f"Sobolev({list(self._values)})"

    @property
    def last_degree(self) -> int:
        return len(self._values)

    def psi(self, theta: Floats, q: int) -> Floats:
        return series_sum(self, theta, q, len(self._values))

    def log_weights(self, k: Integers, q: int) -> LogWeights:
        return signed_log(np.take([0.0, *self._values, 0.0], k, mode="clip"))


class Rayleigh(Sobolev):
    """Rayleigh's test of a zero mean: (q + 1) n ‖mean‖², with limit χ²_{q+1}.

    >>> Rayleigh().weights([1, 2], q=2)
    array([1., 0.])
    """

    def __init__(self) -> None:
        super().__init__([1])

    def __repr__(self) -> str:
        return "Rayleigh()"

    def null_mean(self, q: int) -> float:
        return gegenbauer.dimension(1, q)


class Bingham(Sobolev):
    """Bingham's test of an isotropic scatter matrix, with limit χ²_{q(q+3)/2}.

    >>> Bingham().weights([1, 2], q=2)
    array([0., 1.])
    """

    def __init__(self) -> None:
        super().__init__([0, 1])

    def __repr__(self) -> str:
        return "Bingham()"

    def null_mean(self, q: int) -> float:
        return gegenbauer.dimension(2, q)
