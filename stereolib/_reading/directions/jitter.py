"""Rounded or binned angles: a caution, or jitter that makes no false close pairs."""

import numpy as np

from ..._notes.note import Note
from ..._notes.repeats import before_jitter
from ..._points import rounding
from ..._points.points import Points
from ..._points.repeats import repeats
from ..._points.ties import may_drop
from ..._support.types import Floats, Seed
from ..columns.advice import not_used
from ..columns.request import Request
from ..table import counted
from ..values import Values
from .angles import Angles
from .units import step_of

_CHECKED = 10**5  # points: with more, looking for repeats would slow the reading down
_EFFECT = "With {:,} points the grid alone can decide a test. Use --jitter"
_COUNTED = "Counted points repeat, on no grid: use a bounded kernel, without --jitter."
BINS = (
    "The angles are evenly spaced and equally frequent, so they look like bins, and a "
    "test of them would say nothing. Name a column of their counts with --count."
)
_REPEATS = (
    "If they are rounded more coarsely, give --jitter that step; or use a bounded "
    "kernel, without jitter."
)
_DUPLICATES = " If they are duplicate records, use --jitter --ties drop."


def _cell(steps: tuple[float, ...]) -> str:
    return " by ".join(f"{step:.4g}°" for step in steps)


def _check_for_bins(values: Values, angles: Floats, step: float) -> None:
    """Bins fill most sectors of a turn, or a run of them, and each equally often.

    They are refused if a column beside them may hold their counts.
    """
    distinct, times = np.unique(angles, return_counts=True)
    run = len(distinct) > 5 and np.ptp(np.diff(distinct)) < 1e-3 * step
    if len(distinct) > 3 and not np.ptp(times) and (run or len(distinct) * step > 270):
        if set(values.table.measured) - set(values.layout.columns):
            raise ValueError(" ".join([BINS, *not_used(values.table, values.layout)]))
        values.notes.append(BINS)


def _heaping_caution(angles: Floats, step: float) -> str | None:
    """A few finer values, which set the `step`, must not hide a coarser one."""
    coarser, effect = rounding.heaping_step(angles), _EFFECT.format(len(angles))
    note = f"Many angles seem rounded to {coarser:.4g}°. {effect} {coarser:g} if so."
    return note if coarser > 1.01 * step else None


def _caution(angles: Angles, ties: str, advice: str) -> str | None:
    """What to say of a grid that could decide a test, with advice that will work."""
    (lon, lat, _, steps, _), n = angles, len(angles.lon)
    if lat is None:
        note = f"The angles are rounded to {steps[0]:.4g}°. {_EFFECT} with a seed."
        return note.format(n) if rounding.matters_on_circle(n, steps[0]) else None
    if not rounding.matters_on_sphere(n, steps):
        return None
    note = (
        f"The coordinates are rounded to {_cell(steps)}. With {n:,} points that "
        "distorts the close pairs, and so the stereographic p-value."
    )
    pairs = repeats(angles.vectors()) if n <= _CHECKED else np.empty((0, 2), int)
    droppable = may_drop(len(pairs), n, ties)
    if droppable or rounding.explains_repeats(lon, lat, steps, pairs):
        return f"{note} Use --jitter with a seed."
    return f"{note} But {len(pairs):,} repeat, more than that explains. {advice}"


def from_angles(
    values: Values, angles: Angles, request: Request, rng: Seed, pool: list[Angles]
) -> tuple[Floats, str]:
    """The points, and words for the description.

    With `jitter`, a step or True for that of the grid, each point is drawn from its
    cell. `pool` is empty, or holds all the samples of a comparison.
    Duplicate records are first dealt with as `ties` says, and `values` is told of it.
    """
    lon, lat, units, steps, _ = angles
    n, count, step, ties = len(lon), values.layout.count, request.jitter, request.ties
    if lat is None and steps[0] and not count:
        _check_for_bins(values, lon, steps[0])
    if isinstance(step, float):
        steps = (step,) * len(steps)
    elif step and pool and all(len(each.steps) == len(steps) for each in pool):
        # A small sample may not show its grid: 45, 90, 90 are whole degrees too. Two
        # samples from one distribution would then differ by their jitter. So each takes
        # the step of the pooled rows, if that is coarser than its own. If the grids
        # truly differ, as 10° and 45° do, the pooled step (5°) is not coarser.
        pooled = map(step_of, *(each.columns for each in pool))
        steps = tuple(map(max, steps, pooled))
    heaping = _heaping_caution(lon, steps[0])
    unexplained = count and lat is not None and not all(steps)
    doubt = heaping or (_COUNTED if unexplained else None)
    way_out = _REPEATS + ("" if count else _DUPLICATES)  # dropping would lose counts
    if not step:
        if text := doubt or _caution(angles, ties, way_out):
            values.notes.append(Note(text, "input" if unexplained else "rounding"))
        return angles.vectors(), f", in {units}"
    if not all(steps) or (heaping and not isinstance(step, float)):
        advice = doubt or "Give --jitter a step in degrees."
        raise ValueError(f"No rounding grid was found that will do. {advice}")
    values.notes += filter(None, [heaping])
    how = f", in {units}, jittered within {_cell(steps)}"
    recorded = Points(angles.vectors(), values.lines, values.table.noun)
    if lat is None:  # no test on a circle minds close pairs
        values.notes += before_jitter(recorded)
        shifts = np.random.default_rng(rng).uniform(-0.5, 0.5, n) * steps[0]
        return angles._replace(lon=lon + shifts).vectors(), how
    pairs = recorded.repeats
    if not rounding.explains_repeats(lon, lat, steps, pairs):
        rows = recorded.name_rows(pairs)
        found = f"{len(pairs):,} of {n:,} points repeat an earlier one"
        found += f", more than rounding to {_cell(steps)} explains: {rows}."
        if not may_drop(len(pairs), n, ties) or (count and ties != "drop"):
            raise ValueError(f"{found} Jitter would make very close pairs. {way_out}")
        text = f"{found} One of each was kept before jittering."
        values.notes.append(Note(text, "repeats"))
        kept = np.delete(np.arange(n), pairs[:, 1])
        lon, lat, values.lines = lon[kept], lat[kept], values.lines[kept]
    elif len(pairs):
        values.notes += before_jitter(recorded)
        how += f", which parts {counted(len(pairs), 'repeat')} due to rounding"
    return rounding.jitter(lon, lat, steps, rng=rng), how
