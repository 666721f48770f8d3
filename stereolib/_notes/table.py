"""The kinds of note, their order, and which makes which redundant."""

from collections.abc import Callable, Iterator

from .case import Case
from .note import Note
from .overlap import overlap
from .pairs import antipodal_pairs, close_pairs
from .regions import empty_region
from .repeats import repeats
from .rounding import rounding
from .second_look import second_look, small_mean
from .verdict import assumptions, borderline, too_even, weak_test

#: Each kind's function, and the later kinds that a note of this one makes redundant.
#: Those that can most change a conclusion come first.
KINDS: dict[str, tuple[Callable[[Case], Iterator[str]], list[str]]] = {
    "overlap": (overlap, ["close-pairs", "too-even"]),
    "repeats": (repeats, []),
    "close-pairs": (close_pairs, ["too-even", "borderline"]),
    "antipodal-pairs": (
        antipodal_pairs,
        ["small-mean", "too-even", "borderline", "assumptions"],
    ),
    "empty-region": (empty_region, []),
    "small-mean": (small_mean, ["too-even"]),
    "rounding": (rounding, ["too-even"]),
    "second-look": (second_look, []),
    "weak-test": (weak_test, ["borderline"]),
    "too-even": (too_even, []),
    "borderline": (borderline, []),
    "assumptions": (assumptions, []),
}


def notes_on(case: Case) -> tuple[Note, ...]:
    notes: list[Note] = []
    redundant: list[str] = []
    for kind, (find, explains) in KINDS.items():
        if kind not in redundant and (texts := list(find(case))):
            notes += [t if isinstance(t, Note) else Note(t, kind) for t in texts]
            redundant += explains
    return tuple(notes)
