"""Tell the observations from row labels, identifiers and flags, and parse them."""

import re

import numpy as np
import pandas as pd

from ptcc_lib._core.dates.calendar import mostly
from ptcc_lib._core.dates.columns import holds_dates
from ptcc_lib._core.dates.names import DATE_NAME
from ptcc_lib.tables import _names
from ptcc_lib.tables._cells import Column, Dates, NoTableError, Notes, Request, Values, listed
from ptcc_lib.tables._layout.dates import is_fractional_year, restates
from ptcc_lib.tables._numbers import is_number, is_text, parse_numbers


def pop_row_labels(data: list[Column], request: Request) -> pd.Index | None:
    """Remove the leading columns in which R and pandas write row names or numbers."""
    index = None
    while data and (column := data[0]).name not in request.columns:
        if column.whole is not None and _counts_rows(column.whole) and column.whole[0] in (0, 1):
            if column.name and not _names.ROW_NUMBER_NAME.fullmatch(column.name):
                break
        elif (
            column.name
            or column.n_distinct < len(column.cells)
            or not all(cell.isdigit() or not is_number(cell) for cell in column.distinct[1])
        ):
            break
        elif index is None:
            index = pd.Index(column.distinct[1])
        del data[0]
    return index


def _counts_rows(values: np.ndarray) -> bool:
    return bool((np.diff(values) == 1).all())


def observations(
    candidates: list[Column],
    columns: list[Column],
    dates: Dates | None,
    request: Request,
    notes: Notes,
) -> list[Column]:
    """Leave out what is no observation, unless it was asked for by its full name."""
    kept: list[Column] = []
    left_out: dict[str, list[str]] = {}
    for column in candidates:
        is_asked = column.name in request.columns
        if not is_asked and (role := _other_role(column, columns, dates, request)):
            left_out.setdefault(role, []).append(column.name)
        else:
            kept.append(column)
    reasons = "; ".join(f"{listed(names)} ({reason})" for reason, names in left_out.items())
    if not kept:
        raise NoTableError(
            f"there are no columns besides {reasons or 'dates and row labels'}. Add the "
            "observations, or name them with columns=[...]."
        )
    if left_out:
        names = [column.name for column in candidates if column not in kept]
        notes.add("left-out", f"left out {reasons}.", names)
    if suspects := [c.name for c in kept if DATE_NAME.fullmatch(c.name) and not request.columns]:
        notes.add(
            "dates-as-data",
            f"{suspects} were read as data, not dates. Leave them out with "
            f"exclude={[*request.exclude, *suspects]}.",
            suspects,
            doubt=True,
        )
    return kept


def _other_role(
    column: Column, columns: list[Column], dates: Dates | None, request: Request
) -> str | None:
    if holds_dates(column) or is_fractional_year(column) or (dates and restates(column, dates)):
        return "other dates"
    if is_text(column, request) or _is_flag(column, columns):
        return "text or flags"
    return "identifiers" if _is_identifier(column, column is columns[0]) else None


def may_be_rating(column: Column) -> bool:
    return bool(_names.FLAG_NAME.fullmatch(column.name)) and _has_few_levels(column)


def _has_few_levels(column: Column) -> bool:
    is_whole = column.whole is not None or not column.sample
    return is_whole and column.n_distinct <= min(_names.MOST_FLAG_LEVELS, len(column.cells) / 2)


def _is_flag(column: Column, columns: list[Column]) -> bool:
    """Recognise a few whole numbers under "flag", Q_RR beside RR, or "grade" after each series."""
    name, rated = column.name, re.sub(r"^q_?|_q$", "", column.name, flags=re.I)
    is_named = (
        _names.SURE_FLAG_NAME.fullmatch(name)
        or (_names.FLAG_NAME.fullmatch(name) and sum(c.name == name for c in columns) > 1)
        or (rated not in (name, "") and any(c.name == rated for c in columns))
    )
    return bool(is_named) and _has_few_levels(column)


def _is_identifier(column: Column, is_first: bool) -> bool:
    """Recognise a running index, or whole numbers that a name and their order give away."""
    if (values := column.whole) is None or len(values) < 2:
        return False
    name, steps = column.name, np.diff(values)
    is_counter = _names.COUNTER_NAME.fullmatch(name)
    is_id = _names.SITE_NAME.fullmatch(name) or _names.ID_NAME.fullmatch(name)
    # The fewer the hints, the more rows it takes to rule out chance.
    if _counts_rows(values) or _counts_rows(-values):
        return len(values) >= (2 if is_id else 5 if is_counter else 10 if is_first else 20)
    # An index may skip rows, or start again with each site.
    if is_counter and len(values) >= 10 and mostly(steps == 1):
        return True
    if not (is_id or _names.PARAMETER_NAME.fullmatch(name)) or not values.min() > 0:
        return False
    # A code stays the same for long stretches, is sorted, or differs in every row.
    if column.n_distinct <= 12 and np.mean(steps != 0) < 0.2:
        return True
    if (steps >= 0).all():
        return not re.fullmatch(r"gauge|gage|pegel|.*s", name, re.I)  # Water levels, or counts.
    return bool(re.fullmatch(r"(.*[ _.])?id", name, re.I)) and column.n_distinct == len(values)


def parse_all(kept: list[Column], decimal: str, request: Request, notes: Notes) -> Values:
    values: Values = {}
    repeats = []
    for column in list(kept):
        if not column.name:
            raise ValueError(
                f"{column.locate(column.filled.argmax())} stands in a column that has no name. "
                "Name it in the header, or name the columns to keep with columns=[...]."
            )
        numbers = parse_numbers(column, decimal, request, notes)
        if column.name not in values:
            values[column.name] = numbers
        elif np.array_equal(numbers, values[column.name], equal_nan=True):
            repeats.append(column.name)
            kept.remove(column)
        else:
            count = sum(other.name == column.name for other in kept)
            way_out = f", or leave them out with exclude={[*request.exclude, column.name]}"
            raise ValueError(
                f"the column name {column.name!r} occurs {count} times in the header, above "
                f"different values. Rename the duplicates{way_out if count < len(kept) else ''}."
            )
    if repeats:
        text = f"left out {len(repeats)} exact repeat(s) of {listed(repeats)}."
        notes.add("repeated-columns", text, repeats)
    return values
