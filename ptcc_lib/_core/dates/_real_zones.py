"""Ask the world's time zones on which days a daily record in UTC was observed.

A zone *fits* the record if its clocks show the same time of day in every row. Rows move to another
day only if the zones that fit agree on it: those in which that time is midnight, or else those
whose summer time the record follows.
"""

from datetime import UTC, datetime, time, tzinfo
from functools import cache, lru_cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from ptcc_lib._core.dates.calendar import mostly

_DAY, _HALF_DAY = np.timedelta64(1, "D"), np.timedelta64(12, "h")
_EARLIEST, _LATEST = np.datetime64("0002"), np.datetime64("9999")  # That Python can convert.
_A_MONDAY = np.datetime64("2024-01-01")
_ROWS_TRIED = 200


def guess_days(
    utc: pd.DatetimeIndex, zone: tzinfo | None = None, *, expect_midnights: bool = False
) -> tuple[pd.DatetimeIndex | None, bool]:
    """Return the days, or None if they stay those of UTC, and whether no others are likely.

    UTC itself fits a record without summer time. So midnights then count only where the calendar
    bears them out, or with ``expect_midnights``, for a source that does not claim to be in UTC.
    """
    rows = utc.to_numpy().astype("M8[us]")
    times = np.sort(pd.unique(rows[(rows > _EARLIEST) & (rows < _LATEST)]))
    if not (fits := _fits(times, zone)):
        times = _without_odd_rows(times)
        fits = _fits(times, zone)
    if not fits:
        return None, False

    # Rounding keeps together the rows that summer time puts on either side of midnight in UTC.
    utc_days = _days(rows - _times_of_day(times[0]) + _HALF_DAY)
    days = {lead: utc_days + lead * _DAY for lead, _ in fits}
    by_calendar = [lead for lead in days if _keeps_calendar(days[lead])]
    likely = by_calendar or list(days)
    midnights = [lead for lead, is_midnight in fits if is_midnight and lead in likely]
    if np.ptp(_times_of_day(times)):  # Summer time.
        evidence = midnights or likely
    else:
        evidence = midnights if by_calendar or expect_midnights else []

    moving = [lead for lead in likely if (abs(days[lead] - _days(rows)) == _DAY).any()]
    if len(evidence) == 1 and evidence[0] in moving:
        return pd.DatetimeIndex(days[evidence[0]].astype("M8[us]")), False
    return None, not moving


def hints_at_a_zone(times: pd.DatetimeIndex) -> bool:
    """Tell whether the time of day changes, or the record keeps the calendar of a day beside it."""
    rows = times.dropna().to_numpy()
    days = _days(rows)
    is_a_day_off = _keeps_calendar(days + _DAY) or _keeps_calendar(days - _DAY)
    return is_a_day_off or bool(np.ptp(_times_of_day(rows)))


def _fits(times: np.ndarray, zone: tzinfo | None) -> set[tuple[int, bool]]:
    """For each zone that fits, give its lead on UTC in days, and whether its time is midnight."""
    # Scattered rows soon rule out a zone that does not fit.
    scattered = np.random.default_rng(0).permutation(len(times))[:_ROWS_TRIED]
    return _try_zones((times[0].item(), *times[scattered].tolist()), zone) if len(times) else set()


@lru_cache  # The sites of a long table often share their times.
def _try_zones(times: tuple[datetime, ...], only: tzinfo | None) -> set[tuple[int, bool]]:
    first, *others = (instant.replace(tzinfo=UTC) for instant in times)
    fits = set()
    for zone in [only] if only else _real_zones():
        local = first.astimezone(zone)
        fit = (local.date() - first.date()).days, local.time() == time(0)
        if fit not in fits and all(t.astimezone(zone).time() == local.time() for t in others):
            fits.add(fit)
    return fits


@cache
def _real_zones() -> list[tzinfo]:
    return [ZoneInfo(name) for name in available_timezones()]


def _without_odd_rows(times: np.ndarray) -> np.ndarray:
    """Leave out a market's early close, or a midnight that the clocks skip, if such are few."""
    clock = _times_of_day(times)
    is_like_neighbours = (clock[1:-1] == clock[:-2]) & (clock[1:-1] == clock[2:])
    return times[1:-1][is_like_neighbours] if mostly(is_like_neighbours) else times[:0]


def _days(times: np.ndarray) -> np.ndarray:
    return times.astype("M8[D]")


def _times_of_day(times: np.ndarray) -> np.ndarray:
    return times - _days(times)


def _keeps_calendar(days: np.ndarray) -> bool:
    """Recognise Monday to Friday with hardly a weekend, or the first days of months."""
    days = days[~np.isnat(days)]
    counts = np.bincount((days - _A_MONDAY).astype(int) % 7, minlength=7)
    is_working_week = counts[:5].min() > 4 * counts[5:].sum()
    return bool(is_working_week or (days == days.astype("M8[M]")).all())
