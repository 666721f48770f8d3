"""A function of the angle as a piecewise Chebyshev series, to nearly every digit.

A piece is halved until its polynomial fits, so the pieces crowd round a kink or a jump.
That one form serves to integrate a kernel, and to evaluate it in compiled code.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from .._support.types import Floats

DEGREE = 15
TOLERANCE = 1e-13
#: Nearer to 0 or π than these edges, a function is taken to have its value there.
FIRST, LAST = 2.0**-60, np.pi - 2.0**-49

_NODES = chebyshev.chebpts2(DEGREE + 1)
_FIT = np.linalg.inv(chebyshev.chebvander(_NODES, DEGREE)).T


@dataclass(frozen=True, eq=False)
class Pieces:
    """A piecewise polynomial on [0, π]. Two are equal if their numbers are."""

    edges: Floats
    coefficients: Floats  # Chebyshev's, a row for each piece
    ends: Floats  # the values at 0 and π

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Pieces) and all(
            map(np.array_equal, vars(self).values(), vars(other).values())
        )

    def __hash__(self) -> int:
        return hash(self.edges.tobytes())

    def __call__(self, theta: Floats) -> Floats:
        inner = np.clip(theta, FIRST, LAST)
        at = np.searchsorted(self.edges[1:-1], inner, side="right")
        low, high = self.edges[at], self.edges[at + 1]
        rows = np.moveaxis(self.coefficients[at], -1, 0)
        values = chebyshev.chebval(2 * (inner - low) / (high - low) - 1, rows, False)
        return np.select([theta < FIRST, theta > LAST], list(self.ends), values)

    def integral(self, start: float) -> "Pieces":
        """θ ↦ `start` plus the integral from 0 to θ."""
        halves = np.diff(self.edges)[:, None] / 2
        coefficients = chebyshev.chebint(self.coefficients, lbnd=-1, axis=1) * halves
        at_edges = np.cumsum([start, *coefficients.sum(axis=1)])
        coefficients[:, 0] += at_edges[:-1]
        return Pieces(self.edges, coefficients, at_edges[[0, -1]])


def approximate(
    function: Callable[[Floats], Floats], name: str, count: int = 256
) -> Pieces:
    """Start from `count` equal pieces, and ever smaller ones towards 0 and π."""
    gaps = 2.0 ** -np.arange(1, 61)
    edges = np.union1d(np.linspace(0, np.pi, count + 1), [*gaps, *(np.pi - gaps[:20])])
    edges = np.clip(edges[1:], FIRST, LAST)
    low, high = edges[:-1], edges[1:]
    coefficients = _fit(function, name, low, high)
    typical = np.median(np.abs(coefficients[np.abs(low - np.pi / 2) < 0.3, 0]))
    for _ in range(60):
        sizes, widths = np.abs(coefficients), high - low
        error = sizes[:, -3:].max(axis=1)
        size = np.maximum(sizes.sum(axis=1), max(typical, 1e-290))
        # θ itself is rounded. That limits what a steep piece, or a jump, can reach.
        noise = 1e-15 * high / widths * sizes[:, 1:].sum(axis=1)
        misfit = np.where(error > TOLERANCE * size + noise, error / size * widths, 0)
        # Only the worst are halved, since noise in the function would never end.
        worst = np.argsort(-misfit)[:200]
        worst = worst[misfit[worst] > 0]
        if not worst.size:
            break
        middle = (low[worst] + high[worst]) / 2
        coefficients[worst] = _fit(function, name, low[worst], middle)
        upper_halves = _fit(function, name, middle, high[worst])
        coefficients = np.vstack([coefficients, upper_halves])
        low, high = np.append(low, middle), np.append(high, high[worst])
        high[worst] = middle
    else:
        if misfit.sum() > 1e-5:
            raise ValueError(
                f"{name} is too rough to be tabulated. It may have some hundred kinks "
                "or jumps, but must be smooth between them, and not random."
            )
    order = np.argsort(low)
    with np.errstate(all="ignore"):
        ends = function(np.array([0, np.pi]))
    return Pieces(np.append(low[order], LAST), coefficients[order], ends)


def _fit(
    function: Callable[[Floats], Floats], name: str, low: Floats, high: Floats
) -> Floats:
    """The Chebyshev coefficients of the function on each interval (low, high)."""
    theta = low[:, None] + (high - low)[:, None] * (_NODES + 1) / 2
    with np.errstate(all="ignore"):
        values = function(theta.ravel()).reshape(theta.shape)
    if (wrong := ~np.isfinite(values)).any():
        raise ValueError(
            f"{name} is {values[wrong][0]:g} at θ = {theta[wrong][0]:.6g}, but must be "
            "finite between 0 and π. If it is written with 1 - cos θ, which rounds to "
            "0, write 2 sin²(θ/2)."
        )
    return np.einsum("ij,jk->ik", values, _FIT)
