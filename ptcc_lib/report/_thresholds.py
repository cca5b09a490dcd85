"""How the edges depend on where "extreme" begins."""

import warnings
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ptcc_lib._core.inputs import Edge
from ptcc_lib._core.progress import progress_bar
from ptcc_lib.graphs.scores import as_pairs
from ptcc_lib.network._path import threshold_path
from ptcc_lib.network.result import Network, Record
from ptcc_lib.report._calls import call
from ptcc_lib.report._chart import Chart

# Larger tables get fewer refits: the most values and variables, and which of the four to run.
_REFITS = ((2e6, 150, [0, 1, 2, 3]), (1e7, 400, [0, 3]))
# Factors on the odds of the quantile. Going lower from a low one adds few rows or none, and would
# make every edge look stable.
_AROUND, _ABOVE, _LOW_QUANTILE = (1 / 2, 2 / 3, 3 / 2, 2), (3 / 2, 5 / 2, 4, 6), 0.75


class Fit(NamedTuple):
    quantile: float
    n_exceedances: int
    strength: dict[Edge, float]


@dataclass(frozen=True)
class Thresholds:
    """The network's ``own`` fit, and its ``refits`` from the extremes at other thresholds.

    A network that borrowed from ordinary rows belongs to no threshold. It is then left out of
    ``fits``, and its quantile is refitted like the others.
    """

    own: Fit
    refits: list[Fit]
    borrowed: bool
    too_large: bool
    options: dict[str, object] | None

    @property
    def fits(self) -> list[Fit]:
        fits = self.refits if self.borrowed else [self.own, *self.refits]
        return sorted(fits, key=lambda fit: fit.quantile)

    @property
    def call(self) -> str | None:
        if self.options is None:
            return None
        quantiles = [fit.quantile for fit in self.fits] or [self.own.quantile]
        return call("threshold_path", str(quantiles), options=self.options)

    @cached_property
    def lines(self) -> dict[Edge, list[float]]:
        """Each pair's strength in each of ``fits``. The network's own edges come first."""
        fits = self.fits
        pairs = dict.fromkeys(pair for fit in (self.own, *fits) for pair in fit.strength)
        return {pair: [fit.strength.get(pair, 0.0) for fit in fits] for pair in pairs}

    @property
    def chart(self) -> Chart | None:
        values = np.array(list(self.lines.values()))
        if len(self.fits) < 2 or not values.any():
            return None
        across = self.fits[0].quantile, self.fits[-1].quantile
        return Chart(across, (min(0, values.min()), max(0, values.max())))

    def kind(self, pair: Edge) -> str:
        if pair not in self.own.strength:
            return "other"
        return "kept" if all(self.lines[pair]) else "lost"

    def n_keeping(self, pair: Edge) -> int:
        return sum(pair in fit.strength for fit in self.refits)

    def n_shared(self, fit: Fit) -> int:
        return len(fit.strength.keys() & self.own.strength)


def thresholds(network: Network) -> Thresholds | None:
    """Learn the network again at those nearby thresholds that the table allows."""
    record = network._record
    if record is None or record.options is None or network.method == "ordinary":
        return None
    verdict = network.verdict
    borrowed = verdict is not None and verdict.ordinary_weight > 0
    quantiles = _nearby(record)
    if borrowed and quantiles:
        quantiles.append(record.quantile)
    refits = []
    for quantile in progress_bar(quantiles, "Thresholds"):
        # The network's notes hold the doubts about these data already.
        with warnings.catch_warnings(action="ignore", category=UserWarning), suppress(ValueError):
            path = threshold_path(record.ranks, [quantile], **record.options)
            refits.append(Fit(quantile, path["exceedances"].iloc[0], _strengths(path)))
    own = Fit(record.quantile, network.tpdm.n_exceedances, _strengths(network.edges))
    # The call that is quoted starts from the data, and not from their ranks.
    given = {name: value for name, value in record.options.items() if value not in (None, np.inf)}
    options = None if record.preparation is None else given | record.preparation
    return Thresholds(own, refits, borrowed, not quantiles, options)


def _nearby(record: Record) -> list[float]:
    factors = np.array(_ABOVE if record.quantile < _LOW_QUANTILE else _AROUND)
    for most_values, most_variables, chosen in _REFITS:
        if record.ranks.size <= most_values and record.ranks.shape[1] <= most_variables:
            odds = factors[chosen] * record.quantile / (1 - record.quantile)
            return [round(1 - float(f"{share:.2g}"), 9) for share in 1 / (1 + odds)]
    return []


def _strengths(pairs: pd.DataFrame) -> dict[Edge, float]:
    edges = pairs[pairs["strength"].abs() > 0]
    return dict(zip(as_pairs(edges), edges["strength"], strict=True))
