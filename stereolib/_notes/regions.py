"""The kind `empty-region`: the largest region without a point, if it is rare."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from .._points.coordinates import GALACTIC_POLE
from .._support.messages import percent
from .._support.streams import subsample
from .._support.types import Floats
from .case import Case

RARE = 1e-4  # an empty region is mentioned if uniform points leave one this seldom
MIN_SHARE = 0.02  # and if it is this much of the sphere, so that it could sway a test
#: Axes that are stored on one side leave a hemisphere empty, and their mean has length
#: 0.5. With a few of them past its edge, the share and the length are still this large.
NEARLY_HALF = 0.4
#: Points of a hemisphere have a shorter mean than this only if they hug its edge.
SHORT_MEAN = 0.15


def empty_region(case: Case) -> Iterator[str]:
    """The note offers no limits for an exposure, though it has measured some.

    Coverage often fades towards its edge, as a ground observatory's does. A sharp mask
    that is read off the data then rejects an isotropic sky.
    """
    if not case.null.uniform or case.null.axial:
        return
    x, q = case.given.x, case.given.q
    whole, way_out = "sphere", "give the `exposure`, known from how you observed"
    if q == 1:
        whole, way_out = "circle", "compare with even draws from the observed arc"
    causes = f"that is a finding if points could be observed there; if not, {way_out}"
    axes = "; if the points are axes, use `axial=True`"
    if fact := _one_side(x):
        yield f"{fact}: {causes}{axes}."
    elif q <= 2 and (gaps := list(_gaps(x, case.given.frame))):
        share, where = max(gaps)
        if share > NEARLY_HALF and np.linalg.norm(x.mean(axis=0)) > NEARLY_HALF:
            causes += axes
        size = f"{percent(share)} of the {whole}"
        yield f"No point lies {where}, which is {size}: {causes}."


def _one_side(x: Floats) -> str | None:
    """In words, that the points are in one hemisphere, if chance seldom does that."""
    (n, p), some = x.shape, subsample(x, 100)
    fact = f"A whole {'hemisphere' if p > 2 else 'semicircle'} holds no point"
    for column in np.flatnonzero((some >= 0).all(axis=0) | (some <= 0).all(axis=0)):
        if (x[:, column].min() >= 0) != (x[:, column].max() <= 0):  # not all 0
            if n <= 2 * p:  # so few points usually lie in some hemisphere
                fact = f"Coordinate {column} (counting from 0) has only one sign"
            return fact if 2 * p * 0.5**n < RARE else None
    # Wendel's theorem: n uniform points lie in some hemisphere with this chance.
    # Past S³, the search for that hemisphere would be slow.
    if p > 4 or n <= p or special.bdtr(p - 1, n - 1, 0.5) > RARE:
        return None
    if np.linalg.norm(some.mean(axis=0)) < SHORT_MEAN:
        return None
    # If a few of the points surround the centre then all do, so try a few first.
    return None if any(_surround(subsample(x, k)) for k in (100, 10**4, n)) else fact


def _surround(x: Floats) -> bool:
    """Whether the centre is a weighted mean of the points, so no hemisphere has all."""
    if np.min(x @ x.sum(axis=0)) > 0:
        return False
    from scipy.optimize import nnls

    columns, centre = np.vstack([x.T, np.ones(len(x))]), np.eye(x.shape[1] + 1)[-1]
    weights = nnls(columns, centre, maxiter=1000)[0]
    return bool(np.linalg.norm(columns @ weights - centre) < 1e-9)


def _gaps(x: Floats, frame: str | None) -> Iterator[tuple[float, str]]:
    """Rare empty arcs, caps and bands: each one's share of the whole, and its place."""
    if x.shape[1] == 2:
        angles = np.sort(np.degrees(np.arctan2(x[:, 1], x[:, 0])))
        edges = np.append(angles, angles[0] + 360)
        if gap := _widest(edges, edges / 360):
            yield gap[0], f"on an arc of {360 * gap[0]:.0f}° from {gap[1] % 360:.0f}°"
        return
    if gap := _widest_band(x[:, 2]):
        share, low, high = gap
        band, caps = f"between latitudes {low:z.1f}° and {high:z.1f}°", _caps(x[:, 2])
        # A gap that reaches a pole is a cap, unless a point lies on that pole.
        yield caps if caps[0] > share - 1e-9 else (share, band)
    if frame in (None, "equatorial") and (gap := _widest_band(x @ GALACTIC_POLE)):
        share, low, high = gap
        if -90 < low < 0 < high < 90:
            where = f"within {min(-low, high):.1f}° of the galactic plane"
            yield share, where if frame else f"{where}, taking them as equatorial"


def _caps(heights: Floats) -> tuple[float, str]:
    """The empty polar caps. Beside a rare gap, one with a chance of 1% is named."""
    caps = {}
    for side, sign, edge in [("below", 1, heights.min()), ("above", -1, heights.max())]:
        share, latitude = (1 + sign * edge) / 2, np.degrees(np.arcsin(edge.clip(-1, 1)))
        if (1 - share) ** len(heights) < 0.01:
            caps[f"{side} latitude {latitude:z.1f}°"] = share
    return sum(caps.values()), " or ".join(caps)


def _widest_band(heights: Floats) -> tuple[float, float, float] | None:
    """A uniform point's height is uniform on [-1, 1], by Archimedes' theorem."""
    edges = np.concatenate([[-1], np.sort(heights).clip(-1, 1), [1]])
    return _widest(np.degrees(np.arcsin(edges)), edges / 2)


def _widest(angles: Floats, shares: Floats) -> tuple[float, float, float] | None:
    """The share and the edges of the largest gap, if it is rare and not a grid's.

    Both arrays mark the edges of k gaps. A given gap exceeds a share s with chance
    (1 - s)^(k - 1).
    """
    at, k = np.diff(shares).argmax(), len(shares) - 1
    share = min(shares[at + 1] - shares[at], 1)
    if share < MIN_SHARE or k * (1 - share) ** (k - 1) > RARE:
        return None
    # Up to three long gaps may be unobserved regions. Four of a like length are a grid.
    lengths = np.diff(angles)
    if lengths[at] < 1.5 * np.sort(lengths)[-4:].min():
        return None
    return share, angles[at], angles[at + 1]
