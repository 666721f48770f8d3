"""What the notes are written from: the sample, its tests, and shared measurements."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

from .._inference.base import Test
from .._inference.hypothesis import NullHypothesis
from .._inference.pvalues import STRONG, level_for
from .._inference.result import Result
from .._inference.uniformity import KernelTest
from .._kernels import Bingham, Kernel, Rayleigh, Stereographic
from .._null_distributions import MIN_N
from .._points.close_pairs import ClosePairs, closest_pairs
from .._points.points import Points
from .._points.unexplained_repeats import Excess, unexplained_repeats
from .._support.types import Integers
from .moments import DEGREE, Moments, against_sample, against_uniform

#: A test is run again, without some rows, only up to this cost: a tenth of a second.
QUICK = 1e8
#: A second look is reported from this p-value, so few uniform samples get the note.
BAR = 0.01
#: A second look under an exposure draws this many points, or one for each real one if
#: that is more. They take some hundredths of a second.
RANDOMS = 10**5


class Run(NamedTuple):
    """A test, the points that it used, and its result."""

    test: Test
    points: Points
    result: Result

    def without(self, rows: Integers) -> Result | None:
        """What the same call gives without these rows of the pool.

        It is None if that is slow, or if the call would then take another method.
        """
        test, points, result = self
        count = result.n_resamples or 1
        # An approximation to permutations may refuse what is left, or have to permute.
        approximated = not test.null.uniform and result.method != "permutation"
        if approximated or result.kernel is None:
            return None
        method = KernelTest(result.kernel, result.method, null=test.null)
        if method.cost(points.n, points.q, count) > QUICK:
            return None
        # A catalogue that was drawn from an exposure is left out, to be drawn again.
        rest = replace(points.without(rows[rows < points.n]), second=None)
        if points.second and test.null.second:
            second = points.second.without(rows[rows >= points.n] - points.n)
            rest = replace(rest, second=second)
        least = MIN_N if result.method == "finite-n" else 2
        if min(rest.n, (rest.second or rest).n) < least:
            return None
        again = test.run(rest, count, result.seed)
        return again if again.method == result.method else None


#: A run whose kernel is unbounded, and the pairs of its points that weigh most.
Closest = tuple[Run, ClosePairs]


@dataclass(frozen=True, eq=False)
class Case:
    """A sample and its tests. A measurement is made once, and only if a note asks."""

    given: Points  # every row, though a test may have dropped repeats
    ties: str
    runs: list[Run]  # several if the command line asks, and they share one verdict

    @property
    def null(self) -> NullHypothesis:
        return self.runs[0].test.null

    @cached_property
    def best(self) -> Run:
        """The run with the least p-value, which gives the verdict."""
        return min(self.runs, key=lambda run: run.result.pvalue)

    @property
    def level(self) -> float:
        return level_for(len(self.runs))

    @property
    def rejects(self) -> bool:
        return self.best.result.pvalue <= self.level

    def quote(self, result: Result) -> str:
        """A p-value, with the name of its test if there are several."""
        name = f" under {result.name}" if len(self.runs) > 1 else ""
        return f"p {'≤' if result.at_floor else '='} {result.pvalue:.2g}{name}"

    @cached_property
    def samples(self) -> list[Points]:
        """All the rows of the sample, and of any second one that the caller gave."""
        samples = [self.given]
        if self.null.second:
            samples.append(self.null.second.aligned_with(self.given))
        return [each.axes if self.null.axial else each for each in samples]

    @cached_property
    def excess(self) -> list[Excess | None]:
        """For each of the `samples`, the repeats that rounding does not explain."""
        return [unexplained_repeats(each) for each in self.samples]

    @cached_property
    def moments(self) -> list[Moments]:
        """Of each of the `samples`, without repeats that would pass for a pattern."""
        moments = []
        for sample, excess in zip(self.samples, self.excess, strict=True):
            omitted = excess.rows[:, 1] if excess else None
            if self.ties == "drop":
                omitted = sample.repeats[:, 1]
            moments.append(Moments.of(sample.x, omitted))
        return moments

    @cached_property
    def look(self) -> Callable[[Kernel], float]:
        """Gives the p-value of a test of the second look, from the `moments`."""
        ours, theirs = self.moments[0], self.moments[-1]
        if self.null.uniform:
            return partial(against_uniform, ours)
        if not self.null.second:
            # The size of the test's own catalogue depends on its kernel, so draw anew.
            # On S², a larger one keeps the truncated test from moving with the seed.
            each = 100 if self.given.q == 2 else 10
            count = min(each * ours.n, max(ours.n, RANDOMS))
            seed = self.best.result.seed or 0
            theirs = Moments.of(self.null.draw(self.given.x, count, seed))
        return partial(against_sample, ours, theirs)

    @cached_property
    def looks(self) -> dict[Kernel, float]:
        """The second look's p-values that add to the chosen tests', by kernel."""
        axial, chosen = self.null.axial, [run.result.kernel for run in self.runs]
        kernels: list[Kernel] = [Bingham()] if axial else [Rayleigh(), Bingham()]
        looks = {kernel: self.look(kernel) for kernel in kernels}
        # The truncated test includes degrees 1 and 2, which those two have tested. So
        # it adds to them only if it passes a bar that they do not.
        bars = [bar for bar in (BAR, STRONG) if bar < min(looks.values())]
        truncated = Stereographic(a=1 if axial else 0, truncation=DEGREE)
        tried = self.given.q == 2 and bars and truncated not in chosen
        if tried and (pvalue := self.look(truncated)) <= max(bars):
            looks[truncated] = pvalue
        return {kernel: p for kernel, p in looks.items() if kernel not in chosen}

    @cached_property
    def close(self) -> Closest | None:
        """The closest pairs, if a kernel is infinite at 0 and they could matter.

        They can only raise one sample's statistic, but in a comparison they also
        widen the permutation distribution, and so can hide a difference.
        """
        runs = [run for run in self.runs if run.test.drops_repeats]
        if not self.null.second:
            runs = [run for run in runs if run.result.pvalue <= self.level]
        return self._closest(runs, opposite=False)

    @cached_property
    def antipodal(self) -> Closest | None:
        """The most nearly opposite directions, if a kernel is infinite at π."""
        runs = [r for r in self.runs if any(k.infinite_at_pi for k in r.test.kernels)]
        return None if self.null.axial else self._closest(runs, opposite=True)

    def _closest(self, runs: list[Run], opposite: bool) -> Closest | None:
        if not runs:
            return None
        run = min(runs, key=lambda run: run.result.pvalue)
        # The caller's second sample may hold copies. A catalogue that we drew cannot.
        x = run.points.pool if self.null.second else run.points.x
        return run, closest_pairs(x, opposite)
