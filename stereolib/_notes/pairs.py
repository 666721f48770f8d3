"""The kinds `close-pairs` and `antipodal-pairs`."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse, special

from .._inference.hypothesis import bounded_like
from .._points.close_pairs import ClosePairs
from .._support.messages import sentence
from .._support.types import Integers
from .case import Case, Closest

RARE = 0.005  # a bound for each count of pairs; strict, since every count is tried
#: The expected number of pairs is only an estimate, so chance is allowed twice that.
MARGIN = 2


def close_pairs(case: Case) -> Iterator[str]:
    if not (case.close and (count := _too_many(case.close[1]))):
        return
    run, pairs = case.close
    again = run.without(_all_but_first(pairs.rows[:count])) if pairs.complete else None
    without = f", which gives {case.quote(again)}" if again else ""
    if case.null.second:
        rest = (
            "if not, such pairs can still make or hide a difference, though a few of "
            f"them sway {bounded_like(run.test.kernels[0])} less"
        )
    else:
        rest = "if they are separate observations, this clustering is a finding"
    yield (
        f"{_measured(case.close, count, 'each other')} If rows so close are one "
        f"object, listed twice or more, keep only its first row{without}; {rest}."
    )


def antipodal_pairs(case: Case) -> Iterator[str]:
    if not (case.antipodal and (count := _too_many(case.antipodal[1]))):
        return
    finding = "this antipodal dependence is a finding"
    if case.antipodal[0].result.pvalue > case.level:
        finding += (
            ", and can hide others from this kernel: compare `Stereographic(a=0)`"
        )
    yield (
        f"{_measured(case.antipodal, count, 'antipodal')} If they are separate "
        f"observations, {finding}; if a pair is one axis, list it once and use "
        "`axial=True`."
    )


def _all_but_first(pairs: Integers) -> Integers:
    """The rows to remove, so that each connected group keeps only its first row."""
    rows, ends = np.unique(pairs, return_inverse=True)
    links = np.ones(len(pairs)), tuple(ends.reshape(-1, 2).T)
    graph = sparse.coo_array(links, shape=(len(rows), len(rows)))
    _, group = sparse.csgraph.connected_components(graph, directed=False)
    return np.delete(rows, np.unique(group, return_index=True)[1])


def _too_many(pairs: ClosePairs) -> int:
    """How many of the first pairs are most in excess of chance; 0 if none are."""
    counts = np.arange(1, len(pairs.rows) + 1)
    means = MARGIN * np.maximum(pairs.expected, 1e-300)
    rare = special.pdtrc(counts - 1, means) < RARE
    if not rare.any():
        return 0
    # The tails can underflow to 0, so rank the counts by Poisson's likelihood ratio.
    evidence = special.kl_div(counts, means)
    best = counts[rare][evidence[rare].argmax()] - 1
    # The evidence peaks before the widest pairs of copies. So go on to twice the gap,
    # as long as chance would add less than one pair.
    near = pairs.gaps <= 2 * pairs.gaps[best]
    return int(np.sum(near & (pairs.expected < pairs.expected[best] + 1)))


def _measured(closest: Closest, count: int, how: str) -> str:
    """The first `count` pairs, in a sentence."""
    run, pairs = closest
    rows, expected = pairs.rows[:count], pairs.expected[count - 1]
    number = f"{count:,} pairs are" if count > 1 else "one pair is"
    chance = f"{expected:.2g}" if expected > 1e-6 else "under 1e-06"
    return (
        f"{sentence(number) if pairs.complete else f'At least {number}'} within "
        f"{math.degrees(pairs.gaps[count - 1]):.2g}° of {how}, where the density of "
        f"the points would give {chance if expected < 10 else round(expected)} such "
        f"pairs: {run.points.name_pooled(rows[np.argsort(rows[:, 0])])}."
    )
