"""The Monte Carlo error of a rejection rate, and the gaps between two runs."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, ndtri  # ndtri is the normal quantile function

from .._support.style import LABELS
from ..simulate import Rate
from .designs import DESIGNS, FULL_SIZE, LEVEL, Cell
from .store import Folder, Store, published_table

SHARED_SEED = (
    "This run has the book's seed, so it can share samples with the stored run, which "
    "shrinks the gaps. For an independent run, choose another `--seed`."
)
#: How the book writes the factors whose columns, in a result file, have other names.
_SYMBOLS = {"theta_deg": "θ = {}°", "ell": "ℓ = {}", "tau": "τ = {}"}


@dataclass(frozen=True, repr=False)
class Estimate(Rate):
    """A rate whose critical value came from `calibration` uniform samples."""

    calibration: float = math.inf  # for a critical value that is not simulated

    def variance(self, rate: float) -> float:
        """Of the estimate, if the true rejection rate is `rate`."""
        # An error in the critical value changes the size, and so the power. The slope
        # of power against size is taken from a normal statistic with a shifted mean.
        slope = math.exp((ndtri(LEVEL) ** 2 - ndtri(rate) ** 2) / 2)
        of_size = LEVEL * (1 - LEVEL) / self.calibration
        return rate * (1 - rate) / self.replicates + slope**2 * of_size

    @property
    def standard_error(self) -> float:
        """With one more rejection and one more acceptance, so that it is never 0."""
        return math.sqrt(self.variance((self.rejections + 1) / (self.replicates + 2)))


#: A key is a cell, as in the result files, followed by the name of a test.
Run = dict[Cell, Estimate]


def read_run(experiment: str, folder: Folder | None = None) -> Run:
    """The cells that a folder holds. By default, the book's."""
    store = Store.open(folder, DESIGNS[experiment])
    calibration = store.record["design"].get("null_replicates", math.inf)
    return {
        tuple(key): Estimate(rejections, replicates, calibration)
        for *key, rejections, replicates in store.rows()
    }


def paper_run() -> Run:
    """Table 1, in the paper's order. Its critical values took 10⁵ samples."""
    return {
        tuple(key): Estimate(round(percent / 100 * FULL_SIZE), FULL_SIZE, 10**5)
        for *key, percent in map(dict.values, published_table())
    }


def fisher_pvalue(first: Rate, second: Rate) -> float:
    """The two-sided p-value of Fisher's exact test that two rates are equal.

    Let the runs have m and n replicates, and r rejections in all. If the rates are
    equal, the first run has k of the r with a probability proportional to
    1 / (k! (m - k)! (r - k)! (n - r + k)!). The p-value is the probability of all the
    k that are no more likely than the observed one.

    `scipy.stats.fisher_exact` agrees, but takes seconds for a figure's 2,340 rates.
    """
    m, n, r = first.replicates, second.replicates, first.rejections + second.rejections
    k = np.arange(max(0, r - n), min(r, m) + 1)
    log_weights = -gammaln(np.array([k, m - k, r - k, n - r + k]) + 1).sum(axis=0)
    weights = np.exp(log_weights - log_weights.max())
    observed = weights[first.rejections - k[0]] * (1 + 1e-7)  # so that ties count
    return float(weights[weights <= observed].sum() / weights.sum())


def gap(first: Estimate, second: Estimate) -> float:
    """The difference between two independent estimates, in standard errors.

    Fisher's exact test suits few replicates, and rates of 0 or 1. Its p-value is given
    as the number of standard errors that would earn it, up to 37. That test knows only
    the binomial error, so the number is then scaled to the whole error.
    """
    z = abs(ndtri(max(fisher_pvalue(first, second), 1e-300) / 2))
    replicates = first.replicates + second.replicates
    rate = (first.rejections + second.rejections + 1) / (replicates + 2)
    binomial = rate * (1 - rate) * (1 / first.replicates + 1 / second.replicates)
    return z * math.sqrt(binomial / (first.variance(rate) + second.variance(rate)))


def largest_gap(experiment: str, run: Run, other: Run, name: str) -> str:
    """Two sentences on the rates that both runs have. `name` is that of `other`."""
    gaps = {key: gap(run[key], other[key]) for key in run if key in other}
    *cell, test = key = max(gaps, key=gaps.__getitem__)
    axes = zip(DESIGNS[experiment].axes, cell, strict=True)
    where = ", ".join(
        _SYMBOLS.get(axis, f"{axis} = {{}}").format(v) for axis, v in axes
    )
    limit = -ndtri(0.05 / 2 / len(gaps))  # by Bonferroni's inequality
    return (
        f"The largest of {len(gaps):,} gaps from {name} is {gaps[key]:.1f} standard "
        f"errors: {run[key].rate:.1%} of this run's {run[key].replicates:,} samples, "
        f"against {other[key].rate:.1%} (test: {LABELS[test]}; {where}). "
        "If the runs differed only by chance, the largest gap would exceed "
        f"{limit:.1f} with a probability of at most 5%, and this one "
        f"{'does' if gaps[key] > limit else 'does not'}."
    )
