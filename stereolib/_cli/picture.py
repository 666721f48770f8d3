"""The picture that `--plot` saves."""

import argparse
import io
import os
import shutil
import warnings
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from .. import plot
from .._inference.influence import ranked_pairs
from .._notes.case import Run
from .._reading import Catalogue
from .._support.messages import optional_import
from .._support.style import COLOURS
from .._support.types import Floats

#: Under an exposure, a bounded kernel's best pairs are found only by trying them all.
MAX_RANKED = 10_000
#: The names of a map's coordinates, by the columns' roles or else by their frame.
_NAMES: dict[tuple[str, ...] | str | None, tuple[str, str]] = {
    (): ("longitude, from +x to +y", "latitude, towards +z"),  # Cartesian columns
    ("dec", "inc"): ("declination", "inclination"),
    ("azimuth", "colat"): ("azimuth", "90° − colatitude"),
    ("phi", "theta"): ("azimuth", "90° − colatitude"),
    "equatorial": ("right ascension", "declination"),
    "north-east-up": ("azimuth", "elevation"),
    "north-east-down": ("trend", "plunge"),
}


class Labels(NamedTuple):
    files: Sequence[str]
    coordinates: tuple[str, str]
    samples: Sequence[str] = ()  # the names of the two, in a comparison


def check(path: Path) -> None:
    """Fail before the computation, rather than after it."""
    trial = optional_import("matplotlib.figure", "--plot").Figure(figsize=(1, 1))
    kind = path.suffix[1:].lower()
    if not path.parent.is_dir():
        raise ValueError(f"--plot: there is no folder {path.parent}. Create it first.")
    trial.text(0, 0, "p")
    try:
        trial.savefig(io.BytesIO(), format=kind)
    except Exception as error:  # the format may be unknown, or need TeX or a codec
        cause = str(error).partition("\n")[0]
        raise ValueError(
            f"--plot: {path} cannot be written here ({cause}). Use a name that ends in "
            ".png, .pdf or .svg."
        ) from None


def coordinates(data: Catalogue, axial: bool) -> tuple[str, str]:
    """What a map's two angles are called, for the points that were read."""
    if axial and data.frame in ("north-east-up", "north-east-down"):
        return "trend of the pole" if data.axial else "trend", "plunge"
    if data.frame in ("galactic", "ecliptic"):
        return f"{data.frame} longitude", f"{data.frame} latitude"
    usual = "east longitude", "latitude"
    return _NAMES.get(data._roles) or _NAMES.get(data.frame, usual)


def save(
    options: argparse.Namespace, labels: Labels, x: Floats, run: Run, seed: int
) -> None:
    """Draw the file's points `x`, of which the `run` may have kept only some."""
    from matplotlib.figure import Figure

    test, kept, result = run
    assert result.kernel
    null, mosaic = test.null, [["null", "degrees"]]
    if result.q == 2:
        mosaic.insert(0, ["map", "excess"])
    figure = Figure(figsize=(11, 3.8 * len(mosaic)), layout="constrained")
    axes = figure.subplot_mosaic(mosaic)  # type: ignore[arg-type]
    files = _printable(" and ".join(Path(file).name for file in labels.files))
    figure.suptitle(f"{files}: {result.name}\nNull: {result.null}", parse_math=False)
    y = test.comparison_points(kept, options.resamples, seed)
    plot.null_distribution(result, ax=axes["null"], rng=seed)
    shared: Any = {"axial": null.axial, "rng": seed}
    plot.harmonics(kept.x, result.kernel, exposure=y, ax=axes["degrees"], **shared)
    if result.q == 2:
        pairs = []
        quick = y is None or kept.n <= MAX_RANKED or result.kernel.infinite_at_0
        if quick and not null.two_samples:
            pairs = ranked_pairs(kept, result.kernel, 5, y, result.statistic)
        used, exposure = kept.x, result.exposure
        if null.axial and kept.frame == "north-east-up":  # the Schmidt net's z is down
            x, used, exposure = map(_mirrored, (x, used, exposure))
        draw: Any = plot.equal_area_net if null.axial else plot.sky_map
        draw = partial(draw, ax=axes["map"], labels=labels.coordinates)
        if labels.samples:
            first, second = (_printable(name[-40:]) for name in labels.samples)
            draw(exposure, c=COLOURS["rayleigh"], labels=False)
            draw(x, title=f"First, in black: {first}\nSecond, in blue: {second}", c="k")
            axes["excess"].set_title("Red: more of the first. Grey: neither")
        else:
            ringed = "Ringed: the most influential pairs" if pairs else None
            draw(x, pairs, exposure=exposure, title=ringed)
        scale, shared["labels"] = options.scale or 15, labels.coordinates
        plot.excess_map(used, scale, exposure=exposure, ax=axes["excess"], **shared)
    with warnings.catch_warnings():
        # The file's name may be in a script that the font lacks.
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(picture := io.BytesIO(), format=options.plot.suffix[1:], dpi=130)
    _write(options.plot, picture.getvalue())


def _printable(text: str) -> str:
    return "".join(filter(str.isprintable, text))


def _write(path: Path, content: bytes) -> None:
    """Beside the old picture and then in its place, so that a failure spares that."""
    target = path.resolve()  # a link stays a link
    draft = target.with_name(f".stereolib-{os.getpid()}.tmp")
    try:
        draft.write_bytes(content)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        draft.unlink(missing_ok=True)
        raise OSError(error.errno, error.strerror, str(path)) from None


def _mirrored(given: Any) -> Any:
    """Points or an exposure, upside down."""
    if callable(given):
        return lambda x: given(_mirrored(x))
    return None if given is None else given * [1, 1, -1]
