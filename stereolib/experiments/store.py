"""Result files: NAME.csv holds the counts, and NAME.json how they were made.

Both are replaced atomically, the record first, so a kill at any moment leaves a folder
that resumes. docs/command-line.md describes the format.
"""

from __future__ import annotations

import csv
import io
import json
import os
import platform
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from numba.core import codegen

from .._support.threads import thread_count
from .._version import __version__
from .designs import Cell, Design, select

FORMAT_VERSION = 1

Counts = dict[Cell, dict[str, int]]
Folder = str | os.PathLike[str]


def book_folder() -> Path:
    """The book's counts: in a checkout book/results, else the wheel's copy of it."""
    here = Path(__file__).parent
    packaged = here / "results"
    return packaged if packaged.is_dir() else here.parents[1] / "book" / "results"


def environment() -> dict[str, Any]:
    packages = {name: metadata.version(name) for name in ("numpy", "scipy", "numba")}
    return {
        "packages": {"python": platform.python_version(), "stereolib": __version__}
        | packages,
        "hardware": {
            "system": f"{platform.system()} {platform.machine()}",
            "processor": codegen.ll.get_host_cpu_name(),
            "cores": os.cpu_count(),
            "threads": thread_count(),
        },
    }


def _write_atomically(path: Path, text: str) -> None:
    # Only the holder of the lock writes, so one name serves for every draft, and
    # a draft that a kill left behind is used up by the next run.
    draft = path.with_name(f".{path.name}.tmp")
    try:
        with draft.open("w", encoding="utf-8", newline="") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        cause = (
            f"could not be saved ({error.strerror or error}). The cells saved before "
            "are safe: mend that, and run again to resume"
        )
        raise OSError(error.errno, cause, str(path)) from None
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def locked(folder: Folder, design: Design) -> Iterator[None]:
    """Keep other runs from this experiment's files.

    The lock is the operating system's, so it ends with the process, however that ends.
    """
    from filelock import FileLock, Timeout

    Path(folder).mkdir(parents=True, exist_ok=True)
    try:
        with FileLock(Path(folder, f".{design.name}.lock"), timeout=0):
            yield
    except Timeout:
        raise ValueError(
            f"Another run is writing {design.name} counts into {folder}. Wait for it, "
            "stop it, or choose another folder."
        ) from None


def read_record(folder: Path, name: str) -> dict[str, Any]:
    path = folder / f"{name}.json"
    try:
        record = json.loads(path.read_text(encoding="utf-8-sig"))
        version = record["format_version"]
        if version == FORMAT_VERSION:
            _ = record["seed"], record["replicates"], record["design"]  # must be there
            _ = record["runs"][0]
    except FileNotFoundError:
        raise ValueError(
            f"{path} is missing, so there is no record of how counts there were made. "
            "Choose another folder."
        ) from None
    except (ValueError, LookupError, TypeError) as error:
        raise ValueError(f"{path} is damaged ({error!r}). Restore it.") from None
    if version != FORMAT_VERSION:
        raise ValueError(
            f"{path} has format version {version}, and this stereolib reads version "
            f"{FORMAT_VERSION}. Upgrade stereolib."
        )
    return record


class Store:
    """One experiment's files in one folder."""

    def __init__(self, folder: Folder, design: Design) -> None:
        self.folder, self.design = Path(folder), design
        self.path = self.folder / f"{design.name}.csv"
        self.header = [*design.axes, "test", "rejections", "replicates"]
        settings = design.settings()
        self.record = {"format_version": FORMAT_VERSION, **settings, "runs": []}
        if self.path.exists() or self.path.with_suffix(".json").exists():
            self.record = read_record(self.folder, design.name)
        for key, value in settings.items():
            if self.record[key] != value:
                raise ValueError(
                    f"{self.folder} holds {design.name} counts made with {key} = "
                    f"{self.record[key]}, not {value}. Counts from different settings "
                    "cannot be mixed: choose another folder."
                )
        self.counts = self._read() if self.path.exists() else {}

    @classmethod
    def open(cls, folder: Folder | None, kind: type[Design]) -> Store:
        """Existing results, with the settings they were made with."""
        folder = book_folder() if folder is None else Path(folder)
        record = read_record(folder, kind.name)
        return cls(folder, kind(record["replicates"], record["seed"]))

    def _read(self) -> Counts:
        design, counts = self.design, Counts()
        cells = {tuple(map(str, cell)): cell for cell in design.cells()}
        with self.path.open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.reader(file))
        for line, row in enumerate(rows, 1):
            if line == 1 and row == self.header:
                continue
            cell = cells.get(tuple(row[:-3]))
            if not (
                cell
                and row[-3] in set(design.tests) - set(counts.get(cell, ()))
                and row[-2].isdecimal()
                and int(row[-2]) <= design.replicates
                and row[-1] == str(design.replicates)
            ):
                raise ValueError(
                    f"Line {line} of {self.path} does not belong to this experiment: "
                    f"{','.join(row)!r}. Restore the file, or choose another folder."
                )
            counts.setdefault(cell, {})[row[-3]] = int(row[-2])
        return counts

    def missing(self) -> list[Cell]:
        tests = len(self.design.tests)
        return [c for c in self.design.cells() if len(self.counts.get(c, ())) < tests]

    def rows(self) -> list[list[Any]]:
        return [
            [*cell, test, rejections, self.design.replicates]
            for cell in self.design.cells()
            for test, rejections in self.counts.get(cell, {}).items()
        ]

    def save(self) -> None:
        record = json.dumps(self.record, indent=1) + "\n"
        _write_atomically(self.path.with_suffix(".json"), record)
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows([self.header, *self.rows()])
        _write_atomically(self.path, text.getvalue())


def stored_counts(
    experiment: str, folder: Folder | None = None
) -> list[dict[str, Any]]:
    """Read the rejection counts of an experiment.

    Parameters
    ----------
    experiment : {"uad", "local-power"}
        The paper's Table 1, or its Figures 3 and 4.
    folder : str or path, optional
        A folder that `reproduce` wrote. By default, the book's full-size run.

    Returns
    -------
    list of dict
        A row for each cell and test, ready for `pandas.DataFrame`.

    Examples
    --------
    >>> import stereolib as sl
    >>> rows = sl.experiments.stored_counts("uad")
    >>> len(rows), list(rows[0])
    (126, ['q', 'theta_deg', 'test', 'rejections', 'replicates'])
    """
    store = Store.open(folder, select(experiment)[0])
    return [dict(zip(store.header, row, strict=True)) for row in store.rows()]


def stored_record(experiment: str, folder: Folder | None = None) -> dict[str, Any]:
    """Read how the counts of an experiment were made.

    Parameters
    ----------
    experiment : {"uad", "local-power"}
        The paper's Table 1, or its Figures 3 and 4.
    folder : str or path, optional
        A folder that `reproduce` wrote. By default, the book's full-size run.

    Returns
    -------
    dict
        The seed, replicates and design, and each run's versions, hardware and time.

    Examples
    --------
    >>> import stereolib as sl
    >>> record = sl.experiments.stored_record("uad")
    >>> record["replicates"], record["design"]["n"]
    (10000, 100)
    """
    return Store.open(folder, select(experiment)[0]).record


def stored_statistics() -> list[dict[str, Any]]:
    """Read the stored statistics of large uniform samples on S².

    Each sample is `sample.uniform(n, 2, rng=numpy.random.default_rng([n, replicate]))`.

    Returns
    -------
    list of dict
        A row for each sample, with T_n(-1) as "odd" and T_n(1) as "even".

    Examples
    --------
    >>> import stereolib as sl
    >>> list(sl.experiments.stored_statistics()[0])
    ['n', 'replicate', 'odd', 'even']
    """
    _, *lines = (book_folder() / "limit_law.csv").read_text().split()
    return [
        {"n": int(n), "replicate": int(i), "odd": float(odd), "even": float(even)}
        for n, i, odd, even in csv.reader(lines)
    ]


def published_table() -> list[dict[str, Any]]:
    """Read the paper's Table 1, as it was published.

    Returns
    -------
    list of dict
        A row for each cell and test, with the percentage of rejections in 10,000
        samples.

    Examples
    --------
    >>> import stereolib as sl
    >>> sl.experiments.published_table()[1]
    {'q': 2, 'theta_deg': 1, 'test': 'bingham', 'percent': 35.4}
    """
    _, *lines = Path(__file__).with_name("table1.csv").read_text().split()
    return [
        {"q": int(q), "theta_deg": int(theta), "test": test, "percent": float(percent)}
        for q, theta, test, percent in csv.reader(lines)
    ]
