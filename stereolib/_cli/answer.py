"""From points to a verdict: what `test` and `compare` share."""

import argparse
import json
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._inference.hypothesis import NullHypothesis
from .._inference.result import Result
from .._inference.uniformity import KernelTest
from .._interface.run import run_tests
from .._kernels import Rayleigh, Stereographic
from .._notes.case import Run
from .._notes.note import Note, kind_of
from .._points.points import Points
from .._points.ties import TIES
from .._support.arguments import RESAMPLES, integer, real
from . import choices, picture, report
from .report import Output

LONG = 5  # seconds: say so before anything longer


def add_arguments(parser: argparse.ArgumentParser) -> Any:
    """Returns the group of options about the null hypothesis."""
    null = parser.add_argument_group("the null hypothesis")
    null.add_argument("--axial", action="store_true", help="x and -x are the same")
    add = parser.add_argument_group("testing").add_argument
    choices.add_arguments(add)
    add("--resamples", type=int, default=RESAMPLES, help=f"default {RESAMPLES}")
    add("--ties", choices=TIES, default="auto")
    add("--seed", type=int, metavar="S", help="of all that is random")
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="only JSON on standard output")
    add("--plot", type=Path, nargs="?", const=Path("stereolib.png"), metavar="PICTURE")
    add("--scale", type=float, metavar="DEGREES", help="of its excess map; default 15")
    return null


def check_options(options: argparse.Namespace) -> None:
    """Fail before a large file is read, rather than after."""
    integer("--resamples", options.resamples, 1)
    if options.plot:
        picture.check(options.plot)
    if options.scale is not None:
        real("--scale", options.scale, 1, 90)
        if not options.plot:
            raise ValueError("--scale is for the picture. Add --plot.")


def _as_json(results: list[Result], notes: list[Note], seed: int | None) -> str:
    def entry(result: Result) -> dict[str, Any]:
        fields = ["statistic", "discrepancy", "pvalue", "method", "n", "at_floor"]
        if result.m is not None:
            fields.append("m")
        values = {name: getattr(result, name) for name in fields}
        return {"kernel": result.name} | values

    first = results[0]
    head = {"n": first.n, "q": first.q, "null": first.null, "seed": seed}
    tail = {"notes": notes, "kinds": [note.kind for note in notes]}
    return json.dumps(head | {"results": list(map(entry, results))} | tail)


def answer(
    options: argparse.Namespace,
    labels: picture.Labels,
    points: Points,
    null: NullHypothesis,
    seed: int,
    output: Output,
) -> None:
    """Run the tests that were asked for, and report them."""
    default, resamples = "stereographic", options.resamples
    if points.q == 1 and options.kernel is None:
        default = "poisson"
        output.say("These points are on a circle, so the test is the Poisson one.")
    tests = choices.requested(options, default, null)
    sys.stdout.flush()
    runs, left_out = run_tests(tests, points, resamples, options.ties, seed, LONG)
    for obstacle, names in left_out.items():
        output.caution(f"Left out {', '.join(names)}. {obstacle}", aside=True)
    if options.ties != "auto" and not any(run.test.drops_repeats for run in runs):
        why = "a bounded kernel keeps every row"
        output.caution(f"--ties {options.ties} has no effect here: {why}.")

    first, *others = results = [run.result for run in runs]
    random = options.jitter or any(each.seed is not None for each in results)
    used = seed if random else None
    if not options.json and others:
        print(f"\n{report.comparison(results, null)}")
        if random:
            print(f"--seed {seed} repeats this.")
    elif not options.json:
        summary = replace(first, seed=used, notes=())
        print(f"\n{summary}\n\n{report.meaning(first, null)}")
    # The reader knows the step of a file's grid, and may have spoken of it already.
    told = any(note.kind == "rounding" for note in output.cautions)
    for note in first.notes:
        if not (told and kind_of(note) == "rounding"):
            output.caution(note)
    if options.json:
        print(_as_json(results, output.cautions, used))
    if options.plot:
        # Picture the single-kernel test with the least p-value, or else a = 0.
        if single := [run for run in runs if run.result.kernel]:
            shown = min(single, key=lambda run: run.result.pvalue)
        else:
            kernel = Stereographic() if points.q > 1 else Rayleigh()
            test = KernelTest(kernel, null=null)
            kept = test.validated(points, "drop")
            shown = Run(test, kept, test.run(kept, resamples, seed))
        picture.save(options, labels, points.x, shown, seed)
        output.say(f"Saved {options.plot}.")
