"""The ``ptcc`` command."""

import argparse
import io
import os
import re
import shutil
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

import pandas as pd

from ptcc_lib import DataUnavailableError, learn_network, read_table
from ptcc_lib._export import write_network
from ptcc_lib._methods import METHODS
from ptcc_lib.datasets import example_path
from ptcc_lib.datasets.sources import SOURCES, fetch, locate
from ptcc_lib.series import filter_returns, log_returns

_READER_OPTIONS = ("columns", "delimiter", "decimal", "date_order", "encoding", "sheet")
_NETWORK_OPTIONS = {
    "tail": "--tail",
    "method": "--method",
    "quantile": "--quantile",
    "n_edges": "--edges",
    "n_boot": "--bootstrap",
    "seed": "--seed",
    "missing": "--missing",
    "run_length": "--run-length",
    "block_length": "--block-length",
    "n_jobs": "--jobs",
}
_FLAGS = _NETWORK_OPTIONS | {name: f"--{name.replace('_', '-')}" for name in _READER_OPTIONS}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"ptcc: error: {message} (see '{self.prog} --help')\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="ptcc",
        description="Find which variables are directly linked in their extremes.",
        allow_abbrev=False,
    )
    commands = parser.add_subparsers(dest="command", required=True)

    network = commands.add_parser(
        "network", help="learn the extremal network of a table", allow_abbrev=False
    )
    network.set_defaults(run=_network)
    network.add_argument("file", type=Path, help="CSV, TSV or xlsx, with one row per observation")
    network.add_argument(
        "--out",
        type=Path,
        metavar="FOLDER",
        help="write edges.csv, network.graphml and network.png",
    )

    add = network.add_argument_group("analysis").add_argument
    add("--tail", choices=["upper", "lower"], help="large values (default) or small ones")
    add("--method", choices=["auto", *METHODS], metavar="NAME", help="%(choices)s")
    add("--quantile", type=float, metavar="Q", help="the threshold of the radius (default 0.9)")
    add("--edges", dest="n_edges", type=int, metavar="N", help="tune for N edges")
    add("--bootstrap", dest="n_boot", type=int, metavar="N", help="frequencies from N resamples")
    add("--seed", type=int, help="seeds the bootstrap (default 0)")
    add("--jobs", dest="n_jobs", type=int, metavar="N", help="worker processes; -1 for all cores")
    add("--missing", choices=["raise", "drop"], help="stop (default), or drop incomplete rows")

    add = network.add_argument_group("time series").add_argument
    add(
        "--log-returns",
        action="store_true",
        help="the columns are prices; losses are the lower tail",
    )
    add("--garch", action="store_true", help="filter each column with ARMA(1,1)-GARCH(1,1)")
    add("--run-length", type=int, metavar="N", help="exceedances within N rows are one event")
    add("--block-length", type=int, metavar="N", help="resample blocks of N rows")

    add = network.add_argument_group("reading the file").add_argument
    add("--columns", nargs="+", action="extend", metavar="NAME", help="use only these columns")
    add("--delimiter", help="such as ';' or tab")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, '.' or ','")
    add("--date-order", choices=["dmy", "mdy"], help="day or month first")
    add("--encoding", help="such as cp1252")
    add("--sheet", help="the name of a worksheet")

    data = commands.add_parser(
        "data", help="list the book's data sources, or fetch them", allow_abbrev=False
    )
    data.set_defaults(run=_data)
    data.add_argument("--fetch", action="store_true", help="download missing files to the cache")
    data.add_argument(
        "--to", type=Path, metavar="FOLDER", help="fetch, and copy the files here for PTCC_DATA_DIR"
    )
    return parser


def _given(arguments: argparse.Namespace, names: Sequence[str]) -> dict:
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def _network(arguments: argparse.Namespace) -> list[str]:
    if arguments.out:
        arguments.out.mkdir(parents=True, exist_ok=True)
    table = read_table(arguments.file, **_given(arguments, _READER_OPTIONS))
    notes = [f"Read {len(table):,} rows and {table.shape[1]} columns from {arguments.file.name}."]
    table = _prepare(table, arguments, notes)
    network = learn_network(table, **_given(arguments, list(_NETWORK_OPTIONS)))
    notes += network.notes
    if arguments.out:
        notes.append(f"Wrote {', '.join(map(str, write_network(network, arguments.out)))}.")
    print(f"{len(network.edges)} edges among {len(network.nodes)} variables\n")
    if len(network.edges):
        print(network.edges.to_string(index=False, float_format="{:.3f}".format), end="\n\n")
    print("\n".join(f"- {_with_flags(note)}" for note in notes))
    return notes


def _prepare(table: pd.DataFrame, arguments: argparse.Namespace, notes: list[str]) -> pd.DataFrame:
    if arguments.log_returns:
        table = log_returns(table)
        notes.append("Took log returns. Gains are the upper tail, and losses the lower.")
    if not arguments.garch:
        return table
    if not arguments.log_returns and (table.min() > 0).all():
        notes.append("Every value is positive. If these are prices, add --log-returns.")
    filtered = filter_returns(table)
    notes.append(
        f"Filtered with ARMA(1,1)-GARCH(1,1); dropped {filtered.n_dropped:,} rows with a gap."
    )
    for label, status in filtered.report["status"].items():
        if label in filtered.left_out:
            notes.append(f"Left out {label!r}: {status}.")
        elif status == "near-peg":
            notes.append(f"{label!r} is a near-peg, so its edges may be artefacts.")
    if filtered.left_out and filtered.residuals.shape[1] < 2:
        raise ValueError(f"Too few columns are left: {filtered.left_out} do not move or are short.")
    return filtered.residuals


def _data(arguments: argparse.Namespace) -> list[str]:
    failures = []
    for name, source in SOURCES.items():
        try:
            path = fetch(name) if arguments.fetch or arguments.to else locate(name)
        except DataUnavailableError as error:
            failures.append(str(error))
            path = None
        if path and arguments.to and path.parent.resolve() != arguments.to.resolve():
            arguments.to.mkdir(parents=True, exist_ok=True)
            path = shutil.copyfile(path, arguments.to / name)
        print(f"{name} ({source.dataset})\n  from {source.url}")
        print(f"  at {path}" if path else "  missing")
    print(f"example.csv (simulated)\n  at {example_path()}")
    if failures:
        raise DataUnavailableError(f"{len(failures)} files could not be fetched. {failures[0]}")
    return []


def _with_flags(message: str) -> str:
    """Reword the library's advice, such as ``decimal=","``, for the command line."""
    names = "|".join(_FLAGS)
    message = message.replace("as learn_network does with", "with").replace("=[...]", "=...")
    return re.sub(
        rf"""(?<![\w'"])({names})(=|(?= must | is \d))""",
        lambda match: _FLAGS[match[1]] + (" " if match[2] else ""),
        message,
    )


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    arguments = _parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            printed = arguments.run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (ValueError, OSError, MemoryError) as error:
        message = re.sub(r"^\[Errno \d+\] ", "", str(error)) or "out of memory"
        print(f"ptcc: error: {_with_flags(message)}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        if message not in printed:
            print(f"ptcc: warning: {_with_flags(message)}", file=sys.stderr)
    return 0
