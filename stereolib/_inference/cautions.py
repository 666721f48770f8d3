"""What a p-value alone would leave unsaid. Nothing here changes a test."""

import math
from collections.abc import Iterable

import numpy as np
from scipy import special

from .._kernels import CustomKernel, Kernel
from .._points.coordinates import GALACTIC_POLE
from .._points.points import Points
from .._support.types import Booleans, Floats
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
    if pvalue >= 0.999 and _is_rarely_one(points, n_resamples):
        notes.append(_too_even(null))
    if null.uniform and not null.axial and (empty := _empty_region(points)):
        notes.append(empty)
    return notes


def _is_rarely_one(points: Points, n_resamples: int | None) -> bool:
    """With few resamples, or few ways to split two samples, a p-value of 1 is usual."""
    if points.second and special.comb(points.n + points.second.n, points.n) < 2000:
        return False
    return n_resamples is None or n_resamples >= 199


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
    if points.q == 2 and (gaps := _gaps_on_sphere(x, points.frame)):
        regions, exposures = zip(*gaps, strict=True)
        advice.append(
            f"There is no point {', nor '.join(regions)}, which chance cannot explain. "
            "If that part was not observed, this test of the whole sphere is the wrong "
            f"one: give the survey's own limits, {' and '.join(exposures)}. Any limits "
            "here are read off the data, and are not the survey's footprint."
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
    columns, centre = np.vstack([x.T, np.ones(n)]), np.eye(p + 1)[p]
    return bool(np.linalg.norm(columns @ nnls(columns, centre)[0] - centre) > 1e-9)


def _empty_bands(heights: Floats) -> tuple[Floats, Floats, Floats]:
    """Around the points: the edges of the empty bands, their shares, and their chances.

    A uniform point's height is uniform on [-1, 1] (Archimedes), so a given one of the
    n + 1 gaps exceeds a share s of the sphere with chance (1 - s)^n.
    """
    n, edges = heights.size, np.concatenate([[-1], np.sort(heights).clip(-1, 1), [1]])
    shares, latitudes = np.diff(edges) / 2, np.degrees(np.arcsin(edges))
    chances, steps = (1 - shares) ** n, np.diff(np.unique(latitudes.round(9)))
    if 3 < steps.size < n / 2 or steps.size > 10:  # a rounding grid leaves gaps too
        chances[np.diff(latitudes) < 1.5 * np.median(steps)] = 1
    return latitudes, shares, chances


def _rare(shares: Floats, chances: Floats) -> Booleans:
    return (shares >= MIN_SHARE) & (len(shares) * chances <= RARE)


def _gaps_on_sphere(x: Floats, frame: str | None) -> list[tuple[str, str]]:
    """Each empty region in words, and an exposure that leaves it out."""
    found, form = [], "as in `exposure=sl.exposure.{}`".format
    # Limits are rounded outwards, but by too little for this many points to show it.
    scale = 10 ** max(0, int(math.log10(len(x))) - 3)
    edges, shares, chances = _empty_bands(x[:, 2])
    if (rare := _rare(shares, chances))[[0, -1]].any():
        # Once one cap is empty, far less evidence will do for the other.
        south, north = chances[[0, -1]] < 0.01
        low = min(math.floor(edges[1] * scale) / scale, 89) if south else -90
        high = max(math.ceil(edges[-2] * scale) / scale, -89) if north else 90
        caps = [f"below latitude {edges[1]:.1f}° ({shares[0]:.0%}"] if south else []
        caps += [f"above latitude {edges[-2]:.1f}° ({shares[-1]:.0%}"] if north else []
        region = " or ".join(f"in the cap {cap} of the sphere)" for cap in caps)
        found.append((region, form(f"band({low:g}, {max(high, low + 1 / scale):g})")))
    if rare[at := 1 + shares[1:-1].argmax()]:
        low, high = edges[at : at + 2]
        region = f"in the band between latitudes {low:.1f}° and {high:.1f}°"
        cut = form(f"galactic({math.floor(min(-low, high) * scale) / scale:g})")
        known = frame == "galactic" and low < 0 < high
        found.append((region, cut if known else "with `exposure`"))
    edges, shares, chances = _empty_bands(np.einsum("ik,k->i", x, GALACTIC_POLE))
    at = np.searchsorted(edges, 0) - 1  # the gap that the galactic plane is in
    if frame in (None, "equatorial") and 0 < at < len(x) and _rare(shares, chances)[at]:
        size = min(-edges[at], edges[at + 1])
        region = (
            f"within {size:.1f}° of the galactic plane, if these are right ascensions "
            f"and declinations ({shares[at]:.0%} of the sphere)"
        )
        found.append((region, form(f"galactic({math.floor(size * scale) / scale:g})")))
    return found
