"""The default test under a mask, and of two samples, at a million points.

Name `speed` or `error` to run that part alone. Fails if an error is too large.
"""

import multiprocessing
import sys
from collections.abc import Callable
from functools import partial

import numpy as np

import stereolib as sl
from stereolib._inference.permutation import difference
from stereolib._sums import tree
from stereolib._support.types import Floats

from .nulls import GROUND, row
from .speed import THREE
from .timing import peak_megabytes, show
from .tree import MILLION, timed

MASK = sl.exposure.galactic(10)


def _run(task: str, n: int) -> tuple[float, float]:
    """The lesser of two times, after a small call that loads the compiled code."""

    def call(n: int) -> Callable[[], object]:
        x = MASK.sample(n, rng=1)
        if task == "mask":
            return partial(sl.uniformity_test, x, exposure=MASK, rng=2)
        if task == "two samples":
            return partial(sl.two_sample_test, x, MASK.sample(n, rng=2), rng=3)
        return partial(sl.statistic, x, sl.Stereographic())

    call(20_000)()
    test = call(n)
    return min(timed(test)[1] for _ in range(2)), peak_megabytes()


def speed() -> bool:
    print(
        "| Task | Time | Over the statistic of 1.1·10⁷ | Over n = 10⁵ | Peak memory |"
    )
    print("|:--|--:|--:|--:|--:|")
    # A new process for each, so that one peak does not hide the next.
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        plain, megabytes = pool.apply(_run, ("statistic", 11 * MILLION))
        row(
            "The statistic of 1.1·10⁷ points",
            show(plain),
            "",
            "",
            f"{megabytes:,.0f} MB",
        )
        for task, name in [
            ("mask", "10⁶ points under a galactic cut"),
            ("two samples", "Two samples of 10⁶"),
        ]:
            seconds, megabytes = pool.apply(_run, (task, MILLION))
            ratios = seconds / plain, seconds / pool.apply(_run, (task, 10**5))[0]
            cells = (f"{ratio:.2f}" for ratio in ratios)
            row(name, show(seconds), *cells, f"{megabytes:,.0f} MB")
    return True


def error() -> bool:
    """Of D, against trees that aim at a thousand times less."""
    print("| Exposure | n | m | Largest error | Of the bound |\n|:--|--:|--:|--:|--:|")
    ready, passed = [each for kernel in THREE if (each := tree.prepare(kernel))], True
    means = np.array([kernel.pair_mean(2) for kernel in THREE])

    def bound(sums: Floats, n: int) -> Floats:
        return np.maximum(1e-4, 1e-9 * np.abs(2 / n * sums - (n - 1) * means))

    for name, exposure, n, m in [
        ("Galactic cut of 10°", MASK, MILLION, MILLION),
        ("Ground observatory", GROUND, 10**5, MILLION),
        ("Cap of 10°", sl.exposure.band(80, 90), 10**5, MILLION),
    ]:
        pool = exposure.sample(n + m, rng=1)
        x, y = pool[:n], pool[n:]
        xx, yy, pooled = (tree.tree_sums(z, ready, 1000) for z in (x, y, pool))
        within = xx / (n * (n - 1)) + yy / (m * (m - 1))
        truth = 2 * n * m / (n + m) * (within - (pooled - xx - yy) / (n * m))
        errors = np.abs(difference(tuple(THREE), x, y) - truth)
        share = np.max(errors / (bound(xx, n) + bound(yy, m) + bound(pooled, n + m)))
        row(name, f"{n:,}", f"{m:,}", f"{errors.max():.1e}", f"{share:.1%}")
        passed &= bool(share < 1)
    return passed


def main() -> int:
    parts = {"speed": speed, "error": error}
    passed = [parts[name]() for name in sys.argv[1:] or parts]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
