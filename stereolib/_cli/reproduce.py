"""Run the paper's experiments, or check stored counts."""

import argparse
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from .. import experiments
from .._support.arguments import integer
from .._support.messages import optional_import
from .._support.threads import using_threads
from ..experiments.designs import DESIGNS, FULL_SIZE, SEED
from .report import note


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("experiment", nargs="?", choices=DESIGNS, help="default: both")
    add(
        "--replicates",
        type=int,
        metavar="M",
        help=f"for each cell; default {FULL_SIZE}",
    )
    add("--seed", type=int, metavar="S", help=f"default {SEED}")
    add(
        "--out",
        type=Path,
        metavar="DIR",
        help="default: stereolib-results (stereolib-results-M for a trial); with "
        "--check, the book's counts",
    )
    add("--threads", type=int, metavar="N", help="default: every core")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add("--check", action="store_true", help="recompute a sample of stored cells")
    add("--cells", type=int, default=1, metavar="N", help="check N times as many")


def _cluster(address: str | None) -> AbstractContextManager[Any]:
    if address is None:
        return nullcontext()
    distributed = optional_import("distributed", "--scheduler")
    return distributed.Client(address, timeout=10, set_as_default=False)


def run(options: argparse.Namespace) -> int:
    if options.threads is not None:
        integer("--threads", options.threads, 1)
    with using_threads(options.threads), _cluster(options.scheduler) as client:
        return (_check if options.check else _reproduce)(options, client)


def _check(options: argparse.Namespace, client: Any) -> int:
    if options.out is None and (options.replicates, options.seed) != (None, None):
        raise ValueError(
            "--check takes its settings from the files. Name them with --out."
        )
    folder = options.out
    if folder is None and Path("book/results/uad.json").exists():
        folder = Path("book/results")
    names = [options.experiment] if options.experiment else list(DESIGNS)
    if options.out is not None:  # a folder may hold just one of the experiments
        names = [n for n in names if any(folder.glob(f"{DESIGNS[n].name}.*"))] or names
    problems = []
    for name in names:
        problems += experiments.check(
            folder, name, cells=options.cells, client=client, report=note
        )
    print("\n".join(problems) or "Every recomputed count matches the stored one.")
    return 1 if problems else 0


def _reproduce(options: argparse.Namespace, client: Any) -> int:
    replicates = FULL_SIZE if options.replicates is None else options.replicates
    seed = SEED if options.seed is None else options.seed
    suffix = "" if replicates == FULL_SIZE else f"-{replicates}"
    out = options.out or Path(f"stereolib-results{suffix}")
    note(f"Saving each cell in {out}. If stopped, the same command resumes.")
    experiments.reproduce(
        out,
        options.experiment,
        replicates=replicates,
        seed=seed,
        client=client,
        report=note,
    )
    print(f"The counts are in {out}.")
    if (replicates, seed) == (FULL_SIZE, SEED):
        for name in [options.experiment] if options.experiment else DESIGNS:
            book = experiments.stored_counts(name)
            new = experiments.stored_counts(name, out)
            same = sum(row in book for row in new)
            print(f"{name}: {same} of {len(new)} counts equal the book's.")
    return 0
