import datetime

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from currency_converter import CurrencyConverter

from ptcc_lib import DataWarning, datasets, load_currencies
from ptcc_lib.series import log_returns


def test_the_danube_is_a_tree_that_drains_to_station_1(danube):
    assert (danube.events.shape, danube.daily.shape) == ((428, 31), (4692, 31))
    assert set(danube.daily.index.month) == {6, 7, 8}
    river = nx.DiGraph(danube.flow_edges)
    assert nx.is_tree(river) and len(nx.ancestors(river, 1)) == 30
    flow = danube.stations["mean_flow"]
    assert all(flow[up] < flow[down] for up, down in danube.flow_edges)


@pytest.fixture(scope="module")
def converter():
    return CurrencyConverter()


def test_ecb_rates_are_dollars_per_unit_so_the_referendum_is_a_loss(converter):
    prices = load_currencies(source="ecb")
    for code in ("EUR", "JPY"):
        expected = converter.convert(1, code, "USD", date=datetime.date(2016, 6, 24))
        assert prices.loc["2016-06-24", code] == pytest.approx(expected)
    assert log_returns(prices).loc["2016-06-24", "GBP"] < -0.05
    assert prices["RUB"].last_valid_index() == pd.Timestamp("2022-03-01")


@pytest.mark.parametrize("base", ["USD", "EUR", "JPY"])
@pytest.mark.parametrize("day", [datetime.date(1999, 1, 4), datetime.date(2024, 6, 28)])
def test_any_currency_is_priced_in_any_base_on_any_day(converter, base, day):
    codes = ["SEK", "USD", "EUR", "JPY", "NZD"]
    prices = load_currencies("ecb", currencies=codes, base=base, start=day, end=day)
    assert list(prices) == codes and prices.index.tolist() == [pd.Timestamp(day)]
    expected = [converter.convert(1, code, base, date=day) for code in codes]
    assert prices.iloc[0].tolist() == pytest.approx(expected)


def test_all_currencies_and_years_of_the_ecb_are_reached(converter):
    prices = load_currencies("ecb", currencies="all", base="EUR", start="1999-01-01")
    assert set(prices) == converter.currencies - {"EUR"}
    for code in prices:
        days = prices[code].dropna().index.date
        assert (days[0], days[-1]) == converter.bounds[code]


def test_a_year_or_a_month_is_taken_whole():
    days = load_currencies("ecb", start=2023, end="2024-02").index
    assert days[[0, -1]].strftime("%F").tolist() == ["2023-01-02", "2024-02-29"]


def test_prices_span_all_the_periods_in_any_order():
    periods = {"b": ("2019-06-01", "2019"), "a": ("1 June 2015", datetime.date(2019, 7, 1))}
    days = load_currencies("ecb", periods=periods).index
    assert days[[0, -1]].strftime("%F").tolist() == ["2015-06-01", "2019-12-31"]


@pytest.mark.parametrize(
    "text, reading",
    [
        ("01/06/2015", "6 January 2015"),
        ("1.6.15", "6 January 2015"),
        ("010615", "6 January 2015"),
        ("15-06-2015", "15 June 2015"),
    ],
)
def test_a_date_without_its_year_first_is_told_how_it_was_read(text, reading):
    with pytest.warns(DataWarning, match=f"'{text}' was read as {reading}"):
        assert load_currencies("ecb", start=text).index[0] == pd.Timestamp(reading)
    periods = {"outer": ("2010", "2020"), "inner": (text, "2016")}
    with pytest.warns(DataWarning, match=f"'{text}' was read as {reading}") as caught:
        prices = load_currencies("ecb", periods=periods)
    assert [warning.filename for warning in caught] == [__file__]
    # The chapters cut their periods out in this way.
    assert prices.loc[text:].index[0] == pd.Timestamp(reading)


def test_the_dollar_takes_the_place_of_another_base():
    assert set(load_currencies("ecb", base="EUR")) ^ set(load_currencies("ecb")) == {"EUR", "USD"}


def test_an_absent_currency_is_skipped_only_on_request():
    request = {"currencies": ["RUB", "SEK", "ARS"], "start": "2023", "end": "2023"}
    assert list(load_currencies("ecb", **request, skip_absent=True)) == ["SEK"]
    with pytest.raises(ValueError, match=r"RUB \(only 2005-04-01 to 2022-03-01\), ARS\. It has"):
        load_currencies("ecb", **request)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"currencies": ["SEK", "SKE"], "skip_absent": True}, r"for SKE\. It has AUD, .*ZAR"),
        ({"currencies": ["ARS"], "skip_absent": True}, r"for ARS\. It has AUD"),
        ({"base": "ARS"}, r"for ARS\. It has AUD"),
        ({"base": "BRL", "end": "2005"}, r"for BRL \(only 2008-01-02 to"),
        ({"start": "1998"}, "from 1999-01-04 to"),
        ({"end": "2200"}, "from 1999-01-04 to"),
        ({"start": "2020", "end": "2019"}, "cannot start on 2020-01-01 and end on 2019-12-31"),
        ({"periods": {"a": ("2009", "2022"), "b": ("2020", "2019")}}, "cannot start on 2020"),
        ({"periods": {"a": ("2009", "2010"), "b": ("2011", "2200")}}, "from 1999-01-04 to"),
        ({"periods": {"a": ("2009", "2010")}, "end": "2012"}, "not both"),
        ({"periods": {}}, "at least one period"),
        ({"start": "2015-02-30"}, "'2015-02-30' is no date"),
        ({"start": " "}, "is no date"),
    ],
)
def test_a_request_that_cannot_be_met_is_told_what_there_is(options, message):
    with pytest.raises(ValueError, match=message):
        load_currencies("ecb", **options)


def test_the_bis_has_more_currencies_and_years_and_says_where_it_ends(bis):
    request = {"currencies": ["EUR", "NOK", "USD"], "base": "JPY", "start": 1999, "end": "2023-05"}
    assert np.allclose(load_currencies(**request), load_currencies("ecb", **request), rtol=1e-4)
    with pytest.raises(ValueError, match=r"1999-01-04 to 2023-06-26.*'ecb' runs later"):
        load_currencies(end="2024")


def test_bis_rates_equal_the_ecb_cross_rates(bis):
    ecb = load_currencies(source="ecb").drop(columns="RUB")
    assert bis.shape == (3519, 20)
    assert np.allclose(bis[ecb.columns], ecb, rtol=1e-4)


def test_no_return_spans_a_splice(bis):
    returns = log_returns(bis)
    assert np.isnan(returns.loc["2022-03-02", "RUB"]) and np.isnan(returns.loc["2019-04-01", "KZT"])
    assert (returns.loc["2022-03-03":, ["RUB", "KZT"]].count() > 120).all()


@pytest.mark.parametrize(
    "load, shape, outlet",
    [
        (datasets.load_seine, (717, 5), "Paris"),
        (datasets.load_severn, (11_536, 6), "54057"),
        (datasets.load_potomac, (2922, 24), "lfalls"),
    ],
)
def test_each_further_river_is_a_tree_with_one_outlet(local, load, shape, outlet):
    river = local(load)
    graph = nx.DiGraph(river.flow_edges)
    assert river.flows.shape == shape and set(graph) == set(river.flows)
    assert nx.is_tree(graph) and len(nx.ancestors(graph, outlet)) == shape[1] - 1


@pytest.mark.parametrize("load", [datasets.load_severn, datasets.load_potomac])
def test_flows_are_dated_and_grow_downstream(local, load):
    river = local(load)
    mean = river.flows.mean()
    assert river.flows.index.is_monotonic_increasing
    # On the Severn, Bewdley has no more water than Buildwas above it.
    assert all(mean[up] < 1.05 * mean[down] for up, down in river.flow_edges)


@pytest.mark.parametrize(
    "load, shape",
    [
        (datasets.load_shares, (1257, 452)),
        (datasets.load_gusts, (672, 22)),
        (datasets.load_flights, (1248, 80)),
    ],
)
def test_plausible_pairs_are_the_more_correlated(local, load, shape):
    field = local(load)
    correlation, plausible = field.values.rank().corr().to_numpy(), field.plausible.to_numpy()
    others = ~plausible & ~np.eye(shape[1], dtype=bool)
    assert field.values.shape == shape and field.nodes.index.equals(field.values.columns)
    assert correlation[plausible].mean() > correlation[others].mean() + 0.02


def test_a_missing_edge_counts_against_a_network():
    nodes = pd.DataFrame({"group": list("xxxy")}, index=list("abcd"))
    same = pd.DataFrame(np.equal.outer(list("xxxy"), list("xxxy")), nodes.index, nodes.index)
    field = datasets.Field(pd.DataFrame(columns=nodes.index), nodes, same)
    edges = pd.DataFrame({"source": list("acab"), "target": list("bdcc"), "strength": [4, 3, 2, 1]})
    assert field.plausible_share(edges) == pytest.approx(2 / 3)
    assert field.plausible_share(edges[:1]) == pytest.approx(1 / 3)
