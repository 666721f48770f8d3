"""What a note is."""

from typing import Self


class Note(str):
    """A sentence or two for people, and a `kind` for programs."""

    kind: str
    randoms: int  # the size of the random catalogue that it advises drawing, or 0

    def __new__(cls, text: str, kind: str = "input", randoms: int = 0) -> Self:
        note = super().__new__(cls, text)
        note.kind, note.randoms = kind, randoms
        return note


def kind_of(text: str) -> str:
    """A remark that is not a note is about the input: the points or the options."""
    return text.kind if isinstance(text, Note) else "input"
