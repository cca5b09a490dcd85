"""What every command prints, in one order: the answer, the doubts, the details and the notes."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from ptcc_lib._core.notes import Note, doubts_and_routine

if TYPE_CHECKING:
    import pandas as pd


def prepare(folder: Path | None) -> None:
    """Make any folder for ``--out`` before the slow work, and draw its figures with no window."""
    if folder:
        import matplotlib

        matplotlib.use("agg")
        folder.mkdir(parents=True, exist_ok=True)


def show(answer: str | None, details: Iterable[str], notes: Iterable[Note]) -> None:
    from ptcc_lib._core.display import note_lines, printable

    doubts, routine = doubts_and_routine(notes)
    blocks = [
        printable(answer or ""),
        "\n".join(note_lines(doubts)),
        *details,
        "\n".join(["Notes:", *note_lines(routine)]),
    ]
    print(*filter(None, blocks), sep="\n\n")


def pairs_as_text(pairs: "pd.DataFrame") -> str:
    from ptcc_lib._core.display import printable_table

    if pairs.empty:
        return ""
    return printable_table(pairs).to_string(index=False, float_format="{:.3f}".format)


def wrote(paths: Iterable[Path]) -> Note:
    return Note(f"Wrote {', '.join(map(str, paths))}.", "output")
