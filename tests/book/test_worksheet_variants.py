"""A worksheet's solution follows its parameters.

Each run includes the solution's last cell, where every typical mistake must get its own hint.
"""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ptcc_lib as ptcc
from tests.book.adapting import run_adapted

pytestmark = pytest.mark.slow


def solve(name, parameters, *names, edits):
    run = run_adapted(f"solutions/{name}", parameters, *names, edits=edits, with_checks=True)
    assert run.warnings == ""
    return run


@pytest.mark.parametrize(("b", "c", "seed"), [(0.5, 3, 1), (4, 5, 2)])
def test_theory(b, c, seed):
    last_year = "check_model(np.array([[1, 0, 0], [1, 1, 0], [2, 2, 1]]), sigma)"
    edits = {
        "assert high > true": f"assert high > true\nrefused('{b} times X1', lambda: {last_year})"
    }
    run = solve("theory", f"B, C, SEED = {b}, {c}, {seed}", "Q", "hidden", edits=edits)

    assert_allclose(run.values["Q"], [[1 + b**2, -b, 0], [-b, 1 + c**2, -c], [0, -c, 1]], atol=1e-9)
    third = (b * c) ** 2 + c**2 + 1
    assert run.values["hidden"][0, 1] == pytest.approx(b * c / np.sqrt(third))
    assert f"1 / {1 + b**2 + 1 + third:g} = " in run.shown


RIVERS = {
    "two tributaries": ([4, 23, 24, 25, 26], 26, {(24, 23), (23, 4), (26, 25), (25, 4)}),
    "stations left out between": (
        [12, 9, 7, 20, 22, 1],
        20,
        {(12, 9), (9, 7), (22, 20), (20, 7), (7, 1)},
    ),
}


@pytest.mark.parametrize(("stations", "broken", "river"), RIVERS.values(), ids=RIVERS)
def test_rivers(stations, broken, river, local):
    largest = local(ptcc.load_danube).events[stations].mean().idxmax()
    parameters = f"STATIONS, BROKEN = {stations}, {broken}"
    edits = {'"n_boot": 100': '"n_boot": 5'}
    run = solve("rivers", parameters, "river", "fit", "broken", edits=edits)

    assert set(run.values["river"]) == river and len(run.values["fit"].edges) == len(river)
    gaps = run.values["broken"].isna().sum().to_dict()
    assert gaps == dict.fromkeys(stations, 0) | {broken: 20 * 92}
    assert f"Station {largest} has" in run.shown


@pytest.mark.parametrize(
    ("codes", "first", "last", "crash"),
    [
        (["EUR", "SEK", "TRY", "PLN", "JPY"], 2017, 2020, "2018-08-13"),
        (["AUD", "NZD", "CHF", "CAD"], 2010, 2013, "2011-09-06"),
    ],
)
def test_finance(codes, first, last, crash):
    parameters = f"CODES = {codes}\nFOCUS = CODES[2]\nFIRST_YEAR, LAST_YEAR = {first}, {last}"
    run = solve("finance", parameters, "residuals", edits={"n_boot=100": "n_boot=5"})

    residuals = run.values["residuals"]
    assert list(residuals) == codes and set(residuals.index.year) == set(range(first, last + 1))
    assert crash in run.shown and run.panels_with(f"daily volatility of {codes[2]}")
