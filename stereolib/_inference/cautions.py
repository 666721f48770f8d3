"""What a p-value alone would leave unsaid. Nothing here changes a test."""

import math
from collections.abc import Iterable

import numpy as np
from scipy import special

from .._kernels import CustomKernel, Kernel
from .._points.coordinates import GALACTIC_POLE
from .._points.points import Points
from .._support.types import Floats
from .hypothesis import NullHypothesis

LEVEL = 0.05
RARE = 1e-4  # an empty region is mentioned if uniform points leave one this seldom
MIN_SHARE = 0.02  # and if it is this much of the sphere
FEW_RANDOM = 5  # with fewer random points for each real one, a sixth of those is lost


def of_the_test(
    points: Points, null: NullHypothesis, kernels: Iterable[Kernel]
) -> list[str]:
    """What weakens a test. These are known before it runs, and Python warns of them."""
    found = [k.caution(points.q) for k in kernels if isinstance(k, CustomKernel)]
    return list(filter(None, [*found, _too_few_random(points, null)]))


def of_the_outcome(
    points: Points, null: NullHypothesis, pvalue: float, n_resamples: int | None
) -> list[str]:
    notes = []
    if pvalue <= LEVEL:
        notes.append(_assumed(null))
    if pvalue >= 0.999 and (n_resamples is None or n_resamples >= 199):
        notes.append(_too_even(null))
    if null.uniform and not null.axial and (empty := _empty_region(points)):
        notes.append(empty)
    return notes


def _too_few_random(points: Points, null: NullHypothesis) -> str | None:
    if points.second is None or null.two_samples:
        return None
    n, m = points.n, points.second.n
    if m >= FEW_RANDOM * n:
        return None
    return (
        f"There are only {m:,} random points for {n:,} real ones. The p-value is "
        f"valid, but the test has the power of about {n * m // (n + m):,} points. "
        "Give 20 for each, or more."
    )


def _assumed(null: NullHypothesis) -> str:
    if null.two_samples:
        rest = "both samples were seen through the same exposure"
    elif not null.uniform:
        rest = "the exposure is right"
    elif null.axial:
        rest = "every axis was as likely to be recorded"
    else:
        rest = "every direction on the whole sphere was as likely to be recorded"
    return f"A rejection assumes that the points are independent, and that {rest}."


def _too_even(null: NullHypothesis) -> str:
    start = "A p-value so near 1 says that the"
    if null.two_samples:
        return f"{start} samples are more alike than chance, as matched ones are."
    return f"{start} points are more even than chance, as designed schemes are."


def _empty_region(points: Points) -> str | None:
    x = points.x
    advice = []
    if _in_a_hemisphere(x):
        advice.append(
            f"All the points lie in one {'hemisphere' if points.q > 1 else 'half'}. "
            "If they are axes, whose sign means nothing, use `axial=True`."
        )
    gaps = []
    if points.q == 2:
        gaps.append(_latitude_gap(x[:, 2], points.frame == "galactic"))
        if points.frame in (None, "equatorial"):
            gaps.append(_galactic_gap(np.einsum("ik,k->i", x, GALACTIC_POLE)))
    if found := [gap for gap in gaps if gap]:
        region = ", nor ".join(gap[0] for gap in found)
        exposure = " and ".join(gap[1] for gap in found)
        advice.append(
            f"There is no point {region}, which chance cannot explain. If that part "
            "was not observed, this test of the whole sphere is the wrong one: give "
            f"the survey's own limits, {exposure}."
        )
    elif advice:
        advice.append("If only part of the sphere was observed, give its `exposure`.")
    return " ".join(advice) or None


def _in_a_hemisphere(x: Floats) -> bool:
    """Whether they are in one, and are too many for that to be chance."""
    n, p = x.shape
    # The squared mean of a uniform hemisphere is over 1/2p: a quick way out.
    if np.sum(np.einsum("ik->k", x) ** 2) < n**2 / (10 * p):
        return False
    one_sign = (x.min(axis=0) >= 0) | (x.max(axis=0) <= 0)
    if one_sign.any() and 2 * p * 0.5**n < RARE:
        return True
    # Wendel's theorem: n uniform points lie in some hemisphere with this chance.
    if p > 4 or n <= p or special.bdtr(p - 1, n - 1, 0.5) > RARE:
        return False
    from scipy.optimize import nnls

    # They do unless the centre is a weighted mean of them.
    return bool(nnls(np.vstack([x.T, np.ones(n)]), np.eye(p + 1)[p])[1] > 1e-9)


def _widest_gap(heights: Floats) -> tuple[float, float, float] | None:
    """The share of the sphere in the widest empty band, and its two latitudes.

    A uniform point's height is uniform on [-1, 1] (Archimedes), so each of the n + 1
    gaps exceeds a share s with chance (1 - s)^n.
    """
    n, edges = heights.size, np.concatenate([[-1], np.sort(heights).clip(-1, 1), [1]])
    shares = np.diff(edges) / 2
    at = shares.argmax()
    if shares[at] < MIN_SHARE or (n + 1) * (1 - shares[at]) ** n > RARE:
        return None
    low, high = np.degrees(np.arcsin(edges[at : at + 2]))
    steps = np.diff(np.degrees(np.arcsin(np.unique(edges))))
    if steps.size > 10 and high - low < 1.5 * np.median(steps):  # a rounding grid
        return None
    return shares[at], low, high


def _latitude_gap(heights: Floats, galactic: bool) -> tuple[str, str] | None:
    if not (gap := _widest_gap(heights)):
        return None
    share, low, high = gap
    call = None  # that describes what was seen
    if low == -90:
        region = f"in the cap below latitude {high:.1f}°"
        call = f"band({min(math.floor(high), 89)}, 90)"
    elif high == 90:
        region = f"in the cap above latitude {low:.1f}°"
        call = f"band(-90, {max(math.ceil(low), -89)})"
    else:
        region = f"in the band between latitudes {low:.1f}° and {high:.1f}°"
        if galactic and low < 0 < high:
            call = f"galactic({math.floor(min(-low, high))})"
    exposure = f"as in `exposure=sl.exposure.{call}`" if call else "with `exposure`"
    return f"{region} ({share:.0%} of the sphere)", exposure


def _galactic_gap(heights: Floats) -> tuple[str, str] | None:
    gap = _widest_gap(heights)
    if not gap or not -90 < gap[1] < 0 < gap[2] < 90:
        return None
    share, cut = gap[0], min(-gap[1], gap[2])
    region = (
        f"within {cut:.1f}° of the galactic plane, if these are right ascensions and "
        f"declinations ({share:.0%} of the sphere)"
    )
    return region, f"as in `exposure=sl.exposure.galactic({math.floor(cut)})`"
