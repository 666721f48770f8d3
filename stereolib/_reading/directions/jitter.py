"""Rounded angles: a caution, or jitter that makes no false close pairs."""

import numpy as np

from ..._points import rounding
from ..._points.repeats import may_drop, repeats
from ..._support.messages import name_rows
from ..._support.types import Floats, Seed
from ..table import counted
from ..values import Values
from .angles import Angles

_CHECKED = 10**5  # points: with more, looking for repeats would slow the reading down
_REPEATS = (
    "If they are duplicate records, use --jitter --ties drop; if they are rounded more "
    "coarsely, give --jitter that step; or use a bounded kernel, without jitter."
)


def _cell(steps: tuple[float, ...]) -> str:
    return " by ".join(f"{step:.4g}°" for step in steps)


def _circle_caution(angles: Floats, step: float) -> str | None:
    n, (distinct, counts) = len(angles), np.unique(angles, return_counts=True)
    if counts.max() == 1 and n > 3 and n * step > 270:
        advice = "If a column counts the points, name it with --count."
        return f"The angles are evenly spaced, and each occurs once. {advice}"
    effect = f"With {n:,} points the grid alone can decide a test. Use --jitter"
    if rounding.matters_on_circle(n, step):
        return f"The angles are rounded to {step:.4g}°. {effect} with a seed."
    # A few finer values must not hide the grid that most of them are on.
    step = rounding.grid_step(distinct[counts > max(2, counts.max() / 4)])
    if rounding.matters_on_circle(n, step):
        return f"Many angles seem rounded to {step:.4g}°. {effect} {step:g} if so."
    return None


def _caution(angles: Angles, ties: str) -> str | None:
    """What to say of a grid that could decide a test, with advice that will work."""
    lon, lat, _, steps = angles
    if lat is None:
        return _circle_caution(lon, steps[0])
    if not rounding.matters_on_sphere(len(lon), steps):
        return None
    note = (
        f"The coordinates are rounded to {_cell(steps)}. With {len(lon):,} points that "
        "distorts the close pairs, and so the stereographic p-value."
    )
    pairs = repeats(angles.vectors()) if len(lon) <= _CHECKED else np.empty((0, 2), int)
    droppable = may_drop(len(pairs), len(lon), ties)
    if droppable or rounding.explains_repeats(lon, lat, steps, pairs):
        return f"{note} Use --jitter with a seed."
    return f"{note} But {len(pairs):,} repeat, more than that explains. {_REPEATS}"


def from_angles(
    values: Values, angles: Angles, step: bool | float, ties: str, rng: Seed
) -> tuple[Floats, str]:
    """The points, and words for the description.

    With a `step`, or True for that of the grid, each point is drawn from its cell.
    Duplicate records are first dealt with as `ties` says, and `values` is told of it.
    """
    (lon, lat, units, steps), n = angles, len(values.lines)
    if not step:
        values.notes += filter(None, [_caution(angles, ties)])
        return angles.vectors(), f", in {units}"
    steps = (step, step) if isinstance(step, float) else steps
    how = f", in {units}, jittered within {_cell(steps[:1] if lat is None else steps)}"
    if not all(steps):
        raise ValueError("No rounding grid was found. Give --jitter a step in degrees.")
    if lat is None:  # no test on a circle minds close pairs
        shifts = np.random.default_rng(rng).uniform(-0.5, 0.5, n) * steps[0]
        return angles._replace(lon=lon + shifts).vectors(), how
    pairs = repeats(angles.vectors())
    if not rounding.explains_repeats(lon, lat, steps, pairs):
        rows = name_rows(values.table.noun, values.lines[pairs])
        found = f"{len(pairs):,} of {n:,} points repeat an earlier one"
        found += f", more than rounding to {_cell(steps)} explains: {rows}."
        if not may_drop(len(pairs), n, ties):
            raise ValueError(f"{found} Jitter would make very close pairs. {_REPEATS}")
        values.notes.append(f"{found} One of each was kept before jittering.")
        kept = np.delete(np.arange(n), pairs[:, 1])
        lon, lat, values.lines = lon[kept], lat[kept], values.lines[kept]
    elif len(pairs):
        how += f", which parts {counted(len(pairs), 'repeat')} due to rounding"
    return rounding.jitter(lon, lat, steps, rng=rng), how
