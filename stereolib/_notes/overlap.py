"""The kind `overlap`: two samples that are not independent of each other."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._points.points import Points
from .._points.repeats import repeats
from .._points.unexplained_repeats import distinct_rows, too_fine_for
from .._support.streams import subsample
from .._support.types import Integers
from .case import Case

ROWS = 300  # the first so many rows are compared, which costs under a millisecond
MATCHED = 3.5  # a z-score that unmatched rows reach about once in 4,000
#: Shared points must beat all of so many permutations, which has a chance of 0.001.
#: Only so many tied points are permuted, to bound the time.
PERMUTATIONS, TIED_POINTS = 999, 300


def overlap(case: Case) -> Iterator[str]:
    if not case.null.second:
        return
    x, y = case.samples
    if (z := _matching(x, y)) > MATCHED:
        yield (
            f"In the first {min(x.n, y.n, ROWS)} rows, row i{x.owner} is on average "
            f"nearer to row i{y.owner} than to other rows, with a z-score of {z:.1f}. "
            "If some are the same items, the samples are not independent, and this "
            "test can miss a real difference: matched rows need a paired test."
        )
    elif not case.best.test.drops_repeats and (shared := _shared(x, y)):
        yield (
            f"The samples share points: {shared}. If "
            "those are the same records, they make the samples seem alike, so keep "
            "each in one sample only."
        )


def _places(points: Points) -> Integers:
    """The places that the first rows had, before the reader skipped any."""
    rows = np.arange(min(points.n, ROWS))
    if points.lines is None:
        return rows
    return rows + np.searchsorted(points.skipped, points.lines[rows])


def _matching(x: Points, y: Points) -> float:
    """How much more alike row i and row i are than other pairs, as a z-score.

    Under a random order of rows, the trace of the double-centred matrix of cosines has
    mean 0 and the variance below (Hoeffding, 1951). Two files that are merely sorted
    alike also raise the two diagonals beside the main one, so their mean is taken off.
    """
    _, i, j = np.intersect1d(_places(x), _places(y), return_indices=True)
    if (n := len(i)) < 2:
        return 0.0
    h = (x.x[i] @ y.x[j].T) ** (2 if x.axial else 1)
    h = h - h.mean(axis=0) - h.mean(axis=1, keepdims=True) + h.mean()
    deviation = math.sqrt(np.sum(h**2) / (n - 1))
    beside = (h.trace(1) + h.trace(-1)) / 2 * n / (n - 1)
    return (h.trace() - max(beside, 0)) / max(deviation, 1e-12)


def _shared(x: Points, y: Points) -> str | None:
    """The rows that the samples share, in words, if rounding does not explain them."""
    both, n, m = replace(x, second=y), x.n, y.n
    pairs = repeats(both.pool, x.axial)
    across = pairs[(pairs[:, 0] < n) & (pairs[:, 1] >= n)]
    if not across.size:
        return None
    first, counts = distinct_rows(pairs, n + m)
    if too_fine_for(both.pool[first], np.isin(first, across[:, 0])):
        return both.name_pooled(across)
    # On a grid, samples share points by chance. Copies share out each tied point's rows
    # more evenly than a permutation, which gives x a hypergeometric number of them.
    in_x = (first < n) + np.bincount(pairs[pairs[:, 1] < n, 0], minlength=n + m)[first]
    tied = subsample(np.flatnonzero(counts > 1), TIED_POINTS)
    colours = np.append(counts[tied], n + m - counts[tied].sum())
    rng = np.random.default_rng(0)
    drawn = rng.multivariate_hypergeometric(colours, n, PERMUTATIONS)[:, :-1]
    a = np.vstack([in_x[tied], drawn])
    b = counts[tied] - a
    # A point has a rows in x and b in y. Summed over the points, d is the two-sample
    # statistic D of the kernel that is 1 at a tie and else 0, up to a factor.
    d = a * (a - 1) / (n * (n - 1)) + b * (b - 1) / (m * (m - 1)) - 2 * a * b / (n * m)
    observed, *null = d.sum(axis=1)
    return both.name_pooled(across) if observed < min(null) - 1e-15 else None
