"""From points to a verdict: what `test` and `compare` share."""

import argparse
import json
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .._inference.base import Test
from .._inference.cost import seconds
from .._inference.hypothesis import NullHypothesis
from .._inference.influence import ranked_pairs
from .._inference.result import Result
from .._inference.uniformity import KernelTest, run_together
from .._kernels import Rayleigh, Stereographic
from .._points.points import Points
from .._points.repeats import TIES
from .._support.arguments import RESAMPLES, integer, real
from .._support.progress import duration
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


def _validated(
    tests: list[Test], points: Points, ties: str, output: Output
) -> dict[Test, Points]:
    """With several tests asked for, those that cannot run are left out, and said."""
    samples = {}
    obstacles: dict[str, list[str]] = {}  # and the tests that each one stops
    for test in tests:
        try:
            samples[test] = test.validated(points, ties)
        except ValueError as error:
            obstacles.setdefault(str(error), []).append(test.name)
    if not samples:
        raise ValueError(max(obstacles, key=lambda text: len(obstacles[text])))
    for obstacle, names in obstacles.items():
        output.caution(f"Left out {', '.join(names)}. {obstacle}", aside=True)
    return samples


def _say_repeats(
    samples: dict[Test, Points],
    points: Points,
    null: NullHypothesis,
    ties: str,
    output: Output,
) -> None:
    dropping = [test for test in samples if test.drops_repeats]
    if not dropping:
        if ties != "auto":
            output.caution(
                f"--ties {ties} has no effect here: a bounded kernel keeps every row."
            )
        return
    stereographic = isinstance(dropping[0].kernels[0], Stereographic)
    subject = "The stereographic test" if stereographic else dropping[0].name
    for given in filter(None, [points, null.second]):
        given = given.axes if null.axial else given
        if given.repeats.size:
            output.caution(
                f"Repeated positions: {given.name_rows(given.repeats)}. {subject} "
                "keeps one of each."
            )


def _run(samples: dict[Test, Points], resamples: int, seed: int) -> dict[Test, Result]:
    """Single kernels that use the same points share their pass and their simulation."""
    results: dict[Test, Result] = {}
    groups: dict[Any, list[KernelTest]] = {}
    for test, x in samples.items():
        if not isinstance(test, KernelTest):
            results[test] = test.run(x, resamples, seed)
            continue
        others = x.second.dropped if x.second else ()
        count = test.random_catalogue_size(x.n, x.q, resamples)
        groups.setdefault((x.dropped, others, count), []).append(test)
    for tests in groups.values():
        together = run_together(tests, samples[tests[0]], resamples, seed)
        results.update(zip(tests, together, strict=True))
    return {test: results[test] for test in samples}


def _decisive_pair(
    test: Test, points: Points, result: Result, resamples: int, seed: int
) -> str | None:
    """A remark on the pair without which the test would not reject, if there is one."""
    if not test.drops_repeats or result.pvalue > report.LEVEL:
        return None
    y = test.comparison_points(points, resamples, seed)
    statistic = result.statistic if result.kernel else None
    [pair] = ranked_pairs(points, test.kernels[-1], 1, y, statistic)
    if not pair.share > 0.1:
        return None
    rows = np.searchsorted(points.given(np.arange(points.n)), [pair.i, pair.j])
    try:
        rest = test.validated(points.without(rows[1:]), "drop")
    except ValueError:  # too few points are left
        return None
    without = test.run(rest, resamples, seed)
    if without.pvalue <= report.LEVEL:
        return None
    return report.decisive(pair, points.name_rows(rows[None]), without)


def _as_json(results: list[Result], notes: list[str]) -> str:
    def entry(result: Result) -> dict[str, Any]:
        fields = ["statistic", "discrepancy", "pvalue", "method", "n", "at_floor"]
        if result.m is not None:
            fields.append("m")
        values = {name: getattr(result, name) for name in fields}
        return {"kernel": result.name} | values

    first = results[0]
    head = {"n": first.n, "q": first.q, "null": first.null}
    return json.dumps(head | {"results": list(map(entry, results)), "notes": notes})


def answer(
    options: argparse.Namespace,
    files: list[str],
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
    samples = _validated(tests, points, options.ties, output)
    _say_repeats(samples, points, null, options.ties, output)
    sys.stdout.flush()
    cost = sum(test.cost(x.n, x.q, resamples) for test, x in samples.items())
    if (wait := seconds(cost)) > LONG:
        report.note(f"This will take about {duration(wait)}. Ctrl-C stops it.")

    results = _run(samples, resamples, seed)
    first, *others = listed = list(results.values())
    if not options.json and others:
        print(f"\n{report.comparison(listed, null)}")
    elif not options.json:
        print(f"\n{replace(first, notes=())}\n\n{report.meaning(first, null)}")
    for test, result in results.items():
        for text in result.notes:
            output.caution(text)
        if others and not result.kernel:
            continue
        if remark := _decisive_pair(test, samples[test], result, resamples, seed):
            output.caution(f"{result.name}: {remark}" if others else remark)
    if options.json:
        print(_as_json(listed, output.cautions))
    if options.plot:
        # Picture the single-kernel test with the least p-value, or else a = 0.
        single = [test for test in results if results[test].kernel]
        if single:
            test = min(single, key=lambda test: results[test].pvalue)
            kept, result = samples[test], results[test]
        else:
            kernel = Stereographic() if points.q > 1 else Rayleigh()
            test = KernelTest(kernel, null=null)
            kept = test.validated(points, "drop")
            result = test.run(kept, resamples, seed)
        title = " and ".join(Path(file).name for file in files)
        picture.save(options, title, points.x, kept, test, result, seed)
        output.say(f"Saved {options.plot}.")
