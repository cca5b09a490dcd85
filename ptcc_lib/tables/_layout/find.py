"""Find the tables of a file, and their headers, among titles, units and footers.

Only a sample of rows is split into cells here, and then the lines that look unlike the sample.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice, takewhile

import numpy as np

from ptcc_lib._core.dates.text import is_date
from ptcc_lib.tables._cells import SAMPLE_ROWS, NoTableError, Row
from ptcc_lib.tables._layout.header import find_header, is_new_header
from ptcc_lib.tables._layout.lines import Text
from ptcc_lib.tables._layout.rows import Shape, find_shape, is_aside, is_comment
from ptcc_lib.tables._numbers import is_number

_FOOTER_LINES = 30


@dataclass
class Block:
    """One table of a file. It has no labels if it has no header."""

    labels: list[str]
    lines: np.ndarray
    header: list[Row]
    above: list[Row]
    skipped: list[Row]


def find_blocks(text: Text, header: int | None) -> list[Block]:
    """Return every table. ``header`` is the line of a header, or 0 if there is none."""
    blocks: list[Block] = []
    line = 1
    while not blocks or line <= len(text.lines):
        rows = list(_sample(text.rows(line), SAMPLE_ROWS))
        if not rows:
            raise NoTableError("the file is empty. Export the table again.")
        if blocks and blocks[-1].header:
            rows = _until_repeat(rows, blocks[-1].header[0])
        shape = find_shape(rows)
        top, start, labels = find_header(rows, shape, header)
        below = range(start + _is_dashes(rows[start:]), len(rows))
        first = next((i for i in below if not shape.is_remark(rows[i])), None)
        if first is None:
            raise NoTableError("no observations were found below the header. Export it again.")
        lines, skipped, line = _find_body(text, rows[first].line, shape, rows[top:start])
        if not len(lines):
            raise NoTableError("no observations were found among the text. Export it as CSV.")
        above = [*rows[:top], *rows[start:first]]
        blocks.append(Block(labels, lines, rows[top:start], above, skipped))
    return blocks


def _until_repeat(rows: list[Row], header: Row) -> list[Row]:
    """Keep a later table under the same header out of the sample, since its dates may differ."""
    top, end, *_ = [i for i, row in enumerate(rows) if row.cells == header.cells] + [0, 0]
    return rows[:end] if any(is_number(row.cells[-1]) for row in rows[top + 1 : end]) else rows


def _is_dashes(rows: list[Row]) -> bool:
    """Dashes below the header are a rule or empty units, unless they mark gaps further down."""
    if len(rows) < 2 or not all(re.fullmatch("-+", cell) for cell in rows[0].cells):
        return False
    return not any(rows[0].cells[0] in row.cells for row in rows[1:])


def _sample(rows: Iterable[Row], size: int) -> Iterator[Row]:
    """Comments do not count, since there may be any number of them."""
    for row in rows:
        yield row
        if (size := size - (not is_comment(row))) == 0:
            return


def _find_body(
    text: Text, first: int, shape: Shape, header: list[Row]
) -> tuple[np.ndarray, list[Row], int]:
    """Return the lines of the observations, the remarks among them, and the next line to read."""
    end = len(text.lines) + 1
    header_line = text.lines[header[0].line - 1] if header else "\n"
    unusual = text.search(shape.unusual(text.delimiter, header_line), first)
    footer = max(first, end - _FOOTER_LINES)  # There a total may look like any row.
    suspects = chain(takewhile(lambda line: line < footer, unusual), range(footer, end))
    blank: list[int] = []
    skipped: list[Row] = []
    gap: list[Row] = []  # The rows since the last observation.
    previous = 0
    for row in map(text.row, suspects):
        if row.line != previous + 1:
            gap = []
        previous = row.line
        if not any(row.cells):
            blank.append(row.line)
            continue
        is_repeat = text.lines[row.line - 1] == header_line
        if shape.is_observation(row) and not (is_repeat or shape.is_remark(row)):
            gap = []
            continue
        gap.append(row)
        if is_aside(row):
            skipped.append(row)
        is_header = row.line > first and (is_repeat or is_new_header(row, shape))
        if is_header and _leads_a_table(text, row, shape):
            end = next((r.line for r in gap if shape.is_remark(r)), row.line)
            gap = []
            break
    while gap and (shape.is_remark(gap[-1]) or text.lines[gap[-1].line - 1] == header_line):
        skipped.append(gap.pop())
    remarks = {row.line: row for row in skipped if row.line < end}
    lines = np.arange(first, end)
    return lines[~np.isin(lines, [*blank, *remarks])], sorted(remarks.values()), end


def _leads_a_table(text: Text, header: Row, shape: Shape) -> bool:
    if is_comment(header):
        return False
    below = (row for row in text.rows(header.line + 1) if not is_aside(row))
    return any(
        not shape.is_remark(row)
        or (any(map(is_date, row.cells)) and any(map(is_number, row.cells)))
        for row in islice(below, 5)
    )
