"""Maps of points on S²: where they are, and where there are too many."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._inference.hypothesis import AnyExposure, NullHypothesis
from .._inference.influence import Pair
from .._inference.uniformity import KernelTest
from .._kernels import Kernel, Sobolev, Softmax, even_part
from .._points.checks import as_sample
from .._points.coordinates import to_lonlat
from .._points.points import Points
from .._sums.harmonics import harmonic_count
from .._sums.plan import plan
from .._sums.row_sums import row_sums
from .._support.arguments import RESAMPLES, real
from .._support.streams import entropy
from .._support.types import Floats, Seed
from ._canvas import INK, MARK, Hammer, Net, axes, grid, paint

MAX_DOTS = 200_000  # more would blot a map out


def _on_the_sphere(x: ArrayLike) -> Floats:
    x = as_sample(x)
    if x.shape[1] != 3:
        raise ValueError(
            f"A map is for points of S², and these are on S^{x.shape[1] - 1}. Use "
            "plot.harmonics instead."
        )
    return x


def _exposure_image(view: Hammer | Net, null: NullHypothesis) -> Floats:
    if null.second is None:
        pixels = grid(view, 400)
        return null.values(pixels.reshape(-1, 3)).reshape(pixels.shape[:2])
    return _counts(view, _on_the_sphere(null.second.x))


def _counts(view: Hammer | Net, x: Floats) -> Floats:
    """The points in each pixel. Pixels have equal areas, and some 25 points or more."""
    rows = int(np.clip(math.sqrt(len(x) / 25 / view.width), 4, 200))
    counts = np.zeros(rows * view.width * rows)
    for start in range(0, len(x), 2**16):
        place = (view.place(x[start : start + 2**16]) + [view.width, 1]) * rows / 2
        column, row = place.astype(int).clip(0, [view.width * rows - 1, rows - 1]).T
        counts += np.bincount(row * view.width * rows + column, minlength=counts.size)
    return counts.reshape(rows, -1)


def _colour_bar(ax: Any, image: Any, label: str, extend: str = "neither") -> None:
    bar = ax.inset_axes((0.25, -0.06, 0.5, 0.04))
    ax.figure.colorbar(image, bar, orientation="horizontal", label=label, extend=extend)


def _density(ax: Any, view: Hammer | Net, x: Floats) -> None:
    counts = _counts(view, x)
    pixels = np.pi / 4 * counts.size  # inside the rim
    density = np.where(counts > 0, counts * pixels / len(x), np.nan)
    top = max(2, np.nanquantile(density, 0.995))
    image = paint(ax, view, density, cmap="YlGnBu", vmin=0, vmax=top)
    image.set_zorder(0.7)  # a line of the grid would hide a small clump
    _colour_bar(ax, image, "density of points; uniform is 1", "max")


def _grey(ax: Any, view: Hammer | Net, darkness: Floats) -> None:
    """From white at 0 to mid-grey at 1. NaN is left clear."""
    paint(ax, view, darkness, cmap="Greys", vmin=0, vmax=2.4, interpolation="bilinear")


def _as_lonlat(x: Floats) -> Floats:
    return np.column_stack(to_lonlat(x))


def _draw(
    view: Hammer | Net,
    x: ArrayLike,
    pairs: Sequence[Pair],
    null: NullHypothesis,
    title: str | None,
    ax: Any,
    scatter: dict[str, Any],
) -> Any:
    x, ax = _on_the_sphere(x), axes(ax)
    if ax.name == "rectilinear":
        project: Callable[[Floats], Floats] = view.place
        if not null.uniform:
            seen = _exposure_image(view, null)
            brightest = np.quantile(seen[seen > 0], 0.95) if seen.any() else 1
            _grey(ax, view, 1 - seen / brightest)
        view.frame(ax)
    elif (
        null.uniform and not null.axial
    ):  # matplotlib's own maps project for themselves
        project = _as_lonlat
    else:
        raise ValueError("An exposure or a net needs plain axes, with no projection=.")
    style = {"s": np.clip(4000 / len(x), 0.15, 12), "linewidths": 0, "rasterized": True}
    if len(x) > MAX_DOTS and ax.name == "rectilinear" and not scatter:
        _density(ax, view, x)
    else:
        ax.scatter(*project(x).T, **(style | {"c": INK} | scatter))
    box = {"boxstyle": "round,pad=0.1", "fc": "white", "ec": "none", "alpha": 0.8}
    for rank, pair in enumerate(pairs, 1):
        ends = project(x[[pair.i, pair.j]])
        ax.scatter(*ends.T, s=90, facecolors="none", edgecolors=MARK, linewidths=1.4)
        one_spot = np.linalg.norm(ends[0] - ends[1]) < 0.1
        for end in ends[:1] if one_spot else ends:
            ax.annotate(
                rank, end, (6, 5), textcoords="offset points", color=MARK, bbox=box
            )
    if title:
        ax.set_title(title, parse_math=False)
    return ax


def sky_map(
    x: ArrayLike,
    pairs: Sequence[Pair] = (),
    *,
    exposure: AnyExposure = None,
    title: str | None = None,
    ax: Any = None,
    **scatter: Any,
) -> Any:
    """Points of S² on Hammer's equal-area map, with `pairs` ringed and numbered.

    Longitude runs from -180° at the left to 180°; the grid is 60° by 30°. The less the
    exposure, the greyer the ground. `title` is drawn as plain text, and `scatter` goes
    to matplotlib. Over 200,000 points are shown by their density, unless `scatter` asks
    for dots, as `s=0.1` does.

    >>> import stereolib as sl
    >>> x = sl.sample.uniform(200, 2, rng=1)
    >>> ax = sl.plot.sky_map(x, sl.influential_pairs(x, top=3))
    """
    return _draw(
        Hammer(), x, pairs, NullHypothesis.of(False, exposure), title, ax, scatter
    )


def equal_area_net(
    x: ArrayLike,
    pairs: Sequence[Pair] = (),
    *,
    exposure: AnyExposure = None,
    title: str | None = None,
    ax: Any = None,
    **scatter: Any,
) -> Any:
    """Axes on the lower-hemisphere equal-area net. The options are those of `sky_map`.

    The coordinates are north, east and down, as `from_lonlat(trend, plunge)` gives
    them. The rings are at plunges of 30° and 60°.

    >>> import stereolib as sl
    >>> ax = sl.plot.equal_area_net(sl.from_lonlat([10, 250, 95], [20, 45, 80]))
    """
    return _draw(Net(), x, pairs, NullHypothesis.of(True, exposure), title, ax, scatter)


def _bumps(kappa: float, n: int) -> tuple[tuple[Kernel, ...], Floats]:
    """A bell and its square, and the constants that their sums will lack."""
    bumps = (Softmax(kappa), Softmax(2 * kappa))
    # Their weights fall as exp(-k²/4κ) or faster, so by this degree to 1e-12.
    k = np.arange(1, 20 + math.sqrt(112 * kappa), dtype=int)
    if n > 3 * (harmonic_count(k.size, 2) or math.inf):  # then that is quicker
        series = tuple(Sobolev(bump.weights(k, 2)) for bump in bumps)
        return series, np.array([bump.pair_mean(2) for bump in bumps])
    return bumps, np.zeros(2)


def _excess(points: Points, y: Floats | None, at: Floats, scale: float) -> Floats:
    """The smoothed count's excess over its null mean, as a roughly normal score."""
    kappa = math.radians(scale) ** -2
    bumps, constants = _bumps(kappa, points.n)
    compute = plan(tuple(map(even_part, bumps)) if points.axial else bumps, 2)
    n, own = points.n, row_sums(compute, points.x, at) + points.n * constants
    if y is None:
        mean, square = compute.means + constants
        expected, size = mean, float(n)
    else:
        m, other = len(y), row_sums(compute, y, at) + len(y) * constants
        expected, size = other[:, 0] / m, n * m / (n + m)
        mean, square = (own + other).T / (n + m)
    # At a distance from every point, the narrower bump has died away first.
    covered = y is None or ((n + len(y)) * mean > 1) & (square > 0.15 * mean)
    if points.axial:  # ψ(θ) ψ(π - θ) = exp(-2κ) at every angle
        square = (square + math.exp(-2 * kappa)) / 2
    with np.errstate(all="ignore"):
        # Few points under a bump make a skewed count. So take it as a Poisson count
        # with that mean and variance, and give the signed root of its deviance.
        usual = size * mean**2 / (square - mean**2)
        ratio = np.maximum(1 + (own[:, 0] / n - expected) / mean, 0)
        deviance = 2 * usual * special.kl_div(ratio, 1)
    return np.where(covered, np.sign(ratio - 1) * np.sqrt(np.abs(deviance)), np.nan)


def excess_map(
    x: ArrayLike,
    scale: float = 15,
    *,
    axial: bool = False,
    exposure: AnyExposure = None,
    ax: Any = None,
    rng: Seed = None,
) -> Any:
    """Where there are more points than the null expects (red), or fewer (blue).

    Each point is spread into a bell whose standard deviation is `scale` degrees. The
    colours are roughly normal scores for that one place, so on a map of many places 3
    or 4 turns up by chance. The map shows where to look, and is not a test. It is grey
    where nothing could be seen. For a large sample, a scale below 5° takes minutes.

    >>> import stereolib as sl
    >>> ax = sl.plot.excess_map(sl.sample.von_mises_fisher(300, 2, 0.5, rng=1), 20)
    """
    scale = real("scale", scale, 1, 90, hint="It is in degrees.")
    test = KernelTest(Softmax(), null=NullHypothesis.of(axial, exposure))
    points = test.validated(Points(_on_the_sphere(x)), "auto")
    y = (
        None
        if test.null.uniform
        else test.comparison_points(points, RESAMPLES, entropy(rng))
    )
    view, ax = Net() if axial else Hammer(), axes(ax)
    pixels = grid(view, int(np.clip(600 / scale, 60, 300)))
    values = _excess(points, y, pixels.reshape(-1, 3), scale).reshape(pixels.shape[:2])
    limit = np.nanmax(np.abs(values), initial=4)
    from matplotlib import colormaps

    colours = colormaps["RdBu_r"].with_extremes(bad="0.69")
    style = {"cmap": colours, "vmin": -limit, "vmax": limit}
    image = paint(ax, view, values, interpolation="bilinear", **style)
    if test.null.exposure is not None:
        _grey(ax, view, np.where(_exposure_image(view, test.null) > 0, np.nan, 1))
    view.frame(ax)
    _colour_bar(ax, image, f"excess at {scale:g}°, as a normal score")
    return ax
