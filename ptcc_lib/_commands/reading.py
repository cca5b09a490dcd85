"""From the files on the command line to a table of observations."""

import argparse
import re
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from ptcc_lib._commands.options import given
from ptcc_lib._core.notes import Note, doubt, warnings_as_notes
from ptcc_lib._core.warnings import ConvergenceWarning

if TYPE_CHECKING:
    import pandas as pd

_OPTIONS = (
    *("columns", "exclude", "na_values", "date_column", "site_column", "table", "header"),
    *("delimiter", "decimal", "date_order", "encoding", "sheet", "timezone"),
)
_LISTS = {
    "--columns": ("NAME", "use only these columns, variables or sites; * stands for any text"),
    "--exclude": ("NAME", "leave out these columns, sites or files"),
    "--na-values": ("CODE", "codes that mean missing, such as -999"),
    "--site-column": ("NAME", "the columns that tell the series of a long table apart"),
}


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("prices").add_argument
    add(
        "--log-returns",
        action="store_true",
        help="the columns are prices; losses are the lower tail",
    )
    add("--garch", action="store_true", help="filter each column with ARMA(1,1)-GARCH(1,1)")

    add = parser.add_argument_group("reading the files").add_argument
    for flag, (metavar, purpose) in _LISTS.items():
        add(flag, nargs="+", action="extend", type=str.lstrip, metavar=metavar, help=purpose)
    add("--date-column", metavar="NAME", help="the column that dates every row")
    add("--table", type=_number_or_name, metavar="N", help="which of the tables in a file")
    add("--header", type=int, metavar="LINE", help="the line of column names, or 0 for none")
    add("--delimiter", help="such as ';' or tab")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, '.' or ','")
    add("--date-order", choices=["dmy", "mdy", "ymd"], help="day, month or year first")
    add("--timezone", metavar="ZONE", help="where the rows were observed, such as Asia/Tokyo")
    add("--encoding", help="such as cp1252")
    add("--sheet", help="the name of a worksheet, or '*' to join them all")


def shield_negatives(words: Iterable[str]) -> Iterator[str]:
    """Put a space before -1e30 or -99,9 in a list, since argparse takes them for options."""
    in_list = False
    for word in words:
        is_negative = re.match(r"-\.?\d", word)
        if word.startswith("-") and not is_negative:
            in_list = word in _LISTS
        yield f" {word}" if in_list and is_negative else word


def _number_or_name(word: str) -> int | str:
    return int(word) if re.fullmatch(r"-?[0-9]+", word) else word


def load(
    paths: list[Path],
    arguments: argparse.Namespace,
    check: Callable[["pd.DataFrame", list[Note]], object] | None = None,
) -> tuple["pd.DataFrame", list[Note]]:
    """Read the observations, and say what was done to them.

    ``check`` may refuse the table before the volatility filter, which is slow.
    """
    from ptcc_lib.tables import read_table

    # Advice repeats the columns already given, and may be added to the command as it stands.
    arguments.columns = arguments.columns and list(dict.fromkeys(arguments.columns))
    with warnings_as_notes() as caught:
        table = read_table(paths, **given(arguments, _OPTIONS))
    places = table.attrs.get("nodes", {})
    source = paths[0].absolute().name if len(paths) == 1 else f"{len(paths)} files"
    notes = [Note(f"Read {len(table):,} rows and {table.shape[1]} columns from {source}.", "read")]
    notes += caught
    table = _without_idle_columns(table, notes)
    if arguments.log_returns or arguments.garch:
        notes += _missing_codes(table)
    if arguments.log_returns:
        table = _log_returns(table, arguments, notes)
    elif arguments.garch and (table.min() > 0).all():
        text = "Every value is positive. If these are prices, add --log-returns."
        notes.append(doubt(text, "prices"))
    if arguments.garch:
        if check is not None:
            check(table, notes)
        table = _filtered(table, getattr(arguments, "missing", None), notes)
    if places:
        table.attrs["nodes"] = {label: places[label] for label in table if label in places}
    return table, notes


def _without_idle_columns(table: "pd.DataFrame", notes: list[Note]) -> "pd.DataFrame":
    low, high = table.min(), table.max()
    kinds = {"no values": low.isna(), "no extremes in a constant column": low == high}
    idle = [_left_out(table.columns[ones], why) for why, ones in kinds.items() if ones.any()]
    if idle and (low < high).sum() < 2:
        raise ValueError(f"Too few columns move, and a network needs two. {' '.join(idle)}")
    notes += idle
    return table.loc[:, low < high] if idle else table


def _missing_codes(table: "pd.DataFrame") -> list[Note]:
    """Look for codes while they are still the numbers in the file."""
    from ptcc_lib._core.inputs import as_numbers
    from ptcc_lib.observations._codes import missing_codes

    return missing_codes(as_numbers(table))


def _log_returns(
    prices: "pd.DataFrame", arguments: argparse.Namespace, notes: list[Note]
) -> "pd.DataFrame":
    from ptcc_lib.series import log_returns

    _check_prices(prices, arguments)
    with warnings_as_notes() as caught:
        returns = log_returns(prices)
    notes += caught
    text = "Took log returns. Gains are the upper tail, and losses the lower."
    notes.append(Note(text, "returns"))
    return returns


def _check_prices(table: "pd.DataFrame", arguments: argparse.Namespace) -> None:
    others = table.loc[:, table.min() <= 0]
    if others.columns.empty:
        return
    codes = [f"{code:.10g}" for code in others.where(others <= 0).stack().dropna().unique()[:4]]
    if len(codes) <= 3:
        way_out = f"If they mean missing, pass na_values={[*(arguments.na_values or []), *codes]}."
    else:
        way_out = "If these are returns already, do without --log-returns."
    if others.shape[1] < table.shape[1] - 1:
        excluded = [*(arguments.exclude or []), *others.columns]
        way_out += f" To leave them out, pass exclude={excluded}."
    raise ValueError(
        f"Log returns need positive prices, but {_named(others.columns[:8])} hold values such as "
        f"{codes[0]}. {way_out}"
    )


def _filtered(returns: "pd.DataFrame", missing: str | None, notes: list[Note]) -> "pd.DataFrame":
    from ptcc_lib.series import filter_returns

    drops = missing in ("drop", "raise")
    with warnings_as_notes() as caught:
        # The library's warning offers an argument that the command lacks.
        warnings.simplefilter("ignore", ConvergenceWarning)
        filtered = filter_returns(returns, missing="drop" if drops else "keep")
    notes += [note for note in caught if note not in notes]
    if filtered.residuals.empty:
        raise ValueError('No row has every return. Use every observed value with missing="keep".')
    dropped = ""
    if drops and filtered.n_dropped:
        dropped = f"; dropped {filtered.n_dropped:,} rows with a gap"
    notes.append(Note(f"Filtered with ARMA(1,1)-GARCH(1,1){dropped}.", "filter"))
    statuses = filtered.report["status"][filtered.left_out]
    notes += [_left_out(labels, why) for why, labels in statuses.groupby(statuses).groups.items()]
    if stalled := filtered.report.index[filtered.report["converged"].eq(False)].tolist():
        text = f"The filter did not converge for {_named(stalled)}: look for a peg or a jump."
        notes.append(doubt(text, "convergence", stalled))
    if filtered.near_pegs:
        text = f"A near-peg's edges may be artefacts: {_named(filtered.near_pegs)}."
        notes.append(doubt(text, "peg", filtered.near_pegs))
    if filtered.left_out and filtered.residuals.shape[1] < 2:
        raise ValueError(f"Too few columns are left: {filtered.left_out} do not move or are short.")
    return filtered.residuals


def _left_out(labels: Iterable[Hashable], reason: object) -> Note:
    return Note(f"Left out {_named(labels)}: {reason}.", "left-out", labels)


def _named(labels: Iterable[Hashable]) -> str:
    return ", ".join(map(repr, labels))
