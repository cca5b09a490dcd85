"""A column of a file or of a table, before its cells are known to be dates, numbers or names."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

_MISSING = re.compile(
    r"|[-–—]+|[.…]+|\?|#?n[/.]?a\.?|<na>|nan|null|none|missing|n\.d\.|#nv|\\n|#n/a .*|[$€£] ?-",
    re.I,
)


@dataclass(frozen=True, eq=False)
class Column:
    """The cells under one name: floats if pandas could parse them all, and otherwise text."""

    name: str
    cells: np.ndarray
    lines: np.ndarray
    # What a file declares about a whole column of times. See ``Dates``.
    offset: float | None = None
    length: float = 0

    @property
    def is_parsed(self) -> bool:
        return self.cells.dtype.kind == "f"

    @cached_property
    def distinct(self) -> tuple[np.ndarray, list[str]]:
        """The different cells as text, after the position of each row's cell among them."""
        codes, cells = pd.factorize(self.cells, use_na_sentinel=False)
        merged, texts = pd.factorize(np.array(list(map(_as_text, cells)), dtype=object))
        return merged[codes], texts.tolist()

    @cached_property
    def sample(self) -> list[str]:
        """Some filled cells from all along the column."""
        filled = self.cells[~np.isnan(self.cells) if self.is_parsed else self.cells != ""]
        return list(filter(None, map(_as_text, filled[:: len(filled) // 30 + 1])))

    @cached_property
    def whole(self) -> np.ndarray | None:
        """The values, if this is a column of whole numbers, as dates and identifiers are."""
        digits = sum(cell.removesuffix(".0").lstrip("-").isdigit() for cell in self.sample)
        if 4 * digits < 3 * len(self.sample) or not digits:
            return None
        return self.numbers

    @cached_property
    def numbers(self) -> np.ndarray:
        """The cells that are plain numbers, and NaN for the others."""
        if self.is_parsed:
            return self.cells
        codes, cells = self.distinct
        return np.asarray(pd.to_numeric(cells, errors="coerce"), dtype=float)[codes]

    @property
    def filled(self) -> np.ndarray:
        if self.is_parsed:
            return ~np.isnan(self.cells)
        if len(self.cells) > 1000 and min(self.lengths) > 8 and self.cells[0][0] != "#":
            return np.ones(len(self.cells), dtype=bool)
        return self.map(is_missing) == 0

    @cached_property
    def lengths(self) -> set[int]:
        """The lengths that occur in a column of text."""
        return set(map(len, self.cells))

    @property
    def n_distinct(self) -> int:
        return len(self.distinct[1])

    @property
    def has_blanks(self) -> bool:
        return "" in self.distinct[1]

    def map(self, convert: Callable[[str], object]) -> np.ndarray:
        """Turn each cell into numbers, with one call for each different cell."""
        codes, cells = self.distinct
        return np.array([convert(cell) for cell in cells], dtype=float)[codes]

    def take(self, rows: np.ndarray) -> "Column":
        return replace(self, cells=self.cells[rows], lines=self.lines[rows])

    def text(self, position: int | np.integer) -> str:
        return _as_text(self.cells[position])

    def locate(self, position: int | np.integer) -> str:
        """Name a cell the way every message does."""
        return f"column {self.name!r}, line {self.lines[position]}: {quote(self.text(position))}"


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell) is not None


def _as_text(cell: str | float) -> str:
    if isinstance(cell, str):
        return cell.strip()
    number = float(cell)
    if 1e16 <= number < 1e19:  # Unix times in nanoseconds.
        return f"{number:.0f}"
    return "" if number != number else repr(number).removesuffix(".0")


def cells_of(values: pd.Series | pd.Index) -> np.ndarray:
    """Give a column that has a type the form of a parsed one: floats, or else text."""
    if values.dtype.kind in "fiu":
        return values.to_numpy(dtype=float)
    return np.where(values.isna(), "", values.astype(str).to_numpy(dtype=object))


def quote(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")
