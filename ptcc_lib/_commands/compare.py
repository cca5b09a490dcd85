"""``ptcc compare``."""

import argparse
import re
from pathlib import Path
from typing import TYPE_CHECKING

from ptcc_lib._commands import output, reading
from ptcc_lib._commands.options import Commands, add_record_options, given, notes_with_flags
from ptcc_lib._core.notes import Note

if TYPE_CHECKING:
    import pandas as pd

_OPTIONS = ("tail", "quantile", "correction", "level", "seed", "missing", "seasons", "block_length")


def add_command(commands: Commands) -> None:
    compare = commands.add_parser(
        "compare", help="test whether the network changed", allow_abbrev=False
    )
    compare.set_defaults(run=_run, parser=compare)
    add = compare.add_argument
    add("first", type=Path, metavar="FIRST", help="a file, a folder or an archive")
    add("second", type=Path, nargs="?", metavar="SECOND", help="another, of the same variables")
    add("--split", metavar="DATE", help="cut one record in two; the second part starts on DATE")
    add("--out", type=Path, metavar="FOLDER", help="write pairs.csv and comparison.png")

    add = compare.add_argument_group("analysis").add_argument
    add("--quantile", type=float, metavar="Q", help="the threshold (default: by the sample size)")
    add("--level", type=float, metavar="P", help="the chance of a false alarm (default 0.05)")
    add("--correction", choices=["holm", "fdr", "none"], help="for many pairs (default holm)")
    add("--seed", type=int, help="seeds the permutations (default 0)")

    add = add_record_options(compare).add_argument
    add("--block-length", type=int, metavar="N", help="permute blocks of N rows")
    reading.add_options(compare)


def _run(arguments: argparse.Namespace) -> list[Note]:
    first, second, split = arguments.first, arguments.second, arguments.split
    if second and not second.exists() and re.fullmatch(r"\d{4}(-\d\d){0,2}", str(second)):
        arguments.parser.error(f"to cut the record at a date, write --split {second}")
    if (second is None) == (split is None):
        arguments.parser.error("give two files, or one file and --split DATE")
    from ptcc_lib.change import compare_networks

    output.prepare(arguments.out)
    table, notes = reading.load([first], arguments)
    if second is None:
        tables, titles = _cut(table, split, notes), (f"Before {split}", f"From {split}")
    else:
        other, more = reading.load([second], arguments)
        tables, notes = (table, other), list(dict.fromkeys(notes + more))
        titles = (first.absolute().name, second.absolute().name)
        titles = ("First", "Second") if titles[0] == titles[1] else titles
    comparison = compare_networks(*tables, **given(arguments, _OPTIONS))
    notes += comparison.notes
    shown = notes_with_flags(notes, arguments.parser)
    if arguments.out:
        from ptcc_lib.report._files import as_png, write_pairs

        pairs, drawing = arguments.out / "pairs.csv", arguments.out / "comparison.png"
        write_pairs(comparison.pairs, pairs)
        drawing.write_bytes(as_png(comparison.plot(titles=titles), dpi=150))
        shown.append(output.wrote([pairs, drawing]))
    headline, _, changed = comparison._summary()
    output.show(headline, [output.pairs_as_text(changed)], shown)
    return notes


def _cut(table: "pd.DataFrame", date: str, notes: list[Note]) -> tuple["pd.DataFrame", ...]:
    import pandas as pd

    from ptcc_lib.series._periods import read_date

    if not isinstance(index := table.index, pd.DatetimeIndex):
        raise ValueError("--split needs dated rows. Name the dates with --date-column.")
    moment = read_date(date, notes).start_time
    before, after = table[index < moment], table[index >= moment]
    if before.empty or after.empty:
        raise ValueError(
            f"--split {moment.date()} leaves one side empty: the record runs from "
            f"{index.min():%Y-%m-%d} to {index.max():%Y-%m-%d}."
        )
    return before, after
