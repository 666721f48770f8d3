"""The pairs of points that push the statistic up most."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from .._kernels import Even, Kernel, Stereographic
from .._points.checks import as_sample
from .._points.coordinates import angles
from .._points.loops import angles_from_cosines
from .._points.points import Points
from .._sums.plan import Plan, plan
from .._sums.row_sums import row_sums
from .._sums.terms import centred_psi, is_poisson_or_softmax
from .._support.arguments import RESAMPLES, integer
from .._support.streams import entropy
from .._support.threads import run_tasks
from .._support.types import Floats, Integers, Seed
from .hypothesis import AnyExposure, NullHypothesis
from .uniformity import KernelTest

Merit = Callable[[Floats], Floats]  # of a pair, from its angle

BLOCK = 2**20  # pairs scored at a time


class Pair(NamedTuple):
    """Two rows of a sample, and what they add to its statistic."""

    #: The first row, counting from 0.
    i: int
    #: The second row.
    j: int
    #: The angle between them, in radians; for axes, at most π/2.
    angle: float
    #: Their term of the statistic: (2/n)(ψ - Eψ), or its centred form for an exposure.
    contribution: float
    #: That term over the statistic, which is NaN unless the statistic is positive.
    #: Other terms are negative, so a share can exceed 1.
    share: float


def _merit(kernel: Kernel, theta: Floats, q: int) -> Floats:
    """Ranks pairs as ψ does, even where ψ underflows or is constant to rounding."""
    if not is_poisson_or_softmax(kernel):
        return kernel(theta, q)
    return -np.minimum(theta, np.pi - theta) if isinstance(kernel, Even) else -theta


def _merits(x: Floats, pairs: Integers, merit: Merit, usual: Floats) -> Floats:
    theta = angles(x[pairs[:, 0]], x[pairs[:, 1]])
    return merit(theta) - usual[pairs].sum(axis=1)


def _first(merits: Floats, theta: Floats, top: int) -> Integers:
    """Where the `top` merits stand. Of two equal ones, the nearer to 0 or π wins."""
    least = np.partition(merits, -top)[-top] if merits.size > top else -np.inf
    rivals = np.flatnonzero(merits >= least)
    return rivals[np.lexsort((np.sin(theta[rivals]), -merits[rivals]))[:top]]


def _sorted(
    x: Floats, pairs: Integers, merit: Merit, usual: Floats, top: int
) -> Integers:
    theta = angles(x[pairs[:, 0]], x[pairs[:, 1]])
    return pairs[_first(_merits(x, pairs, merit, usual), theta, top)]


def _nearest(tree: KDTree, sign: int, count: int) -> tuple[Integers, float]:
    """The rows in the `count` closest pairs, or with sign -1 the most antipodal.

    Also an angle: any pair that is nearer than that to 0, or to π, is in those rows.
    """
    gaps, pairs, reach = np.empty(0), np.empty((0, 2), np.int64), 1.0
    for start in range(0, tree.n, 4096):
        rows = tree.indices[start : start + 4096]  # neighbours, which share the cache
        found, others = tree.query(
            sign * tree.data[rows], 2, distance_upper_bound=reach
        )
        i, k = np.nonzero((found < reach) & (others != rows[:, None]))
        gaps = np.append(gaps, found[i, k])
        pairs = np.vstack([pairs, np.column_stack([rows[i], others[i, k]])])
        best = np.argsort(gaps)[:count]
        gaps, pairs = gaps[best], pairs[best]
        if len(gaps) == count:
            reach = gaps[-1]
        if reach == 0:
            break
    return pairs.ravel(), 2 * np.arcsin(reach / 2)


def _extreme_pairs(x: Floats, merit: Merit, usual: Floats, top: int) -> Integers | None:
    """The best pairs among the closest and most antipodal, if no other can beat them.

    That is the usual case, and a tree finds them without visiting every pair.
    """
    tree = KDTree(x, leafsize=32, balanced_tree=False)
    count = 2 * top + 2  # each pair is met twice, and one more is wanted
    ends = run_tasks(lambda end: _nearest(tree, 1 - 2 * end, count), 2)
    found, limits = zip(*ends, strict=True)
    rows = np.unique(np.concatenate(found))
    if math.comb(rows.size, 2) < top:
        return None
    pairs = rows[_best_pairs(x[rows], merit, usual[rows], top)]
    last = np.sort(_merits(x, pairs, merit, usual))[-top]
    rival = merit(np.linspace(limits[0], np.pi - limits[1], 10_000)).max()
    return pairs if rival - 2 * usual.min() <= last else None


def _best_pairs(x: Floats, merit: Merit, usual: Floats, top: int) -> Integers:
    """Pairs i < j that include the `top` by merit, less the points' `usual`."""
    n = len(x)
    # Each task keeps its best, so memory holds `top` pairs for at most n/64 tasks.
    height, width = 64, max(BLOCK // 64, top)

    def strip(index: int) -> Integers:
        first = index * height
        rows, best = np.arange(first, min(first + height, n)), []
        for left in range(first, n, width):
            i, j = np.nonzero(rows[:, None] < np.arange(left, min(left + width, n)))
            cosines = (x[rows] @ x[left : left + width].T)[i, j]
            pairs = np.column_stack([first + i, left + j])
            theta = angles_from_cosines(x, pairs, cosines)
            merits = merit(theta) - usual[pairs].sum(axis=1)
            best.append(pairs[_first(merits, theta, top)])
        return _sorted(x, np.vstack(best), merit, usual, top)

    return np.vstack(run_tasks(strip, math.ceil(n / height), "Ranking pairs"))


def influential_pairs(
    x: ArrayLike,
    kernel: Kernel = Stereographic(),
    top: int = 10,
    *,
    axial: bool = False,
    exposure: AnyExposure = None,
    ties: str = "auto",
    rng: Seed = None,
) -> list[Pair]:
    """The `top` pairs that add most to the statistic, largest first.

    The options are those of `uniformity_test`, and the same integer seed gives the same
    random points as there. Row numbers are those of `x`, even if repeats are dropped.
    Memory is linear in n.

    Examples
    --------
    >>> import stereolib as sl
    >>> x = sl.sample.uniform(500, 2, rng=1)
    >>> x[[7, 300]] = sl.from_lonlat([10, 10], [45, 45.001])
    >>> first = sl.influential_pairs(x, sl.Stereographic())[0]
    >>> first.i, first.j, round(first.share, 1)
    (7, 300, 1.0)
    """
    top = integer("top", top, 1)
    test = KernelTest(kernel, null=NullHypothesis.of(axial, exposure))
    points = test.validated(Points(as_sample(x)), ties)
    y = (
        None
        if test.null.uniform
        else test.comparison_points(points, RESAMPLES, entropy(rng))
    )
    return ranked_pairs(points, test.kernel, top, y)


def ranked_pairs(
    points: Points,
    kernel: Kernel,
    top: int,
    y: Floats | None = None,
    total: float | None = None,
) -> list[Pair]:
    """`influential_pairs` of an admitted sample, against the random points y, if any.

    `total` is the statistic, if that is known.
    """
    x, n, q = points.x, points.n, points.q
    compute, psi = plan((kernel,), q), partial(centred_psi, kernel, q=q)
    # A pair's term is factor (ψ - E ψ - usual[i] - usual[j]).
    if y is None:
        factor, usual, merit = 2 / n, np.zeros(n), partial(_merit, kernel, q=q)
        total = compute(x[None]).item() if total is None else total
    else:
        m, merit = len(y), psi
        factor = 2 * m / ((n + m) * (n - 1))
        with_y = row_sums(compute, y, x)[:, 0] / m - compute.means
        usual = with_y - _mean_psi(compute, y) / 2
        total = n * m / (n + m) * (_mean_psi(compute, x) - 2 * usual.mean())
    pairs = _extreme_pairs(x, merit, usual, top) if q < 8 and n > 20 * top else None
    if pairs is None:
        pairs = _best_pairs(x, merit, usual, top)
    pairs = _sorted(x, pairs, merit, usual, top)
    theta = angles(x[pairs[:, 0]], x[pairs[:, 1]])
    if points.axial:
        theta = np.minimum(theta, np.pi - theta)
    terms = factor * _merits(x, pairs, psi, usual)
    shares = terms / total if total > 0 else np.full(terms.size, math.nan)
    columns = (*points.given(pairs).T, theta, terms, shares)
    return list(map(Pair, *(column.tolist() for column in columns)))


def _mean_psi(compute: Plan, x: Floats) -> float:
    """The mean of ψ - E ψ over the pairs of a sample."""
    n = len(x)
    return (compute.pair_sums(x[None]) * 2 / (n * (n - 1)) - compute.means).item()
