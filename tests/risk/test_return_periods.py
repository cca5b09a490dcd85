"""Answers at return periods: against long simulations, against each other, and by the calendar."""

import warnings
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from benchmarks.risk_periods import DAILY_LAWS, RUN, count_truth, dated, gaussian, rivers
from ptcc_lib import DataWarning
from ptcc_lib.risk import joint_risk
from ptcc_lib.risk._units import fit_pareto

YEAR = 365


def record(law, n_years, seed=0):
    return dated(DAILY_LAWS[law][0](n_years * YEAR, np.random.default_rng(seed)))


def doubts(risk):
    return {note.kind for note in risk.notes if note.doubt}


def quietly_fitted(table, **options):
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        return joint_risk(table, **options)


@pytest.mark.filterwarnings("ignore::ptcc_lib.DataWarning")
@pytest.mark.parametrize(
    ("law", "most_error", "most_width"),
    [("fast and slow rivers", 0.2, 0.6), ("Gaussian, ρ = 0.8", 0.06, 0.55)],
)
def test_ten_year_chances_follow_dependence_that_holds_or_fades(law, most_error, most_width):
    draw, within, _ = DAILY_LAWS[law]
    truth = count_truth(draw(5000 * YEAR, np.random.default_rng(0))[:, :2], 10, within)["pair"]
    fits = [joint_risk(record(law, 50, seed)[[0, 1]], within=within) for seed in range(1, 11)]
    found = pd.DataFrame([risk.pairs(years=10, n_boot=20).iloc[0] for risk in fits])
    assert (found["chance"] - truth).abs().mean() < most_error
    assert ((found["low"] < truth) & (truth < found["high"])).mean() >= 0.8
    # On the rivers the plain fit lies far below the count, and the interval spans both.
    assert (found["high"] - found["low"]).mean() < most_width


@pytest.mark.parametrize(("years", "n_events"), [(1, 40), (10, 20)])
def test_the_count_is_the_records_own(years, n_events):
    table = record("Student, ρ = 0.6", 40)
    risk, passes = joint_risk(table), table.rank(ascending=False) <= n_events
    pair, every = risk.pairs(years=years).loc[0, 2], risk.together([0, 1, 2], years=years)
    for answer, members in ((pair, [0, 2]), (every, [0, 1, 2])):
        assert answer["events"] == pytest.approx(n_events, abs=1)
        assert answer["joint_events"] == pytest.approx(passes[members].all(axis=1).sum(), abs=1)
        assert answer["counted_at"] == pytest.approx(40 / n_events, rel=0.02)
    assert pair["counted"] == pytest.approx(pair["joint_events"] / pair["events"])


def test_a_count_that_contradicts_the_model_is_doubted_and_widens_the_interval():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(30 * YEAR, 3))
    values[rng.choice(len(values), 18, replace=False)] += 10
    risk = quietly_fitted(dated(values))
    with pytest.warns(DataWarning, match="own count clearly differ"):
        pair = risk.pairs(years=20, n_boot=20).iloc[0]
    with pytest.warns(DataWarning, match="own count clearly differ"):
        every = risk.together([0, 1, 2], years=20, n_boot=20)
    assert pair["joint_events"] == every["joint_events"] == 18
    assert pair["counted"] < pair["high"] and every["counted"] < every["high"]


@pytest.mark.filterwarnings("ignore::ptcc_lib.DataWarning")
@pytest.mark.parametrize("seed", range(4))
def test_a_set_is_never_likelier_than_a_part_of_it(seed):
    rng = np.random.default_rng(seed)
    table = dated(rivers(rng.uniform(0.2, 0.9, 9), rng.integers(2, size=9), 8 * YEAR, rng))
    # A near copy adds almost nothing to a set, so noise alone would decide which is likelier.
    table[1] = table[0] * rng.uniform(0.9, 1.1, len(table))
    table = table.mask(rng.random(table.shape) < 0.1 * (seed % 2))
    risk = joint_risk(table, within=seed)
    sets = [*combinations(range(4), 2), *combinations(range(4), 3), range(4), range(2, 9)]
    sets += [[0, *range(2, 9)], range(9)]
    answers = {frozenset(members): risk.together(members, years=5) for members in sets}
    for part, whole in combinations(answers, 2):
        if part < whole:
            assert answers[whole]["chance"] <= answers[part]["chance"] * (1 + 1e-9)
            assert answers[whole]["years"] >= answers[part]["years"] * (1 - 1e-9) > 4.99
    of_four = risk.how_many(years=5, among=range(4)).loc[4, "chance"]
    assert of_four == pytest.approx(answers[frozenset(range(4))]["chance"])


def test_together_asks_that_every_two_members_be_close():
    """A flood passes three gauges on three days, so the outer two are two days apart."""
    rng = np.random.default_rng(0)
    storms = rng.pareto(3, 20 * YEAR)
    delayed = np.column_stack([np.roll(storms, delay) for delay in range(3)])
    table = dated(delayed * rng.uniform(0.99, 1.01, delayed.shape))
    waits = [joint_risk(table, within=w).together([0, 1, 2], years=1)["years"] for w in (1, 2)]
    assert waits[0] > 30 and waits[1] == pytest.approx(1, rel=0.1)


@pytest.mark.parametrize("law", ["fast and slow rivers", "Gaussian with memory", "logistic, 0.6"])
def test_years_between_joint_events_match_a_long_simulation(law):
    table, within = record(law, 200), DAILY_LAWS[law][1]
    risk = joint_risk(table, within=within)
    for members in ([0, 1], [0, 1, 2]):
        truth = count_truth(table[members].to_numpy(), 1, within)
        answer = risk.together(members, years=1)
        # With memory, sets of three come out up to a third too rare.
        assert answer["years"] == pytest.approx(1 / truth["in a year"], rel=0.35)
        assert answer["chance"] == pytest.approx(truth["set"], rel=0.25)


@pytest.mark.parametrize("within", [0, 2])
def test_years_and_conditional_chances_agree_when_an_event_is_one_row(within):
    risk = joint_risk(record("logistic, 0.6", 50), within=within)
    chances = risk.conditional(years=10)
    implied = 10 / np.mean([chances.loc[0, 1], chances.loc[1, 0]])
    assert risk.together([0, 1], years=10)["years"] == pytest.approx(implied, rel=0.05)


@pytest.mark.parametrize("kept", ["at random", "summers", "weekdays"])
def test_absent_blank_and_dropped_days_give_the_same_answers(kept):
    table = record("like rivers", 30)
    is_kept = {
        "at random": np.random.default_rng(1).random(len(table)) < 0.4,
        "summers": table.index.month.isin([6, 7, 8]),
        "weekdays": table.index.day_of_week < 5,
    }[kept]
    blank = table[is_kept].reindex(table.index)
    absent = quietly_fitted(table[is_kept], within=1)
    assert "steps" not in doubts(absent)
    rows_in_year = {"at random": 365, "summers": 92, "weekdays": 261}[kept]
    assert any(f"year has {rows_in_year} rows" in note for note in absent.notes)
    for missing in ("keep", "drop"):
        other = quietly_fitted(blank, within=1, missing=missing)
        np.testing.assert_allclose(other.levels(years=2), absent.levels(years=2))
        np.testing.assert_allclose(other.conditional(years=2), absent.conditional(years=2))
    # Floods also come on the days that a gauge missed, but a summer is a whole year.
    calendar = table if kept == "at random" else table[is_kept]
    rows = np.flatnonzero(calendar[0] > absent.levels(years=0.5)[0])
    assert 1 + np.sum(np.diff(rows) > 3) == pytest.approx(60, rel=0.3)


def test_a_gauge_of_summers_keeps_its_level_beside_one_of_whole_years():
    table = record("logistic, 0.6", 30)
    summers = table[table.index.month.isin([6, 7, 8])]
    table[0] = summers[0]
    beside = quietly_fitted(table).levels(years=5)[0]
    assert beside == pytest.approx(joint_risk(summers).levels(years=5)[0])


@pytest.mark.parametrize(
    ("step", "rows"), [("6h", "1,461"), ("B", "261"), ("W", "52"), ("MS", "12"), ("YS", "1")]
)
def test_any_regular_step_gives_its_year(step, rows):
    dates = pd.date_range("1700", periods=500, freq=step)
    risk = quietly_fitted(record("logistic, 0.6", 2).iloc[:500].set_axis(dates))
    assert "steps" not in doubts(risk) and any(f"year has {rows} rows" in n for n in risk.notes)


@pytest.mark.parametrize("n_daily_years", [1, 15])
def test_mixed_time_steps_are_doubted(n_daily_years):
    table = record("like rivers", 30)
    change = len(table) - n_daily_years * YEAR
    assert "steps" in doubts(quietly_fitted(pd.concat([table[:change:7], table[change:]])))


def test_a_capped_sensor_names_the_period_that_it_can_give():
    table = record("logistic, 0.6", 40)
    table[0] = table[0].clip(upper=table[0].nlargest(20).min())
    with pytest.warns(DataWarning, match="no 10-year level in column 0.*once in 2 years"):
        assert quietly_fitted(table).levels(years=10)[0] == pytest.approx(table[0].max(), rel=0.02)


def test_a_cap_that_few_rows_reach_is_doubted_too():
    table = record("logistic, 0.6", 10)
    assert doubts(quietly_fitted(table.clip(upper=table[0].nlargest(5).min()))) == {"ties"}


def test_a_trend_is_doubted_unless_it_is_removed():
    table = dated(gaussian(0.5, 0.8, 30 * YEAR, np.random.default_rng(0)))
    assert not doubts(joint_risk(table))
    table[1] += np.linspace(0, 2 * table[1].std(), len(table))
    (note,) = (note for note in quietly_fitted(table).notes if note.kind == "trend")
    assert note.doubt and note.columns == (1,)
    assert "trend" not in doubts(quietly_fitted(table, seasons="remove"))


@pytest.mark.parametrize("shape", [-0.4, 0.0, 0.3, 1.5])
def test_the_pareto_fit_is_scipys(shape):
    excesses = stats.genpareto.rvs(shape, size=300, random_state=0)
    theirs = stats.genpareto.fit(excesses, floc=0)[::2]
    np.testing.assert_allclose(fit_pareto(excesses), theirs, atol=2e-3)


def test_level_intervals_on_clustered_data_hold_the_truth_and_scipys_declustered_fit():
    rng, n_gauges = np.random.default_rng(0), 20
    truth = count_truth(rivers((0.8, 0.8), (0, 0), 5000 * YEAR, rng), 25, 0)["level"]
    flows = np.column_stack([rivers((0.8,), (0,), 50 * YEAR, rng) for _ in range(n_gauges)])
    found = joint_risk(dated(flows)).level_intervals(years=25, n_boot=30)
    for gauge, flow in enumerate(flows.T):
        threshold, *peaks = np.sort(flow[signal.find_peaks(flow, distance=RUN)[0]])[-151:]
        fit = stats.genpareto.fit(peaks - threshold, floc=0)
        found.loc[gauge, "scipy"] = threshold + stats.genpareto.isf(50 / 150 / 25, *fit)
    assert found["scipy"].between(found["low"], found["high"]).all()
    assert (found["level"] / found["scipy"]).median() == pytest.approx(1, abs=0.05)
    assert ((found["low"] < truth) & (truth < found["high"])).mean() >= 0.75
    assert (found["high"] / found["low"]).median() < 1.8
