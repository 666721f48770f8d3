"""The finite-sample approximation of the untruncated stereographic statistic.

With N = n(n - 1)/2 and Y = ψ(θ) - b_0 for one uniform pair,

    log E exp(sT) ≈ N log E exp(2sY/n) + Σ_k (d_k/2) (-log(1 - z_k) - z_k - z_k²/2),

where z_k = 2 c s w_k and c³ = (n - 1)(n - 2)/n². The first term treats the pairs as
independent, the second adds the cycles, and c makes the count of triangles exact. The
book derives it in "The finite-sample approximation". "Validity of the approximation"
proves it valid as n grows, for inversion along the real t-axis, and checks this module
against that definition. Its accuracy at a given n is simulated.

Fourier inversion runs along a ray TILT away from the real t-axis, where exp(-itx)
decays, with nodes evenly spaced in log t. One set of nodes then serves every x.
"""

import math
from dataclasses import replace
from functools import cache

import numpy as np
from scipy import special
from scipy.interpolate import CubicHermiteSpline

from .._kernels import Stereographic
from .._support.types import Complex, Floats
from .base import Distribution
from .loops import mean_exp_remainder
from .series import Series

MIN_N = 30
TILT, STEP = math.pi / 8, 0.08  # the trapezoid rule errs by exp(-2π TILT / STEP)
KNOTS = np.append(np.arange(0, 3, 0.04), np.arange(3, 14, 0.12))  # in arcsinh z
FLOOR = 1e-10  # below this the tail is continued, not inverted


def single_pair_tail(
    kernel: Stereographic, q: int, n: int, x: Floats, side: int = 1
) -> tuple[Floats, Floats]:
    """The expected number of pairs that alone take side T past x, and its density."""
    a, pairs = kernel.a, n * (n - 1) / 2
    threshold = np.minimum(x, 1e290 / n) * n / 2 + side * kernel.pair_mean(q)
    tail, density = np.zeros_like(x), np.zeros_like(x)
    # side ψ = big z + small / z, where z is cot(θ/2) at one end and tan at the other.
    for big, small in ((side, side * a), (side * a, side)):
        if big > 1e-15:
            gap = 2 * math.sqrt(abs(a))
            if small > 0:
                root = np.sqrt(threshold - gap) * np.sqrt(threshold + gap)
            else:
                root = np.hypot(threshold, gap)
            y = np.log((threshold + root) / (2 * big))
            chance = special.betainc(q / 2, q / 2, special.expit(-2 * y))
            tail += np.where(chance > 1e-280, chance, 0)  # erratic near underflow
            log_cosh = np.logaddexp(y, -y) - math.log(2)
            density += np.exp(-q * log_cosh - special.betaln(q / 2, 0.5)) / root
    return pairs * tail, pairs * density * n / 2


def _pair_nodes(kernel: Stereographic, q: int, side: int) -> tuple[Complex, Complex]:
    """Values of side Y and their weights, on a path where exp(itY) dies at both ends.

    The variable is y = log cot(θ/2), with density proportional to sech^q y.
    """
    step = min(0.1, 0.3 / math.sqrt(q))
    reach = int(min(60, math.acosh(math.exp(120 / max(q - 2, 1)))) / step)
    u = np.arange(-reach, reach + 1) * step
    turn = np.tanh(u)
    power = 3 if kernel.a >= 0 else 2
    lift = 2j * TILT * side
    y = u + lift * turn**power
    dy = 1 + lift * power * turn ** (power - 1) * (1 - turn**2)
    weights = np.exp(-q * special.log1p(2 * np.sinh(y / 2) ** 2)) * dy
    values = np.exp(y) + kernel.a * np.exp(-y) - kernel.pair_mean(q)
    return side * values, weights / weights.sum()


class _Tail:
    """P(side Z > z) for z ≥ 0: a spline through the inversion, then a far tail."""

    def __init__(self, parent: "FiniteSampleDistribution", side: int) -> None:
        self.parent, self.side = parent, side
        z, tail, density = self._knots()
        self.spline = CubicHermiteSpline(
            np.arcsinh(z), np.log(tail), -density / tail * np.hypot(1, z)
        )
        self.end = z[-1]
        pair, pair_density = self._single_pair(z[-1:])
        self.excess = tail[-1] - pair[0]
        self.decay = (density[-1] - pair_density[0]) / (self.excess or 1)
        self.at_join = tail[-1], pair[0]

    def _single_pair(self, z: Floats) -> tuple[Floats, Floats]:
        parent = self.parent
        x = z * parent._scale
        tail, density = single_pair_tail(
            parent.kernel, parent.q, parent.n, x, self.side
        )
        return tail, density * parent._scale

    def _knots(self) -> tuple[Floats, Floats, Floats]:
        """z, tail and density, as far out as the inversion can be trusted."""
        z = np.sinh(KNOTS)
        if self.side > 0:
            tail, density, error = self.parent._invert(z, 1)
        else:
            # The formula turns upward early on the lower tail's own ray, so that ray
            # serves only far out. Nearer in, the upper ray does, though its waves grow.
            tail, density, error = np.zeros(z.size), np.zeros(z.size), np.ones(z.size)
            near = z < 10
            tail[near], density[near], error[near] = self.parent._invert(-z[near], 1)
            tail = 1 - tail
            if self.parent.kernel.a < 0:
                own = np.array(self.parent._invert(z, -1))
                both = np.where(own[2] < error, own, [tail, density, error])
                tail, density, error = both
        trusted = (tail > np.maximum(FLOOR, 200 * error)) & (density > 0)
        # The cubic between two knots is monotone if its end slopes are within three
        # times the chord's (Fritsch and Carlson).
        safe = np.where(trusted, tail, 1)
        slopes = density / safe * np.hypot(1, z)
        chords = -np.diff(np.log(safe)) / np.diff(KNOTS)
        trusted[1:] &= np.maximum(slopes[1:], slopes[:-1]) < 3 * chords
        kept = np.logical_and.accumulate(trusted)
        return z[kept], tail[kept], density[kept]

    def __call__(self, z: Floats) -> tuple[Floats, Floats]:
        inner = np.arcsinh(np.minimum(z, self.end))
        tail = np.exp(self.spline(inner))
        density = -tail * self.spline(inner, 1) / np.cosh(inner)
        if (far := z > self.end).any():
            tail[far], density[far] = self._continue(z[far])
        return tail, density

    def _continue(self, z: Floats) -> tuple[Floats, Floats]:
        """The single-pair tail, plus what it missed at the join, fading away."""
        pair, density = self._single_pair(z)
        if self.excess > 0 and self.decay > 0:
            rest = self.excess * np.exp(-self.decay * (z - self.end))
            return pair + rest, density + self.decay * rest
        damping = 1 + pair * (1 / self.at_join[0] - 1 / self.at_join[1])
        return pair / damping, density / damping**2


class FiniteSampleDistribution(Distribution):
    """The distribution of T_n(a) at sample size n, from the formula above."""

    def __init__(
        self, name: str, kernel: Stereographic, q: int, n: int, series: Series
    ) -> None:
        # On S² the bulk's variance grows like 4 (1 + a²) log n.
        spread = math.sqrt((math.log(n) if q == 2 else 1) + 4 * series.noncentral.sum())
        super().__init__(name, series.shift * series.scale, spread * series.scale)
        self.kernel, self.q, self.n = kernel, q, n
        cycles = ((n - 1) * (n - 2) / n**2) ** (1 / 3)
        self._cycles = replace(series, remainder=0.0).times(cycles / spread)
        self._tail = cache(lambda side: _Tail(self, side))

    def _cgf(self, s: Complex, side: int) -> Complex:
        values, weights = _pair_nodes(self.kernel, self.q, side)
        pair = np.empty_like(s)
        mean_exp_remainder(2 * s / (self.n * self._scale), values, weights, pair)
        cycles = self._cycles.cgf(side * s) - s**2 * self._cycles.central.sum()
        return self.n * (self.n - 1) / 2 * special.log1p(pair) + cycles

    def _invert(self, z: Floats, side: int) -> tuple[Floats, Floats, Floats]:
        """P(side Z > z), the density, and an estimate of the inversion's own error."""
        step = STEP if z.min() >= 0 else STEP / 2  # growing waves need finer nodes
        logs = np.arange(math.log(1e-8), math.log(min(10 * self.q, 100)), step)
        t = np.exp(logs - 1j * TILT)
        # A normal with a known tail is taken out, so the integrand vanishes at 0.
        log_cf, log_normal = self._cgf(1j * t, side), -(t**2) / 2
        phases = -1j * np.outer(z, t)
        # Far out the formula turns upward, which the true function does not.
        size = np.maximum(log_cf.real, log_normal.real) + phases.real
        size[:, np.logical_or.accumulate(~(log_cf.real < 50))] = np.inf
        kept = (np.arange(t.size) <= size.argmin(axis=1)[:, None]) & (size > -60)
        cf, normal = (
            np.broadcast_to(f, kept.shape)[kept] for f in (log_cf, log_normal)
        )
        terms = np.zeros_like(phases)
        terms[kept] = np.exp(phases[kept] + cf) - np.exp(phases[kept] + normal)
        tail = special.ndtr(-z) + terms.imag.sum(axis=1) * step / np.pi
        density = np.exp(-(z**2) / 2) / math.sqrt(2 * np.pi)
        density += (terms * t).real.sum(axis=1) * step / np.pi
        # Halving the trapezoid rule's step squares its relative error.
        largest = abs(terms).max(axis=1) + 1e-300
        coarse = abs(terms[:, ::2].sum(axis=1) - terms[:, 1::2].sum(axis=1)) * step
        error = np.exp(size.min(axis=1)) + 1e-12 * largest + coarse**2 / largest
        return tail, density, error
