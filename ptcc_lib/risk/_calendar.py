"""Lay a record's rows out by their dates, so that an absent row is the same as a blank one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ptcc_lib._core.inputs import Array

# A wait of over so many steps, such as a winter in a record of summers, is a break.
_BREAK = 7
# A time of the week or year is no part of the record with under this fraction of the most rows.
_SELDOM = 0.25
# The step is checked in each batch of so many rows.
_BATCH = 50
_DAYS_IN = {"hour": 1 / 24, "day": 1, "week": 7, "month": 30.4, "year": 365}


@dataclass(frozen=True, eq=False)
class Calendar:
    """``step`` is the days from row to row. In ``dates``, an added blank row repeats the last.

    ``rows_per_day`` leaves out the times of the week that have no rows, such as a market's
    weekends. The steps are ``uneven`` if they change along the record or follow no grid.
    """

    dates: pd.DatetimeIndex
    step: float
    rows_per_day: float
    uneven: bool

    @property
    def row_name(self) -> str:
        """What a reader would call one row."""
        names = [name for name, days in _DAYS_IN.items() if abs(self.step / days - 1) < 0.05]
        is_one_step = not self.uneven and self.rows_per_day * self.step < 1.05
        return names[0] if names and is_one_step else "row"

    def rows_in_year(self, seen: np.ndarray | None = None) -> float:
        """Count a full year's rows, less any season that the rows ``seen`` leave out."""
        seen = ~self.dates.duplicated() if seen is None else seen
        dates = self.dates[seen]
        if (dates[-1] - dates[0]).days < 365:
            return 365.25 * self.rows_per_day
        counts = np.bincount(self._days[seen])
        days = np.flatnonzero(counts >= _SELDOM * counts.max())
        waits = np.diff(days, append=days[0] + 365)
        off_season = waits[waits > max(_BREAK, 2.5 * self.step)] - max(self.step, 1)
        return float((365.25 - off_season.sum()) * self.rows_per_day)

    @cached_property
    def _days(self) -> np.ndarray:
        """Each row's day of the year, with no leap day."""
        return np.asarray(
            self.dates.day_of_year - (self.dates.is_leap_year & (self.dates.month > 2))
        )


def lay_out(values: Array, dates: pd.DatetimeIndex | None) -> tuple[Array, Array, Calendar | None]:
    """Return the values with a blank row for each absent one, each row's stretch, and the calendar.

    A stretch is an unbroken part of the record. A break gets only a few blank rows.
    """
    observed = ~np.isnan(values).all(axis=1)
    if dates is None or dates[observed].nunique() < 2:
        return values, np.zeros(len(values), dtype=int), None
    values, dates = values[observed], dates[observed]
    waits = np.asarray((dates[1:] - dates[:-1]) / pd.Timedelta(days=1))
    moving = waits[waits > 0]
    # The step is the shortest wait that is common. Months make it a mean.
    step = moving[moving < 1.5 * np.quantile(moving, 0.05)].mean()
    n_steps = np.round(waits / step).astype(int)

    open_steps, open_fraction = _without_closed_times(n_steps, step)
    # Each row is followed by the blanks that its wait calls for.
    lengths = np.append(open_steps.clip(1, _BREAK), 1)
    laid_out = np.full((lengths.sum(), values.shape[1]), np.nan)
    laid_out[lengths.cumsum() - lengths] = values
    stretches = np.append(0, np.cumsum(n_steps > _BREAK)).repeat(lengths)

    # The last factor allows for rows that share a date.
    rows_per_day = open_fraction / step * len(waits) / len(moving)
    calendar = Calendar(dates.repeat(lengths), step, rows_per_day, _are_uneven(moving / step))
    return laid_out, stretches, calendar


def _without_closed_times(n_steps: np.ndarray, step: float) -> tuple[np.ndarray, float]:
    """Count each wait in open steps only, so that a market's Friday is one step from its Monday.

    Also return the fraction of the week that is open.
    """
    ticks = np.append(0, n_steps.cumsum())
    has_many_weeks = step < 1.5 and 7 / step < len(ticks) / 10
    steps_in_week = round(7 / step) if has_many_weeks else 1
    week, time_of_week = np.divmod(ticks, steps_in_week)
    counts = np.bincount(time_of_week, minlength=steps_in_week)
    is_open = counts >= _SELDOM * counts.max()
    open_in_earlier_weeks = week * is_open.sum()
    open_in_own_week = is_open.cumsum()[time_of_week]
    return np.diff(open_in_earlier_weeks + open_in_own_week), is_open.mean()


def _are_uneven(n_steps: Array) -> bool:
    # However many rows are absent by chance, some in each batch still follow one another.
    batches = np.resize(n_steps, (len(n_steps) // _BATCH + 1, _BATCH))
    shortest = np.sort(batches)[:, 2]
    off_the_grid = np.abs(n_steps - n_steps.round()) > 0.25
    is_mixed = shortest.max() > 1.5 * shortest.min()
    return bool(is_mixed or off_the_grid.mean() > 0.25 or np.median(n_steps) > _BREAK / 2)
