"""One cell as a number or an angle."""

import math
import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
#: The sixteen compass points, in degrees from north.
COMPASS = {name: 22.5 * i for i, name in enumerate(_POINTS.split())}
#: A date in any order, the time of day, and perhaps a time zone.
TIMESTAMP = re.compile(
    r"""\d{1,4}(?:[-/.:]\w{1,3}[-/.:]|\ [A-Za-z]{3,9}\ )\d{1,4}[T\ _]+
    (\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?i:\ ?[ap]m)?)\ ?(?:[A-Z]{1,4}|[-+][\d:]{2,5})?""",
    re.VERBOSE,
)
NUMBER_TIMES = "Write months, weekdays, dates or durations as numbers, for --period."

# After the true degree sign: its look-alikes, and what it becomes in other code pages.
_DEGREE = r"(?:Â?°|[º˚¡ø]|deg(?:rees?)?|d)"
_PLAIN = r"(?:\d+\.?\d*|\.\d+)"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW]|[ns](?=.*[ew]$))?\s*(?P<sign>[-+])?\s*
    (?P<whole>{_PLAIN}(?:[eED][-+]\d+)?)\s*
    (?:(?P<degree>{_DEGREE})|(?P<hour>h)|(?P<radian>rad))?
    (?:(?:(?<=\D)|[:\s])\s*(?P<minutes>{_PLAIN})\s*['m]?
       (?:(?:(?<=\D)|[:\s])\s*(?P<seconds>{_PLAIN})\s*(?:''|"|(?<=[\d.])s)?)?
    )?\s*(?P<after>(?i:(?:north|south|east|west)[-\ ]?|[nsew]){{1,3}})?""",
    re.VERBOSE,
)
_CLOCK = re.compile(r"(\d\d?(?::\d\d){0,2})\s*([ap])\.?m\.?", re.I)
#: What a spreadsheet puts in a cell that it cannot work out: #N/A, #DIV/0!, #NAME?
FAILED = r"#N/A|#[A-Z/0]+[!?]"
_MISSING = rf"(?i)|\W+|[-+]?(na[nt]?|inf)|n/a|<na>|null|none|missing|{FAILED}"
_SYMBOLS = str.maketrans("−–—‐‑′’´″”,\xa0\u202f\u2009", "-----'''\"\".   ")


def parse(cell: Any) -> tuple[float, str]:
    """The cell's value and its marks; NaN if it has no digits; ValueError if garbled.

    The marks say how it was written:

    - d, h or r: in degrees, hours or radians
    - ":" with minutes and seconds, and "," with a decimal comma
    - n, e, s, w: with these letters, for a hemisphere or the side of a dip. A lone S
      or W negates the value, and "-" says so
    - q: as a quadrant bearing, such as N30E
    """
    try:
        return float(cell), ""
    except (ValueError, TypeError):
        text = str(cell).partition(" #")[0].strip().lstrip("='").removeprefix('"')
    if not any(map(str.isdigit, text)) or text.startswith("#"):  # as in #DIV/0!
        return math.nan, ""
    comma = "," if "," in text else ""
    if comma and re.search(r"[A-Za-z] *,|, *[A-Za-z]", text):  # N,9 is two cells
        raise ValueError(text)
    text = unicodedata.normalize("NFKC", text.translate(_SYMBOLS).replace("º", "°"))
    text = re.sub("[\u200b\u200e\u200f]", "", text)
    if clock := _CLOCK.fullmatch(text):
        hours, _ = _angle(clock[1])
        if hours >= 13:
            raise ValueError(text)
        return hours % 12 + (12 if clock[2] in "pP" else 0), "h:"
    value, marks = _angle(text)
    return value, comma + marks


def _angle(text: str) -> tuple[float, str]:
    if not (match := _ANGLE.fullmatch(text) or _ANGLE.fullmatch(text.rstrip('"'))):
        raise ValueError(text)
    parts = match.groupdict("")
    fields = [parts[name] for name in ("whole", "minutes", "seconds") if parts[name]]
    numbers = [float(field.replace("D", "e")) for field in fields]
    if parts["seconds"] and "m" not in text and text.endswith("s"):
        parts["after"] = "S"  # an s is for seconds only beside an m
    side = _initials(parts["before"] + parts["after"])
    negative = parts["sign"] == "-"  # from the text: -00 30 00 has no negative part
    if (
        not all(map(str.isdigit, fields[:-1]))
        or max(numbers[1:], default=0) > 60
        or (side and (negative or side not in COMPASS))
    ):
        raise ValueError(text)
    value = sum(number / 60**place for place, number in enumerate(numbers))
    if parts["before"] and parts["after"]:
        if len(side) != 2 or value > 180:
            raise ValueError(text)
        clockwise = value if side in ("ne", "sw") else -value
        return (COMPASS[side[0]] + clockwise) % 360, "dq"
    marks = "".join(unit[0] for unit in ("degree", "hour", "radian") if parts[unit])
    if len(fields) > 1:
        marks += ":"
    if side in ("s", "w"):
        return -value, f"{marks}-{side}"
    return -value if negative else value, marks + side


def _initials(text: str) -> str:
    """Such as "ne", from NE or North-East."""
    return re.sub(r"(n)orth|(s)outh|(e)ast|(w)est|[-_ ]", r"\1\2\3\4", text.lower())


def parse_on_circle(cell: Any) -> tuple[float, str]:
    """As `parse`; also a compass point (marked q), or a timestamp's hours (t)."""
    text = plain(cell)
    if stamp := TIMESTAMP.fullmatch(text):
        return parse(stamp[1])[0], "h:t"
    if is_compass_point(text):
        return COMPASS[_initials(text)], "dq"
    # NO, NbE or NE-SW would pass for missing, and skipping them would bias the rest.
    if re.fullmatch(r"[NSEWOZ]{1,3}|[NSEW]+[-b][NSEW]+", text):
        raise ValueError(text)
    return parse(cell)


def is_compass_point(text: str) -> bool:
    return text[:1].lower() in "nesw" and _initials(text) in COMPASS


def is_on_circle(cell: Any) -> bool:
    """Whether it is no number, but a compass point or a timestamp."""
    text = plain(cell)
    return is_compass_point(text) or bool(TIMESTAMP.fullmatch(text))


def number_or_nan(cell: Any) -> float:
    try:
        return parse(cell)[0]
    except ValueError:
        return math.nan


def is_number(cell: Any) -> bool:
    text = str(cell)  # most names are told at once, by their first letter
    return (not text[:1].isalpha() or text[0] in "NSEWnsIi") and _is_number(text)


@lru_cache(maxsize=4096)  # working out the layout asks about each cell many times
def _is_number(text: str) -> bool:
    return not math.isnan(number_or_nan(text))


def is_missing(cell: Any) -> bool:
    """Whether this is one of the usual ways to write that there is no value."""
    return bool(re.fullmatch(_MISSING, plain(cell)))


def plain(cell: Any) -> str:
    """The cell as text, without the spaces and quotes around it."""
    return str(cell).strip().strip("\"'")


def cell_at(cells: Sequence[Any], column: int) -> str:
    """A row's cell as plain text: empty, if the row is too short."""
    return plain(cells[column]) if column < len(cells) else ""
