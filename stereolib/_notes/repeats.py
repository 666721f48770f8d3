"""The kind `repeats`."""

from collections.abc import Iterator

import numpy as np

from .._inference.hypothesis import bounded_like
from .._points.coordinates import to_lonlat
from .._points.points import Points
from .._points.rounding import explains_repeats, steps_of
from .._points.unexplained_repeats import Excess, unexplained_repeats
from .._support.types import Floats
from .case import Case
from .note import Note


def repeats(case: Case) -> Iterator[str]:
    run, start = case.best, 0
    unbounded = [each.test for each in case.runs if each.test.drops_repeats]
    for sample, excess in zip(case.samples, case.excess, strict=True):
        if excess and not run.test.drops_repeats:
            again = run.without(start + excess.rows[:, 1])
            without = f", which gives {case.quote(again)}" if again else ""
            yield f"{_fact(sample, excess)} {_causes(excess, without)}"
        elif unbounded and sample.repeats.size and (excess or not _rounded(sample)):
            yield (
                f"{_fact(sample, excess)} An unbounded kernel keeps one row of each "
                "point, which is right if the others are copies or a code. If the "
                "coordinates are pixels or are quantised, the grid can hide a pattern "
                f"from that kernel: use {bounded_like(unbounded[0].kernels[0])}. If "
                "the rows are a real cluster, the test did not see it."
            )
        start += sample.n


def before_jitter(points: Points) -> list[Note]:
    """The same note, from the reader, since jitter parts repeats before any test.

    The reader is not told whether the points are axes, so it tries them both ways.
    """
    found = [(x, e) for x in (points, points.axes) if (e := unexplained_repeats(x))]
    if not found:
        return []
    # A doubled list may show only in the axes. A spike shows both ways, and is a point.
    sample, excess = found[-1] if found[-1][1].times else found[0]
    causes = _causes(excess, ", since they sway the p-value and the second look")
    return [Note(f"Before jittering: {_fact(sample, excess)} {causes}", "repeats")]


def _rounded(sample: Points) -> bool:
    """Whether the angles are on a known grid, which accounts for the repeats."""
    steps = steps_of(sample.x)
    if len(steps) < 2:
        return bool(steps)
    lon, lat = np.degrees(to_lonlat(sample.x))
    return explains_repeats(lon, lat, (steps[0], steps[1]), sample.repeats)


def _fact(sample: Points, excess: Excess | None) -> str:
    point, rows = "axis" if sample.axial else "point", sample.repeats
    if excess and len(excess.counts) == 1:
        count, first = excess.counts[0], excess.rows[:1, 0]
        return (
            f"{count:,} of {sample.n:,} rows are {_value(sample.x[first[0]])}, the "
            f"first being {sample.name_rows(first)}. The density of the nearby points "
            f"would put about {count - len(excess.rows):,} there."
        )
    how = ""
    if excess and excess.times:
        rows = excess.rows
        how = f", as if nearly every {point} were listed {excess.times} times"
    verb = "repeat" if len(rows) > 1 else "repeats"
    return (
        f"{len(rows):,} of {sample.n:,} rows {verb} an earlier {point}{how}: "
        f"{sample.name_rows(rows, 3)}."
    )


def _value(x: Floats) -> str:
    """Where a point is, on the circle or S²."""
    if len(x) > 3:
        return "equal"
    lon, lat = np.degrees(to_lonlat(np.append(x, 0)[:3])).round(4) + 0.0
    if len(x) == 2:
        return f"at {lon % 360:g}°"
    return f"at longitude {lon % 360:g}° and latitude {lat:g}°"


def _causes(excess: Excess, without: str) -> str:
    code = "If that is a code for a missing value, remove them all. "
    return (
        f"{code if len(excess.counts) == 1 else ''}If they are copies, remove the "
        f"{len(excess.rows):,} extra{without}; if they are separate observations, "
        "rounded or not, they belong in the test."
    )
