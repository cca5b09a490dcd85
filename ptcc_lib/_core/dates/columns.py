"""Recognise the columns that date the rows, and parse them. A faulty date becomes NaT."""

from collections.abc import Sequence

import numpy as np

from ptcc_lib._core.column import Column, is_missing
from ptcc_lib._core.dates.calendar import are_years, assemble, is_ordered, shift
from ptcc_lib._core.dates.names import CLOCK_NAME, VAGUE_NAME
from ptcc_lib._core.dates.numbers import read_packed, read_serials
from ptcc_lib._core.dates.parts import from_parts
from ptcc_lib._core.dates.text import ZONES, clock, is_date, is_time, parse_written, period_length
from ptcc_lib._core.dates.zones import Dates
from ptcc_lib._core.notes import Notes


def columns_of_dates(columns: Sequence[Column]) -> list[Column]:
    """List the columns that hold dates, or else those that may."""
    possible = list(filter(_may_hold_dates, columns))
    return [column for column in possible if not _may_be_durations(column)] or possible


def holds_dates(column: Column) -> bool:
    """Recognise dates in one column: written out, as 20240131, or as serial numbers."""
    return _may_hold_dates(column) and not _may_be_durations(column)


def _may_hold_dates(column: Column) -> bool:
    cells = [] if column.is_parsed else [cell for cell in column.sample if not is_missing(cell)]
    is_written = 2 * sum(map(is_date, cells)) >= len(cells) > 0
    return is_written or read_packed(column) is not None or read_serials(column) is not None


def _may_be_durations(column: Column) -> bool:
    """Recognise numbers that jump about under a vague name, such as "time"."""
    is_vague = column.is_parsed and VAGUE_NAME.fullmatch(column.name)
    return bool(is_vague) and not is_ordered(column.cells)


def parse_dates(
    column: Column,
    others: Sequence[Column],
    notes: Notes,
    date_order: str | None = None,
    insist: bool = False,
) -> tuple[Dates, list[Column]]:
    """Parse a column of dates, with any times and zones among the others. Return those used."""
    if (local := read_packed(column)) is not None:
        dates = Dates(local, None, column)
    elif serials := read_serials(column, insist):
        meaning, local = serials
        is_guess = _may_be_durations(column) and not insist
        text = f"column {column.name!r} was read as {meaning}: {local[0]} and so on."
        remedy = " They are in no order. If they are no dates, rename the column."
        notes.add("serial-dates", text + remedy if is_guess else text, doubt=is_guess)
        dates = Dates(local, np.zeros(len(local)) if "UTC" in meaning else None, column)
    elif column.whole is not None and are_years(column.whole):
        dates = Dates(assemble({"year": column.whole}), None, column)
    else:
        local, clocks = parse_written(column, date_order, notes)
        offsets = None if column.offset is None else np.full(len(local), column.offset)
        length = column.length or period_length(column.sample)
        dates = _at(Dates(local, offsets, column, length=length), clocks)
    return with_times(dates, [column], others)


def parse_parts(
    columns: Sequence[Column], has_header: bool, notes: Notes
) -> tuple[Dates | None, list[Column]]:
    """Date the rows by columns of years, months and so on. Return the columns used."""
    local, used = from_parts(columns, has_header, notes)
    return (None, []) if local is None else with_times(Dates(local, None, used[0]), used, columns)


def with_times(
    dates: Dates, used: list[Column], others: Sequence[Column]
) -> tuple[Dates, list[Column]]:
    for other in others:
        if other in used or not other.sample:
            continue
        if other.sample[0] in ZONES and ZONES.keys() >= set(other.distinct[1]):
            if dates.offsets is None and not dates.local.is_normalized:
                dates = dates._replace(offsets=other.map(lambda cell: 60 * ZONES[cell]))
                used = [*used, other]
        elif (clocks := _read_clock(other, dates)) is not None:
            dates, used = _at(dates, clocks), [*used, other]
    return dates, used


def _read_clock(column: Column, dates: Dates) -> np.ndarray | None:
    """Return each row's seconds since midnight and its offset, if the column holds the times."""
    is_written = is_time(column.sample[0])
    is_named = CLOCK_NAME.fullmatch(column.name) or (column.name in ZONES and column.name != "Z")
    if not (is_written or is_named) or not dates.local.dropna().is_normalized:
        return None
    if is_written:
        return column.map(clock)
    if (values := column.whole) is None or not (dates.local.has_duplicates or not values.any()):
        return None
    # Hours, HHMM or HHMMSS.
    values = values * (10_000 if values.max() <= 24 else 100 if values.max() <= 2400 else 1)
    hours, minutes, seconds = values // 10_000, values // 100 % 100, values % 100
    if not ((values >= 0) & (hours <= 24) & (minutes < 60) & (seconds < 60)).all():
        return None
    return np.c_[3600 * hours + 60 * minutes + seconds, np.full(len(values), np.nan)]


def _at(days: Dates, clocks: np.ndarray | None) -> Dates:
    """Move each day to its time."""
    if clocks is None:
        return days
    seconds, offsets = clocks.T
    if (seconds[days.local.notna()] == 86400).all():  # A daily value at 24:00 closes its own day.
        seconds = seconds - 86400
    # In 13:00-14:00, 14:00-15:00 and so on, what looks like an offset is the end of an interval.
    is_interval = np.ptp(seconds) > 0 and np.ptp((seconds + 60 * offsets) % 86400) == 0
    if not (is_interval or np.isnan(offsets).all()):
        days = days._replace(offsets=np.nan_to_num(offsets))
    return days._replace(local=shift(days.local, seconds))
