"""What every law offers."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support.types import Floats


class Distribution(ABC):
    """The law of a statistic. Each method takes a number or an array."""

    def __init__(self, name: str, centre: float, scale: float) -> None:
        self._name, self._centre, self._scale = name, centre, scale

    def __repr__(self) -> str:
        return f"<{self._name}>"

    @abstractmethod
    def _tail(self, side: int, z: Floats) -> tuple[Floats, Floats]:
        """P(side Z > z) and the density there, for z ≥ 0; Z is centred and scaled."""

    def _standard(self, z: Floats) -> tuple[Floats, Floats, Floats]:
        tail, density = np.zeros(z.shape), np.zeros(z.shape)
        upper = z >= 0
        for side, chosen in ((1, upper), (-1, ~upper)):
            if (chosen := chosen & (np.abs(z) < 1e300)).any():
                tail[chosen], density[chosen] = self._tail(side, np.abs(z[chosen]))
        sf, cdf = np.where(upper, tail, 1 - tail), np.where(upper, 1 - tail, tail)
        return sf, cdf, density

    def _evaluate(self, x: ArrayLike) -> tuple[Floats, Floats, Floats]:
        x = np.asarray(x, float)
        if np.isnan(x).any():
            raise ValueError("The statistic is NaN, which has no probability.")
        with np.errstate(over="ignore"):
            return self._standard((x - self._centre) / self._scale)

    def sf(self, x: ArrayLike) -> Any:
        """P(T > x): the p-value of a statistic x."""
        return self._evaluate(x)[0][()]

    def cdf(self, x: ArrayLike) -> Any:
        """P(T ≤ x)."""
        return self._evaluate(x)[1][()]

    def pdf(self, x: ArrayLike) -> Any:
        """The density at x."""
        return (self._evaluate(x)[2] / self._scale)[()]

    def isf(self, p: ArrayLike) -> Any:
        """The x with sf(x) = p: the critical value at level p."""
        return self._quantile(p, 1)

    def ppf(self, p: ArrayLike) -> Any:
        """The x with cdf(x) = p."""
        return self._quantile(p, -1)

    def _quantile(self, p: ArrayLike, side: int) -> Any:
        from scipy.optimize.elementwise import find_root

        p = np.asarray(p, float)
        if not np.all((p >= 0) & (p <= 1)):
            raise ValueError(f"A probability must lie in [0, 1]; got {p}.")

        def log_odds(sf: Floats, cdf: Floats) -> Floats:
            return np.log(np.maximum(sf, 5e-324)) - np.log(np.maximum(cdf, 5e-324))

        def excess(y: Floats, target: Floats) -> Floats:
            return np.arcsinh(log_odds(*self._standard(np.sinh(y))[:2])) - target

        target = side * np.arcsinh(log_odds(p, 1 - p))
        tolerances = {"xatol": 1e-14, "xrtol": 1e-14}
        y = find_root(excess, (-400, 400), args=(target,), tolerances=tolerances).x
        z = np.where(
            (p == 0) | (p == 1), side * np.copysign(np.inf, 0.5 - p), np.sinh(y)
        )
        return (self._centre + self._scale * z)[()]
