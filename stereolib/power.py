"""Power against rotationally symmetric alternatives, without simulation.

An alternative has density proportional to f(κ x·μ). Give `f` as a vectorised function,
or by name: "vmf" is exp(s), "mixture" is cosh(s), and "small_circle" is
exp(-(s - 0.25)²).
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial, legendre
from numpy.typing import ArrayLike
from scipy import special

from ._kernels import Kernel, dimension_for, gegenbauer, is_untruncated
from ._null_distributions import MAX_N, MIN_N, distribution, null_distribution
from ._null_distributions.series import null_series
from ._sampling.alternatives import Alternative, log_angular_function, log_density
from ._sampling.polar import AngleSampler
from ._support.arguments import integer, real
from ._support.types import Floats

__all__ = ["asymptotic", "detection_threshold", "finite_n", "sample_size"]

_ORDERS = 6  # the derivatives of f at 0 that can be found reliably
_DEGREES = 512
_CERTAIN = 20  # a shift of e²⁰ standard deviations leaves no doubt


def _taylor(f: Alternative) -> Floats:
    """The Taylor coefficients of f / f(0) at 0, with rounding noise set to zero."""
    log_f = log_angular_function(f)
    if (at_zero := log_f(np.zeros(1))[0]) == -np.inf:
        raise ValueError(
            "f(0) is 0, so f(κs) does not tend to uniformity. Need f(0) > 0."
        )

    def scaled(u: Any, radius: float) -> Any:
        return np.exp(log_f(radius * u) - at_zero)

    for radius in 0.5 ** np.arange(1, 14):
        try:
            fit = Chebyshev.interpolate(scaled, 24, args=(radius,))
        except ValueError:  # f may be defined only nearer to 0
            continue
        if np.abs(fit.coef[-3:]).max() < 1e-14 and np.abs(fit.coef).max() < 10:
            terms = np.zeros(25)
            found = fit.trim(1e-14).convert(kind=Polynomial).coef
            terms[: found.size] = np.where(np.abs(found) > 1e-9, found, 0)
            return (terms / radius ** np.arange(25))[: _ORDERS + 1]
    raise ValueError(
        "Theorem 2 needs an f that is smooth and positive near 0, and this one is not. "
        "Use power.finite_n, which takes any f."
    )


class _Leading(NamedTuple):
    """The lowest power s^m of f that a kernel sees, and its ξ_k w_k at τ = 1."""

    order: int  # m
    mean_shifts: Floats  # over the largest of them, since they can underflow
    log_largest: float


def _leading(kernel: Kernel, q: int, f: Alternative) -> _Leading | None:
    q, k = dimension_for(kernel, q), np.arange(1, _ORDERS + 1)
    sign, log_w = kernel.log_weights(k, q)
    for m, term in enumerate(_taylor(f)):
        seen = (k <= m) & ((m - k) % 2 == 0) & (sign != 0) & (log_w > -np.inf)
        if term and seen.any():
            # E t^m P_k(t) = m! / (2^m j! (λ + 1)_{k + j}), where m = k + 2j.
            j = np.maximum(m - k, 0) // 2
            rising = special.poch((q + 1) / 2, k + j)
            moments = special.factorial(m) / (2**m * special.factorial(j) * rising)
            logs = log_w + gegenbauer.log_dimension(k, q)
            logs = np.where(seen, logs + 2 * np.log(abs(term) * moments), -np.inf)
            return _Leading(m, sign * np.exp(logs - logs.max()), logs.max())
    return None


def detection_threshold(kernel: Kernel, q: int, f: Alternative) -> int | None:
    """The ℓ at which κ = τ n^(-1/ℓ) gives a power between the level and 1.

    None if the test is blind to f's Taylor series up to its sixth power.

    >>> import stereolib as sl
    >>> [detection_threshold(sl.Stereographic(a), 3, "mixture") for a in (-1, 0, 1)]
    [None, 4, 4]
    """
    leading = _leading(kernel, q, f)
    return 2 * leading.order if leading else None


def _level(level: float) -> float:
    return real("level", level, 0, 1, strict=True)


def asymptotic(
    kernel: Kernel,
    q: int,
    f: Alternative,
    tau: ArrayLike,
    *,
    ell: float | None = None,
    level: float = 0.05,
) -> Any:
    """The limit of the power at κ = τ n^(-1/ℓ): Theorem 2, and its case f′(0) = 0.

    `tau` may be an array, and `ell` defaults to the detection threshold. The paper
    proves this for truncated kernels and conjectures it for the rest.

    >>> import stereolib as sl
    >>> asymptotic(sl.Stereographic(1), 3, "small_circle", tau=[0, 4]).round(3)
    array([0.05 , 0.537])
    """
    critical = null_distribution(kernel, q).isf(_level(level))
    leading = _leading(kernel, q, f)
    if ell is not None:
        real("ell", ell, 0, 2 * _ORDERS + 2 if leading is None else np.inf, strict=True)

    def power(tau: float) -> float:
        if real("tau", tau) == 0 or leading is None:
            return level
        threshold, certain = 2 * leading.order, float(leading.mean_shifts.sum() > 0)
        if ell is not None and ell != threshold:
            return level if ell < threshold else certain
        log_size = leading.log_largest + threshold * math.log(abs(tau))
        if log_size > null_series(kernel, q).log_scale + _CERTAIN:
            return certain
        return distribution(
            kernel, q, None, leading.mean_shifts * math.exp(log_size)
        ).sf(critical)

    return np.vectorize(power, otypes=[float])(tau)[()]


def _mean_shifts_per_point(
    kernel: Kernel, q: int, f: Alternative, kappa: float
) -> Floats:
    """ξ_k w_k / n = w_k d_k (E P_k)², by Gauss's rule on the sampler's cells."""
    log_f = log_density(f, real("kappa", kappa))
    edges, (nodes, sizes) = AngleSampler(log_f, q, None).edges, legendre.leggauss(4)
    widths = np.diff(edges)[:, None]
    theta = (edges[:-1, None] + widths * (nodes + 1) / 2).ravel()
    logs = log_f(theta) + special.xlogy(q - 1, np.sin(theta))
    mass = special.softmax(logs + np.log(widths * sizes).ravel())
    k = np.arange(1, (kernel.last_degree or _DEGREES) + 1)
    values = gegenbauer.polynomials(np.cos(theta), q, k.size)
    means = np.array([np.sum(mass * value) for value in values])
    sign, log_w = kernel.log_weights(k, q)
    means[np.abs(means) < 1e-14] = 0
    return sign * np.exp(log_w + gegenbauer.log_dimension(k, q)) * means**2


def _predict(
    kernel: Kernel, q: int, n: int, mean_shifts: Floats, level: float
) -> float:
    size = max(n, MIN_N) if is_untruncated(kernel) and q == 2 else None
    critical = null_distribution(kernel, q, size).isf(level)
    return float(distribution(kernel, q, size, n * mean_shifts).sf(critical))


def finite_n(
    kernel: Kernel,
    q: int,
    f: Alternative,
    kappa: ArrayLike,
    n: int,
    *,
    level: float = 0.05,
) -> Any:
    """The predicted power at sample size n. `kappa` may be an array.

    Every degree gets its exact non-centrality, n d_k (E P_k(x·μ))², in the limit law;
    for the untruncated kernel on S², in the finite-n law. This is an approximation,
    which the chapter on local power compares with simulation.

    >>> import stereolib as sl
    >>> kappa = 4 * 500 ** (-1 / 4)
    >>> print(finite_n(sl.Stereographic(1), 3, "small_circle", kappa, n=500).round(2))
    0.46
    """
    q, n, level = dimension_for(kernel, q), integer("n", n, 2), _level(level)

    def power(kappa: float) -> float:
        return _predict(
            kernel, q, n, _mean_shifts_per_point(kernel, q, f, kappa), level
        )

    return np.vectorize(power, otypes=[float])(kappa)[()]


def sample_size(
    kernel: Kernel,
    q: int,
    f: Alternative,
    kappa: float,
    *,
    power: float = 0.8,
    level: float = 0.05,
) -> int:
    """The least n at which `finite_n` reaches `power`.

    Below about 50 the prediction is rough: confirm it with `simulate.rejection_rates`.

    >>> import stereolib as sl
    >>> sample_size(sl.Rayleigh(), 2, "vmf", kappa=0.3)
    368
    """
    q, level = dimension_for(kernel, q), _level(level)
    power = real("power", power, level, 1, strict=True)
    mean_shifts = _mean_shifts_per_point(kernel, q, f, kappa)
    low, high = 1, 2
    while _predict(kernel, q, high, mean_shifts, level) < power:
        if high == MAX_N:
            raise ValueError(
                f"{kernel} does not reach that power by n = {MAX_N:,}: it is all "
                "but blind to this alternative. Try Stereographic() or a larger kappa."
            )
        low, high = high, min(4 * high, MAX_N)
    while high - low > 1:
        middle = (low + high) // 2
        if _predict(kernel, q, middle, mean_shifts, level) >= power:
            high = middle
        else:
            low = middle
    return high
