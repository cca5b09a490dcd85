"""The currency chapters, as downloaded, with other settings and with edits to their cells."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from currency_converter import CURRENCY_FILE
from nbclient.exceptions import CellExecutionError

import ptcc_lib as ptcc
from tests.book.adapting import run_adapted

pytestmark = pytest.mark.slow

NOTICE = (
    "Your settings differ from the book's. The figures and tables are yours, but the prose "
    "describes ours."
)
# The settings, the currencies that they should load, and those fitted in the last period.
CASES = {
    "one early period, with the base in the list": (
        {
            "SOURCE": "ecb",
            "CURRENCIES": ["USD", "JPY", "GBP", "SEK", "ARS"],
            "BASE": "JPY",
            "PERIODS": {"early": ("1999-01-01", "2001-12-31")},
        },
        ["USD", "JPY", "GBP", "SEK"],
        ["USD", "GBP", "SEK"],
    ),
    "overlapping and late periods, a peg and an absence": (
        {
            "SOURCE": "ecb",
            "CURRENCIES": ["USD", "BGN", "RUB", "NOK", "SEK", "PLN", "HUF", "CZK"],
            "BASE": "EUR",
            "PERIODS": {
                "a": ("2019-01-01", "2020-12-31"),
                "b": ("2020-01-01", "2021-12-31"),
                "late": ("2023-01-01", "2024-06-30"),
            },
        },
        ["USD", "BGN", "RUB", "NOK", "SEK", "PLN", "HUF", "CZK"],
        ["USD", "NOK", "SEK", "PLN", "HUF", "CZK"],
    ),
    "the BIS beyond the paper's currencies": (
        {
            "SOURCE": "bis",
            "CURRENCIES": ["CHF", "NOK", "NZD", "AUD", "CAD"],
            "BASE": "GBP",
            "PERIODS": {"a": ("2003-01-01", "2004-12-31"), "b": ("2007-01-01", "2008-12-31")},
        },
        ["CHF", "NOK", "NZD", "AUD", "CAD"],
        ["CHF", "NOK", "NZD", "AUD", "CAD"],
    ),
}


@pytest.fixture(params=CASES)
def case(request, local):
    settings, *_ = CASES[request.param]
    if settings["SOURCE"] == "bis":
        local(ptcc.load_currencies)
    return CASES[request.param]


def run(chapter, settings, *names, edits=None):
    parameters = "\n".join(f"{name} = {value!r}" for name, value in settings.items())
    adapted = run_adapted(chapter, parameters, *names, edits=edits)
    assert adapted.shown.count(NOTICE) == 1
    return adapted


def ecb_returns(codes, base, first, last):
    """Log returns, straight from the ECB's file. The BIS has the same rates, to six decimals."""
    per_euro = pd.read_csv(CURRENCY_FILE, index_col=0, parse_dates=True)[::-1].assign(EUR=1.0)
    logs = np.log(per_euro.loc[first:last])
    return pd.DataFrame({code: logs[base] - logs[code] for code in codes}).diff().iloc[1:]


def span_of(settings):
    days = sorted(day for span in settings["PERIODS"].values() for day in span)
    return days[0], days[-1]


def tpdm_of(losses):
    shares = losses.rank().to_numpy() / (len(losses) + 1)
    x = (-np.log(shares)) ** -0.5
    radius = np.linalg.norm(x, axis=1)
    angles = (x / radius[:, None])[radius > np.quantile(radius, 0.9)]
    return x.shape[1] * angles.T @ angles / len(angles)


def test_the_data_chapter_obeys_its_parameters(case):
    settings, loaded, fitted = case
    names = ("returns", "filtered", "losses", "pairs", "chi", "example")
    adapted = run("currency_data", settings, *names, edits={'["MXN"]': '["NZD"]'})
    values = adapted.values
    assert adapted.warnings == ""
    expected = ecb_returns(loaded, settings["BASE"], *span_of(settings))
    assert list(values["returns"]) == loaded and values["returns"].index.equals(expected.index)
    assert np.allclose(values["returns"], expected, atol=1e-5, equal_nan=True)

    days = {name: expected.loc[a:b].index for name, (a, b) in settings["PERIODS"].items()}
    assert list(values["filtered"]) == list(days)
    assert list(values["filtered"][list(days)[-1]].residuals) == fitted
    # A day that two periods share counts once.
    assert sorted(values["losses"].index) == sorted(set().union(*days.values()))

    for pair in combinations(fitted, 2):
        losses = values["losses"][list(pair)]
        high = losses.rank() / (len(losses) + 1) > 0.9
        chi = high.all(axis=1).sum() / high[pair[0]].sum()
        assert values["chi"][0.9].iloc[values["pairs"].index(pair)] == pytest.approx(chi)

    # The example is the one that its cell names, though no setting has that currency or its dates.
    example = ecb_returns(["NZD"], settings["BASE"], "2019-12-31", "2022-02-23")["NZD"]
    assert np.allclose(values["example"], example, atol=1e-5)
    assert adapted.panels_with("NZD, Jan 2020 to Feb 2022")


def test_the_networks_chapter_obeys_its_parameters(case):
    settings, loaded, fitted = case
    names = ("n_edges", "filtered", "networks", "frequency", "fifth", "pegged", "excess")
    adapted = run("currency_networks", settings | {"RESAMPLES": 7}, *names)
    n_edges, filtered, networks, frequency, fifth, pegged, excess = map(adapted.values.get, names)
    assert adapted.warnings == "" and pegged.empty
    assert n_edges == {4: 1, 5: 2, 8: 6}[len(loaded)]
    # With one period, the group lasso in cvxpy must agree with the library's own lasso.
    assert np.allclose(excess, 0, atol=0.005) == (len(networks) == 1)

    period, (first, last) = list(settings["PERIODS"].items())[-1]
    returns = ecb_returns(fitted, settings["BASE"], *span_of(settings)).loc[first:last]
    residuals = returns.apply(lambda column: ptcc.arma_garch(column).residuals)
    assert networks[period].nodes == fitted
    assert np.allclose(filtered[period].residuals, residuals, atol=0.05)
    assert np.allclose(networks[period].tpdm.matrix, tpdm_of(-filtered[period].residuals))

    for shares in (frequency[period].dropna(), fifth):
        assert set(shares.index) == set(combinations(fitted, 2))
        assert np.allclose(7 * shares, (7 * shares).round())


def test_the_solution_gives_the_fifth_period_that_the_exercise_asks_for():
    """It follows the recipe in view, and a date that could mean another day gets a warning."""
    settings = {
        "SOURCE": "ecb",
        "CURRENCIES": ["EUR", "CHF", "GBP", "RUB", "CAD", "AUD", "JPY"],
        "PERIODS": {"old": ("2019-01-01", "01/12/2021"), "new": ("2022-09-27", "2024-09-26")},
        "RESAMPLES": 10,
    }
    edits = {'"tail": "lower"': '"tail": "upper"', "frequency >= 0.7": "frequency >= 0.5"}
    names = ("frequency", "outlast", "records", "common")
    adapted = run("currency_networks", settings, *names, edits=edits)
    frequency, outlast, records, common = map(adapted.values.get, names)
    expected = frequency.loc[frequency.max(axis=1) >= 0.5, "new"].dropna()
    assert len(expected) and outlast["fifth period"].dropna().to_dict() == expected.to_dict()
    assert records["currencies"][0].equals(common.loc["old"])
    assert "'01/12/2021' was read as 12 January 2021" in adapted.warnings
    assert common.loc["old"].index[-1] == pd.Timestamp("2021-01-12")


def test_the_riyal_s_lesson_needs_only_its_data(local):
    local(ptcc.load_currencies)
    settings = {
        "CURRENCIES": ["SAR", "EUR", "GBP", "JPY", "ARS"],
        "PERIODS": {"first": ("2009", "2014")},
        "RESAMPLES": 2,
    }
    pegged = run("currency_networks", settings, "pegged").values["pegged"]
    assert pegged["chi"].round(2).to_dict() == {"SAR–ARS, first": 0.14}


def test_a_period_too_short_stops_with_the_library_s_error():
    settings = {"SOURCE": "ecb", "PERIODS": {"a month": ("2022-03-01", "2022-03-31")}}
    with pytest.raises(CellExecutionError, match="No series both moves and has at least 50"):
        run("currency_networks", settings)


def test_the_robustness_chapter_follows_its_cells_and_labels_what_is_stored():
    edits = {
        "periods = datasets.PERIODS": 'periods = {"mine": ("2016", "2018")}',
        "n_boot=30": "n_boot=3",
        'list(drawn["setting"].unique())': 'list(drawn["setting"].unique())[::-1]',
    }
    adapted = run_adapted("currency_robustness", "", "kept", "found", "stays", edits=edits)
    kept, found, stays = adapted.values.values()
    assert list(kept) == list(found.index) == list(stays) == ["mine"]
    (stored,) = adapted.panels_with("The book's stored results")
    assert "gains" in stored.texts and adapted.shown.count("the book's stored results") == 2
