"""The .npy, .npz and Parquet formats."""

import math
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, Any

import numpy as np

from ..._support.messages import optional_import
from .. import limits
from ..header import NoData
from ..table import Entry, Table
from .arrays import CHUNK, array_table, chunked_table, filled, flattened, numpy_table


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


def read_npy(file: IO[bytes]) -> np.ndarray:
    advice = "It is damaged, or holds objects. Save a numeric array with np.save."
    npy = np.lib.format
    with damaged(".npy array", advice):
        first = npy.read_magic(file) == (1, 0)
        read_header = npy.read_array_header_1_0 if first else npy.read_array_header_2_0
        shape, _, dtype = read_header(file)
    limits.check_rows(max(shape, default=0))
    limits.check_bytes(math.prod(shape) * dtype.itemsize)
    with damaged(".npy array", advice):
        file.seek(0)
        return npy.read_array(file, allow_pickle=False)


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
            tables[name] = partial(numpy_table, array)
    if faults and not tables and not columns:
        raise faults[0]
    entries: list[Entry] = list(tables.items())
    if columns:
        length = max(map(len, columns.values()))
        names = [name for name, array in columns.items() if len(array) == length]
        arrays = [columns[name] for name in names]
        entries.append(("+".join(names), partial(array_table, names, arrays)))
    return entries


def parquet_table(file: IO[bytes]) -> Table:
    parquet = optional_import("pyarrow.parquet", "Reading Parquet")
    with damaged("Parquet file"):
        source = parquet.ParquetFile(file)
        names = source.schema_arrow.names
    limits.check_rows(source.metadata.num_rows)

    def read(wanted: list[str], size: int) -> Iterator[dict[str, np.ndarray]]:
        with damaged("Parquet file"):
            batches = source.iter_batches(size, columns=wanted)
        while True:
            with damaged("Parquet file"):
                if (batch := next(batches, None)) is None:
                    return
                arrays = {name: _from_arrow(batch.column(name)) for name in wanted}
            yield arrays

    if (first := next(read(names, 1000), None)) is None:
        raise NoData("The table has no rows. Save one point a row.")
    header, origins = flattened(names, list(first.values()))

    def chunks(wanted: list[int]) -> Iterator[list[np.ndarray]]:
        places = [(names[origins[c][0]], origins[c][1]) for c in wanted]
        size = 1000 if len(wanted) == len(header) > 4 else CHUNK
        for arrays in read(list(dict(places)), size):
            for name, array in arrays.items():
                if array.shape[1:] != first[name].shape[1:]:
                    raise ValueError(
                        f"The vectors in column {name!r} differ in length, or are "
                        "missing for many rows. Keep the rows of one length."
                    )
            yield [
                arrays[n] if part is None else arrays[n][:, part] for n, part in places
            ]

    return chunked_table(header, chunks)


def _from_arrow(column: Any) -> np.ndarray:
    if column.null_count and "int" in str(column.type)[:4]:  # floats would round them
        return filled(np.array(column.to_pylist(), object))
    return filled(column.to_numpy(zero_copy_only=False))
