"""Which variable is observed when."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num

from ptcc_lib._core.dates.calendar import period_starts

_MOST_BINS = 240


class Bar(NamedTuple):
    """A variable's count of rows, and SVG paths over the bins that it fills and fills in part."""

    label: Hashable
    n_observed: int
    whole: str
    part: str


@dataclass(frozen=True)
class Coverage:
    n_rows: int
    n_complete: int
    span: tuple[str, str] | None
    n_bins: int
    ticks: dict[float, str]
    bars: list[Bar]


def coverage(ranks: pd.DataFrame) -> Coverage:
    observed, index = ranks.notna().to_numpy(), ranks.index
    if isinstance(index, pd.PeriodIndex):
        index = period_starts(index)
    span = None
    if isinstance(index, pd.DatetimeIndex) and not index.hasnans and index.min() < index.max():
        place, ticks = _by_date(index.tz_localize(None))
        # A bin spans several rows, so that weekends leave no holes.
        n_bins = int(np.clip(len(index) // 5, 1, _MOST_BINS))
        span = f"{index.min():%Y-%m-%d}", f"{index.max():%Y-%m-%d}"
    else:
        # Each row stands at its middle, where rounding cannot push it into the bin before.
        place, n_bins = (np.arange(len(index)) + 0.5) / len(index), min(len(index), _MOST_BINS)
        ticks = {share: str(index[int(share * len(index))])[:10] for share in (0.2, 0.5, 0.8)}
    bins = np.minimum((place * n_bins).astype(int), n_bins - 1)
    totals = np.bincount(bins, minlength=n_bins)
    bars = []
    for label, column in zip(ranks.columns, observed.T, strict=True):
        counts = np.bincount(bins[column], minlength=n_bins)
        whole, part = (counts == totals) & (counts > 0), (counts < totals) & (counts > 0)
        bars.append(Bar(label, int(column.sum()), _bars(whole), _bars(part)))
    return Coverage(len(index), int(observed.all(axis=1).sum()), span, n_bins, ticks, bars)


def _by_date(dates: pd.DatetimeIndex) -> tuple[np.ndarray, dict[float, str]]:
    """Return each date's place from 0 to 1, and labels for a few places."""
    days = date2num(dates)
    first, length = days.min(), np.ptp(days)
    locator = AutoDateLocator(minticks=2, maxticks=6)
    ticks = np.asarray(locator.tick_values(dates.min(), dates.max()))
    ticks = ticks[(ticks >= first) & (ticks <= first + 0.97 * length)]
    labels = ConciseDateFormatter(locator).format_ticks(list(ticks)) if len(ticks) else []
    return (days - first) / length, dict(zip((ticks - first) / length, labels, strict=True))


def _bars(filled: np.ndarray) -> str:
    runs = np.flatnonzero(np.diff(filled, prepend=False, append=False)).reshape(-1, 2)
    return "".join(f"M{start} 0H{end}V1H{start}Z" for start, end in runs)
