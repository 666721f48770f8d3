"""The pairs of points that add most to the statistic."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._kernels import Even, Kernel, Stereographic
from .._points.coordinates import angles
from .._points.loops import angles_from_cosines
from .._points.points import Points
from .._points.shells import shells
from .._sums.plan import plan
from .._sums.row_sums import row_sums
from .._sums.running_time import SUBSAMPLE, long_wait, warn_of
from .._sums.terms import centred_psi, is_poisson_or_softmax
from .._support.arguments import RESAMPLES, integer
from .._support.streams import entropy
from .._support.threads import run_tasks
from .._support.types import Floats, Integers, Seed
from .hypothesis import AnyExposure, NullHypothesis
from .permutation import difference
from .uniformity import KernelTest

BLOCK = 2**20  # pairs ranked at a time
RANKING_COST = 20  # of a pair, in the units of `Plan.cost`
#: Beyond this many pairs of a point and a random one, only some random ones are used.
MAX_MIXED_PAIRS = 10**9


class Pair(NamedTuple):
    """Two rows of a sample, and what they add to its statistic.

    Parameters
    ----------
    i, j : int
        The rows, counting from 0, with i < j.
    angle : float
        The angle between them, in radians; for axes, at most π/2.
    contribution : float
        Their term of the statistic: (2/n)(ψ - E ψ), or its centred form for an
        exposure.
    share : float
        That term over the statistic, or NaN unless the statistic is positive. Other
        terms are negative, so a share can exceed 1.

    Examples
    --------
    >>> import stereolib as sl
    >>> x = sl.from_lonlat([0, 1, 90], [0, 0, 45])
    >>> [pair] = sl.influential_pairs(x, top=1)
    >>> pair.i, pair.j, round(pair.angle, 4)
    (0, 1, 0.0175)
    """

    i: int
    j: int
    angle: float
    contribution: float
    share: float


class _Ranking(NamedTuple):
    """Ranks the pairs of x by key(θ_ij) - offsets[i] - offsets[j], largest first."""

    x: Floats
    key: Callable[[Floats], Floats]
    offsets: Floats
    top: int

    def best(self, pairs: Integers, theta: Floats) -> tuple[Integers, Floats, Floats]:
        """The `top` of these pairs, with their angles and their values."""
        values, top = self.key(theta) - self.offsets[pairs].sum(axis=1), self.top
        least = np.partition(values, -top)[-top] if values.size > top else -np.inf
        rows = np.flatnonzero(values >= least)
        # Of two equal values, the one whose angle is nearer to 0 or π comes first.
        rows = rows[np.lexsort((np.sin(theta[rows]), -values[rows]))[:top]]
        return pairs[rows], theta[rows], values[rows]

    def among_close_pairs(self) -> Integers | None:
        """The best of the closest or most antipodal pairs, if no other can beat them.

        That is the usual case, and they are found without visiting every pair.
        """
        at_right_angle, at_pi = self.key(np.array([np.pi / 2, np.pi]))
        antipodal = at_pi > at_right_angle
        rng = np.random.default_rng(0)  # it decides the route, and not the answer
        *_, last = shells(
            self.x, 10 + 3 * math.isqrt(self.top), 2 * self.top, antipodal, rng
        )
        pairs, _, values = self.best(last.pairs, last.angles)
        widest = np.pi - last.radius if antipodal else np.pi
        rival = self.key(np.linspace(last.radius, widest, 10_000)).max()
        return pairs if rival - 2 * self.offsets.min() <= values[-1] else None

    def among_all_pairs(self) -> Integers:
        x, n = self.x, len(self.x)
        if wait := long_wait(n**2 / 2 * (RANKING_COST + 0.02 * x.shape[1])):
            warn_of(wait, SUBSAMPLE)
        # Each task keeps its best, so memory holds `top` pairs for at most n/64 tasks.
        height, width = 64, max(BLOCK // 64, self.top)

        def strip(index: int) -> Integers:
            first = index * height
            rows, found = np.arange(first, min(first + height, n)), []
            for left in range(first, n, width):
                i, j = np.nonzero(rows[:, None] < np.arange(left, min(left + width, n)))
                cosines = (x[rows] @ x[left : left + width].T)[i, j]
                pairs = np.column_stack([first + i, left + j])
                found.append(
                    self.best(pairs, angles_from_cosines(x, pairs, cosines))[0]
                )
            return self.among(np.vstack(found))

        found = run_tasks(strip, math.ceil(n / height), "Ranking pairs")
        return self.among(np.vstack(found))

    def among(self, pairs: Integers) -> Integers:
        return self.best(pairs, angles(self.x[pairs[:, 0]], self.x[pairs[:, 1]]))[0]


def _key(kernel: Kernel, theta: Floats, q: int) -> Floats:
    """Orders angles as ψ does, even where ψ underflows or is constant to rounding."""
    if not is_poisson_or_softmax(kernel):
        return kernel(theta, q)
    return -np.minimum(theta, np.pi - theta) if isinstance(kernel, Even) else -theta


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
    """Find the pairs of points that add most to the statistic.

    One very close pair can decide the stereographic test, and is often one object that
    was recorded twice.

    Parameters
    ----------
    x : array_like, shape (n, q + 1)
        Unit vectors, one a row.
    kernel : Kernel, default Stereographic(a=0)
        The kernel of the test.
    top : int, default 10
        How many pairs to return.
    axial : bool, default False
        Whether the points are axes, so that x and -x are the same.
    exposure : Exposure, callable or array_like, optional
        A mask or uneven coverage, as in `uniformity_test`.
    ties : {"auto", "drop", "raise"}, default "auto"
        What to do with repeated points, as in `uniformity_test`.
    rng : int or numpy.random.Generator, optional
        The seed of the random catalogue. The same integer gives the same one as in
        `uniformity_test`, with its default `method` and `n_resamples`.

    Returns
    -------
    list of Pair
        Largest first. Row numbers are those of `x`, even if repeats are dropped.

    See Also
    --------
    uniformity_test : The test itself.
    stereolib.plot.sky_map : Draws these pairs.

    Notes
    -----
    Memory is linear in n. Under an exposure, each term is centred by its points' mean
    ψ with the random catalogue, or with a part of it once n m exceeds 10⁹. With a
    bounded kernel, the time may then be quadratic in n.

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
    points = test.validated(Points.of(x), ties)
    n, q = points.n, points.q
    pool = n + test.random_catalogue_size(n, q, RESAMPLES)
    if wait := long_wait(plan(test.kernels, q).cost(pool, q + 1)):
        warn_of(wait, SUBSAMPLE)
    y = test.comparison_points(points, RESAMPLES, entropy(rng))
    return ranked_pairs(points, test.kernel, top, y)


def ranked_pairs(
    points: Points,
    kernel: Kernel,
    top: int,
    y: Floats | None = None,
    statistic: float | None = None,
) -> list[Pair]:
    """`influential_pairs` of a validated sample, against the random catalogue y."""
    x, n, q = points.x, points.n, points.q
    compute, psi = plan((kernel,), q), partial(centred_psi, kernel, q=q)
    # A pair's term is factor (ψ - E ψ - offsets[i] - offsets[j]).
    if y is None:
        factor, offsets, key = 2 / n, np.zeros(n), partial(_key, kernel, q=q)
        statistic = compute(x[None]).item() if statistic is None else statistic
    else:
        factor, key = 2 * len(y) / ((n + len(y)) * (n - 1)), psi
        if statistic is None:
            statistic = difference((kernel,), x, y).item()
        y = y[:: math.ceil(len(y) / max(1000, MAX_MIXED_PAIRS / n))]
        within = compute.pair_sums(y[None]).item() / math.comb(len(y), 2)
        offsets = row_sums(compute, y, x)[:, 0] / len(y) - (within + compute.means) / 2
    ranking = _Ranking(x, key, offsets, top)
    pairs = ranking.among_close_pairs() if n > 20 * top else None
    if pairs is None:
        pairs = ranking.among_all_pairs()
    theta = angles(x[pairs[:, 0]], x[pairs[:, 1]])
    terms = factor * (psi(theta) - offsets[pairs].sum(axis=1))
    if points.axial:
        theta = np.minimum(theta, np.pi - theta)
    shares = terms / statistic if statistic > 0 else np.full(terms.size, math.nan)
    columns = (*points.given(pairs).T, theta, terms, shares)
    return list(map(Pair, *(column.tolist() for column in columns)))
