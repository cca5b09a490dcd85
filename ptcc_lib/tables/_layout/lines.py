"""Split a few lines of a text into rows, and let pandas parse the rest."""

import csv
import io
import re
import sys
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, compress, count, islice, pairwise, repeat
from typing import Any

import numpy as np
import pandas as pd

from ptcc_lib._core.dates.text import is_date
from ptcc_lib.tables._cells import SAMPLE_ROWS, Column, Row
from ptcc_lib.tables._limits import MAX_COLUMNS, check_table, check_width
from ptcc_lib.tables._numbers import USUAL_MISSING, is_number

_LONGEST_CELL = csv.field_size_limit()
_BATCH = 2_000  # Lines that are examined as one text.
_DIGIT = re.compile(r"\d")
_RULE = re.compile(r" *[-=]{2,}( +[-=]{2,})+\s*")
_QUOTED_LINE = re.compile(r'"((?:[^"]|"")*)"[,;\s]*')
_END = "\x03"
# Before version 3.1, pandas may round the last digit unless it is asked not to.
_IS_EXACT = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
_EXACT: dict[str, Any] = {} if _IS_EXACT else {"float_precision": "round_trip"}


@dataclass(frozen=True)
class Text:
    """Lines that each hold one row and end in a line feed. Line numbers start at 1."""

    lines: list[str]
    delimiter: str
    may_have_quotes: bool = True

    def _cells(self, line: int) -> list[str]:
        text = self.lines[line - 1]
        if '"' not in text and 1 < len(text) < _LONGEST_CELL:
            return text.split(self.delimiter)
        reader = csv.reader([text], delimiter=self.delimiter, skipinitialspace=True)
        try:
            return next(reader, [])
        except csv.Error:
            raise ValueError(f"line {line} holds an overlong cell. Correct it.") from None

    def row(self, line: int) -> Row:
        cells = [cell.strip() for cell in self._cells(line)]
        if any(cells[MAX_COLUMNS:]):
            check_width(len(cells), f"line {line}")
        return Row(line, cells)

    def rows(self, first: int = 1) -> Iterator[Row]:
        """Yield the rows that hold anything, from this line on."""
        numbers = (n for n in range(first, len(self.lines) + 1) if self.lines[n - 1] != "\n")
        return (row for row in map(self.row, numbers) if any(row.cells))

    def search(self, pattern: re.Pattern[str], first: int) -> Iterator[int]:
        """Yield the numbers of the lines that match, from this line on."""
        # Few lines match, and one search rules out a batch faster than a match for each.
        anywhere = re.compile(rf"\n(?!\Z)(?:{pattern.pattern})")
        for start in range(first, len(self.lines) + 1, _BATCH):
            lines = self.lines[start - 1 : start - 1 + _BATCH]
            if anywhere.search("\n" + "".join(lines)):
                yield from compress(count(start), map(pattern.match, lines))

    @cached_property
    def quoted(self) -> np.ndarray:
        if not self.may_have_quotes:
            return np.zeros(len(self.lines), dtype=bool)
        return np.fromiter(map(str.__contains__, self.lines, repeat('"')), bool, len(self.lines))

    @cached_property
    def widths(self) -> np.ndarray:
        starts = range(0, len(self.lines), _BATCH)
        widths = np.concatenate([self._count_cells(self.lines[i : i + _BATCH]) for i in starts])
        for index in np.flatnonzero(self.quoted):
            widths[index] = len(self._cells(int(index) + 1))
        return widths

    def _count_cells(self, lines: list[str]) -> np.ndarray:
        # With only delimiters and line feeds left, a line's length is its number of cells.
        others = bytes(range(256)).translate(None, f"{self.delimiter}\n".encode())
        marks = "".join(lines).encode(errors="ignore").translate(None, others)
        return np.diff(np.flatnonzero(np.frombuffer(marks, np.uint8) == ord("\n")), prepend=-1)

    def columns(
        self, lines: np.ndarray, labels: list[str], as_text: set[int], decimal: str | None
    ) -> list[Column]:
        """Parse these lines. With no decimal mark, every fraction stays text."""
        check_table(len(lines), min(len(labels), MAX_COLUMNS), "the table")
        numeric = [position for position in range(len(labels)) if position not in as_text]
        cells = self._parse(lines, as_text, numeric, decimal)
        # pandas works in chunks, so one word leaves a column a mixture of floats and text.
        if mixed := {position for position in numeric if cells[position].dtype.kind not in "fiu"}:
            cells |= self._parse(lines, mixed, [], decimal)
        for position in set(numeric) - mixed:
            cells[position] = cells[position].astype(float, copy=False)
        return [Column(label, cells[position], lines) for position, label in enumerate(labels)]

    def _parse(
        self, lines: np.ndarray, texts: set[int], numeric: list[int], decimal: str | None
    ) -> dict[int, np.ndarray]:
        width = max(*texts, *numeric, self.widths[lines - 1].max() - 1) + 1
        header = self.delimiter.join(f"c{position}" for position in range(width)) + "\n"
        breaks = np.flatnonzero(np.diff(lines) != 1)
        runs = zip(lines[np.r_[0, breaks + 1]], lines[np.r_[breaks, -1]], strict=True)
        body = chain([header], chain.from_iterable(self.lines[a - 1 : b] for a, b in runs))
        try:
            with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
                frame = pd.read_csv(
                    _Stream(body),
                    sep=self.delimiter,
                    decimal=decimal or _END,
                    usecols=[*texts, *numeric],
                    dtype={f"c{position}": object for position in texts},
                    na_values={f"c{position}": USUAL_MISSING for position in numeric},
                    keep_default_na=False,
                    skipinitialspace=True,
                    skip_blank_lines=False,
                    index_col=False,
                    **_EXACT,
                )
        except pd.errors.ParserError:
            raise ValueError("a cell opens a quote that is never closed. Correct it.") from None
        if len(frame) != len(lines):
            raise ValueError("a stray quote joins several lines into one row. Remove it.")
        return {int(str(name)[1:]): column.to_numpy() for name, column in frame.items()}


class _Stream(io.TextIOBase):
    """Hands lines to pandas without making a second copy of the file."""

    def __init__(self, lines: Iterator[str]) -> None:
        self._lines, self._rest = lines, ""

    def read(self, size: int | None = -1, /) -> str:
        size = size if size and size > 0 else sys.maxsize
        while len(self._rest) < size and (more := "".join(islice(self._lines, 200))):
            self._rest += more
        text, self._rest = self._rest[:size], self._rest[size:]
        return text


def split_lines(lines: list[str], delimiter: str | None, may_have_quotes: bool = True) -> Text:
    if not lines:
        return Text([], ",")
    lines[0], lines[-1] = lines[0].lstrip("\ufeff"), lines[-1].lstrip("\ufeff").rstrip("\x1a\n")
    lines[-1] += "\n"
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\t]*\n', lines[0]):
        delimiter, lines[0] = delimiter or declared[1], "\n"
    sample = _sample(lines)
    if 2 * sum(map(_is_quoted_row, sample)) > len(sample):
        matches = zip(map(_QUOTED_LINE.fullmatch, lines), lines, strict=True)
        lines = [match[1].replace('""', '"') + "\n" if match else line for match, line in matches]
        sample = _sample(lines)
    if delimiter in (None, " ") and (cuts := _ruled_columns(lines)):
        return Text(["\t".join(line[cut].strip() for cut in cuts) + "\n" for line in lines], "\t")
    delimiter = delimiter or _detect_delimiter(lines, sample)
    if not delimiter.isascii():
        raise ValueError(f'"{delimiter}" cannot be the delimiter. Replace it with a semicolon.')
    if delimiter == " ":
        lines = [" ".join(line.split()) + "\n" for line in lines]
    return _join_broken_rows(Text(lines, delimiter, may_have_quotes))


def _sample(lines: list[str]) -> list[str]:
    """Return early lines that may be observations: the later half, to pass any preamble."""
    with_digits = (line for line in lines if _DIGIT.search(line) and not line.startswith("#"))
    sample = [line[:2000].rstrip("\n") for line in islice(with_digits, SAMPLE_ROWS)]
    return sample[len(sample) // 2 :][:40]


def _is_quoted_row(line: str) -> bool:
    """Recognise a row that a spreadsheet took for one cell, and saved again."""
    if not (match := _QUOTED_LINE.fullmatch(line)) or is_number(match[1]) or is_date(match[1]):
        return False
    return bool(re.search(r"[,;\t]", match[1]))


def _ruled_columns(lines: list[str]) -> list[slice]:
    """Take the columns from a rule of dashes, since cells may be blank or hold spaces."""
    for index, rule in enumerate(lines[:SAMPLE_ROWS]):
        if _RULE.fullmatch(rule):
            starts = [gap.end() for gap in re.finditer(r"(?<=[-=]) +(?=[-=])", rule)]
            table = lines[max(index - 1, 0) : index + 30]
            if all(not line[start - 1 : start].strip() for line in table for start in starts):
                return [slice(*span) for span in pairwise([0, *starts, None])]
    return []


def _detect_delimiter(lines: list[str], sample: list[str]) -> str:
    """Choose the delimiter that leaves the most of the text in whole numbers and dates."""

    def score(delimiter: str | None) -> int:
        cells = (cell.strip(' "') for line in sample for cell in line.split(delimiter))
        return sum(len(cell.replace(" ", "")) for cell in cells if is_number(cell) or is_date(cell))

    def is_common(pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, line)) for line in sample) > len(sample)

    marks = [mark for mark in "\t;|," if is_common(f"[{mark}]")]
    if not marks:
        head = "".join(lines[:SAMPLE_ROWS])
        return " " if is_common(r"\S +\S") else max(",;\t", key=head.count)
    best = max(marks, key=score) if len(marks) > 1 else marks[0]
    # Spaces and tabs may be mixed, and a comma may be a decimal mark or part of a name.
    is_mixed = best == "\t" and is_common(r"(^|\t) *\d{4,} +\d[\d. ]*(\t|$)")
    if is_mixed and any(map(is_date, sample[0].split("\t"))):  # 2024 01 31 may have one name.
        is_mixed = lines[0].count("\t") != sample[0].count("\t")
    # 2024-01-31 13,5 splits well both ways, so a mark beside a name settles it.
    parts_names = re.search(rf'[{best}] ?[^\W\d]|[^\W\d][{best}]|"', "".join(lines[:SAMPLE_ROWS]))
    needed = 2 * score(best) + 2 if parts_names else score(best)
    return " " if is_mixed or (is_common(r"\S +\S") and score(None) > needed) else best


def _join_broken_rows(text: Text) -> Text:
    """Move the rest of a quoted cell up to the line where it starts."""
    lines = text.lines
    for index in np.flatnonzero(text.quoted):
        if lines[index].count('"') % 2 == 0 or lines[index].startswith("#"):
            continue
        # An open quote would swallow the rest of the file unnoticed, and with it this end marker.
        rest = chain(map(lines.__getitem__, range(index, len(lines))), [_END])
        reader = csv.reader(rest, delimiter=text.delimiter, skipinitialspace=True)
        try:
            is_closed = _END not in next(reader)[-1]
        except csv.Error:
            is_closed = False
        if not is_closed:
            raise ValueError(f"line {index + 1} opens a quote that is never closed. Correct it.")
        broken = slice(index, index + reader.line_num)
        joined = "".join(lines[broken]).replace("\n", " ").rstrip(" ")
        lines[broken] = [joined + "\n", *["\n"] * (reader.line_num - 1)]
    return Text(lines, text.delimiter) if text.quoted.any() else text
