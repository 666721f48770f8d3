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
REPLICATES = {100: 10_000, 40_000: 1000}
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


def rates(grid: str, n: int) -> np.ndarray:
    """How often: the reader cautions; the test rejects as written, and jittered."""
    _, _, turn, q = GRIDS[grid]
    period, rng = None if turn == 360 else turn, stream(1, "grids", grid, n)
    kernel = sl.Poisson(0.5) if q == 1 else sl.Stereographic()
    rejects = sl.simulate.KernelRule(kernel, n, q, rng=rng)
    outcomes = []
    for _ in range(REPLICATES[n]):
        table = rounded(grid, n, rng)
        written = sl.read_catalogue(table, period=period)
        jittered = sl.read_catalogue(table, period=period, jitter=True, rng=rng)
        cautioned = any("--jitter" in note for note in written.notes)
        plain = rejects(written.x) if q == 1 else np.nan  # repeats are refused on S²
        outcomes.append([cautioned, plain, rejects(jittered.x)])
    return np.mean(outcomes, axis=0)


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
