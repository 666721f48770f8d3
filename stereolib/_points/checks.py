"""Checks on arrays, above all of directions. The caller's array is never modified."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._support.arguments import in_unit
from .._support.types import Floats
from .loops import all_unit

#: Rows whose length is this close to 1 are taken for rounded unit vectors.
UNIT_TOLERANCE = 1e-2


def refuse_masked(name: str, value: Any) -> None:
    """`np.asarray` would drop a mask, and expose the entries under it."""
    parts = value if isinstance(value, list | tuple) else [value]
    if any(map(np.ma.is_masked, parts)):
        raise ValueError(f"{name} has masked entries. Remove their rows, or fill them.")


def as_floats(name: str, value: Any, unit: str | None = None) -> Floats:
    """`value` as an array, with no mask, unit or imaginary part lost on the way.

    If it is an angle, `unit` is the "deg" or "rad" that a quantity is converted to.
    """
    refuse_masked(name, value)
    if unit:
        value = in_unit(name, value, unit)
    elif getattr(value, "unit", None) not in (None, ""):
        raise ValueError(f"{name} has the unit {value.unit}. Give plain numbers.")
    if np.iscomplexobj(value):
        raise ValueError(f"{name} is complex. Give real numbers.")
    return np.asarray(value, float)


def evaluate(name: str, function: Callable[[Floats], Any], at: Floats) -> Floats:
    """A user's vectorised function at an array, of which it gets a copy."""
    try:
        return np.broadcast_to(as_floats("Its result", function(at.copy())), at.shape)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"{name} must take an array, and return real numbers of the same shape. "
            f"Write it with NumPy's functions, or wrap it in np.vectorize ({error})."
        ) from error


def as_array(x: Any, *, batch: bool) -> np.ndarray:
    """`x` as a real array of shape (n, p), or (..., n, p) for a batch."""
    if hasattr(x, "as_quat"):
        raise ValueError("For rotations, test from_rotations(x) with axial=True.")
    refuse_masked("x", x)
    try:
        array = np.asarray(x)
        if array.dtype.kind not in "fiuc":
            array = array.astype(float)
    except (TypeError, ValueError) as error:
        raise ValueError(
            "x must hold only numbers, in rows of equal length. Keep just the "
            f"coordinate columns, and drop rows with missing values ({error})."
        ) from None
    if array.dtype.kind == "c":
        raise ValueError("x is complex. Use np.column_stack([x.real, x.imag]).")
    if array.ndim > 2 and not batch:
        raise ValueError(
            f"x has shape {array.shape}, but this takes one sample, of shape "
            "(n, q + 1). Loop over the samples, or pass the batch to statistic. If "
            "these are rotation matrices, test from_rotations(x) with axial=True."
        )
    if array.ndim < 2 or array.shape[-1] < 2:
        raise ValueError(
            f"x has shape {array.shape}, but needs one unit vector a row: shape "
            "(n, q + 1). For longitudes and latitudes use from_lonlat; for angles on "
            "a circle use np.column_stack([np.cos(x), np.sin(x)])."
        )
    if array.shape[-2] < 2:
        raise ValueError(
            f"A test needs at least 2 points, one a row; x has {array.shape[-2]}."
        )
    return array


def unit_rows(x: np.ndarray, first_sample: int | None = None) -> Floats:
    """`x` as C-ordered float64 unit vectors.

    Rows that are unit to the last digit or two keep their bits, since rescaling would
    move a very close pair. An error counts a batch's samples from `first_sample`.
    """
    x = np.ascontiguousarray(x, float)
    if not x.flags.writeable:  # numba would compile every loop again for it
        x = x.copy()
    p = x.shape[-1]
    exact = 5e-16 * max(4, p) ** 0.5
    if all_unit(x.reshape(-1, p), exact):
        return x
    with np.errstate(over="ignore", invalid="ignore"):
        squares = np.einsum("...k,...k->...", x, x)
    lengths = np.sqrt(squares)
    wrong = ~(np.abs(lengths - 1) <= UNIT_TOLERANCE)
    if wrong.any():
        *sample, row = np.argwhere(wrong)[0].tolist()
        label = f"Row {row}"
        if first_sample is not None:
            label += f" of sample {first_sample + sample[0]}"
        raise ValueError(_why_not_unit(x[tuple(sample)], row, label))
    lengths[np.abs(squares - 1) <= exact] = 1
    return x / lengths[..., None]


def _why_not_unit(x: Floats, row: int, label: str) -> str:
    """The likeliest reason that this row of a sample is no unit vector."""
    n, p = x.shape
    label += " (counting from 0)"
    if not np.isfinite(x[row]).all():
        return (
            f"{label} holds NaN or infinity. Drop such rows with "
            "x[np.isfinite(x).all(axis=1)]."
        )
    if n > 1 and np.all(np.abs(np.hypot.reduce(x, axis=0) - 1) <= UNIT_TOLERANCE):
        return (
            f"x looks transposed: its {p} columns have unit length, and its {n} rows "
            "do not. Pass x.T, one point a row."
        )
    if not x[row].any():
        return f"{label} is zero, so it has no direction. Remove it."
    message = (
        f"{label} has length {np.hypot.reduce(x[row]):.6g}, not 1. If only the "
        "directions matter, normalise: x / np.linalg.norm(x, axis=-1, keepdims=True)."
    )
    if p == 2:
        message += " If the columns are longitude and latitude, use from_lonlat."
    return message
