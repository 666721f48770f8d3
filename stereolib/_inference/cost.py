"""What a test will cost, in the units of `Plan.cost`, and how long that takes here."""

import time

from .. import sample
from .._kernels import Kernel, Stereographic
from .._sums.plan import plan
from .._support.threads import thread_count, using_threads


def replicate_cost(kernels: tuple[Kernel, ...], n: int, q: int) -> float:
    """Of drawing one sample, and finding its statistics."""
    return plan(kernels, q).cost(n, q + 1) + 3 * n * min(n, q + 1)


def permutation_cost(
    kernels: tuple[Kernel, ...], n: int, m: int, q: int, count: int
) -> float:
    """Of the pooled points' row sums, and `count` permutations."""
    row_sums = 2 * plan(kernels, q, exact=True).cost(n + m, q + 1)
    return row_sums + count * replicate_cost(kernels, min(n, m), q)


def seconds(cost: float) -> float:
    """A rough running time, scaled by a short trial on this machine."""
    if cost < 1e9:
        return 0.0
    trial, x = plan((Stereographic(),), 3), sample.uniform(4000, 3, size=1, rng=0)
    with using_threads(1):
        trial(x)  # compiles, if need be
        start = time.perf_counter()
        trial(x)
    rate = (time.perf_counter() - start) / trial.cost(4000, 4)
    return cost * rate / thread_count()
