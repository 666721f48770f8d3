"""Polynomial kernels, given by their weights: Rayleigh's, Bingham's and any other."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from .._points.checks import as_floats
from .._support.types import Floats, Integers
from . import gegenbauer
from .base import Kernel, LogWeights, signed_log


def series_terms(kernel: Kernel, q: int, degree: int) -> Floats:
    """w_k d_k for k = 1, ..., `degree`: the coefficient of each P_k in ψ."""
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
    """The kernel of the Sobolev test with a finite list of weights.

    ψ(θ) = Σ_k w_k d_k P_k(cos θ), where P_k is the Gegenbauer polynomial with
    P_k(1) = 1, and d_k counts the spherical harmonics of degree k. The statistic is
    centred, as T_{n,K} is, and takes time linear in n.

    H₀ is uniformity. With no negative weight, the test is consistent against the
    distributions that have a harmonic of some degree with w_k > 0, and no others.

    Parameters
    ----------
    weights : array_like
        The weights w_1, ..., w_K of equation (6), not all zero.

    See Also
    --------
    Rayleigh : Degree 1 alone.
    Bingham : Degree 2 alone.

    References
    ----------
    Giné, E. (1975). Invariant tests for uniformity on compact Riemannian manifolds
    based on Sobolev norms. The Annals of Statistics, 3, 1243-1266.

    Examples
    --------
    The vertices of a tetrahedron show first at degree 3.

    >>> import numpy as np
    >>> import stereolib as sl
    >>> vertices = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) / 3**0.5
    >>> x = np.repeat(vertices, 50, axis=0)
    >>> kernels = sl.Sobolev([1, 1]), sl.Sobolev([1, 1, 1])
    >>> [sl.uniformity_test(x, kernel).pvalue < 0.001 for kernel in kernels]
    [False, True]
    """

    _values: tuple[float, ...]

    def __init__(self, weights: Annotated[ArrayLike, "w_1, w_2, ..."]) -> None:
        values = as_floats("weights", weights)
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
    """The kernel of Rayleigh's test, ψ(θ) = (q + 1) cos θ.

    The statistic is (q + 1) n ‖m‖², where m is the sample's mean vector. Under H₀,
    uniformity, it is asymptotically χ² on q + 1 degrees of freedom. The test is
    consistent against the distributions whose mean vector is not 0, and no others.

    See Also
    --------
    Bingham : For bipolar and girdle alternatives.
    Stereographic : An omnibus test.

    References
    ----------
    Lord Rayleigh (1919). On the problem of random vibrations, and of random flights in
    one, two, or three dimensions. Philosophical Magazine, 37, 321-347.

    Examples
    --------
    >>> import stereolib as sl
    >>> x = sl.sample.von_mises_fisher(200, q=2, kappa=1, rng=1)
    >>> sl.uniformity_test(x, sl.Rayleigh()).pvalue < 0.001
    True
    """

    def __init__(self) -> None:
        super().__init__([1])

    def __repr__(self) -> str:
        return "Rayleigh()"

    def null_mean(self, q: int) -> float:
        return gegenbauer.dimension(1, q)


class Bingham(Sobolev):
    """The kernel of Bingham's test, the Sobolev test of degree 2.

    With p = q + 1 and the scatter matrix S = (1/n) Σ x xᵀ, the statistic is
    n p (p + 2) (tr S² - 1/p)/2. Under H₀, uniformity, it is asymptotically χ² on
    q (q + 3)/2 degrees of freedom. The test is consistent against the distributions
    with E x xᵀ ≠ I/p, such as bipolar and girdle ones, and no others.

    See Also
    --------
    Rayleigh : For unimodal alternatives.
    GineG : An omnibus test for axes.

    References
    ----------
    Bingham, C. (1974). An antipodally symmetric distribution on the sphere. The Annals
    of Statistics, 2, 1201-1225.

    Examples
    --------
    >>> import stereolib as sl
    >>> girdle = sl.sample.watson(200, q=2, kappa=-3, rng=1)
    >>> sl.uniformity_test(girdle, sl.Bingham()).pvalue < 0.001
    True
    """

    def __init__(self) -> None:
        super().__init__([0, 1])

    def __repr__(self) -> str:
        return "Bingham()"

    def null_mean(self, q: int) -> float:
        return gegenbauer.dimension(2, q)
