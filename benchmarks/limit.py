"""Uniform samples of up to ten million points on S², for the book's normal limit.

Each statistic is added to the file as soon as it is known, and a stopped run carries on
from there. Remove the file to start afresh.
"""

import csv
from pathlib import Path

import numpy as np
from tqdm import tqdm

import stereolib as sl

PATH = Path(__file__).parents[1] / "book" / "results" / "limit_law.csv"
REPLICATES = {10**4: 4000, 10**5: 2000, 10**6: 1000, 10**7: 60}
KERNELS = [sl.Stereographic(-1), sl.Stereographic(1)]  # every other a is a blend


def main() -> None:
    if not PATH.exists():
        PATH.write_text("n,replicate,odd,even\n")
    with PATH.open() as file:
        done = {(int(row["n"]), int(row["replicate"])) for row in csv.DictReader(file)}
    for n, replicates in REPLICATES.items():
        missing = [i for i in range(replicates) if (n, i) not in done]
        for replicate in tqdm(missing, f"n = {n:,}"):
            x = sl.sample.uniform(n, 2, rng=np.random.default_rng([n, replicate]))
            odd, even = sl.statistic(x, KERNELS)
            with PATH.open("a") as file:
                file.write(f"{n},{replicate},{odd:.4f},{even:.4f}\n")


if __name__ == "__main__":
    main()
