"""How the lines of a text file split into cells, as worked out from its head."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial

from ..cells import FAILED, TIMESTAMP, is_compass_point, is_number
from ..header import Known
from ..table import Comment, Row, is_data, numbers_a_row, trimmed
from . import spaces
from .lines import Line

SPACE = " "
_DELIMITERS = ["\t", ";", "|", ",", SPACE]
_SPELLED = {"tab": "\t", "\\t": "\t", "space": SPACE}
_COMMENT = re.compile(rf'\s*"*(?!{FAILED})(#|%|//|!|\\)[#%/!\\]*')


def comment(line: str) -> str | None:
    """The text of a comment, with spaces for its mark; None for any other line."""
    mark = _COMMENT.match(line)
    return line[mark.end() :].rjust(len(line)) if mark else None


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACE:
        return spaces.words(line)
    if '"' not in line:
        return line.split(delimiter)
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise ValueError(f"A quoted cell is too long ({error}). Shorten it.") from None


def opens_quote(line: str, delimiter: str) -> bool:
    """Whether a quoted cell runs on past the line: a marker then vanishes into it."""
    quoted = delimiter != SPACE and '"' in line
    return quoted and split(line + delimiter + "end", delimiter)[-1] != "end"


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    splitter: spaces.Splitter | None = None  # if the delimiter alone does not do
    six_fields: bool = False

    def cells(self, line: str) -> list[str]:
        if self.six_fields:
            line = spaces.join_six_fields(line)
        if self.splitter:
            return self.splitter(line)
        if self.delimiter == SPACE:
            return spaces.words_or_names(line)
        return split(line, self.delimiter)

    def rows(self, lines: Iterable[Line]) -> Iterator[Row]:
        remaining = iter(lines)
        for number, line in remaining:
            if (text := comment(line)) is not None:
                yield number, Comment(self.cells(text.replace('"', " ")))
            elif not self.splitter and opens_quote(line, self.delimiter):
                yield number, self.cells(self._closed(number, line, remaining))
            elif line.strip():
                yield number, self.cells(line)

    def _closed(self, number: int, line: str, remaining: Iterator[Line]) -> str:
        """The line, joined to those that its quoted cell runs over."""
        for later, more in remaining:
            is_row = '"' not in more and is_data(more.split(self.delimiter))
            if is_row or later > number + 100:
                break
            line += " " + more
            if not opens_quote(line, self.delimiter):
                return line
        raise ValueError(f"Line {number} opens a quote that is not closed. Close it.")


def _clarified(line: str) -> str:
    """The line, without what would hide where its cells end, or pass for a number."""
    line = re.sub(r"^([-+]?\d+),$", r"\1,NA", line)  # that is no decimal comma
    if re.search("[,;|\t]", line):
        return TIMESTAMP.sub("0", line)
    words = line.split()  # a compass point and its count are not one latitude
    return "0 0" if len(words) == 2 and sum(map(is_compass_point, words)) == 1 else line


def _filled(line: str, delimiter: str) -> list[str]:
    return [cell.strip() for cell in split(line, delimiter)[:50] if cell.strip()]


def _numbers(cells: list[str]) -> int:
    return next((least for least in (2, 1, 0) if is_data(cells, least)), -1)


def _choose_delimiter(lines: list[str]) -> str:
    """The one that gives numbers. A comma may be decimal, and a space inside a name."""
    lines = list(map(_clarified, lines))
    splits = {mark: [_filled(line, mark) for line in lines] for mark in _DELIMITERS}
    # Each line, split so that it has two numbers if it can, or else one.
    best = [max(ways, key=_numbers) for ways in zip(*splits.values(), strict=True)]
    least = numbers_a_row(best)
    scores, purity = {}, {}
    for delimiter, rows in splits.items():
        rows = [row for row in rows if is_data(row, least)]
        cells = [cell for row in rows for cell in row]
        # "5 45" passes for degrees and minutes, but comes of splitting 12,5 45,3.
        clean = sum(is_number(c) and not re.fullmatch(r"\d+\s+\d+", c) for c in cells)
        scores[delimiter], purity[delimiter] = len(rows), clean / max(len(cells), 1)
    plausible = [d for d in _DELIMITERS if scores[d] >= max(scores.values()) / 2]
    if plausible[0] == ",":
        return max(plausible, key=purity.__getitem__)
    return plausible[0]


def _tabs_align(lines: list[str]) -> bool:
    """Whether runs of tabs only line the cells up, and do not stand for empty ones."""
    rows = [trimmed(line.split("\t")) for line in lines]
    rows = [row for row in rows if is_data(row)]
    filled = {sum(1 for cell in row if cell) for row in rows}
    return len(filled) == 1 and len({len(row) for row in rows}) > 1


def sniff(
    lines: list[str], comments: list[str], known: Known, delimiter: str | None
) -> Dialect:
    """The dialect of a file that begins with these lines and comments."""
    spread = [line[:2000] for line in lines[:: max(1, len(lines) // 50)]]
    delimiter = _SPELLED.get(delimiter or "", delimiter) or _choose_delimiter(spread)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise ValueError(f"--delimiter {delimiter!r} is not a character, tab or space.")
    if delimiter == "\t" and _tabs_align(spread):
        return Dialect(delimiter, partial(re.split, "\t+"))
    if delimiter != SPACE:
        return Dialect(delimiter)
    if six_fields := spaces.has_six_fields(lines, comments, known):
        lines = [spaces.join_six_fields(line) for line in lines]
    return Dialect(SPACE, spaces.column_splitter(lines, comments, known), six_fields)
