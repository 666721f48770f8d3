"""What every distribution of a statistic offers."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._points.checks import as_floats
from .._support.types import Floats


class Distribution:
    """The distribution of a test statistic T, as `null_distribution` returns it.

    Its methods are named as those of a frozen distribution in `scipy.stats`.

    Examples
    --------
    Rayleigh's statistic on S² is asymptotically χ² on 3 degrees of freedom.

    >>> import stereolib as sl
    >>> null = sl.null_distribution(sl.Rayleigh(), q=2)
    >>> print(null.isf(0.05).round(3), null.sf(7.815).round(3))
    7.815 0.05
    """

    #: A subclass sets this. For a side, 1 or -1, it gives the function from z ≥ 0 to
    #: P(side Z > z) and the density there, where Z is T centred and scaled.
    _tail: Callable[[int], Callable[[Floats], tuple[Floats, Floats]]]

    def __init__(self, name: str, centre: float, scale: float) -> None:
        self._name, self._centre, self._scale = name, centre, scale

    def __repr__(self) -> str:
        return f"<{self._name}>"

    def _standard(self, z: Floats) -> tuple[Floats, Floats, Floats]:
        """The sf, cdf and pdf of the centred and scaled statistic."""
        tail, density = np.zeros(z.shape), np.zeros(z.shape)
        upper = z >= 0
        for side, chosen in ((1, upper), (-1, ~upper)):
            if (chosen := chosen & (np.abs(z) < 1e300)).any():
                tail[chosen], density[chosen] = self._tail(side)(np.abs(z[chosen]))
        sf, cdf = np.where(upper, tail, 1 - tail), np.where(upper, 1 - tail, tail)
        return sf, cdf, density

    def _evaluate(self, x: ArrayLike) -> tuple[Floats, Floats, Floats]:
        x = as_floats("x", x)
        if np.isnan(x).any():
            raise ValueError("The statistic is NaN, which has no probability.")
        with np.errstate(over="ignore"):
            return self._standard((x - self._centre) / self._scale)

    def sf(self, x: ArrayLike) -> Any:
        """Compute the survival function P(T > x), which is the p-value of x.

        Parameters
        ----------
        x : float or array_like
            Values of the statistic.

        Returns
        -------
        float or ndarray
            The probability above each x.

        Examples
        --------
        >>> import stereolib as sl
        >>> print(sl.null_distribution(sl.Rayleigh(), q=2).sf(7.815).round(3))
        0.05
        """
        return self._evaluate(x)[0][()]

    def cdf(self, x: ArrayLike) -> Any:
        """Compute the cumulative distribution function P(T ≤ x).

        Parameters
        ----------
        x : float or array_like
            Values of the statistic.

        Returns
        -------
        float or ndarray
            The probability up to each x.

        Examples
        --------
        >>> import stereolib as sl
        >>> print(sl.null_distribution(sl.Rayleigh(), q=2).cdf(7.815).round(3))
        0.95
        """
        return self._evaluate(x)[1][()]

    def pdf(self, x: ArrayLike) -> Any:
        """Compute the probability density function.

        Parameters
        ----------
        x : float or array_like
            Values of the statistic.

        Returns
        -------
        float or ndarray
            The density at each x.

        Examples
        --------
        >>> import stereolib as sl
        >>> print(sl.null_distribution(sl.Rayleigh(), q=2).pdf(1).round(3))
        0.242
        """
        return (self._evaluate(x)[2] / self._scale)[()]

    def isf(self, p: ArrayLike) -> Any:
        """Invert `sf`, which gives the critical value at significance level p.

        Parameters
        ----------
        p : float or array_like
            Probabilities, from 0 to 1.

        Returns
        -------
        float or ndarray
            The x with sf(x) = p.

        Examples
        --------
        >>> import stereolib as sl
        >>> print(sl.null_distribution(sl.Rayleigh(), q=2).isf(0.05).round(3))
        7.815
        """
        return self._quantile(p, 1)

    def ppf(self, p: ArrayLike) -> Any:
        """Invert `cdf`, which gives the quantile of order p.

        Parameters
        ----------
        p : float or array_like
            Probabilities, from 0 to 1.

        Returns
        -------
        float or ndarray
            The x with cdf(x) = p.

        Examples
        --------
        >>> import stereolib as sl
        >>> print(sl.null_distribution(sl.Rayleigh(), q=2).ppf(0.5).round(3))
        2.366
        """
        return self._quantile(p, -1)

    def _quantile(self, p: ArrayLike, side: int) -> Any:
        from scipy.optimize.elementwise import find_root

        p = as_floats("p", p)
        if not np.all((p >= 0) & (p <= 1)):
            raise ValueError(f"A probability must lie in [0, 1]; got {p}.")

        def log_odds(sf: Floats, cdf: Floats) -> Floats:
            return np.log(np.maximum(sf, 5e-324)) - np.log(np.maximum(cdf, 5e-324))

        def misfit(y: Floats, target: Floats) -> Floats:
            return np.arcsinh(log_odds(*self._standard(np.sinh(y))[:2])) - target

        target = side * np.arcsinh(log_odds(p, 1 - p))
        tolerances = {"xatol": 1e-14, "xrtol": 1e-14}
        y = find_root(misfit, (-400, 400), args=(target,), tolerances=tolerances).x
        end = side * np.copysign(np.inf, 0.5 - p)
        z = np.where((p == 0) | (p == 1), end, np.sinh(y))
        return (self._centre + self._scale * z)[()]
