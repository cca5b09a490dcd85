"""Choose the header among the lines above the observations, and read its labels."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import filterfalse
from typing import NamedTuple

from ptcc_lib._core.dates.names import DATE_NAME
from ptcc_lib._core.dates.text import is_date
from ptcc_lib.tables._cells import Row
from ptcc_lib.tables._layout.across import dates_across
from ptcc_lib.tables._layout.rows import Shape, is_aside, is_comment, is_rule, is_value
from ptcc_lib.tables._names import FLAG_NAME, PROPERTY_NAME, SURE_FLAG_NAME
from ptcc_lib.tables._numbers import STORED, is_gap, is_number

_UNIT = re.compile(r"[(\[].*|.*[/%°].*|units?|[a-z]{1,2}")


class Header(NamedTuple):
    """The rows from ``start`` up to ``stop`` give these labels. Without a header there are none."""

    start: int
    stop: int
    labels: list[str]


def find_header(rows: list[Row], shape: Shape, line: int | None) -> Header:
    """Find the header, unless the user gave its ``line``, or 0 for none."""
    for position, row in enumerate(rows):
        if row.line == line:
            return Header(position, position + 1, _labels_of(row))
    top = next((i for i, row in enumerate(rows) if _is_observed(row, shape)), 0)
    if line == 0:
        return Header(top, top, [])
    return (
        _header_of_dates(rows, shape, top)
        or _header_of_names(rows, shape)
        or _header_like_a_row(rows, shape, top)
    )


def is_new_header(row: Row, shape: Shape) -> bool:
    if is_aside(row) or not _may_be_header(row) or len(set(row.cells) - {""}) < 2:
        return False
    has_names = not all(is_gap(row.cell(position)) for position in shape.numbers)
    return (has_names and not shape.count_numbers(row)) or _names_dates(row)


def _names_dates(row: Row) -> bool:
    return any(map(DATE_NAME.fullmatch, _labels_of(row)))


def _may_be_header(row: Row) -> bool:
    """Column names can be whole numbers, and fractions too beside the name of the dates."""
    if is_rule(row) or any(map(is_date, row.cells)):
        return False
    return _names_dates(row) or not any(is_number(c) and not c.isdigit() for c in row.cells)


def _labels_of(row: Row) -> list[str]:
    noise = rf"^Unnamed: \d+$|(?<=\.\d){STORED}$|(?<=\.\d\d){STORED}$|(?<=\d{{3}}){STORED}$"
    labels = [re.sub(noise, "", " ".join(cell.split())) for cell in row.cells]
    labels[0] = labels[0].removeprefix("# ")  # NumPy writes its header as a comment.
    return labels


def _is_observed(row: Row, shape: Shape) -> bool:
    return shape.is_observation(row) and not is_aside(row)


def _header_of_dates(rows: list[Row], shape: Shape, top: int) -> Header | None:
    """Years across the header would pass for the first observation."""
    for position, row in enumerate([] if shape.dates else rows[: top + 1]):
        is_full = len(row.cells) >= shape.width and not is_aside(row)
        if is_full and not is_value(row.cells[0]) and dates_across(row.cells):
            return Header(position, position + 1, _labels_of(row))
    return None


def _header_of_names(rows: list[Row], shape: Shape) -> Header | None:
    """Collect the lines of names down to the first observation below one, and take the best."""
    candidates: list[int] = []
    for position, row in enumerate(rows):
        if not _is_observed(row, shape):
            if _may_be_header(row) and (any(row.cells[1:]) or shape.width == 1):
                candidates.append(position)
        elif candidates:
            return _best_of(candidates, rows, position, shape)
        elif shape.dates and all(_is_observed(r, shape) for r in rows[position : position + 3]):
            break
    return None


def _best_of(candidates: list[int], rows: list[Row], first: int, shape: Shape) -> Header:
    if first >= 3 and (labels := _stacked_labels(*rows[first - 3 : first])):
        return Header(first - 3, first, labels)
    best = max(candidates, key=lambda position: _rank(position, rows, first, shape))
    if not shape.dates:  # The rows between a header and its repeat are observations, if odd ones.
        best = next(position for position in candidates if rows[position].cells == rows[best].cells)
    if _is_preamble(rows[:first], rows[best], shape):
        return Header(first, first, [])
    labels = _qualified_labels(_labels_of(rows[best]), rows[:best], shape, set())
    for row in filterfalse(is_aside, rows[best + 1 : first]):
        _add_details(labels, row)
    flags = {position for position, label in enumerate(labels) if FLAG_NAME.fullmatch(label)}
    return Header(best, best + 1, _qualified_labels(labels, rows[:best], shape, flags))


def _rank(position: int, rows: list[Row], first: int, shape: Shape) -> tuple[int, ...]:
    """List what speaks for a row as the header. Rows are compared on these, from the first down."""
    row, labels = rows[position], _labels_of(rows[position])
    distance = rows[first].line - row.line
    is_short = shape.dates == [0] and len(labels) == shape.width - 1 > 1 and not _names_dates(row)
    # Between spaces, a header cannot leave the cell above the dates empty.
    if is_short and distance == 1:
        labels = ["", *labels]
    # Prose has too many cells. So may a header, but it names the dates just below it.
    fits = not any(labels[shape.width :]) or (distance == 1 and _names_dates(row))
    # In the midst of keys and values, "Datum,CD" is one of them, and names no dates.
    is_key = 0 < position < first - 2 and all(map(_is_key_and_value, rows[position - 1 :][:3]))
    n_words = sum(not (is_number(label) or _UNIT.fullmatch(label)) for label in labels if label)
    return (
        fits and _names_every_series(labels, shape),
        _names_dates(row) and not is_key,
        sum(not SURE_FLAG_NAME.fullmatch(name) for name in _series_names(labels, shape)),
        not is_comment(row),
        not (0 in shape.dates and PROPERTY_NAME.fullmatch(labels[0])),  # Currencies, or units.
        n_words > 0 and distance == first - position,  # No blank line parts it from the body.
        n_words,
        sum(map(bool, labels)),
        row.line,
    )


def _series_names(labels: list[str], shape: Shape) -> set[str]:
    return {labels[position] for position in shape.numbers if position < len(labels)} - {""}


def _names_every_series(labels: list[str], shape: Shape) -> bool:
    unnamed_first = 0 in shape.numbers and not labels[0]
    return len(_series_names(labels, shape)) + unnamed_first == len(shape.numbers)


def _is_key_and_value(row: Row) -> bool:
    key, *values = row.cells
    is_key = key and not (is_aside(row) or _UNIT.fullmatch(key) or PROPERTY_NAME.fullmatch(key))
    return bool(is_key) and sum(map(bool, values)) <= 1


def _header_like_a_row(rows: list[Row], shape: Shape, top: int) -> Header:
    """No line holds only names, so look at the first observation and the line above it."""
    if not shape.dates and _is_header_of_numbers(rows[top], rows[top + 1 : top + 11]):
        return Header(top, top + 1, rows[top].cells)
    # A full line above the observations is their header, even with fractions or dates in it.
    above = rows[top - 1]
    if top and len(above.cells) == shape.width and not is_aside(above):
        if all(map(above.cell, shape.numbers)) and not is_value(above.cells[0]):
            return Header(top - 1, top, _labels_of(above))
        if not shape.is_remark(above):
            top -= 1
    if top and _may_be_one_column(rows[top - 1], shape):
        raise ValueError(
            f"line {rows[top].line} has 2 cells, but the line above has 1. If the comma is a "
            'decimal mark, pass delimiter=";". If the table has no header, pass header=0.'
        )
    return Header(top, top, [])


def _may_be_one_column(above: Row, shape: Shape) -> bool:
    is_split = shape.width == 2 and all(row.cells[-1].isdigit() for row in shape.typical)
    return is_split and len(above.cells) == 1 and not shape.dates


def _is_header_of_numbers(row: Row, below: list[Row]) -> bool:
    """Without dates, a header of station numbers looks like an observation."""
    if not _may_be_header(row) or all(map(_may_be_header, below)):
        return False
    repeated = any(cell and cell == below[0].cell(i) for i, cell in enumerate(row.cells))
    return len(set(row.cells)) == len(row.cells) and not repeated


def _is_preamble(rows: list[Row], best: Row, shape: Shape) -> bool:
    """Recognise that even the best candidate is a comment, or one of many keys and values."""
    keys = Counter(row.cells[0] for row in rows if row.cells[0] and not is_comment(row))
    key, is_last = best.cells[0], best.line == rows[-1].line
    # In "series,step,Day" the day is a value, not the name of the dates.
    is_value_of_key = keys[key] > 1 and not DATE_NAME.fullmatch(key)
    if _names_dates(best) and not is_comment(best) and not is_value_of_key:
        return False
    if len(shape.numbers) == 1 and key.endswith(":") and not DATE_NAME.fullmatch(key[:-1]):
        return True
    n_repeats = sum(n for n in keys.values() if n > 1)
    labels = _labels_of(best)
    fits = not any(labels[shape.width :])
    is_misfit = n_repeats and not is_last and not fits
    if keys[key] > 1 or is_misfit or 2 * n_repeats > max(keys.total(), 4):
        return not (is_last and fits and _names_every_series(labels, shape))
    return is_comment(best) and len(labels) != shape.width


def _filled(cells: Iterable[str]) -> list[str]:
    """Repeat each name over the empty cells to its right, as if they were merged."""
    groups = [""]
    for cell in cells:
        groups.append(cell or groups[-1])
    return groups[1:]


def _stacked_labels(upper: Row, lower: Row, index_name: Row) -> list[str]:
    """Merge the two header lines that pandas, and so yfinance, writes above the index name."""
    if any(index_name.cells[1:]) or not upper.cell(1) or not all(lower.cells[1:]):
        return []
    if len(upper.cells) != len(lower.cells) or not DATE_NAME.fullmatch(index_name.cells[0]):
        return []
    groups = _filled(upper.cells[1:])
    levels = [level for level in (groups, lower.cells[1:]) if len(set(level)) > 1] or [groups]
    return [index_name.cells[0], *map(" ".join, zip(*levels, strict=True))]


def _add_details(labels: list[str], below: Row) -> None:
    """Tell repeated labels apart by what stands below them. A flag needs no other name."""
    pairs = [(label, below.cell(position)) for position, label in enumerate(labels)]
    n_details = Counter(label for label, _ in set(pairs))
    for position, (label, detail) in enumerate(pairs):
        if label and detail and n_details[label] > 1 and not FLAG_NAME.fullmatch(label):
            labels[position] = detail if FLAG_NAME.fullmatch(detail) else f"{label} {detail}"


def _qualified_labels(
    labels: list[str], above: list[Row], shape: Shape, flags: set[int]
) -> list[str]:
    """Tell repeated labels apart by the names of their groups, on a line above."""
    positions = [i for i in shape.numbers if i < len(labels) and i not in flags]
    fields = {labels[position] for position in positions}
    for row in reversed(above if len(fields) < len(positions) else []):
        groups = _filled(map(row.cell, range(len(labels))))
        pairs = {(groups[position], labels[position]) for position in positions if groups[position]}
        if len(pairs) == len(positions) and not (is_aside(row) or any(map(is_date, groups))):
            for position, group in enumerate(groups):
                if labels[position] and position not in {*shape.dates, *flags}:
                    labels[position] = f"{group} {labels[position]}" if len(fields) > 1 else group
            break
    return labels
