"""The statistic D of a polynomial kernel, and its asymptotic null distribution.

Such a kernel is ψ(x, y) = Σ_h w_h Y_h(x) Y_h(y), over finitely many harmonics. So D is
a weighted squared distance between the samples' mean harmonics, less its expectation.
The difference of the means is asymptotically normal. So D converges in distribution to
Σ λ_j (χ²₁ - 1), where the λ_j are the eigenvalues of the weights times the covariance
of the harmonics.
"""

import math

import numpy as np

from .._kernels import Kernel
from .._sums.harmonics import (
    harmonic_count,
    harmonic_degrees,
    harmonic_means,
    harmonics,
)
from .._support.types import Floats
from .series import Series

MAX_HARMONICS = 2000

#: `auto` uses it within these bounds, where docs/accuracy.md gives its size.
MEASURED_HARMONICS, MIN_POINTS = 200, 500


def has_few_harmonics(kernel: Kernel, q: int, most: int = MAX_HARMONICS) -> bool:
    if kernel.last_degree is None:
        return False
    return (harmonic_count(kernel.last_degree, q) or math.inf) <= most


def may_be_accurate(kernel: Kernel, n: int, m: int, q: int) -> bool:
    return has_few_harmonics(kernel, q, MEASURED_HARMONICS) and min(n, m) >= MIN_POINTS


def _weights(kernel: Kernel, q: int) -> tuple[int, Floats]:
    degree = kernel.last_degree or 0
    return degree, kernel.weights(harmonic_degrees(degree, q), q)


def polynomial_difference(kernel: Kernel, x: Floats, y: Floats) -> float:
    """D, in time linear in the sizes of the samples."""
    (n, p), m = x.shape, len(y)
    degree, weights = _weights(kernel, p - 1)
    a, b = harmonic_means(x, degree), harmonic_means(y, degree)
    # Σ w_h Y_h(x)² = Σ w_h at every point, so these are the pairs i = j, centred.
    diagonal = weights @ ((1 - a**2) / (n - 1) + (1 - b**2) / (m - 1))
    return float(n * m / (n + m) * (weights @ (a - b) ** 2 - diagonal))


def difference_series(kernel: Kernel, x: Floats, y: Floats) -> tuple[Series, float]:
    """Σ λ_j (χ²₁ - 1), and the size of the smaller sample from which it is accurate."""
    degree, weights = _weights(kernel, x.shape[1] - 1)
    # Under H₀ the samples have the same distribution, so a subsample of both will do.
    step = math.ceil((len(x) + len(y)) / 50_000)
    values = harmonics(np.concatenate([x[::step], y[::step]]), degree)
    values -= values.mean(axis=0)
    variances, vectors = np.linalg.eigh(values.T @ values / (len(values) - 1))
    root = vectors * np.sqrt(np.maximum(variances, 0))
    eigenvalues = np.linalg.eigvalsh(root.T @ (weights[:, None] * root))
    scale = math.sqrt(2 * np.sum(eigenvalues**2))
    # Rounding costs D about n Σ|w| times the last digit of a float.
    if scale < 1e-13 * min(len(x), len(y)) * np.abs(weights).sum():
        raise ValueError(
            f"The points lie so close together that {kernel} is constant among them, "
            "to within rounding. Use the untruncated stereographic kernel."
        )
    terms = eigenvalues[np.abs(eigenvalues) > 1e-9 * scale] / scale
    series = Series(math.log(scale), terms, terms**2, np.zeros(terms.size), 0.0)
    # Each point's share of D's variance is the same under uniformity. Where a few
    # points hold much of it, their number counts, and not that of the whole sample.
    shares = np.sum((values @ (weights[:, None] * root) / scale) ** 2, axis=1)
    unevenness = np.mean(shares**2) / np.mean(shares) ** 2
    return series, MIN_POINTS * unevenness
