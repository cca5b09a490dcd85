"""Time in a record: which rows are near each other, and how many events a year has.

If a year has m rows, and a share p of them pass a level, then m p θ events pass it in a year. The
extremal index θ is one over the mean number of rows in an event, and is estimated by runs (Coles,
2001, section 5.3). The T-year return level has m p θ = 1 / T.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ptcc_lib._core.inputs import Array
from ptcc_lib.risk._calendar import Calendar
from ptcc_lib.risk._sample import LARGEST_SHARE, in_order

# The rows of an event are averaged over at least this many events.
_FEWEST_EVENTS = 10


@dataclass(frozen=True, eq=False)
class Clock:
    """``stretches`` numbers each row's unbroken part of the record. Extremes that lie at most
    ``run_length`` rows apart are one event. Without dates, there is no ``calendar``.
    """

    stretches: np.ndarray
    calendar: Calendar | None
    run_length: int = 0

    @property
    def dates(self) -> pd.DatetimeIndex | None:
        return None if self.calendar is None else self.calendar.dates

    def highest_near(self, values: Array, within: int, *, ahead: bool = True) -> Array:
        """Replace each observed value by the highest ``within`` so many rows, in its stretch.

        Without ``ahead``, later rows do not count.
        """
        from scipy.ndimage import maximum_filter1d

        # Padding between the stretches keeps them out of each other's sight.
        rows = np.arange(len(values)) + within * self.stretches
        padded = np.full((rows[-1] + 1, *values.shape[1:]), -np.inf)
        padded[rows] = np.where(np.isnan(values), -np.inf, values)
        size, origin = (2 * within + 1, 0) if ahead else (within + 1, within // 2)
        highest = maximum_filter1d(padded, size, axis=0, mode="nearest", origin=origin)[rows]
        return np.where(np.isnan(values), np.nan, highest)

    def event_rates(self, series: Array) -> "EventRates":
        """Take each event's peak as a level, and count the rows and the events that reach it."""
        assert self.calendar is not None
        known = in_order(series)
        # Of equal values only the first can be the peak of an event.
        ranks = pd.Series(series).rank(method="first", ascending=False).to_numpy()
        is_peak = -ranks == self.highest_near(-ranks, self.run_length)
        peaks = np.sort(series[is_peak])[::-1]
        n_rows = len(known) - known.searchsorted(peaks)
        n_events = len(peaks) - peaks[::-1].searchsorted(peaks)
        last = max(int(np.sum(n_rows <= LARGEST_SHARE * len(known))), 1)
        used = slice(min(_FEWEST_EVENTS, last) - 1, last)
        n_rows, n_events, seen = n_rows[used], n_events[used], ~np.isnan(series)
        # Scattered gaps hide some of an event's further rows, and so make events look short.
        visible = max(np.sum(seen[1:] & seen[:-1]) / seen[1:].sum().clip(min=1), seen.mean())
        lengths = 1 + (n_rows / n_events - 1) / visible  # 1 / θ
        shares = n_rows / len(known)
        in_year = np.maximum.accumulate(shares * self.calendar.rows_in_year(seen) / lengths)
        # This is the error of a mean of geometric lengths.
        error = np.sqrt((1 - 1 / lengths[0]) / n_events[0])
        return EventRates(np.append(0, in_year), np.append(0, shares), error)


class EventRates(NamedTuple):
    """For a falling level: the events in a year, and the share of rows, that reach it.

    ``error`` is the relative standard error of a rare level's share, from how long events last.
    """

    events: Array
    shares: Array
    error: float

    def share_for(self, years: float) -> float:
        """Return the share of rows above the level that an event passes once in ``years``.

        It is infinite if so many events cannot be found among the high rows.
        """
        return float(np.interp(1 / years, self.events, self.shares, right=np.inf))

    def in_year(self, share: Array | float) -> Array:
        """Return how many events in a year pass the level that this share of the rows does."""
        counted = np.minimum(share, self.shares[-1])
        return np.interp(counted, self.shares, self.events) * share / counted
