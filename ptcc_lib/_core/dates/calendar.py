"""Make dates of their parts, and judge whether numbers behave like dates."""

from collections.abc import Mapping
from datetime import date
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ptcc_lib._core.inputs import Array

YEARS = 1600, 2300  # In which a bare number may be a year.


def within(values: Array, low: float, high: float) -> NDArray[np.bool_]:
    """Tell which values are whole numbers from ``low`` to ``high``."""
    with np.errstate(invalid="ignore"):  # R's NA would raise a warning.
        return (values >= low) & (values <= high) & (values == np.floor(values))


def mostly(truths: NDArray[np.bool_]) -> bool:
    """A few faults do not change what a column is; they are refused later, by their line."""
    return len(truths) > 0 and bool(truths.mean() >= 0.75)


def is_ordered(values: Array) -> bool:
    steps = np.diff(values[~np.isnan(values)])
    return mostly(steps >= 0) or mostly(steps <= 0)


def is_daily(times: pd.DatetimeIndex) -> bool:
    """Recognise times that lie whole days apart, give or take an hour."""
    hours = np.diff(np.sort(times.dropna().to_numpy())) / np.timedelta64(1, "h")
    hours = hours[hours > 0]
    return mostly(hours >= 23) and mostly(abs(hours - 24 * np.round(hours / 24)) <= 1)


def are_years(values: Array) -> bool:
    return mostly(within(values, *YEARS))


def lie_among_years(values: ArrayLike) -> bool:
    """Tell whether all the values may be years, with or without a fraction."""
    return bool(YEARS[0] < np.min(values) and np.max(values) < YEARS[1])


def full_year(year: Array) -> Array:
    """Place two-digit years in the past hundred years."""
    return np.where(year < 100, year + np.where(year + 2000 <= date.today().year, 2000, 1900), year)


def assemble(parts: Mapping[str, Array], years: tuple[int, int] = YEARS) -> pd.DatetimeIndex:
    """Make dates of their parts, with NaT where there is no such date."""
    valid = np.ones(len(parts["year"]), dtype=bool)

    def count(part: str, low: int, high: int) -> NDArray[np.int64]:
        values = parts.get(part, np.full(len(valid), float(low)))
        valid[~within(values, low, high)] = False
        return np.where(valid, values, low).astype(np.int64) - low

    year = count("year", *years) + years[0] - 1970
    month = (12 * year + count("month", 1, 12)).astype("datetime64[M]")
    day = month.astype("datetime64[D]") + count("day", 1, 31) + count("day of year", 1, 366)
    period = "datetime64[Y]" if "day of year" in parts else "datetime64[M]"
    valid &= day.astype(period) == month.astype(period)
    seconds = 3600 * count("hour", 0, 24) + 60 * count("minute", 0, 59) + count("second", 0, 59)
    return pd.DatetimeIndex((day.astype("datetime64[s]") + seconds).astype("M8[us]")).where(valid)


def shift(times: pd.DatetimeIndex, seconds: np.ndarray | float) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(times.to_numpy() + np.round(1e6 * seconds).astype("m8[us]"))


def elapsed(times: pd.DatetimeIndex, unit: Literal["D", "h"]) -> Array:
    """Count days or hours from the first time. pandas 2 divides in nanoseconds, and overflows."""
    instants = times.to_numpy().astype("M8[us]")
    return (instants - instants[0]) / np.timedelta64(1, unit)


def period_starts(periods: pd.PeriodIndex) -> pd.DatetimeIndex:
    """Do what ``to_timestamp`` does, which in pandas 2 knows only the years 1677 to 2262."""
    return pd.DatetimeIndex(periods.asfreq("us", how="start").asi8.view("M8[us]"))


def time_order(times: pd.DatetimeIndex) -> np.ndarray:
    """List the positions of the dated rows, oldest first."""
    rows = np.flatnonzero(times.notna())
    # In a table that runs backwards, so do the rows of one date.
    if times[rows].is_monotonic_decreasing and not times[rows].is_monotonic_increasing:
        return rows[::-1]
    return rows[np.argsort(times[rows].asi8, kind="stable")]
