"""Repeated points that rounding does not explain.

Rounding, and heaping at round numbers, make repeats too. Under either, the number of
rows at each point is about Poisson, with a mean of its own, and distinct points keep
apart. Three things contradict that, and none needs the grid to be known: counts that
are multiples, repeats among very close pairs, and one count far above its neighbours'.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from .._support.streams import subsample
from .._support.types import Booleans, Floats, Integers
from .close_pairs import MOST_PAIRS, Spacing, closest_pairs
from .coordinates import to_lonlat
from .points import Points
from .rounding import crowds_a_pole

RARE = 0.01  # repeats are unexplained if rounding has this chance of making them
RARE_MULTIPLES = 0.001  # stricter, since the k that is tried is read off the counts
LARGE = 10**5  # rows: sorting many more repeats would outlast a quick test
PATCH = 20_000  # points, whose close pairs take a few hundredths of a second to find
#: A spike is sought among the `FREQUENT` fullest points, which are enough to include
#: rival heaps. Each is compared with up to `NEAREST` of its neighbours.
FREQUENT, NEAREST = 16, 2000
#: These three were tuned on the heaped bearings of benchmarks/note_families.py. A count
#: of `HEAP` times its neighbours' median is a heap. Heaps may differ by `UNEVEN_HEAPS`
#: times, and one at a rounder number, as 90° is beside 85°, by `ROUNDER_HEAP` times.
HEAP, UNEVEN_HEAPS, ROUNDER_HEAP = 4, 1.5, 2.5
COARSEST = 0.1  # no grid of coordinates is taken to be coarser than one decimal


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
    if points.n > 2 * LARGE:  # if a subsample has many repeats, it can settle this
        some = Points(subsample(points.x, LARGE), axial=points.axial)
        if len(some.repeats) > LARGE / 100 and not unexplained_repeats(some):
            return None
    if not (pairs := points.repeats).size:
        return None
    first, counts = distinct_rows(pairs, points.n)
    # Where a file gives counts, its repeats are meant, and only a code can be amiss.
    if times := 0 if points.counted else _listed_times(counts):
        usual = -(-counts // times)
    elif not points.counted and too_fine_for(points.x[first], counts > 1):
        usual = np.ones_like(counts)
    else:
        usual = _without_spike(points, first, counts)
    if np.array_equal(usual, counts):
        return None
    # Each point keeps its first rows, as many as are usual, and the rest are extra.
    pairs = pairs[np.isin(pairs[:, 0], first[usual < counts])]
    pairs = pairs[np.argsort(pairs[:, 0], kind="stable")]
    earlier = 1 + np.arange(len(pairs)) - np.searchsorted(pairs[:, 0], pairs[:, 0])
    extra = earlier >= usual[np.searchsorted(first, pairs[:, 0])]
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


def too_fine_for(x: Floats, repeated: Booleans) -> bool:
    """Whether the distinct points x lie too close for a grid to have repeated some.

    Suppose that a grid makes λ ties on average. Unrounded, the points would have about
    πλ pairs within a cell's width of each other. On the grid, no distinct points are so
    close. Copies take no close pairs away. So this counts the pairs within the distance
    that should hold 3λ, and says yes if half of them are there.

    The circle is not tried: heaps among finer angles are usual, and look like copies.
    """
    if len(x) > PATCH:  # a subsample would lose most close pairs, and a cap keeps them
        cap = np.argpartition(x @ -x[0], PATCH)[:PATCH]
        x, repeated = x[cap], repeated[cap]
    n, p = x.shape
    if p == 2 or n < 5:
        return False
    # Count no point that shares its latitude, or its largest coordinate, with another.
    # It may lie on a grid that only some of the rows were rounded to.
    level = np.abs(x[:, 2]) if p == 3 else np.abs(x).max(axis=1)
    _, at, sharing = np.unique(level.round(6), return_inverse=True, return_counts=True)
    ties = np.sum(repeated & (sharing[at] == 1))
    if not ties:
        return False
    least = special.gammaincinv(ties, RARE)  # the least λ that could make so many
    # In a high dimension no distinct points are close, and no grid makes ties either.
    if p > 4 and Spacing.of(x).expected(np.array(COARSEST)) < least:
        return True
    expected = min(3 * least, n / 20, MOST_PAIRS / 2)  # well within what is searched
    found = np.sum(closest_pairs(x, opposite=False).expected < expected)
    return bool(found >= max(2, expected // 2))  # one pair alone is often chance


def _without_spike(points: Points, first: Integers, counts: Integers) -> Integers:
    """The counts, with that of one point cut down if it stands far above the others.

    Heaps come several at a time, so it must also stand out more than any other does.
    """
    frequent = np.argsort(-counts, kind="stable")[:FREQUENT]
    frequent = frequent[counts[frequent] > 2]
    x = points.x[first[frequent]]
    if points.q == 1:  # under ten rows at a multiple of 5° may be a lone heap
        fives = np.degrees(np.arctan2(x[:, 1], x[:, 0])) / 5
        is_round = np.abs(fives - fives.round()) < 1e-4
        frequent = frequent[~is_round | (counts[frequent] >= 10)]
    elif points.q == 2 and (at_pole := np.abs(x[:, 2]) == 1).any():
        # A pole's cell is larger than those beside it, so it must pass a second test.
        lat = np.degrees(to_lonlat(points.x)[1]).round(4)
        if not crowds_a_pole(lat, step=np.diff(np.unique(lat)).min(initial=90)):
            frequent = frequent[~at_pole]
    if not frequent.size or len(counts) < 5:  # too few neighbours to compare with
        return counts
    around = [_around(points, first, counts, at) for at in frequent]
    mean, median, peak = np.transpose(around)
    heights = (counts[frequent] - 1) / mean
    top = heights.argmax()
    # The top point may merely be the largest of several heaps. So ask what count it
    # would have if it stood only as high above its neighbours as another point does
    # above its own. If that other is plainly a heap, allow at least that heap's count.
    is_heap = counts[frequent] > HEAP * median
    rivals = np.maximum(heights * mean[top], counts[frequent] * is_heap)
    other_heaps = UNEVEN_HEAPS * np.delete(rivals, top).max(initial=0)
    count, fewer = counts[frequent[top]], counts.copy()
    # The chance that its first row has count - 1 repeats, or more. At most n/count
    # points could have had that count, which gives Bonferroni's bound.
    chance = special.pdtrc(count - 2, max(peak[top], other_heaps))
    if points.n / count * chance < RARE:
        fewer[frequent[top]] = max(1, round(mean[top]))
    return fewer


def _around(
    points: Points, first: Integers, counts: Integers, at: int
) -> tuple[float, float, float]:
    """The mean and the median count near one point, and the most that it could expect.

    That most is the largest of three allowances:

    - twice the mean, for a density that varies;
    - the mean times the ratio of the nearest ring of cells to the next, for a tight
      cluster, since a log-concave density rises ever less steeply towards its peak;
    - a multiple of the fullest neighbour's excess, if that neighbour is a heap.
    """
    cosines = (points.x @ points.x[first[at]])[first]
    distance = -np.abs(cosines) if points.axial else -cosines
    distance[at] = np.inf
    size = min(NEAREST, len(first) - 1)
    nearest = np.argpartition(distance, size)[:size]
    near = counts[nearest[np.argsort(distance[nearest])]]
    ring = 2 if points.q == 1 else 4  # cells that share a side with one cell
    fall = near[:ring].sum() / max(1, near[ring : 2 * ring].sum())
    # Take neighbours until they hold as many repeats as this point, and at least 20.
    # Their mean is then known as well as its count is.
    near = near[: ring + np.searchsorted(np.cumsum(near - 1), max(20, counts[at]))]
    # Empty cells are unseen. But the mean of Poisson counts c is E[c (c - 1)] / E[c],
    # to which they add nothing. One tied pair is added, so that the mean is never 0.
    mean, median = (near @ (near - 1) + 2) / near.sum(), float(np.median(near))
    beside_a_heap = ROUNDER_HEAP * (near.max() - 2 * median)
    return mean, median, max(2 * mean, fall * mean, beside_a_heap)
