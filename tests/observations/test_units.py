"""No result depends on the unit of time, whose default differs between pandas 2 and 3."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ptcc_lib import read_table
from ptcc_lib.observations import observe
from ptcc_lib.tables._joining.align import side_by_side
from tests.observations.test_one_door import NAMES, answer
from tests.tables import writers

pytestmark = pytest.mark.filterwarnings("ignore::ptcc_lib.DataWarning")
UNITS = ["s", "ms", "us", "ns"]


def months(first, n_rows, unit="us", step=1):
    return pd.DatetimeIndex(
        (np.datetime64(first, "M") + step * np.arange(n_rows)).astype(f"M8[{unit}]")
    )


def seasonal(dates):
    shocks = 1 + np.random.default_rng(0).pareto(3, (len(dates), 3)).cumsum(axis=1)
    return pd.DataFrame(shocks * (1 + (dates.month.to_numpy() == 7))[:, None], dates, NAMES)


@pytest.mark.parametrize("entry", ["learn_network", "log_returns", "decluster"])
def test_three_centuries_give_one_answer_in_every_unit(entry):
    """A span of 292 years is the most that nanoseconds can hold."""
    expected, doubts = answer(entry, seasonal(months("1700-01", 1280, "s", step=3)))
    for unit in UNITS[1:]:
        numbers, own = answer(entry, seasonal(months("1700-01", 1280, unit, step=3)))
        assert_allclose(numbers, expected)
        assert own == doubts


@pytest.mark.parametrize("first", ["1500-01", "2290-01"])
def test_periods_beyond_the_years_of_nanoseconds(first):
    table = seasonal(months(first, 600))
    found = observe(table.to_period("M"))
    assert_array_equal(found.dates, table.index)
    assert_array_equal(found.strata, np.arange(600) % 12)


@pytest.mark.parametrize("first", ["1500-01", "2290-01"])
def test_files_beyond_the_years_of_nanoseconds(tmp_path, first):
    table = seasonal(months(first, 60))
    days = (table.index - table.index[0]).days + 14
    clock = {"units": f"days since {first}-01", "calendar": "proleptic_gregorian"}
    variables = {"time": (["time"], days, clock), "q": (["time"], table["Ash"], {})}
    (tmp_path / "Ash.nc").write_bytes(writers.netcdf(variables))
    text = table["Elm"].set_axis(table.index.to_numpy().astype("M8[D]").astype(str))
    text.rename_axis("date").to_csv(tmp_path / "Elm.csv")
    found = read_table(tmp_path)
    assert_array_equal(found.index, table.index)
    assert_allclose(found, table[["Ash", "Elm"]])


@pytest.mark.parametrize("year", ["1960", "2000"])
def test_series_in_different_units_are_joined_whole(year):
    hours, values = pd.date_range(year, periods=60, freq="h"), np.arange(60.0)
    joined = side_by_side({unit: pd.Series(values, hours.as_unit(unit)) for unit in UNITS})
    assert_array_equal(joined.index, hours)
    assert_array_equal(joined.T, [values] * len(UNITS))
