"""What the intervals and the counts beside them say, and whether it is true."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks.risk_periods import DAILY_LAWS, DAYS, count_truth, dated, gaussian, rivers
from ptcc_lib import DataWarning
from ptcc_lib.risk import joint_risk

YEAR = 365
quietly = pytest.mark.filterwarnings("ignore::ptcc_lib.DataWarning")


def one_factor(size, n_rows, rng):
    return 2 * rng.normal(size=(n_rows, 1)) + rng.normal(size=(n_rows, size))


def snowmelt(snowpacks, rng):
    """Each year's snowpack melts into two rivers, over about three months."""
    years, days = np.divmod(np.arange(int(len(snowpacks) * DAYS)), DAYS)
    melt = snowpacks[years.astype(int)] * np.exp(-(((days - 150) / 30) ** 2) / 2)
    weather = np.exp(0.04 * gaussian(0.5, 0.9, len(days), rng)[:, :2])
    return dated((0.05 + melt[:, None]) * weather)


@quietly
def test_intervals_reach_down_to_local_floods_above_shared_ones():
    """Fronts are shared, and so the model lets the dependence hold. The largest floods are not."""

    def draw(n_years, rng):
        shape = (n_years * YEAR, 2)
        fronts = (rng.random((shape[0], 1)) < 0.15) * rng.gamma(1.5, 0.8, (shape[0], 1))
        bursts = (rng.random(shape) < 1.5 / YEAR) * 3 * (1 + rng.pareto(2.5, shape))
        return fronts * rng.lognormal(0, 0.15, shape) + bursts

    rng = np.random.default_rng(0)
    truth = count_truth(draw(4000, rng), 10, 0)["pair"]
    fits = [joint_risk(dated(draw(50, rng))) for _ in range(10)]
    found = pd.DataFrame([risk.intervals(years=10, n_boot=20).iloc[0] for risk in fits])
    assert found["chance"].mean() > 3 * truth
    assert (found["low"] <= truth).mean() >= 0.7


@quietly
def test_limits_take_in_a_low_count_but_only_above_its_level():
    rng = np.random.default_rng(0)
    values = one_factor(2, 30 * YEAR, rng)
    # Each variable's own floods are the twenty that get counted, and the fit goes by many more.
    for column, rows in enumerate(rng.choice(len(values), (2, 20), replace=False)):
        values[rows, column] = 20 + rng.random(20)
    risk = joint_risk(values)
    above = risk.pairs(0.9982, n_boot=20).iloc[0]
    assert above["counted_at"] < 0.9982 and above["low"] == above["counted"] == 0 < above["chance"]
    assert risk.together([0, 1], 0.9982, n_boot=20)["low"] == 0

    pairs = joint_risk(one_factor(5, 2000, rng)).pairs(0.98, n_boot=20)
    counts_upper = stats.beta.ppf(
        0.95, pairs["joint_rows"] + 1, pairs["rows"] - pairs["joint_rows"]
    )
    assert (pairs["low"] < pairs["chance"]).all() and (pairs["high"] < counts_upper).mean() > 0.3


@quietly
def test_limits_take_in_the_count_of_nearly_equal_gauges():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(3000, 1)) + 0.15 * rng.normal(size=(3000, 8))
    pairs = joint_risk(values).pairs(0.995, n_boot=20)
    assert (pairs["low"] <= pairs[["chance", "counted"]].min(axis=1)).all()
    assert (pairs["high"] >= pairs[["chance", "counted"]].max(axis=1)).all()
    assert (pairs["low"] == pairs["counted"]).any()


def test_among_many_pairs_a_count_that_is_off_by_chance_is_not_doubted(recwarn):
    pairs = joint_risk(one_factor(25, 3000, np.random.default_rng(0))).pairs(0.998)
    pvalues = stats.binom.sf(pairs["joint_events"] - 1, pairs["events"], pairs["chance"])
    assert pvalues.min() < 0.01
    assert not [warning for warning in recwarn if "own count" in str(warning.message)]


@quietly
def test_a_sets_limits_allow_for_not_knowing_how_long_a_flood_lasts():
    """Twin gauges flood together, so all that is uncertain is the share of days above a level."""
    rng = np.random.default_rng(0)

    def twins(n_years):
        return rivers((0.9,), (0,), n_years * YEAR, rng) * rng.uniform(
            1, 1.001, (n_years * YEAR, 2)
        )

    truth = count_truth(twins(4000), 5, 0)["set"]
    fits = [joint_risk(dated(twins(30))) for _ in range(10)]
    found = pd.DataFrame([risk.together([0, 1], years=5, n_boot=20) for risk in fits])
    assert ((found["low"] < truth) & (truth < found["high"])).mean() >= 0.6
    assert (found["years_low"] > 4.99).all()


@quietly
@pytest.mark.parametrize(("question", "within"), [({"years": 10}, 1), ({"level": 0.95}, 0)])
def test_two_ways_to_ask_about_a_set_give_the_same_limits(question, within):
    table = dated(rivers((0.3, 0.5, 0.7, 0.8), (0, 0, 1, 1), 12 * YEAR, np.random.default_rng(0)))
    risk, members = joint_risk(table, within=within), [0, 1, 3]
    every = risk.together(members, n_boot=20, **question)
    law = risk.how_many(among=members, n_boot=20, **question)
    for columns in (["low", "high"], ["at_least_low", "at_least_high"]):
        np.testing.assert_allclose(law.loc[3, columns], every[["low", "high"]])
    assert every["years_low"] < every["years"] < every["years_high"]
    assert every["years"] / every["years_high"] == pytest.approx(every["low"] / every["chance"])
    for name, prefix in (("chance", ""), ("at_least", "at_least_"), ("given_any", "given_any_")):
        assert law[name].between(law[f"{prefix}low"], law[f"{prefix}high"]).all()
    assert law["at_least_high"].is_monotonic_decreasing


def test_a_set_of_two_has_the_limits_of_its_pair():
    table = DAILY_LAWS["logistic, 0.6"][0](5000, np.random.default_rng(0))
    risk = joint_risk(table)
    both, pair = risk.together([0, 1], 0.999, n_boot=30), risk.intervals(0.999, n_boot=30).iloc[0]
    np.testing.assert_allclose(both[pair.index], 0.001 * pair, rtol=0.03)


def test_a_set_too_rare_to_be_seen_still_has_a_shortest_wait():
    risk = joint_risk(dated(np.random.default_rng(0).normal(size=(3000, 5))))
    answer = risk.together(range(5), years=5, n_boot=20)
    assert answer["years_high"] == np.inf and 5 < answer["years_low"] < 100


def test_rows_and_events_are_counted_apart():
    """In every flood the first river is high for three days, and the second on one of them."""
    rng = np.random.default_rng(0)
    values = rng.random((40 * YEAR, 2))
    starts = np.arange(100, len(values) - 3, 100)
    sizes = 2 + rng.random(len(starts))
    values[starts, 1] = sizes
    for day in range(3):
        values[starts + day, 0] = sizes
    with pytest.warns(DataWarning):
        pair = joint_risk(dated(values), run_length=3).pairs(years=100).loc[0, 1]
    assert pair["joint_events"] == pytest.approx(pair["events"], abs=1) and pair["events"] == 20
    assert pair["rows"] == 60 and pair["counted"] == pair["joint_rows"] / 60 == pytest.approx(
        1 / 3, abs=0.02
    )


@quietly
def test_floods_that_last_a_season_are_doubted_and_their_levels_run_low():
    rng = np.random.default_rng(0)
    highest = snowmelt(rng.lognormal(0, 0.4, 500), rng)[0].resample("YS").max()
    fits = [joint_risk(snowmelt(rng.lognormal(0, 0.4, 50), rng)) for _ in range(8)]
    assert all("slow-events" in {note.kind for note in risk.notes if note.doubt} for risk in fits)
    assert np.mean([(highest > risk.levels(years=100)[0]).mean() for risk in fits]) > 1.3 / 100


@quietly
def test_floods_in_a_run_of_wet_years_stay_separate_events():
    rng = np.random.default_rng(0)
    is_wet = np.arange(60) % 30 < 6
    table = snowmelt(np.where(is_wet, 3, 1) * rng.lognormal(0, 0.05, 60), rng)
    assert joint_risk(table).pairs(years=10)["events"].tolist() == [is_wet.sum()] * 2
