"""Checks on arguments, and the defaults that several functions share."""

import math
import numbers
import reprlib
from typing import Any

import numpy as np

#: The default number of Monte Carlo samples or permutations, B. With B + 1 = 10,000,
#: the usual significance levels are attained exactly.
RESAMPLES = 9999


def integer(name: str, value: Any, least: int) -> int:
    """`value` as an int, if it is a whole number no smaller than `least`."""
    whole = isinstance(value, numbers.Real) and value % 1 == 0
    if not whole or isinstance(value, bool) or value < least:
        raise ValueError(f"{name} must be a whole number ≥ {least}, not {value!r}.")
    return int(value)


def real(
    name: str,
    value: Any,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    strict: bool = False,
    hint: str = "",
) -> float:
    """`value` as a float, if it is finite and between `low` and `high`."""
    if isinstance(value, numbers.Real):
        number = float(value)
        inside = low < number < high if strict else low <= number <= high
        if inside and math.isfinite(number):
            return number
    left = "(" if strict or low == -math.inf else "["
    right = ")" if strict or high == math.inf else "]"
    raise ValueError(
        f"{name} must be a number in {left}{low:g}, {high:g}{right}, "
        f"not {reprlib.repr(value)}. {hint}".strip()
    )


def flag(name: str, value: Any) -> bool:
    """`value`, if it is a boolean. Any word would count as true, "no" included."""
    if isinstance(value, bool | np.bool_) or (type(value) is int and value in (0, 1)):
        return bool(value)
    raise ValueError(f"{name} must be True or False, not {reprlib.repr(value)}.")


def in_unit(name: str, value: Any, unit: str) -> Any:
    """The numbers of an astropy quantity, in "deg" or "rad". Others pass unchanged."""
    if not hasattr(type(value), "to") or getattr(value, "unit", None) is None:
        return value
    try:
        return value.to(unit).value
    except ValueError:  # astropy's UnitConversionError
        raise ValueError(
            f"{name} must be an angle, but its unit is '{value.unit}'. Give it one "
            "such as deg, rad or hourangle."
        ) from None


def choice(name: str, value: Any, options: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in options:
        listed = ", ".join(map(repr, options))
        raise ValueError(f"{name} must be one of {listed}, not {value!r}.")


def batch_shape(n: int, q: int, size: int | tuple[int, ...] | None) -> tuple[int, ...]:
    """The shape of `size` samples of n points of S^q."""
    if size is None:
        size = ()
    sizes = size if isinstance(size, tuple) else (size,)
    batch = [integer("size", each, 0) for each in sizes]
    return (*batch, integer("n", n, 1), integer("q", q, 1) + 1)
