"""The one place that decides whether a table in memory is dated, and by what."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ptcc_lib._core.column import Column, cells_of
from ptcc_lib._core.dates.calendar import mostly, period_starts, within
from ptcc_lib._core.dates.columns import columns_of_dates, parse_dates, parse_parts, with_times
from ptcc_lib._core.dates.names import DATE_NAME, PART_NAMES, UNIX_NAME
from ptcc_lib._core.dates.text import AmbiguousDatesError
from ptcc_lib._core.dates.zones import Dates, wall_clock
from ptcc_lib._core.frames import to_pandas
from ptcc_lib._core.inputs import Table
from ptcc_lib._core.notes import Note, Notes, doubt

NO_DATES = "neither the index nor a column holds any"
_ADVICE = {
    "no-zone": "Give the times in their own zone, as tz_convert does, or as plain dates.",
    "dates": "Convert them with pandas.to_datetime, and name their format.",
}


class Dated(NamedTuple):
    """The variables of a table, with its rows' times or the reason for none.

    The times have no zone, and are NaT where a row has none.
    """

    frame: pd.DataFrame
    times: pd.DatetimeIndex | None
    undated: str = ""
    doubts: tuple[Note, ...] = ()


def find_dates(data: Table) -> Dated:
    """Look for dates in the index, and then in the columns. Those of a column become the index."""
    frame = to_pandas(data)
    by_index = _by_index(frame)
    if min(frame.shape) < 2 or (by_index.times is not None and not _is_numbers(frame.index)):
        return by_index
    by_columns = _by_columns(frame)
    return by_index if by_columns.times is None and by_index.times is not None else by_columns


def _is_numbers(index: pd.Index) -> bool:
    return index.nlevels > 1 or index.dtype.kind in "fiub"


def _is_named(label: Hashable) -> bool:
    return any(name.fullmatch(str(label)) for name in (DATE_NAME, UNIX_NAME, PART_NAMES["year"]))


def _by_index(frame: pd.DataFrame) -> Dated:
    index, undated = frame.index, Dated(frame, None, NO_DATES)
    if dates := _typed_dates(index):
        return _dated(frame, dates, Notes())
    # Row numbers may run through the years too.
    counts_rows = index.dtype.kind in "fiu" and not _is_named(index.name) and index.max() < 10_000
    if index.empty or counts_rows:
        return undated
    found = _by_columns(pd.DataFrame(index=index).reset_index(allow_duplicates=True))
    # Numbers that repeat, such as the year of each flood, are labels and give no order.
    if found.times is None or (_is_numbers(index) and found.times.dropna().has_duplicates):
        return undated
    return found._replace(frame=frame)


def _by_columns(frame: pd.DataFrame) -> Dated:
    typed: list[Dates] = []
    positions: dict[Column, int] = {}
    for position in _candidates(frame):
        values = pd.Index(frame.iloc[:, position], tupleize_cols=False)
        dates = _typed_dates(values)
        typed += [dates] if dates else []
        positions[dates.column if dates else _as_column(values)] = position
    columns, notes = list(positions), Notes()
    found = [dates.column for dates in typed] + _likeliest(columns, are_typed=bool(typed))
    if len(found) > 1:
        return Dated(frame, None, "several columns could give them")
    if typed:
        dates, used = with_times(typed[0], found, columns)
    elif found:
        dates, used = _guessing(found[0], columns, notes)
    else:
        dates, used = parse_parts(columns, frame.columns.dtype.kind not in "iu", notes)
    if dates is None or not (typed or mostly(dates.local.notna()[dates.column.filled])):
        return Dated(frame, None, NO_DATES)

    taken = [positions[column] for column in used]
    dated = _dated(frame.iloc[:, np.delete(np.arange(frame.shape[1]), taken)], dates, notes)
    name = frame.columns[taken[0]] if len(used) == 1 else "date"
    keeps_zone = typed and typed[0].offsets is not None and len(used) == 1
    index = frame.iloc[:, taken[0]] if keeps_zone else dated.times
    return dated._replace(frame=dated.frame.set_axis(pd.DatetimeIndex(index, name=name)))


def _dated(frame: pd.DataFrame, dates: Dates, notes: Notes) -> Dated:
    times = wall_clock(dates, notes)
    guesses = [note.advising(_ADVICE).capitalised() for note in notes.values() if note.doubt]
    return Dated(frame, times, "", (*guesses, *_gaps_and_repeats(times)))


def _candidates(frame: pd.DataFrame) -> list[int]:
    """A few rows rule out most columns of numbers, so that this costs nothing."""
    is_number = np.array([dtype.kind in "fiub" for dtype in frame.dtypes])
    numbers = np.flatnonzero(is_number)
    head = abs(frame.iloc[:4, numbers].to_numpy(dtype=float, na_value=np.nan))
    is_whole, is_large = within(head, 0, 1e19).mean(axis=0) >= 0.75, (head > 1000).any(axis=0)
    named = [i for i in numbers[is_whole | is_large] if _is_named(frame.columns[i])]
    chosen = {*named, *np.flatnonzero(~is_number)}
    return sorted({*chosen, *numbers[is_whole]}) if chosen or (is_whole & is_large).any() else []


def _as_column(values: pd.Index) -> Column:
    return Column(str(values.name), cells_of(values), np.arange(len(values)))


def _likeliest(columns: list[Column], are_typed: bool) -> list[Column]:
    """Timestamps and text come before numbers, and a full date before its month."""
    found = columns_of_dates(columns)
    if (written := [column for column in found if not column.is_parsed]) or are_typed:
        return written
    finest = max((column.n_distinct for column in found), default=0)
    return [column for column in found if column.n_distinct == finest]


def _guessing(column: Column, others: list[Column], notes: Notes) -> tuple[Dates, list[Column]]:
    """A table has no option for the order of day and month, so take the likelier."""
    try:
        return parse_dates(column, others, notes)
    except AmbiguousDatesError as error:
        first = "day" if error.likelier == "dmy" else "month"
        text = f"dates such as {column.sample[-1]!r} are ambiguous, and were read {first} first."
        notes.add("dates", text, doubt=True)
        return parse_dates(column, others, notes, error.likelier)


def _typed_dates(values: pd.Index) -> Dates | None:
    """Read what needs no parsing: timestamps, periods, and the dates of climate models."""
    if isinstance(values, pd.PeriodIndex):
        values = period_starts(values)
    elif len(values) and hasattr(values[0], "calendar"):
        values = _from_model_calendar(values)
    if not isinstance(values, pd.DatetimeIndex) or values.isna().all():
        return None
    local, offsets = values.tz_localize(None), None
    if values.tz is not None:
        offsets = ((local - values.tz_convert(None)) / pd.Timedelta(minutes=1)).to_numpy()
    zone = None if "utc" in str(values.tz).lower() else values.tz
    return Dates(local, offsets, Column(str(values.name), np.empty(0), np.empty(0)), zone)


def _from_model_calendar(values: pd.Index) -> pd.DatetimeIndex:
    """Read cftime's dates. A month that is longer than the real one is squeezed into it."""
    months = np.array([12 * (t.year - 1970) + t.month - 1 for t in values], "datetime64[M]")
    real_days = ((months + 1).astype("datetime64[D]") - months).astype(float)
    squeeze = np.minimum(real_days / [t.daysinmonth for t in values], 1)
    seconds = [86_400 * (t.day - 1) + 3600 * t.hour + 60 * t.minute + t.second for t in values]
    elapsed = (squeeze * seconds).round().astype("timedelta64[s]")
    return pd.DatetimeIndex(months.astype("datetime64[s]") + elapsed)


def _gaps_and_repeats(times: pd.DatetimeIndex) -> tuple[Note, ...]:
    doubts = []
    if times.hasnans:
        text = (
            f"Left out {times.isna().sum():,} of {len(times):,} rows, which have no valid date. "
            f"The first is at position {times.isna().argmax()}."
        )
        doubts.append(doubt(text, "dates"))
    known = times.dropna()
    if known.has_duplicates:
        text = (
            f"{known.duplicated().sum():,} rows repeat a date, such as "
            f"{known[known.duplicated()].min()}. They were kept, in the order given. If they "
            "belong to different sites, give each site a column, as DataFrame.pivot does."
        )
        doubts.append(doubt(text, "dates"))
    return tuple(doubts)
