"""The kind `repeats`."""

from collections.abc import Iterator

from .._points.points import Points
from .._points.unexplained_repeats import Excess, unexplained_repeats
from .case import Case
from .note import Note


def repeats(case: Case) -> Iterator[str]:
    run, start = case.best, 0
    for sample, excess in zip(case.samples, case.excess, strict=True):
        if excess and run.test.drops_repeats:
            so = ", and the sample is not uniform" if case.null.uniform else ""
            yield (
                f"{_fact(sample, excess)} The test kept one row of each point, which "
                "is right if the others are copies; if they are separate observations, "
                f"and not rounded, they are a clustering that it did not see{so}."
            )
        elif excess:
            again = run.without(start + excess.rows[:, 1])
            without = f", which gives {case.quote(again)}" if again else ""
            yield f"{_fact(sample, excess)} {_causes(excess, without)}"
        start += sample.n


def before_jitter(points: Points) -> list[Note]:
    """The same note, from the reader, since no test sees the repeats that it parts.

    The reader is not told if the points are axes, so it tries them both ways.
    """
    found = [(x, e) for x in (points, points.axes) if (e := unexplained_repeats(x))]
    if not found:
        return []
    # One point stands out as an axis too, but is better named as the point that it is.
    sample, excess = found[-1] if found[-1][1].times else found[0]
    causes = _causes(excess, ", since they sway the p-value and the second look")
    return [Note(f"Before jittering: {_fact(sample, excess)} {causes}", "repeats")]


def _fact(sample: Points, excess: Excess) -> str:
    rows, counts, times = excess
    point = "axis" if sample.axial else "point"
    if len(counts) == 1:
        return (
            f"{counts[0]:,} of {sample.n:,} rows are the {point} of "
            f"{sample.name_rows(rows[:1, 0])}, where the points around it suggest "
            f"about {counts[0] - len(rows):,}."
        )
    how = "more than any rounding that was found explains"
    if times:
        how = f"as if nearly every {point} were listed {times} times"
    return (
        f"{len(rows):,} of {sample.n:,} rows repeat an earlier {point}, {how}: "
        f"{sample.name_rows(rows, 3)}."
    )


def _causes(excess: Excess, without: str) -> str:
    code = "a code for a missing value, or " if len(excess.counts) == 1 else ""
    return (
        f"If they are {code}copies, remove the extra rows{without}; if they are "
        "separate observations, they belong in the test."
    )
