"""From raw observations to a checked model of joint extremes."""

from dataclasses import replace

import numpy as np
from scipy import special

from ptcc_lib._core.inputs import Table, check_count
from ptcc_lib._core.notes import Note, doubt, warn_of
from ptcc_lib._core.threads import threads_for
from ptcc_lib.observations import Observations, _runs, observe
from ptcc_lib.risk._backtest import run_backtest
from ptcc_lib.risk._chances import shared_extremes
from ptcc_lib.risk._clock import Clock
from ptcc_lib.risk._prepare import prepare
from ptcc_lib.risk._result import JointRisk
from ptcc_lib.risk._sample import FEWEST_ROWS, Sample

_FEWEST_OBSERVATIONS, _FEWEST_TIED = 50, 4
# At a drift of 0.2, extremes are four times as common at one end of the record as at the other.
_SPELLS, _LEAST_DRIFT, _TREND_SIGNIFICANCE = 20, 0.2, 0.005
# Events are slow if, on average, they stay extreme for this many days and this many rows.
_SLOW_DAYS, _SLOW_ROWS = 10, 3
_GAPS = (
    "Each pair is judged on the rows that it shares. For a set of variables, a gap in an extreme "
    "row takes its residual from the most similar extreme row."
)
_FAR_LEVELS = (
    "Above the highest level at which the record can count, the dependence may hold or fade, and a "
    "record seldom settles which. The chances weigh both, and any intervals allow for either."
)
_UNEVEN = (
    "The time steps are mixed or irregular. Return periods, events and the meaning of together all "
    "take the shortest usual step for the whole record. Resample it to one step."
)


def joint_risk(
    data: Table,
    *,
    tail: str = "upper",
    within: int = 0,
    missing: str = "keep",
    seasons: str = "keep",
    run_length: int | None = None,
    block_length: int | None = None,
) -> JointRisk:
    """Model the chance that variables are extreme together, and backtest the model.

    It is the conditional model of Heffernan and Tawn (2004), in which dependence may hold or fade
    as the level rises, and it uses neither the PTCC nor a network. Of a variable's n observations
    it takes the highest 3√n. Each doubt is in the result's ``notes``, and gives a ``DataWarning``.

    Parameters
    ----------
    data : array or DataFrame
        Raw observations, with one column for each variable. Return periods need dates.
    tail : "upper" or "lower"
        Levels are high in both cases: in the lower tail, 0.99 stands for the lowest 1%.
    within : int
        "Together" means that every two members of a set pass at most this many rows apart, in an
        unbroken part of the record. With dates, an absent row counts as a blank one.
    missing : "keep", "raise" or "drop"
        As in ``learn_network``.
    seasons : "keep", "auto" or "remove"
        Seasons and trends stay in, since a dyke meets the real flood. Once they are removed,
        extreme means unusual for its time, and there are no answers in the variables' own units.
    run_length : int, optional
        Extremes at most this many rows apart are one event. The default is estimated, and is at
        most a quarter of a year's rows.
    block_length : int, optional
        The bootstrap resamples blocks of this many rows. The default is estimated.

    Examples
    --------
    >>> rain, east, west = np.random.default_rng(0).standard_t(3, (3, 5000))
    >>> risk = joint_risk(np.c_[rain + east, rain + west])
    >>> risk.conditional(0.99).round(1)
         0    1
    0  1.0  0.3
    1  0.3  1.0
    """
    record = observe(data, tail=tail, missing=missing, seasons=seasons)
    # The answers come later, and must not change if the caller edits the table meanwhile.
    record = replace(record, values=record.values.copy())
    _check_options(record, within, run_length, block_length)
    sample, clock, block_length = prepare(record, within, run_length, block_length)
    with threads_for(len(record.labels)):
        backtest = run_backtest(sample, clock.dates)
    extremes = [sample.extreme_rows(k) for k in range(len(record.labels))]
    too_short = doubt("The record is too short for a backtest, so nothing checks it.", "backtest")
    notes = [
        *(note.reworded(_GAPS) if note.kind == "gaps" else note for note in record.notes),
        *_unknown_pairs(record, sample),
        *_trends(record, sample, extremes),
        *_caps(record),
        *_slow_events(record, clock, extremes),
        *_method_notes(extremes, clock, within),
        too_short if backtest is None else backtest.verdict(),
    ]
    warn_of(notes)
    labels = record.labels.tolist()
    return JointRisk(labels, tail, within, notes, record, sample, clock, block_length, backtest)


def _check_options(
    record: Observations, within: int, run_length: int | None, block_length: int | None
) -> None:
    n_rows = len(record.values)
    if n_rows < _FEWEST_OBSERVATIONS:
        raise ValueError(
            f"Too few rows: got {n_rows}, and need at least {_FEWEST_OBSERVATIONS}. Add data."
        )
    check_count("within", within, 0, n_rows // 10)
    if run_length is not None:
        check_count("run_length", run_length, 0, n_rows // 10)
    if block_length is not None:
        check_count("block_length", block_length, 1, n_rows // 2)
    if within and not record.in_order:
        raise ValueError(
            "The rows are sorted by a column, so those near each other are not near in time. "
            "Give the table its dates, or use within=0."
        )


def _trends(record: Observations, sample: Sample, extremes: list[np.ndarray]) -> list[Note]:
    """Doubt the columns whose extremes grow commoner or rarer along their record.

    Wet spells make single events a poor witness, so this is a regression on the counts of spells.
    """
    drifts, spells = np.zeros(len(extremes), dtype=bool), np.linspace(-1, 1, _SPELLS)
    for k, rows in enumerate(extremes):
        elapsed = np.cumsum(~np.isnan(sample.scores[:, k]))
        counts = np.histogram(elapsed[rows], _SPELLS, (0, elapsed[-1]))[0]
        if abs(counts @ spells) > _LEAST_DRIFT * len(rows):
            unexplained = 1 - np.corrcoef(spells, np.sqrt(counts))[0, 1] ** 2
            p_value = special.betainc(_SPELLS / 2 - 1, 0.5, unexplained)
            drifts[k] = p_value < _TREND_SIGNIFICANCE / len(extremes)
    if not (drifts.any() and record.in_order):
        return []
    text = (
        f"Found a trend in the extremes of {record.name(drifts)}: they crowd into one end of the "
        "record. A level is an average over the record, and today it may be passed much more or "
        "less often. Use a steady period."
    )
    return [doubt(text, "trend", record.labels[drifts])]


def _caps(record: Observations) -> list[Note]:
    """Doubt a most extreme value that recurs, though too seldom to be taken for a bound."""
    values = record.sign * record.values
    is_top = values == np.nanmax(values, axis=0)
    n_returns = np.sum(is_top[1:] & ~is_top[:-1], axis=0)
    capped = (n_returns >= _FEWEST_TIED) & (is_top.sum(axis=0) < FEWEST_ROWS)
    text = (
        f"The most extreme value recurs in {record.name(capped)}, as from a capped sensor or a dry "
        "bed. Levels near it or beyond are passed more often than their names say."
    )
    return [doubt(text, "ties", record.labels[capped])] if capped.any() else []


def _slow_events(record: Observations, clock: Clock, extremes: list[np.ndarray]) -> list[Note]:
    """Doubt a tail that is fitted to the rounded tops of a few long events, and so looks short."""
    if clock.calendar is None:
        return []
    lengths = np.array([len(rows) / _runs.count_runs(rows, clock.run_length) for rows in extremes])
    days = lengths * clock.calendar.step
    slow = (days > _SLOW_DAYS) & (lengths > _SLOW_ROWS)
    if not slow.any():
        return []
    text = (
        f"In {record.name(slow)}, an event stays extreme for about {np.median(days[slow]):.0f} "
        "days, as when one snowpack or one drought sets a whole season. Return levels then tend to "
        "be passed more often than their names say, and their intervals are too narrow. Check them "
        "against a fit to each year's most extreme value."
    )
    return [doubt(text, "slow-events", record.labels[slow])]


def _unknown_pairs(record: Observations, sample: Sample) -> list[Note]:
    size = len(record.labels)
    unknown = (shared_extremes(sample, np.zeros(size)) == 0) & ~np.eye(size, dtype=bool)
    n_pairs = np.triu(unknown | unknown.T).sum()
    if not n_pairs:
        return []
    if unknown.sum() == size * (size - 1):
        raise ValueError(
            f"No two variables are observed together in {FEWEST_ROWS} extreme rows. Add data, or "
            "check that the columns share their dates."
        )
    counts = unknown.sum(axis=0) + unknown.sum(axis=1)
    worst = np.flatnonzero(counts == counts.max())
    text = (
        f"For {n_pairs:,} of the pairs, under {FEWEST_ROWS} extreme rows hold both variables, so "
        f"their chances are left empty. Most of them involve {record.name(worst)}."
    )
    return [doubt(text, "unknown", record.labels[worst])]


def _method_notes(extremes: list[np.ndarray], clock: Clock, within: int) -> list[Note]:
    n_fitted = np.median([len(rows) for rows in extremes])
    text = f"Fitted to about {n_fitted:.0f} extreme rows of each variable."
    if within:
        text += f" Together means within {within} row{'s' if within > 1 else ''} of each other."
    notes = [Note(text, "threshold"), Note(_FAR_LEVELS, "far-levels")]
    if clock.calendar is not None:
        events = "each extreme row is an event"
        if clock.run_length:
            events = f"extremes up to {clock.run_length} rows apart are one event"
        year = f"a year has {clock.calendar.rows_in_year():,.0f} rows, observed or not"
        notes.append(Note(f"For return periods, {year}, and {events}.", "runs"))
        if clock.calendar.uneven:
            notes.append(doubt(_UNEVEN, "steps"))
    return notes
