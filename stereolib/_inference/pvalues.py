"""From a statistic and its null distribution to a p-value."""

from typing import Any, NamedTuple

import numpy as np

from .._support.types import Floats

#: A computed tail is reported no lower than this, so that it is never 0.
MIN_PVALUE = 1e-300


class Outcome(NamedTuple):
    """The fields of a `Result` that depend on the method."""

    statistic: float
    pvalue: float
    method: str
    n_resamples: int | None
    at_floor: bool
    null_distribution: Any = None


def from_tail(
    statistic: float, tail: float, method: str, series: Any = None
) -> Outcome:
    """Where the null distribution's upper tail at the statistic has been computed."""
    pvalue = max(float(tail), MIN_PVALUE)
    return Outcome(statistic, pvalue, method, None, pvalue == MIN_PVALUE, series)


def from_draws(statistic: float, count: float, method: str, draws: Floats) -> Outcome:
    """Where `count` of the `draws` from the null distribution reach the statistic."""
    pvalue = (float(count) + 1) / (draws.size + 1)
    return Outcome(statistic, pvalue, method, draws.size, bool(count < 0.5), draws)


def count_at_least(sorted_null: Floats, observed: Floats) -> np.ndarray:
    """How many null values reach each observed one, ties by rounding included."""
    just_under = observed * (1 - 1e-13 * np.sign(observed))
    return sorted_null.size - np.searchsorted(sorted_null, just_under)


def monte_carlo_pvalues(sorted_null: Floats, observed: Floats) -> Floats:
    """(count + 1)/(B + 1): under H₀ the observed value is one more replicate."""
    return (count_at_least(sorted_null, observed) + 1) / (sorted_null.size + 1)
