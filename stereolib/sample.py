"""Exact samplers on the sphere S^q.

Each returns unit vectors of shape (n, q + 1), or (size, n, q + 1) for a batch. Angles
are radians. `mu`, the axis of symmetry, is a unit vector and defaults to the last
coordinate axis. `rng` is anything that `numpy.random.default_rng` takes.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ._points.checks import UNIT_TOLERANCE
from ._sampling.alternatives import NU, Alternative, log_density
from ._sampling.loops import normalise, normals, tangent_normal
from ._sampling.polar import AngleSampler
from ._support.arguments import batch_shape, real
from ._support.types import Floats, Seed

__all__ = [
    "cap",
    "rotationally_symmetric",
    "small_circle",
    "uad",
    "uniform",
    "vmf_mixture",
    "von_mises_fisher",
    "watson",
]

_Size = int | tuple[int, ...] | None


def _centre(mu: ArrayLike | None, p: int) -> Floats:
    if mu is None:
        return np.eye(1, p, p - 1)
    mu = np.asarray(mu, float)
    if mu.shape != (p,) or not abs(np.linalg.norm(mu) - 1) <= UNIT_TOLERANCE:
        raise ValueError(f"mu must be a unit vector of length q + 1 = {p}, not {mu}.")
    return mu[None] / np.linalg.norm(mu)


def _around(
    centres: Floats, law: AngleSampler, shape: tuple[int, ...], rng: Seed
) -> Floats:
    rng = np.random.default_rng(rng)
    count, p = math.prod(shape[:-1]), shape[-1]
    out = np.empty((count, p))
    tangent_normal(law.draw(count, rng), normals(rng, (count, p - 1)), centres, out)
    return out.reshape(shape)


@lru_cache(maxsize=64)
def _law(family: str, q: int, value: float, nu: float) -> AngleSampler:
    """Each log f is written so that a large concentration cancels no digits."""
    if family == "cap":
        return AngleSampler(np.zeros_like, q, [], widest=value)
    if family == "vmf":
        return AngleSampler(lambda t: -2 * value * np.sin(t / 2) ** 2, q, [])
    if family == "watson":
        off_mode = np.sin if value > 0 else np.cos
        return AngleSampler(lambda t: -abs(value) * off_mode(t) ** 2, q, [])
    turns = [math.acos(nu / value)] if abs(nu) < value else []
    return AngleSampler(lambda t: -((value * np.cos(t) - nu) ** 2), q, turns)


def _named(
    family: str,
    value: float,
    shape: tuple[int, ...],
    mu: ArrayLike | None,
    rng: Seed,
    nu: float = 0.0,
) -> Floats:
    p = shape[-1]
    return _around(_centre(mu, p), _law(family, p - 1, value, nu), shape, rng)


def _opening(theta: float) -> float:
    hint = "Angles are radians: convert degrees with np.radians."
    return max(real("theta", theta, 0, math.pi, hint=hint), 1e-200)


def uniform(n: int, q: int, *, size: _Size = None, rng: Seed = None) -> Floats:
    """The uniform law.

    >>> uniform(100, 2, size=5, rng=1).shape
    (5, 100, 3)
    """
    x = normals(np.random.default_rng(rng), batch_shape(n, q, size))
    normalise(x.reshape(-1, x.shape[-1]))
    return x


def von_mises_fisher(
    n: int,
    q: int,
    kappa: float,
    *,
    mu: ArrayLike | None = None,
    size: _Size = None,
    rng: Seed = None,
) -> Floats:
    """The density proportional to exp(κ x·μ), for κ ≥ 0.

    >>> von_mises_fisher(1000, 2, kappa=1e6, rng=1).mean(axis=0).round(2) + 0.0
    array([0., 0., 1.])
    """
    return _named("vmf", real("kappa", kappa, 0), batch_shape(n, q, size), mu, rng)


def vmf_mixture(
    n: int,
    q: int,
    kappa: float,
    *,
    mu: ArrayLike | None = None,
    size: _Size = None,
    rng: Seed = None,
) -> Floats:
    """The density proportional to cosh(κ x·μ): equal modes at μ and -μ."""
    rng = np.random.default_rng(rng)
    x = von_mises_fisher(n, q, kappa, mu=mu, size=size, rng=rng)
    x *= np.copysign(1.0, rng.random((*x.shape[:-1], 1)) - 0.5)
    return x


def small_circle(
    n: int,
    q: int,
    kappa: float,
    nu: float = NU,
    *,
    mu: ArrayLike | None = None,
    size: _Size = None,
    rng: Seed = None,
) -> Floats:
    """The density proportional to exp(-(κ x·μ - ν)²), as in the paper.

    Its mode is the circle x·μ = ν/κ. For the other common form, exp(-k (x·μ - m)²),
    pass κ = √k and ν = m √k.
    """
    kappa, nu = real("kappa", kappa, 0), real("nu", nu)
    return _named("small_circle", kappa, batch_shape(n, q, size), mu, rng, nu)


def watson(
    n: int,
    q: int,
    kappa: float,
    *,
    mu: ArrayLike | None = None,
    size: _Size = None,
    rng: Seed = None,
) -> Floats:
    """The density proportional to exp(κ (x·μ)²): bipolar, or a girdle if κ < 0."""
    return _named("watson", real("kappa", kappa), batch_shape(n, q, size), mu, rng)


def rotationally_symmetric(
    n: int,
    q: int,
    f: Alternative,
    kappa: float = 1.0,
    *,
    mu: ArrayLike | None = None,
    size: _Size = None,
    rng: Seed = None,
) -> Floats:
    """The density proportional to f(κ x·μ), for any bounded, vectorised f ≥ 0.

    `f` may have jumps, zeros and several modes, or be "vmf", "mixture" or
    "small_circle". It is first explored on a grid of 4,096 angles, so an isolated
    spike narrower than a thousandth of a radian can be missed.

    >>> x = rotationally_symmetric(100, 2, lambda s: np.abs(s) > 0.5, rng=1)
    >>> bool(np.abs(x[:, 2]).min() > 0.5)
    True
    """
    shape = batch_shape(n, q, size)
    law = AngleSampler(log_density(f, real("kappa", kappa)), shape[-1] - 1, None)
    return _around(_centre(mu, shape[-1]), law, shape, rng)


def cap(
    n: int,
    q: int,
    theta: float,
    *,
    mu: ArrayLike | None = None,
    size: _Size = None,
    rng: Seed = None,
) -> Floats:
    """The uniform law on the points within an angle `theta` of μ, however small."""
    return _named("cap", _opening(theta), batch_shape(n, q, size), mu, rng)


def uad(
    n: int, q: int, theta: float, *, size: _Size = None, rng: Seed = None
) -> Floats:
    """The paper's uniform antipodal-dependent process.

    The first ⌈n/2⌉ rows are uniform. Row i + ⌈n/2⌉ is uniform on the cap of angle
    `theta` about the antipode of row i.

    >>> x = uad(5, 2, np.radians(1), rng=1)
    >>> (x[:2] * x[3:]).sum(axis=1).round(3)
    array([-1., -1.])
    """
    *_, n, p = batch_shape(n, q, size)
    law, rng = _law("cap", p - 1, _opening(theta), 0.0), np.random.default_rng(rng)
    free = uniform(n - n // 2, q, size=size, rng=rng)
    centres = -free[..., : n // 2, :]
    tied = _around(centres.reshape(-1, p), law, centres.shape, rng)
    return np.concatenate([free, tied], axis=-2)
