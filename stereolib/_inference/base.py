"""What a test is. Python's functions, the rules and the command line all run these."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from .._kernels import CustomKernel, Kernel, dimension_for
from .._null_distributions.two_samples import has_few_harmonics
from .._points.points import Points
from .._points.ties import TIES, TiesWarning, may_drop
from .._sums.statistic import refuse_antipodes
from .._support.arguments import choice
from .._support.messages import warn
from .._support.types import Booleans, Floats, Seed
from .cost import sample_cost
from .hypothesis import NullHypothesis, bounded_like
from .result import Result

FEW_RANDOM = 5  # a random catalogue under 5 times the sample loses a sixth of it

#: Says which samples of a batch of shape (size, n, q + 1) reject.
Decide = Callable[[Floats, np.random.Generator], Booleans]


class Test(ABC):
    """A test with its options set. A subclass's arguments are those options."""

    name: str
    kernels: tuple[Kernel, ...]  # all that it may use
    null: NullHypothesis

    @abstractmethod
    def run(self, points: Points, n_resamples: int, rng: Seed) -> Result:
        """Test one sample that `validated` has returned."""

    @abstractmethod
    def calibrate(
        self, n: int, q: int, level: float, n_resamples: int, rng: Seed
    ) -> Decide:
        """Find the null distribution once, to test many samples of n points of S^q."""

    @abstractmethod
    def cost(self, n: int, q: int, n_resamples: int) -> float:
        """What `run` will cost, in the units of `Plan.cost`."""

    def decision_cost(self, n: int, q: int) -> float:
        """What one sample will cost, once the test is calibrated."""
        return sample_cost(self.kernels, n, q)

    def floor(self, n_resamples: int) -> float:
        """The least p-value that so many resamples can give."""
        return 1 / (n_resamples + 1)

    def faster(self, n: int, q: int) -> list[str]:
        """This test's own options that would shorten a long run."""
        return []

    def check_shape(self, n: int, q: int) -> None:
        """Raise ValueError if n points of S^q cannot be tested."""
        for kernel in self.kernels:
            dimension_for(kernel, q)
        if n < 2:
            raise ValueError("A test needs at least 2 points.")

    @property
    def drops_repeats(self) -> bool:
        return any(kernel.infinite_at_0 for kernel in self.kernels)

    def validated(self, points: Points, ties: str) -> Points:
        """The points that this test can use, or a ValueError that says why not."""
        choice("ties", ties, TIES)
        self.check_shape(points.n, points.q)
        if self.null.exposure is not None:
            self.null.refuse_zero_exposure(points)
        points = self._finite(points, ties)
        self.check_shape(points.n, points.q)
        if self.null.second is None:
            return points
        second = self._finite(self.null.second.aligned_with(points), ties)
        return self.null.pooled(points, second, self.kernels)

    def _finite(self, points: Points, ties: str) -> Points:
        """The points, with no pair at which a kernel is infinite."""
        if self.null.axial:
            points = points.axes
        refuse_antipodes(points, self.kernels)
        if self.drops_repeats and points.repeats.size:
            return _without_repeats(points, ties, self.kernels[0])
        return points

    def weaknesses(self, points: Points) -> list[str]:
        """What costs this test power, and is known before it runs."""
        null, n = self.null, points.n
        found = [
            k.caution(points.q) for k in self.kernels if isinstance(k, CustomKernel)
        ]
        m = points.second.n if points.second and null.second else null.randoms
        if m and m < FEW_RANDOM * n and not null.two_samples:
            found.append(
                f"The random catalogue has only {m:,} points for {n:,} real ones. The "
                "p-value is valid, but the test has the power of about "
                f"{n * m // (n + m):,} points. Give 20 for each, or more."
            )
        return list(filter(None, found))

    def random_catalogue_size(self, n: int, q: int, n_resamples: int) -> int:
        """How many points a sample is compared with: m.

        As many are drawn as cost about half as much as the permutations. The more
        there are, the less the p-value depends on the seed.
        """
        if self.null.exposure is None:
            return self.null.second.n if self.null.second else 0
        if self.null.randoms:
            return self.null.randoms
        each = max(20, round(math.sqrt(n_resamples) / 2))
        if all(has_few_harmonics(kernel, q) for kernel in self.kernels):
            each = max(20, n_resamples // 20)  # since their cost is linear
        return min(each * n, max(10**7, 10 * n))

    def comparison_points(self, points: Points, n_resamples: int, seed: int) -> Any:
        """The second sample, or a random catalogue from the exposure, or else None."""
        if points.second or self.null.uniform:
            return points.second.x if points.second else None
        count = self.random_catalogue_size(points.n, points.q, n_resamples)
        return self.null.draw(points.x, count, seed)

    def with_catalogue(self, points: Points, n_resamples: int, seed: int) -> Points:
        """With the random catalogue drawn, so that several tests can share it."""
        if self.null.exposure is None:
            return points
        y = self.comparison_points(points, n_resamples, seed)
        return replace(points, second=Points(y))

    def one_by_one(
        self, level: float, n_resamples: int, x: Floats, rng: np.random.Generator
    ) -> Booleans:
        """Decide a batch where each sample has a null distribution of its own."""
        pvalues = []
        for each in x:
            points = self.validated(Points.of(each), "auto")
            for weakness in self.weaknesses(points):
                warn(weakness, UserWarning)
            pvalues.append(self.run(points, n_resamples, rng).pvalue)
        return np.array(pvalues) <= level

    def result(self, points: Points, **fields: Any) -> Result:
        """A `Result`, with all that follows from the sample and the null filled in."""
        null, other = self.null, points.second
        return Result(
            n=points.n,
            q=points.q,
            name=self.name,
            dropped=points.dropped,
            null=null.in_words(points.q),
            axial=null.axial,
            exposure=other.x if other and null.second else null.exposure,
            dropped_other=() if other is None else other.dropped,
            _two_samples=null.two_samples,
            **fields,
        )


def _without_repeats(points: Points, ties: str, kernel: Kernel) -> Points:
    pairs, bounded = points.repeats, bounded_like(kernel)
    if points.counted and ties != "drop":
        raise ValueError(
            f"The counts repeat points: {points.name_rows(pairs)}. The statistic "
            "is infinite at repeated points. Use `jitter` if the rows are bins of "
            f"rounded angles, or a bounded kernel such as {bounded}."
        )
    found = (
        f"{len(pairs):,} of {points.n:,} points repeat an earlier one: "
        f"{points.name_rows(pairs)}. The statistic is infinite at repeated points"
    )
    if points.n - len(pairs) < 2:
        other = "`Bingham()`" if points.axial else "`Rayleigh()`"
        raise ValueError(f"{found}, and only 1 distinct point remains. Use {other}.")
    if not may_drop(len(pairs), points.n, ties):
        why = ", and dropping so many would hide clustering" if ties == "auto" else ""
        raise ValueError(
            f"{found}{why}. Use a bounded kernel such as {bounded} to keep every row, "
            "as for pixels; `jitter` if the points were given as rounded angles; or "
            '`ties="drop"` if the repeats are duplicate records.'
        )
    if ties == "auto":
        warn(f"{found}, so one of each was kept.", TiesWarning)
    return points.without(pairs[:, 1])
