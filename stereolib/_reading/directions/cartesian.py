"""Cartesian columns as unit vectors."""

import numpy as np

from ..._points.checks import UNIT_TOLERANCE, unit_rows
from ..._support.messages import name_rows
from ..._support.types import Booleans, Floats
from ..cells import number_or_nan
from ..columns.advice import angle_like, as_options, likely, unlabelled
from ..columns.layouts import Layout
from ..formats.arrays import array_table
from ..table import Table, counted
from ..values import Values


def _lengths(x: Floats) -> Floats:
    with np.errstate(over="ignore"):
        lengths = np.sqrt(np.einsum("ik,ik->i", x, x))
        extreme = ~((lengths > 1e-150) & (lengths < 1e150))  # squares lose these
        lengths[extreme] = np.hypot.reduce(x[extreme], axis=1)
    return lengths


def are_unit(x: Floats, least: int = 1) -> bool:
    """Whether at least so many rows have unit length, and the others are zero."""
    lengths = _lengths(np.nan_to_num(x))
    lengths = lengths[lengths > 0]
    return len(lengths) >= least and bool(np.all(np.abs(lengths - 1) <= UNIT_TOLERANCE))


def transposed_if_needed(table: Table) -> Table:
    """The table, transposed if it has three rows whose columns are unit vectors."""
    rows = table.sample
    if len(rows) != 3 or table.width <= 3 or len(set(map(len, rows))) > 1:
        return table
    x = np.array([list(map(number_or_nan, cells[: table.width])) for cells in rows])
    if not are_unit(x.T, least=4):
        return table
    return array_table(["", "", ""], list(x), "column")


def _refuse_marks(
    table: Table, layout: Layout, values: Values, normalise: bool
) -> None:
    def first_line(marks: str) -> int | None:
        lines = [
            lines[0]
            for column in values.marks
            for own, lines in column.items()
            if set(own) & set(marks)
        ]
        return min(lines, default=None)

    if line := first_line("dhr:NE"):
        if layout.guessed:
            raise ValueError(unlabelled(table))
        raise ValueError(f"{table.place(line)} holds an angle. {likely(table)}")
    if normalise and (line := first_line(",")):
        cells = [cell for column in layout.columns for cell in table.cells(column)]
        if any("." in cell for cell in cells):
            raise ValueError(
                f"{table.place(line)} has a comma in a number, and others have points. "
                "Use one decimal mark, and no thousands separators."
            )


def _doubts(table: Table, layout: Layout, x: Floats, normalise: bool) -> list[str]:
    """For unnamed columns that are not unit vectors: an error, or cautions."""
    n, p = x.shape
    if (n < p or not normalise) and are_unit(x.T, least=min(n + 1, p)):
        raise ValueError("The table looks transposed. Save it with one point a row.")
    if not normalise:
        raise ValueError(unlabelled(table))
    if n <= 3 < p:
        return [
            f"These are {n} points with {p:,} coordinates each. If each column is a "
            "point, transpose the table."
        ]
    if p < 8 and (pairs := angle_like(table, list(layout.columns))):
        return [
            "These columns look like angles, but --normalise took them for Cartesian "
            f"coordinates. For angles, use {as_options(table, pairs[0])} instead."
        ]
    return []


def _leave_out(table: Table, values: Values, zero: Booleans) -> None:
    """Skip the zero vectors that a gradient table has for its unweighted scans."""
    lines = values.lines[zero]
    values.notes.append(
        f"Skipped {counted(len(lines), 'zero vector')}: {name_rows(table.noun, lines)}."
    )
    values.skipped = sorted(values.skipped + lines.tolist())
    values.numbers, values.lines = values.numbers[~zero], values.lines[~zero]


def to_vectors(table: Table, layout: Layout, values: Values, normalise: bool) -> Floats:
    """Unit vectors. Any caution, and any row that is skipped, is put in `values`."""
    _refuse_marks(table, layout, values, normalise)
    lengths = _lengths(values.numbers)
    zero = lengths == 0
    unnamed = layout.guessed or not table.header
    if unnamed and zero.any() and are_unit(values.numbers, least=2):
        _leave_out(table, values, zero)
        lengths = lengths[~zero]
    x, off = values.numbers, np.abs(lengths - 1) > UNIT_TOLERANCE
    if layout.guessed and off.mean() > 0.5:
        values.notes += _doubts(table, layout, x, normalise)
    if not lengths.all() or not np.isfinite(lengths).all():
        row = np.argmax((lengths == 0) | np.isinf(lengths))
        what = "too long to scale" if lengths[row] else "the zero vector: no direction"
        raise ValueError(f"{table.place(values.lines[row])} is {what}. Remove it.")
    if off.any() and not normalise:
        row = off.argmax()
        raise ValueError(
            f"{table.place(values.lines[row])} has length {lengths[row]:.6g}, not 1, "
            f"as {layout.describe(table)}. If only the directions matter, use "
            "--normalise; if the columns are wrong, --columns."
        )
    x /= np.where(off, lengths, 1)[:, None]
    return unit_rows(x)
