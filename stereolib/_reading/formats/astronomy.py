"""What astropy reads: FITS, VOTable, ECSV, IPAC and CDS files, Table and SkyCoord."""

import io
import re
from functools import partial
from typing import IO, Any

import numpy as np

from ..._support.messages import optional_import
from .. import limits
from ..table import Entry, Table
from .arrays import array_table, filled, floats
from .binary import damaged

#: The columns into which CDS tables split a position: sign, whole, minutes, seconds.
_PARTS = {
    "RA [h]": ("", "RAh", "RAm", "RAs"),
    "DE [deg]": ("DE-", "DEd", "DEm", "DEs"),
}


def _sky_columns(sky: Any, prefix: str = "") -> dict[str, Any]:
    names = sky.representation_component_names
    pair = ("lon", "lat")
    if "ecliptic" in sky.name:
        pair = ("ecliptic lon", "ecliptic lat")
    elif sky.name == "galactic":
        pair = ("glon", "glat")
    elif "ra" in names or sky.name in ("icrs", "fk4", "fk5"):
        pair = ("ra", "dec")
    angles = sky.spherical.lon, sky.spherical.lat
    return {
        f"{prefix}{name} [deg]": filled(angle.deg).ravel()
        for name, angle in zip(pair, angles, strict=True)
    }


def sky_table(sky: Any) -> Table:
    columns = _sky_columns(sky)
    return array_table(list(columns), list(columns.values()))


def _with_unit(name: str, column: Any) -> tuple[str, np.ndarray]:
    """The column, and its name with the unit and the frame that it declares."""
    values = filled(column)
    unit: Any = getattr(column, "unit", None)
    about = f"{column.info.description} {(column.info.meta or {}).get('ucd')}".lower()
    written = "" if unit is None else str(unit)
    if written == "hourangle":
        written = "h"
    elif written not in ("", "rad", "arcmin", "arcsec") and unit.is_equivalent("deg"):
        if written != "deg" and values.dtype.kind in "fiu":
            values = values * unit.to("deg")
        written = "deg"
    if frame := re.search(r"\b(galactic|ecliptic)[ .]l(on|at)", about):
        written = f"{frame[1]} {written}".strip()
    return (f"{name} [{written}]" if written else name), values


def _joined(columns: dict[str, np.ndarray], parts: tuple[str, ...]) -> np.ndarray:
    sign, whole, minutes, seconds = (columns.get(part) for part in parts)
    assert whole is not None and minutes is not None
    size = np.abs(floats(whole)) + floats(minutes) / 60
    if seconds is not None:  # left blank where a position is rough
        size = size + np.nan_to_num(floats(seconds)) / 3600
    negative = floats(whole) < 0
    if sign is not None:
        negative |= np.char.strip(sign.astype(str)) == "-"
    return np.where(negative, -size, size)


def astropy_table(table: Any) -> Table:
    limits.check_rows(len(table))
    found: dict[str, tuple[str, np.ndarray]] = {}
    for name, column in table.columns.items():
        if hasattr(column, "spherical"):
            for part, values in _sky_columns(column, f"{name}.").items():
                found[part] = (part, values)
        else:
            found[name] = _with_unit(name, column)
    for name, parts in _PARTS.items():
        if parts[1] in found and parts[2] in found:
            arrays = {part: found[part][1] for part in parts if part in found}
            found[parts[1]] = (name, _joined(arrays, parts))
            for part in arrays.keys() - {parts[1]}:
                del found[part]
    header = [name for name, _ in found.values()]
    return array_table(header, [values for _, values in found.values()])


def _refuse_endless_header(file: IO[bytes]) -> None:
    """astropy would count up to any number of axes or columns; FITS allows 999."""
    while cards := file.read(2880 * 1000):
        for keyword in (b"NAXIS   ", b"TFIELDS "):
            if re.search(keyword + rb"= *\+?0*[1-9]\d{3}", cards):
                raise ValueError("This FITS file has a damaged header. Fetch it again.")
    file.seek(0)


def fits_tables(file: IO[bytes]) -> list[Entry]:
    fits = optional_import("astropy.io.fits", "Reading FITS")
    tables = optional_import("astropy.table", "Reading FITS")
    _refuse_endless_header(file)
    if not isinstance(file, io.BufferedReader):  # astropy takes only the usual kinds
        file = io.BytesIO(file.read())
    with damaged("FITS file"):
        kinds = (fits.BinTableHDU, fits.TableHDU)
        units = [u for u in fits.open(file, memmap=False) if isinstance(u, kinds)]
        found = [(unit.name, int(unit.header["NAXIS2"]), unit) for unit in units]

    def load(length: int, unit: Any) -> Table:
        limits.check_rows(length)
        with damaged("FITS file"):
            return astropy_table(tables.Table.read(unit, unit_parse_strict="silent"))

    return [(name, partial(load, length, unit)) for name, length, unit in found]


def vo_tables(file: IO[bytes]) -> list[Entry]:
    votable = optional_import("astropy.io.votable", "Reading VOTable")
    content = file.read()
    if re.search(rb"<(\w+:)?STREAM\s[^>]*href", content):
        raise ValueError(
            "This VOTable keeps its rows elsewhere, and links are not followed. Fetch "
            "the file that it points to, and read that."
        )
    with damaged("VOTable"):
        tables = list(votable.parse(io.BytesIO(content), verify="ignore").iter_tables())

    def load(table: Any) -> Table:
        with damaged("VOTable"):
            return astropy_table(table.to_table(use_names_over_ids=True))

    return [(table.name or table.ID or "", partial(load, table)) for table in tables]


def text_format(head: bytes) -> str | None:
    """Which of astropy's text formats a file begins like, if any."""
    if head.startswith(b"# %ECSV"):
        return "ECSV"
    if re.search(rb"^Byte-by-byte Description", head, re.M | re.I):
        return "CDS"
    # Only in IPAC's header are there bars between the columns.
    if re.match(rb"(\\.*\n| *\n)*(\|.*\| *\n){1,4} [^|\n]+\n", head):
        return "IPAC"
    return None


def ascii_table(lines: list[str], name: str) -> Table:
    reader = optional_import("astropy.io.ascii", f"Reading {name}")
    with damaged(f"{name} table"):
        return astropy_table(reader.read(lines, format=name.lower(), guess=False))
