"""The Monte Carlo error of a rejection rate, and the gaps between two runs."""

import math
from dataclasses import dataclass

from scipy.stats import fisher_exact, norm

from .._support.style import LABELS
from ..simulate import Rate
from .designs import DESIGNS, FULL_SIZE, LEVEL, Cell
from .store import Folder, Store, published_table

SHARED_SEED = (
    "This run has the book's seed, so it can share samples with the stored run, which "
    "shrinks the gaps. For an independent run, choose another `--seed`."
)


@dataclass(frozen=True, repr=False)
class Estimate(Rate):
    """A rate whose critical value came from `calibration` uniform samples."""

    calibration: float = math.inf  # for a critical value that is not simulated

    def variance(self, rate: float) -> float:
        """Of the estimate, if the true rejection rate is `rate`."""
        # An error in the critical value changes the size, and so the power. The slope
        # of power against size is taken from a normal statistic with a shifted mean.
        slope = math.exp((norm.ppf(LEVEL) ** 2 - norm.ppf(rate) ** 2) / 2)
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


def gap(first: Estimate, second: Estimate) -> float:
    """The difference between two independent estimates, in standard errors.

    Fisher's exact test suits few replicates, and rates of 0 or 1. Its p-value is given
    as the number of standard errors that would earn it, up to 37. That test knows only
    the binomial error, so the number is then scaled to the whole error.
    """
    counts = [[x.rejections, x.replicates - x.rejections] for x in (first, second)]
    z = abs(norm.isf(max(fisher_exact(counts).pvalue, 1e-300) / 2))
    replicates = first.replicates + second.replicates
    rate = (first.rejections + second.rejections + 1) / (replicates + 2)
    binomial = rate * (1 - rate) * (1 / first.replicates + 1 / second.replicates)
    return z * math.sqrt(binomial / (first.variance(rate) + second.variance(rate)))


def largest_gap(experiment: str, run: Run, other: Run, name: str) -> str:
    """Two sentences on the rates that both runs have. `name` is that of `other`."""
    gaps = {key: gap(run[key], other[key]) for key in run if key in other}
    *cell, test = key = max(gaps, key=gaps.__getitem__)
    where = zip(DESIGNS[experiment].axes, cell, strict=True)
    limit = norm.isf(0.05 / 2 / len(gaps))  # by Bonferroni's inequality
    return (
        f"The largest of {len(gaps):,} gaps from {name} is {gaps[key]:.1f} standard "
        f"errors: {run[key].rate:.1%} against {other[key].rate:.1%} (test: "
        f"{LABELS[test]}; {', '.join(f'{axis} = {value}' for axis, value in where)}). "
        "If the runs differed only by chance, the largest gap would exceed "
        f"{limit:.1f} with a probability of at most 5%."
    )
