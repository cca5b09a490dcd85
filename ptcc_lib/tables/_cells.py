"""What the steps of the reader pass to each other."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import tzinfo
from typing import NamedTuple, TypeAlias

import numpy as np

from ptcc_lib._core.column import Column as Column
from ptcc_lib._core.column import cells_of as cells_of
from ptcc_lib._core.column import quote as quote
from ptcc_lib._core.dates.zones import Dates as Dates
from ptcc_lib._core.notes import Notes as Notes
from ptcc_lib.tables._limits import TooLargeError

# Detection looks at this many rows; parsing checks every row.
SAMPLE_ROWS = 300


Values: TypeAlias = dict[str, np.ndarray]


def fitting(pattern: str, names: Iterable[str]) -> list[str]:
    """List the names that fit a pattern, in which ``*`` stands for any text."""
    wildcard = re.compile(".*".join(map(re.escape, pattern.split("*"))))
    return list(filter(wildcard.fullmatch, names))


class NoTableError(ValueError):
    """The file holds no table at all, so a folder can do without it."""


class OtherFormatError(NoTableError):
    """The file may well hold a table, in a format that is not read."""


@contextmanager
def reporting_damage(kind: str) -> Iterator[None]:
    """Turn whatever another library makes of a broken file into advice."""
    try:
        yield
    except (KeyboardInterrupt, TooLargeError, ImportError):  # These say nothing of damage.
        raise
    except MemoryError:
        raise TooLargeError("the memory ran out. Save fewer rows or columns.") from None
    except NotImplementedError as error:
        raise ValueError(
            f"this {kind} is stored in a way that is not read ({error}). Open it yourself, and "
            "save the table as CSV."
        ) from error
    except BaseException as error:  # A panic in a Rust library is no Exception.
        raise ValueError(
            f"the file is a corrupt {kind}, or has a password. Download or save it again."
        ) from error


@dataclass
class Request:
    """The options of ``read_table``, and the names in them that have met a column or a file."""

    columns: list[str]
    exclude: list[str]
    na_values: list[str]
    site_column: list[str]
    date_column: str | None
    table: int | str | None
    header: int | None
    delimiter: str | None
    decimal: str | None
    date_order: str | None
    encoding: str | None
    sheet: str | None
    timezone: tzinfo | None = None
    met: set[str] = field(default_factory=set)

    def match(self, patterns: Iterable[str], names: Sequence[str]) -> list[str]:
        """List the names that fit, in the order of the patterns."""
        found: list[str] = []
        for pattern in patterns:
            fits = [pattern] if pattern in names else fitting(pattern, names)
            if fits:
                self.met.add(pattern)
                found += fits
        return list(dict.fromkeys(found))


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""


class Table(NamedTuple):
    """The columns of one table, and what the lines around them say."""

    columns: list[Column]
    site: str | None = None
    decimal: str | None = None
    has_header: bool = True
    is_stacked: bool = False
    site_number: str | None = None


def listed(names: Iterable[str], most: int = 8) -> str:
    shown = [quote(name) for name in dict.fromkeys(names)]
    more = f" and {len(shown) - most} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + more
