"""The closest pairs of a sample, and how many its own density would bring so close.

Under any smooth density on S^q, the expected number of pairs within a short chord r is
proportional to r^q. A subsample gives the constant, at a chord that is too long for
duplicates to fill. It also gives the exponent, which is under q for points that are
near a subsphere, such as a thin girdle. At shorter chords the exponent can only return
towards q, so the number that is expected there errs on the high side.
"""

import math
from typing import NamedTuple, Self

import numpy as np
from scipy import special
from scipy.spatial import KDTree

from .._support.streams import subsample
from .._support.threads import thread_count
from .._support.types import Floats, Integers

SUBSAMPLE = 300  # points, whose 300 closest pairs give the density to about 6%
MOST_PAIRS = 500  # chance pairs that are sought, whose count is then good to 5%
#: The estimate of the dimension varies by 4% or more. On S² and S³, where the points
#: usually fill the sphere, it is believed only under this share of q.
CLEARLY_FEWER = 0.8
#: Four times as many pairs have at most 16 times the squared chord, even on a circle.
#: A jump of this many times shows that the closer pairs are copies.
JUMP = 1000
#: A k-d tree is slow in more dimensions than this, so it searches a projection.
PROJECTED = 8
#: The search goes through `CHUNK` points at a time, and stops at `ENOUGH` pairs.
CHUNK, ENOUGH = 2**14, 10_000
#: Each point is paired with its `MANY` nearest, which finds every pair in a group of
#: that size. A sample of over `LARGE` coordinates has time for only a `FEW`.
MANY, FEW, LARGE = 24, 3, 200_000


class Spacing(NamedTuple):
    """A `share` of the `pairs` of a sample on S^q lies within the chord `radius`."""

    radius: float
    share: float
    pairs: int
    q: float  # the dimension that the points fill at that radius

    @classmethod
    def of(cls, x: Floats, opposite: bool = False) -> Self:
        some = subsample(x, SUBSAMPLE)
        cosines = (some @ some.T)[np.triu_indices(len(some), 1)]
        # Below 1e-14, a square that comes from a cosine is lost in rounding.
        squares = np.sort(2 + 2 * cosines if opposite else 2 - 2 * cosines).clip(1e-14)
        # Take a pair for each point. Even a doubled list would fill only half of them.
        rank = min(len(some), len(squares) // 2)
        # Many copies can fill more. Go past pairs that are far closer than the next.
        while 16 * rank < len(squares) and squares[4 * rank] > JUMP * squares[rank]:
            rank *= 4
        q, growth = x.shape[1] - 1, squares[: 4 * rank + 1][-1] / squares[rank]
        if growth > 1:  # four times the pairs lie within 4^(1/q) times the radius
            filled = max(1, 2 * math.log(4) / math.log(growth))
            q = min(q, filled) if q > 3 or filled < CLEARLY_FEWER * q else q
        share = (rank + 1) / (len(squares) + 1)
        return cls(math.sqrt(squares[rank]), share, math.comb(len(x), 2), q)

    def expected(self, chords: Floats) -> Floats:
        """How many pairs chance would bring so close.

        The squared chords are taken as a scaled χ²_q, as in a normal cluster. That
        grows as r^q at first, and errs on the high side for flatter densities.
        """
        at_radius = special.gammaincinv(self.q / 2, self.share)
        scaled = at_radius * (chords / self.radius) ** 2
        return self.pairs * special.gammainc(self.q / 2, scaled)


class ClosePairs(NamedTuple):
    """Closest first."""

    rows: Integers  # i < j
    gaps: Floats  # the angle from equal, or from opposite
    expected: Floats  # how many pairs chance would bring within each gap
    complete: bool  # or else a limit of the search may have hidden some pairs


def closest_pairs(x: Floats, opposite: bool) -> ClosePairs:
    """The pairs nearest to equal, or to `opposite`. x must hold no repeats.

    They reach as far as chance gives n/10 pairs, so that an excess can be counted.
    """
    spacing = Spacing.of(x, opposite)
    wanted = min(5 + len(x) / 10, MOST_PAIRS) / (spacing.share * spacing.pairs)
    # In a high dimension all chords are alike, and one a little shorter is no copy.
    reach = spacing.radius * min(0.5, wanted ** (1 / spacing.q))
    count = MANY if x.size <= LARGE else FEW
    rows, searched_all = _neighbours(x, count, reach, opposite)
    combine = np.add if opposite else np.subtract
    parts = np.array_split(rows, 1 + len(rows) * x.shape[1] // 2**16)  # for the cache
    chords = np.hstack([np.linalg.norm(combine(*x[ij.T]), axis=1) for ij in parts])
    order = np.argsort(chords, kind="stable")[: np.sum(chords <= reach)]
    rows, chords = rows[order], chords[order]
    complete = searched_all and np.bincount(rows.ravel()).max(initial=0) < count
    gaps = 2 * np.arcsin(chords / 2)
    return ClosePairs(rows, gaps, spacing.expected(chords), bool(complete))


def _neighbours(
    x: Floats, count: int, reach: float, opposite: bool
) -> tuple[Integers, bool]:
    """Pairs of a row and its `count` nearest that may be within `reach`.

    The second value says whether the search got through every row.

    A projection can miss a pair that is nearly as far apart as `reach`, but hardly
    one that is much closer.
    """
    (n, p), slack = x.shape, 0
    if p > PROJECTED:
        axes = np.random.default_rng(0).normal(size=(p, PROJECTED))
        x, reach = x @ axes / math.sqrt(PROJECTED), 1.5 * reach
        slack = 2  # KDTree's `eps`, since an exact search would outlast the test
    tree = KDTree(x, 32, compact_nodes=False, balanced_tree=False)
    codes = np.empty(0, np.int64)  # i n + j, for each pair i < j
    for start in range(0, n, CHUNK):
        rows = tree.indices[start : start + CHUNK]  # neighbours, which share the cache
        asked = -x[rows] if opposite else x[rows]
        _, nearest = tree.query(asked, count + 1, slack, 2, reach, thread_count())
        at, rank = np.nonzero((nearest < n) & (nearest != rows[:, None]))
        i, j = np.sort([rows[at], nearest[at, rank]], axis=0)
        codes = np.union1d(codes, i * n + j)
        if p <= PROJECTED and len(codes) > ENOUGH:
            break
    return np.column_stack(np.divmod(codes, n)), start + CHUNK >= n
