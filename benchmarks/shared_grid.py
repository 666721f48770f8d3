"""The true size of `compare --jitter`, as in docs/command-line.md.

Two samples from one von Mises-Fisher distribution are rounded, read as the command line
reads them, and tested at the 5% level with its default kernel and 99 permutations.

    python -m benchmarks.shared_grid [REPLICATES]
"""

import argparse
import sys
from copy import copy

import numpy as np

import stereolib as sl
from stereolib._cli import run_test
from stereolib._inference.hypothesis import NullHypothesis
from stereolib._inference.uniformity import KernelTest
from stereolib._points.coordinates import to_lonlat
from stereolib._points.points import Points
from stereolib._reading import Recorded, read_recorded, to_catalogue
from stereolib._reading.columns.request import Request

#: q, the concentration, and each sample's size and step in degrees.
ROWS = [
    (1, 8, (15, 45), (200, 45)),
    (1, 30, (8, 22.5), (200, 22.5)),
    (1, 200, (5, 10), (100, 10)),
    (2, 5, (10, 45), (100, 45)),
    (2, 10, (8, 30), (100, 30)),
    (2, 30, (15, 10), (100, 10)),
    (1, 2, (100, 10), (100, 45)),
    (2, 2, (60, 1), (60, 15)),
]


def recorded(
    q: int, kappa: float, n: int, step: float, rng: np.random.Generator
) -> np.ndarray:
    """A table of angles, rounded to `step`."""
    mu = sl.from_lonlat(100, 20) if q == 2 else sl.from_lonlat(100, 0)[:2]
    x = sl.sample.von_mises_fisher(n, q, kappa, mu=mu, rng=rng)
    angles = to_lonlat(x) if q == 2 else [np.arctan2(x[:, 1], x[:, 0])]
    rounded = np.round(np.degrees(angles) / step) * step
    names = ["lon", "lat"] if q == 2 else ["bearing"]
    return np.rec.fromarrays(rounded, [(name, float) for name in names])


def rejects(samples: list[Recorded], pooled: bool, rng: np.random.Generator) -> float:
    """1 or 0; NaN if the reader refuses a sample."""
    samples = [s._replace(values=copy(s.values)) for s in samples]  # jitter drops rows
    try:
        x, y = (to_catalogue(s, rng, samples if pooled else ()).x for s in samples)
    except ValueError:
        return np.nan
    kernel = sl.Stereographic() if x.shape[1] == 3 else sl.Poisson()
    null = NullHypothesis(second=Points(y), two_samples=True)
    test = KernelTest(kernel, "monte-carlo", null=null)
    return float(test.run(test.validated(Points(x), "auto"), 99, rng).pvalue <= 0.05)


def main(replicates: int) -> None:
    run_test.add_arguments(parser := argparse.ArgumentParser())
    options = parser.parse_args(["FILE", "--jitter", "--units", "degrees"])
    request, rng = Request.of(vars(options)), np.random.default_rng(1)
    for q, kappa, *designs in ROWS:
        outcomes = []
        for _ in range(replicates):
            tables = (recorded(q, kappa, n, step, rng) for n, step in designs)
            samples = [read_recorded(table, request) for table in tables]
            outcomes.append([rejects(samples, pooled, rng) for pooled in (False, True)])
        sizes = (100 * np.nanmean(outcomes, axis=0)).round(1)
        refused = (100 * np.isnan(outcomes).mean(axis=0)).round(1)
        print(f"S^{q}, κ = {kappa}, {designs}: own step and pooled", end=" ")
        print(f"reject {sizes}%, and are refused in {refused}%", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)
