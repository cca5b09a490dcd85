"""The ``ptcc`` command."""

import argparse
import gc
import io
import os
import shlex
import sys
import warnings
from collections.abc import Sequence
from importlib.metadata import version
from typing import NoReturn

from ptcc_lib._commands import compare, data, network, reading, risk
from ptcc_lib._commands.options import error_with_flags, with_flags


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"ptcc: error: {message} (see '{self.prog} --help')\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="ptcc",
        description="Find which variables are directly linked in their extremes.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"ptcc {version('ptcc-lib')}")
    commands = parser.add_subparsers(dest="command", required=True)
    for command in (network, compare, risk, data):
        command.add_command(commands)
    return parser


def _complain(message: str) -> None:
    from ptcc_lib._core.display import printable

    print(f"ptcc: {printable(message)}", file=sys.stderr)


def _start_quickly() -> None:
    """In a process of the command's own, starting up is most of the work, so trim that."""
    # Imports make many objects and no garbage, so the collector would search them in vain.
    gc.disable()
    from ptcc_lib.graphs._compiler import expect_brief_run

    gc.freeze()
    gc.enable()
    expect_brief_run()


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    owns_process = argv is None
    argv = sys.argv[1:] if argv is None else argv
    arguments = _parser().parse_args(list(reading.shield_negatives(argv)))
    arguments.command_line = shlex.join(["ptcc", *argv])
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            if owns_process:
                _start_quickly()
            printed = arguments.run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (ValueError, OSError, MemoryError) as error:
        _complain(f"error: {error_with_flags(error, arguments.parser)}")
        return 1
    except KeyboardInterrupt:
        return 130
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        if message not in printed:
            _complain(f"warning: {with_flags(message, arguments.parser)}")
    return 0
