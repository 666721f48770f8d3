"""The kind `rounding`: angles on a grid that is coarse enough to decide a test."""

from collections.abc import Iterator

import numpy as np

from .._points.rounding import (
    heaping_step,
    matters_on_circle,
    matters_on_sphere,
    steps_of,
)
from .._support.streams import subsample
from .._support.types import Floats
from .case import Case

JITTER = "move each angle at random within its cell, as `jitter` does for a file"


def rounding(case: Case) -> Iterator[str]:
    if case.given.q > 2:  # grids of angles are known only on the circle and S²
        return
    x, y = case.given, case.null.second
    n, grid, unlike, advice = x.n, _grid(x.x, heaps=not y), "", JITTER
    if y:
        y = y.aligned_with(x)
        other = _grid(y.x)
        if other > grid:  # let x be the sample with the coarser grid
            x, y, grid, other = y, x, other, grid
        # If the pooled points have that grid too, both samples are on it, and then
        # permutations are exact.
        if _grid(np.concatenate([subsample(z.x, 1000) for z in (x, y)])) == grid:
            return
        n = 2 * min(x.n, y.n)  # the errors of two grids can add up
        unlike = f", and those{y.owner} are not"
        advice = "round the others to the same grid"  # jitter would widen a cluster
        if other == grid:
            unlike = f", and those{y.owner} to a grid that is offset from it"
            advice = f"{JITTER}, which helps unless a cluster is only a few cells wide"
    matters = matters_on_circle(n, max(grid, default=0))
    if len(grid) == 2 and any(run.test.drops_repeats for run in case.runs):
        matters = matters_on_sphere(n, (grid[0], grid[1]))
    if matters:
        cell = " by ".join(f"{step:.4g}°" for step in grid)
        yield (
            f"The angles{x.owner} seem rounded to {cell}{unlike}. If so, with this "
            f"many points the grid alone can decide a test: {advice}."
        )


def _grid(x: Floats, heaps: bool = False) -> tuple[float, ...]:
    """The steps of the angles in degrees, if any. With `heaps`, heaping counts too."""
    steps = steps_of(x)
    if x.shape[1] == 2:
        some = subsample(x, 10**5)
        angles = np.degrees(np.arctan2(some[:, 1], some[:, 0])).round(9)
        distinct = np.unique(angles)
        # A tight cluster may fill only a few cells, from which `steps_of` cannot be
        # sure. But ten rows to a value show a grid, and the least gap is its step.
        if 1 < len(distinct) < min(5, len(x) / 10):
            steps = (np.diff(distinct, append=distinct[0] + 360).min(),)
        elif heaps and not steps:
            steps = (heaping_step(angles),)
    return tuple(round(float(step), 4) for step in steps)
