"""Run the paper's experiments, or check stored counts."""

import argparse
from contextlib import AbstractContextManager, nullcontext
from itertools import groupby
from pathlib import Path
from textwrap import fill
from typing import Any

from .. import experiments
from .._support.arguments import integer
from .._support.messages import optional_import
from .._support.threads import using_threads
from ..experiments import _gaps
from ..experiments.designs import DESIGNS, FULL_SIZE, SEED
from .report import note

_TABLE_HEAD = """
Table 1: rejection rates in percent, with the paper's in parentheses.

                           ----- 10-fold tests -----
q   cap Rayleigh  Bingham  Softmax  Poisson   T_n(a)  T_n(-1)   T_n(0)   T_n(1)"""
_CHAPTER = 'The book\'s chapter "Run the experiments yourself" draws Figures 3 and 4.'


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
    add(
        "--cells",
        type=int,
        default=1,
        metavar="N",
        help="check N times as many; 482 is all",
    )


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
    name = names[0] if len(names) == 1 else None  # None is both
    problems = experiments.check(
        folder, name, cells=options.cells, client=client, report=note
    )
    if problems:
        print("The check failed:", *problems, sep="\n")
        return 1
    theirs = f"the one in {options.out}" if options.out else "the stored one"
    print(f"Every recomputed count matches {theirs}.")
    if options.cells == 1:
        note("That was a sample of the cells. To recompute all, add --cells 482.")
    return 0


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
    names = [options.experiment] if options.experiment else list(DESIGNS)
    if (replicates, seed) == (FULL_SIZE, SEED):
        for name in names:
            book = experiments.stored_counts(name)
            new = experiments.stored_counts(name, out)
            same = sum(row in book for row in new)
            print(f"{name}: {same} of {len(new)} counts equal the book's.")
    for name in names:
        _show(name, out, seed)
    return 0


def _show(name: str, out: Path, seed: int) -> None:
    """Table 1 with its largest gap from the paper, or the figures' from the book."""
    run = _gaps.read_run(name, out)
    if name == "uad":
        paper = _gaps.paper_run()
        print(_TABLE_HEAD)
        for (q, theta), group in groupby(paper, lambda key: key[:2]):
            keys = list(group)
            found = "".join(f"{100 * run[key].rate:8.1f} " for key in keys)
            theirs = "".join(f"({100 * paper[key].rate:.1f})".rjust(9) for key in keys)
            print(f"{q}{theta:5}°{found.rstrip()}\n{'':7}{theirs}")
        text = _gaps.largest_gap(name, run, paper, "the paper")
    else:
        book = _gaps.read_run(name)
        text = f"Local power. {_gaps.largest_gap(name, run, book, 'the stored run')}"
        text += f" {_gaps.SHARED_SEED}" if seed == SEED else ""
        text += f" {_CHAPTER}"
    print(f"\n{fill(text, 79)}")
