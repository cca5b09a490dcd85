import datetime

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from currency_converter import CurrencyConverter

from ptcc_lib import load_currencies
from ptcc_lib.series import log_returns


def test_the_danube_is_a_tree_that_drains_to_station_1(danube):
    assert (danube.events.shape, danube.daily.shape) == ((428, 31), (4692, 31))
    assert set(danube.daily.index.month) == {6, 7, 8}
    river = nx.DiGraph(danube.flow_edges)
    assert nx.is_tree(river) and len(nx.ancestors(river, 1)) == 30
    flow = danube.stations["mean_flow"]
    assert all(flow[up] < flow[down] for up, down in danube.flow_edges)


def test_ecb_rates_are_dollars_per_unit_so_the_referendum_is_a_loss():
    prices = load_currencies(source="ecb")
    converter = CurrencyConverter()
    for code in ("EUR", "JPY"):
        expected = converter.convert(1, code, "USD", date=datetime.date(2016, 6, 24))
        assert prices.loc["2016-06-24", code] == pytest.approx(expected)
    assert log_returns(prices).loc["2016-06-24", "GBP"] < -0.05
    assert prices["RUB"].last_valid_index() == pd.Timestamp("2022-03-01")


def test_bis_rates_equal_the_ecb_cross_rates(bis):
    ecb = load_currencies(source="ecb").drop(columns="RUB")
    assert bis.shape == (3519, 20)
    assert np.allclose(bis[ecb.columns], ecb, rtol=1e-4)


def test_no_return_spans_a_splice(bis):
    returns = log_returns(bis)
    assert np.isnan(returns.loc["2022-03-02", "RUB"]) and np.isnan(returns.loc["2019-04-01", "KZT"])
    assert (returns.loc["2022-03-03":, ["RUB", "KZT"]].count() > 120).all()
