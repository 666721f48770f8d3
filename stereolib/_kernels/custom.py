"""A kernel from a function alone, with its weights by quadrature."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._points.checks import evaluate
from .._support.types import Floats, Integers
from . import gegenbauer
from .base import Kernel, LogWeights, cache_built_in, signed_log
from .pieces import approximate

NOISE = 1e-11  # a term this far below the kernel's deviation is the quadrature's own
_INFINITE = "For one that is infinite at 0 or π, subclass Kernel: see infinite_at_0."


class CustomKernel(Kernel):
    """The kernel ψ of any bounded function of the angle.

    The statistic is (2/n) Σ_{i<j} ψ(θ_ij) - (n - 1) E ψ, and the weights are found by
    quadrature. H₀ is uniformity, and the test is omnibus if all the weights are
    positive. A test warns if one is negative, since a pattern of that degree would then
    lower the statistic.

    Parameters
    ----------
    function : callable
        Maps an array of angles in [0, π], in radians, to real numbers. It is tabulated
        here and now, to about 13 digits, so later changes to it have no effect. It may
        have kinks and jumps, but an isolated spike narrower than a thousandth of a
        radian can be missed.

    See Also
    --------
    Kernel : Subclass this for an unbounded kernel, or one with known weights.
    Sobolev : A kernel from its weights alone.

    References
    ----------
    Giné, E. (1975). Invariant tests for uniformity on compact Riemannian manifolds
    based on Sobolev norms. The Annals of Statistics, 3, 1243-1266.

    Examples
    --------
    >>> import numpy as np
    >>> import stereolib as sl
    >>> kernel = sl.CustomKernel(lambda theta: np.exp(-3 * theta))
    >>> x = sl.sample.von_mises_fisher(300, q=2, kappa=1, rng=1)
    >>> sl.uniformity_test(x, kernel).pvalue < 0.001
    True
    """

    def __init__(self, function: Callable[[Floats], ArrayLike]) -> None:
        checked = partial(evaluate, "The function", function)
        pieces = approximate(checked, "The function")
        if not np.isfinite(ends := pieces.ends).all():
            raise ValueError(
                f"The function is {ends[0]:g} at 0 and {ends[1]:g} at π, but must be "
                f"finite and bounded. {_INFINITE}"
            )
        # No float need fall on a pole, which then shows only in the narrowest pieces.
        levels = pieces.coefficients[:, 0]
        sizes = np.append(np.abs(levels), abs(ends[1]))
        largest = np.abs(levels[np.diff(pieces.edges) > 1e-7]).max()
        if sizes.max() > 100 * largest:
            raise ValueError(
                f"The function has a pole at θ = {pieces.edges[sizes.argmax()]:.6g}, "
                f"but must be finite and bounded. {_INFINITE}"
            )
        if largest and not 1e-100 < largest < 1e100:
            raise ValueError(f"The function reaches {largest:g}. Scale it nearer to 1.")
        if np.ptp(levels) <= 1e-13 * np.abs(levels).max():
            raise ValueError("The function is constant, so it cannot test anything.")
        self._name = getattr(function, "__name__", type(function).__name__)
        self._pieces = pieces

    def __repr__(self) -> str:
        return f"CustomKernel({self._name})"

    def psi(self, theta: Floats, q: int) -> Floats:
        return self._pieces(theta)

    def log_weights(self, k: Integers, q: int) -> LogWeights:
        sign, log_size = signed_log(self._terms(q, gegenbauer.degree_bound(k))[k])
        return sign, log_size - gegenbauer.log_dimension(k, q) / 2

    def pair_mean(self, q: int) -> float:
        return self._moments(q)[0]

    def pair_variance(self, q: int) -> float:
        return self._moments(q)[1]

    @cache_built_in
    def _moments(self, q: int) -> tuple[float, float]:
        theta, mass = gegenbauer.angle_nodes(self._pieces.edges, q)
        values = self._pieces(theta)
        mean = np.sum(mass * values)
        return float(mean), float(np.sum(mass * (values - mean) ** 2))

    @cache_built_in
    def _terms(self, q: int, degree: int) -> Floats:
        """w_k √d_k for k = 0, ..., degree: the integral of equation (5), rescaled."""
        edges = np.union1d(self._pieces.edges, np.linspace(0, np.pi, degree // 4 + 1))
        theta, mass = gegenbauer.angle_nodes(edges, q)
        mean, variance = self._moments(q)
        weighted = np.sqrt(mass) * (self._pieces(theta) - mean)
        basis = gegenbauer.orthonormal(np.cos(theta), q, degree, np.sqrt(mass))
        terms = np.array([np.sum(weighted * each) for each in basis])
        terms[np.abs(terms) < NOISE * variance**0.5] = 0
        terms[0] = mean
        return terms

    def caution(self, q: int) -> str | None:
        """Give the warning that a test would issue about a negative weight.

        Parameters
        ----------
        q : int
            The dimension of the sphere.

        Returns
        -------
        str or None
            The warning, or None if no negative weight is large enough to matter.

        Examples
        --------
        >>> import stereolib as sl
        >>> sl.CustomKernel(lambda theta: theta).caution(q=2)
        'On S^2, CustomKernel(<lambda>) has a negative weight at degree 1. ...'
        """
        terms = self._terms(q, 1024)[1:]
        degrees = 1 + np.flatnonzero(terms < -1e-6 * np.abs(terms).max())
        if not degrees.size:
            return None
        return (
            f"On S^{q}, {self} has a negative weight at degree {degrees[0]}. The "
            "significance level holds, but a pattern of that degree lowers the "
            "statistic. Use a positive definite function, such as exp(-θ)."
        )
