"""The test that two samples have one law."""

from dataclasses import replace

from numpy.typing import ArrayLike

from .._kernels import Kernel, Stereographic
from .._support.arguments import RESAMPLES
from .._support.types import Seed
from .hypothesis import NullHypothesis, named_sample
from .result import Result
from .uniformity import KernelTest


def two_sample_test(
    x: ArrayLike,
    y: ArrayLike,
    kernel: Kernel = Stereographic(),
    *,
    axial: bool = False,
    n_resamples: int = RESAMPLES,
    ties: str = "auto",
    rng: Seed = None,
) -> Result:
    """Test H₀: all the points of x and y are independent, and have one law.

    That law need not be uniform, so an exposure that both share need not be known. The
    statistic is D = nm/(n + m) (mean ψ_xx + mean ψ_yy - 2 mean ψ_xy), and the p-value
    comes from `n_resamples` permutations, which makes its level exact.

    The samples may share no point. `ties` applies within each, and the other options
    are those of `uniformity_test`.

    Examples
    --------
    >>> import stereolib as sl
    >>> x = sl.sample.von_mises_fisher(60, 2, kappa=2, rng=1)
    >>> y = sl.sample.von_mises_fisher(200, 2, kappa=6, rng=2)
    >>> result = sl.two_sample_test(x, y, rng=3)
    >>> result.pvalue < 0.01, result.method, result.n, result.m
    (True, 'permutation', 60, 200)
    """
    first = named_sample(x, "x")
    null = replace(
        NullHypothesis.of(axial), second=named_sample(y, "y"), two_samples=True
    )
    return KernelTest(kernel, null=null)(first, n_resamples, ties, rng)
