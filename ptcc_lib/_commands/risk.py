"""``ptcc risk``."""

import argparse
import dataclasses
import sys
from collections.abc import Hashable
from pathlib import Path
from typing import TYPE_CHECKING

from ptcc_lib._commands import output, reading
from ptcc_lib._commands.options import Commands, add_record_options, given, notes_with_flags
from ptcc_lib._core.notes import Note

if TYPE_CHECKING:
    import pandas as pd

    from ptcc_lib.risk._answers import Answers

_OPTIONS = ("tail", "within", "missing", "seasons", "run_length", "block_length")
_MOST_ROWS = 15


def add_command(commands: Commands) -> None:
    risk = commands.add_parser(
        "risk", help="find the chance that variables are extreme together", allow_abbrev=False
    )
    risk.set_defaults(run=_run, parser=risk)
    add = risk.add_argument
    add("files", nargs="+", type=Path, metavar="FILE", help="files, a folder or an archive")
    add("--out", type=Path, metavar="FOLDER", help="write report.html, the answers and the events")
    add("--nodes", type=Path, metavar="FILE", help="names and places of the variables, to draw")

    questions = risk.add_argument_group("questions")
    add = questions.add_mutually_exclusive_group().add_argument
    add("--level", type=float, metavar="Q", help="each variable's level, a quantile (default 0.99)")
    add("--years", type=float, metavar="T", help="or the level that an event passes in T years")
    add = questions.add_argument
    add("--within", type=int, metavar="N", help="together means within N rows (default 0)")
    add("--together", nargs="+", default=[], metavar="NAME", help="the chance that these all pass")
    add("--stress", metavar="NAME", help="the range of the others with this one at its level")
    events_help = "how many synthetic events --out writes (default 1000)"
    add("--events", dest="n_events", type=int, default=1000, metavar="N", help=events_help)
    boot_help = "90%% intervals from N resamples, or 0 for none (default 200 with --years, else 0)"
    add("--bootstrap", dest="n_boot", type=int, metavar="N", help=boot_help)
    add("--seed", type=int, help="seeds the events and the bootstrap (default 0)")

    seasons_help = "remove seasons and trends where found, always, or never (default)"
    add = add_record_options(risk, seasons_help=seasons_help).add_argument
    add("--run-length", type=int, metavar="N", help="extremes within N rows are one event")
    add("--block-length", type=int, metavar="N", help="resample blocks of N rows")
    reading.add_options(risk)


def _run(arguments: argparse.Namespace) -> list[Note]:
    if len(set(arguments.together)) == 1:
        arguments.parser.error("--together needs at least two different names")
    from ptcc_lib._commands.nodes import load_with_nodes
    from ptcc_lib._core.inputs import check_count
    from ptcc_lib._core.progress import progress_bar
    from ptcc_lib.observations._nodes import node_table
    from ptcc_lib.risk import joint_risk
    from ptcc_lib.risk._answers import gather_answers
    from ptcc_lib.risk._intervals import USUAL_RESAMPLES

    check_count("n_events", arguments.n_events, 0)
    if arguments.seed is not None:
        check_count("seed", arguments.seed, 0)
    output.prepare(arguments.out)
    table, notes, given_nodes = load_with_nodes(arguments)
    nodes = node_table(given_nodes, table.columns, table)
    risk = joint_risk(table, **given(arguments, _OPTIONS))
    n_boot = arguments.n_boot
    if n_boot is None:
        n_boot = 0 if arguments.years is None else USUAL_RESAMPLES
    # There is a bootstrap for the pairs, the levels, how many pass, and any named set.
    n_bootstraps, show = 3 + bool(arguments.together), bool(n_boot) and sys.stderr.isatty()
    with progress_bar(None, "Intervals (--bootstrap 0 for none)", show, total=n_bootstraps) as bar:
        answers = gather_answers(
            risk,
            arguments.level,
            arguments.years,
            members=[_label(name, table) for name in dict.fromkeys(arguments.together)],
            given=None if arguments.stress is None else _label(arguments.stress, table),
            n_events=arguments.n_events if arguments.out else 0,
            n_boot=n_boot,
            after_bootstrap=bar.update,
            **given(arguments, ["seed"]),
        )
    notes += answers.notes
    shown = notes_with_flags(notes, arguments.parser)
    if arguments.out:
        from ptcc_lib.report._risk_files import write_risk

        annotated = dataclasses.replace(answers, notes=list(shown))
        written = write_risk(annotated, arguments.out, nodes, arguments.command_line)
        shown.append(output.wrote(written))
    headline, *details = _paragraphs(answers)
    output.show(headline, details, shown)
    return notes


def _label(name: str, table: "pd.DataFrame") -> Hashable:
    """Find the column that a word on the command line names, even if its label is a number."""
    return {str(label): label for label in table.columns}.get(name, name)


def _paragraphs(answers: "Answers") -> list[str]:
    from ptcc_lib._core.display import printable

    risk = answers.risk
    parts = [
        f"Joint risk of {len(risk.variables)} variables in the {risk.tail} tail, at the "
        f"{answers.level_name}",
        _pairs(answers),
    ]
    if answers.together is not None:
        parts.append(printable(answers.together_in_words()))
    if answers.how_many is not None:
        parts.append(_how_many(answers))
    if answers.levels is not None and answers.has_limits:
        title = f"Each variable's {answers.level_name}, with its 90% interval"
        parts.append(_titled(title, answers.levels, digits=5))
    if answers.stress is not None:
        title = f"With {answers.given} at its level, each variable's median and 90% range"
        parts.append(_titled(title, answers.stress, digits=5))
    if answers.backtest is not None:
        checked = answers.backtest["level"].iloc[0]
        title = f"Backtest on held-out rows, at the {checked:g} level only"
        parts.append(_titled(title, answers.backtest.drop(columns="level")))
    return parts


def _pairs(answers: "Answers") -> str:
    pairs, rows = answers.likeliest(_MOST_ROWS), f"{answers.row_name}s"
    table = pairs[["chance"]].map("{:.2f}".format)
    if answers.has_limits:
        table["90% interval"] = _filled("{low:.2f} to {high:.2f}", pairs)
    table[f"counted in {rows}"] = _filled("{joint_rows:.0f} of {rows:.0f} = {counted:.2f}", pairs)
    table["in events"] = _filled("{joint_events:.0f} of {events:.0f}", pairs)
    heading = "at the level passed" if answers.by_years else "at the level"
    table[heading] = pairs["counted_at"].map(answers.count_level)
    title = (
        f"The chance that a variable passes its level when the given one does, by {rows} (the "
        f"likeliest {len(pairs)} of {len(answers.pairs):,}), and the record's own counts"
    )
    return _titled(title, table.reset_index().set_index("given"))


def _how_many(answers: "Answers") -> str:
    counts = answers.some_counts(_MOST_ROWS)
    headings = {"at_least": f"in {answers.any_window}", "given_any": "once one passes"}
    table = counts[list(headings)].rename(columns=headings)
    title = "The chance that at least so many pass"
    if answers.has_limits:
        title += ", with its 90% interval"
        for name, heading in headings.items():
            rows = zip(counts[name], counts[f"{name}_low"], counts[f"{name}_high"], strict=True)
            table[heading] = [f"{value:.3g} ({low:.2g} to {high:.2g})" for value, low, high in rows]
    return _titled(title, table)


def _filled(template: str, table: "pd.DataFrame") -> list[str]:
    return [template.format_map(row) for _, row in table.iterrows()]


def _titled(title: str, table: "pd.DataFrame", digits: int = 3) -> str:
    from ptcc_lib._core.display import printable, printable_table

    flat = printable_table(table.rename_axis(table.index.name or "variable").reset_index())
    text = flat.to_string(index=False, na_rep="", float_format=lambda x: f"{x:.{digits}g}")
    return f"{printable(title)}:\n{text}"
