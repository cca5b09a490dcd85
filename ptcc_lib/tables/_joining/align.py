"""Index series by their dates, so that the same day, month or instant is the same row."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ptcc_lib._core.dates.calendar import is_daily, period_starts, shift
from ptcc_lib._core.dates.zones import wall_clock
from ptcc_lib.tables._cells import Dates, Notes, Request, Values, listed
from ptcc_lib.tables._limits import check_table


class _Step(NamedTuple):
    """The usual time between rows, and the period that a date then stands for, if any."""

    name: str
    days: float
    period: str | None = None


_DAILY = _Step("daily", 1, "D")
# The shortest and longest of each step, in days.
_CALENDAR_STEPS = {
    _DAILY: (0.9, 1.1),
    _Step("weekly", 7, "D"): (6.9, 7.1),
    _Step("monthly", 30, "M"): (27.9, 33.1),
    _Step("quarterly", 91, "Q"): (88, 94),
    _Step("yearly", 365, "Y"): (362, 368),
}
_LONGEST_SAMPLING_STEP = 15


class Piece(NamedTuple):
    """The observations of one site in one table, with their times in UTC if those are known."""

    site: str | None
    frame: pd.DataFrame
    utc: pd.DatetimeIndex | None = None
    number: str | None = None
    place: dict[str, float] | None = None  # Longitude and latitude.
    written: pd.DatetimeIndex | None = None  # The times, before any move to standard time.


def settle(site: str | None, dates: Dates, values: Values, advice: str, notes: Notes) -> Piece:
    """Index one site's values by ascending local time, without a time zone."""
    may_mix_clocks = dates.offsets is not None and len(values) > 1 and not is_daily(dates.instants)
    if may_mix_clocks and (joined := _by_own_days(dates, values, notes)) is not None:
        return Piece(site, joined)
    index = wall_clock(dates, notes)
    frame = pd.DataFrame(values, pd.DatetimeIndex(index, name="date", freq=None))
    if index.has_duplicates and _repeats_autumn_hours(dates, index):
        again = index.duplicated()
        notes.add(
            "autumn-hour",
            f"local time repeats an hour when the clocks go back, first at {index[again].min()}. "
            f"Kept the first row for each time, and dropped {again.sum()} row(s).",
        )
        dates, index, frame = dates.take(~again), index[~again], frame[~again]
    if index.has_duplicates:
        position = index.duplicated().argmax()
        first = (index == index[position]).argmax()
        raise ValueError(
            f"{dates.column.locate(position)} repeats the date of line "
            f"{dates.column.lines[first]}. Keep one row per date or time. {advice}".rstrip()
        )
    if not index.is_monotonic_increasing:
        if not index.is_monotonic_decreasing:
            text = "the dates are in neither ascending nor descending order, and were sorted."
            notes.add("sorted", text)
        order = index.argsort()
        dates, frame = dates.take(order), frame.iloc[order]
    utc = None if dates.offsets is None else dates.instants
    return Piece(site, frame, utc, written=dates.local)


def _by_own_days(dates: Dates, values: Values, notes: Notes) -> pd.DataFrame | None:
    """Date each column by itself, if they are daily series on different clocks."""
    series = {}
    clocks: dict[str, str] = {}
    for name, column in values.items():
        rows = ~np.isnan(column)
        series[name] = pd.Series(column[rows], wall_clock(dates.take(rows), Notes()).normalize())
        if series[name].index.has_duplicates:
            return None
        if is_daily(own := dates.instants[rows]):
            clocks.setdefault(f"{own[0]:%H:%M}", name)
    if len(clocks) < 2:
        return None
    named = ", ".join(f"{name!r} at {clock}" for clock, name in clocks.items())
    text = f"the columns keep different clocks ({named} in UTC), and were joined by day."
    notes.add("clocks", f"{text} If one is a day off, save it apart with plain dates.", doubt=True)
    return side_by_side(series)


def _repeats_autumn_hours(dates: Dates, index: pd.DatetimeIndex) -> bool:
    """Tell whether times repeat just as clocks make them: once, for one night's hour a year."""
    again = index.duplicated()
    times = index[again].sort_values()
    if not (dates.may_repeat[again].all() and times.is_unique):
        return False
    spans = times.to_series().groupby(times.year).agg(np.ptp)
    return bool((spans <= pd.Timedelta(hours=1)).all())


def _time_step(index: pd.DatetimeIndex) -> _Step | None:
    """Find the usual step. A series that is short or irregular has none, and fits any."""
    days = np.diff(index.to_numpy()) / np.timedelta64(1, "D")
    if len(days) < 2:
        return None
    for step, (shortest, longest) in _CALENDAR_STEPS.items():
        if np.mean((days >= shortest) & (days <= longest)) > 0.6:
            return step
    lengths, counts = np.unique(days, return_counts=True)
    usual = lengths[counts.argmax()]
    if usual < 1:
        minutes = float(f"{1440 * usual:.4g}")
        return _Step(f"every {minutes:g} minutes", minutes / 1440)
    if counts.max() <= max(4, 0.3 * len(days)):
        return None
    usual = float(f"{usual:.3g}")
    return _Step(f"every {usual:g} days", usual)


def _common_step(named: list[tuple[str, Piece]], request: Request, notes: Notes) -> _Step | None:
    steps: dict[_Step, list[str]] = {}
    for name, piece in named:
        if step := _time_step(piece.frame.index):
            steps.setdefault(step, []).append(name)
    if len(steps) <= 1:
        return next(iter(steps), None)
    kinds = "; ".join(f"{step.name} in {listed(names, 3)}" for step, names in steps.items())
    # A value every few days is that day's sample. A weekly or monthly one may be a mean.
    sampled = [s for s in steps if s.period is None and 1 <= s.days <= _LONGEST_SAMPLING_STEP]
    if set(steps) <= {_DAILY, *sampled}:
        notes.add("sampled-days", f"the days between samples were left as gaps: {kinds}.")
        return _DAILY
    usual = max(steps.values(), key=len)
    others = [name for names in steps.values() if names is not usual for name in names]
    raise ValueError(
        f"The time steps differ: {kinds}. Bring them to one step, or leave some out with "
        f"exclude={[*request.exclude, *dict.fromkeys(others)]}."
    )


def align(named: list[tuple[str, Piece]], request: Request, notes: Notes) -> list[pd.DataFrame]:
    """Give the same day, month or instant the same index in every piece."""
    step = _common_step(named, request, notes)
    indexes = [piece.frame.index for _, piece in named]
    if step and step.period and _union(indexes).to_period(step.period).has_duplicates:
        starts = [period_starts(index.to_period(step.period)) for index in indexes]
        if all(index.is_unique for index in starts):
            notes.add(
                "period-starts",
                f"the {step.name} series have different times within their period, so each was "
                "moved to its start.",
            )
            indexes = starts
    elif step and step.days < 1:
        indexes = _on_one_clock(named, notes)
    return [
        piece.frame.set_axis(index.rename("date"))
        for (_, piece), index in zip(named, indexes, strict=True)
    ]


def _stacked(indexes: list[pd.DatetimeIndex]) -> np.ndarray:
    return np.concatenate([index.as_unit("us").asi8 for index in indexes])


def _union(indexes: list[pd.DatetimeIndex]) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(np.sort(pd.unique(_stacked(indexes))).view("M8[us]"), name="date")


def _on_one_clock(named: list[tuple[str, Piece]], notes: Notes) -> list[pd.DatetimeIndex]:
    """Give the same instant the same time, and keep to the local clock if there is only one."""
    indexes = [piece.frame.index for _, piece in named]
    utc = [piece.utc for _, piece in named if piece.utc is not None]
    if not utc:
        return indexes
    if zoneless := [name for name, piece in named if piece.utc is None]:
        notes.add(
            "some-zones",
            f"the times of {listed(zoneless, 3)} have no zone, and were taken to be on the clock "
            "of the others. If they are not, write their offset, as in 13:30+01:00.",
            doubt=True,
        )
        return indexes
    written = [p.frame.index if p.written is None else p.written for _, p in named]
    instants, times = _stacked(utc), _stacked(indexes)
    if _follow_from(instants, times) and _follow_from(times, instants):
        return indexes
    offsets = (_stacked(written) - instants) / 3.6e9  # In hours.
    if _follow_from(offsets, instants) and np.ptp(offsets) <= 1:
        notes.add("standard-time", f"all times are given at UTC{offsets.min():+g}.")
        return [shift(own, 3600 * offsets.min()) for own in utc]
    notes.add("utc", "the series differ in their time zones, so all times are given in UTC.")
    return utc


def _follow_from(values: np.ndarray, keys: np.ndarray) -> bool:
    """Tell whether equal keys have equal values."""
    return len(pd.MultiIndex.from_arrays([keys, values]).unique()) == len(pd.unique(keys))


def side_by_side(series: dict[str, pd.Series]) -> pd.DataFrame:
    """Put the series on all their dates, which may take far more cells than they have values."""
    times = _union([values.index for values in series.values()])
    advice = "Choose fewer series with columns=[...], or series that share their dates."
    check_table(len(times), len(series), "The joined table", advice)
    grid = np.full((len(series), len(times)), np.nan)
    for row, values in zip(grid, series.values(), strict=True):
        row[times.get_indexer(values.index.as_unit("us"))] = values.to_numpy()
    return pd.DataFrame(grid.T, times, list(series), copy=False)
