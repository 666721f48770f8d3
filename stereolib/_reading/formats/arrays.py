"""Tables whose columns are arrays already: from NumPy, pandas, pyarrow or astropy."""

import re
import sys
from collections.abc import Callable, Iterator, Sequence
from itertools import count, islice
from typing import Any

import numpy as np

from .. import limits
from ..columns.rotations import FROM_MATRIX, HOW_TO_TEST
from ..table import SUMMARY, Batch, Row, Table, numbers_a_row

#: Successive stretches of the columns with these indices.
Chunks = Callable[[list[int]], Iterator[list[np.ndarray]]]

CHUNK = 2**16


def filled(column: Any) -> np.ndarray:
    """A plain array: NaN for a masked number, "" for other missing values.

    A column that holds a vector in each cell becomes two-dimensional.
    """
    values = np.asarray(getattr(column, "unmasked", column))
    mask = np.ma.getmask(column)
    if values.dtype.kind == "S":
        values = np.char.decode(values, "utf-8", "replace")
    elif values.dtype.kind == "U":  # NumPy hands on any bytes as characters
        codes = values.astype(values.dtype.newbyteorder("=")).ravel().view(np.uint32)
        if codes.max(initial=0) > sys.maxunicode:
            raise ValueError("A column of text is damaged. Fetch or save it again.")
    if values.dtype.kind == "O":
        values = _from_objects(values)
    elif values.dtype.kind not in "fiuU":  # dates and truths are not numbers
        values = values.astype(str)
    if not np.any(mask):
        return values
    if values.dtype.kind == "f":
        return np.where(mask, np.nan, values)
    return np.where(mask, "", values.astype(object))


def _from_objects(values: np.ndarray) -> np.ndarray:
    present = np.array([cell is not None for cell in values.flat]).reshape(values.shape)
    if values.ndim == 1 and present.any():
        cells = values[present]
        if isinstance(cells[0], list | np.ndarray) and len(cells[0]):
            try:
                vectors = np.full((len(values), len(cells[0])), np.nan)
                vectors[present] = np.array(list(cells), float)
                return vectors
            except (ValueError, TypeError):
                pass  # of unequal lengths, or not numbers
    return np.where(present, values, "")


def floats(cells: np.ndarray) -> np.ndarray:
    """The cells that are plain numbers, and NaN for the rest."""
    if cells.dtype.kind in "fiu":
        return cells

    def convert(cell: Any) -> float:
        try:
            return float(str(cell).encode("ascii"))
        except ValueError:
            return np.nan

    return np.fromiter(map(convert, cells), float, len(cells))


def chunked_table(header: list[str], chunks: Chunks, noun: str = "row") -> Table:
    everything = list(range(len(header)))

    def rows() -> Iterator[Row]:
        cells = (
            row for chunk in chunks(everything) for row in zip(*chunk, strict=True)
        )
        return enumerate(cells, 1)

    def batches(numeric: list[int], textual: list[int]) -> Iterator[Batch]:
        start, needed = 1, sorted({0, *numeric, *textual})
        for chunk in chunks(needed):
            columns = dict(zip(needed, chunk, strict=True))
            yield _batch(columns, numeric, textual, start, len(header))
            start += len(chunk[0])

    least = numbers_a_row([cells for _, cells in islice(rows(), 30)])
    names = header if any(header) else []
    return Table(names, rows, noun, least=least, batches=batches)


def _batch(
    columns: dict[int, np.ndarray],
    numeric: list[int],
    textual: list[int],
    start: int,
    width: int,
) -> Batch:
    numbers = {column: floats(columns[column]) for column in numeric}
    clean = np.all([np.isfinite(values) for values in numbers.values()], axis=0)
    if columns[0].dtype.kind not in "fiu":
        summary = re.compile(SUMMARY, re.I).fullmatch
        clean &= np.array([not summary(str(cell).strip()) for cell in columns[0]])

    def row(index: int) -> Row:
        cells = [columns[c][index] if c in columns else "?" for c in range(width)]
        return start + index, cells

    return Batch(
        start + np.flatnonzero(clean).astype(np.int64),
        {column: values[clean] for column, values in numbers.items()},
        {column: columns[column][clean] for column in textual},
        map(row, np.flatnonzero(~clean).tolist()),
    )


def flattened(
    names: Sequence[str], columns: Sequence[np.ndarray]
) -> tuple[list[str], list[tuple[int, int | None]]]:
    """A header, with v_1, v_2, ... for a column v of vectors; each name's origin."""
    header: list[str] = []
    origins: list[tuple[int, int | None]] = []
    for index, name, column in zip(count(), names, columns):
        if column.ndim == 2 and column.shape[1] <= limits.MAX_COLUMNS:
            stem, *unit = name.partition(" [")
            header += [
                f"{stem}_{part + 1}{''.join(unit)}" for part in range(column.shape[1])
            ]
            origins += [(index, part) for part in range(column.shape[1])]
        elif column.ndim == 1:
            header.append(name)
            origins.append((index, None))
    return header, origins


def array_table(
    names: Sequence[str], columns: Sequence[Any], noun: str = "row"
) -> Table:
    length = len(columns[0]) if len(columns) else 0
    limits.check_rows(length)
    arrays = [filled(column) for column in columns]
    header, origins = flattened(names, arrays)
    flat = [arrays[i] if part is None else arrays[i][:, part] for i, part in origins]

    def chunks(wanted: list[int]) -> Iterator[list[np.ndarray]]:
        size = max(1000, CHUNK * 4 // max(4, len(wanted)))
        for start in range(0, length, size):
            yield [flat[column][start : start + size] for column in wanted]

    return chunked_table(header, chunks, noun)


def numpy_table(array: np.ndarray) -> Table:
    if array.dtype.names and array.ndim == 1:
        return array_table(array.dtype.names, [array[n] for n in array.dtype.names])
    if array.ndim == 3 and array.shape[1:] == (3, 3):
        raise ValueError(f"These are 3 × 3 matrices. {HOW_TO_TEST.format(FROM_MATRIX)}")
    if array.ndim not in (1, 2) or array.dtype.kind not in "fiu":
        raise ValueError(
            f"The array has shape {array.shape} and type {array.dtype}. Save one of "
            "real numbers with a row for each point."
        )
    columns = np.atleast_2d(array.T)
    if len(array) != 3 or len(columns) > limits.MAX_WIDTH:  # or a gradient table
        limits.check_columns(len(columns))
    return array_table(["" for _ in columns], list(columns))


def from_series(series: Any) -> np.ndarray:
    """A pandas column. Long integers stay exact, and times stay in their own zone."""
    plain_integers = isinstance(series.dtype, np.dtype) and series.dtype.kind in "iu"
    if plain_integers or series.dtype.kind == "f":
        return series.to_numpy() if plain_integers else series.to_numpy(na_value=np.nan)
    return filled(series.to_numpy(object, copy=True, na_value=None))


def frame_table(frame: Any) -> Table:
    """A pandas DataFrame. Its index is not a column."""
    columns = [from_series(series) for _, series in frame.items()]
    return array_table([str(name) for name in frame.columns], columns)
