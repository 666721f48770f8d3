"""The reader's time against pandas.read_csv, its growth with n, and its memory."""

import multiprocessing
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

import stereolib as sl
from stereolib._reading import limits

from .timing import peak_megabytes, show

MILLION = 10**6
#: The header, a row, and the separator as pandas needs it.
FILES = {
    "clean": ("lon,lat", "{1:.6f},{2:.6f}", ","),
    "17 digits": ("lon,lat", "{1!r},{2!r}", ","),
    "with names": ("name,lon,lat", "star {0},{1:.6f},{2:.6f}", ","),
    "spaces": ("lon lat", "{1:11.6f} {2:10.6f}", r"\s+"),
    "1% missing": ("lon,lat", "{1:.6f},{2:.6f}", ","),
}
#: The header, and the number of columns.
WIDE = {
    "3,000,000 columns, refused": ("", 3 * MILLION),
    "50,000 named pairs, refused": (",".join(["ra_deg,dec_deg"] * 50_000), 100_000),
    "100,000 other columns": (
        "ra,dec" + "".join(f",c{i}" for i in range(10**5)),
        100_002,
    ),
}


def write(path: Path, kind: str, millions: int) -> None:
    header, template, _ = FILES[kind]
    rng = np.random.default_rng(1)
    lon, lat = rng.uniform(0, 360, MILLION), rng.uniform(-90, 90, MILLION)
    if kind == "1% missing":
        lat[::100] = np.nan
    rows = map(template.format, range(MILLION), lon.tolist(), lat.tolist())
    body = "\n".join(rows) + "\n"
    with path.open("w") as file:
        file.write(header + "\n")
        for _ in range(millions):
            file.write(body)


def least_time(call: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def ours(path: Path, rows: int) -> tuple[float, float]:
    """Seconds, and the whole process's peak memory. No rows means a refusal."""

    def read() -> None:
        found = 0
        with suppress(ValueError):
            catalogue = sl.read_catalogue(path)
            found = len(catalogue.x) + len(catalogue.skipped)
        if found != rows:
            raise AssertionError(f"Read {found} rows of {path.name}, not {rows}.")

    seconds = least_time(read, 15 if rows == MILLION else 3)
    return seconds, peak_megabytes()


def theirs(path: Path, separator: str) -> float:
    return least_time(lambda: pd.read_csv(path, sep=separator), 15)


def wide(path: Path, kind: str) -> tuple[float, float]:
    """Seconds and peak memory, to read or refuse a file with very many columns."""
    header, width = WIDE[kind]
    rows = (f"{100 + row},{row}" + ",0.125" * (width - 2) for row in range(2))
    path.write_text("\n".join([header, *rows]))

    def read() -> None:
        with suppress(ValueError):
            sl.read_catalogue(path)

    return least_time(read, 1), peak_megabytes()  # once, since names are cached


def main() -> None:
    print("Each uses its default threads. Memory is the peak of the whole process.\n")
    print("| File | Rows | Time | Against | Ratio | Memory |")
    print("|:--|--:|--:|:--|--:|--:|")
    cases = [(kind, 1) for kind in FILES]
    cases += [("clean", 10), ("clean", limits.MAX_ROWS // MILLION + 1)]
    # A new process for each step, so that one peak does not hide the next.
    pool = multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1)
    with pool, tempfile.TemporaryDirectory() as folder:
        path, times = Path(folder, "points.csv"), {}
        for kind, millions in cases:
            pool.apply(write, (path, kind, millions))
            rows = millions * MILLION
            refused = rows > limits.MAX_ROWS
            seconds, megabytes = pool.apply(ours, (path, 0 if refused else rows))
            if millions == 1:
                times[kind], against = seconds, "pandas.read_csv"
                other = pool.apply(theirs, (path, FILES[kind][2]))
            else:
                other, against = times[kind], "10⁶ clean rows"
            print(
                f"| {'refused' if refused else kind} | {rows:,} | {show(seconds)} | "
                f"{against} | {seconds / other:.1f} | {megabytes:,.0f} MB |"
            )
        for kind in WIDE:
            seconds, megabytes = pool.apply(wide, (path, kind))
            print(f"| {kind} | 2 | {show(seconds)} | | | {megabytes:,.0f} MB |")


if __name__ == "__main__":
    main()
