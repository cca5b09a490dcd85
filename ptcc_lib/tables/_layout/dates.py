"""Hold a file's dates to a stricter rule than a table's: a row without one is a fault."""

from collections.abc import Sequence
from datetime import tzinfo

import numpy as np

from ptcc_lib._core.dates.calendar import lie_among_years, mostly
from ptcc_lib._core.dates.columns import holds_dates, parse_dates, parse_parts
from ptcc_lib._core.dates.names import CALENDAR_NAME, DATE_NAME, PART_NAMES
from ptcc_lib._core.dates.text import period_length
from ptcc_lib.tables._cells import Column, Dates, Notes, Request
from ptcc_lib.tables._names import END_NAME


def read_dates(
    column: Column, others: Sequence[Column], request: Request, notes: Notes
) -> tuple[Dates, list[Column]]:
    """Parse a column of dates, with any times and zones beside it. Return the columns used."""
    others = [other for other in others if other.name not in request.columns]
    is_named = column.name == request.date_column
    dates, used = parse_dates(column, others, notes, request.date_order, insist=is_named)
    _refuse_faults(dates, used, request.date_order)
    for ends in others:
        if ends is not column and END_NAME.fullmatch(ends.name) and holds_dates(ends):
            rows = range(min(len(ends.cells), 30))
            length = period_length(f"{column.text(row)} to {ends.text(row)}" for row in rows)
            dates = dates._replace(length=length)
    return dates.observed_in(request.timezone), used


def read_parts(
    columns: Sequence[Column], has_header: bool, notes: Notes, zone: tzinfo | None = None
) -> tuple[Dates | None, list[Column]]:
    dates, used = parse_parts(columns, has_header, notes)
    if dates is None:
        return None, []
    _refuse_faults(dates, used)
    return dates.observed_in(zone), used


def _refuse_faults(dates: Dates, used: list[Column], order: str | None = None) -> None:
    if dates.local.hasnans:
        places = ", ".join(column.locate(dates.local.isna().argmax()) for column in used)
        given = f' with date_order="{order}"' if order else ""
        raise ValueError(f"{places} is not a date{given}. Correct or delete the line.")


def is_fractional_year(column: Column) -> bool:
    """Recognise 2024.042, 2024.125 and so on, which place a row only roughly."""
    values = column.cells
    if not (column.is_parsed and len(values) >= 10 and lie_among_years(values[0])):
        return False
    steps = np.diff(values)
    if DATE_NAME.fullmatch(column.name):
        return bool((steps > 0).all())
    return column.whole is None and any(mostly(abs(steps * n - 1) < 0.3) for n in (4, 12, 52, 365))


def restates(column: Column, dates: Dates) -> bool:
    """Recognise a column that only says again which year, month or day it is."""
    if column.whole is None:
        return False
    if CALENDAR_NAME.fullmatch(column.name):
        return mostly(abs(np.diff(column.whole)) <= 1)
    return any(
        name.fullmatch(column.name)
        and np.array_equal(column.whole, getattr(dates.local, part.replace(" ", "_")))
        for part, name in PART_NAMES.items()
    )
