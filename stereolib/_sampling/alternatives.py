"""Rotationally symmetric alternatives: densities ∝ f(κ x·μ), as in equation (10)."""

from collections.abc import Callable

import numpy as np

from .._points.checks import evaluate
from .._support.arguments import choice
from .._support.types import Floats
from .polar import LogDensity

#: The paper's three angular functions by name, or any vectorised f.
Alternative = str | Callable[[Floats], Floats]

NU = 0.25  # ν, in the paper's small-circle alternative

_LOG_F: dict[str, Callable[[Floats], Floats]] = {
    "vmf": lambda s: s,
    "mixture": lambda s: np.logaddexp(s, -s),
    "small_circle": lambda s: -((s - NU) ** 2),
}


def log_angular_function(f: Alternative) -> Callable[[Floats], Floats]:
    """s ↦ log f(s), up to a constant."""
    if not callable(f):
        choice("f, if not a function,", f, tuple(_LOG_F))
        return _LOG_F[f]

    def log_f(s: Floats) -> Floats:
        with np.errstate(all="ignore"):
            values = evaluate("f", f, s)
            if (wrong := ~(np.isfinite(values) & (values >= 0))).any():
                raise ValueError(
                    f"f({s[wrong][0]:.6g}) is {values[wrong][0]:g}, but a density is "
                    "finite and not negative. If it overflowed, divide f by its peak."
                )
            return np.log(values)

    return log_f


def log_density(f: Alternative, kappa: float) -> LogDensity:
    """θ ↦ log f(κ cos θ), up to a constant."""
    log_f = log_angular_function(f)
    return lambda theta: log_f(kappa * np.cos(theta))
