"""Exposures (selection functions): masks, footprints and uneven coverage of S².

Pass one to a test as `exposure=`. The null hypothesis is then that the points have a
density in proportion to the exposure: a uniform sky, as the survey would record it.
Multiply two to apply both. Plain numbers for angles are degrees, as in `from_lonlat`.

Examples
--------
>>> import stereolib as sl
>>> north = sl.exposure.band(0, 90)
>>> x = north.sample(100, rng=1)
>>> sl.uniformity_test(x).pvalue < 0.001  # the mask alone rejects
True
>>> sl.uniformity_test(x, exposure=north, n_resamples=999, rng=2).pvalue > 0.001
True
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ._points.checks import refuse_masked
from ._points.coordinates import GALACTIC_POLE, angles, from_lonlat, to_lonlat
from ._sampling.exposure import Exposure, checked, unmasked
from ._sampling.polar import points_around
from ._support.arguments import flag, in_unit, real
from ._support.messages import optional_import
from ._support.types import Floats

__all__ = ["Exposure", "band", "galactic", "ground", "healpix"]

_EDGE = 1e-9  # degrees: a point on the edge is inside, whatever the rounding
_UNSEEN = -1.6375e30  # what HEALPix files hold in a masked pixel


def _degrees(name: str, angle: float, low: float, high: float) -> float:
    return real(name, in_unit(name, angle, "deg"), low, high)


def _unit_pole(pole: ArrayLike) -> Floats:
    refuse_masked("pole", pole)
    pole = np.asarray(pole, float)
    if pole.shape != (3,) or not 0 < np.linalg.norm(pole) < np.inf:
        raise ValueError(f"pole must be (x, y, z), as from_lonlat gives, not {pole}.")
    return pole / np.linalg.norm(pole)


class _Band(Exposure):
    """1 between two latitudes; if `mirrored`, between their opposites too."""

    def __init__(
        self, name: str, low: float, high: float, pole: Floats, mirrored: bool = False
    ) -> None:
        super().__init__(name)
        if not high - low > _EDGE:
            raise ValueError(
                f"A band from {low:g}° to {high:g}° is empty, so its exposure is zero "
                "everywhere. Give the lower latitude first."
            )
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
        x = points_around(self._pole[None], theta, rng)
        return x * rng.choice([-1.0, 1.0], (count, 1)) if self._mirrored else x


def band(low: float, high: float, *, pole: ArrayLike = (0, 0, 1)) -> Exposure:
    """Make a mask that is 1 between two latitudes, and 0 elsewhere.

    A cap or a hemisphere is a band that reaches 90°.

    Parameters
    ----------
    low, high : float or astropy angle
        The latitudes, in degrees from -90 to 90. Both edges are inside.
    pole : array_like of shape (3,), default (0, 0, 1)
        The direction of latitude 90°, as `from_lonlat` gives it. Of any length.

    Returns
    -------
    Exposure
        To pass to a test as `exposure=`.

    Examples
    --------
    >>> import stereolib as sl
    >>> north = sl.exposure.band(-11, 90)
    >>> north(sl.from_lonlat([0, 0], [-10, -12]))
    array([1., 0.])

    A cap of radius 20° about longitude 50° and latitude -30°:

    >>> cap = sl.exposure.band(70, 90, pole=sl.from_lonlat(50, -30))
    >>> cap(sl.from_lonlat([50, 50], [-11, -9]))
    array([1., 0.])
    """
    low, high = _degrees("low", low, -90, 90), _degrees("high", high, -90, 90)
    pole = _unit_pole(pole)
    name = f"latitudes {low:.10g}° to {high:.10g}°"
    if pole[0] or pole[1] or pole[2] < 0:
        lon, lat = np.degrees(to_lonlat(pole))
        name += f" about the pole at ({lon % 360:.6g}°, {lat:.6g}°)"
    return _Band(name, low, high, pole)


def galactic(cut: float, *, pole: ArrayLike | None = None) -> Exposure:
    """Make a mask that is 0 near the plane of the Milky Way, and 1 elsewhere.

    Parameters
    ----------
    cut : float or astropy angle
        The least absolute galactic latitude that is kept, in degrees below 90.
    pole : array_like of shape (3,), optional
        The north galactic pole in the points' frame, of any length. The default suits
        right ascension and declination (J2000). For galactic coordinates, give
        (0, 0, 1).

    Returns
    -------
    Exposure
        To pass to a test as `exposure=`.

    Examples
    --------
    >>> import stereolib as sl
    >>> centre_and_pole = sl.from_lonlat([266.4, 192.9], [-28.9, 27.1])
    >>> sl.exposure.galactic(10)(centre_and_pole)
    array([0., 1.])
    """
    cut = _degrees("cut", cut, 0, 90)
    name = f"|b| > {cut:.10g}°"
    if pole is None:
        pole, name = GALACTIC_POLE, f"{name}, in right ascension and declination"
    return _Band(name, cut, 90, _unit_pole(pole), mirrored=True)


class _Ground(Exposure):
    def __init__(self, latitude: float, max_zenith: float) -> None:
        site = f"an observatory at latitude {latitude:g}°"
        super().__init__(f"{site}, to {max_zenith:g}° from its zenith")
        self._latitude, self._max_zenith = latitude, max_zenith

    def _values(self, x: Floats) -> Floats:
        # At hour angle t, the zenith angle has cosine `offset + amplitude cos t`. This
        # integrates that over the hours |t| < h in which it is large enough.
        offset = special.sindg(self._latitude) * x[:, 2]
        amplitude = special.cosdg(self._latitude) * np.hypot(x[:, 0], x[:, 1])
        least = special.cosdg(self._max_zenith + _EDGE)
        cos_h = (least - offset) / np.maximum(amplitude, 1e-300)
        h = np.arccos(np.clip(cos_h, -1, 1))
        return np.maximum(offset * h + amplitude * np.sin(h), 0)

    def _draw(self, count: int, rng: np.random.Generator) -> Floats:
        # Pick the time of day, and then the zenith angle z, with density cos z sin z.
        zeniths = from_lonlat(rng.uniform(0, 360, count), self._latitude)
        sines = special.sindg(self._max_zenith) * np.sqrt(rng.random(count))
        return points_around(zeniths, np.arcsin(sines), rng)


def ground(latitude: float, max_zenith: float) -> Exposure:
    """Make the exposure of a flat detector on the Earth, which runs day and night.

    The points are taken to be in right ascension and declination.

    Parameters
    ----------
    latitude : float or astropy angle
        The detector's latitude, in degrees from -90 to 90.
    max_zenith : float or astropy angle
        The largest zenith angle that it records, in degrees up to 90.

    Returns
    -------
    Exposure
        To pass to a test as `exposure=`.

    References
    ----------
    Sommers, P. (2001). Cosmic ray anisotropy analysis with a full-sky observatory.
    Astroparticle Physics, 14, 271.

    Examples
    --------
    >>> import stereolib as sl
    >>> sl.exposure.ground(-35.2, 60)(sl.from_lonlat(0, [-90, 0, 30])).round(2)
    array([1.81, 0.65, 0.  ])
    """
    latitude = _degrees("latitude", latitude, -90, 90)
    return _Ground(latitude, _degrees("max_zenith", max_zenith, 1e-3, 90))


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
        dx, dy = rng.random((2, count))
        return np.column_stack(self._grid.healpix_to_xyz(pixels, dx, dy))


def healpix(values: ArrayLike, *, nest: bool = False) -> Exposure:
    """Make an exposure from a HEALPix map or mask. Needs `stereolib[formats]`.

    Parameters
    ----------
    values : array_like of shape (12 nside²,)
        The exposure of each pixel, in any unit, and in the points' own frame. Masked
        entries, and those that hold HEALPix's UNSEEN, count as 0.
    nest : bool, default False
        True for nested order, False for ring order.

    Returns
    -------
    Exposure
        To pass to a test as `exposure=`.

    Examples
    --------
    >>> import stereolib as sl
    >>> northern_pixels = sl.exposure.healpix([1] * 4 + [0] * 8)
    >>> northern_pixels([[0, 0, 1], [0, 0, -1]])
    array([1., 0.])
    """
    values = unmasked(values)
    nside = math.isqrt(values.size // 12)
    if values.shape != (12 * nside**2,) or nside.bit_count() != 1:
        raise ValueError(
            "A HEALPix map is a flat list of 12 nside² values, where nside is a power "
            f"of 2: 12, 48, 192, ... This has shape {values.shape}. Give the whole "
            "sky, with 0 where nothing is recorded."
        )
    values[np.abs(values / _UNSEEN - 1) < 1e-5] = 0
    if not checked(values, lambda pixel: f"in pixel {pixel}").any():
        raise ValueError("The exposure is zero everywhere. A mask is 1 where observed.")
    return _Healpix(values, nside, flag("nest", nest))
