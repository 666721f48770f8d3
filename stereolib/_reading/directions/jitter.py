"""Rounded angles: a caution, or jitter that makes no false close pairs."""

from typing import NamedTuple

import numpy as np

from ..._points import rounding
from ..._points.repeats import may_drop, repeats
from ..._support.arguments import real
from ..._support.messages import name_rows
from ..._support.types import Floats, Integers, Seed
from ..table import counted
from .angles import Angles


class Directions(NamedTuple):
    x: Floats
    lines: Integers
    how: str  # words for the description
    notes: list[str]


def _cell(steps: tuple[float, float]) -> str:
    return f"{steps[0]:.3g}° by {steps[1]:.3g}°"


def _rounding_notes(angles: Angles) -> list[str]:
    n = len(angles.lon)
    if angles.lat is None or not rounding.rounding_matters(n, angles.steps):
        return []
    return [
        f"The coordinates are rounded to {_cell(angles.steps)}. With {n:,} points that "
        "distorts the close pairs, and so the stereographic p-value. Use --jitter with "
        "a seed."
    ]


def _jittered(
    angles: Angles, lines: Integers, noun: str, step: bool | float, ties: str, rng: Seed
) -> Directions:
    """Each point drawn from its cell, once `ties` has dealt with duplicate records."""
    steps = angles.steps
    if step is not True:
        size = real("--jitter", step, 0, 180, strict=True)
        steps = (size, size)
    elif not all(steps):
        raise ValueError("No rounding grid was found. Give --jitter a step in degrees.")
    lon, lat = angles.lon, angles.lat
    if lat is None:  # no test on a circle minds close pairs
        shifts = np.random.default_rng(rng).uniform(-0.5, 0.5, len(lon)) * steps[0]
        x = angles._replace(lon=lon + shifts).vectors()
        return Directions(x, lines, f", jittered within {steps[0]:.3g}°", [])
    pairs, notes = repeats(angles.vectors()), []
    how = f", jittered within {_cell(steps)}"
    if rounding.explains_repeats(lon, lat, steps, pairs):
        if len(pairs):
            how += f", which parts {counted(len(pairs), 'repeat')} due to rounding"
    else:
        found = (
            f"{len(pairs):,} of {len(lon):,} points repeat an earlier one, more than "
            f"rounding to {_cell(steps)} explains: {name_rows(noun, lines[pairs])}."
        )
        if not may_drop(len(pairs), len(lon), ties):
            raise ValueError(
                f"{found} Jitter would turn them into very close pairs. If they are "
                "duplicate records, use --ties drop; if they are rounded more "
                "coarsely, give --jitter that step; or leave it out, and use a bounded "
                "kernel."
            )
        notes.append(f"{found} One of each was kept before jittering.")
        kept = np.delete(np.arange(len(lon)), pairs[:, 1])
        lon, lat, lines = lon[kept], lat[kept], lines[kept]
    return Directions(rounding.jitter(lon, lat, steps, rng=rng), lines, how, notes)


def from_angles(
    angles: Angles, lines: Integers, noun: str, step: bool | float, ties: str, rng: Seed
) -> Directions:
    """The points as they are written if `step` is False, and else jittered."""
    if step is False:
        found = Directions(angles.vectors(), lines, "", _rounding_notes(angles))
    else:
        found = _jittered(angles, lines, noun, step, ties, rng)
    how = f", in {angles.units}{found.how}"
    return found._replace(how=how, notes=angles.notes + found.notes)
