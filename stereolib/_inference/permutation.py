"""The two-sample statistic D, and its values when the pooled points are dealt anew.

With means over distinct pairs, D = nm/(n + m) (mean ψ_xx + mean ψ_yy - 2 mean ψ_xy).
If both samples have one law, every way to deal the pool into n and m points is as
likely as the one observed, so the p-value is exact.
"""

import numpy as np

from .._kernels import Kernel
from .._sampling.loops import subsets
from .._sums.plan import plan
from .._sums.row_sums import row_sums
from .._support.streams import block_sizes, stream
from .._support.threads import run_tasks
from .._support.types import Floats, Integers
from .monte_carlo import simulation_work, warn_unresolved


class Pool:
    """Two samples as one. Each point's sum over all the others is found once.

    For any subset, those sums count its own pairs twice and its pairs with the rest
    once. So a new deal costs only the pairs within the smaller sample.
    """

    def __init__(self, kernels: tuple[Kernel, ...], x: Floats, y: Floats) -> None:
        self.kernels, self.plan = kernels, plan(kernels, x.shape[1] - 1)
        self.n, self.m = sorted([len(x), len(y)])
        self.points = np.concatenate([x, y] if len(x) <= len(y) else [y, x])
        self.sums = row_sums(self.plan, self.points)
        if not np.isfinite(self.sums).all():
            raise ValueError(
                "The exposure is so small that random points coincide, where the "
                "kernel is infinite. Check its angles, which are in degrees."
            )
        self.total = self.sums.sum(axis=0) / 2
        means = self._means(np.arange(self.n)[None])
        #: D for each kernel, and how far rounding could move it.
        self.observed = self._difference(means)[0]
        self.rounding = 1e-13 * self.n * np.abs(means).sum(axis=0)[0]

    def _means(self, rows: Integers) -> Floats:
        """The mean ψ within each subset of rows, within the rest, and between them."""
        n, m = self.n, self.m
        within = self.plan.pair_sums(np.take(self.points, rows, axis=0))
        between = np.take(self.sums, rows, axis=0).sum(axis=1) - 2 * within
        rest = self.total - within - between
        return np.array(
            [within * 2 / (n * (n - 1)), rest * 2 / (m * (m - 1)), between / (n * m)]
        )

    def _difference(self, means: Floats) -> Floats:
        within, rest, between = means
        return self.n * self.m / (self.n + self.m) * (within + rest - 2 * between)

    def permuted(self, count: int, seed: int) -> Floats:
        """D for `count` random deals: shape (count, kernels)."""
        sizes = block_sizes(count, self.n, self.points.shape[1])

        def block(index: int) -> Floats:
            u = stream(seed, "permutation", index).random((sizes[index], self.n))
            return self._difference(self._means(subsets(u, len(self.points))))

        null = np.concatenate(run_tasks(block, len(sizes), "Permuting"))
        lost = np.ptp(null, axis=0) <= 100 * self.rounding
        if count >= 20 and lost.any():
            warn_unresolved(self.kernels[lost.argmax()])
        return null


def permutation_work(
    kernels: tuple[Kernel, ...], n: int, m: int, q: int, count: int
) -> float:
    """In the units of `Plan.cost`."""
    pool = 2 * plan(kernels, q, exact=True).cost(n + m, q + 1)
    return pool + count * simulation_work(kernels, min(n, m), q)
