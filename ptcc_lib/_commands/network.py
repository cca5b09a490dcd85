"""``ptcc network``."""

import argparse
import dataclasses
from pathlib import Path

import ptcc_lib
from ptcc_lib._commands import output, reading
from ptcc_lib._commands.options import Commands, add_record_options, given, notes_with_flags
from ptcc_lib._core.notes import Note

# Named here so that --help need not load the library. A test keeps the list whole.
METHODS = (
    *("auto", "ordinary"),
    *("signed", "m-matrix", "adaptive", "sgl", "lasso", "ptcc", "test", "lasso-votes"),
    *("sgl-votes", "chi", "eglearn", "emtp2", "tpdm-tree", "variogram-tree", "correlation-tree"),
)
FLOW_METHODS = ("correlation", "qtree", "causal-tail")
_SHARED = ("method", "n_boot", "seed", "missing", "seasons", "block_length", "n_jobs")
_UNDIRECTED = ("tail", "quantile", "n_edges", "run_length")
_NOT_FOR_FLOWS = "--tail, --quantile, --edges, --run-length, --log-returns or --garch"


def add_command(commands: Commands) -> None:
    network = commands.add_parser(
        "network", help="learn the extremal network of a table", allow_abbrev=False
    )
    network.set_defaults(run=_run, parser=network)
    network.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="files, a folder or an archive"
    )
    network.add_argument(
        "--out",
        type=Path,
        metavar="FOLDER",
        help="write report.html, edges.csv, network.graphml and network.png",
    )
    network.add_argument(
        "--nodes",
        type=Path,
        metavar="FILE",
        help="a CSV table of the variables, with any of name, group, longitude, latitude and area",
    )

    add = network.add_argument_group("analysis").add_argument
    add("--flow", action="store_true", help="learn which gauge drains into which")
    add(
        "--method",
        choices=METHODS + FLOW_METHODS,
        metavar="NAME",
        help=f"{', '.join(METHODS)}, or with --flow {', '.join(FLOW_METHODS)}",
    )
    add(
        "--quantile",
        type=float,
        metavar="Q",
        help="learn from the rows above this threshold alone",
    )
    add("--edges", dest="n_edges", type=int, metavar="N", help="tune for N edges")
    add("--bootstrap", dest="n_boot", type=int, metavar="N", help="frequencies from N resamples")
    add("--seed", type=int, help="seeds the bootstrap (default 0)")
    add("--jobs", dest="n_jobs", type=int, metavar="N", help="worker processes; -1 for all cores")

    add = add_record_options(network).add_argument
    add("--run-length", type=int, metavar="N", help="exceedances within N rows are one event")
    add("--block-length", type=int, metavar="N", help="resample blocks of N rows")
    reading.add_options(network)


def _check_together(arguments: argparse.Namespace) -> None:
    refuse = arguments.parser.error
    if not arguments.flow:
        if arguments.method in FLOW_METHODS:
            refuse(f"--method {arguments.method} needs --flow")
    elif given(arguments, _UNDIRECTED) or arguments.log_returns or arguments.garch:
        refuse(f"--flow works on flows as they are, and takes no {_NOT_FOR_FLOWS}")
    elif arguments.method not in (None, "auto", *FLOW_METHODS):
        refuse(f"--method {arguments.method} gives no directions, so it cannot go with --flow")


def _run(arguments: argparse.Namespace) -> list[Note]:
    _check_together(arguments)
    from ptcc_lib._commands.nodes import load_with_nodes

    output.prepare(arguments.out)
    table, notes, nodes = load_with_nodes(arguments)
    options = given(arguments, _SHARED + _UNDIRECTED)
    learn = ptcc_lib.learn_flow_tree if arguments.flow else ptcc_lib.learn_network
    network = learn(table, nodes=nodes, **options)
    notes += network.notes
    shown = notes_with_flags(notes, arguments.parser)
    if arguments.out:
        from ptcc_lib.report._files import write_network

        annotated = dataclasses.replace(network, notes=list(shown))
        written = write_network(annotated, arguments.out, arguments.command_line)
        shown.append(output.wrote(written))
    headline, _, edges = network._summary()
    details = [headline.removeprefix("Extremal network: "), output.pairs_as_text(edges)]
    output.show(network.verdict.sentence if network.verdict else None, details, shown)
    return notes
