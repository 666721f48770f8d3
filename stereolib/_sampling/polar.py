"""Exact draws of the angle θ between a point and its centre.

The density is f(θ) sin^(q-1) θ. On a cell where both factors are monotone, their values
at the two ends bound it above and below. Rejection under the upper bounds is exact, and
the lower bounds settle nearly every draw without evaluating f.
"""

from collections.abc import Callable, Iterable

import numpy as np
from scipy import optimize, special

from .._support.types import Floats
from .loops import invert_steps

LogDensity = Callable[[Floats], Floats]

GAP = 0.02  # the share of the envelope's mass left between the bounds
MARGIN = 0.02  # added to the log-envelope of an f whose turning points are not known


class AngleSampler:
    """The law of θ in [0, widest], given log f.

    `turns` lists the angles between which f is monotone. With None they are searched
    for, and every draw is checked against the envelope.
    """

    def __init__(
        self,
        log_f: LogDensity,
        q: int,
        turns: Iterable[float] | None,
        widest: float = np.pi,
    ) -> None:
        self.log_f, self.q = log_f, q
        edges = np.linspace(0, widest, 4097 if turns is None else 65)
        extra = _peaks(log_f, edges) if turns is None else turns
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
            edges = np.union1d(
                edges, (edges[1:] + edges[:-1])[gap > 0.7 * gap.mean()] / 2
            )
        if not floor.sum() > 0.01 * mass.sum():
            raise ValueError(
                "The density is too concentrated to resolve in float64. Lower kappa."
            )
        self.edges = edges
        if turns is None:  # the bounds are not certain, so every draw is checked
            self.ceiling, self.sure = high + MARGIN, np.zeros_like(mass)
        else:
            self.ceiling, self.sure = high, floor / np.where(mass > 0, mass, 1)
        cumulative = np.append(0, np.cumsum(mass))
        self.cumulative = cumulative / cumulative[-1]
        marks = np.arange(8192) / 8192
        self.guide = np.searchsorted(self.cumulative, marks, side="right") - 1

    def _log_sine(self, theta: Floats) -> Floats:
        return special.xlogy(self.q - 1, np.sin(theta))

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        theta, cells = rng.random(count), np.empty(count, np.int64)
        invert_steps(theta, self.cumulative, self.guide, self.edges, cells)
        height = rng.random(count)
        unsure = np.flatnonzero(height >= self.sure[cells])
        if unsure.size:
            log_ratio = self.log_f(theta[unsure]) + self._log_sine(theta[unsure])
            log_ratio -= self.ceiling[cells[unsure]]
            if log_ratio.max() > MARGIN / 2:
                raise ValueError(
                    "f has a peak narrower than a thousandth of a radian, which cannot "
                    "be sampled exactly. Smooth it, or sample it apart with cap."
                )
            rejected = unsure[height[unsure] >= np.exp(log_ratio)]
            theta[rejected] = self.draw(rejected.size, rng)
        return theta


def _peaks(log_f: LogDensity, grid: Floats) -> list[float]:
    """The local maxima that the grid brackets."""
    values = np.maximum(log_f(grid), -1e300)
    left, middle, right = values[:-2], values[1:-1], values[2:]
    peaks = (middle >= np.maximum(left, right)) & (
        middle > np.minimum(left, right) + MARGIN / 10
    )
    return [
        optimize.minimize_scalar(
            lambda theta: -max(log_f(np.array([theta]))[0], -1e100),
            bounds=(grid[i], grid[i + 2]),
            options={"xatol": 1e-9},
        ).x
        for i in np.flatnonzero(peaks)
    ]
