"""Results in words."""

import re
import sys
import warnings
from collections.abc import Sequence
from typing import Any, Self

from .._inference.hypothesis import UNIFORM, NullHypothesis
from .._inference.pvalues import LEVEL, STRONG, level_for
from .._inference.result import Result
from .._notes.note import Note, kind_of
from .._reading import Catalogue
from .._sums.running_time import LongRunWarning
from .._support.messages import percent

NO_VERDICT = "No verdict: there are too few resamples."


def note(text: str) -> None:
    """Say something on standard error, at once."""
    print(text, file=sys.stderr, flush=True)


def respelled(message: str) -> str:
    """A message with its Python in backticks, as `ties="drop"`, turned into options."""

    def option(match: re.Match[str]) -> str:
        name, _, value = match[1].removeprefix("n_").partition("=")
        if name == "from_lonlat":
            return "--lon and --lat"
        if name.endswith("()"):
            return f"--kernel {name[:-2].lower()}"
        if value in ("", "True"):
            return f"--{name}"
        return f"--{name} " + value.strip('"')

    message = re.sub(
        r"`Stereographic\((\w+=\w+)\)`", r"`Stereographic()` `\1`", message
    )
    return re.sub(r"`(\w+(?:\(\)|=[^`]+)?)`", option, message)


class Output:
    """Prints remarks, and keeps the cautions. While it is open, a warning is one."""

    def __init__(self, json: bool) -> None:
        self.say = note if json else print
        self.cautions: list[Note] = []
        self._catching = warnings.catch_warnings()

    def __enter__(self) -> Self:
        self._catching.__enter__()
        warnings.simplefilter("always", UserWarning)
        warnings.simplefilter("always", RuntimeWarning)
        warnings.simplefilter("ignore", DeprecationWarning)  # between other libraries
        warnings.showwarning = self._show
        return self

    def __exit__(self, *error: Any) -> None:
        self._catching.__exit__(*error)

    def _show(self, message: Any, *_: Any, **__: Any) -> None:
        """A warning has a note's kind only if Python's result has that note too."""
        if isinstance(message, LongRunWarning):
            note(respelled(str(message)))
        else:
            self.caution(Note(str(message), kind_of(next(iter(message.args), ""))))

    def caution(self, text: str, aside: bool = False) -> None:
        randoms = text.randoms if isinstance(text, Note) else 0
        option = f" --randoms {randoms} draws it." if randoms else ""
        text = Note(respelled(text) + option, kind_of(text))
        if text not in self.cautions:
            self.cautions.append(text)
            (note if aside else self.say)(text)

    def read(self, data: Catalogue, source: str = "") -> None:
        """`source` names a file that is one of two, as " from a.csv".

        Whether its grid matters depends on the other's, which only the test sees.
        """
        self.say(f"Read {len(data.x):,} rows{source}: {data.description}.")
        for text in data.notes:
            if not source:
                self.caution(text)
            elif kind_of(text) != "rounding":
                self.caution(Note(f"In the rows{source}: {text}", kind_of(text)))


def _subject(null: NullHypothesis) -> tuple[str, str]:
    """What evidence is evidence of, and what the data are compared with."""
    if null.two_samples:
        return "that the two samples differ", "pairs of samples from one distribution"
    if not null.uniform:
        return "against uniformity under this exposure", "samples seen through it"
    if null.axial:
        return "against uniformity of the axes", "uniform samples of this size"
    return "against uniformity", "uniform samples of this size"


def _too_few_resamples(result: Result) -> bool:
    """A K-fold test can be at the floor in one fold, and still be able to reject."""
    return result.at_floor and "weak-test" in map(kind_of, result.notes)


def meaning(result: Result, null: NullHypothesis) -> str:
    """One sentence on what a p-value says."""
    p = result.pvalue
    claim, samples = _subject(null)
    if null.two_samples and result.method == "permutation":
        samples = "permutations of the pooled points"
    if p > LEVEL and _too_few_resamples(result):
        return NO_VERDICT
    if p > LEVEL:
        share = f"{percent(p)} of {samples}"
        return f"No evidence {claim}: {share} give a statistic as large."
    to_two_digits = float(f"{1 / p:.2g}")
    odds = f"{to_two_digits:,.0f}" if p > 1e-6 else "a million"
    about = "fewer than" if result.at_floor or p <= 1e-6 else "about"
    return (
        f"{'Strong evidence' if p <= STRONG else 'Evidence'} {claim}: "
        f"{about} 1 in {odds} {samples} give a statistic so large."
    )


def comparison(results: Sequence[Result], null: NullHypothesis = UNIFORM) -> str:
    """A table of several tests, and what to make of it."""
    width = max(len(result.name) for result in results)
    lines = [f"Null hypothesis: {results[0].null}.", ""]
    lines += [f"{'test':<{width}}  {'statistic':>11}  {'p-value':>11}  method"]
    for result in results:
        p = f"{result.pvalue:.3g}"
        if result.at_floor:
            p = f"≤ {p}"
        numbers = f"{result.statistic:>11.6g}  {p:>11}"
        lines.append(f"{result.name:<{width}}  {numbers}  {result.method}")
    if any(result.at_floor for result in results):
        lines.append("≤ marks a p-value at the floor of what its method resolves.")
    bar = level_for(len(results))
    found = min(result.pvalue for result in results) <= bar
    if not found and any(map(_too_few_resamples, results)):
        return "\n".join([*lines, "", NO_VERDICT])
    lines += [
        "",
        f"{'Evidence' if found else 'No firm evidence'} {_subject(null)[0]}: with "
        f"{len(results)} tests, {'the least' if found else 'no'} p-value is under "
        f"{bar:.2g}, Bonferroni's bound for a significance level of {LEVEL:.0%}.",
    ]
    return "\n".join(lines)
