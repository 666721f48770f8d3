"""The K-fold test of Fernández-de-Marcos and García-Portugués (2023)."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike

from .._kernels import Kernel, Poisson, Softmax, Stereographic, as_kernel
from .._null_distributions.series import null_series
from .._points.checks import as_floats, unit_rows
from .._points.points import Points
from .._sums.plan import plan
from .._support.arguments import integer
from .._support.streams import recorded
from .._support.types import Booleans, Floats, Integers, Seed
from . import monte_carlo
from .base import Decide, Test
from .cost import replicate_cost, sample_cost
from .hypothesis import UNIFORM, NullHypothesis
from .pvalues import count_at_least, from_tail
from .result import Part, Result

#: Sorted, uncentred Monte Carlo values, by sample size and index of the kernel.
Tables = dict[tuple[int, int], Floats]
Family = Callable[[float], Kernel]

#: The grids that the authors used for the paper's Table 1.
GRIDS: dict[Any, Floats] = {
    Stereographic: np.arange(-10, 11) / 10,
    Poisson: np.arange(1, 50) / 50,
    Softmax: np.r_[0.01, 0.1, 1:11, 12:101:2, 110:301:10, 350:601:50] / 10,
}


def candidates(family: Family, grid: ArrayLike | None) -> dict[float, Kernel]:
    """The family's kernel at each value of the grid."""
    is_function = callable(family) and not isinstance(family, Kernel)
    if not is_function or (grid is None and family not in GRIDS):
        raise ValueError(
            "family must be one of the classes Stereographic, Poisson and Softmax, "
            "without parentheses, or a function from a number to a kernel together "
            f"with a grid; got {family!r}."
        )
    values = GRIDS[family] if grid is None else as_floats("grid", grid)
    if values.ndim != 1 or not values.size:
        raise ValueError(f"grid must be a list of one or more numbers, not {grid!r}.")
    return {value: as_kernel(family(value)) for value in values.tolist()}


def harmonic_mean_pvalue(pvalues: Floats) -> Floats:
    """Wilson's (2019) asymptotically exact combination, over the last axis."""
    from scipy.stats import landau

    centre = math.log(pvalues.shape[-1] * math.pi / 2) + 1 - np.euler_gamma
    return landau.sf(np.mean(1 / pvalues, axis=-1), centre, math.pi / 2)


class KFoldTest(Test):
    def __init__(
        self,
        family: Family = Stereographic,
        folds: Annotated[int, "how many"] = 10,
        grid: ArrayLike | None = None,
        *,
        null: NullHypothesis = UNIFORM,
    ) -> None:
        self.null = null
        found = candidates(family, grid)
        self.parameters, self.kernels = list(found), tuple(found.values())
        self.folds = integer("folds", folds, 2)
        self.name = f"{self.folds}-fold {type(self.kernels[0]).__name__}"

    def check_shape(self, n: int, q: int) -> None:
        super().check_shape(n, q)
        if self.null.axial or not self.null.uniform:
            raise ValueError(
                "The K-fold tests are for directions on the whole sphere. With axes, "
                "an exposure or two samples, use one kernel, as in `Stereographic()`."
            )
        if n < 2 * self.folds:
            fewer = f"`folds={n // 2}` or fewer, or " if n >= 4 else ""
            raise ValueError(
                f"{self.folds} folds need at least {2 * self.folds} points, so that "
                f"each holds a pair; there are {n}. Use {fewer}the adaptive test."
            )

    def run(self, points: Points, n_resamples: int, rng: Seed) -> Result:
        q, (rng, seed) = points.q, recorded(rng)
        folds = list(self._split(points.x[None], self._standard_deviations(q), rng))
        picked: dict[int, set[int]] = {}
        for picks, rest in folds:
            picked.setdefault(rest.shape[1], set()).add(picks.item())
        tables = self._simulate(picked, q, n_resamples, rng)
        parts = []
        for picks, rest in folds:
            pick = picks.item()
            statistic = plan((self.kernels[pick],), q)(rest).item()
            pvalue = self._pvalues(picks, rest, tables).item()
            parts.append(Part(self.parameters[pick], statistic, pvalue))
        each = np.array([part.pvalue for part in parts])
        mean = float(1 / np.mean(1 / each))
        outcome = from_tail(mean, float(harmonic_mean_pvalue(each)), "monte-carlo")
        outcome["at_floor"] = bool(each.min() == 1 / (n_resamples + 1))
        outcome |= dict(n_resamples=n_resamples, parts=tuple(parts), seed=seed)
        return self.result(points, **outcome)

    def calibrate(
        self, n: int, q: int, level: float, n_resamples: int, rng: Seed
    ) -> Decide:
        monte_carlo.rejecting_ranks(level, n_resamples)
        every = {
            n - rows.size: set(range(len(self.kernels))) for rows in self._fold_rows(n)
        }
        tables = self._simulate(every, q, n_resamples, np.random.default_rng(rng))
        return partial(self._rejects, self._standard_deviations(q), tables, level)

    def cost(self, n: int, q: int, n_resamples: int) -> float:
        sizes = len({rows.size for rows in self._fold_rows(n)})
        picked = self.kernels[: self.folds]  # as many as can be
        return sizes * n_resamples * replicate_cost(picked, n, q)

    def decision_cost(self, n: int, q: int) -> float:
        return self.folds * sample_cost(self.kernels[:1], n, q)

    def floor(self, n_resamples: int) -> float:
        each = np.full(self.folds, super().floor(n_resamples))
        return float(harmonic_mean_pvalue(each))

    def _fold_rows(self, n: int) -> list[Integers]:
        return np.array_split(np.arange(n), self.folds)

    def _standard_deviations(self, q: int) -> Floats:
        """Each statistic's null standard deviation; all 1 if one is infinite."""
        if any(kernel.pair_variance(q) == math.inf for kernel in self.kernels):
            return np.ones(len(self.kernels))
        logs = [null_series(kernel, q).log_scale for kernel in self.kernels]
        return np.exp(np.maximum(logs, -650))

    def _split(
        self, x: Floats, deviations: Floats, rng: np.random.Generator
    ) -> Iterator[tuple[Integers, Floats]]:
        """For each fold: the kernel that it picks in each sample, and the rest."""
        samples, n, p = x.shape
        order = rng.permuted(np.tile(np.arange(n), (samples, 1)), axis=1)
        x = np.take_along_axis(x, order[:, :, None], axis=1)
        statistics = plan(self.kernels, p - 1)
        for rows in self._fold_rows(n):
            standardised = statistics(np.take(x, rows, axis=1)) / deviations
            yield standardised.argmax(axis=1), np.delete(x, rows, axis=1)

    def _simulate(
        self, wanted: dict[int, set[int]], q: int, replicates: int, rng: Seed
    ) -> Tables:
        """Tables for the kernels that are `wanted` at each size."""
        tables = {}
        for size in sorted(wanted):
            picks = sorted(wanted[size])
            kernels = tuple(self.kernels[pick] for pick in picks)
            null = monte_carlo.simulate(kernels, size, q, replicates, rng)
            for pick, column in zip(picks, null.T, strict=True):
                tables[size, pick] = np.sort(column)
        return tables

    def _pvalues(self, picks: Integers, rest: Floats, tables: Tables) -> Floats:
        """Of the rest of each sample, with the kernel that its fold picked."""
        _, size, p = rest.shape
        result = np.empty(len(picks))
        for pick in np.unique(picks).tolist():
            kernel, rows = self.kernels[pick], picks == pick
            uncentred = plan((kernel,), p - 1, uncentred=True)(rest[rows])[:, 0]
            if kernel.infinite_at_0 and not np.isfinite(uncentred).all():
                raise ValueError(
                    "A sample holds repeated or antipodal points, where the kernel is "
                    "infinite. Use the Poisson or Softmax family."
                )
            null = tables[size, pick]
            if null[-1] == 0:
                monte_carlo.warn_unresolved(kernel)
            result[rows] = (count_at_least(null, uncentred) + 1) / (null.size + 1)
        return result

    def _rejects(
        self,
        deviations: Floats,
        tables: Tables,
        level: float,
        x: Floats,
        rng: np.random.Generator,
    ) -> Booleans:
        folds = self._split(unit_rows(x, first_sample=0), deviations, rng)
        each = [self._pvalues(picks, rest, tables) for picks, rest in folds]
        return harmonic_mean_pvalue(np.column_stack(each)) <= level
