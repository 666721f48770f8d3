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
from .arrays import frame_table, numpy_table

#: A path, "-", an open file, an array, a DataFrame, an astropy Table or a SkyCoord.
Source = str | os.PathLike[str] | IO[bytes] | IO[str] | Any

_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "a legacy or encrypted workbook. Save it as .xlsx or CSV.",
    b"%PDF": "a PDF. Export its table as CSV.",
    b"\x89HDF": "an HDF5 file. Save its table as .npy, Parquet or CSV.",
    b"BZh91AY": "a bzip2 archive. Unpack it first.",
    b"\xfd7zXZ": "an xz archive. Unpack it first.",
}


def _copied(read: Callable[[int], Any], stack: ExitStack) -> IO[bytes]:
    """A stream as a file that can be read twice. A large one goes to the disk."""
    copy = stack.enter_context(tempfile.SpooledTemporaryFile(2**26))  # noqa: SIM115
    while piece := read(BLOCK):
        limits.check_bytes(copy.tell() + len(piece))
        copy.write(piece.encode(errors="replace") if isinstance(piece, str) else piece)
    copy.seek(0)
    return copy


def _unzipped(file: IO[bytes], stack: ExitStack) -> IO[bytes]:
    archive = stack.enter_context(gzip.GzipFile(fileobj=file, mode="rb"))

    def read(size: int) -> bytes:
        with binary.damaged("gzip archive"):
            return archive.read(size)

    return _copied(read, stack)


def _file(source: Source, stack: ExitStack) -> IO[bytes]:
    file: IO[bytes]
    if isinstance(source, str) and source == "-":
        file = _copied(sys.stdin.buffer.read, stack)
    elif isinstance(source, str | os.PathLike):
        file = stack.enter_context(open(source, "rb"))  # noqa: SIM115
        if not os.path.isfile(source):  # a pipe
            file = _copied(file.read, stack)
    elif hasattr(source, "read"):
        file = _copied(source.read, stack)
    else:
        raise ValueError(
            f"Directions cannot be read from a {type(source).__name__}. Give a path, "
            "an open file, an array, a DataFrame, an astropy Table or a SkyCoord."
        )
    if _start(file).startswith(b"\x1f\x8b"):
        return _unzipped(file, stack)
    return file


def _start(file: IO[bytes]) -> bytes:
    start = file.read(4096)
    file.seek(0)
    return start


def _zip_tables(file: IO[bytes], request: Request) -> tuple[list[Entry], bool]:
    with binary.damaged(".xlsx workbook or .npz archive"):
        archive = zipfile.ZipFile(file)
    size = sum(member.file_size for member in archive.infolist())
    if all(name.endswith(".npy") for name in archive.namelist()):
        limits.check_bytes(size)
        return binary.npz_tables(archive), False
    limits.check_bytes(size, limits.MAX_WORKBOOK_BYTES)
    file.seek(0)
    return workbook.sheets(file.read(), request.is_header), True


def _declared_table(text: Text, name: str, request: Request) -> Table:
    """An ECSV, IPAC or CDS table. Without astropy, it may still do as plain text."""
    try:
        optional_import("astropy.io.ascii", f"Reading {name}")
    except ImportError as error:
        if not (name == "ECSV" or request.angles or request.cartesian):
            raise
        try:
            table = text_table(text, request)
            request.layouts(table)
        except ValueError:
            raise error from None
        table.notes.append(f"Read as plain text, with no declared units. {error}")
        return table
    return astronomy.ascii_table([line for _, line in text.lines()], name)


def _parquet_table(file: IO[bytes]) -> Table:
    """Parquet has no units of its own, but astropy writes them in its metadata."""
    parquet = optional_import("pyarrow.parquet", "Reading Parquet")
    with binary.damaged("Parquet file"):
        about = parquet.ParquetFile(file).metadata
    if b"unit:" not in (about.metadata or {}).get(b"table_meta_yaml", b""):
        return binary.parquet_table(file)
    limits.check_rows(about.num_rows)
    tables = optional_import("astropy.table", "Reading astropy's Parquet")
    with binary.damaged("Parquet file"):
        return astronomy.astropy_table(tables.Table.read(file, format="parquet"))


def _text_tables(text: Text, request: Request) -> list[Entry]:
    text.check_length()
    _, head = next(text.blocks(), (1, b""))
    head = head[: 2**16]
    if name := astronomy.text_format(head):
        return [("", partial(_declared_table, text, name, request))]
    return text_tables(text, head, request)


def _file_tables(file: IO[bytes], request: Request) -> tuple[list[Entry], bool]:
    size = file.seek(0, io.SEEK_END)
    limits.check_bytes(size)
    file.seek(0)
    start = _start(file)
    if start.startswith(b"PK\x03\x04"):
        return _zip_tables(file, request)
    for magic, advice in _UNREADABLE.items():
        if start.startswith(magic):
            raise ValueError(f"This is {advice}")
    entries: list[Entry]
    if start.startswith(b"\x93NUMPY"):
        entries = [("", partial(numpy_table, binary.read_npy(file)))]
    elif start.startswith(b"PAR1\x15"):
        entries = [("", partial(_parquet_table, file))]
    elif start.startswith(b"SIMPLE  ="):
        entries = astronomy.fits_tables(file)
    elif re.match(rb"(\xef\xbb\xbf)?\s*(<.*)?<(\w+:)?VOTABLE", start, re.S):
        entries = astronomy.vo_tables(file)
    else:
        entries = _text_tables(Text(file, size), request)
    return entries, False


def _object_table(source: Any) -> Table | None:
    """These are told by their attributes, so that no library is imported to ask."""
    if isinstance(source, np.ndarray):
        return numpy_table(source)
    if hasattr(type(source), "colnames"):
        return astronomy.astropy_table(source)
    if hasattr(source, "iloc"):
        return frame_table(source.to_frame() if source.ndim == 1 else source)
    if hasattr(source, "spherical"):
        return astronomy.sky_table(source)
    return None


@contextmanager
def tables(source: Source, request: Request) -> Iterator[tuple[list[Entry], bool]]:
    """The tables in `source`, and whether they are the sheets of a workbook."""
    if table := _object_table(source):
        yield [("", lambda: table)], False
        return
    with ExitStack() as stack:
        yield _file_tables(_file(source, stack), request)
