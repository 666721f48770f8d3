"""How `method="auto"` chooses. docs/accuracy.md has the measurements behind it."""

import numpy as np

from .._kernels import Kernel, cache_built_in, is_untruncated
from .._kernels.base import signed_log
from .._kernels.gegenbauer import angle_nodes, angle_quadrature
from .._sums.table import tabulate
from .._sums.terms import centred_psi, is_tabulated
from . import MAX_N, MAX_Q, Distribution, null_distribution
from .series import null_series

METHODS = ("auto", "finite-n", "asymptotic", "monte-carlo")

FINITE_FROM = 100
ASYMPTOTIC_FROM = 100

#: Single pairs give the statistic a skewness and a kurtosis that the asymptotic
#: distribution lacks. By the Edgeworth expansion, this much of either moves the size of
#: a 1% test by at most 0.0006.
MAX_EXTRA_CUMULANT = 0.03


@cache_built_in
def asymptotic_from(kernel: Kernel, q: int) -> float:
    """The n from which a kernel's asymptotic null distribution is accurate."""
    try:
        log_scale = null_series(kernel, q).log_scale
    except ValueError:
        return np.inf
    if log_scale < -300:
        return np.inf
    rules = [angle_quadrature(q)]
    if is_tabulated(kernel):  # it may have a feature that the even nodes step over
        theta, mass = angle_nodes(tabulate(kernel, q)[0].edges, q)
        rules.append((theta, signed_log(mass)[1]))
    least = [ASYMPTOTIC_FROM]
    for theta, log_weights in rules:
        y = centred_psi(kernel, theta, q)
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            log_y = np.log(np.abs(y)) - log_scale
            third = abs(np.sum(np.sign(y) * np.exp(3 * log_y + log_weights)))
            fourth = np.sum(np.exp(4 * log_y + log_weights))
        limit = MAX_EXTRA_CUMULANT
        least += [4 * third / limit, np.sqrt(8 * fourth / limit)]
    return float(np.nanmax(least))


def choose(
    method: str, kernel: Kernel, n: int, q: int
) -> tuple[str, Distribution | None]:
    """The method to use and its null distribution, which is None for Monte Carlo."""
    if method == "auto":
        if is_untruncated(kernel):
            accurate = FINITE_FROM <= n <= MAX_N and q <= MAX_Q
            method = "finite-n" if accurate else "monte-carlo"
        else:
            method = "asymptotic" if n >= asymptotic_from(kernel, q) else "monte-carlo"
    if method == "monte-carlo":
        return method, None
    return method, null_distribution(kernel, q, n if method == "finite-n" else None)
