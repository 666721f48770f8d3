"""The true size of a 5% test on coarsely rounded angles: as written, and jittered.

Each sample goes through the reader, which must caution and must find the step itself.
"""

import math
import sys

import numpy as np
import pandas as pd

import stereolib as sl
from stereolib._support.streams import stream

LEVEL = 0.05
REPLICATES = {100: 4000, 40_000: 1000}
POISSON = sl.Poisson()  # the command line's test on a circle
WEIGHTS = POISSON.coefficients(np.arange(1, 40), q=1)  # each is half of the last
#: The step and offset in the column's unit, the length of a turn, and the dimension.
GRIDS = {
    "10°": (10, 0, 360, 1),
    "22.5°": (22.5, 0, 360, 1),
    "30°, from 15°": (30, 15, 360, 1),
    "45°": (45, 0, 360, 1),
    "Months": (1, 0, 12, 1),
    "10° on S²": (10, 0, 360, 2),
}


def rounded(grid: str, n: int, rng: np.random.Generator) -> pd.DataFrame:
    """Uniform points, as they would be recorded."""
    step, offset, turn, q = GRIDS[grid]
    table = pd.DataFrame({"angle" if q == 1 else "lon": rng.uniform(0, turn, n)})
    if q == 2:
        table["lat"] = np.degrees(np.arcsin(rng.uniform(-1, 1, n)))
    return ((table - offset) / step).round() * step + offset


def poisson_statistic(angles: np.ndarray) -> float:
    """`sl.statistic` for angles in radians, by Fourier series: linear in n."""
    turns, power, total = np.exp(1j * angles), np.ones(len(angles), complex), 0.0
    for weight in WEIGHTS:
        power *= turns
        total += weight * (abs(power.sum()) ** 2 / len(angles) - 1)
    return total


def rates(grid: str, n: int) -> list[float]:
    """How often: the reader cautions; the test rejects as written, and jittered."""
    _, _, turn, q = GRIDS[grid]
    period, rng = None if turn == 360 else turn, stream(1, "grids", grid, n)
    kernel = POISSON if q == 1 else sl.Stereographic()
    critical = sl.simulate.KernelRule(kernel, n, q, rng=rng).critical_value
    cautioned, written, jittered = [], [], []
    for replicate in range(REPLICATES[n]):
        table = rounded(grid, n, rng)
        if replicate < 100:
            notes = sl.read_catalogue(table, period=period).notes
            cautioned.append(any("--jitter with a seed" in note for note in notes))
        x = sl.read_catalogue(table, period=period, jitter=True, rng=rng).x
        if q == 2:  # as written, the repeats are refused
            written.append(np.nan)
            jittered.append(sl.statistic(x, kernel) > critical)
            continue
        value = poisson_statistic(np.arctan2(x[:, 1], x[:, 0]))
        if replicate == 0:
            np.testing.assert_allclose(value, sl.statistic(x, kernel), atol=1e-6)
        jittered.append(value > critical)
        angles = table["angle"].to_numpy() * 2 * np.pi / turn
        written.append(poisson_statistic(angles) > critical)
    return [float(np.mean(each)) for each in (cautioned, written, jittered)]


def main() -> int:
    print("| Grid | n | Cautioned | As written | With `--jitter` |")
    print("|:--|--:|--:|--:|--:|")
    missed = False
    for n, replicates in REPLICATES.items():
        error = math.sqrt(LEVEL * (1 - LEVEL) / replicates)
        for grid in GRIDS:
            found = rates(grid, n)
            cells = [f"{100 * rate:.1f}".replace("nan", "refused") for rate in found]
            print(f"| {grid} | {n:,} | {' | '.join(cells)} |", flush=True)
            missed |= abs(found[2] - LEVEL) > 0.002 + 3 * error  # the aim, and chance
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
