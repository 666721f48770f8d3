"""The pair sum beside the plain numba loop that anyone would write first.

Each figure comes from a process of its own, natively and then held to AVX2.
"""

import os
import platform
import subprocess
import sys
from functools import partial

import numba
import numpy as np

import stereolib as sl
from stereolib._support.types import Floats

from .speed import THREE, agree
from .timing import best, show

N, PROCESSES = 6000, 5
AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx,+avx2,+fma"}


# With Python's own error model, the test for a zero divisor would prevent vectors.
@numba.njit(fastmath=True, error_model="numpy")
def plain_sums(x0: Floats, x1: Floats, x2: Floats, x3: Floats) -> tuple[float, float]:
    """Σ 1/sin θ and Σ cos θ/sin θ over the pairs."""
    even = odd = 0.0
    for i in range(x0.size):
        for j in range(i):
            c = x0[i] * x0[j] + x1[i] * x1[j] + x2[i] * x2[j] + x3[i] * x3[j]
            r = 1 / np.sqrt(1 - c * c)
            even += r
            odd += c * r
    return even, odd


def one_process() -> None:
    x = sl.sample.uniform(N, 3, rng=1)
    ours, plain = partial(sl.statistic, x, THREE), partial(plain_sums, *x.T.copy())
    agree(ours()[1], 2 / N * sum(plain()) - (N - 1) * THREE[1].pair_mean(3))
    # In turns, so that both sides meet the same load from other users of the processor.
    times = [[best(call, budget=0.2) for call in (ours, plain)] for _ in range(10)]
    print(*np.min(times, axis=0))


def main() -> None:
    print(
        "| Code | stereolib | Plain loop | Ratio in each process |\n|:--|--:|--:|--:|"
    )
    targets: dict[str, dict[str, str]] = {"Native": {}}
    if platform.machine() in ("x86_64", "AMD64"):
        targets["Held to AVX2"] = AVX2
    for name, variables in targets.items():
        command = [sys.executable, "-m", "benchmarks.plain_loop", "one"]
        run = partial(subprocess.check_output, command, env=os.environ | variables)
        ours, plain = np.array([run().split() for _ in range(PROCESSES)], float).T
        ratios = ", ".join(f"{ratio:.2f}" for ratio in plain / ours)
        print(f"| {name} | {show(ours.min())} | {show(plain.min())} | {ratios} |")


if __name__ == "__main__":
    one_process() if sys.argv[1:] else main()
