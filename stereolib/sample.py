"""Exact samplers of distributions on the sphere S^q.

Each returns unit vectors of shape (n, q + 1), or (size, n, q + 1) for a batch. Plain
numbers for angles are radians.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ._points.checks import UNIT_TOLERANCE, as_floats
from ._sampling.alternatives import NU, Alternative, log_density
from ._sampling.loops import normalise, normals
from ._sampling.polar import AngleSampler, points_around
from ._support.arguments import batch_shape, in_unit, integer, real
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

Size = int | tuple[int, ...] | None


def _about_axis(
    angle: AngleSampler, n: int, mu: ArrayLike | None, size: Size, rng: Seed
) -> Floats:
    """Points whose angles from `mu` have this distribution."""
    shape, rng = batch_shape(n, angle.q, size), np.random.default_rng(rng)
    p = shape[-1]
    mu = np.eye(1, p, p - 1)[0] if mu is None else as_floats("mu", mu)
    if mu.shape != (p,) or not abs(np.linalg.norm(mu) - 1) <= UNIT_TOLERANCE:
        raise ValueError(f"mu must be a unit vector of length q + 1 = {p}, not {mu}.")
    theta = angle.draw(math.prod(shape[:-1]), rng)
    return points_around(mu[None] / np.linalg.norm(mu), theta, rng).reshape(shape)


@lru_cache(maxsize=64, typed=True)
def _angle(family: str, q: int, value: float, nu: float = 0.0) -> AngleSampler:
    """The distribution of the angle from μ. `value` is κ, or a cap's radius.

    Each log f is written so that a large concentration cancels no digits.
    """
    q = integer("q", q, 1)
    if family == "cap":
        return AngleSampler(np.zeros_like, q, [], widest=value)
    if family == "vmf":
        return AngleSampler(lambda t: -2 * value * np.sin(t / 2) ** 2, q, [])
    if family == "watson":
        off_mode = np.sin if value > 0 else np.cos
        return AngleSampler(lambda t: -abs(value) * off_mode(t) ** 2, q, [])
    mode = [math.acos(nu / value)] if abs(nu) < value else []
    return AngleSampler(lambda t: -((value * np.cos(t) - nu) ** 2), q, mode)


def _radius(theta: float) -> float:
    hint = "Angles are radians: convert degrees with np.radians."
    theta = real("theta", in_unit("theta", theta, "rad"), 0, math.pi, hint=hint)
    return max(theta, 1e-200)


def uniform(n: int, q: int, *, size: Size = None, rng: Seed = None) -> Floats:
    """Draw from the uniform distribution.

    Parameters
    ----------
    n : int
        The number of points.
    q : int
        The dimension of the sphere: 2 for S², whose points have 3 coordinates.
    size : int or tuple of int, optional
        The number of samples, for a batch of shape (size, n, q + 1).
    rng : int or numpy.random.Generator, optional
        A seed or a generator. By default, fresh entropy.

    Returns
    -------
    ndarray of shape (n, q + 1)
        Unit vectors, one a row.

    Examples
    --------
    >>> import stereolib as sl
    >>> sl.sample.uniform(100, q=2, rng=1).shape
    (100, 3)
    >>> sl.sample.uniform(100, q=2, size=5, rng=1).shape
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
    size: Size = None,
    rng: Seed = None,
) -> Floats:
    """Draw from the von Mises-Fisher distribution, with density ∝ exp(κ x·μ).

    Parameters
    ----------
    n : int
        The number of points.
    q : int
        The dimension of the sphere: 2 for S², whose points have 3 coordinates.
    kappa : float
        The concentration κ ≥ 0. At 0 the distribution is uniform.
    mu : array_like of shape (q + 1,), optional
        The axis of symmetry μ, a unit vector. By default, the last coordinate axis.
    size : int or tuple of int, optional
        The number of samples, for a batch of shape (size, n, q + 1).
    rng : int or numpy.random.Generator, optional
        A seed or a generator. By default, fresh entropy.

    Returns
    -------
    ndarray of shape (n, q + 1)
        Unit vectors, one a row.

    Examples
    --------
    On S² the mean of x·μ is coth κ - 1/κ.

    >>> import stereolib as sl
    >>> x = sl.sample.von_mises_fisher(10_000, q=2, kappa=10, rng=1)
    >>> print(x[:, 2].mean().round(2))
    0.9
    """
    return _about_axis(_angle("vmf", q, real("kappa", kappa, 0)), n, mu, size, rng)


def vmf_mixture(
    n: int,
    q: int,
    kappa: float,
    *,
    mu: ArrayLike | None = None,
    size: Size = None,
    rng: Seed = None,
) -> Floats:
    """Draw from an equal mixture of two antipodal von Mises-Fisher distributions.

    Its density is in proportion to cosh(κ x·μ), with modes at μ and -μ.

    Parameters
    ----------
    n : int
        The number of points.
    q : int
        The dimension of the sphere: 2 for S², whose points have 3 coordinates.
    kappa : float
        The concentration κ ≥ 0. At 0 the distribution is uniform.
    mu : array_like of shape (q + 1,), optional
        The axis of symmetry μ, a unit vector. By default, the last coordinate axis.
    size : int or tuple of int, optional
        The number of samples, for a batch of shape (size, n, q + 1).
    rng : int or numpy.random.Generator, optional
        A seed or a generator. By default, fresh entropy.

    Returns
    -------
    ndarray of shape (n, q + 1)
        Unit vectors, one a row.

    Examples
    --------
    >>> import stereolib as sl
    >>> x = sl.sample.vmf_mixture(10_000, q=2, kappa=10, rng=1)
    >>> print((x[:, 2] > 0).mean().round(1), abs(x[:, 2]).mean().round(1))
    0.5 0.9
    """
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
    size: Size = None,
    rng: Seed = None,
) -> Floats:
    """Draw from the paper's small-circle distribution, density ∝ exp(-(κ x·μ - ν)²).

    For the other common form, exp(-k (x·μ - m)²), pass κ = √k and ν = m √k.

    Parameters
    ----------
    n : int
        The number of points.
    q : int
        The dimension of the sphere: 2 for S², whose points have 3 coordinates.
    kappa : float
        The concentration κ ≥ 0. At 0 the distribution is uniform.
    nu : float, default 0.25
        Places the mode, on the circle x·μ = ν/κ.
    mu : array_like of shape (q + 1,), optional
        The axis of symmetry μ, a unit vector. By default, the last coordinate axis.
    size : int or tuple of int, optional
        The number of samples, for a batch of shape (size, n, q + 1).
    rng : int or numpy.random.Generator, optional
        A seed or a generator. By default, fresh entropy.

    Returns
    -------
    ndarray of shape (n, q + 1)
        Unit vectors, one a row.

    Examples
    --------
    >>> import stereolib as sl
    >>> x = sl.sample.small_circle(10_000, q=2, kappa=20, nu=10, rng=1)
    >>> print(x[:, 2].mean().round(2))
    0.5
    """
    kappa, nu = real("kappa", kappa, 0), real("nu", nu)
    return _about_axis(_angle("small_circle", q, kappa, nu), n, mu, size, rng)


def watson(
    n: int,
    q: int,
    kappa: float,
    *,
    mu: ArrayLike | None = None,
    size: Size = None,
    rng: Seed = None,
) -> Floats:
    """Draw from Watson's axial distribution, with density ∝ exp(κ (x·μ)²).

    Parameters
    ----------
    n : int
        The number of points.
    q : int
        The dimension of the sphere: 2 for S², whose points have 3 coordinates.
    kappa : float
        The concentration κ: positive for a bipolar distribution, negative for a girdle.
    mu : array_like of shape (q + 1,), optional
        The axis of symmetry μ, a unit vector. By default, the last coordinate axis.
    size : int or tuple of int, optional
        The number of samples, for a batch of shape (size, n, q + 1).
    rng : int or numpy.random.Generator, optional
        A seed or a generator. By default, fresh entropy.

    Returns
    -------
    ndarray of shape (n, q + 1)
        Unit vectors, one a row.

    Examples
    --------
    >>> import stereolib as sl
    >>> girdle = sl.sample.watson(100, q=2, kappa=-1000, rng=1)
    >>> bool(abs(girdle[:, 2]).max() < 0.15)
    True
    """
    return _about_axis(_angle("watson", q, real("kappa", kappa)), n, mu, size, rng)


def rotationally_symmetric(
    n: int,
    q: int,
    f: Alternative,
    kappa: float = 1.0,
    *,
    mu: ArrayLike | None = None,
    size: Size = None,
    rng: Seed = None,
) -> Floats:
    """Draw from the density of equation (10), in proportion to f(κ x·μ).

    Parameters
    ----------
    n : int
        The number of points.
    q : int
        The dimension of the sphere: 2 for S², whose points have 3 coordinates.
    f : callable or {"vmf", "mixture", "small_circle"}
        The angular function: bounded, vectorised and ≥ 0, or a name as in `power`. It
        may have jumps, zeros and several modes. It is first explored on a grid, so an
        isolated spike narrower than a thousandth of a radian can be missed.
    kappa : float, default 1
        The concentration κ.
    mu : array_like of shape (q + 1,), optional
        The axis of symmetry μ, a unit vector. By default, the last coordinate axis.
    size : int or tuple of int, optional
        The number of samples, for a batch of shape (size, n, q + 1).
    rng : int or numpy.random.Generator, optional
        A seed or a generator. By default, fresh entropy.

    Returns
    -------
    ndarray of shape (n, q + 1)
        Unit vectors, one a row.

    Examples
    --------
    >>> import stereolib as sl
    >>> x = sl.sample.rotationally_symmetric(100, 2, lambda s: abs(s) > 0.5, rng=1)
    >>> bool(abs(x[:, 2]).min() > 0.5)
    True
    """
    angle = AngleSampler(log_density(f, real("kappa", kappa)), integer("q", q, 1), None)
    return _about_axis(angle, n, mu, size, rng)


def cap(
    n: int,
    q: int,
    theta: float,
    *,
    mu: ArrayLike | None = None,
    size: Size = None,
    rng: Seed = None,
) -> Floats:
    """Draw from the uniform distribution on a spherical cap about μ, however small.

    Parameters
    ----------
    n : int
        The number of points.
    q : int
        The dimension of the sphere: 2 for S², whose points have 3 coordinates.
    theta : float or astropy angle
        The angular radius of the cap, in radians from 0 to π.
    mu : array_like of shape (q + 1,), optional
        The axis of symmetry μ, a unit vector. By default, the last coordinate axis.
    size : int or tuple of int, optional
        The number of samples, for a batch of shape (size, n, q + 1).
    rng : int or numpy.random.Generator, optional
        A seed or a generator. By default, fresh entropy.

    Returns
    -------
    ndarray of shape (n, q + 1)
        Unit vectors, one a row.

    Examples
    --------
    >>> import numpy as np
    >>> import stereolib as sl
    >>> x = sl.sample.cap(100, q=2, theta=np.radians(60), rng=1)
    >>> bool(x[:, 2].min() >= 0.5)
    True
    """
    return _about_axis(_angle("cap", q, _radius(theta)), n, mu, size, rng)


def uad(n: int, q: int, theta: float, *, size: Size = None, rng: Seed = None) -> Floats:
    """Draw from the paper's uniform antipodal-dependent (UAD) process.

    The first ⌈n/2⌉ rows are independent and uniform. Row i + ⌈n/2⌉ is uniform on a cap
    about the antipode of row i. So each row is uniform, but they are not independent.

    Parameters
    ----------
    n : int
        The number of points.
    q : int
        The dimension of the sphere: 2 for S², whose points have 3 coordinates.
    theta : float or astropy angle
        The angular radius of the cap, in radians from 0 to π.
    size : int or tuple of int, optional
        The number of samples, for a batch of shape (size, n, q + 1).
    rng : int or numpy.random.Generator, optional
        A seed or a generator. By default, fresh entropy.

    Returns
    -------
    ndarray of shape (n, q + 1)
        Unit vectors, one a row.

    Examples
    --------
    >>> import numpy as np
    >>> import stereolib as sl
    >>> x = sl.sample.uad(4, q=2, theta=np.radians(1), rng=1)
    >>> (x[:2] * x[2:]).sum(axis=1).round(3)  # the cosine within each pair
    array([-1., -1.])
    """
    *_, n, p = batch_shape(n, q, size)
    angle, rng = _angle("cap", q, _radius(theta)), np.random.default_rng(rng)
    first = uniform(n - n // 2, q, size=size, rng=rng)
    antipodes = -first[..., : n // 2, :]
    centres = antipodes.reshape(-1, p)
    partners = points_around(centres, angle.draw(len(centres), rng), rng)
    return np.concatenate([first, partners.reshape(antipodes.shape)], axis=-2)
