"""A sample against a second sample or a random catalogue: D, and its p-value."""

import numpy as np

from .._kernels import Kernel
from .._null_distributions import two_samples
from .._null_distributions.asymptotic import AsymptoticDistribution
from .._null_distributions.permutation import Approximation, approximate
from .._sums.running_time import seconds, warn_of
from .._support.messages import warn
from .._support.streams import stream
from .._support.types import Floats
from .cost import permutation_cost
from .permutation import Pool, difference
from .pvalues import Outcome, count_at_least, from_count, from_tail

#: `auto` permutes up to this cost, which is a few seconds.
QUICK = 5e9
#: The finite-sample approximation needs this many points in each sample, and `auto`
#: takes it up to this unevenness and this ratio of sizes: see docs/accuracy.md.
MIN_POINTS, MAX_UNEVENNESS, MAX_RATIO = 100, 3, 100
DOUBT = (
    "is not shown to be accurate where a few points hold much of the variance, as in a "
    f"tight cluster, or where one sample is over {MAX_RATIO} times the other's size"
)
EXACT = '`method="permutation"` is exact.'

_NULL = "_null_distribution"  # the field of a `Result` that the plot draws


def compare(
    methods: dict[Kernel, str],
    auto: bool,
    x: Floats,
    y: Floats,
    n_resamples: int,
    seed: int,
) -> dict[Kernel, Outcome]:
    """Test by each kernel's method. With `auto`, permute where that is not accurate."""
    outcomes: dict[Kernel, Outcome] = {}
    approximations: dict[Kernel, Approximation] = {}
    faster = ["fewer `n_resamples`"]
    for kernel, method in methods.items():
        if method == "asymptotic":
            series, enough = two_samples.difference_series(kernel, x, y)
            if not auto or min(len(x), len(y)) >= enough:
                value = two_samples.polynomial_difference(kernel, x, y)
                tail = AsymptoticDistribution("D", series, 0.0).sf(value)
                outcomes[kernel] = from_tail(value, tail, method) | {_NULL: series}
        elif method == "finite-n":
            try:
                found = _approximation(kernel, x, y, n_resamples, seed)
            except ValueError:
                if auto:
                    continue
                raise
            if not is_accurate(found, len(x), len(y)):
                if auto:
                    faster.append(f'`method="finite-n"`, which {DOUBT}')
                    continue
                warn(f"The finite-sample approximation {DOUBT}. {EXACT}", UserWarning)
            approximations[kernel] = found
    if approximations:
        values = difference(tuple(approximations), x, y).tolist()
        for (kernel, found), value in zip(approximations.items(), values, strict=True):
            outcomes[kernel] = _finite_sample(found, value, seed)
    if rest := tuple(kernel for kernel in methods if kernel not in outcomes):
        cost = permutation_cost(rest, len(x), len(y), x.shape[1] - 1, n_resamples)
        unforeseen = any(methods[kernel] != "monte-carlo" for kernel in rest)
        if unforeseen and cost > QUICK * len(rest):
            warn_of(seconds(cost), *faster)
        outcomes |= _permutation(rest, x, y, n_resamples, seed)
    return {kernel: each | {"m": len(y)} for kernel, each in outcomes.items()}


def is_accurate(found: Approximation, n: int, m: int) -> bool:
    """Whether enough points of the subsample, and of each sample, hold the variance."""
    even = found.unevenness <= min(MAX_UNEVENNESS, 1.5 * min(n, m) / MIN_POINTS)
    return even and max(n, m) <= MAX_RATIO * min(n, m)


def _approximation(
    kernel: Kernel, x: Floats, y: Floats, n_resamples: int, seed: int
) -> Approximation:
    """The finite-sample approximation, or a ValueError that says why not."""
    if min(len(x), len(y)) < MIN_POINTS:
        raise ValueError(
            f"The finite-sample approximation needs {MIN_POINTS} points in each "
            'sample. Use `method="permutation"`.'
        )
    return approximate(kernel, np.concatenate([x, y]), len(x), n_resamples, seed)


def _finite_sample(found: Approximation, value: float, seed: int) -> Outcome:
    tail, draws = found.sf(value), found.draws
    if draws is None:
        return from_tail(value, tail, "finite-n") | {_NULL: found.series}
    draws = draws + found.series.sample(draws.size, stream(seed, "series"))
    return from_count(value, tail * draws.size, draws.size, "finite-n") | {_NULL: draws}


def _permutation(
    kernels: tuple[Kernel, ...], x: Floats, y: Floats, n_resamples: int, seed: int
) -> dict[Kernel, Outcome]:
    pool, outcomes = Pool(kernels, x, y), {}
    nulls = np.sort(pool.permuted(n_resamples, seed).T)
    for i, kernel in enumerate(kernels):
        count = count_at_least(nulls[i], pool.tied_from[i])
        outcome = from_count(pool.observed[i].item(), count, n_resamples, "permutation")
        outcomes[kernel] = outcome | {_NULL: nulls[i]}
    return outcomes
