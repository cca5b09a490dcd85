"""Ask the world's time zones on which days a daily record in UTC was observed.

A zone *fits* the record if its clocks show the same time of day in every row. Rows move to another
day only if the zones that fit agree on it: those in which that time is midnight, or else those
whose summer time the record follows.
"""

from datetime import UTC, time, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from ptcc_lib._core.dates.calendar import YEARS, mostly, within

_DAY = np.timedelta64(1, "D")
_ROWS_TRIED = 200


def guess_days(
    utc: pd.DatetimeIndex, zone: tzinfo | None = None, *, expect_midnights: bool = False
) -> tuple[pd.DatetimeIndex | None, bool]:
    """Return the days, or None if they stay those of UTC, and whether no others are likely.

    UTC itself fits a record without summer time. So midnights then count only where the calendar
    bears them out, or with ``expect_midnights``, for a source that does not claim to be in UTC.
    """
    zones = [zone] if zone else _real_zones()
    times = utc.dropna().unique().sort_values()
    times = times[within(times.year.to_numpy(), *YEARS)]  # Climate models start in the year 1.
    if not (fits := _fits(times, zones)):
        times = _without_odd_rows(times)
        fits = _fits(times, zones)
    if not fits:
        return None, False

    # Rounding keeps together the rows that summer time puts on either side of midnight in UTC.
    utc_days = (utc - _times_of_day(times)[0]).round("D")
    days = {lead: utc_days + lead * _DAY for lead, _ in fits}
    by_calendar = [lead for lead in days if _keeps_calendar(days[lead])]
    likely = by_calendar or list(days)
    midnights = [lead for lead, is_midnight in fits if is_midnight and lead in likely]
    if np.ptp(_times_of_day(times)):  # Summer time.
        evidence = midnights or likely
    else:
        evidence = midnights if by_calendar or expect_midnights else []

    moving = [lead for lead in likely if not days[lead].equals(utc.normalize())]
    if len(evidence) == 1 and evidence[0] in moving:
        return days[evidence[0]], False
    return None, not moving


def hints_at_a_zone(times: pd.DatetimeIndex) -> bool:
    """Tell whether the time of day changes, or the record keeps the calendar of a day beside it."""
    times = times.dropna()
    is_a_day_off = _keeps_calendar(times + _DAY) or _keeps_calendar(times - _DAY)
    return is_a_day_off or bool(np.ptp(_times_of_day(times)))


@cache
def _real_zones() -> list[tzinfo]:
    return [ZoneInfo(name) for name in available_timezones()]


def _fits(times: pd.DatetimeIndex, zones: list[tzinfo]) -> set[tuple[int, bool]]:
    """For each zone that fits, give its lead on UTC in days, and whether its time is midnight."""
    if times.empty:
        return set()
    # Scattered rows soon rule out a zone that does not fit.
    scattered = np.random.default_rng(0).permutation(len(times))[:_ROWS_TRIED]
    first, *others = times[[0, *scattered]].tz_localize(UTC).to_pydatetime()
    fits = set()
    for zone in zones:
        local = first.astimezone(zone)
        fit = (local.date() - first.date()).days, local.time() == time(0)
        if fit not in fits and all(t.astimezone(zone).time() == local.time() for t in others):
            fits.add(fit)
    return fits


def _without_odd_rows(times: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Leave out a market's early close, or a midnight that the clocks skip, if such are few."""
    clock = _times_of_day(times)
    is_like_neighbours = (clock[1:-1] == clock[:-2]) & (clock[1:-1] == clock[2:])
    return times[1:-1][is_like_neighbours] if mostly(is_like_neighbours) else times[:0]


def _times_of_day(times: pd.DatetimeIndex) -> np.ndarray:
    return (times - times.normalize()).to_numpy()


def _keeps_calendar(days: pd.DatetimeIndex) -> bool:
    """Recognise the first days of months, or Monday to Friday with hardly a weekend."""
    days = days.dropna()
    counts = np.bincount(days.day_of_week, minlength=7)
    is_working_week = counts[:5].min() > 4 * counts[5:].sum()
    return bool(is_working_week or (days.day == 1).all())
