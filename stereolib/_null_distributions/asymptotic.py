"""The asymptotic distributions of Theorems 1 and 2: equations (9) and (11).

Each is a `Series`, whose cumulant generating function K is known. Its upper tail at z
is the integral of exp(K(s) - sz)/(2πi s) along a path that crosses the real axis once.
If it crosses near the saddle point, nothing cancels, however small the tail. A table of
saddle points is made once, and nearby z share the path through one of them.
"""

from functools import cache

import numpy as np

from .._support.types import Complex, Floats
from .base import Distribution
from .series import Series

#: The path is s + width (i sinh u + BEND (cosh u - 1)). The bend turns oscillation
#: into decay; under 45° a normal factor still decays. The trapezoid rule in u then
#: errs by about exp(-2π (45° - atan BEND) / STEP), which is 1e-14.
BEND, STEP = 0.5, 0.0625


class _SaddlePointTail:
    """The upper tail of one series, for z ≥ 0."""

    def __init__(self, series: Series) -> None:
        self.series = series
        # With weights of one sign, bending their way keeps the integrand falling.
        self.bends = np.unique(np.sign(series.weights[series.weights != 0])) * BEND
        # Each row is a saddle point s, the z that it belongs to, and the path's width.
        saddles: list[tuple[float, float, float]] = []
        s, log_tail = 0.4 / series.variance**0.5, 0.0
        while log_tail > -760 and len(saddles) < 1000:
            first, second = series.derivatives(s)
            z, width = first - 1 / s, (second + s**-2) ** -0.5
            if saddles:
                if z - saddles[-1][1] < 1e-12:
                    break  # the support ends here
                log_tail -= (z - saddles[-1][1]) * saddles[-1][0]
            saddles.append((s, z, width))
            s += width / 2
        self.saddles = np.array(saddles)
        self.path = cache(self._path)

    def _path(self, saddle: int, bend: float) -> tuple[Complex, Complex]:
        """Nodes s, and the log of exp(K(s) - sz) ds at the saddle point's own z."""
        start, z, width = self.saddles[saddle]
        nodes, logs = [], []
        for u in np.arange(512).reshape(-1, 32) * STEP:
            s = start + width * (1j * np.sinh(u) + bend * (np.cosh(u) - 1))
            ds = width * (1j * np.cosh(u) + bend * np.sinh(u)) * STEP
            nodes.append(s)
            logs.append(self.series.cgf(s) - s * z + np.log(ds))
            if self.bends.size == 1 and logs[-1][-1].real < logs[0][0].real - 42:
                break
        return np.concatenate(nodes), np.concatenate(logs)

    def _integrate(self, saddle: int, z: Floats) -> Floats:
        """Rows of (tail, density), along whichever bend errs least."""
        result, best = np.zeros((2, z.size)), np.full(z.size, np.inf)
        for bend in self.bends:
            s, logs = self.path(saddle, bend)
            logs = logs - np.outer(z - self.saddles[saddle, 1], s)
            first = logs[:, :1].real
            size = (logs - np.log(s / s[0])).real - first
            size[np.maximum.accumulate(size, axis=1) > 3] = np.inf
            size = np.maximum(size, -42)  # stop as soon as nothing is left
            kept = np.arange(s.size) <= size.argmin(axis=1)[:, None]
            terms = np.exp(np.where(kept, logs - first, -np.inf))
            terms[:, 0] /= 2
            parts = (terms / s).imag
            sums = np.array([parts.sum(axis=1), terms.imag.sum(axis=1)])
            coarse = parts[:, ::2].sum(axis=1) - parts[:, 1::2].sum(axis=1)
            error = np.exp(size.min(axis=1)) + (coarse * abs(s[0])) ** 2
            with np.errstate(divide="ignore"):
                values = np.exp(np.log(np.maximum(sums, 0) / np.pi) + first.T)
            result = np.where(error < best, values, result)
            best = np.minimum(best, error)
        return result

    def __call__(self, z: Floats) -> tuple[Floats, Floats]:
        result = np.zeros((2, z.size))
        above = np.searchsorted(self.saddles[:, 1], z)
        for saddle in np.unique(above[above < len(self.saddles)]):
            # Of the two saddle points around z, take the one whose bend damps the gap.
            used = saddle - 1 if self.bends.max() > 0 else saddle
            rows = np.flatnonzero(above == saddle)
            for part in np.array_split(rows, rows.size // 2048 + 1):
                result[:, part] = self._integrate(used, z[part])
        return result[0], result[1]


class AsymptoticDistribution(Distribution):
    """The distribution of `offset` plus a series."""

    def __init__(self, name: str, series: Series, offset: float) -> None:
        spread = series.variance**0.5
        super().__init__(
            name, offset + series.shift * series.scale, spread * series.scale
        )
        self._tail = cache(lambda side: _SaddlePointTail(series.times(side / spread)))
