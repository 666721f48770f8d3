"""Charts of a statistic: its null law, and what each degree adds to it."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._inference.hypothesis import AnyExposure, NullHypothesis
from .._inference.monte_carlo import simulate
from .._inference.permutation import Pool
from .._inference.result import Result
from .._inference.uniformity import KernelTest
from .._kernels import Bingham, Kernel, Rayleigh, Sobolev, Stereographic
from .._kernels.gegenbauer import log_dimension
from .._null_distributions import Distribution
from .._null_distributions.asymptotic import AsymptoticDistribution
from .._null_distributions.method import choose
from .._points.checks import as_sample
from .._points.points import Points
from .._sums.plan import plan
from .._support.arguments import integer
from .._support.streams import entropy
from .._support.style import COLOURS
from .._support.types import Floats, Seed
from ._canvas import INK, OTHER, axes


def _colour(kernel: Kernel) -> str:
    if isinstance(kernel, Stereographic):
        return COLOURS.get(f"stereo_{kernel.a:g}", OTHER)
    named = isinstance(kernel, Rayleigh | Bingham)
    return COLOURS[type(kernel).__name__.lower()] if named else OTHER


def _law_or_draws(result: Result, kernel: Kernel, rng: Seed) -> Distribution | Floats:
    if result.method == "permutation":
        return result._null_distribution
    if result._null_distribution is not None:
        return AsymptoticDistribution("limit law of D", result._null_distribution, 0.0)
    if law := choose(result.method, kernel, result.n, result.q)[1]:
        return law
    size = min(result.n_resamples or 0, 2000)
    return simulate((kernel,), result.n, result.q, size, rng, uncentred=False)[:, 0]


def null_law(result: Result, *, ax: Any = None, rng: Seed = None) -> Any:
    """The null law behind a result with one kernel, and the observed value.

    For a Monte Carlo result it is a histogram of up to 2,000 fresh replicates, and
    for a permutation test one of its own permutations.

    >>> import stereolib as sl
    >>> ax = sl.plot.null_law(sl.uniformity_test(sl.sample.uniform(200, 2, rng=1)))
    """
    kernel, observed = result.kernel, result.statistic
    if kernel is None:
        raise ValueError(
            f"The {result.name} test has no single kernel. Plot a result of "
            "uniformity_test."
        )
    ax, colour = axes(ax), _colour(kernel)
    law = _law_or_draws(result, kernel, rng)
    if isinstance(law, Distribution):
        low, high = law.ppf([0.005, 0.99])
    else:
        low, high = np.quantile(law, [0.005, 0.99])
    span = high - low
    if not span > 1e-10 * abs(high):
        words = "The null statistics are too\nnearly equal to draw."
        ax.text(0.5, 0.5, words, ha="center", va="center", transform=ax.transAxes)
        ax.set_axis_off()
        return ax
    shown = np.clip(observed, low - span, high + span)
    grid = np.linspace(min(low, shown) - span / 8, max(high, shown) + span / 8, 400)
    if not isinstance(law, Distribution):
        counts, edges = np.histogram(law, grid[::7])
        density = counts / law.size / np.diff(edges)
        how = "permuted" if result.method == "permutation" else "simulated"
        ax.stairs(density, edges, fill=True, color=colour, alpha=0.6, label=how)
    else:
        density = law.pdf(grid)
        ax.plot(grid, density, color=colour, label=f"{result.method} law")
        ax.fill_between(grid, density, where=grid >= observed, color=colour, alpha=0.3)
    sign = "≤" if result.at_floor else "="
    label = f"observed {observed:.4g}, p {sign} {result.pvalue:.2g}"
    if shown == observed:
        ax.axvline(observed, ymax=0.72, color=INK, label=label)
    else:
        arrow = ">" if observed > shown else "<"
        ax.plot(
            shown, density.max() / 20, arrow, color=INK, label=f"{label} (off scale)"
        )
    ax.set(xlabel="statistic", ylabel="null density", ylim=(0, 1.35 * density.max()))
    ax.legend(loc="upper right", frameon=False, fontsize="small")
    return ax


def harmonics(
    x: ArrayLike,
    kernel: Kernel = Stereographic(),
    degrees: int = 12,
    *,
    axial: bool = False,
    exposure: AnyExposure = None,
    ax: Any = None,
    rng: Seed = None,
) -> Any:
    """What each harmonic degree adds to the statistic.

    Degree 1 is lopsidedness, 2 an axis or a belt, and degree k structure about 180°/k
    across. The grey band holds 95% of each term's limit law under uniformity. With an
    exposure the terms are measured against it, and the band is from permutations.

    >>> import stereolib as sl
    >>> ax = sl.plot.harmonics(sl.sample.watson(200, 2, kappa=2, rng=1))
    """
    from scipy.stats import chi2

    null, k = (
        NullHypothesis.of(axial, exposure),
        np.arange(1, integer("degrees", degrees, 1) + 1),
    )
    # Every degree is bounded, so every row is kept, whatever the kernel.
    bounded = KernelTest(Bingham(), null=null)
    points = bounded.validated(Points(as_sample(x)), "auto")
    kernel = KernelTest(kernel, null=null).kernel
    weights, singles = kernel.weights(k, points.q), tuple(map(Sobolev, np.eye(k.size)))
    if null.uniform:
        terms = plan(singles, points.q)(points.x[None])[0]
        counts = np.exp(log_dimension(k, points.q))
        band = chi2.ppf([[0.025], [0.975]], counts) - counts
    else:
        seed = entropy(rng)
        pool = Pool(singles, points.x, bounded.comparison_points(points, 999, seed))
        terms = pool.observed
        band = np.quantile(pool.permuted(400, seed), [0.025, 0.975], axis=0)
    terms = weights * terms
    low, high = weights * band
    ax = axes(ax)
    ax.bar(k, high - low, 0.9, low, color="0.85", label="95% under the null")
    ax.bar(k, terms, 0.5, color=_colour(kernel), label="observed")
    ax.axhline(0, color="0.3", linewidth=0.6)
    ax.use_sticky_edges = False
    ax.margins(y=0.15)
    ticks = k[:: math.ceil(k.size / 12)]
    ax.set(xlabel="harmonic degree k", ylabel="contribution", xticks=ticks)
    ax.legend(frameon=False, fontsize="small")
    return ax
