"""Repeated points or axes, found in linear memory."""

import numpy as np

from .._support.types import Floats, Integers
from .loops import first_matches, for_size

#: Points closer than this differ only by rounding, as longitudes 0 and 360 do.
SAME = 1e-14


def generic_projection(x: Floats) -> Floats:
    """|x·v| for a fixed unit vector v, with which no usual grid is aligned."""
    axis = np.sin(np.arange(1.0, x.shape[1] + 1) ** 2)
    return np.abs(np.einsum("ik,k->i", x, axis / np.linalg.norm(axis)))


def repeats(x: Floats, axial: bool = False) -> Integers:
    """(first row, repeating row) for every row that repeats an earlier one.

    With `axial`, a row's opposite repeats it too.
    """
    # Rows can match only if their projections on a line do, which few do by chance.
    projection = generic_projection(x)
    close = np.flatnonzero(np.diff(np.sort(projection)) <= 2 * SAME)
    if not close.size:
        return np.empty((0, 2), np.int64)
    tied = np.zeros(len(x), bool)
    tied[np.argsort(projection)[np.append(close, close + 1)]] = True
    rows, projection = np.flatnonzero(tied), projection[tied]
    match = for_size(first_matches, rows.size * x.shape[1])
    first = rows[match(x[rows], projection, np.argsort(projection), SAME, axial)]
    return np.column_stack([first, rows])[first != rows]
