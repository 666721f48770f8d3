"""Exposures: how likely an object in each direction is to be recorded.

Pass one as `exposure=`, and the test asks whether a uniform sky, seen through it, could
have given the points. Angles here are in degrees, as in `from_lonlat`.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ._points.coordinates import GALACTIC_POLE, angles, from_lonlat, to_lonlat
from ._sampling.exposure import Exposure, refuse_invalid
from ._sampling.loops import normals, tangent_normal
from ._support.arguments import real
from ._support.messages import optional_import
from ._support.types import Floats

__all__ = ["Exposure", "band", "galactic", "ground", "healpix"]

_EDGE = 1e-9  # degrees: a point on the edge is inside, whatever the rounding
_UNSEEN = -1.6375e30  # what HEALPix files hold in a masked pixel


def _around(centres: Floats, theta: Floats, rng: np.random.Generator) -> Floats:
    out = np.empty((theta.size, 3))
    tangent_normal(theta, normals(rng, (theta.size, 2)), centres, out)
    return out


class _Band(Exposure):
    """1 between two latitudes; if `mirrored`, between their opposites too."""

    def __init__(
        self, name: str, low: float, high: float, pole: Floats, mirrored: bool = False
    ) -> None:
        super().__init__(name)
        if low + high < 0:  # measure from the nearer pole, which keeps the digits
            low, high, pole = -high, -low, -pole
        self._low, self._high, self._pole, self._mirrored = low, high, pole, mirrored

    def _values(self, x: Floats) -> Floats:
        latitude = 90 - np.degrees(angles(x, self._pole))
        if self._mirrored:
            latitude = np.abs(latitude)
        inside = (latitude >= self._low - _EDGE) & (latitude <= self._high + _EDGE)
        return inside.astype(float)

    def _draw(self, count: int, rng: np.random.Generator) -> Floats:
        # The area within θ of the pole is proportional to sin²(θ/2).
        least, most = special.sindg((90 - np.array([self._high, self._low])) / 2) ** 2
        theta = 2 * np.arcsin(np.sqrt(rng.uniform(least, most, count)))
        x = _around(self._pole[None], theta, rng)
        return x * rng.choice([-1.0, 1.0], (count, 1)) if self._mirrored else x


def band(low: float, high: float, *, pole: ArrayLike = (0, 0, 1)) -> Exposure:
    """The latitudes from `low` to `high` about `pole`, seen evenly.

    A cap or a hemisphere is a band that reaches 90.

    >>> import stereolib as sl
    >>> north = band(-11, 90)
    >>> north(sl.from_lonlat([0, 0], [-10, -12]))
    array([1., 0.])
    """
    low, high = real("low", low, -90, 90), real("high", high, -90, 90)
    if not high - low > _EDGE:
        raise ValueError(
            f"A band from {low:g}° to {high:g}° is empty, so its exposure is zero "
            "everywhere. Give the lower latitude first."
        )
    pole = np.asarray(pole, float)
    if pole.shape != (3,) or not 0 < np.linalg.norm(pole) < np.inf:
        raise ValueError(
            f"pole must be a vector (x, y, z), as from_lonlat gives, not {pole}."
        )
    name = f"latitudes {low:.10g}° to {high:.10g}°"
    if pole[0] or pole[1] or pole[2] < 0:
        lon, lat = np.degrees(to_lonlat(pole))
        name += f" about the pole at ({lon % 360:.6g}°, {lat:.6g}°)"
    return _Band(name, low, high, pole / np.linalg.norm(pole))


def galactic(cut: float, *, pole: ArrayLike | None = None) -> Exposure:
    """The sky more than `cut` from the plane of the Milky Way, seen evenly.

    The points are taken to be in right ascension and declination. For points in
    galactic coordinates, pass `pole=(0, 0, 1)`.

    >>> import stereolib as sl
    >>> galactic(10)(sl.from_lonlat([266.4, 192.9], [-28.9, 27.1]))  # centre, pole
    array([0., 1.])
    """
    cut = real("cut", cut, 0, 90)
    name = f"|b| > {cut:.10g}°"
    if pole is None:
        pole, name = GALACTIC_POLE, f"{name}, in right ascension and declination"
    half: Any = band(cut, 90, pole=pole)
    return _Band(name, cut, 90, half._pole, mirrored=True)


class _Ground(Exposure):
    def __init__(self, latitude: float, max_zenith: float) -> None:
        super().__init__(
            f"an observatory at latitude {latitude:g}°, to {max_zenith:g}° from its "
            "zenith"
        )
        self._latitude, self._max_zenith = latitude, max_zenith

    def _values(self, x: Floats) -> Floats:
        # At hour angle t, the zenith angle has cosine `steady + swing cos t`. This
        # integrates that over the hours |t| < h in which it is large enough.
        steady = special.sindg(self._latitude) * x[:, 2]
        swing = special.cosdg(self._latitude) * np.hypot(x[:, 0], x[:, 1])
        least = special.cosdg(self._max_zenith + _EDGE)
        h = np.arccos(np.clip((least - steady) / np.maximum(swing, 1e-300), -1, 1))
        return np.maximum(steady * h + swing * np.sin(h), 0)

    def _draw(self, count: int, rng: np.random.Generator) -> Floats:
        # Pick the time of day, and then the zenith angle z, with density cos z sin z.
        zeniths = from_lonlat(rng.uniform(0, 360, count), self._latitude)
        sines = special.sindg(self._max_zenith) * np.sqrt(rng.random(count))
        return _around(zeniths, np.arcsin(sines), rng)


def ground(latitude: float, max_zenith: float) -> Exposure:
    """A flat detector on the turning Earth, which runs day and night.

    It records all that arrives within `max_zenith` of its zenith, and the points are in
    right ascension and declination. This is the exposure of Sommers (2001).

    >>> import stereolib as sl
    >>> ground(-35.2, 60)(sl.from_lonlat(0, [-90, 0, 30])).round(2)
    array([1.81, 0.65, 0.  ])
    """
    latitude = real("latitude", latitude, -90, 90)
    return _Ground(latitude, real("max_zenith", max_zenith, 1e-3, 90))


class _Healpix(Exposure):
    def __init__(self, values: Floats, nside: int, nest: bool) -> None:
        astropy_healpix = optional_import("astropy_healpix", "A HEALPix map")
        order = "nested" if nest else "ring"
        super().__init__(f"a HEALPix map (nside {nside}, {order} order)")
        self._grid = astropy_healpix.HEALPix(nside, order)
        self._map = values

    def _values(self, x: Floats) -> Floats:
        return self._map[self._grid.xyz_to_healpix(*x.T)]

    def _draw(self, count: int, rng: np.random.Generator) -> Floats:
        # Pixels have equal areas, and equal steps within one cover equal areas too.
        pixels = rng.choice(self._map.size, count, p=self._map / self._map.sum())
        return np.column_stack(
            self._grid.healpix_to_xyz(pixels, rng.random(count), rng.random(count))
        )


def healpix(values: ArrayLike, *, nest: bool = False) -> Exposure:
    """A HEALPix map or mask, in the points' own frame. Needs `stereolib[formats]`.

    `values` has 12 nside² entries, in ring order unless `nest`. Masked entries, and
    those that hold HEALPix's UNSEEN, count as 0.

    >>> healpix([1] * 4 + [0] * 8)([[0, 0, 1], [0, 0, -1]])
    array([1., 0.])
    """
    values = np.ma.filled(np.ma.array(values, float, copy=True), 0.0)
    nside = math.isqrt(values.size // 12)
    if values.shape != (12 * nside**2,) or nside.bit_count() != 1:
        raise ValueError(
            "A HEALPix map is a flat list of 12 nside² values, where nside is a power "
            f"of 2: 12, 48, 192, ... This has shape {values.shape}. Give the whole "
            "sky, with 0 where nothing is seen."
        )
    values[np.abs(values / _UNSEEN - 1) < 1e-5] = 0
    refuse_invalid(values, lambda pixel: f"in pixel {pixel}")
    if not values.any():
        raise ValueError(
            "The exposure is zero everywhere. A mask needs 1 where the sky is seen."
        )
    return _Healpix(values, nside, nest)
