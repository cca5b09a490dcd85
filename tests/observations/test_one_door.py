"""One dated table, in whatever form, gets one answer from every entry point."""

import pickle
import warnings
from dataclasses import FrozenInstanceError

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from arro3.core import Table
from numpy.testing import assert_allclose

import ptcc_lib as ptcc
from ptcc_lib import series, tails
from ptcc_lib.observations import observe

NAMES = ["Ash", "Elm", "far end"]


def record(rng, n_rows=800):
    """Linked, seasonal, positive days from a random start."""
    days = pd.Timestamp("1990-01-01") + pd.to_timedelta(rng.integers(9000) + np.arange(n_rows), "D")
    shocks = 1 + rng.pareto(3, (n_rows, 3)).cumsum(axis=1)
    shocks[n_rows // 2, 0] *= 1000  # A bad tick.
    season = np.exp(np.sin(2 * np.pi * days.day_of_year.to_numpy() / 365))
    return pd.DataFrame(shocks * season[:, None], days.rename("day"), NAMES)


def column(table, dates):
    return table.reset_index(drop=True).assign(day=dates)


def polars(table):
    return pl.DataFrame({"day": table.index.date.tolist(), **table.to_dict("list")})


ORDERS = {
    "sorted": lambda table, rng: table,
    "reversed": lambda table, rng: table[::-1],
    "shuffled": lambda table, rng: table.iloc[rng.permutation(len(table))],
}
SPELLINGS = {
    "timestamps": lambda days: days,
    "zoned": lambda days: days.tz_localize("Asia/Tokyo"),
    "periods": lambda days: days.to_period("D"),
    "date objects": lambda days: pd.Index(days.date),
    "ISO text": lambda days: days.strftime("%Y-%m-%d"),
    "day first": lambda days: days.strftime("%d.%m.%Y"),
    "month first": lambda days: days.strftime("%m/%d/%Y"),
    "month by name": lambda days: days.strftime("%b %d, %Y"),
    "with a weekday": lambda days: days.strftime("%a, %d%b%y"),
    "numbers": lambda days: days.strftime("%Y%m%d").astype(int),
}
FORMS = [
    *(lambda t, spell=spell: t.set_axis(spell(t.index)) for spell in SPELLINGS.values()),
    *(lambda t, spell=spell: column(t, spell(t.index)) for spell in SPELLINGS.values()),
    lambda t: t.reset_index(drop=True).assign(
        year=t.index.year, month=t.index.month, day=t.index.day
    ),
    lambda t: t.set_index([t.index.year.rename("year"), t.index.day_of_year.rename("doy")]),
    polars,
    lambda t: Table.from_arrow(polars(t)),
    lambda t: xr.DataArray(t, dims=["time", "site"]).T,
]


def in_time_order(result):
    return observe(result, checks="dates").values


def edges(result):
    ends = result.edges[["source", "target"]].map(NAMES.index)
    return np.c_[ends, result.edges["strength"]]


OTHER = record(np.random.default_rng(99)).shift(20_000, "D")
ENTRY_POINTS = {
    "learn_network": lambda x: edges(ptcc.learn_network(x)),
    "bootstrap": lambda x: ptcc.learn_network(x, method="ptcc", n_boot=3).frequencies["frequency"],
    "learn_flow_tree": lambda x: edges(ptcc.learn_flow_tree(x)),
    "ptcc_test": lambda x: ptcc.ptcc_test(x, tail="lower").pairs[["estimate", "low", "pvalue"]],
    "compare_networks": lambda x: ptcc.compare_networks(x, OTHER).pairs[["first", "pvalue"]],
    "moving_networks": lambda x: edges(ptcc.moving_networks(x, n_windows=2)),
    "threshold_path": lambda x: ptcc.threshold_path(x, [0.8])[["tpdm", "strength"]],
    "joint_risk": lambda x: ptcc.joint_risk(x).conditional(0.95),
    "to_frechet": lambda x: in_time_order(ptcc.to_frechet(x)),
    "estimate_tpdm": lambda x: ptcc.estimate_tpdm(x).matrix,
    "pairwise_tpdm": tails.pairwise_tpdm,
    "extremal_pca": lambda x: in_time_order(ptcc.extremal_pca(x).scores),
    "chi_curve": lambda x: tails.chi_curve(x, ("Ash", "Elm"), quantiles=[0.9]),
    "log_returns": series.log_returns,
    "bad_ticks": lambda x: series.bad_ticks(x, jump=0.9)["ratio"],
    "filter_returns": lambda x: series.filter_returns(x, garch=False).residuals,
    "decluster": series.decluster,
}


def answer(entry, data):
    """Return the numbers, and the kinds of doubt."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        numbers = np.asarray(ENTRY_POINTS[entry](data), dtype=float)
    return numbers, [w.message.args[0].kind for w in caught if w.category is ptcc.DataWarning]


def test_every_form_in_every_order_gives_the_same_observations():
    rng = np.random.default_rng(0)
    table = record(rng)
    expected = observe(table)
    for form in FORMS:
        for order in ORDERS.values():
            found = observe(form(order(table, rng)))
            assert list(found.labels) == NAMES and list(found.dates) == list(table.index)
            assert np.array_equal(found.margins, expected.margins) and found.notes == expected.notes


@pytest.mark.parametrize("entry", ENTRY_POINTS)
def test_every_entry_point_gives_one_answer(entry):
    rng = np.random.default_rng(list(entry.encode()))
    table = record(rng)
    numbers, doubts = answer(entry, table)
    assert numbers.size
    for form in rng.choice(FORMS, 8, replace=False):
        order = ORDERS[rng.choice(["reversed", "shuffled"])]
        found, found_doubts = answer(entry, form(order(table, rng)))
        assert_allclose(found, numbers, rtol=1e-6, atol=1e-9)
        assert found_doubts == doubts


# chi_curve looks at its own pair of columns alone.
@pytest.mark.parametrize("entry", sorted(ENTRY_POINTS.keys() - {"chi_curve"}))
def test_every_entry_point_refuses_a_second_column_of_dates(entry):
    table = record(np.random.default_rng(0))
    data = column(table, table.index).assign(end=table.index)
    with pytest.raises(ValueError, match="make it the index"):
        ENTRY_POINTS[entry](data)


def test_the_filter_runs_forwards_in_time():
    returns = np.log(record(np.random.default_rng(0), 300)["Ash"])
    backwards = returns.set_axis(returns.index.strftime("%m/%d/%Y"))[::-1]
    with warnings.catch_warnings(action="ignore"):
        assert_allclose(ptcc.arma_garch(backwards).residuals, ptcc.arma_garch(returns).residuals)


@pytest.mark.parametrize("place", [pd.DataFrame.set_axis, column])
@pytest.mark.parametrize("spelling", ["timestamps", "ISO text", "day first"])
def test_a_missing_or_repeated_date_is_a_doubt_wherever_the_dates_are(place, spelling):
    table = record(np.random.default_rng(0))
    days, spell = table.index, SPELLINGS[spelling]
    lacking = observe(place(table, spell(days.where(days != days[5]))))
    assert np.array_equal(lacking.margins, observe(table.drop(days[5])).margins)
    repeating = observe(place(table, spell(days.where(days != days[5], days[4]))))
    assert np.array_equal(repeating.values, table) and repeating.strata is not None
    for found in (lacking, repeating):
        assert [note.kind for note in found.notes if note.doubt] == ["dates"]


def test_a_column_of_years_is_no_variable_in_memory_or_in_a_file(tmp_path):
    table = record(np.random.default_rng(0), 60).assign(year=range(2020, 1960, -1))
    table.to_csv(tmp_path / "maxima.csv", index=False)
    with warnings.catch_warnings(action="ignore"):
        from_file = observe(ptcc.read_table(tmp_path / "maxima.csv"))
    for form in (table.reset_index(drop=True), table.set_index("year")):
        found = observe(form)
        assert list(found.labels) == NAMES and list(found.dates) == list(from_file.dates)
        assert_allclose(found.values, from_file.values)


@pytest.mark.parametrize("calendar", ["noleap", "360_day"])
def test_a_climate_models_calendar_has_seasons(calendar):
    table = record(np.random.default_rng(0), 1200)
    time = xr.date_range("0001-01-01", periods=1200, calendar=calendar, use_cftime=True)
    found = observe(xr.DataArray(table.to_numpy(), {"time": time, "site": NAMES})[::-1])
    assert found.dates.is_unique and list(found.dates.month) == list(time.month)
    assert found.strata is not None and np.array_equal(found.values, table)


def test_the_repeated_autumn_hour_keeps_its_order():
    hours = pd.date_range("2021-10-30", periods=400, freq="15min", tz="Europe/Berlin")
    table = record(np.random.default_rng(0), 400)
    for index in (hours, hours.astype(str)):
        found = observe(table.set_axis(index).sample(frac=1, random_state=0), checks="dates")
        assert np.array_equal(found.values, table) and found.notes == ()


@pytest.mark.parametrize("frequency", "YQMW")
def test_periods_saved_as_text_are_dates(frequency):
    periods = pd.period_range("1950", periods=60, freq=frequency, name="year")
    table = record(np.random.default_rng(0), 60).set_axis(periods.astype(str))
    assert list(observe(table[::-1], checks="dates").dates) == list(periods.to_timestamp())


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
def test_unix_times_are_dates_if_named_so(unit):
    table = record(np.random.default_rng(0), 60)
    stamped = table.reset_index(drop=True).assign(timestamp=table.index.as_unit(unit).asi8)
    stamped = stamped.sample(frac=1, random_state=0)  # In order, their steps would give them away.
    assert list(observe(stamped, checks="dates").dates) == list(table.index)
    assert observe(stamped.rename(columns={"timestamp": "volume"}), checks="dates").dates is None


def test_a_water_year_is_not_taken_for_the_calendars():
    table = record(np.random.default_rng(0), 400)
    days = table.index
    parts = {"water year": days.year + (days.month >= 10), "month": days.month, "day": days.day}
    with pytest.raises(ValueError, match="does not start in January"):
        observe(table.reset_index(drop=True).assign(**parts))


def test_labels_are_not_dates():
    table = record(np.random.default_rng(0), 60)
    for labels in ([f"flood {i}" for i in range(60)], [f"{i}.5" for i in range(60)], range(60)):
        found = observe(table.set_axis(labels))
        assert found.dates is None and found.undated


def test_observations_cannot_be_changed_and_do_not_lock_the_input():
    data = np.random.default_rng(0).random((100, 2))
    found = observe(data)
    for array in (found.values, found.margins):
        with pytest.raises(ValueError, match="read-only"):
            array[0, 0] = 1
    with pytest.raises(FrozenInstanceError):
        found.tail = "lower"
    assert data.flags.writeable and ptcc.to_frechet(data).flags.writeable


def test_the_test_finds_no_link_among_independent_seasonal_columns(rng):
    days = pd.date_range("1990-01-01", periods=6000)
    season = np.exp(1.5 * np.sin(2 * np.pi * days.day_of_year.to_numpy() / 365))
    table = pd.DataFrame(rng.lognormal(0, 0.5, (6000, 4)) * season[:, None], days)
    assert ptcc.ptcc_test(table).edges == []
    assert len(ptcc.ptcc_test(table, seasons="keep").edges) >= 3


def test_a_note_keeps_its_kind_and_doubts_are_shown_first():
    table = record(np.random.default_rng(0))
    table.iloc[::40, 2] = -999
    with pytest.warns(ptcc.DataWarning):
        tree = pickle.loads(pickle.dumps(ptcc.learn_flow_tree(table)))
    (code,) = (note for note in tree.notes if note.kind == "missing-code")
    assert code.doubt and code.columns == ("far end",)
    routine = next(note for note in tree.notes if not note.doubt)
    for shown in (repr(tree), tree._repr_html_()):
        assert shown.index("Doubts") < shown.index("-999") < shown.index(routine[:20])


@pytest.mark.parametrize("entry", sorted(ENTRY_POINTS.keys() - {"bootstrap", "threshold_path"}))
def test_the_na_of_r_is_a_gap_like_any_other(entry):
    """It is a signalling NaN, which ``np.fmin`` does not pass over in the last rows."""

    def with_gaps(gap):
        table = record(np.random.default_rng(0), 1000)
        values = table.to_numpy(copy=True)
        values[[0, -1], 0] = gap
        return pd.DataFrame(values, table.index, NAMES).reset_index()

    def outcome(table):
        try:
            return answer(entry, table)
        except ValueError as error:
            return str(error)

    na = np.uint64(0x7FF00000000007A2).view(float)
    np.testing.assert_equal(outcome(with_gaps(na)), outcome(with_gaps(np.nan)))
