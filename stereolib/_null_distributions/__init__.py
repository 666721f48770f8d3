"""Laws of the statistic: the limit, and the finite-n approximation."""

import numpy as np
from numpy.typing import ArrayLike

from .._kernels import Kernel, cache_built_in, dimension_for, is_untruncated
from .._support.arguments import integer
from .._support.types import Floats
from .asymptotic import AsymptoticDistribution
from .base import Distribution
from .finite_sample import MIN_N, FiniteSampleDistribution
from .series import null_series

#: The largest n and q at which the inversion has been checked.
MAX_N, MAX_Q = 10**9, 10**4


def distribution(
    kernel: Kernel, q: int, n: int | None, mean_shifts: Floats | None = None
) -> Distribution:
    """The law in which ξ_k w_k = mean_shifts[k - 1]; with None, the null law."""
    if n is None and is_untruncated(kernel) and q == 2:
        raise ValueError(
            "On S² the untruncated stereographic statistic has infinite variance, and "
            'Theorem 1 gives it no limit law. Use `method="finite-n"` (which is n= in '
            "null_distribution), or a kernel with `truncation=6`, say."
        )
    series = null_series(kernel, q)
    if series.log_scale < -650:
        raise ValueError(f"{kernel} underflows on S^{q}. Use a smaller parameter.")
    if mean_shifts is not None:
        series = series.under(mean_shifts)
    if n is None:
        return AsymptoticDistribution(
            f"limit law of {kernel} on S^{q}", series, kernel.null_mean(q)
        )
    if not is_untruncated(kernel):
        raise ValueError(
            "The finite-n law is for the untruncated stereographic kernel. For "
            f'{kernel} use the limit law (`method="asymptotic"`) or Monte Carlo.'
        )
    if not MIN_N <= n <= MAX_N or q > MAX_Q:
        raise ValueError(
            f"The finite-n law is shown to hold for {MIN_N} ≤ n ≤ {MAX_N:,} and "
            f"q ≤ {MAX_Q:,}, not for n = {n} and q = {q}. Use Monte Carlo: "
            '`method="monte-carlo"`.'
        )
    return FiniteSampleDistribution(
        f"law of {kernel} on S^{q} at n = {n}", kernel, q, n, series
    )


_cached_distribution = cache_built_in(distribution)


def null_distribution(
    kernel: Kernel,
    q: int,
    n: int | None = None,
    *,
    noncentrality: ArrayLike | None = None,
) -> Distribution:
    """The law of the statistic for uniform points on S^q.

    Parameters
    ----------
    kernel : Kernel
    q : int
        The sphere's dimension: one less than the number of coordinates.
    n : int, optional
        Without it, the limit law (Theorem 1), accurate far into both tails. With it,
        an approximation at that sample size for the untruncated stereographic kernel,
        which also covers S². It needs n ≥ 30, and rests on simulation, not proof.
    noncentrality : array_like, optional
        ξ_1, ξ_2, ...: makes the χ² of each degree non-central, as in Theorem 2.

    Examples
    --------
    >>> import stereolib as sl
    >>> print(sl.null_distribution(sl.Stereographic(), q=3).isf(0.05).round(4))
    2.9549
    >>> sl.null_distribution(sl.Stereographic(), q=2, n=1000).sf([10, 100]).round(4)
    array([0.0472, 0.0002])
    """
    q = dimension_for(kernel, q)
    n = None if n is None else integer("n", n, 2)
    if noncentrality is None:
        return _cached_distribution(kernel, q, n)
    xi = np.asarray(noncentrality, float)
    if xi.ndim != 1 or not np.all((xi >= 0) & (xi < np.inf)):
        raise ValueError(f"noncentrality must list ξ_1, ξ_2, ..., each ≥ 0; got {xi}.")
    return distribution(kernel, q, n, xi * kernel.weights(np.arange(1, xi.size + 1), q))
