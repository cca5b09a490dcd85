"""Time series: returns, the volatility filter, and declustering."""

from ptcc_lib.series.declustering import decluster
from ptcc_lib.series.filtering import Filtered, filter_returns
from ptcc_lib.series.returns import bad_ticks, log_returns

__all__ = ["Filtered", "bad_ticks", "decluster", "filter_returns", "log_returns"]
