"""How often each kind of note is given, and what the notes cost.

python -m benchmarks.notes [rates] [grids] [catalogue] [speed]
"""

import multiprocessing
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
from astropy_healpix import HEALPix
from scipy import special

import stereolib as sl
from stereolib._inference.uniformity import KernelTest
from stereolib._notes.note import kind_of
from stereolib._points.points import Points

from .note_families import ANY, BEYOND, FAMILIES, GROUND, LIMITS, textured, unit
from .timing import peak_megabytes, show

SAMPLES = 1000


def rates() -> bool:
    """The share of each family's samples that get its kind of note."""
    passed = True
    for seed, family in enumerate(FAMILIES + BEYOND):
        rate, limit = family.rate(SAMPLES, seed), LIMITS[family.wanted]
        met = rate >= limit if family.wanted == "always" else rate <= limit
        passed &= met or family in BEYOND
        kind = family.kind if family.kind == ANY else f"`{family.kind}`"
        kind += f', saying "{family.words}"' if family.words else ""
        print(f"| {family.name} | {kind} | {family.wanted} | {100 * rate:.1f} |")
    return passed


def grids() -> bool:
    """How often the default test finds a texture on a grid, alone or by second look."""
    rng, sky = np.random.default_rng(77), HEALPix(64)
    samples = [textured(rng, 2000, 1.125) for _ in range(100)]
    formats = {
        "Exact": lambda x: x,
        "x, y, z to two decimals": lambda x: unit(x.round(2)),
        "HEALPix centres, nside 64": lambda x: np.column_stack(
            sky.healpix_to_xyz(sky.xyz_to_healpix(*x.T))
        ),
    }
    for name, stored in formats.items():
        with warnings.catch_warnings(action="ignore", category=sl.TiesWarning):
            results = [sl.uniformity_test(stored(x)) for x in samples]
        rejects = np.array([result.pvalue <= 0.05 for result in results])
        looks = ["second-look" in map(kind_of, r.notes) for r in results]
        print(f"| {name} | {rejects.sum()} | {np.sum(rejects | looks)} |")
    return True


def catalogue() -> bool:
    """The variance that the random catalogue adds to Φ⁻¹(p), over n/m."""
    rng, n = np.random.default_rng(3), 200

    def pvalues(x: np.ndarray, kernel: sl.Kernel, m: int, count: int) -> np.ndarray:
        catalogues = (GROUND.sample(m, rng=rng) for _ in range(count))
        options: Any = {"method": "permutation", "n_resamples": 1999, "rng": rng}
        tests = (
            sl.uniformity_test(x, kernel, exposure=y, **options) for y in catalogues
        )
        return np.array([result.pvalue for result in tests])

    for kernel in (sl.Stereographic(), sl.Stereographic(truncation=6), sl.Rayleigh()):
        borderline: list[np.ndarray] = []
        while len(borderline) < 8:  # skies with a dipole, whose p-value is near 5%
            x = GROUND.sample(3 * n, rng=rng)
            x = x[rng.random(3 * n) < (1 + 0.3 * x[:, 0]) / 1.3][:n]
            if 0.02 < pvalues(x, kernel, 50 * n, 1)[0] < 0.1:
                borderline.append(x)
        cells = []
        for m in (10 * n, 50 * n):
            z = special.ndtri([pvalues(x, kernel, m, 15) for x in borderline])
            p = special.ndtr(z.mean(axis=1, keepdims=True))
            of_resamples = (
                p * (1 - p) / 1999 * 2 * np.pi * np.exp(special.ndtri(p) ** 2)
            )
            cells.append((z.var(axis=1, ddof=1).mean() - of_resamples.mean()) * m / n)
        print(f"| `{kernel}` | {cells[0]:.1f} | {cells[1]:.1f} |", flush=True)
    return True


def _in_groups(n: int, p: int, groups: int, spread: float) -> np.ndarray:
    """Made in place, so that making them does not set the peak of memory."""
    rng = np.random.default_rng(1)
    centres, x = sl.sample.uniform(groups, p - 1, rng=rng), np.empty((n, p))
    for block in np.array_split(x, 100):
        noise = spread * sl.sample.uniform(len(block), p - 1, rng=rng)
        block[:] = unit(centres[rng.integers(groups, size=len(block))] + noise)
    return x


def _on_a_grid(n: int) -> np.ndarray:
    rng = np.random.default_rng(1)
    lat = np.degrees(np.arcsin(rng.uniform(-1, 1, n)))
    return sl.from_lonlat(rng.integers(360, size=n), lat.round())


#: Each case's kernel, its number of points, and how to make so many.
CASES: dict[str, tuple[sl.Kernel, int, Callable[[int], np.ndarray]]] = {
    "S⁴⁰⁹⁵, in 400 clusters": (
        sl.Stereographic(),
        16_000,
        lambda n: _in_groups(n, 4096, 400, 0.2),
    ),
    "S⁴⁰⁹⁵, uniform": (
        sl.Rayleigh(),
        20_000,
        lambda n: sl.sample.uniform(n, 4095, rng=1),
    ),
    "S², in tight groups of 10": (
        sl.Stereographic(),
        10**6,
        lambda n: _in_groups(n, 3, n // 10, 1e-5),
    ),
    "S², uniform": (
        sl.Stereographic(),
        10**6,
        lambda n: sl.sample.uniform(n, 2, rng=1),
    ),
    "S², rounded to 1°": (sl.Stereographic(truncation=6), 10**6, _on_a_grid),
}


def _measure(name: str, with_notes: bool) -> tuple[float, float]:
    """The least of three times, and the process's peak memory."""
    kernel, n, make = CASES[name]

    def bare(x: np.ndarray) -> None:
        test = KernelTest(kernel)
        test.run(test.validated(Points.of(x), "auto"), 9999, None)

    sl.uniformity_test(make(n // 20), kernel)  # to load the compiled code
    x, times = make(n), []
    for _ in range(3):
        start = time.perf_counter()
        sl.uniformity_test(x, kernel) if with_notes else bare(x)
        times.append(time.perf_counter() - start)
    return min(times), peak_megabytes()


def speed() -> bool:
    """Time and memory with the notes, over those without, each in a new process."""
    passed, spawn = True, multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as pool:
        for name, (kernel, n, _) in CASES.items():
            (bare, memory), (noted, more) = pool.map(
                _measure, [name] * 2, [False, True]
            )
            passed &= noted <= max(1.5 * bare, bare + 0.2) and more <= 1.25 * memory
            cells = f"{show(bare)} | {noted / bare:.2f} | {memory:.0f} MB"
            print(f"| {n:,} on {name} | `{kernel}` | {cells} | {more / memory:.2f} |")
    return passed


if __name__ == "__main__":
    parts = {part.__name__: part for part in (rates, grids, catalogue, speed)}
    sys.exit(not all([parts[name]() for name in sys.argv[1:] or parts]))
