"""The size of the finite-sample approximation, among true permutations.

Fails if a size is off where `auto` takes the approximation. Give a word to run only the
cases whose names hold it.
"""

import bisect
import sys
from collections.abc import Callable
from functools import partial

import numpy as np

import stereolib as sl
from stereolib._inference import comparison
from stereolib._inference.permutation import Pool
from stereolib._kernels import even_part
from stereolib._null_distributions.permutation import approximate
from stereolib._support.arguments import RESAMPLES
from stereolib._support.streams import stream
from stereolib._support.types import Floats

from .nulls import GROUND, TRUNCATED, Rng, row

POOLS, PERMUTATIONS = 5, 4000
LEVELS = np.array([0.1, 0.05, 0.01, 0.001])
AIMS = np.array([0.007, 0.005, 0.003, np.inf])

A0, A1 = sl.Stereographic(0), sl.Stereographic(1)
fisher = sl.sample.von_mises_fisher


def clustered(count: int, share: float, spread: float, n: int, rng: Rng) -> Floats:
    """A share of the points in `count` clusters, and the others uniform."""
    centres = sl.sample.uniform(count, 2, rng=0)[rng.integers(count, size=n)]
    x = centres + rng.normal(0, spread, (n, 3))
    x = np.where(rng.random((n, 1)) < share, x, rng.normal(size=(n, 3)))
    return x / np.linalg.norm(x, axis=1, keepdims=True)


def with_near_duplicates(n: int, rng: Rng) -> Floats:
    x = GROUND.sample(n, rng=rng)
    x[:20] = x[20:40] + rng.normal(size=(20, 3)) * np.geomspace(1e-9, 1e-4, 20)[:, None]
    return x / np.linalg.norm(x, axis=1, keepdims=True)


POOL: dict[str, Callable[..., Floats]] = {  # draw(n, rng=rng)
    "Galactic cut of 10°": sl.exposure.galactic(10).sample,
    "Ground observatory": GROUND.sample,
    "Cap of 10°": sl.exposure.band(80, 90).sample,
    "vMF, κ = 5": partial(fisher, q=2, kappa=5),
    "vMF on S¹": partial(fisher, q=1, kappa=2),
    "vMF on S³": partial(fisher, q=3, kappa=2),
    "vMF on S¹⁰": partial(fisher, q=10, kappa=5),
    "vMF on S¹⁰⁰": partial(fisher, q=100, kappa=30),
    "HEALPix map, with holes": sl.exposure.healpix(np.arange(192) % 7 % 4).sample,
    "100 clusters of 10⁻⁴": partial(clustered, 100, 1, 1e-4),
    "3,000 clusters of 10⁻⁴": partial(clustered, 3000, 1, 1e-4),
    "Half in 5 clusters of 10⁻³": partial(clustered, 5, 0.5, 1e-3),
    "10% in 20 clusters of 10⁻²": partial(clustered, 20, 0.1, 1e-2),
    "0.2% in a cluster of 10⁻⁶": partial(clustered, 1, 0.002, 1e-6),
    "2% in a cluster of 10⁻⁶": partial(clustered, 1, 0.02, 1e-6),
    "20 near-duplicates": with_near_duplicates,
    "Repeats of 50 places": partial(clustered, 50, 1, 0),
    "Repeats of 5,000 places": partial(clustered, 5000, 1, 0),
}

CASES: list[tuple[str, sl.Kernel, int, int]] = [  # with n and m/n
    *(
        (pool, kernel, 1500, ratio)
        for pool, ratio in [
            ("Galactic cut of 10°", 10),
            ("Ground observatory", 10),
            ("Cap of 10°", 10),
            ("vMF, κ = 5", 1),
            ("vMF on S³", 5),
        ]
        for kernel in (A0, A1)
    ),
    ("Ground observatory", sl.Stereographic(-1), 1000, 10),
    ("Ground observatory", A0, 100, 1),
    ("Ground observatory", sl.Softmax(100), 100, 1),
    ("Ground observatory", A0, 100, 100),
    ("Ground observatory", A0, 100, 1000),
    ("Ground observatory", A0, 500, 100),
    ("Ground observatory", A0, 3000, 10),
    ("Ground observatory", TRUNCATED, 100, 100),
    ("Ground observatory", sl.Rayleigh(), 1000, 1),
    ("Ground observatory", sl.Poisson(0.9), 200, 100),
    ("Ground observatory", sl.Softmax(10_000), 500, 10),
    ("Ground observatory", sl.Riesz(0), 500, 10),
    ("Ground observatory", sl.ProjectedRothman(), 500, 3),
    ("Ground observatory", sl.Sobolev([1, -0.5, 0.25]), 500, 10),
    ("Ground observatory", even_part(sl.Softmax(50)), 500, 10),
    ("HEALPix map, with holes", A0, 1000, 10),
    ("vMF on S¹", sl.Poisson(), 500, 10),
    ("vMF on S¹", sl.Riesz(0), 500, 10),
    ("vMF on S¹⁰", A0, 1000, 10),
    ("vMF on S¹⁰", sl.Softmax(10), 500, 10),
    ("vMF on S¹⁰⁰", A0, 500, 3),
    ("100 clusters of 10⁻⁴", A0, 1000, 10),
    ("3,000 clusters of 10⁻⁴", A0, 1000, 10),
    ("Half in 5 clusters of 10⁻³", A0, 1000, 10),
    ("10% in 20 clusters of 10⁻²", A0, 1000, 10),
    ("0.2% in a cluster of 10⁻⁶", A0, 1000, 10),
    ("2% in a cluster of 10⁻⁶", A0, 1000, 10),
    ("20 near-duplicates", A0, 1000, 10),
    ("Repeats of 50 places", sl.Softmax(100), 500, 10),
    ("Repeats of 5,000 places", sl.Softmax(10_000), 500, 10),
]


def sizes(name: str, kernel: sl.Kernel, n: int, ratio: int, seed: int) -> Floats:
    """For one pool: the share rejected at each level, then whether `auto` takes it."""
    pool = POOL[name](n * (1 + ratio), rng=stream(seed, name, n, ratio))
    null = Pool((kernel,), pool[:n], pool[n:]).permuted(PERMUTATIONS, seed)[:, 0]
    found, null = approximate(kernel, pool, n, RESAMPLES, seed), np.sort(null)[::-1]
    rejected = [bisect.bisect_right(null, level, key=found.sf) for level in LEVELS]
    taken = comparison.is_accurate(found, n, n * ratio)
    return np.array([*np.divide(rejected, null.size), taken])


def main() -> int:
    print(
        "| Pooled points | Kernel | n | m/n | 10% | 5% | 1% | 0.1% | `auto` takes it |"
    )
    print("|:--|:--|--:|--:|--:|--:|--:|--:|--:|")
    passed, word = True, "".join(sys.argv[1:])
    for name, kernel, n, ratio in (case for case in CASES if word in case[0]):
        found = np.array([sizes(name, kernel, n, ratio, seed) for seed in range(POOLS)])
        taken = found[found[:, -1] == 1]
        size = (taken if len(taken) else found)[:, :-1].mean(axis=0)
        cells = (f"{100 * share:.2f}" for share in size)
        row(name, f"`{kernel}`", f"{n:,}", ratio, *cells, f"{len(taken)} of {POOLS}")
        if len(taken):
            error = np.sqrt(LEVELS * (1 - LEVELS) / (len(taken) * PERMUTATIONS))
            passed &= bool(np.all(np.abs(size - LEVELS) < AIMS + 2 * error))
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
