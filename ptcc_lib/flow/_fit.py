"""One fit of a flow tree, to the whole record or to a resample of its rows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ptcc_lib._core.inputs import Array
from ptcc_lib.flow import _costs
from ptcc_lib.flow._baselines import BASELINES
from ptcc_lib.flow._forest import cheapest_forest
from ptcc_lib.network.sample import Sample, Settings, definite
from ptcc_lib.network.selection import dependent_groups
from ptcc_lib.observations import Observations
from ptcc_lib.observations._margins import frechet_margins


@dataclass(frozen=True)
class Tree:
    """The edges that were ``linked``, among those ``allowed``, and what they rest on.

    In each matrix, (i, j) is about i → j. ``longest_lag`` is the longest that was tried, in days.
    """

    flows: Array
    labels: pd.Index
    linked: np.ndarray
    allowed: np.ndarray
    ratios: _costs.Ratios
    sample: Sample
    longest_lag: float

    @cached_property
    def inflow_share(self) -> Array:
        """What the gauges that feed each gauge carry together, over what it carries itself."""
        shares = np.zeros(len(self.labels))
        for source, target in np.argwhere(self.linked):
            pair = self.flows[:, [source, target]]
            above, below = pair[~np.isnan(pair).any(axis=1)].sum(axis=0)
            shares[target] += above / below if below else np.inf
        return shares

    @property
    def typical_loss(self) -> float:
        return float(np.median(self.ratios.loss[self.linked])) if self.linked.any() else 0.0


def fit_tree(
    record: Observations,
    flows: Array,
    method: str,
    rows: np.ndarray | None = None,
    within: np.ndarray | bool = True,
) -> Tree:
    """Fit the whole record or a resample of its ``rows``, with no edges but those ``within``."""
    if rows is None:
        rows, margins = np.arange(len(flows)), record.margins
    else:
        margins = frechet_margins(record.margins[rows])
    strata = None if record.strata is None else record.strata[rows]
    settings = Settings(_costs.TPDM_QUANTILE, run_length=record.run_length)
    later = _costs.later_rows(record.dates if method == "auto" else None, len(flows))
    ratios = _costs.flow_ratios(flows, {lag: at[rows] for lag, at in later.items()})
    drawn = flows[rows]
    # Were only one direction open, the gaps would choose it.
    scarce = _costs.too_few_floods(_costs.flood_weights(drawn), drawn)
    unjudged = (scarce | scarce.T) & ~np.eye(len(scarce), dtype=bool)
    sample = Sample(margins, record.labels, settings, strata, unjudged=unjudged)
    allowed = within & ~sample.unknown
    if method == "auto":
        groups = dependent_groups(sample)
        allowed &= np.equal.outer(groups, groups)
        cost = _costs.flow_cost(ratios, definite(sample.correlation))
    else:
        cost = BASELINES[method](drawn)
    linked = cheapest_forest(np.where(allowed, cost, np.inf))
    return Tree(flows, record.labels, linked, allowed, ratios, sample, max(later))


def refit_tree(
    record: Observations, flows: Array, method: str, allowed: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    # Repeated rows look like shared floods, so a resample may split basins but not join them.
    return fit_tree(record, flows, method, rows, within=allowed).linked
