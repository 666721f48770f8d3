"""What screening in single precision saves, in one rule and in the paper's experiments.

Name `rules` or `experiments` to run that part alone. The second needs a git checkout.
Fails if a decision or a count differs.
"""

import io
import math
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import stereolib as sl
from stereolib._sums.screen import bounded_sums
from stereolib._sums.statistic import batch_statistics
from stereolib._support.streams import block_sizes
from stereolib._support.types import Floats

from .nulls import row
from .speed import THREE
from .timing import best, show

ROOT = Path(__file__).parents[1]
#: The last release that summed every sample in double precision.
UNSCREENED = "46a7299"


def rounded(n: int, q: int, size: int, rng: int) -> Floats:
    x = sl.sample.uniform(n, q, size=size, rng=rng).round(3)
    return x / np.linalg.norm(x, axis=-1, keepdims=True)


def close_pair(n: int, q: int, size: int, rng: int) -> Floats:
    """The worst case: the loop gives each sample up at its very last pair."""
    x = sl.sample.uniform(n, q, size=size, rng=rng)
    x[:, -1] = x[:, -2] + 1e-4 * x[:, -1]
    return x / np.linalg.norm(x, axis=-1, keepdims=True)


def in_blocks(x: Floats, critical: Floats | None = None) -> Floats:
    """The statistics, in the batches that `rejection_rates` would make."""
    blocks = np.split(x, np.cumsum(block_sizes(*x.shape))[:-1])
    find = partial(batch_statistics, uncentred=True, critical=critical)
    return np.concatenate([find(block, tuple(THREE)) for block in blocks])


SAMPLERS: dict[str, Callable[..., Floats]] = {
    "Uniform": sl.sample.uniform,
    "Rounded to three decimals": rounded,
    "One cluster, κ = 10": partial(sl.sample.von_mises_fisher, kappa=10),
    "One cluster, κ = 1000": partial(sl.sample.von_mises_fisher, kappa=1000),
    "A close pair in the last rows": close_pair,
    "UAD at 1°": partial(sl.sample.uad, theta=math.radians(1)),
}
CASES = [("Uniform", q, n) for q in (2, 3, 5) for n in (100, 500)]
CASES += [("Uniform", q, n) for q in (3, 5) for n in (2500, 5000)]
CASES += [(name, 3, 2500) for name in list(SAMPLERS)[1:]]


def rules() -> bool:
    """The 5% tests with a = -1, 0 and 1 together, on one thread."""
    print("| Samples | q | n | Median bound | Undecided | Ratio |")
    print("|:--|--:|--:|--:|--:|--:|")
    passed, a = True, np.array([kernel.a for kernel in THREE])
    for name, q, n in sorted(CASES, key=lambda case: (case[0] != "Uniform", *case)):
        x = SAMPLERS[name](n, q, size=max(40, 10**8 // n**2), rng=1)
        tests = [sl.simulate.KernelRule(kernel, n, q) for kernel in THREE]
        critical = np.array([test._threshold().uncentred for test in tests])
        double, screened = partial(in_blocks, x), partial(in_blocks, x, critical)
        passed &= np.array_equal(screened() > critical, double() > critical)
        values, bound = bounded_sums(x, a)
        again = 1 - np.mean(np.abs(values - critical).min(axis=1) > bound)
        median = np.median(np.nan_to_num(bound, nan=np.inf))
        ratio = best(screened) / best(double)
        row(name, str(q), f"{n:,}", f"{median:.2g}", f"{again:.0%}", f"{ratio:.2f}")
    return passed


def reproduce(tree: Path, experiment: str, replicates: int) -> tuple[float, int, str]:
    """The seconds, peak memory and counts of one run of the package in `tree`."""
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "stereolib", "reproduce", experiment]
        command += ["--replicates", str(replicates), "--out", out]
        quiet, start = subprocess.DEVNULL, time.perf_counter()
        process = subprocess.Popen(command, cwd=tree, stdout=quiet, stderr=quiet)
        usage = os.wait4(process.pid, 0)[2]
        [counts] = Path(out).glob("*.csv")
        return time.perf_counter() - start, usage.ru_maxrss, counts.read_text()


def experiments() -> bool:
    """`stereolib reproduce`, beside the same command of the release `UNSCREENED`."""
    print(f"| Experiment | Replicates | Time | {UNSCREENED} | Ratio | Memory ratio |")
    print("|:--|--:|--:|--:|--:|--:|")
    passed, command = True, ["git", "archive", UNSCREENED, "stereolib"]
    archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        trees = ROOT, Path(folder)
        for name, replicates in ("uad", 1000), ("local-power", 500):
            for tree in trees:
                reproduce(tree, name, 1)  # which compiles the loops
            new, old = (reproduce(tree, name, replicates) for tree in trees)
            ratios = f"{new[0] / old[0]:.2f}", f"{new[1] / old[1]:.2f}"
            row(name, f"{replicates:,}", show(new[0]), show(old[0]), *ratios)
            passed &= new[2] == old[2]
    return passed


def main() -> int:
    parts = {"rules": rules, "experiments": experiments}
    passed = [parts[name]() for name in sys.argv[1:] or parts]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
