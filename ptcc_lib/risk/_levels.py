"""From a quantile or a return period to the share of rows in which each variable passes it."""

import numbers

import numpy as np
import pandas as pd

from ptcc_lib._core.inputs import Array, name_columns
from ptcc_lib._core.notes import Note, doubt
from ptcc_lib._core.warnings import OptionError
from ptcc_lib.risk._clock import Clock, EventRates
from ptcc_lib.risk._sample import LARGEST_SHARE, USUAL_LEVEL, Sample

# Ties may make a level this many times rarer or commoner before it is doubted.
_CLOSE_ENOUGH = 1.5


def check_level(level: float | None, years: float | None, undated: str | None) -> None:
    """Refuse a level that makes no sense. ``undated`` is the reason why there are no dates."""
    if level is not None and years is not None:
        raise ValueError("Give a quantile as the level, or a return period in years, but not both.")
    lowest = round(1 - LARGEST_SHARE, 2)
    if level is not None and not (isinstance(level, numbers.Real) and lowest <= float(level) < 1):
        raise OptionError(
            "level",
            f"must be a quantile from {lowest} to under 1, but got {level!r}. Give a high one for "
            "the lower tail too. For a return period, give the years instead.",
        )
    if years is None:
        return
    if not (isinstance(years, numbers.Real) and 0 < float(years) < np.inf):
        raise OptionError("years", f"must be a finite, positive number, but got {years!r}.")
    if undated is not None:
        raise ValueError(
            f"Return periods need dates, but {undated}. Add them, or give a quantile as the level."
        )


def passing_shares(
    sample: Sample,
    rates: list[EventRates],
    labels: pd.Index,
    level: float | None,
    years: float | None,
) -> tuple[Array, list[Note]]:
    """Return each variable's chance of passing its level in any one row, and a doubt about ties.

    Only a return period needs the ``rates``.
    """
    if years is None:
        wanted = np.full(len(labels), 1 - (USUAL_LEVEL if level is None else level))
    else:
        wanted = np.array([own.share_for(years) for own in rates])
    if np.isinf(wanted).any():
        raise ValueError(
            f"A level that is passed once in {years:g} years is not extreme here: in some column "
            f"over {LARGEST_SHARE:.0%} of the rows would pass it. Give a longer return period."
        )
    shares = sample.shares(wanted)
    factors = np.maximum(shares / wanted, wanted / shares)
    worst, moved = factors.argmax(), labels[factors > _CLOSE_ENOUGH]
    if moved.empty:
        return shares, []
    used = f"in {100 * shares[worst]:.3g}% of the rows"
    if years is not None:
        used = how_often(float(1 / rates[worst].in_year(shares[worst])))
    text = (
        f"Equal values, as from a capped sensor, a dry bed or removed seasons, leave no "
        f"{name_level(level, years)} in {name_columns(moved)}. The answers are for another: in "
        f"{name_columns(labels[[worst]])}, one that is passed {used}."
    )
    return shares, [doubt(text, "ties", moved)]


def name_level(level: float | None, years: float | None) -> str:
    if years is None:
        return f"{USUAL_LEVEL if level is None else level:.12g} level"
    return f"{years:,.12g}-year level" if years >= 1 else f"level passed {how_often(years)}"


def how_often(years: float) -> str:
    """Put a return period in words, to two digits."""
    if not np.isfinite(years):
        return "too seldom to estimate"
    if years >= 1.05:
        return f"once in {readable(years, 2)} years"
    times = readable(max(1 / years, 1), 2)
    return {"1": "once a year", "2": "twice a year"}.get(times, f"{times} times a year")


def readable(value: float, digits: int = 3) -> str:
    """Round to significant digits, with an exponent only for the very large or small."""
    if np.isnan(value):
        return "unknown"
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.12g}".replace("-", "−")


def beyond_the_record(
    sample: Sample, clock: Clock, level: float | None, years: float | None
) -> list[Note]:
    """Doubt a level that the shortest column is not expected to pass even once."""
    n_rows = np.count_nonzero(~np.isnan(sample.scores), axis=0).min()
    if years is None or clock.calendar is None:
        wait = 1 / (1 - (USUAL_LEVEL if level is None else level))
        length = f"{n_rows:,} rows"
    else:
        wait = years * clock.calendar.rows_in_year()
        length = f"{years * n_rows / wait:,.1f} years"
    factor = round(wait / n_rows, 1)
    if factor <= 1:
        return []
    text = (
        f"The {name_level(level, years)} lies beyond the record: to pass it once takes "
        f"{factor:,.12g} times the {length} of the shortest column. The answer is an "
        "extrapolation, which no backtest can check."
    )
    return [doubt(text, "extrapolation")]
