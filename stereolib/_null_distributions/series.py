"""The series Σ w_k (χ²_{d_k}(ξ_k) - d_k - ξ_k), on which every distribution is built.

The χ² variables are independent, with d_k degrees of freedom and non-centrality ξ_k.
With every ξ_k = 0 this is equation (9), the asymptotic null distribution. Otherwise it
is equation (11), less its mean.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from .._kernels import Kernel, cache_built_in, gegenbauer, is_untruncated
from .._kernels.base import is_built_in
from .._support.types import Complex, Floats

SLOW_TERMS = 1024  # of a series whose tail is known from the kernel's variance
SMALL, ORDERS = 0.1, 16  # a term with |z| < SMALL enters through its Taylor series
_MONTE_CARLO = 'Monte Carlo, which is `method="monte-carlo"` in a test of one kernel.'


@dataclass(frozen=True, eq=False)
class Series:
    """The terms in units of `scale`, in order of degree.

    d_k overflows where w_k underflows, so only products of the two are held.
    """

    log_scale: float
    weights: Floats  # w_k
    central: Floats  # d_k w_k²
    noncentral: Floats  # ξ_k w_k²
    remainder: float  # the variance of all later terms, which enter as a normal
    shift: float = 0.0  # Σ ξ_k w_k, the mean that the centring took off

    @property
    def scale(self) -> float:
        return math.exp(self.log_scale)

    def under(self, mean_shifts: Floats) -> "Series":
        """The non-central series in which ξ_k w_k = mean_shifts[k - 1], unscaled."""
        padded = np.zeros_like(self.weights)
        padded[: mean_shifts.size] = mean_shifts[: padded.size] / self.scale
        return replace(self, noncentral=padded * self.weights, shift=padded.sum())

    def times(self, factor: float) -> "Series":
        """The series multiplied by a number."""
        return Series(
            self.log_scale,
            self.weights * factor,
            self.central * factor**2,
            self.noncentral * factor**2,
            self.remainder * factor**2,
            self.shift * factor,
        )

    @property
    def variance(self) -> float:
        return 2 * self.central.sum() + 4 * self.noncentral.sum() + self.remainder

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        """Random draws from a central series that has no remainder."""
        used = np.abs(self.weights) > 1e-9
        w, d = self.weights[used], self.central[used] / self.weights[used] ** 2
        terms = (w * (rng.chisquare(d, size) - d) for w, d in zip(w, d, strict=True))
        return self.scale * sum(terms, np.zeros(size))

    @cached_property
    def _sorted(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The terms by falling |w|, and the Taylor coefficients of each suffix."""
        order = np.argsort(-np.abs(self.weights))
        w, v, u = self.weights[order], self.central[order], self.noncentral[order]
        powers = np.vander(w, ORDERS, increasing=True)
        terms = powers * (v[:, None] / np.arange(2, ORDERS + 2) + u[:, None])
        suffixes = np.vstack([np.cumsum(terms[::-1], axis=0)[::-1], np.zeros(ORDERS)])
        return w, v, u, suffixes

    def cgf(self, s: Complex) -> Complex:
        """The cumulant generating function, log E exp(s Q), of the series Q.

        Each term adds 2s² (v h(z) + u/(1 - z)).
        Here z = 2ws, v = dw², u = ξw² and h(z) = (-log(1 - z) - z)/z².
        """
        w, v, u, suffixes = self._sorted
        large = np.searchsorted(-np.abs(w), -SMALL / np.abs(2 * s))
        total = np.zeros_like(s)
        for coefficients in suffixes[large].T[::-1]:
            total = total * 2 * s + coefficients
        node, term = np.nonzero(np.arange(large.max()) < large[:, None])
        z = 2 * w[term] * s[node]
        np.add.at(
            total, node, (u[term] / (1 - z)) - v[term] * (np.log(1 - z) + z) / z**2
        )
        return s**2 * (2 * total + self.remainder / 2)

    def derivatives(self, s: float) -> tuple[float, float]:
        """The first two derivatives of `cgf` at a real s."""
        pole = 1 / (1 - 2 * s * self.weights)
        first = 2 * np.sum(pole * (self.central + self.noncentral * (pole + 1)))
        second = 2 * np.sum(pole**2 * (self.central + 2 * self.noncentral * pole))
        return s * (first + self.remainder), second + self.remainder


def _log_terms(kernel: Kernel, q: int, count: int) -> tuple[Floats, Floats, Floats]:
    """For k up to `count`: the sign of w_k, log |w_k|, and log d_k w_k²."""
    k = np.arange(1, count + 1)
    sign, log_w = kernel.log_weights(k, q)
    return sign, log_w, 2 * log_w + gegenbauer.log_dimension(k, q)


def _enough_terms(kernel: Kernel, q: int) -> int:
    """A degree by which the terms have died away."""
    for power in range(6, 21):
        log_v = _log_terms(kernel, q, 2**power)[2]
        if log_v[-2:].max() < log_v.max() - 40:
            return 2**power
    if is_built_in(kernel):
        raise ValueError(
            f"{kernel} is too concentrated for its series to be summed. Use a smaller "
            f"parameter, or {_MONTE_CARLO}"
        )
    raise ValueError(
        f"The weights of {kernel} fall too slowly for their series to be summed, as "
        "an unbounded kernel's do. Give its class a method pair_variance(self, q) "
        "that returns Var ψ for two uniform points, or inf if that is infinite."
    )


@cache_built_in
def null_series(kernel: Kernel, q: int) -> Series:
    """The kernel's series under uniformity, scaled to variance 1 where it has one."""
    count, known = kernel.last_degree, None
    if count is None:
        known = kernel.pair_variance(q)
        count = _enough_terms(kernel, q) if known is None else SLOW_TERMS
    sign, log_w, log_v = _log_terms(kernel, q, count)
    log_variance = math.log(2) + special.logsumexp(log_v)
    remainder = 0.0
    if known == math.inf:
        if not is_untruncated(kernel):
            raise ValueError(
                f"{kernel} has infinite variance on S^{q}, so it has no asymptotic "
                f"null distribution. Use {_MONTE_CARLO}"
            )
        # On S², Theorem 1 fails, and only the finite-sample approximation uses the
        # series. Its unit is then arbitrary: the variance is about this times log n.
        # It needs the third cumulant, whose k-th term falls as 1/k². So the terms past
        # the cut-off K add up to those from K/2 to K, which are counted twice.
        log_variance = math.log(4 * (1 + kernel.a**2))
        log_v[count // 2 :] += math.log(2)
    elif known is not None and log_v[-2:].max() > log_v.max() - 40:
        remainder = max(0.0, 1 - math.exp(log_variance) / (2 * known))
        log_variance = math.log(2 * known)
    weights = sign * np.exp(log_w - log_variance / 2)
    central = np.exp(log_v - log_variance)
    return Series(log_variance / 2, weights, central, np.zeros(count), remainder)
