"""The comparisons of --where. They are parsed, and never evaluated as code."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import partial
from operator import eq, ge, gt, le, lt, ne
from typing import Any, NamedTuple

import numpy as np

from ..._support.types import Integers
from ..cells import is_missing, is_number, number_or_nan, parse, plain
from ..table import Batch, Table
from .names import read_name

#: What a row makes of a comparison. With several, the least of these decides.
FAILS, MISSING, MEETS = range(3)

#: From a cell's text to what is compared; None if it has no such value.
Convert = Callable[[str], Any]

_OPERATORS = {"==": eq, "!=": ne, "<=": le, ">=": ge, "<": lt, ">": gt}
_VALUE = r"""'[^']*'|"[^"]*"|(?!.*\s(?i:and|or)\s)[^<>=&|]+"""
_COMPARISON = re.compile(rf'("[^"]+"|[^<>=!]+?)\s*([=!<>]=|[<>])\s*({_VALUE})')
_BOOLEANS = {"true": 1.0, "t": 1.0, "yes": 1.0, "false": 0.0, "f": 0.0, "no": 0.0}
_NULL = re.compile(r"|#?n/?a|na[nt]|<na>|null|none|--", re.I)
_YEAR_FIRST = re.compile(r"\d{4}([-/.])\d\d?\1\d\d?(?!\d)")
#: A date in any form. As text, dates need not be in the order of time.
_DATE = r"(?i)\d{4}[-/.: ]\w|\d{7,8}[T_ ]\d|\d\d?([-/. ]|[a-z]{3})\w*[-/. ]?\d\d"
_DATE += r"|.*\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_DATE += r"((r?uary?|ch|il|[eity]|ust|t?ember|ober)?|[a-z]*(?=\W+\d.{2,}\d))\W+\d"
#: A date that begins with its year, and has no 12-hour clock.
_YEAR = r"(?=1[5-9]\d\d|2[01]\d\d)(?!.*[AaPp]\.?[Mm]\b)"


class Comparison(NamedTuple):
    column: str
    sign: str
    value: str
    quote: str  # the mark that was typed around the value, if any

    def __str__(self) -> str:
        return f"{self.column}{self.sign}{self.quote}{self.value}{self.quote}"


def comparisons(where: str | Sequence[str] | None) -> list[Comparison]:
    found = []
    for text in [where] if isinstance(where, str) else where or ():
        if not (match := _COMPARISON.fullmatch(str(text).strip())):
            raise ValueError(
                f"--where takes a column, one of {' '.join(_OPERATORS)}, and a value, "
                f"as in 'mag<=6', not {text!r}. Put it in quotes, and repeat --where "
                'for each further comparison. Quote text that holds "and" or "or".'
            )
        quote = match[3][0] if match[3][0] in "\"'" else ""
        found.append(Comparison(plain(match[1]), match[2], plain(match[3]), quote))
    return found


def _number(text: str) -> float | None:
    number = _BOOLEANS.get(text.lower(), number_or_nan(text))
    return None if math.isnan(number) else number


def _exact_number(text: str) -> Decimal | None:
    """For long identifiers, which a float would round."""
    with suppress(ArithmeticError):
        return None if Decimal(text).is_nan() else Decimal(text)
    return None


def _day(fields: int, text: str) -> list[int] | None:
    """The first so many of year, month and day."""
    match = re.match(r"(\d{4})" + r"[-/.](\d\d?)" * (fields - 1) + r"(?!\d)", text)
    return list(map(int, match.groups())) if match else None


def _time(zoned: bool, text: str) -> Any:
    """A date and time: the instant if `zoned`, and otherwise as it is written."""
    from pandas import Timestamp

    with suppress(ValueError, TypeError):
        if _YEAR_FIRST.match(text):
            # pandas would take UTC+2 as POSIX does, for two hours behind.
            time = Timestamp(re.sub(r"(?i) ?(UTC?|GMT|Z) ?(?=[-+]\d)", " ", text))
            return time.tz_convert("UTC") if zoned else time.tz_localize(None)
    return None


def _in_form(form: str, text: str) -> str | None:
    """The start of a date in this fixed-width `form`. Such dates sort as text does."""
    if not (match := re.match(form, text)) and re.search(r"\d", text):
        raise ValueError(
            f"--where cannot compare {text[:40]!r} with a date in another form. Write "
            "the value and every cell alike, in digits and with the year first."
        )
    return match[0] if match else None


def _is_doubtful(table: Table, column: int, marks: str) -> bool:
    """Whether the value has a unit that the column does not state,
    or 1,234 may be a thousand or more, beside another decimal mark."""
    written = "".join(parse(cell)[1] for cell in table.cells(column) if is_number(cell))
    clock = "h" if ":" in marks and ":" in written else ""  # 1:45 PM, beside 13:45
    units = (read_name(table.name(column)).unit or "")[:1] or written + clock
    others = [str(cell) for c, cell in enumerate(table.sample[0]) if c != column]
    found = filter(None, (re.fullmatch(r"-?\d+([,.])(\d+)", cell) for cell in others))
    # A mark before three digits may group them itself, so another is surer.
    decimal = max(((len(m[2]) != 3, m[1]) for m in found), default=None)
    grouped = re.findall(r"\d([,.\s'])\d{3}\b", "|".join(table.cells(column)))
    mixed = bool(decimal and set(grouped) - {decimal[1]})
    return bool(set(marks) & set("dhr") - set(units)) or mixed


def _conversion(table: Table, column: int, typed: Comparison) -> Convert | None:
    """How the column's cells and the value can be compared, if they can."""
    text, quoted, ordered = typed.value, typed.quote, typed.sign[0] in "<>"
    cells = [cell for cell in table.cells(column) if not is_missing(cell)]

    def mostly(test: Callable[[str], Any]) -> bool:
        return sum(bool(test(cell)) for cell in cells) > len(cells) / 2

    dates = mostly(partial(re.match, rf"{_YEAR_FIRST.pattern}|\d{{4}}[-/]\d\d$"))
    numbers = mostly(lambda cell: _number(cell) is not None)
    if quoted and column in table.labels:  # groups are text, as --by lists them
        return str
    if _NULL.fullmatch(text) and not ordered and (dates or numbers or not cells):
        return lambda cell: bool(_NULL.fullmatch(cell))
    if dates or (_YEAR_FIRST.match(text) and not cells):
        if re.fullmatch(r"\d{4}([-/.]\d\d?){0,2}", text):
            return partial(_day, len(re.findall(r"\d+", text)))
        return partial(_time, bool(re.search(r":.*([-+]\d|Z|UTC|GMT)", text)))
    # E5 would pass for 5° east, so a number begins with a digit or a sign.
    is_numeral = not quoted and is_number(text) and re.match(r"[-+−.\d]", text)
    dated = ordered and mostly(partial(re.match, _DATE))
    bare = re.fullmatch(r"[-+.\deE]+", text) and not dated
    if is_numeral and (numbers or not cells or bare):
        if _is_doubtful(table, column, parse(text)[1]):
            return None
        return _exact_number if re.fullmatch(r"[-+]?\d{16,}", text) else _number
    if not quoted and text.lower() in _BOOLEANS and set(map(_number, cells)) <= {0, 1}:
        return _number
    if not ordered:
        return str
    if not (dated or re.match(_DATE, text)):
        return None if numbers and not quoted else lambda cell: cell or None
    # A cell may differ from the value in any digit, but for those of a time zone.
    stamp = re.sub(r"([T:][\d.]+)[-+].*", r"\1", text)
    form = re.sub(r"\d", r"\\d", re.escape(stamp)) + re.escape(text[len(stamp) :])
    return partial(_in_form, rf"{_YEAR}{form}(?!\d)") if re.match(_YEAR, text) else None


class Condition:
    """A comparison with a column of one table."""

    def __init__(self, table: Table, column: int, typed: Comparison) -> None:
        convert = _conversion(table, column, typed)
        if convert is None or (value := convert(typed.value)) is None:
            example = next(iter(table.cells(column)), "")[:40]
            raise ValueError(
                f"--where cannot compare {table.label(column)}, as in {example!r}, "
                f"with {typed.value}. Give a number in the column's unit, unmarked, "
                "or a date with the year first, as 2020-01-31T12:00. The file must "
                "write dates so too, and numbers with no thousands separators."
            )
        self.column, self.typed, self.compare = column, typed, _OPERATORS[typed.sign]
        self.convert, self.value, self.numeric = convert, value, convert is _number

    def outcome(self, cell: str) -> int:
        if (found := self.convert(cell)) is None:
            return MEETS if self.typed.sign == "!=" else MISSING
        return MEETS if self.compare(found, self.value) else FAILS

    def outcomes(self, batch: Batch) -> Integers:
        if self.numeric:
            met = self.compare(batch.numbers[self.column], self.value)
            return np.where(met, MEETS, FAILS)
        return np.array([self.outcome(plain(c)) for c in batch.texts[self.column]])
