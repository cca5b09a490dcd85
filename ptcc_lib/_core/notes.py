"""What a result says about itself: routine notes, and doubts."""

import warnings
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager

from ptcc_lib._core.warnings import DataWarning


class Note(str):
    """A sentence about a result. Code reads its attributes, and never its wording.

    Attributes
    ----------
    kind : str
        What it is about, such as "seasons" or "missing-code".
    columns : tuple
        The labels of the columns that it concerns, if it singles any out.
    doubt : bool
        Whether it is a reason to mistrust the result, and not just a record of what was done.
    """

    kind: str
    columns: tuple[Hashable, ...]
    doubt: bool

    def __new__(
        cls, text: str, kind: str = "other", columns: Iterable[Hashable] = (), doubt: bool = False
    ) -> "Note":
        note = super().__new__(cls, text)
        note.kind, note.columns, note.doubt = kind, tuple(columns), doubt
        return note

    def reworded(self, text: str) -> "Note":
        return Note(text, self.kind, self.columns, self.doubt)

    def advising(self, advice: Mapping[str, str]) -> "Note":
        """Add the advice for this kind of note, which differs between files and tables."""
        return self.reworded(f"{self} {advice[self.kind]}") if self.kind in advice else self

    def capitalised(self) -> "Note":
        return self.reworded(self[0].upper() + self[1:])


class Notes(dict[str, Note]):
    """One sentence for each kind of thing that was skipped or assumed: the first that came up."""

    def add(self, kind: str, text: str, columns: Iterable[str] = (), doubt: bool = False) -> None:
        self.setdefault(kind, Note(text, kind, columns, doubt))


def doubt(text: str, kind: str, columns: Iterable[Hashable] = ()) -> Note:
    return Note(text, kind, columns, doubt=True)


def as_notes(texts: Iterable[str], kind: str = "other", *, doubt: bool = False) -> list[Note]:
    """Give a kind to the plain strings among ``texts``, such as those of an older pickle."""
    return [text if isinstance(text, Note) else Note(text, kind, doubt=doubt) for text in texts]


def doubts_and_routine(notes: Iterable[str]) -> tuple[list[Note], list[Note]]:
    """Part the doubts from the rest. A missing code comes first, since it spoils all else."""
    known = as_notes(notes)
    doubts = [note for note in known if note.doubt]
    doubts.sort(key=lambda note: note.kind != "missing-code")
    return doubts, [note for note in known if not note.doubt]


def warn_of(notes: Iterable[Note], stacklevel: int = 3) -> None:
    """Issue a ``DataWarning`` for each doubt. The warning's first argument is the note."""
    for note in doubts_and_routine(notes)[0]:
        warnings.warn(DataWarning(note), stacklevel=stacklevel)


def note_of(warning: warnings.WarningMessage) -> Note:
    """Return the note that a caught warning carries. Any other warning counts as a doubt."""
    carried = warning.message.args[:1] if isinstance(warning.message, Warning) else ()
    if carried and isinstance(carried[0], Note):
        return carried[0]
    return doubt(str(warning.message), "other")


@contextmanager
def warnings_as_notes() -> Iterator[list[Note]]:
    """Hold back the block's warnings. The list has their notes once the block ends."""
    notes: list[Note] = []
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        yield notes
    notes += map(note_of, caught)
