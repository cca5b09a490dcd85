"""Diagnose observations: refuse what cannot be analysed, and warn of what may mislead."""

import numpy as np
import pandas as pd

from ptcc_lib._core.dates.calendar import elapsed
from ptcc_lib._core.inputs import Array, Labelled
from ptcc_lib._core.notes import Note, doubt
from ptcc_lib.observations._runs import independent_rows

# Ties and duplicates are screened on about this many rows, which keeps the checks cheap.
_SCREENED_ROWS = 10_000
_TIED_SHARE = 0.25
_TIED_END_SHARE = 0.02
_WANDERING = 25
_FEWEST_INDEPENDENT_ROWS = 50
_ADVICE_ON_TIES = {
    "ties": "Such extremes may be poorly defined. Use finer measurements, or other columns.",
    "far-ties": "They reach the threshold from below. Raise the quantile above their share.",
}
_HARMLESS_TIES = "They lie at the far end from the tail studied, clear of the threshold."


def check_size(table: Labelled, *, min_rows: int = 2, min_columns: int = 1) -> None:
    n_rows, n_columns = table.values.shape
    if n_columns < min_columns:
        raise ValueError(f"Too few columns: got {n_columns}, and need at least {min_columns}.")
    if n_rows < min_rows:
        raise ValueError(f"Too few rows: got {n_rows}, and need at least {min_rows}.")


def refuse_unusable(table: Labelled, *, min_columns: int) -> None:
    check_size(table, min_columns=min_columns)
    low, high = np.fmin.reduce(table.values), np.fmax.reduce(table.values)
    if (bad := np.isnan(low)).any():
        raise ValueError(f"Every value is missing in {table.name(bad)}: leave it out.")
    if (bad := np.isinf(low) | np.isinf(high)).any():
        raise ValueError(
            f"Found infinite values in {table.name(bad)}. Correct them, or mark them as missing."
        )
    if (bad := low == high).any():
        raise ValueError(
            f"Found constant {table.name(bad)}. A variable that never moves has no extremes: "
            "leave it out."
        )


def _screened(table: Labelled) -> Array:
    if len(table.values) <= _SCREENED_ROWS:
        return table.values
    # Scattered rows: a regular stride could lock on to a cycle in the data.
    rows = np.random.default_rng(0).choice(len(table.values), _SCREENED_ROWS, replace=False)
    return table.values[rows]


def _observed(values: Array) -> Array:
    return values[~np.isnan(values)]


def heavy_ties(table: Labelled, sign: int, threshold: float) -> list[Note]:
    """Name the columns where many rows share a value. ``sign`` is −1 for the lower tail.

    Ties at the far end raise a doubt only if they reach the quantile ``threshold``.
    """
    shares: dict[tuple[str, bool], dict[int, float]] = {}
    for column, values in enumerate(map(_observed, _screened(table).T)):
        _, counts = np.unique(sign * values, return_counts=True)
        if not len(counts):
            continue
        # Ties at the very end of the tail, as from a gauge that saturates, matter sooner.
        for count, limit in ((counts.max(), _TIED_SHARE), (counts[-1], _TIED_END_SHARE)):
            if count >= 5 and count > limit * len(values):
                kind = "far-ties" if count == counts[0] > counts[-1] else "ties"
                is_doubt = kind == "ties" or bool(count > threshold * len(values))
                shares.setdefault((kind, is_doubt), {})[column] = count / len(values)
                break
    notes = []
    for (kind, is_doubt), tied in shares.items():
        share = f"{max(tied.values()):.0%}" if len(tied) == 1 else f"up to {max(tied.values()):.0%}"
        text = (
            f"Found heavy ties in {table.name(list(tied))}: {share} of the rows share one value. "
            + (_ADVICE_ON_TIES[kind] if is_doubt else _HARMLESS_TIES)
        )
        notes.append(Note(text, kind, table.labels[list(tied)], is_doubt))
    return notes


def duplicate_columns(table: Labelled) -> list[Note]:
    """Name the columns that repeat an earlier one."""
    alike: dict[int, list[int]] = {}
    repeats = []
    for column, values in enumerate(_screened(table).T):
        earlier = alike.setdefault(hash(values.tobytes()), [])
        for other in earlier:
            if np.array_equal(table.values[:, column], table.values[:, other], equal_nan=True):
                repeats.append([other, column])
                break
        earlier.append(column)
    if not repeats:
        return []
    more = f" (and {len(repeats) - 1} more such pairs)" if len(repeats) > 1 else ""
    text = (
        f"Found duplicate {table.name(repeats[0])}{more}: they carry the same information, which "
        "makes the TPDM singular. Keep one of them."
    )
    return [doubt(text, "duplicates", table.labels[np.unique(repeats)])]


def wandering_columns(table: Labelled, dates: pd.DatetimeIndex | None) -> list[Note]:
    """Notice values that change so slowly that their highs are not separate events."""
    return _brief_record(table, dates) or _random_walks(table)


def _brief_record(table: Labelled, dates: pd.DatetimeIndex | None) -> list[Note]:
    """Notice many close readings of a few slow swings, which noise breaks into many runs."""
    if dates is None:
        return []
    days = elapsed(dates, "D")[-1]
    if days > min(len(table.values) / 2, 365):
        return []
    worth = independent_rows(table.values)
    if np.median(worth) >= _FEWEST_INDEPENDENT_ROWS:
        return []
    text = (
        f"The {len(table.values):,} rows cover only {days:.3g} days, and change so slowly that "
        f"they are worth about {np.median(worth):.0f} independent ones. Separate extremes are "
        "fewer still, however many runs are counted. Levels or flows need a longer record. Only "
        "prices should become returns, with series.log_returns or --log-returns."
    )
    return [doubt(text, "short-record", table.labels[worth < _FEWEST_INDEPENDENT_ROWS])]


def _random_walks(table: Labelled) -> list[Note]:
    """Notice random walks, which stay near their last value and take unrelated steps."""
    wandering = []
    for column, values in enumerate(map(_observed, table.values.T)):
        if len(values) < 100:
            continue
        values = np.log(values) if values.min() > 0 else values / np.abs(values).max()
        steps = np.diff(values)
        squares, spread = steps @ steps, values.var()
        # This is n(1 − ρ) for the lag-one correlation ρ. It rarely passes 20 on a random walk.
        stays_near = squares < 2 * spread * min(_WANDERING, 0.03 * len(values))
        if stays_near and abs(steps[1:] @ steps[:-1]) < 0.25 * squares:
            wandering.append(column)
    if not wandering:
        return []
    text = (
        f"The values of {table.name(wandering)} wander like prices, whose highs "
        "are not separate events. Take returns first, with series.log_returns or --log-returns. "
        "If they are levels or flows, use a longer record instead."
    )
    return [doubt(text, "wandering", table.labels[wandering])]


def is_sorted_by_a_column(table: Labelled) -> bool:
    steps = (np.diff(_observed(column)) for column in table.values.T)
    return any(len(step) > 20 and (step.min() >= 0 or step.max() <= 0) for step in steps)


def gap_notes(table: Labelled) -> list[Note]:
    gaps = np.isnan(table.values)
    if not gaps.any():
        return []
    text = (
        f"Missing: {gaps.sum():,} of {gaps.size:,} values. Each pair is judged on the rows "
        "that it shares, and nothing is filled in."
    )
    return [Note(text, "gaps", table.labels[gaps.any(axis=0)])]
