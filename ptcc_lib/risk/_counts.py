"""What the record itself shows, at the highest level at which it has enough events.

The count is the empirical χ(u): joint rows over the rows in which the given variable passes. The
rows of an event are not independent, so its Clopper–Pearson limits take each event as one trial.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ptcc_lib._core.inputs import Array
from ptcc_lib._core.notes import Note, doubt
from ptcc_lib.risk._clock import EventRates
from ptcc_lib.risk._model import Given
from ptcc_lib.risk._sample import LARGEST_SHARE, laplace_level, laplace_share

_ENOUGH_EVENTS, _ROUNDING = 20, 1e-9
# A count differs clearly from the model if it is off by this much, and significantly so.
_CLEAR_GAP, _SIGNIFICANCE = 0.1, 0.05


def count_joint(
    given: Given, levels: Array, rates: list[EventRates], *, as_set: bool = False
) -> dict[str, Array]:
    """Count how often each variable passed when the given one did, in rows and in events.

    With ``as_set``, count instead how often at least 1, 2, … of them did. If too few events of the
    given variable pass, all levels are ``lowered`` to one quantile, or with ``rates`` to one
    return period.
    """
    seen, own = ~np.isnan(given.scores), given.variable
    if as_set:
        seen[~seen.all(axis=1)] = False
    # Column k has the given variable's scores in the rows that can be compared with variable k.
    heights = np.where(seen, given.heights, -np.inf)
    peaks = np.maximum.reduceat(heights, given.starts)
    highest_peaks = np.sort(peaks, axis=0)[-_ENOUGH_EVENTS:]
    with_enough_events = highest_peaks.min(axis=0, initial=levels[own])
    lowest_fitted = given.heights.min(initial=levels[own])
    cut = np.maximum(with_enough_events, lowest_fitted)

    # The other variables' levels come down as far as the given one's.
    lowered, shares = cut < levels[own], laplace_share(cut)
    counted_at = 1 - shares
    if rates:
        counted_at = 1 / rates[own].in_year(shares)
        shares = np.array([r.share_for(years) for r, years in zip(rates, counted_at, strict=True)])
    lower = laplace_level(shares.clip(max=LARGEST_SHARE)) - _ROUNDING
    passed = given.scores > np.where(lowered, np.minimum(lower, levels), levels)
    passed[:, own] = True
    if as_set:
        passed = passed.sum(axis=1, keepdims=True) >= np.arange(1, len(levels) + 1)

    high = heights >= cut
    joint = high & passed
    return {
        "counted": joint.sum(axis=0) / np.where(high.any(axis=0), high.sum(axis=0), np.nan),
        "joint_events": np.logical_or.reduceat(joint, given.starts).sum(axis=0),
        "events": (peaks >= cut).sum(axis=0),
        "counted_at": counted_at,
        "joint_rows": joint.sum(axis=0),
        "rows": high.sum(axis=0),
        "lowered": lowered,
    }


def count_limits(counts: pd.DataFrame, confidence: float) -> tuple[Array, Array]:
    """Return the exact binomial limits of each count, as if each event were one trial."""
    n_events, tail = counts["events"].to_numpy(), (1 - confidence) / 2
    hits = n_events * counts["counted"].to_numpy()
    low = np.where(hits > 0, special.betaincinv(hits, n_events - hits + 1, tail), 0)
    high = np.where(hits < n_events, special.betaincinv(hits + 1, n_events - hits, 1 - tail), 1)
    return low, high


def disagreements(table: pd.DataFrame, name: Callable[[Any], str]) -> list[Note]:
    """Doubt the conditional chances that differ clearly from their counts."""
    bonferroni = _SIGNIFICANCE / len(table)
    low, high = count_limits(table, 1 - bonferroni)
    gaps = (table["counted"] - table["chance"]).abs()
    differs = (gaps > _CLEAR_GAP) & ((table["chance"] < low) | (table["chance"] > high))
    if not differs.any():
        return []
    worst = int(np.argmax(gaps.where(differs, 0)))
    chance, counted, n_events = table[["chance", "counted", "events"]].iloc[worst]
    text = (
        f"The model and the record's own count clearly differ. For {name(table.index[worst])}, "
        f"the chance is {chance:.2f} by the model, and {counted:.2f} in the rows of the "
        f"highest {n_events:.0f} events."
    )
    if differs.sum() > 1:
        text += f" In all, {differs.sum():,} of the {len(table):,} chances differ."
    return [doubt(f"{text} Quote both, or the interval.", "count")]
