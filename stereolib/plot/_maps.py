"""Maps of points on S²: where they are, and where there are too many."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._inference.hypothesis import AnyExposure, NullHypothesis
from .._inference.influence import Pair
from .._inference.uniformity import KernelTest
from .._kernels import Kernel, Sobolev, Softmax, even_part
from .._points.coordinates import to_lonlat
from .._points.points import Points
from .._sums.harmonics import harmonic_count
from .._sums.plan import plan
from .._sums.row_sums import row_sums
from .._support.arguments import RESAMPLES, in_unit, real
from .._support.streams import entropy
from .._support.types import Floats, Seed
from . import _canvas as canvas
from ._canvas import INK, MARK, Hammer, Labels, Projection, SchmidtNet, axes, pixels

MAX_DOTS = 200_000  # more would blot a map out
#: From white at 0 to mid-grey at 1. NaN is left clear.
_GREY = {"cmap": "Greys", "clim": (0, 2.4), "interpolation": "bilinear"}
_RANK = {"color": MARK, "bbox": {"fc": "white", "ec": "none", "alpha": 0.8, "pad": 1}}


def _require_s2(q: int) -> None:
    if q != 2:
        raise ValueError(f"A map is for points of S², not S^{q}. Use plot.harmonics.")


def _exposure_image(projection: Projection, null: NullHypothesis) -> Floats:
    if null.second is None:
        at = pixels(projection, 400)
        return null.values(at.reshape(-1, 3)).reshape(at.shape[:2])
    return _pixel_counts(projection, null.second.x)


def _pixel_counts(projection: Projection, x: Floats) -> Floats:
    """The points in each pixel. Pixels have equal areas, and some 25 points or more."""
    rows = int(np.clip(math.sqrt(len(x) / 25 / projection.width), 4, 200))
    columns = projection.width * rows
    counts = np.zeros(rows * columns)
    for start in range(0, len(x), 2**16):
        uv = projection.project(x[start : start + 2**16])
        pixel = ((uv + [projection.width, 1]) * rows / 2).astype(int)
        column, row = pixel.clip(0, [columns - 1, rows - 1]).T
        counts += np.bincount(row * columns + column, minlength=counts.size)
    return counts.reshape(rows, -1)


def _show_colours(ax: Any, values: Floats, label: str, **style: Any) -> Any:
    """An image and its colour bar, with an arrow at each end that `values` pass."""
    from matplotlib.transforms import offset_copy

    for old in ax.images:  # one layer of colour would hide another, so replace it
        if old.colorbar and old.colorbar.ax in ax.child_axes:
            old.colorbar.ax.remove()
            old.remove()
    image, (low, high) = canvas.show_image(ax, values, **style), style["clim"]
    ends = [["neither", "max"], ["min", "both"]]
    extend = ends[bool(np.any(values < low))][bool(np.any(values > high))]
    drop = 3 * ax.xaxis.label.get_size()  # room for the degrees and the axis name
    below = offset_copy(ax.transAxes, ax.figure, y=-drop, units="points")
    bar = ax.inset_axes((0.25, -0.04, 0.5, 0.04), transform=below)
    ax.figure.colorbar(image, bar, orientation="horizontal", label=label, extend=extend)
    return image


def _show_density(ax: Any, projection: Projection, x: Floats) -> None:
    counts = _pixel_counts(projection, x)
    inside = np.pi / 4 * counts.size  # the number of pixels inside the rim
    density = np.where(counts > 0, counts * inside / len(x), np.nan)
    top = max(2, np.nanquantile(density, 0.995))
    # Over the grid, whose lines would hide a small clump.
    style = {"cmap": "YlGnBu", "clim": (0, top), "zorder": 0.7}
    _show_colours(ax, density, "density of points; uniform is 1", **style)


def _dot_style(n: int, scatter: dict[str, Any]) -> dict[str, Any]:
    """The caller's keywords for `scatter`, with the defaults that suit them."""
    from matplotlib import cbook, collections, markers

    given = cbook.normalize_kwargs(scatter, collections.PathCollection)  # lw, fc, ec
    style = {"s": np.clip(4000 / n, 0.15, 12), "rasterized": True}
    if given.get("c") is None:  # matplotlib refuses c together with color
        style["color"] = INK
    # An outline would enlarge a small dot, but is all there is of a cross or a ring.
    filled = markers.MarkerStyle(given.get("marker") or "o").is_filled()
    if filled and "edgecolor" not in given and str(given.get("facecolor")) != "none":
        style["linewidth"] = 0
    return style | given


def _draw_map(
    x: ArrayLike,
    pairs: Sequence[Pair],
    null: NullHypothesis,
    title: str | None,
    labels: Labels,
    ax: Any,
    scatter: dict[str, Any],
) -> Any:
    points = Points.of(x)
    _require_s2(points.q)
    x, ax = points.x, axes(ax)
    if null.second is not None:
        null = replace(null, second=null.second.aligned_with(points))
    projection = SchmidtNet() if null.axial else Hammer()
    plain = ax.name == "rectilinear"  # or else matplotlib projects for itself
    if plain or null.axial or not null.uniform:
        canvas.draw_grid(ax, projection, labels)
    if not null.uniform:
        exposure = _exposure_image(projection, null)
        brightest = np.quantile(exposure[exposure > 0], 0.95) if exposure.any() else 1
        # Under an excess, whose zorder is 0.5, whichever of the two is drawn first.
        canvas.show_image(ax, 1 - exposure / brightest, zorder=0.4, **_GREY)

    def project(x: Floats) -> Floats:
        return projection.project(x) if plain else np.column_stack(to_lonlat(x))

    if len(x) > MAX_DOTS and plain and not scatter:
        _show_density(ax, projection, x)
    else:
        ax.scatter(*project(x).T, **_dot_style(len(x), scatter))
    for rank, pair in enumerate(pairs, 1):
        ends = project(x[[pair.i, pair.j]])
        ax.scatter(*ends.T, s=90, fc="none", ec=MARK, lw=1.4, zorder=4)
        one_spot = np.linalg.norm(ends[0] - ends[1]) < 0.1
        for end in ends[:1] if one_spot else ends:
            ax.annotate(str(rank), end, (7, 6), "data", "offset points", **_RANK)
    if title:
        ax.set_title(title, parse_math=False)
    return ax


def sky_map(
    x: ArrayLike,
    pairs: Sequence[Pair] = (),
    *,
    exposure: AnyExposure = None,
    title: str | None = None,
    labels: Labels = True,
    ax: Any = None,
    **scatter: Any,
) -> Any:
    """Plot points of S² on Hammer's equal-area map.

    Longitude runs from -180° at the left to 180°, and the grid is 60° by 30°. Each
    longitude is written under the map, below where its meridian crosses the equator.

    Parameters
    ----------
    x : array_like of shape (n, 3)
        Unit vectors.
    pairs : sequence of Pair, optional
        From `influential_pairs`. Their points are ringed, and numbered by rank.
    exposure : Exposure, callable or array_like, optional
        As in `uniformity_test`. The lower it is, the greyer the background.
    title : str, optional
        Drawn as plain text, never as TeX.
    labels : bool or (str, str), default True
        Whether the grid is labelled in degrees. Two names, such as ("right ascension",
        "declination"), are shown too. The first then counts from 0° to 360°, unless it
        is "longitude" or "east longitude". A small map has fewer labels, or none.
    ax : matplotlib.axes.Axes, optional
        Where to draw: by default, on a new figure. A map that is there gains a layer.
    **scatter
        Any keywords of matplotlib's `scatter`, such as `color`, `marker` or `s`. Over
        200,000 points are shown by their density, unless one of these is given.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> import stereolib as sl
    >>> x = sl.sample.uniform(200, 2, rng=1)
    >>> ax = sl.plot.sky_map(x, sl.influential_pairs(x, top=3))
    """
    null = NullHypothesis.of(False, exposure)
    return _draw_map(x, pairs, null, title, labels, ax, scatter)


def equal_area_net(
    x: ArrayLike,
    pairs: Sequence[Pair] = (),
    *,
    exposure: AnyExposure = None,
    title: str | None = None,
    labels: Labels = True,
    ax: Any = None,
    **scatter: Any,
) -> Any:
    """Plot axes on the lower-hemisphere equal-area (Schmidt) net.

    North is up, east is to the right, and the rings are at plunges of 30° and 60°.

    Parameters
    ----------
    x : array_like of shape (n, 3)
        Unit vectors (north, east, down), as `from_lonlat(trend, plunge)` gives them.
    pairs : sequence of Pair, optional
        From `influential_pairs`. Their points are ringed, and numbered by rank.
    exposure : Exposure, callable or array_like, optional
        As in `uniformity_test`. The lower it is, the greyer the background.
    title : str, optional
        Drawn as plain text, never as TeX.
    labels : bool or (str, str), default True
        Whether the grid is labelled in degrees. Two names, such as ("trend",
        "plunge"), are shown too. A small net has no labels in degrees.
    ax : matplotlib.axes.Axes, optional
        Where to draw: by default, on a new figure. A map that is there gains a layer.
    **scatter
        Any keywords of matplotlib's `scatter`, such as `color`, `marker` or `s`. Over
        200,000 points are shown by their density, unless one of these is given.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> import stereolib as sl
    >>> trend, plunge = [10, 250, 95], [20, 45, 80]
    >>> ax = sl.plot.equal_area_net(sl.from_lonlat(trend, plunge))
    """
    null = NullHypothesis.of(True, exposure)
    return _draw_map(x, pairs, null, title, labels, ax, scatter)


def _smoothing_kernels(kappa: float, n: int) -> tuple[tuple[Kernel, ...], Floats]:
    """A von Mises-Fisher kernel and its square, and the constants their sums lack."""
    kernels = (Softmax(kappa), Softmax(2 * kappa))
    # Their weights fall as exp(-k²/4κ) or faster, so by this degree to 1e-12.
    k = np.arange(1, 20 + math.sqrt(112 * kappa), dtype=int)
    if n > 3 * (harmonic_count(k.size, 2) or math.inf):  # then that is quicker
        series = tuple(Sobolev(kernel.weights(k, 2)) for kernel in kernels)
        return series, np.array([kernel.pair_mean(2) for kernel in kernels])
    return kernels, np.zeros(2)


def _excess(points: Points, y: Floats | None, at: Floats, scale: float) -> Floats:
    """The smoothed count's excess over its null mean, as a roughly normal score."""
    kappa = math.radians(scale) ** -2
    kernels, constants = _smoothing_kernels(kappa, points.n)
    compute = plan(tuple(map(even_part, kernels)) if points.axial else kernels, 2)
    n, sums = points.n, row_sums(compute, points.x, at) + points.n * constants
    if y is None:
        mean, square = compute.means + constants
        expected, size = mean, float(n)
    else:
        m, sums_y = len(y), row_sums(compute, y, at) + len(y) * constants
        expected, size = sums_y[:, 0] / m, n * m / (n + m)
        mean, square = (sums + sums_y).T / (n + m)
    # At a distance from every point, the narrower kernel has decayed first.
    covered = y is None or ((n + len(y)) * mean > 1) & (square > 0.15 * mean)
    if points.axial:  # ψ(θ) ψ(π - θ) = exp(-2κ) at every angle
        square = (square + math.exp(-2 * kappa)) / 2
    with np.errstate(all="ignore"):
        # Few points under the kernel make a skewed count. So take it as a Poisson count
        # with that mean and variance, and give the signed root of its deviance.
        null_count = size * mean**2 / (square - mean**2)
        ratio = np.maximum(1 + (sums[:, 0] / n - expected) / mean, 0)
        deviance = 2 * null_count * special.kl_div(ratio, 1)
    return np.where(covered, np.sign(ratio - 1) * np.sqrt(np.abs(deviance)), np.nan)


def excess_map(
    x: ArrayLike,
    scale: float = 15,
    *,
    axial: bool = False,
    exposure: AnyExposure = None,
    limit: float | None = None,
    labels: Labels = True,
    ax: Any = None,
    rng: Seed = None,
) -> Any:
    """Map where there are more points than the null hypothesis expects, or fewer.

    The map compares a kernel density estimate with its null mean: red is an excess,
    blue a deficit, and grey where nothing could have been recorded. It shows where to
    look, and is not a test. Each colour is a roughly normal score for that one
    direction, so 3 or 4 turns up somewhere by chance.

    Parameters
    ----------
    x : array_like of shape (n, 3)
        Unit vectors.
    scale : float or astropy angle, default 15
        The bandwidth, from 1 to 90 degrees: the standard deviation of a von
        Mises-Fisher kernel. For a large sample, a scale below 5° takes minutes.
    axial : bool, default False
        Whether x and -x are one observation.
    exposure : Exposure, callable or array_like, optional
        As in `uniformity_test`. To compare two samples, give the second here.
    limit : float, optional
        The colour scale runs from -limit to limit, so maps with one limit can be
        compared. The colour bar ends in an arrow on each side where scores pass the
        limit. By default, the largest absolute score, and at least 4.
    labels : bool or (str, str), default True
        As in `sky_map`.
    ax : matplotlib.axes.Axes, optional
        Where to draw: by default, on a new figure. A map that is there gains a layer.
    rng : int or numpy.random.Generator, optional
        Seeds the random catalogue drawn from an exposure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> import stereolib as sl
    >>> x = sl.sample.von_mises_fisher(300, 2, kappa=0.5, rng=1)
    >>> ax = sl.plot.excess_map(x, scale=20)
    """
    scale = in_unit("scale", scale, "deg")
    scale = real("scale", scale, 1, 90, hint="It is in degrees.")
    if limit is not None:
        limit = real("limit", limit, 0, strict=True, hint="The colours span ±limit.")
    test = KernelTest(Softmax(), null=NullHypothesis.of(axial, exposure))
    points = test.validated(Points.of(x), "auto")
    _require_s2(points.q)
    y = test.comparison_points(points, RESAMPLES, entropy(rng))
    projection, ax = SchmidtNet() if axial else Hammer(), axes(ax)
    canvas.draw_grid(ax, projection, labels)
    at = pixels(projection, int(np.clip(600 / scale, 60, 300)))
    values = _excess(points, y, at.reshape(-1, 3), scale).reshape(at.shape[:2])
    limit = limit or np.nanmax(np.abs(values), initial=4)
    style = {"cmap": "RdBu_r", "clim": (-limit, limit), "interpolation": "bilinear"}
    label = f"excess at {scale:g}°, as a normal score"
    image = _show_colours(ax, values, label, zorder=0.5, **style)
    image.set_cmap(image.cmap.with_extremes(bad="0.69"))
    if test.null.exposure is not None:
        exposed = _exposure_image(projection, test.null) > 0
        canvas.show_image(ax, np.where(exposed, np.nan, 1), zorder=0.55, **_GREY)
    return ax
