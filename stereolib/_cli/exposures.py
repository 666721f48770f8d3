"""What `--exposure` means."""

import argparse
import operator
from contextlib import suppress
from functools import reduce
from pathlib import Path

from .. import exposure
from .._inference.hypothesis import NullHypothesis
from .._points.coordinates import from_lonlat
from .._points.points import Points
from .._reading import Catalogue, read_catalogue
from .._reading.formats.maps import Map, read_map
from .._support.streams import stream
from ..exposure import Exposure
from . import reading
from .report import Output

FORMS = {
    "band": "band:LOW:HIGH",
    "galactic": "galactic:CUT",
    "ground": "ground:LATITUDE:ZENITH",
}
HELP = f"{', '.join(FORMS.values())}, or a FILE: a HEALPix map or a random catalogue"


def _same_frame(first: str | None, second: str | None, what: str) -> None:
    if first and second and first != second:
        raise ValueError(
            f"The points are in {first} coordinates, but {what} is in {second} ones. "
            "Convert one of them, or name other columns."
        )


def _named(kind: str, rest: str, frame: str | None) -> Exposure:
    try:
        numbers = [float(number) for number in rest.split(":")]
    except ValueError:
        numbers = []
    match kind, numbers:
        case "band", [low, high]:
            return exposure.band(low, high)
        case "band", [low, high, lon, lat]:
            return exposure.band(low, high, pole=from_lonlat(lon, lat))
        case "galactic", [cut] if frame == "galactic":
            return exposure.galactic(cut, pole=(0, 0, 1))
        case "galactic", [cut]:
            _same_frame(frame, "equatorial", "this exposure")
            return exposure.galactic(cut)
        case "ground", [latitude, zenith]:
            _same_frame(frame, "equatorial", "this exposure")
            return exposure.ground(latitude, zenith)
    raise ValueError(f"Write --exposure {FORMS[kind]}, with numbers in degrees.")


def _random_catalogue(path: str, options: argparse.Namespace, seed: int) -> Catalogue:
    """Read as the data were, or else as its own header says. No row is filtered out."""
    alike = argparse.Namespace(**vars(options) | {"where": None})
    with suppress(ValueError):
        return reading.read(path, alike, stream(seed, "jitter", "random points"))
    try:
        return read_catalogue(path)
    except ValueError as error:
        raise ValueError(
            f"--exposure {path} is not a map in FITS or .npy, so it was read as a "
            f"random catalogue. {error}"
        ) from None


def second_sample(first: Catalogue, second: Catalogue, path: str) -> Points:
    """The points of the file `path`, if they are in the frame of the first one."""
    _same_frame(first.frame, second.frame, path)
    return reading.as_points(second, f" of {path}")


def _from_map(found: Map, path: str, frame: str | None, output: Output) -> Exposure:
    _same_frame(frame, found.frame, f"the map {path}")
    if found.frame and not frame:
        output.caution(
            f"The map is in {found.frame} coordinates, and the points are taken to be "
            "so too."
        )
    if found.nested is None:
        output.caution(
            f"{path} does not say how its pixels are ordered, and ring order is "
            f"assumed. For the other, write nested:{path}."
        )
    return exposure.healpix(found.values, nest=bool(found.nested))


def _one(
    text: str, options: argparse.Namespace, data: Catalogue, seed: int, output: Output
) -> Exposure | Points:
    kind, _, rest = text.partition(":")
    if kind in FORMS and not Path(text).is_file():
        return _named(kind, rest, data.frame)
    path = text.removeprefix("nested:")
    if not Path(path).is_file():
        raise ValueError(f"--exposure: there is no file {path}. Give {HELP}.")
    if found := read_map(path, nested=path != text):
        return _from_map(found, path, data.frame, output)
    randoms = _random_catalogue(path, options, seed)
    output.read(randoms, f" from {path}")
    return second_sample(data, randoms, path)


def requested(
    options: argparse.Namespace, data: Catalogue, seed: int, output: Output
) -> NullHypothesis:
    axial = options.axial or data.axial
    given = [_one(text, options, data, seed, output) for text in options.exposure or ()]
    factors = [each for each in given if isinstance(each, Exposure)]
    if options.randoms and not factors:
        raise ValueError(
            "--randoms sets how many points are drawn from an --exposure that is a "
            "formula or a map. Give one, or leave --randoms out."
        )
    if not given:
        return NullHypothesis(axial)
    if len(given) == 1 and isinstance(given[0], Points):
        return NullHypothesis(axial, second=given[0])
    if len(factors) < len(given):
        raise ValueError(
            "A random catalogue cannot be combined with another --exposure. Cut it as "
            "the data were cut, and give it alone."
        )
    return NullHypothesis(axial, reduce(operator.mul, factors), randoms=options.randoms)
