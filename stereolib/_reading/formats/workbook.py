"""The sheets of an .xlsx workbook."""

import datetime
import io
from functools import partial
from itertools import islice, zip_longest
from typing import Any

from .. import limits
from ..header import Known, NoData, locate
from ..table import SAMPLE, Entry, Row, Table, trimmed
from .binary import damaged

_damaged = partial(damaged, ".xlsx workbook", "Unpack it, or save it as CSV.")
_UNCALCULATED = (
    "Some formulas have no saved values. Open the workbook in a spreadsheet program, "
    "which calculates them, and save it again."
)


def _cell(value: Any) -> str:
    if isinstance(value, datetime.timedelta):  # what a spreadsheet makes of 45:30:00
        minutes, seconds = divmod(abs(value).total_seconds(), 60)
        sign = "-" if value.days < 0 else ""
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:.0f}:{seconds:f}"
    return "" if value is None else str(value)


def _page(content: bytes, index: int, values: bool) -> Any:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values)
    page = book.worksheets[index]
    page.reset_dimensions()  # which some programs write wrongly
    return page


def _used_width(page: Any) -> int:
    """How far the first rows' values go. Empty cells may be formatted far beyond."""
    rows = (row for row in page.iter_rows(values_only=True) if any(row) or 0 in row)
    width = 1
    for row in islice(rows, 2 * SAMPLE):
        while row[width:].count(None) < len(row[width:]):
            width = next(i for i in range(len(row), 0, -1) if row[i - 1] is not None)
    return width


def _uncalculated(content: bytes, index: int) -> bool:
    """Whether the first rows have a formula with no saved value, not even ""."""
    pages = [_page(content, index, values) for values in (True, False)]
    saved, typed = (page.iter_rows(max_row=SAMPLE, max_col=SAMPLE) for page in pages)
    for cells, formulas in zip_longest(saved, typed, fillvalue=()):
        for cell, formula in zip(cells, formulas, strict=False):
            if (
                formula.data_type == "f"
                and cell.value is None
                and cell.data_type == "n"
            ):
                return True
    return False


def _sheet(content: bytes, index: int, title: str, known: Known) -> Table:
    rows: list[Row] = []
    with _damaged():
        page = _page(content, index, values=True)
        width = _used_width(page)
        for number, row in enumerate(
            page.iter_rows(max_col=width, values_only=True), 1
        ):
            if len(rows) * width > limits.MAX_CELLS:
                break
            if cells := trimmed(list(map(_cell, row))):
                rows.append((number, cells))
    if len(rows) * width > limits.MAX_CELLS:
        raise ValueError(
            f"Sheet {title!r} spans more than {limits.MAX_CELLS:,} cells, which is "
            "the limit. Delete the columns that are not needed, or save it as CSV."
        )
    notes = []
    if len(rows) < 2 or any(len(c) < width or "" in c for _, c in rows[:SAMPLE]):
        with _damaged():
            notes = [_UNCALCULATED] if _uncalculated(content, index) else []
    try:
        return locate(Table([], lambda: iter(rows), "row", notes=notes), known)
    except NoData:
        advice = notes[0] if notes else "Put one point in each row, under the header."
        state = "has no row of numbers" if rows else "is empty"
        raise NoData(f"Sheet {title!r} {state}. {advice}") from None


def sheets(content: bytes, known: Known) -> list[Entry]:
    import openpyxl

    with _damaged():
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
        titles = [page.title for page in book.worksheets]
    return [
        (title, partial(_sheet, content, index, title, known))
        for index, title in enumerate(titles)
    ]
