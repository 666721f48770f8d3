"""What an exposure is, and how one that is only a function is sampled."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .._support.arguments import batch_shape
from .._support.types import Floats, Seed
from .loops import normalise, normals

Function = Callable[[Floats], ArrayLike]

#: How many coordinates may be drawn for the points that are needed, and for more.
MAX_TRIES, EASY_TRIES = 4e8, 3e7


class Exposure(ABC):
    """The relative chance that an object in each direction is recorded.

    `exposure(x)` gives it at unit vectors, up to a constant. The product of two, as
    in `band(-11, 90) * galactic(15)`, is what is seen through both.
    """

    def __init__(self, name: str) -> None:
        self._name = name

    def __repr__(self) -> str:
        return self._name

    def __call__(self, x: ArrayLike) -> Floats:
        x = np.asarray(x, float)
        if x.shape[-1:] != (3,):
            raise ValueError(
                f"The exposure ({self}) is on S², but the points have shape "
                f"{x.shape}. On another sphere, give a function or random points."
            )
        return self._values(x.reshape(-1, 3)).reshape(x.shape[:-1])

    def __mul__(self, other: "Exposure") -> "Exposure":
        if not isinstance(other, Exposure):
            return NotImplemented
        return _Product(self, other)

    def sample(
        self, n: int, *, size: int | tuple[int, ...] | None = None, rng: Seed = None
    ) -> Floats:
        """A uniform sky as seen through it: shape (n, 3), or (size, n, 3)."""
        shape = batch_shape(n, 2, size)
        count = math.prod(shape[:-1])
        return self._draw(count, np.random.default_rng(rng)).reshape(shape)

    @abstractmethod
    def _values(self, x: Floats) -> Floats: ...

    @abstractmethod
    def _draw(self, count: int, rng: np.random.Generator) -> Floats: ...


class _Product(Exposure):
    def __init__(self, first: Exposure, second: Exposure) -> None:
        super().__init__(f"{first}, and {second}")
        self._factors = first, second

    def _values(self, x: Floats) -> Floats:
        return self._factors[0](x) * self._factors[1](x)

    def _draw(self, count: int, rng: np.random.Generator) -> Floats:
        # Draw from one factor and thin by the other, whichever way keeps more.
        def share_kept(source: Exposure, weight: Exposure) -> float:
            values = weight(source.sample(1000, rng=rng))
            return values.mean() / max(values.max(), 1e-300)

        source, weight = self._factors
        if share_kept(weight, source) > share_kept(source, weight):
            source, weight = weight, source
        seen = source.sample(1000, rng=rng)
        return draw_from(weight, seen, count, count, rng, source)


def values_of(function: Function, x: Floats) -> Floats:
    """Someone's own exposure at the rows of x, checked."""
    values = np.asarray(function(x.copy()), float)
    if values.shape not in ((), (len(x),)):
        raise ValueError(
            "The exposure must return one value for each row of an array of shape "
            f"{x.shape}; it returned shape {values.shape}. Write x[:, 2], not x[2]."
        )
    values = np.broadcast_to(values, len(x))
    refuse_invalid(values, lambda row: f"at {x[row].round(4)}")
    return values


def refuse_invalid(values: Floats, place: Callable[[int], str]) -> None:
    wrong = np.flatnonzero(~(np.isfinite(values) & (values >= 0)))
    if wrong.size:
        kind = "negative" if values[wrong[0]] < 0 else "NaN or infinite"
        raise ValueError(
            f"The exposure is {kind} ({values[wrong[0]]:g}) {place(wrong[0])}. Make "
            "it finite and at least 0 everywhere, with 0 where nothing can be seen."
        )


def draw_from(
    function: Function,
    seen: Floats,
    least: int,
    most: int,
    rng: np.random.Generator,
    source: Exposure | None = None,
) -> Floats:
    """`most` points with this density, or as few as `least` if they come slowly.

    A uniform point, or one from `source`, is kept if value/u > peak, for a uniform u.
    The peak is the largest value met so far, starting with the points `seen`, which may
    have found a narrow one. When it rises, the points kept before are judged again.
    """
    p = seen.shape[1]
    batch = max(1, min(4 * most + 10_000, 2**18 // p))
    allowed = 100 * least + MAX_TRIES / p
    points, keys = [np.empty((0, p))], [np.empty(0)]
    peak, kept, tried = values_of(function, seen).max(), 0, 0
    while kept < least or (kept < most and tried < EASY_TRIES / p):
        if (kept + 10) * allowed < least * tried or tried > allowed:
            raise ValueError(
                f"The exposure is too concentrated to sample: {tried:,} trial "
                f"points gave {kept:,} of the {least:,} needed. Describe it with "
                "exposure.band or exposure.healpix, or give an array of random "
                "points drawn from it."
            )
        if source:
            x = source.sample(batch, rng=rng)
        else:
            x = normals(rng, (batch, p))
            normalise(x)
        values = values_of(function, x)
        key = values / (1 - rng.random(batch))
        if values.max() > peak:
            peak = values.max()
            kept = sum(int(np.sum(each > peak)) for each in keys)
        points.append(x[key > peak])
        keys.append(key[key > peak])
        kept, tried = kept + keys[-1].size, tried + batch
    return np.concatenate(points)[np.concatenate(keys) > peak][:most]
