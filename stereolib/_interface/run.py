"""From points to results with their notes, for Python and the command line alike."""

from dataclasses import replace
from typing import Any, NamedTuple

from .._inference.base import Test
from .._inference.long_runs import announce
from .._inference.result import Result
from .._inference.uniformity import KernelTest, run_together
from .._notes.case import Case, Run
from .._notes.note import Note
from .._notes.table import notes_on
from .._points.points import Points
from .._sums.running_time import LONG, SUBSAMPLE
from .._support.arguments import integer
from .._support.messages import warn
from .._support.streams import entropy
from .._support.types import Seed


class Answer(NamedTuple):
    runs: list[Run]  # every result has the same notes, since they share one verdict
    left_out: dict[str, list[str]]  # each obstacle, and the tests that it stops


def run_tests(
    tests: list[Test],
    points: Points,
    n_resamples: int,
    ties: str,
    rng: Seed,
    patience: float = LONG,
) -> Answer:
    """Validate, warn of a wait of over `patience` seconds, test, and add the notes.

    A test that cannot take these points is left out. If none can, that is an error.
    """
    n_resamples = integer("n_resamples", n_resamples, 1)
    samples, left_out = _validated(tests, points, ties)
    for test, x in samples.items():
        for weakness in test.weaknesses(x):
            warn(Note(weakness, "weak-test"), UserWarning)

    def cost(count: int) -> float:
        return sum(test.cost(x.n, x.q, count) for test, x in samples.items())

    faster = tests[0].faster(points.n, points.q) if len(tests) == 1 else ["fewer tests"]
    announce(cost, n_resamples, [*faster, SUBSAMPLE], patience=patience)
    runs = _run(samples, n_resamples, rng if tests[0].null.uniform else entropy(rng))
    notes = notes_on(Case(points, ties, runs))
    noted = [run._replace(result=replace(run.result, notes=notes)) for run in runs]
    return Answer(noted, left_out)


def run_one(test: Test, x: Points, n_resamples: int, ties: str, rng: Seed) -> Result:
    return run_tests([test], x, n_resamples, ties, rng).runs[0].result


def _validated(
    tests: list[Test], points: Points, ties: str
) -> tuple[dict[Test, Points], dict[str, list[str]]]:
    samples = {}
    left_out: dict[str, list[str]] = {}
    for test in tests:
        try:
            samples[test] = test.validated(points, ties)
        except ValueError as error:
            if len(tests) == 1:
                raise
            left_out.setdefault(str(error), []).append(test.name)
    if not samples:
        raise ValueError(max(left_out, key=lambda text: len(left_out[text])))
    return samples, left_out


def _run(samples: dict[Test, Points], n_resamples: int, rng: Any) -> list[Run]:
    """Single kernels that use the same points share their pass and their simulation."""
    groups: dict[Any, list[Any]] = {}
    for test, x in samples.items():
        others = x.second.dropped if x.second else ()
        count = test.random_catalogue_size(x.n, x.q, n_resamples)
        key = (x.dropped, others, count) if isinstance(test, KernelTest) else test
        groups.setdefault(key, []).append(test)
    runs = {}
    for tests in groups.values():
        x = tests[0].with_catalogue(samples[tests[0]], n_resamples, rng)
        if isinstance(tests[0], KernelTest):
            results = run_together(tests, x, n_resamples, rng)
        else:
            results = [tests[0].run(x, n_resamples, rng)]
        for test, result in zip(tests, results, strict=True):
            runs[test] = Run(test, x, result)
    return [runs[test] for test in samples]
