"""Running an experiment resumably, and checking a stored one."""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from .._sums.running_time import seconds
from .._support.arguments import integer
from .._support.progress import duration
from .._support.streams import stream
from .designs import FULL_SIZE, SEED, Cell, select
from .store import Folder, Store, book_folder, environment, locked

Report = Callable[[str], None]


def _quiet(_: str) -> None:
    pass


def reproduce(
    out: Folder,
    experiment: str | None = None,
    *,
    replicates: int = FULL_SIZE,
    seed: int = SEED,
    client: Any = None,
    report: Report = _quiet,
) -> None:
    """Run the paper's experiments, saving each cell's rejection counts as it ends.

    Only the cells that `out` still lacks are simulated, so a run that was stopped
    resumes. A folder that another run is writing to is refused.

    Parameters
    ----------
    out : str or path
        The folder for the counts, which is created if need be.
    experiment : {"uad", "local-power"}, optional
        The paper's Table 1, or its Figures 3 and 4. By default, both.
    replicates : int, default 10000
        The number of samples in each cell.
    seed : int, default 240513531
        The default, with the default `replicates`, gives the book's counts.
    client : dask.distributed.Client, optional
        Run on its cluster. The counts are the same.
    report : callable, optional
        Receives a line of progress after each cell, as `print` would.

    See Also
    --------
    stored_counts : Read the counts.

    Examples
    --------
    >>> import tempfile
    >>> import stereolib as sl
    >>> with tempfile.TemporaryDirectory() as out:
    ...     sl.experiments.reproduce(out, "uad", replicates=5)
    ...     rows = sl.experiments.stored_counts("uad", out)
    >>> len(rows), rows[0]["replicates"]
    (126, 5)
    """
    folder = Path(out).resolve()
    is_the_books = folder == book_folder().resolve() or folder.match("book/results")
    if is_the_books and (replicates, seed) != (FULL_SIZE, SEED):
        raise ValueError(
            f"{out} is for the book's own run ({FULL_SIZE:,} replicates, seed {SEED}). "
            "Choose another folder for a trial."
        )
    designs = [kind(replicates, seed) for kind in select(experiment)]
    # A complete folder is only read, so it need not be writable.
    unfinished = [design for design in designs if Store(out, design).missing()]
    with ExitStack() as locks:
        for design in unfinished:
            locks.enter_context(locked(out, design))
        # Read again: another run may have saved cells just before it let go.
        _complete([Store(out, design) for design in designs], client, report)


def _complete(stores: list[Store], client: Any, report: Report) -> None:
    """Simulate and save every missing cell."""
    pending = {store: store.missing() for store in stores}
    now = environment()
    for store, cells in pending.items():
        for run in store.record["runs"] if cells else []:
            if run["packages"]["numpy"] != now["packages"]["numpy"]:
                raise ValueError(
                    f"{store.path} was begun with NumPy {run['packages']['numpy']}, "
                    "whose random streams may differ from this one's. Install that "
                    "version, or choose another folder."
                )
    costs = [cost for s, cells in pending.items() for cost in s.design.costs(cells)]
    done, start = 0, time.monotonic()
    for store, cells in pending.items():
        if not cells:
            report(f"{store.path} is complete already.")
            continue
        run = now | {"dask": client is not None, "cells": 0, "seconds": 0.0}
        store.record["runs"].append(run)
        store.save()
        began = time.monotonic()
        for cell in cells:
            store.counts[cell] = store.design.run(cell, client)
            run["cells"] += 1
            run["seconds"] = round(time.monotonic() - began, 1)
            store.save()
            done += 1
            left = (time.monotonic() - start) * sum(costs[done:]) / sum(costs[:done])
            label = store.design.label(cell)
            report(f"[{done}/{len(costs)}] {label}; about {duration(left)} left")


def check(
    folder: Folder | None = None,
    experiment: str | None = None,
    *,
    cells: int = 1,
    client: Any = None,
    report: Report = _quiet,
) -> list[str]:
    """Recompute a sample of stored cells from their seeds, and compare the counts.

    Which cells are recomputed is fixed by the stored seed.

    Parameters
    ----------
    folder : str or path, optional
        A folder that `reproduce` wrote. By default, the book's full-size run.
    experiment : {"uad", "local-power"}, optional
        The paper's Table 1, or its Figures 3 and 4. By default, both.
    cells : int, default 1
        How many cells to recompute, each with all its tests: so many of the UAD
        experiment, and as many of the local-power one for each q, alternative and n.
        There are 482 cells in all, so `cells=482` recomputes every one.
    client : dask.distributed.Client, optional
        Run on its cluster. The counts are the same.
    report : callable, optional
        Receives lines, as `print` would: first what is to be recomputed and how long
        that will take, and then one after each cell.

    Returns
    -------
    list of str
        A line for each count that differs, and one if cells are missing.

    Examples
    --------
    >>> import tempfile
    >>> import stereolib as sl
    >>> with tempfile.TemporaryDirectory() as out:
    ...     sl.experiments.reproduce(out, "uad", replicates=5)
    ...     sl.experiments.check(out, "uad")
    []
    """
    cells, problems = integer("cells", cells, 1), []
    stores = [Store.open(folder, kind) for kind in select(experiment)]
    chosen = {store: _sample_of_cells(store, cells) for store in stores}
    cost = sum(s.design.replicates * sum(s.design.costs(chosen[s])) for s in stores)
    what = (f"{len(chosen[s])} of {len(s.counts)} cells in {s.path}" for s in stores)
    wait = f"about {duration(t)}" if (t := seconds(cost)) > 60 else "under a minute"
    report(f"Recomputing {', and '.join(what)}. Here that takes {wait}.")
    for store in stores:
        design = store.design
        if missing := store.missing():
            first = design.label(missing[0])
            problems.append(f"{store.path} lacks {len(missing)} cells, from {first}")
        for cell in chosen[store]:
            wrong = [
                f"{design.label(cell)} {test}: stored {stored}, recomputed {count}"
                for test, count in design.run(cell, client).items()
                if (stored := store.counts[cell][test]) != count
            ]
            report(f"{design.label(cell)}: {'MISMATCH' if wrong else 'matches'}")
            problems += wrong
    return problems


def _sample_of_cells(store: Store, size: int) -> list[Cell]:
    """`size` stored cells from each stratum, chosen at random by the stored seed."""
    design, missing = store.design, store.missing()
    strata: dict[Any, list[Cell]] = defaultdict(list)
    for index in stream(design.seed, "check").permutation(len(design.cells())):
        if (cell := design.cells()[index]) not in missing:
            strata[design.stratum(cell)].append(cell)
    return sorted(cell for stratum in strata.values() for cell in stratum[:size])
