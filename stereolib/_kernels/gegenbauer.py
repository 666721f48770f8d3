"""Gegenbauer mathematics on S^q, in logarithms wherever a float could overflow.

P_k = C_k^λ / C_k^λ(1), with λ = (q - 1)/2, is the degree-k polynomial with P_k(1) = 1.
On the circle it is the Chebyshev polynomial, which also serves there as C_k.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._support.types import Floats

_HALF_LOG_2PI = 0.5 * math.log(2 * math.pi)
_STIRLING = [1 / 156, -691 / 360360, 1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12]


def _stirling_error(x: Floats) -> Floats:
    """log Γ(x) less Stirling's formula."""
    direct = special.gammaln(x) - (x - 0.5) * np.log(x) + x - _HALF_LOG_2PI
    return np.where(x < 10, direct, np.polyval(_STIRLING, x**-2.0) / x)


def log_beta(a: ArrayLike, b: ArrayLike) -> Floats:
    """log B(a, b). SciPy's subtracts log-gammas, and loses five digits at a = 1e5."""
    a, b = np.asarray(a, float), np.asarray(b, float)
    leading = -(a - 0.5) * np.log1p(b / a) - b * np.log1p(a / b) - 0.5 * np.log(b)
    errors = _stirling_error(a) + _stirling_error(b) - _stirling_error(a + b)
    return leading + _HALF_LOG_2PI + errors


def coefficient_factor(k: ArrayLike, q: int) -> Floats:
    """b_{k,q} / w_{k,q}, from equation (6)."""
    k = np.asarray(k, float)
    return 1 + 2 * k / (q - 1) if q > 1 else np.where(k > 0, 2.0, 1.0)


def log_dimension(k: ArrayLike, q: int) -> Floats:
    """log d_{k,q} of equation (4), which counts the degree-k harmonics on S^q."""
    k = np.asarray(k, float)
    result = np.log(coefficient_factor(k, q))
    if q > 1:
        result = result - np.log(k + q - 1) - log_beta(k + 1, q - 1)
    return np.where(k > 0, result, 0.0)


def dimension(k: int, q: int) -> int:
    """d_{k,q} of equation (4), exactly."""
    return math.comb(k + q, q) - (math.comb(k + q - 2, q) if k > 1 else 0)


def polynomials(c: Floats, q: int, degree: int) -> Iterator[Floats]:
    """P_1(c), ..., P_degree(c), by their three-term recurrence."""
    older, last = np.ones_like(c), c
    for k in range(1, degree + 1):
        yield last
        older, last = last, c * last + k / (k + q - 1) * (c * last - older)


def mean_cotangent(q: int) -> float:
    """E cot(θ/2), equation (3) at a = 0, correctly rounded but for one factor of π.

    The statistic subtracts n - 1 times this, so its last digit matters.
    """
    m = q // 2
    central = math.comb(2 * m, m)
    if q % 2:
        return 16**m / (m * central**2) / math.pi
    return 2 * m**2 * central**2 / ((2 * m - 1) * 16**m) * math.pi


def angle_quadrature(q: int) -> tuple[Floats, Floats]:
    """Nodes θ and log-weights for a mean over the angle between uniform points.

    The trapezoid rule in y = log cot(θ/2), whose density is proportional to sech^q y,
    resolves a peak of any width at 0 or π.
    """
    step = 0.02 / max(1.0, math.sqrt(q) / 8)
    y = np.arange(-round(30 / step), round(30 / step) + 1) * step
    log_weights = -q * np.log1p(2 * np.sinh(y / 2) ** 2)
    return 2 * np.arctan(np.exp(-y)), log_weights - special.logsumexp(log_weights)


def angle_nodes(edges: Floats, q: int) -> tuple[Floats, Floats]:
    """Nodes θ and their probabilities, by Gauss-Legendre between each two `edges`."""
    nodes, sizes = np.polynomial.legendre.leggauss(16)
    widths = np.diff(edges)[:, None]
    theta = (edges[:-1, None] + widths * (nodes + 1) / 2).ravel()
    mass = (widths * sizes).ravel() * np.sin(theta) ** (q - 1)
    return theta, mass / mass.sum()


def orthonormal(c: Floats, q: int, degree: int, start: Floats) -> Iterator[Floats]:
    """`start` √d_k P_k(c) for k = 0, ..., degree, where P_k alone would underflow."""
    older, last, before = np.zeros_like(c), start, 0.0
    yield last
    for k in range(1, degree + 1):
        ratio = (k + q - 2) / (2 * k + q - 3) if k > 1 else 1
        step = math.sqrt(k * ratio / (2 * k + q - 1))
        older, last, before = last, (c * last - before * older) / step, step
        yield last


def degree_bound(k: ArrayLike) -> int:
    """How many weights to find by quadrature, so that degree k is among them."""
    most = int(np.asarray(k).max(initial=1))
    if most > 2**14:
        raise ValueError(
            f"This kernel's weights are found by quadrature, up to degree {2**14:,}."
        )
    return max(1024, 2 ** (most - 1).bit_length())
