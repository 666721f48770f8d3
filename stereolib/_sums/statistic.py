"""The statistic of any kernels, for one sample or a batch."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._kernels import Kernel, as_kernel
from .._points.checks import as_array, unit_rows
from .._points.points import Points
from .._points.ties import TiesWarning
from .._support.arguments import flag
from .._support.messages import sentence, warn
from .._support.threads import run_tasks
from .._support.types import Floats
from .pairs import TASK
from .plan import plan
from .running_time import SUBSAMPLE, long_wait, warn_of
from .screen import screening


def statistic(
    x: ArrayLike, kernel: Kernel | Iterable[Kernel], *, exact: bool = False
) -> Any:
    """Compute the test statistic of one sample or a batch, for one kernel or several.

    This is the U-statistic of the paper's equation (2),

        T_n = (2/n) Σ_{i<j} ψ(θ_ij) - (n - 1) E ψ,

    where θ_ij is the angle between two points, and E ψ the mean under uniformity. The
    classical kernels add a constant, to match their published form. Large values are
    evidence against uniformity.

    Parameters
    ----------
    x : array_like, shape (..., n, q + 1)
        Unit vectors, one a row. Lengths within 0.01 of 1 are normalised.
    kernel : Kernel or list of Kernel
        The function ψ. A list shares one pass over the pairs.
    exact : bool, default False
        Allow rounding error only. Otherwise a large sample on S² is summed in linear
        time, to within 1e-4, or 1e-9 of the statistic if that is more. That is for a
        kernel with values of order 1, and the error scales with the kernel.

    Returns
    -------
    float or ndarray
        One value for each sample. A list of kernels adds a last axis.

    See Also
    --------
    uniformity_test : The statistic with its p-value.
    null_distribution : Its distribution under uniformity.

    Notes
    -----
    Every row counts, so a repeated point makes the untruncated stereographic statistic
    infinite, with a `TiesWarning`. Memory is linear in n, and the result does not
    depend on the number of threads.

    Examples
    --------
    Two points at a right angle have ψ = cot 45° = 1, and on S² E ψ = π/2:

    >>> import stereolib as sl
    >>> print(round(sl.statistic([[1, 0, 0], [0, 1, 0]], sl.Stereographic()), 6))
    -0.570796
    >>> batch = sl.sample.uniform(50, q=3, size=200, rng=1)
    >>> sl.statistic(batch, [sl.Stereographic(a) for a in (-1, 0, 1)]).shape
    (200, 3)
    """
    several = isinstance(kernel, Iterable) and not isinstance(kernel, str)
    kernels = tuple(map(as_kernel, kernel if several else [kernel]))  # type: ignore[arg-type]
    if not kernels:
        raise ValueError("The list of kernels is empty. Give at least one.")
    array = as_array(x, batch=True)
    *shape, n, p = array.shape
    exact = flag("exact", exact)
    values = batch_statistics(
        array.reshape(-1, n, p), kernels, exact=exact, announce=True
    )
    if several:
        return values.reshape(*shape, len(kernels))
    return values.reshape(shape) if shape else float(values[0, 0])


def batch_statistics(
    x: np.ndarray,
    kernels: tuple[Kernel, ...],
    *,
    uncentred: bool = False,
    exact: bool = False,
    announce: bool = False,
    critical: Floats | None = None,
) -> Floats:
    """Shape (samples, kernels), from rows of shape (samples, n, p) still unchecked.

    `Plan` says what `uncentred` means. With `announce`, a long run is warned of.
    With a `critical` value for each uncentred statistic, a result is only sure to be on
    the right side of that value.
    """
    samples, n, p = x.shape
    compute = plan(kernels, p - 1, uncentred=uncentred, exact=exact)
    cost = compute.cost(n, p)
    if announce and (wait := long_wait(samples * cost)):
        by_tree = exact and plan(kernels, p - 1).by_tree(n)
        warn_of(wait, "`exact=False`" if by_tree else SUBSAMPLE)
    size = max(1, int(TASK / cost))
    find = compute if critical is None else screening(compute, n, critical)

    def task(index: int) -> Floats:
        start = index * size
        first_sample = start if samples > 1 else None
        return find(unit_rows(x[start : start + size], first_sample))

    tasks = max(1, math.ceil(samples / size))
    values = np.concatenate(run_tasks(task, tasks, "Summing pairs"))
    if any(kernel.infinite_at_0 or kernel.infinite_at_pi for kernel in kernels):
        _mark_coincidences(x, kernels, values)
    return values


def _mark_coincidences(
    x: np.ndarray, kernels: tuple[Kernel, ...], values: Floats
) -> None:
    """Raise at antipodes; at ties, warn and make the values infinite."""
    # A pair within rounding of either adds at least 4e14 |a| / n.
    huge = ~(np.abs(values) < 1e12 / x.shape[1])
    infinite = [kernel.infinite_at_0 for kernel in kernels]
    tied = []
    for index in np.flatnonzero(huge.any(axis=1)):
        owner = f" of sample {index}" if len(x) > 1 else ""
        points = Points(unit_rows(x[index]), owner=owner)
        refuse_antipodes(points, kernels)
        if any(infinite) and points.repeats.size:
            values[index, infinite] = np.inf
            tied.append(points.name_rows(points.repeats))
    if tied:
        warn(
            f"{sentence(tied[0])} are the same point, so the statistic is "
            "infinite. Remove the repeats, or let uniformity_test do so.",
            TiesWarning,
        )


def refuse_antipodes(points: Points, kernels: Iterable[Kernel]) -> None:
    if any(kernel.infinite_at_pi for kernel in kernels) and points.antipodes.size:
        raise ValueError(
            f"{sentence(points.name_rows(points.antipodes))} are exactly "
            "antipodal, where the kernel is infinite. Use the stereographic test with "
            "`a=0` or `truncation=6`, `jitter` if they are rounded angles, or "
            "`axial=True` if the points are axes."
        )
