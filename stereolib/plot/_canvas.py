"""Axes to draw on, and the two equal-area projections of S²."""

from typing import Any

import numpy as np

from .._points.coordinates import from_lonlat, to_lonlat
from .._support.messages import optional_import
from .._support.types import Floats

INK, MARK, OTHER = "#222222", "#882255", "#332288"
_GRID = {"color": "0.85", "lw": 0.6, "zorder": 0.6}
_RIM: dict[str, Any] = {
    "color": "0.3",
    "lw": 0.6,
    "zorder": 0.6,
    "fill": False,
    "label": "_rim",
}
_LEADER = {"arrowstyle": "-", "color": "0.55", "lw": 0.6, "ls": ":", "shrinkB": 0}
_TEXT = {"ha": "center", "va": "center", "size": "small", "color": OTHER, "zorder": 0.6}


def axes(ax: Any) -> Any:
    if ax is not None:
        return ax
    plt = optional_import("matplotlib.pyplot", "A plot")
    return plt.subplots(layout="constrained")[1]


def _write(ax: Any, text: str, at: Any, position: Any, **style: Any) -> None:
    """Label the place `at`. By default, `position` is an offset from it, in ems."""
    style = _TEXT | {"textcoords": "offset fontsize", "label": "_degrees"} | style
    ax.annotate(text.replace("-", "−"), at, position, **style)


class Hammer:
    """Hammer's projection of the whole sphere, onto the ellipse (u/2)² + v² ≤ 1."""

    width, margin = 2, 0.05

    def project(self, x: Floats) -> Floats:
        return self._project_lonlat(*to_lonlat(x))

    def _project_lonlat(self, lon: Any, lat: Any) -> Floats:
        shrink = np.sqrt(1 + np.cos(lat) * np.cos(lon / 2))
        u, v = 2 * np.cos(lat) * np.sin(lon / 2) / shrink, np.sin(lat) / shrink
        return np.column_stack([u, v])

    def unproject(self, u: Floats, v: Floats) -> Floats:
        square = (u / 2) ** 2 + v**2
        stretch = np.sqrt(2 - square)
        lon = 2 * np.arctan2(u / 2 * stretch, 1 - square)
        return from_lonlat(lon, np.arcsin((v * stretch).clip(-1, 1)), degrees=False)

    def grid(self) -> list[Floats]:
        turn, angles = np.linspace(-np.pi, np.pi, 181), np.radians(range(-60, 61, 30))
        meridians = [self._project_lonlat(2 * angle, turn / 2) for angle in angles]
        return meridians + [self._project_lonlat(turn, angle) for angle in angles]

    def label(self, ax: Any, room: float, around: str = "", polar: str = "") -> None:
        """Longitudes under the map and latitudes to its left, as many as have `room`.

        The meridians meet at the poles, so none can be labelled at its end. A dotted
        line leads from each label up to where its meridian crosses the equator.
        Latitude -60° has no label, which would be taken for a longitude.
        """
        signed = around.lower() in ("", "longitude", "east longitude")
        below = {"textcoords": ("data", "axes fraction"), "arrowprops": _LEADER}
        for lon in range(-120, 121, 60 if room > 20 else 120) if room > 10 else ():
            [at] = self._project_lonlat(np.radians(lon), 0)
            text = f"{lon if signed else lon % 360}°"
            _write(ax, text, at, (at[0], 0), va="top", **below)
        for lat in (-30, 0, 30, 60) if room > 20 else (0, 60) if room > 10 else ():
            [at] = self._project_lonlat(-np.pi, np.radians(lat))
            _write(ax, f"{lat}°", at, (-0.5, lat / 100), ha="right")
        ax.xaxis.labelpad = ax.yaxis.labelpad = 1.4 * ax.xaxis.label.get_size()
        if around or polar:
            ax.set_xlabel(around, parse_math=False)
            ax.set_ylabel(polar, parse_math=False)


class SchmidtNet:
    """Lambert's projection of axes (north, east, down) onto the disc u² + v² ≤ 1.

    Each axis is shown by its end in the lower hemisphere.
    """

    width, margin = 1, 0.28

    def project(self, x: Floats) -> Floats:
        north, east, down = x.T
        # On the rim both ends are lowest: take the eastern one, or else the northern.
        sign = np.sign(np.where(down != 0, down, np.where(east != 0, east, north)))
        return (sign * np.array([east, north]) / np.sqrt(1 + np.abs(down))).T

    def unproject(self, u: Floats, v: Floats) -> Floats:
        square = u**2 + v**2
        stretch = np.sqrt(2 - square)
        return np.stack([v * stretch, u * stretch, 1 - square], axis=-1)

    def grid(self) -> list[Floats]:
        turn = np.linspace(0, 360, 181)
        rings = [self.project(from_lonlat(turn, plunge)) for plunge in (30, 60)]
        return [*rings, np.array([[-1, 0], [1, 0]]), np.array([[0, -1], [0, 1]])]

    def label(self, ax: Any, room: float, around: str = "", polar: str = "") -> None:
        """Trends outside the rim. The rings' plunges go below, clear of the data."""
        for trend in range(0, 360, 45) if room > 12 else ():
            at = np.array([np.sin(np.radians(trend)), np.cos(np.radians(trend))])
            _write(ax, f"{trend}°" if trend or around else "N", at, at * (2.1, 1.25))
        key = f"{around} round the rim, {polar}" if around else "plunge"
        if around or (room > 12 and not ax.get_xlabel()):
            ax.set_xlabel(f"{key} rings at 30°, 60°", parse_math=False)


Projection = Hammer | SchmidtNet
#: Whether a grid is labelled; or the names of its two coordinates, to show as well.
Labels = bool | tuple[str, str]


def _rim(ax: Any) -> Any:
    """The outline of the map on `ax`, or None if there is no map yet."""
    return next((each for each in ax.patches if each.get_label() == "_rim"), None)


def draw_grid(ax: Any, projection: Projection, labels: Labels) -> None:
    """Draw the grid and its labels, unless an earlier map on `ax` has done so."""
    from matplotlib.patches import Ellipse

    if np.shape(labels) not in ((), (2,)) or isinstance(labels, str):
        raise ValueError(f"labels must be True, False or two names, not {labels!r}.")
    if ax.name != "rectilinear":
        raise ValueError("Exposures, excesses and nets need axes with no projection=.")
    if not _rim(ax):
        for line in projection.grid():
            ax.plot(*line.T, **_GRID)
        ax.add_patch(Ellipse((0, 0), 2 * projection.width, 2, **_RIM))
        u, v = projection.width + projection.margin, 1 + projection.margin
        ax.set(xlim=(-u, u), ylim=(-v, v), aspect="equal")
        ax.set(frame_on=False, xticks=[], yticks=[])
    elif _rim(ax).width != 2 * projection.width:
        raise ValueError("A Schmidt net and a Hammer map cannot share ax. Use two.")
    names = labels if isinstance(labels, tuple | list) else ()
    old = [text for text in ax.texts if text.get_label() == "_degrees"]
    if names or (labels and not old):
        for text in old:  # new names may count the longitude in another way
            text.remove()
        # The map's width, in multiples of the font size.
        room = ax.get_position().width * ax.figure.bbox.width * 72 / ax.figure.dpi
        projection.label(ax, room / ax.xaxis.label.get_size(), *names)


def pixels(projection: Projection, rows: int) -> Floats:
    """The direction at each pixel of a map. Past its rim, the direction at the rim."""
    v = (np.arange(rows) + 0.5) * 2 / rows - 1
    u = (np.arange(projection.width * rows) + 0.5) * 2 / rows - projection.width
    u, v = np.meshgrid(u, v)
    outside = np.maximum(1, np.hypot(u / projection.width, v))
    return projection.unproject(u / outside, v / outside)


def show_image(ax: Any, values: Floats, **style: Any) -> Any:
    """Show a value for each of the `pixels`, cut off at the rim of `draw_grid`."""
    rim = _rim(ax)
    extent = (-rim.width / 2, rim.width / 2, -1, 1)
    return ax.imshow(values, origin="lower", extent=extent, clip_path=rim, **style)
