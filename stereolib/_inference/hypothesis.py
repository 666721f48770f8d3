"""The null hypothesis: uniform or not, directions or axes, and what it forbids."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._kernels import Kernel, Stereographic
from .._null_distributions.method import METHODS
from .._points.points import Points
from .._sampling.exposure import Exposure, Function, draw_from, values_of
from .._support.arguments import choice, flag
from .._support.messages import sentence
from .._support.streams import stream
from .._support.types import Floats

#: What `exposure=` takes: an `Exposure`, a function or a random catalogue.
AnyExposure = Function | ArrayLike | None


@dataclass(frozen=True, eq=False)
class NullHypothesis:
    """Points are independent and uniform, but for what is set here."""

    axial: bool = False
    exposure: Function | None = None
    second: Points | None = None  # a random catalogue: points drawn from the exposure
    two_samples: bool = False  # or else `second` is a second sample
    randoms: int | None = None  # how many points to draw from `exposure`, if it is set

    @classmethod
    def of(cls, axial: bool = False, exposure: AnyExposure = None) -> "NullHypothesis":
        axial = flag("axial", axial)
        if exposure is None or callable(exposure):
            return cls(axial, exposure)
        if isinstance(exposure, str) or np.ndim(exposure) != 2:
            raise ValueError(
                "exposure must be one of stereolib.exposure, a function, or a random "
                "catalogue of shape (m, q + 1). For a map, use "
                "exposure.healpix(values). To combine two exposures, multiply them."
            )
        return cls(axial, second=Points.of(exposure, "the random catalogue"))

    @property
    def uniform(self) -> bool:
        return self.exposure is None and self.second is None

    def in_words(self, q: int) -> str:
        if self.two_samples:
            samples = "samples of axes" if self.axial else "samples"
            return f"both {samples} have the same distribution"
        if self.uniform:
            whole = "sphere" if q > 1 else "circle"
            return "uniform axes" if self.axial else f"uniform on the whole {whole}"
        through: Any = self.exposure
        if self.second is not None:
            through = "the exposure that the random catalogue traces"
        elif not isinstance(through, Exposure):
            through = "the function given"
        return f"uniform{' axes' if self.axial else ''}, seen through {through}"

    def method(self, name: str) -> str:
        """The caller's method. Against other points, Monte Carlo is by permutation."""
        choice("method", name, (*METHODS, "permutation"))
        if name == "permutation" and self.uniform:
            raise ValueError(
                "Permutations need a second sample or an exposure. For one sample on "
                'the whole sphere, the exact method is `method="monte-carlo"`.'
            )
        return "monte-carlo" if name == "permutation" else name

    def values(self, x: Floats) -> Floats:
        """The exposure at x. An axis may have been recorded at either end."""
        assert self.exposure
        values = values_of(self.exposure, x)
        return values + values_of(self.exposure, -x) if self.axial else values

    def draw(self, x: Floats, count: int, seed: int) -> Floats:
        """A random catalogue of about `count` points. x is a sample of the exposure."""
        assert self.exposure
        rng = stream(seed, "random points")
        if isinstance(self.exposure, Exposure):
            return self.exposure.sample(count, rng=rng)
        ends = np.concatenate([x, -x]) if self.axial else x
        return draw_from(self.exposure, ends, min(count, 20 * len(x)), count, rng)

    def refuse_zero_exposure(self, points: Points) -> None:
        unseen = np.flatnonzero(self.values(points.x) == 0)
        if unseen.size == points.n:
            raise ValueError(
                f"The exposure is zero at all {points.n:,} points. Is it zero "
                "everywhere, inverted, or in another frame than they are?"
            )
        if unseen.size:
            raise ValueError(
                f"The exposure is zero at {points.name_rows(unseen)}, so nothing could "
                "have been seen there. Remove such points, or widen the exposure, and "
                "check that it is in their frame, and a map in the right order."
            )

    def pooled(
        self, points: Points, other: Points, kernels: tuple[Kernel, ...]
    ) -> Points:
        """`points` with `other` as their second sample, if each kernel stays finite."""
        points = replace(points, second=other)
        at_0 = any(kernel.infinite_at_0 for kernel in kernels)
        if at_0 and (pairs := points.shared(self.axial)).size:
            raise ValueError(
                f"The two samples share points: {points.name_pooled(pairs)}. The "
                "kernel is infinite there. Remove them if they are the same records. "
                f"Otherwise use a bounded kernel such as {bounded_like(kernels[0])}, "
                "or `jitter` if the points were given as rounded angles."
            )
        at_pi = any(kernel.infinite_at_pi for kernel in kernels)
        if at_pi and not self.axial and (pairs := points.shared(axial=True)).size:
            raise ValueError(
                f"{sentence(points.name_pooled(pairs))} are exactly antipodal, where "
                "the kernel is infinite. Use `a=0`, or `jitter` if they are rounded "
                "angles."
            )
        return points


def bounded_like(kernel: Kernel) -> str:
    """The bounded kernel to advise in place of this one."""
    ours = isinstance(kernel, Stereographic)
    return "`Stereographic(truncation=6)`" if ours else "`Poisson()`"


#: The paper's null hypothesis.
UNIFORM = NullHypothesis()
