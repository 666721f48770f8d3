"""The design of each Monte Carlo experiment: its cells, samplers and tests."""

import itertools
import math
import warnings
from abc import ABC, abstractmethod
from functools import partial
from typing import Any, ClassVar

from .. import sample
from .._kernels import Bingham, Kernel, Poisson, Rayleigh, Softmax, Stereographic
from .._sums.running_time import LongRunWarning
from .._support.arguments import choice, integer
from .._support.streams import stream
from .._support.types import Floats
from ..simulate import AdaptiveRule, KernelRule, KFoldRule, rejection_rates

FULL_SIZE = 10_000
SEED = 240513531  # the paper's arXiv number
LEVEL = 0.05

Cell = tuple[Any, ...]

FIXED_TESTS = ("rayleigh", "bingham", "stereo_-1", "stereo_0", "stereo_1")
FAMILIES = {
    "softmax_kfold": Softmax,
    "poisson_kfold": Poisson,
    "stereo_kfold": Stereographic,
}


def _kernels(truncation: int | None = None) -> dict[str, Kernel]:
    stereographic = [Stereographic(a, truncation) for a in (-1, 0, 1)]
    return dict(zip(FIXED_TESTS, [Rayleigh(), Bingham(), *stereographic], strict=True))


class Design(ABC):
    """A factorial design. A cell is one value from each of `axes`, the factors.

    The tests of a cell share its samples.
    """

    name: ClassVar[str]
    axes: ClassVar[dict[str, tuple[Any, ...]]]
    tests: ClassVar[tuple[str, ...]]

    def __init__(self, replicates: int = FULL_SIZE, seed: int = SEED) -> None:
        self.replicates = integer("replicates", replicates, 1)
        self.seed = integer("seed", seed, 0)
        self._calibrated: dict[tuple[int, int], dict[str, Any]] = {}

    def cells(self) -> list[Cell]:
        return list(itertools.product(*self.axes.values()))

    def label(self, cell: Cell) -> str:
        values = zip(self.axes, cell, strict=True)
        return " ".join([self.name, *(f"{axis}={value}" for axis, value in values)])

    def settings(self) -> dict[str, Any]:
        """Everything that two runs must share before their counts can be mixed."""
        axes = {axis: list(values) for axis, values in self.axes.items()}
        design = {**axes, "tests": list(self.tests), "level": LEVEL, **self._details()}
        return {"seed": self.seed, "replicates": self.replicates, "design": design}

    def run(self, cell: Cell, client: Any = None) -> dict[str, int]:
        """The number of rejections by each test."""
        sampler = self._sampler(*cell)
        n, q = sampler.args[:2]
        label = self.label(cell)
        with warnings.catch_warnings(action="ignore", category=LongRunWarning):
            # The whole experiment reports its own time remaining.
            if (n, q) not in self._calibrated:
                self._calibrated[n, q] = self._rules(n, q)
            tests = self._calibrated[n, q]
            rates = rejection_rates(
                sampler,
                tests,
                self.replicates,
                rng=self.seed,
                cell=label,
                client=client,
            )
        return {test: rates[test].rejections for test in self.tests}

    @abstractmethod
    def costs(self, cells: list[Cell]) -> list[float]:
        """Each cell's `Plan.cost` for one replicate, if they are run in this order."""

    def stratum(self, cell: Cell) -> Any:
        """A check recomputes cells from every stratum. By default there is one."""
        return None

    @abstractmethod
    def _details(self) -> dict[str, Any]: ...

    @abstractmethod
    def _sampler(self, *cell: Any) -> partial[Floats]: ...

    @abstractmethod
    def _rules(self, n: int, q: int) -> dict[str, Any]: ...


class Uad(Design):
    """Table 1: power against the UAD process, with the adaptive test added."""

    name = "uad"
    axes = {"q": (2, 3), "theta_deg": (1, 10, 20, 45, 90, 135, 180)}
    tests = (*FIXED_TESTS, *FAMILIES, "stereo_adaptive")
    n, folds = 100, 10

    @property
    def _null_replicates(self) -> int:
        return max(10 * self.replicates, 1000)

    def costs(self, cells: list[Cell]) -> list[float]:
        # The first cell of each dimension also simulates the critical values.
        dimensions = [q for q, _ in cells]
        return [5e5 if q in dimensions[:i] else 4e6 for i, q in enumerate(dimensions)]

    def _details(self) -> dict[str, Any]:
        return dict(n=self.n, folds=self.folds, null_replicates=self._null_replicates)

    def _sampler(self, *cell: Any) -> partial[Floats]:
        return partial(sample.uad, self.n, cell[0], math.radians(cell[1]))

    def _rules(self, n: int, q: int) -> dict[str, Any]:
        def options(test: str) -> dict[str, Any]:
            rng = stream(self.seed, self.name, "calibration", q, test)
            return {"level": LEVEL, "n_resamples": self._null_replicates, "rng": rng}

        rules: dict[str, Any] = {
            test: KernelRule(kernel, n, q, method="monte-carlo", **options(test))
            for test, kernel in _kernels().items()
        }
        for test, family in FAMILIES.items():
            rules[test] = KFoldRule(n, q, family, folds=self.folds, **options(test))
        rules["stereo_adaptive"] = AdaptiveRule(n, q, **options("stereo_adaptive"))
        return rules


class LocalPower(Design):
    """Figures 3 and 4: power against the local alternatives κ = τ n^(-1/ℓ)."""

    name = "local_power"
    samplers: ClassVar[dict[str, Any]] = {
        "vmf": sample.von_mises_fisher,
        "mixture": sample.vmf_mixture,
        "small_circle": sample.small_circle,
    }
    axes = {
        "q": (2, 3),
        "alternative": tuple(samplers),
        "ell": (2, 4, 6),
        "tau": tuple(i / 2 for i in range(13)),
        "n": (500, 2500),
    }
    tests = FIXED_TESTS
    truncation_on_s2 = 6

    def costs(self, cells: list[Cell]) -> list[float]:
        return [30 * n + (0.07 * n**2 if q > 2 else 0) for q, *_, n in cells]

    def stratum(self, cell: Cell) -> Any:
        q, alternative, *_, n = cell
        return q, alternative, n

    def _details(self) -> dict[str, Any]:
        return {"truncation_on_s2": self.truncation_on_s2, "nu": sample.NU}

    def _sampler(self, *cell: Any) -> partial[Floats]:
        q, alternative, ell, tau, n = cell
        return partial(self.samplers[alternative], n, q, tau * n ** (-1 / ell))

    def _rules(self, n: int, q: int) -> dict[str, Any]:
        kernels = _kernels(self.truncation_on_s2 if q == 2 else None)
        return {
            test: KernelRule(kernel, n, q, level=LEVEL, method="asymptotic")
            for test, kernel in kernels.items()
        }


DESIGNS: dict[str, type[Design]] = {"uad": Uad, "local-power": LocalPower}


def select(experiment: str | None) -> list[type[Design]]:
    """The named design, or both."""
    if experiment is None:
        return list(DESIGNS.values())
    choice("experiment", experiment, tuple(DESIGNS))
    return [DESIGNS[experiment]]
