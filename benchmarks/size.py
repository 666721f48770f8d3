"""The true size of method="auto", by simulation. Fails if out of tolerance.

Name `stereographic`, `bounded` or `classical` to run that part alone.
"""

import math
import sys
from collections.abc import Callable
from functools import partial

import numpy as np

import stereolib as sl
from stereolib._inference.pvalues import count_at_least
from stereolib._null_distributions.method import asymptotic_from, choose
from stereolib._support.streams import stream

LEVELS = np.array([0.1, 0.05, 0.01])
ALLOWED = np.array([0.003, 0.002, 0.001])
REPLICATES = 400_000
STEREOGRAPHIC: list[sl.Kernel] = [sl.Stereographic(a) for a in (-1, 0, 1)]
BOUNDED = [
    sl.Rayleigh(),
    sl.Bingham(),
    sl.Stereographic(0, 6),
    sl.Sobolev([1, -0.5, 0.25]),
    sl.Poisson(0.25),
    sl.Poisson(0.75),
    sl.Softmax(1),
    sl.Softmax(10),
]
CLASSICAL = [
    sl.Ajne(),
    sl.GineG(),
    sl.GineF(),
    sl.Riesz(0),
    sl.Riesz(0.5),
    sl.Riesz(1),
    sl.Stein(),
    sl.ProjectedCvM(),
    sl.ProjectedAD(),
    sl.ProjectedRothman(),
    sl.CustomKernel(lambda theta: np.exp(-3 * theta)),
]


def sizes(kernels: list[sl.Kernel], n: int, q: int) -> tuple[str, np.ndarray]:
    """The method, and each kernel's rejection rate at each level."""
    rng, rates = stream(1, "size", n, q), []
    null = sl.simulate.null_statistics(kernels, n, q, REPLICATES, rng=rng)
    for kernel, values in zip(kernels, null.T, strict=True):
        method, distribution = choose("auto", kernel, n, q)
        if distribution:
            rates.append((values > distribution.isf(LEVELS)[:, None]).mean(axis=1))
            continue
        # Size is an average over the test's own 9,999 replicates, so redraw them often.
        pvalues = []
        for part in np.array_split(values, 400):
            own = np.sort(
                sl.simulate.null_statistics([kernel], n, q, 9999, rng=rng)[:, 0]
            )
            pvalues.append((count_at_least(own, part) + 1) / 10_000)
        rates.append((np.concatenate(pvalues) <= LEVELS[:, None]).mean(axis=1))
    return method, np.array(rates)


def report(first: str, kernels: list[sl.Kernel], n: int, q: int) -> bool:
    method, rates = sizes(kernels, n, q)
    cells = [" / ".join(f"{100 * rate:.2f}" for rate in column) for column in rates.T]
    print(
        f"| {first} | {q} | {n} | {' | '.join(cells)} |".replace("METHOD", method),
        flush=True,
    )
    error = np.sqrt(LEVELS * (1 - LEVELS) / REPLICATES)
    return bool(np.all(np.abs(rates - LEVELS) <= ALLOWED + 3 * error))


def stereographic() -> bool:
    print("| Method | q | n | 10% | 5% | 1% |\n|:--|--:|--:|--:|--:|--:|")
    cases = [(q, n) for q in (2, 3, 5, 50) for n in (10, 100, 1000)]
    cases += [(4, 100), (10, 100), (767, 100), (767, 500), (10_000, 100)]
    return all([report("METHOD", STEREOGRAPHIC, n, q) for q, n in sorted(cases)])


def at_the_least_n(kernels: list[sl.Kernel]) -> bool:
    """Where `auto` first takes the asymptotic distribution: its hardest case."""
    print("\n| Kernel | q | n | 10% | 5% | 1% |\n|:--|--:|--:|--:|--:|--:|")
    passed = True
    for kernel in kernels:
        for q in (1, 2, 5, 50):
            if q == 1 and isinstance(kernel, sl.Stereographic):
                continue
            n = asymptotic_from(kernel, q)
            if n <= 1000:
                passed &= report(repr(kernel), [kernel], math.ceil(n), q)
    return passed


def main() -> int:
    parts: dict[str, Callable[[], bool]] = {
        "stereographic": stereographic,
        "bounded": partial(at_the_least_n, BOUNDED),
        "classical": partial(at_the_least_n, CLASSICAL),
    }
    passed = [parts[name]() for name in sys.argv[1:] or parts]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
