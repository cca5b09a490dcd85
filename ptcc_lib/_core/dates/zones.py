"""One rule for time zones: a row keeps the day on which it was observed."""

from datetime import UTC, time, tzinfo
from typing import NamedTuple

import numpy as np
import pandas as pd

from ptcc_lib._core.column import Column
from ptcc_lib._core.dates._real_zones import guess_days, hints_at_a_zone
from ptcc_lib._core.dates.calendar import is_daily, shift, time_order
from ptcc_lib._core.notes import Notes

# Agencies stamp a whole day with these hours, when only Pacific islands have another date than UTC.
_USUAL_HOURS = (time(9), time(12))


class Dates(NamedTuple):
    """Times as written, and what is known about their clock."""

    local: pd.DatetimeIndex
    offsets: np.ndarray | None  # Minutes ahead of UTC.
    column: Column
    zone: tzinfo | None = None  # Where the rows were observed, if the user has said so.
    length: float = 0  # In seconds, up to a day, if the times start periods that have bounds.

    @property
    def instants(self) -> pd.DatetimeIndex:
        if self.offsets is None or not self.offsets.any():
            return self.local
        return shift(self.local, -60 * self.offsets)

    @property
    def is_in_utc(self) -> bool:
        """Tell whether the times say nothing of their own zone, since they are given in UTC."""
        if self.offsets is None or self.zone is not None:
            return False
        return not self.offsets[self.local.notna()].any()

    @property
    def may_repeat(self) -> np.ndarray:
        """Mark the times at which clocks may go back: autumn nights, north or south."""
        hours = self.local.hour.to_numpy()
        marked = (hours <= 3) | (hours == 23)
        marked[marked] = np.isin(self.local[marked].month, (9, 10, 11, 2, 3, 4))
        has_hours = marked.any() and np.ptp(hours[marked]) > 0
        return marked if has_hours and not marked.all() else np.zeros_like(marked)

    def take(self, rows: np.ndarray) -> "Dates":
        offsets = None if self.offsets is None else self.offsets[rows]
        return self._replace(local=self.local[rows], offsets=offsets, column=self.column.take(rows))

    def observed_in(self, zone: tzinfo | None) -> "Dates":
        """Put the times on the clock of this zone. Those with no offset are on it already."""
        if zone is None or self.offsets is None:
            return self._replace(zone=zone)
        local = self.instants.tz_localize(UTC).tz_convert(zone).tz_localize(None)
        # Midnights in UTC are plain dates, unless they are one time of day in the zone too.
        if self.is_in_utc and self.local.is_normalized and len(set(local.time)) > 1:
            return self._replace(zone=zone)
        offsets = (local - self.instants).to_numpy() / np.timedelta64(1, "m")
        return self._replace(local=local, offsets=offsets, zone=zone)


def wall_clock(dates: Dates, notes: Notes) -> pd.DatetimeIndex:
    """Give each row its time where it was observed, without a zone."""
    local, known = dates.local, dates.local.notna()
    if not local.dropna().is_normalized and is_daily(local):
        days = _days_of_periods(dates, notes) if dates.length else _guessed_days(dates, notes)
        if days is not None:
            return days
    if dates.offsets is None or not known.any():
        return local
    offsets, days = dates.offsets[known], local.floor("D")
    # Unix times and those of NetCDF are counts, and have no day as written.
    is_written = dates.column.offset is None and dates.column.whole is None
    if is_written and days[known].is_unique:
        if not days.equals(local):
            example = local[known & (days != local)][0]
            text = f"each day has one row, so times such as {example} were cut to the day."
            notes.add("times-cut", text)
        return days
    if not np.ptp(offsets) or not _goes_back(dates):
        return local
    # The hour after the clocks go back occurs twice; standard time tells the two apart.
    text = f"local times repeat, so all are given at UTC{offsets.min() / 60:+g}."
    notes.add("standard-time", text)
    return shift(dates.instants, 60 * offsets.min())


def _goes_back(dates: Dates) -> bool:
    order = time_order(dates.instants)
    passes = np.diff(dates.instants[order].asi8) > 0
    return bool((np.diff(dates.local[order].asi8)[passes] <= 0).any())


def _days_of_periods(dates: Dates, notes: Notes) -> pd.DatetimeIndex:
    """Date each period by the day that holds most of it, or the earlier if two hold as much."""
    days = shift(dates.local, dates.length / 2 - 1).normalize()
    notes.add("periods", "each period was dated by the day that holds most of it.")
    # These hours are midnight just west of the date line, where the next day begins.
    if dates.is_in_utc and np.isin(dates.local.hour, (10, 11, 12)).any():
        _doubt(dates.local, days, notes)
    return days


def _guessed_days(dates: Dates, notes: Notes) -> pd.DatetimeIndex | None:
    """Return the days of a daily record, if real zones show that they are not those written."""
    times = dates.local
    if dates.is_in_utc:
        if times.dropna()[0].time() in _USUAL_HOURS and not hints_at_a_zone(times):
            return None
        days, is_sure = guess_days(times)
        if not is_sure:
            _doubt(times, times if days is None else days, notes)
        return days
    if dates.offsets is not None or not hints_at_a_zone(times):
        return None
    # These times have no zone, but may be in UTC. They move only if the user's zone bears that out.
    days, _ = guess_days(times, dates.zone)
    if days is not None and dates.zone is None:
        _doubt(times, times, notes)
        return None
    return days


def _doubt(times: pd.DatetimeIndex, days: pd.DatetimeIndex, notes: Notes) -> None:
    row = times.notna().argmax()
    notes.add(
        "no-zone",
        f"the local day of a time in UTC depends on the zone. {times[row]} was dated "
        f"{days[row].date()}, and the others likewise, so rows may be a day off.",
        doubt=True,
    )
