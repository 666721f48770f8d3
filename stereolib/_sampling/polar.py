"""Rotationally symmetric distributions, by the tangent-normal decomposition.

A point is its centre turned through an angle θ, in a uniform tangent direction. The
density of θ is f(θ) sin^(q-1) θ. On a cell where both factors are monotone, their
values at the two ends bound it above and below. Rejection sampling under the upper
bounds is exact, and the lower ones, the squeeze, accept most draws without calling f.
"""

from collections.abc import Callable, Iterable

import numpy as np
from scipy import optimize, special

from .._support.types import Floats
from .loops import invert_steps, normals, tangent_normal

LogDensity = Callable[[Floats], Floats]

GAP = 0.02  # the fraction of the envelope's mass left between the bounds
MARGIN = 0.02  # added to the log-envelope of an f whose turning points are not known


def points_around(centres: Floats, theta: Floats, rng: np.random.Generator) -> Floats:
    """A random point at each angle θ from one centre, or from a centre of its own."""
    out = np.empty((theta.size, centres.shape[1]))
    tangent_normal(theta, normals(rng, (theta.size, out.shape[1] - 1)), centres, out)
    return out


class AngleSampler:
    """The distribution of θ in [0, widest], given log f.

    f is monotone between its `turning_points`. If they are None they are searched for,
    and every draw is checked against the envelope.
    """

    def __init__(
        self,
        log_f: LogDensity,
        q: int,
        turning_points: Iterable[float] | None,
        widest: float = np.pi,
    ) -> None:
        self.log_f, self.q = log_f, q
        edges = np.linspace(0, widest, 4097 if turning_points is None else 65)
        extra = _peaks(log_f, edges) if turning_points is None else turning_points
        edges = np.union1d(edges, np.minimum([np.pi / 2, *extra], widest))
        for _ in range(200):
            factors = np.array([log_f(edges), self._log_sine(edges)])
            high = np.maximum(factors[:, 1:], factors[:, :-1]).sum(axis=0)
            low = np.minimum(factors[:, 1:], factors[:, :-1]).sum(axis=0)
            if high.max() == -np.inf:
                raise ValueError("f is zero wherever it was tried. Widen its support.")
            mass = np.exp(high - high.max()) * np.diff(edges)
            floor = np.exp(low - high.max()) * np.diff(edges)
            gap = mass - floor
            if gap.sum() < GAP * mass.sum() or edges.size > 2**20:
                break
            middles = (edges[1:] + edges[:-1]) / 2
            edges = np.union1d(edges, middles[gap > 0.7 * gap.mean()])
        if not floor.sum() > 0.01 * mass.sum():
            raise ValueError(
                "The density is too concentrated to resolve in float64. Lower kappa."
            )
        self.edges = edges
        if turning_points is None:  # the bounds are not certain, so nothing is squeezed
            high, floor = high + MARGIN, np.zeros_like(floor)
        self.log_envelope, self.squeeze = high, floor / np.where(mass > 0, mass, 1)
        cumulative = np.append(0, np.cumsum(mass))
        self.cumulative = cumulative / cumulative[-1]
        quantiles = np.arange(8192) / 8192
        self.guide = np.searchsorted(self.cumulative, quantiles, side="right") - 1

    def _log_sine(self, theta: Floats) -> Floats:
        return special.xlogy(self.q - 1, np.sin(theta))

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Propose from the envelope by inversion, and draw again where rejected."""
        theta, cells = rng.random(count), np.empty(count, np.int64)
        invert_steps(theta, self.cumulative, self.guide, self.edges, cells)
        height = rng.random(count)
        undecided = np.flatnonzero(height >= self.squeeze[cells])
        if undecided.size:
            log_ratio = self.log_f(theta[undecided]) + self._log_sine(theta[undecided])
            log_ratio -= self.log_envelope[cells[undecided]]
            if log_ratio.max() > MARGIN / 2:
                raise ValueError(
                    "f has a peak narrower than a thousandth of a radian, which cannot "
                    "be sampled exactly. Smooth it, or sample it apart with cap."
                )
            rejected = undecided[height[undecided] >= np.exp(log_ratio)]
            theta[rejected] = self.draw(rejected.size, rng)
        return theta


def _peaks(log_f: LogDensity, grid: Floats) -> list[float]:
    """The local maxima that the grid brackets."""
    values = np.maximum(log_f(grid), -1e300)
    left, middle, right = values[:-2], values[1:-1], values[2:]
    highest = middle >= np.maximum(left, right)
    peaks = highest & (middle > np.minimum(left, right) + MARGIN / 10)
    return [
        optimize.minimize_scalar(
            lambda theta: -max(log_f(np.array([theta]))[0], -1e100),
            bounds=(grid[i], grid[i + 2]),
            options={"xatol": 1e-9},
        ).x
        for i in np.flatnonzero(peaks)
    ]
