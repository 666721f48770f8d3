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


def _cell(steps: tuple[float, ...]) -> str:
    return " by ".join(f"{step:.4g}°" for step in steps)


def _circle_caution(angles: Floats, step: float) -> str | None:
    n, (distinct, counts) = len(angles), np.unique(angles, return_counts=True)
    if counts.max() == 1 and n > 3 and n * step > 270:
        return (
            f"The angles are {step:.4g}° apart and each occurs once, as in a table of "
            "frequencies. If a column counts the points, name it with --count."
        )
    effect = f"With {n:,} points the grid alone can decide a test. Use --jitter"
    if rounding.matters_on_circle(n, step):
        return f"The angles are rounded to {step:.4g}°. {effect} with a seed."
    # A few finer values must not hide the grid that most of them are on.
    step = rounding.grid_step(distinct[counts > max(2, counts.max() / 4)])
    if rounding.matters_on_circle(n, step):
        return (
            f"Many angles seem rounded to {step:.4g}°. {effect} {step:g} if they are."
        )
    return None


def rounding_caution(angles: Angles, ties: str) -> str | None:
    """What to say of a grid that could decide a test, with advice that will work."""
    lon, lat, _, steps = angles
    if lat is None:
        return _circle_caution(lon, steps[0])
    if not rounding.matters_on_sphere(len(lon), steps):
        return None
    advice = "Use --jitter with a seed."
    pairs = repeats(angles.vectors()) if len(lon) <= _CHECKED else np.empty((0, 2), int)
    droppable = may_drop(len(pairs), len(lon), ties)
    if not droppable and not rounding.explains_repeats(lon, lat, steps, pairs):
        advice = (
            f"But {len(pairs):,} of them repeat, more than that explains. If they are "
            "duplicate records, use --jitter --ties drop; if not, a bounded kernel."
        )
    return (
        f"The coordinates are rounded to {_cell(steps)}. With {len(lon):,} points that "
        f"distorts the close pairs, and so the stereographic p-value. {advice}"
    )


def jittered(
    values: Values, angles: Angles, step: float | None, ties: str, rng: Seed
) -> tuple[Floats, str]:
    """Each point drawn from its cell, and words for the description.

    Without a `step`, it is that of the grid that was found. Duplicate records are
    first dealt with as `ties` says, and `values` is told of any that are dropped.
    """
    lon, lat, steps = angles.lon, angles.lat, (step, step) if step else angles.steps
    if not all(steps):
        raise ValueError("No rounding grid was found. Give --jitter a step in degrees.")
    if lat is None:  # no test on a circle minds close pairs
        shifts = np.random.default_rng(rng).uniform(-0.5, 0.5, len(lon)) * steps[0]
        x = angles._replace(lon=lon + shifts).vectors()
        return x, f", jittered within {_cell(steps[:1])}"
    pairs, how = repeats(angles.vectors()), f", jittered within {_cell(steps)}"
    if not rounding.explains_repeats(lon, lat, steps, pairs):
        rows = name_rows(values.table.noun, values.lines[pairs])
        found = (
            f"{len(pairs):,} of {len(lon):,} points repeat an earlier one, more than "
            f"rounding to {_cell(steps)} explains: {rows}."
        )
        if not may_drop(len(pairs), len(lon), ties):
            raise ValueError(
                f"{found} Jitter would turn them into very close pairs. If they are "
                "duplicate records, use --ties drop; if they are rounded more "
                "coarsely, give --jitter that step; or leave it out, and use a bounded "
                "kernel."
            )
        values.notes.append(f"{found} One of each was kept before jittering.")
        kept = np.delete(np.arange(len(lon)), pairs[:, 1])
        lon, lat, values.lines = lon[kept], lat[kept], values.lines[kept]
    elif len(pairs):
        how += f", which parts {counted(len(pairs), 'repeat')} due to rounding"
    return rounding.jitter(lon, lat, steps, rng=rng), how
