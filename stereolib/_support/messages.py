"""The parts of errors and warnings that several modules share.

A message is written once, for Python. It puts the way out in backticks, as
`ties="drop"`, and the command line respells that as its own option.
"""

import importlib
import inspect
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

_PACKAGE = Path(__file__).parents[1]


def warn(message: str, category: type[Warning]) -> None:
    """Warn at the line of the caller, outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame and Path(frame.f_code.co_filename).is_relative_to(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def sentence(text: str) -> str:
    """With a capital to start, and the rest as it is."""
    return text[:1].upper() + text[1:]


def name_rows(noun: str, rows: ArrayLike, most: int = 10) -> str:
    """Such as "lines 3, 7, 9"; or, for pairs of rows, "lines 3 and 7; 4 and 9"."""
    rows = np.asarray(rows)
    if rows.ndim == 2:
        listed = "; ".join(f"{i} and {j}" for i, j in rows[:most])
    else:
        listed = ", ".join(map(str, rows[:most]))
    if len(rows) > most:
        listed += f"{';' if rows.ndim == 2 else ''} and {len(rows) - most:,} more"
    return f"{noun}s {listed}" if rows.size > 1 else f"{noun} {listed}"


def optional_import(module: str, purpose: str) -> Any:
    """A module of one of the extras, or an error that says how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        package = module.partition(".")[0].replace("_", "-")
        raise ImportError(f"{purpose} needs {package}: pip install {package}") from None


def percent(share: float) -> str:
    """A share or a chance, never rounded to 0% or 100%."""
    if share < 0.01:
        return "under 1%"
    return "over 99%" if share > 0.99 else f"{share:.0%}"
