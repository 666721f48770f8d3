"""Repeated points that rounding does not explain.

Rounding, and heaping at round numbers, make repeats too. Under either, the number of
rows at each point is about Poisson, with a mean of its own. Three things contradict
that, and none needs the grid to be known.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from .._support.streams import subsample
from .._support.types import Floats, Integers
from .close_pairs import Spacing
from .points import Points
from .rounding import decimal_step

RARE, RARE_MULTIPLES = 0.01, 0.001
LARGE = 10**5  # rows
#: How many of the most frequent points are examined, and of the points nearest each.
FREQUENT, NEAREST = 16, 2000


class Excess(NamedTuple):
    rows: Integers  # (first row, later row), for each repeat too many
    counts: Integers  # how many rows each of those points has
    times: int  # k, if the counts are multiples of k; or else 0


def distinct_rows(pairs: Integers, n: int) -> tuple[Integers, Integers]:
    """From the `repeats` among n rows: the first row of each point, and its count."""
    counts = np.bincount(pairs[:, 0], minlength=n) + 1
    counts[pairs[:, 1]] = 0
    return np.flatnonzero(counts), counts[counts > 0]


def unexplained_repeats(points: Points) -> Excess | None:
    if points.n > 2 * LARGE:  # on a grid, a subsample can spare a slow search
        some = Points(subsample(points.x, LARGE), axial=points.axial)
        if len(some.repeats) > LARGE / 100 and not unexplained_repeats(some):
            return None
    x, pairs = points.x, points.repeats
    if not pairs.size:
        return None
    first, counts = distinct_rows(pairs, points.n)
    # Where a file gives counts, its repeats are meant, and only a code can be amiss.
    if times := 0 if points.counted else _listed_times(counts):
        usual = -(-counts // times)
    elif not points.counted and too_fine_for(len(pairs), x, first, counts):
        usual = np.ones_like(counts)
    else:
        usual = _without_spike(points, first, counts)
    if np.array_equal(usual, counts):
        return None
    # Each point keeps its first rows, as many as are usual.
    pairs = pairs[np.isin(pairs[:, 0], first[usual < counts])]
    at = np.searchsorted(first, pairs[:, 0])
    order = np.argsort(at, kind="stable")
    rank = 1 + np.arange(len(at)) - np.searchsorted(at[order], at[order])
    extra = np.sort(order[rank >= usual[at[order]]])
    return Excess(pairs[extra], counts[usual < counts], times)


def _listed_times(counts: Integers) -> int:
    """k, if too many counts are multiples of k; or else 0.

    Whatever its mean, a positive Poisson count is even with chance under 1/2. For a
    larger k, the chance is under 0.4.
    """
    for k in (max(int(np.gcd.reduce(counts)), 2), 2):
        multiples, chance = int(np.sum(counts % k == 0)), 0.5 if k == 2 else 0.4
        if special.bdtrc(multiples - 1, len(counts), chance) < RARE_MULTIPLES:
            return k
    return 0


def too_fine_for(repeats: int, x: Floats, first: Integers, counts: Integers) -> bool:
    """Whether the coordinates have too many digits for so many chance repeats.

    On a grid of longitudes and latitudes, far more pairs share a latitude alone than
    share a point: with L of those, about (L/n)² share a point, or 100 times that if
    only a tenth of the rows are on the grid. The circle has no such second coordinate.
    In high dimensions, only coordinates with very few decimals can tie by chance.
    """
    n, p = x.shape
    if p == 2 or len(first) < 5 or _on_a_lattice(x[subsample(first, 300)]):
        return False
    _, level = np.unique(np.abs(x[first, -1]).round(6), return_inverse=True)
    on_a_level = np.sum(np.bincount(level, counts) ** 2 - np.bincount(level, counts**2))
    expected = 100 * (on_a_level / 2 / n) ** 2 if p <= 4 else 0
    if step := decimal_step(x):
        expected += Spacing.of(x).expected(np.array(step))
    return bool(expected < n / 100 and special.pdtrc(repeats - 1, expected) < RARE)


def _on_a_lattice(x: Floats) -> bool:
    """Whether short distances recur, as they do on a grid that has been rotated."""
    cosines = np.sort((x @ x.T)[np.triu_indices(len(x), 1)])[-len(x) :]
    return bool(np.sum(np.diff(cosines) < 1e-13) > 1)


def _without_spike(points: Points, first: Integers, counts: Integers) -> Integers:
    """The counts, with that of one point cut down if it stands far above the others.

    Heaps come several at a time, so it must also stand out more than any other does.
    """
    frequent = np.argsort(-counts, kind="stable")[:FREQUENT]
    frequent = frequent[counts[frequent] > 2]
    x = points.x[first[frequent]]
    if points.q == 1:  # a few rows at a round number may be the only heap that shows
        fives = np.degrees(np.arctan2(x[:, 1], x[:, 0])) / 5
        is_round = np.abs(fives - fives.round()) < 1e-4
        frequent = frequent[~is_round | (counts[frequent] > 9)]
    elif points.q == 2:  # at a pole all the cells of longitude meet
        frequent = frequent[np.abs(x[:, 2]) < 1]
    if not frequent.size or len(counts) < 5:
        return counts
    around = [_around(points, first, counts, at) for at in frequent]
    usual, median, peak = np.transpose(around)
    heights = (counts[frequent] - 1) / usual
    top = heights.argmax()
    # What each other point would hold here; and a clear heap, no less than it does.
    is_heap = counts[frequent] > 4 * median
    rivals = np.maximum(heights * usual[top], counts[frequent] * is_heap)
    other_heaps = 1.5 * np.delete(rivals, top).max(initial=0)
    count, fewer = counts[frequent[top]], counts.copy()
    chance = special.pdtrc(count - 2, max(peak[top], other_heaps))
    if points.n / count * chance < RARE:  # so many points could have had this count
        fewer[frequent[top]] = max(1, round(usual[top]))
    return fewer


def _around(
    points: Points, first: Integers, counts: Integers, at: int
) -> tuple[float, float, float]:
    """The mean and the median count near one point, and the most that it could have.

    That is twice the mean, or more beside a heap. It is also more where the counts fall
    away: a log-concave density rises to its peak no more steeply than just before it.
    """
    cosines = (points.x @ points.x[first[at]])[first]
    distance = -np.abs(cosines) if points.axial else -cosines
    distance[at] = np.inf
    size = min(NEAREST, len(first) - 1)
    nearest = np.argpartition(distance, size)[:size]
    near = counts[nearest[np.argsort(distance[nearest])]]
    ring = 2 if points.q == 1 else 4  # cells that touch one cell
    fall = near[:ring].sum() / max(1, near[ring : 2 * ring].sum())
    # Take enough neighbours to know their mean as well as this point's count is known.
    near = near[: ring + np.searchsorted(np.cumsum(near - 1), max(20, counts[at]))]
    # Empty cells are unseen, but E[c (c - 1)] / E[c] is the mean all the same.
    mean, median = (near @ (near - 1) + 2) / near.sum(), float(np.median(near))
    return mean, median, max(2 * mean, fall * mean, 2.5 * (near.max() - 2 * median))
