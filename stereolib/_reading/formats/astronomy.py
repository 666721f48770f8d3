"""What astropy reads: FITS, VOTable, its text formats, Table and SkyCoord."""

import io
import re
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import IO, Any

import numpy as np

from ..._support.messages import optional_import
from ..._support.types import Booleans
from .. import limits
from ..table import Entry, Table
from .arrays import array_table, filled, floats
from .binary import damaged

#: The columns into which CDS tables split a position: sign, whole, minutes, seconds.
_PARTS = {
    "RA [h]": ("", "RAh", "RAm", "RAs"),
    "DE [deg]": ("DE-", "DEd", "DEm", "DEs"),
}
_EQUATORIAL = ("icrs", "fk4", "fk5")


def sky_columns(sky: Any, prefix: str = "") -> dict[str, Any]:
    """A SkyCoord's two angles, with names that say its frame."""
    pair = ("glon", "glat") if sky.name == "galactic" else ("lon", "lat")
    if "ecliptic" in sky.name:
        pair = ("ecliptic lon", "ecliptic lat")
    elif "ra" in sky.representation_component_names or sky.name in _EQUATORIAL:
        pair = ("ra", "dec")
    angles = zip(pair, (sky.spherical.lon, sky.spherical.lat), strict=True)
    return {f"{prefix}{name} [deg]": filled(x.deg).ravel() for name, x in angles}


def _with_unit(name: str, column: Any, degrees_in: dict[str, float]) -> str:
    """The name, with the unit and the frame that its column declares.

    The size of an unusual unit of angle, such as mas, is put in `degrees_in`.
    """
    unit: Any = getattr(column, "unit", None)
    about = f"{column.info.description} {(column.info.meta or {}).get('ucd')}".lower()
    # From a VOTable or an MRT file, astropy 6 gives this unit as unrecognised text.
    hours = "hourangle" in (unit, str(unit))
    written = "" if unit is None else "h" if hours else str(unit)
    usual = written in ("", "h", "deg", "rad", "arcmin", "arcsec")
    if frame := re.search(r"\b(galactic|ecliptic)[ .]l(on|at)", about):
        written = f"{frame[1]} {written}".strip()
    if not usual and unit.is_equivalent("deg"):
        degrees_in[f"{written}]"] = unit.to("deg")
    return f"{name} [{written}]" if written else name


def _joined(columns: dict[str, np.ndarray], parts: tuple[str, ...]) -> np.ndarray:
    sign, whole, minutes, seconds = (columns.get(part, np.zeros(1)) for part in parts)
    size = np.abs(floats(whole)) + floats(minutes) / 60
    size = size + np.nan_to_num(floats(seconds)) / 3600  # blank in a rough position
    # -0 30 00 is south too.
    negative = np.signbit(floats(whole)) | (np.char.strip(sign.astype(str)) == "-")
    return np.where(negative, -size, size)


def astropy_table(table: Any) -> Table:
    found: dict[str, tuple[str, np.ndarray]] = {}
    degrees_in: dict[str, float] = {}
    for name, column in table.columns.items():
        if hasattr(column, "spherical"):
            found |= {pair[0]: pair for pair in sky_columns(column, f"{name}.").items()}
        else:
            found[name] = _with_unit(name, column, degrees_in), filled(column)
    for name, parts in _PARTS.items():
        if parts[1] in found and parts[2] in found:
            arrays = {part: found[part][1] for part in parts if part in found}
            found[parts[1]] = (name, _joined(arrays, parts))
            for part in arrays.keys() - {parts[1]}:
                del found[part]
    header, columns = zip(*found.values(), strict=True) if found else ((), ())
    return replace(array_table(header, columns), degrees_in=degrees_in)


def loaded(name: str, read: Any, /, *arguments: Any, **options: Any) -> Table:
    """The table that one of astropy's functions reads from a file of this `name`."""
    return astropy_table(damaged(name)(read)(*arguments, **options))


def fits_hdus(file: IO[bytes]) -> list[Any]:
    """The parts of a FITS file. Their data are read only when they are used."""
    fits = optional_import("astropy.io.fits", "Reading FITS")
    # astropy would count up to any number of axes or columns; FITS allows 999.
    while cards := file.read(2880 * 1000):
        for keyword in (b"NAXIS   ", b"TFIELDS "):
            if re.search(keyword + rb"= *\+?0*[1-9]\d{3}", cards):
                raise ValueError("This FITS file has a damaged header. Fetch it again.")
    file.seek(0)
    if not isinstance(file, io.BufferedReader):  # astropy takes only the usual kinds
        file = io.BytesIO(file.read())
    with damaged("FITS file"):
        return list(fits.open(file, memmap=False))


def null_masks(hdu: Any) -> dict[str | None, Booleans]:
    """The null cells of each column that can have any, by its name.

    TNULL is compared with what is stored, before TSCAL and TZERO; astropy compares it
    with the result. In an ASCII table it is text, and a blank field is null too.
    """
    with damaged("FITS file"):  # astropy parses a column when it is first used
        columns = () if hdu.is_image else [(c, hdu.data[c.name]) for c in hdu.columns]
    masks = {}
    for column, values in columns:
        stored = np.asarray(hdu.data)[column.name]
        if column.ascii:
            nulls = [b"", str(column.null or "").strip().encode()]
            masks[column.name] = np.isin(np.char.strip(stored), nulls)
        elif column.null is not None and stored.dtype.kind in "iu":
            if values.dtype.kind == "u" and column.null not in stored:
                stored = values  # as astropy writes unsigned integers
            masks[column.name] = (stored == column.null).reshape(values.shape)
    return masks


def _fits_table(hdu: Any) -> Table:
    tables = optional_import("astropy.table", "Reading FITS")
    limits.check_rows(hdu.header.get("NAXIS2", 0))
    masks = null_masks(hdu)  # which converts the data, while astropy knows the nulls
    with damaged("FITS file"):
        for name in masks:
            hdu.columns[name].null = None
        table = tables.Table.read(hdu, unit_parse_strict="silent")
    for column in hdu.columns:
        values = table.columns.get(column.name)
        if not isinstance(values, tables.Column):
            continue  # astropy has made it part of a SkyCoord, a time or a mask
        if values.dtype.kind == "f" and column.dtype.base.kind in "iu":
            # TSCAL and TZERO are decimals: 3 × 0.1 is 0.3, and not just above it.
            terms = (Decimal(str(x or 0)) for x in (column.bscale, column.bzero))
            values[:] = values.round(-min(int(x.as_tuple()[2]) for x in terms))
        if column.name in masks:
            mask = masks[column.name] | np.ma.getmask(values)
            table[column.name] = tables.MaskedColumn(values, mask=mask)
    return astropy_table(table)


def fits_tables(file: IO[bytes]) -> list[Entry]:
    tables = [hdu for hdu in fits_hdus(file) if hasattr(type(hdu), "columns")]
    return [(hdu.name, partial(_fits_table, hdu)) for hdu in tables]


def vo_tables(file: IO[bytes]) -> list[Entry]:
    votable = optional_import("astropy.io.votable", "Reading VOTable")
    content = file.read()
    if re.search(rb"<(\w+:)?STREAM\s[^>]*href", content):
        raise ValueError("This VOTable only links to its rows. Fetch and read those.")
    with damaged("VOTable"):
        tables = list(votable.parse(io.BytesIO(content), verify="ignore").iter_tables())
    load = partial(loaded, "VOTable", use_names_over_ids=True)
    return [(x.name or x.ID or "", partial(load, x.to_table)) for x in tables]
