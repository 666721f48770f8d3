"""A sample's moments, and the tests of the second look, which need nothing else.

Those are Rayleigh's, Bingham's and, on S², the truncated stereographic test. Each has a
polynomial kernel, ψ - E ψ = Σ_k w_k d_k P_k(x·y), so a sum of ψ over all pairs follows
from sums over single points. These are found here in plain NumPy, and not by the loops
of `_sums`, which the first run after installing would have to compile.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Self

import numpy as np
from numpy.polynomial import legendre
from numpy.polynomial.polynomial import polyvander
from scipy import special
from scipy.spatial.distance import squareform

from .._kernels import Bingham, Kernel, Rayleigh
from .._kernels.sobolev import series_sum, series_terms
from .._null_distributions import null_distribution
from .._null_distributions.permutation import double_centred
from .._support.streams import subsample
from .._support.types import Complex, Floats, Integers

DEGREE = 6  # the truncation in the paper's own experiment on S²
#: The multiplications that a scatter matrix may take, which are about 0.05 s of work.
#: If it would take more, it is that of a subsample.
BUDGET = 1.5e9
CHUNK = 4096  # rows at a time, whose powers fit the processor's cache
#: So many permutations resolve a p-value of 0.001, and of so many points take 0.02 s.
PERMUTATIONS, PERMUTED = 1999, 400
#: A D under so many standard deviations has p > 0.05, and is not worth permuting.
ORDINARY = 1.5
#: A mean vector is small if chance makes it so short this seldom. Nearly every sample
#: is tried, and the two causes that the note names give a far smaller chance still.
SMALL_MEAN = 1e-4
EXTREME = 0.001  # a value so far into either tail does not fit a χ² distribution


@dataclass(frozen=True, eq=False)
class Moments:
    n: int
    total: Floats  # Σ x_i
    some: Floats  # the rows behind the higher moments: all, unless that is slow

    @classmethod
    def of(cls, x: Floats, omitted: Integers | None = None) -> Self:
        # For m rows, xᵀx takes m p² multiplications and x xᵀ takes m² p. Either serves.
        n, p = x.shape
        size = int(max(BUDGET / p**2, math.sqrt(BUDGET / p)))
        if omitted is None:
            return cls(n, np.einsum("ik->k", x), subsample(x, size))
        kept = np.ones(n)  # as weights, since a copy of x could double the memory
        kept[omitted] = 0
        return cls(n - len(omitted), kept @ x, x[subsample(np.flatnonzero(kept), size)])

    def size(self, kernel: Kernel) -> int:
        """How many points the test with this kernel uses."""
        return self.n if kernel == Rayleigh() else len(self.some)

    @cached_property
    def scatter(self) -> Floats:
        """Σ x_i x_iᵀ."""
        return self.some.T @ self.some

    @cached_property
    def powers(self) -> Complex:
        """On S², Σ z^j (x + iy)^m over the points (x, y, z), at row j and column m."""
        total = np.zeros((DEGREE + 1, DEGREE + 1), complex)
        for start in range(0, len(self.some), CHUNK):
            x, y, z = self.some[start : start + CHUNK].T
            total += polyvander(z, DEGREE).T @ polyvander(x + 1j * y, DEGREE)
        return total

    def harmonics(self, k: int) -> list[Complex]:
        """On S², the sum over the points of each spherical harmonic of degree k."""
        return [_harmonic(k, m) @ self.powers[: k - m + 1, m] for m in range(k + 1)]

    def pair_sum(self, other: Self, k: int) -> float:
        """Σ P_k(x_i·y_j), over all the points x_i of this sample and y_j of `other`."""
        n, m, p = len(self.some), len(other.some), len(self.total)
        if k == 1:
            return float(self.total @ other.total)
        if k > 2:
            return float(np.vdot(self.harmonics(k), other.harmonics(k)).real)
        if max(n, m) > p:
            squares = np.vdot(self.scatter, other.scatter)
        else:
            squares = np.sum((self.some @ other.some.T) ** 2)
        return float(p * squares - n * m) / (p - 1)  # as P_2(c) = (p c² - 1)/(p - 1)

    def terms(self, kernel: Kernel) -> Floats:
        """The coefficients w_k d_k of P_1, P_2, ... in ψ."""
        return series_terms(kernel, len(self.total) - 1, kernel.last_degree or 0)

    def psi_sum(self, other: Self, kernel: Kernel) -> float:
        """Σ (ψ - E ψ), over the same pairs as `pair_sum`."""
        terms = enumerate(self.terms(kernel), start=1)
        return sum(term * self.pair_sum(other, k) for k, term in terms if term)

    @cached_property
    def bingham(self) -> tuple[float, float]:
        """Bingham's statistic, and its degrees of freedom."""
        return self.psi_sum(self, Bingham()) / len(self.some), self.terms(Bingham())[1]

    @property
    def has_small_mean(self) -> bool:
        """Whether the mean is nearer to 0 than random signs would leave it.

        With random signs, |Σ x_i|²/n is about χ²_d/d, where 1/d is the mean squared
        cosine of a pair. Bingham's statistic gives that mean. A design has too even a
        scatter matrix as well as a small mean, and is left to the note `too-even`.
        """
        (statistic, df), p = self.bingham, len(self.total)
        mean_p2 = max(statistic / df - 1, 0) / max(1, len(self.some) - 1)
        d = p / (1 + (p - 1) * mean_p2)
        small = special.chdtr(d, d * self.total @ self.total / self.n) < SMALL_MEAN
        return bool(small and special.chdtr(df, statistic) > EXTREME)


@cache
def _harmonic(k: int, m: int) -> Floats:
    """The coefficients of the polynomial f in the harmonic Y_km = f(z) (x + iy)^m.

    f is the m-th derivative of P_k, with the scale that gives the addition theorem the
    form P_k(u·v) = Re Σ_m Y_km(u) conj Y_km(v), where m runs from 0 to k.
    """
    scale = math.sqrt((2 if m else 1) / math.perm(k + m, 2 * m))
    derivative = legendre.legder(np.eye(k + 1)[k], m)
    return scale * legendre.leg2poly(derivative).astype(float)


def against_uniform(x: Moments, kernel: Kernel) -> float:
    """The asymptotic p-value. Bingham's allows for both causes of a small mean."""
    p = len(x.total)
    if kernel != Bingham():
        # The sum holds the n pairs i = j, which add Σ w_k d_k to equation (2).
        statistic = x.psi_sum(x, kernel) / x.size(kernel)
        if kernel == Rayleigh():
            return float(special.chdtrc(p, statistic))
        return float(null_distribution(kernel, 2).sf(statistic - x.terms(kernel).sum()))
    statistic, df = x.bingham
    if x.has_small_mean:
        # Opposite pairs would double the statistic.
        if EXTREME < special.chdtrc(df, statistic / 2) < 1 - EXTREME:
            return 1.0
        # Centring gives the cosines a mean of -1/(n - 1), which this test squares.
        statistic -= p * (p + 2) / 2 * (len(x.some) - 1) / (x.n - 1) ** 2
    return float(special.chdtrc(df, max(statistic, 0)))


def against_sample(x: Moments, y: Moments, kernel: Kernel) -> float:
    """The permutation p-value of the two-sample statistic D; 1 unless D is large.

    The null distribution of D hardly depends on the sizes of large samples, so it is
    a subsample that is permuted, with the same permutations at every call.
    """
    n, m, terms = x.size(kernel), y.size(kernel), x.terms(kernel)
    if min(n, m) < 2:
        return 1.0
    # Scale ψ to 1 at a pair of equal points, and take the pairs i = j off the sums.
    sums = [x.psi_sum(x, kernel), y.psi_sum(y, kernel), x.psi_sum(y, kernel)]
    xx, yy, xy = np.array(sums) / terms.sum() - [n, m, 0]
    statistic = (xx * m / (n - 1) + yy * n / (m - 1) - 2 * xy) / (n + m)
    spread = 1 - (xx + yy + 2 * xy) / ((n + m) * (n + m - 1))  # 0 if all points are one

    ours = subsample(x.some, max(PERMUTED // 2, PERMUTED - len(y.some)))
    pool = np.concatenate([ours, subsample(y.some, PERMUTED - len(ours))])
    theta = np.arccos(squareform(pool @ pool.T, checks=False).clip(-1, 1))
    psi = series_sum(kernel, theta, len(x.total) - 1, len(terms)) / terms.sum()
    if min(spread, 1 - psi.mean()) < 1e-9 + 1e-12 * (n + m):  # D is lost in rounding
        return 1.0
    # A subsample can miss a few outliers, so it is scaled to the spread of the whole.
    h = double_centred(psi) * spread / (1 - psi.mean())
    if statistic < ORDINARY * math.sqrt(2 * np.mean(h**2)):
        return 1.0
    # The rows of h add up to 0, so D is a multiple of its sum within the first sample.
    a, b = len(ours), len(pool) - len(ours)
    factor = a * b / (a + b) * (1 / (a * (a - 1)) + 1 / (b * (b - 1)) + 2 / (a * b))
    labels = np.tile(np.repeat([1.0, 0.0], [a, b]), (PERMUTATIONS, 1))
    labels = np.random.default_rng(0).permuted(labels, axis=1)
    null = factor * np.einsum("bi,bi->b", labels @ squareform(h), labels)
    # A permuted D that equals the observed one, but for rounding, counts against it.
    return float(np.sum(null >= statistic - 1e-5 * spread) + 1) / (PERMUTATIONS + 1)
