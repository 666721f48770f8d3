"""From a path, a stream or an object to its tables, whatever the format."""

import gzip
import io
import os
import re
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import IO, Any

import numpy as np

from ..._support.messages import optional_import
from .. import limits
from ..columns.request import Request
from ..table import Entry, Table
from ..text.delimited import text_table
from ..text.lines import BLOCK, Text
from ..text.sections import text_tables
from . import astronomy, binary, workbook
from .arrays import array_table, frame_table, numpy_table

#: A path, "-", an open file, an array, a DataFrame, an astropy Table or a SkyCoord.
Source = str | os.PathLike[str] | IO[bytes] | IO[str] | Any

#: How a file of each format begins. Anything else is delimited text.
_FORMATS = {
    "zip": rb"PK\x03\x04",
    "npy": rb"\x93NUMPY",
    "Parquet": rb"PAR1\x15",
    "FITS": rb"SIMPLE  =",
    "VOTable": rb"(?s)(\xef\xbb\xbf)?\s*(<.*)?<(\w+:)?VOTABLE",
    "ECSV": rb"# %ECSV",
    "CDS": rb"(?i)(.*\n)*?Byte-by-byte Description",
    "IPAC": rb"(\\.*\n| *\n)*(\|.*\| *\n){1,4} [^|\n]+\n",  # bars in the header only
    "SExtractor": rb"# +1 [A-Z_\d]+\s.*\n# +\d+ [A-Z].*\n(#.*\n)*[^#,;|\n]+\n",
}
#: The same for those that are not read, with the way out.
_REFUSED = {
    rb"\xd0\xcf\x11\xe0": "a legacy or encrypted workbook. Save it as .xlsx or CSV.",
    rb"%PDF": "a PDF. Export its table as CSV.",
    rb"\x89HDF": "an HDF5 file. Save its table as .npy, Parquet or CSV.",
    rb"BZh91AY|\xfd7zXZ": "a bzip2 or xz archive. Unpack it first.",
    rb'\s*(\{\s*"|\[\s*([\[{"]|[-.\d]+,))': "JSON. Load it with pandas, and save CSV.",
    rb"(?i)\s*<(\?xml|!doctype|html|kml)": "XML or HTML. Export its table as CSV.",
    rb"(.*\n){2}CENTROID: ": "NDK. Load it with obspy.read_events, and save CSV.",
}


def _copied(read: Callable[[int], Any], stack: ExitStack) -> IO[bytes]:
    """A stream as a file that can be read twice. A large one goes to the disk."""
    copy = stack.enter_context(tempfile.SpooledTemporaryFile(2**26))  # noqa: SIM115
    while piece := read(BLOCK):
        limits.check_bytes(copy.tell() + len(piece))
        copy.write(piece.encode(errors="replace") if isinstance(piece, str) else piece)
    copy.seek(0)
    return copy


def _file(source: Source, stack: ExitStack) -> IO[bytes]:
    if isinstance(source, str) and source == "-":
        source = sys.stdin.buffer
    if isinstance(source, str | os.PathLike):
        file: IO[bytes] = stack.enter_context(open(source, "rb"))  # noqa: SIM115
        if not os.path.isfile(source):  # a pipe
            file = _copied(file.read, stack)
    elif hasattr(source, "read"):
        file = _copied(source.read, stack)
    else:
        raise ValueError(
            f"Directions cannot be read from a {type(source).__name__}. Give a path, "
            "an open file, an array, a DataFrame, an astropy Table or a SkyCoord."
        )
    if file.read(2) != b"\x1f\x8b":
        return file
    file.seek(0)
    archive = stack.enter_context(gzip.GzipFile(fileobj=file, mode="rb"))
    return _copied(binary.damaged("gzip archive")(archive.read), stack)


def _format(start: bytes) -> str | None:
    kind = next((name for name in _FORMATS if re.match(_FORMATS[name], start)), None)
    for pattern, advice in _REFUSED.items():
        if not kind and re.match(pattern, start):
            raise ValueError(f"This is {advice}")
    return kind


@contextmanager
def opened(source: Source) -> Iterator[tuple[IO[bytes], str | None]]:
    """The source as a file, unpacked and within the limit on size; and its format."""
    with ExitStack() as stack:
        file = _file(source, stack)
        limits.check_bytes(file.seek(0, io.SEEK_END))
        file.seek(0)
        start = file.read(4096)
        file.seek(0)
        yield file, _format(start)


def _zip_tables(file: IO[bytes], request: Request) -> tuple[list[Entry], bool]:
    with binary.damaged(".xlsx workbook or .npz archive"):
        archive = zipfile.ZipFile(file)
    size = sum(member.file_size for member in archive.infolist())
    if all(name.endswith(".npy") for name in archive.namelist()):
        limits.check_bytes(size)
        return binary.npz_tables(archive), False
    limits.check_bytes(size, limits.MAX_WORKBOOK_BYTES)
    return workbook.sheets(file, archive, request.is_header), True


def _declared_table(text: Text, name: str, request: Request) -> Table:
    """A table in one of astropy's text formats. Without astropy, it may do as text."""
    try:
        reader = optional_import("astropy.io.ascii", f"Reading {name}")
    except ImportError as error:
        if name != "ECSV" and not request.names_columns:
            raise
        try:
            table = text_table(text, request)
            request.layouts(table)
        except ValueError:
            raise error from None
        table.notes.append(f"Read as plain text, with no declared units. {error}")
        return table
    read = partial(reader.read, format=name.lower(), guess=False)
    return astronomy.loaded(f"{name} table", read, [line for _, line in text.lines()])


def _parquet_table(file: IO[bytes]) -> Table:
    """Parquet has no units of its own, but astropy declares units and masks in it."""
    parquet = optional_import("pyarrow.parquet", "Reading Parquet")
    with binary.damaged("Parquet file"):
        source = parquet.ParquetFile(file)
    limits.check_rows(source.metadata.num_rows)
    declared = (source.metadata.metadata or {}).get(b"table_meta_yaml", b"")
    if not re.search(b"unit:|__serialized_columns__", declared):
        return binary.parquet_table(source)
    tables = optional_import("astropy.table", "Reading astropy's Parquet")
    return astronomy.loaded("Parquet file", tables.Table.read, file, format="parquet")


def _file_tables(file: IO[bytes], kind: str | None, request: Request) -> list[Entry]:
    if kind in ("FITS", "VOTable"):
        return (astronomy.fits_tables if kind == "FITS" else astronomy.vo_tables)(file)
    if kind == "npy":
        return [("", partial(numpy_table, binary.npy_array(file)))]
    if kind == "Parquet":
        return [("", partial(_parquet_table, file))]
    text = Text(file, file.seek(0, io.SEEK_END))
    text.check_length()
    head = next(text.blocks(), (1, b""))[1][: 2**16]
    if kind := _format(head):  # again, now that it is decoded
        return [("", partial(_declared_table, text, kind, request))]
    return text_tables(text, head, request)


def _object_table(source: Any) -> Table | None:
    """These are told by their attributes, so that no library is imported to ask."""
    if isinstance(source, Table):  # one that is open already, to be read again
        return source
    if isinstance(source, np.ndarray):
        return numpy_table(source)
    if hasattr(type(source), "colnames"):
        return astronomy.astropy_table(source)
    if hasattr(source, "iloc"):
        return frame_table(source.to_frame() if source.ndim == 1 else source)
    if hasattr(source, "spherical"):
        return array_table(*zip(*astronomy.sky_columns(source).items(), strict=True))
    return None


@contextmanager
def tables(source: Source, request: Request) -> Iterator[tuple[list[Entry], bool]]:
    """The tables in `source`, and whether they are the sheets of a workbook."""
    if table := _object_table(source):
        yield [("", lambda: table)], False
        return
    with opened(source) as (file, kind):
        if kind == "zip":
            yield _zip_tables(file, request)
        else:
            yield _file_tables(file, kind, request), False
