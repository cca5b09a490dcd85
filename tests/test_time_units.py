"""pandas 2 counts time in nanoseconds, and pandas 3 in microseconds. No result depends on it."""

import numpy as np
import pandas as pd
import pytest

import ptcc_lib as ptcc
from ptcc_lib.series import decluster

pytestmark = pytest.mark.filterwarnings("ignore::ptcc_lib.DataWarning")
# In nanoseconds, a difference of more than 292 years overflows.
DAYS = pd.date_range("1700", periods=600).append(pd.date_range("2010", periods=600))
FLOWS = pd.DataFrame(np.random.default_rng(0).pareto(2, (1200, 3)).cumsum(axis=1), DAYS)
ANALYSES = {
    "network": lambda table: ptcc.learn_network(table).edges,
    "flow": lambda table: ptcc.learn_flow_tree(table).edges,
    "risk": lambda table: ptcc.joint_risk(table).levels(years=2),
    "windows": lambda table: ptcc.moving_networks(table, n_windows=3).windows,
    "change": lambda table: ptcc.compare_networks(table[:700], table[700:]).pairs,
    "events": decluster,
}


@pytest.mark.parametrize("name", ANALYSES)
def test_three_centuries_give_one_result_in_seconds_and_in_nanoseconds(name):
    coarse, fine = (ANALYSES[name](FLOWS.set_axis(DAYS.as_unit(unit))) for unit in ("s", "ns"))
    assert len(coarse) and coarse.to_csv() == fine.to_csv()
