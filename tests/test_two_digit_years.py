"""A year of two digits lies in the past hundred, and this year is one of them."""

from datetime import date

import pandas as pd
import pytest

from ptcc_lib import read_table


@pytest.mark.filterwarnings("ignore::ptcc_lib.DataWarning")
def test_a_record_that_runs_into_this_year_stays_in_one_century(tmp_path):
    days = pd.date_range(end=date(date.today().year, 1, 1), periods=100)
    table = pd.DataFrame({"a": range(100), "b": range(5, 305, 3)}, days.rename("date")) ** 0.5
    table.to_csv(tmp_path / "flows.csv", date_format="%d %b %y")
    assert read_table(tmp_path / "flows.csv").index.tolist() == days.tolist()
