"""A kernel from a function alone, with its weights by quadrature."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .._support.types import Floats, Integers
from . import gegenbauer
from .base import Kernel, LogWeights, cache_built_in, signed_log
from .pieces import approximate

NOISE = 1e-11  # a term this far below the kernel's deviation is the quadrature's own
_INFINITE = "For one that is infinite at 0 or π, subclass Kernel: see infinite_at_0."


class CustomKernel(Kernel):
    """Any bounded, vectorised function of the angle in radians, centred like `Poisson`.

    The function is tabulated here and now, to about 13 digits, so later changes to it
    have no effect. It may have kinks and jumps, but an isolated spike narrower than a
    thousandth of a radian can be missed. A test warns if some weight is negative, since
    a pattern of that degree would then lower the statistic.

    Examples
    --------
    >>> import stereolib as sl
    >>> kernel = CustomKernel(lambda theta: np.exp(-3 * theta))
    >>> x = sl.sample.von_mises_fisher(300, 2, kappa=1, rng=1)
    >>> sl.uniformity_test(x, kernel).pvalue < 0.001
    True
    """

    def __init__(self, function: Callable[[Floats], ArrayLike]) -> None:
        def checked(theta: Floats) -> Floats:
            try:
                values = np.asarray(function(theta.copy()))
                return np.broadcast_to(values, theta.shape).astype(
                    float, casting="same_kind"
                )
            except (TypeError, ValueError) as error:
                raise ValueError(
                    "The function must take an array of angles, and return real "
                    "numbers of the same shape. Write it with NumPy's functions, or "
                    f"wrap it in np.vectorize ({error})."
                ) from error

        with np.errstate(all="ignore"):
            ends = checked(np.array([0, np.pi]))
        pieces = approximate(checked, "The function")
        if not np.isfinite(ends).all():
            raise ValueError(
                f"The function is {ends[0]:g} at 0 and {ends[1]:g} at π, but must be "
                f"finite and bounded. {_INFINITE}"
            )
        # No float need fall on a pole, which then shows only in the narrowest pieces.
        levels = pieces.coefficients[:, 0]
        sizes = np.append(np.abs(levels), abs(ends[1]))
        wide = np.abs(levels[np.diff(pieces.edges) > 1e-7]).max()
        if sizes.max() > 100 * wide:
            raise ValueError(
                f"The function has a pole at θ = {pieces.edges[sizes.argmax()]:.6g}, "
                f"but must be finite and bounded. {_INFINITE}"
            )
        if wide and not 1e-100 < wide < 1e100:
            raise ValueError(
                f"The function is as large as {wide:g}. Scale it nearer to 1."
            )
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
        """w_k √d_k for k = 0, ..., degree."""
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
        """What a test on S^q warns of: a negative weight, if one matters."""
        terms = self._terms(q, 1024)[1:]
        degrees = 1 + np.flatnonzero(terms < -1e-6 * np.abs(terms).max())
        if not degrees.size:
            return None
        return (
            f"On S^{q}, {self} has a negative weight at degree {degrees[0]}. The level "
            "holds, but a pattern of that degree lowers the statistic, and can go "
            "unseen. Use a positive definite function, such as exp(-θ)."
        )
