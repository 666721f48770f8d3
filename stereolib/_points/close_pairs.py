"""The closest pairs of a sample, and how many its own density would bring so close.

Under any smooth density on S^q, the expected number of pairs within a short chord r is
proportional to r^q. A subsample gives the constant, at a chord that is too long for
duplicates to fill.
"""

import math
from typing import NamedTuple, Self

import numpy as np
from scipy import special
from scipy.spatial import KDTree

from .._support.streams import subsample
from .._support.threads import thread_count
from .._support.types import Floats, Integers
from .loops import angles_from_cosines

SUBSAMPLE = 300
#: In more dimensions, neighbours are sought in a projection on this many.
PROJECTED = 8
CHUNK, ENOUGH = (
    2**14,
    10_000,
)  # points searched at a time, until so many pairs are found


class Spacing(NamedTuple):
    """A `share` of the `pairs` of a sample on S^q lies within the chord `radius`."""

    radius: float
    share: float
    pairs: int
    q: float  # or less, if the points fill fewer dimensions, as embeddings do

    @classmethod
    def of(cls, x: Floats, opposite: bool = False) -> Self:
        some = subsample(x, SUBSAMPLE)
        cosines = (some @ some.T)[np.triu_indices(len(some), 1)]
        # Below 1e-14, a square that comes from a cosine is lost in rounding.
        squares = np.sort(2 + 2 * cosines if opposite else 2 - 2 * cosines).clip(1e-14)
        rank = min(len(some), len(squares) // 2)  # twins would make half as many pairs
        q, growth = x.shape[1] - 1, squares[: 4 * rank + 1][-1] / squares[rank]
        if q > 3 and growth > 1:  # four times the pairs lie within 4^(1/q) times r
            q = min(q, max(3, 2 * math.log(4) / math.log(growth)))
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
    complete: bool  # or else the search stopped at `ENOUGH`


def closest_pairs(x: Floats, opposite: bool) -> ClosePairs:
    """The pairs nearest to equal, or to `opposite`. x must hold no repeats.

    They reach as far as chance gives a few hundred, so that an excess can be counted.
    """
    spacing = Spacing.of(x, opposite)
    wanted = min(5 + len(x) / 10, 500) / (spacing.share * spacing.pairs)
    # In a high dimension all chords are alike, and one a little shorter is no twin.
    reach = spacing.radius * min(0.5, wanted ** (1 / spacing.q))
    rows, complete = _neighbours(x, reach, opposite)
    angles = angles_from_cosines(x, rows, np.ones(len(rows)))  # so, from the chords
    gaps = np.pi - angles if opposite else angles
    order = np.argsort(gaps, kind="stable")
    chords = 2 * np.sin(gaps[order] / 2)
    order, chords = order[chords <= reach], chords[chords <= reach]
    return ClosePairs(rows[order], gaps[order], spacing.expected(chords), complete)


def _neighbours(x: Floats, reach: float, opposite: bool) -> tuple[Integers, bool]:
    """Each row with its three nearest that may be within `reach`; and if that is all.

    A projection can miss a pair that is nearly as far apart as `reach`, but hardly
    one that is much closer.
    """
    (n, p), slack = x.shape, 0
    if p > PROJECTED:
        axes = np.random.default_rng(0).normal(size=(p, PROJECTED))
        x, reach = x @ axes / math.sqrt(PROJECTED), 1.5 * reach
        slack = 2  # an exact search would outlast the test
    tree = KDTree(x, 32, compact_nodes=False, balanced_tree=False)
    codes = np.empty(0, np.int64)  # i n + j, for each pair i < j
    for start in range(0, n, CHUNK):
        rows = tree.indices[start : start + CHUNK]  # neighbours, which share the cache
        asked = -x[rows] if opposite else x[rows]
        _, nearest = tree.query(asked, 4, slack, 2, reach, thread_count())
        at, rank = np.nonzero((nearest < n) & (nearest != rows[:, None]))
        i, j = np.sort([rows[at], nearest[at, rank]], axis=0)
        codes = np.union1d(codes, i * n + j)
        if p <= PROJECTED and len(codes) > ENOUGH:
            break
    return np.column_stack(np.divmod(codes, n)), start + CHUNK >= n
