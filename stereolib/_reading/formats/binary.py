"""The .npy, .npz and Parquet formats."""

import math
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import IO, Any

import numpy as np

from .. import limits
from ..header import NoData
from ..table import Entry, Table
from . import arrays


@contextmanager
def damaged(
    format_name: str, advice: str = "Fetch or save it again."
) -> Iterator[None]:
    """Libraries fail on a damaged file in many ways, and warn of trifles."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:
        cause = " ".join(str(error).replace("`", "").split()) or type(error).__name__
        cause = cause[:120].encode("ascii", "replace").decode()
        raise ValueError(
            f"This is not a readable {format_name} ({cause}). {advice}"
        ) from None


_damaged_npy = partial(
    damaged, ".npy array", "It is damaged, or holds objects. Save numbers with np.save."
)


def npy_header(file: IO[bytes]) -> tuple[tuple[int, ...], np.dtype]:
    """The shape and type of an array, once its size is known to be within the limit."""
    npy = np.lib.format
    with _damaged_npy():
        first = npy.read_magic(file) == (1, 0)
        read_header = npy.read_array_header_1_0 if first else npy.read_array_header_2_0
        shape, _, dtype = read_header(file)
    limits.check_bytes(math.prod(shape) * dtype.itemsize)
    return shape, dtype


def npy_array(file: IO[bytes]) -> np.ndarray:
    with _damaged_npy():
        file.seek(0)
        return np.lib.format.read_array(file, allow_pickle=False)


def read_npy(file: IO[bytes]) -> np.ndarray:
    """An array of points. One with too many is refused before it is loaded."""
    shape, _ = npy_header(file)
    limits.check_rows(max(shape, default=0))
    return npy_array(file)


def npz_tables(archive: zipfile.ZipFile) -> list[Entry]:
    """Each array of rows; and the longest one-dimensional arrays, as one table."""
    tables, columns, faults = {}, {}, []
    for member in archive.namelist():
        name = member.removesuffix(".npy")
        with damaged(".npz archive"):
            file = archive.open(member)
        try:
            with file:
                array = read_npy(file)
        except ValueError as error:
            if "allow_pickle" not in str(error):  # labels are often saved as objects
                raise
            faults.append(error)
            continue
        if array.ndim == 1 and not array.dtype.names:
            columns[name] = array
        elif array.ndim:
            tables[name] = partial(arrays.numpy_table, array)
    if faults and not tables and not columns:
        raise faults[0]
    entries: list[Entry] = list(tables.items())
    if columns:
        length = max(map(len, columns.values()))
        names = [name for name, array in columns.items() if len(array) == length]
        load = partial(arrays.array_table, names, [columns[name] for name in names])
        entries.append(("+".join(names), load))
    return entries


def parquet_table(source: Any) -> Table:
    """A pyarrow ParquetFile, of which only the columns that are needed are read."""
    names = source.schema_arrow.names

    def read(wanted: list[str], size: int) -> Iterator[dict[str, np.ndarray]]:
        with damaged("Parquet file"):
            batches = source.iter_batches(size, columns=wanted)
        while True:
            with damaged("Parquet file"):
                if (batch := next(batches, None)) is None:
                    return
                series = (batch[n].to_pandas(integer_object_nulls=True) for n in wanted)
                found = dict(zip(wanted, map(arrays.from_series, series), strict=True))
            yield found

    if (first := next(read(names, 1000), None)) is None:
        raise NoData("The table has no rows. Save one point a row.")
    header, origins = arrays.flattened(names, list(first.values()))

    def chunks(wanted: list[int]) -> Iterator[list[np.ndarray]]:
        places = [(names[origins[c][0]], origins[c][1]) for c in wanted]
        size = 1000 if len(wanted) == len(header) > 4 else arrays.CHUNK
        for found in read(list(dict(places)), size):
            for name, array in found.items():
                if array.shape[1:] != first[name].shape[1:]:
                    raise ValueError(
                        f"The vectors in column {name!r} differ in length, or are "
                        "missing for many rows. Keep the rows of one length."
                    )
            yield [
                found[n] if part is None else found[n][:, part] for n, part in places
            ]

    with damaged("Parquet file"):
        index = (source.schema_arrow.pandas_metadata or {}).get("index_columns", ())
    return replace(arrays.chunked_table(header, chunks), labels=index)
