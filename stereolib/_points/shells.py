"""The closest pairs of a large sample, found through ever larger subsamples.

The closest pairs of a small subsample give a radius. A subsample four times as large
has about 16 times as many pairs within that radius, and its own closest give a smaller
one. So no search meets many pairs, however the points cluster.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from .._support.threads import run_tasks
from .._support.types import Floats, Integers
from .loops import angles_from_cosines
from .repeats import SAME, generic_projection

MAX_TREE_COLUMNS = 6  # with more, a k-d tree is slower than a matrix product


class Shell(NamedTuple):
    """The pairs of a random subsample that lie within the radius of the one before."""

    size: int  # of the subsample
    pairs: Integers  # rows of the whole sample
    angles: Floats
    radius: float  # within which lie the few closest of these pairs


def distances(angles: Floats, antipodal: bool) -> Floats:
    """How far angles are from 0; with `antipodal`, from the nearer of 0 and π."""
    return np.minimum(angles, np.pi - angles) if antipodal else angles


def shells(
    x: Floats, first: int, closest: int, antipodal: bool, rng: np.random.Generator
) -> Iterator[Shell]:
    """All pairs of `first` points, then shells up to that of the whole sample.

    Each radius holds the `closest` pairs. The shells end early if those are repeats.
    """
    n = len(x)
    steps = math.ceil(math.log(max(n / first, 1), 4))
    radius = math.inf
    for size in [min(first, n), *(n // 4**step for step in reversed(range(steps)))]:
        rows = np.arange(n)
        if size < n:
            rows = np.sort(rng.choice(n, size, replace=False))
        points = x[rows] if size < n else x
        if radius == math.inf:
            pairs = np.column_stack(np.triu_indices(size, 1))
            cosines = (points @ points.T)[tuple(pairs.T)]
        else:
            pairs = _candidates(points, radius, antipodal)
            cosines = np.ones(len(pairs))  # so every angle is found from the chords
        angles = angles_from_cosines(points, pairs, cosines)
        gaps = distances(angles, antipodal)
        within = gaps <= radius
        if within.sum() > closest:
            # A little more, so that no pair of a regular grid falls on the boundary.
            radius = np.partition(gaps, closest)[closest] * (1 + 1e-6)
        yield Shell(size, rows[pairs[within]], angles[within], min(radius, np.pi))
        if radius <= SAME:
            return


def _candidates(x: Floats, radius: float, antipodal: bool) -> Integers:
    """Pairs of rows i < j that include all those within `radius`."""
    # Close points have close projections. So sort by those, and search slab by slab.
    projection = generic_projection(x)
    order = np.argsort(projection)
    projection, x = projection[order], np.take(x, order, axis=0)
    by_tree = x.shape[1] <= MAX_TREE_COLUMNS
    height = 2**15 if by_tree else max(16, 2**22 // len(x))

    def slab(index: int) -> Integers:
        start, stop = index * height, min((index + 1) * height, len(x))
        end = np.searchsorted(projection, projection[stop - 1] + radius, "right")
        points = x[start:end]
        if by_tree:
            ends = np.concatenate([points, -points]) if antipodal else points
            tree = KDTree(ends, 32, compact_nodes=False, balanced_tree=False)
            pairs = tree.query_pairs(radius, output_type="ndarray") % len(points)
        else:
            cosines = x[start:stop] @ points.T
            cosines = np.abs(cosines) if antipodal else cosines
            pairs = np.argwhere(cosines > math.cos(radius) - 1e-14)
        i, j = pairs.min(axis=1), pairs.max(axis=1)
        return order[start + pairs[(i < j) & (i < stop - start)]]

    found = run_tasks(slab, math.ceil(len(x) / height), "Finding close pairs")
    return np.unique(np.sort(np.concatenate(found), axis=1), axis=0)
