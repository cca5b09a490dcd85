"""Ask the world's time zones on which days a daily record in UTC was observed.

A zone *fits* the record if its clocks show the same time of day in every row. Rows move to another
day only if the zones that fit agree on it: those in which that time is midnight, or else those
whose summer time the record follows.
"""

from collections.abc import Sequence
from datetime import UTC, time, tzinfo
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from ptcc_lib._core.dates.calendar import YEARS, mostly, within

_DAY = np.timedelta64(1, "D")
_ROWS_TRIED = 200


class Guess(NamedTuple):
    """The rows' days, or None if they keep those of UTC, and whether no other days are likely."""

    days: pd.DatetimeIndex | None
    is_sure: bool


class _Reading(NamedTuple):
    """What a zone that fits makes of the record."""

    days_ahead: int  # Of UTC, in the row that the others are compared with.
    is_midnight: bool


def guess_days(
    utc: pd.DatetimeIndex, zone: tzinfo | None = None, *, expect_midnights: bool = False
) -> Guess:
    """Date a daily record by all real zones, or by the one given.

    UTC itself fits a record without summer time. So its midnights count only where the calendar
    bears them out, or with ``expect_midnights``, for a source that does not claim to be in UTC.
    """
    zones = [zone] if zone else _real_zones()
    times = utc.dropna().unique().sort_values()
    times = times[within(times.year.to_numpy(), *YEARS)]  # Climate models start in the year 1.
    readings = _readings(times, zones)
    if not readings:
        times = _without_odd_rows(times)
        readings = _readings(times, zones)
    if not readings:
        return Guess(None, is_sure=False)

    # Rounding keeps together the rows that summer time puts on either side of midnight in UTC.
    utc_days = (utc - _times_of_day(times)[0]).round("D")
    days = {reading: utc_days + reading.days_ahead * _DAY for reading in readings}
    by_calendar = [reading for reading in readings if _keeps_calendar(days[reading])]
    likely = by_calendar or list(readings)
    midnights = [reading for reading in likely if reading.is_midnight]
    if _time_of_day_changes(times):
        evidence = midnights or likely
    else:
        evidence = midnights if by_calendar or expect_midnights else []

    moving = [reading for reading in likely if not days[reading].equals(utc.normalize())]
    do_agree = len({reading.days_ahead for reading in evidence}) == 1
    if do_agree and evidence[0] in moving:
        return Guess(days[evidence[0]], is_sure=False)
    return Guess(None, is_sure=not moving)


def hints_at_a_zone(times: pd.DatetimeIndex) -> bool:
    """Tell whether the time of day changes, or the record keeps the calendar of a day beside it."""
    times = times.dropna()
    is_a_day_off = _keeps_calendar(times + _DAY) or _keeps_calendar(times - _DAY)
    return _time_of_day_changes(times) or is_a_day_off


@cache
def _real_zones() -> list[tzinfo]:
    return [ZoneInfo(name) for name in available_timezones()]


def _readings(times: pd.DatetimeIndex, zones: Sequence[tzinfo]) -> set[_Reading]:
    """Compare rows with the first. Scattered ones soon rule out a zone that does not fit."""
    if times.empty:
        return set()
    scattered = np.random.default_rng(0).permutation(len(times))[:_ROWS_TRIED]
    first, *others = times[[0, *scattered]].tz_localize(UTC).to_pydatetime()
    readings = set()
    for zone in zones:
        local = first.astimezone(zone)
        reading = _Reading((local.date() - first.date()).days, local.time() == time(0))
        if reading in readings:
            continue
        if all(other.astimezone(zone).time() == local.time() for other in others):
            readings.add(reading)
    return readings


def _without_odd_rows(times: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Leave out a market's early close, or a midnight that the clocks skip, if such are few."""
    clock = _times_of_day(times)
    is_like_neighbours = (clock[1:-1] == clock[:-2]) & (clock[1:-1] == clock[2:])
    return times[1:-1][is_like_neighbours] if mostly(is_like_neighbours) else times[:0]


def _times_of_day(times: pd.DatetimeIndex) -> np.ndarray:
    return (times - times.normalize()).to_numpy()


def _time_of_day_changes(times: pd.DatetimeIndex) -> bool:
    return bool(np.ptp(_times_of_day(times)))


def _keeps_calendar(days: pd.DatetimeIndex) -> bool:
    """Recognise the first days of months, or Monday to Friday with hardly a weekend."""
    days = days.dropna()
    counts = np.bincount(days.day_of_week, minlength=7)
    is_working_week = counts[:5].min() > 4 * counts[5:].sum()
    return bool(is_working_week or (days.day == 1).all())
