"""Confidence intervals, from a circular block bootstrap.

They are symmetric: g(estimate) ± the ``confidence`` quantile of |g(resample) − g(estimate)|.
Percentiles would add the fit's bias a second time. For a chance p, g(p) = arcsin √p, which
stabilises the variance. For a level, g is the log of its distance from ordinary values.

A chance's interval is then widened to take in three things that those resamples cannot show:
- Dependence that fades. Where holding plays any part: the plain fit, and its percentile interval.
- Dependence that holds. Above the level of the count: that count, and its upper limit.
- A chance so small that the fitted rows could fail to show it even once.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from ptcc_lib._core.inputs import Array, Seed, check_count, check_fraction
from ptcc_lib._core.progress import progress_bar
from ptcc_lib._core.threads import threads_for
from ptcc_lib.network.resampling import resample_rows
from ptcc_lib.risk._chances import chances_of, shared_extremes
from ptcc_lib.risk._counts import count_limits
from ptcc_lib.risk._model import Given, fit_given
from ptcc_lib.risk._sample import Sample
from ptcc_lib.risk._sets import SetModel, three_readings

FEWEST_RESAMPLES, USUAL_RESAMPLES = 20, 200
_SHALLOWEST = 0.25


@dataclass(frozen=True)
class Bootstrap:
    """The threshold is uncertain too, so the resamples are fitted at depths from a quarter to 1."""

    block_length: int
    n_boot: int
    confidence: float
    seed: Seed

    def repeat(self, estimate: Callable[[np.ndarray, float], Array], n_rows: int) -> Array:
        """Stack each resample's ``estimate(rows, depth)``."""
        check_count("n_boot", self.n_boot, FEWEST_RESAMPLES)
        check_fraction("confidence", self.confidence)
        rng, depths = generator(self.seed), np.geomspace(_SHALLOWEST, 1, self.n_boot)
        with threads_for(1):
            estimates = [
                estimate(resample_rows(n_rows, self.block_length, rng), depth)
                for depth in progress_bar(depths, "Bootstrap")
            ]
        return np.array(estimates)

    def half_width(self, deviations: Array) -> Array:
        """Return the size that ``confidence`` of the resamples' deviations stay within."""
        return _quantile(np.abs(deviations), self.confidence, "higher")

    def pair_limits(
        self, sample: Sample, shares: Array, fits: list[Given], counts: pd.DataFrame
    ) -> Array:
        """Return the low and the high limits of the chances of all pairs, row after row."""

        def chances(fits: list[Given]) -> Array:
            return chances_of(fits, shares, sample.nearby is None).ravel()

        def refit(rows: np.ndarray, depth: float) -> Array:
            resample = sample.rows(rows)
            fits = [fit_given(resample, i, share, depth) for i, share in enumerate(shares)]
            return _mixed_and_plain(chances, fits)

        resampled = self.repeat(refit, len(sample.scores))
        limits = self._chance_limits(_mixed_and_plain(chances, fits), resampled)
        counted = counts["counted"].to_numpy(), count_limits(counts, self.confidence)[1]
        low, high = np.where(counts["lowered"], _taking_in(limits, *counted), limits)
        unseen = self._unseen(shared_extremes(sample, shares).ravel())
        return np.array([low, np.maximum(high, unseen)])

    def set_limits(self, sample: Sample, model: SetModel, counts: list[pd.DataFrame]) -> Array:
        """Return the low and the high limits of ``three_readings`` of the model's law.

        The axes are the limit, the reading and the number that pass. ``sample`` has only the
        members' columns, and ``counts`` has a table given each member.
        """
        shares, size, rarest = model.shares, len(model.members), model.rarest
        rarest_share = model.window_shares[rarest]

        def both_readings(model: SetModel) -> Array:
            return _mixed_and_plain(
                lambda fits: three_readings(replace(model, fits=fits).law()), model.fits
            )

        def refit(rows: np.ndarray, depth: float) -> Array:
            return both_readings(SetModel.fit(sample.rows(rows), np.arange(size), shares, depth))

        def as_counted(at_least: list[Array]) -> Array:
            law = model.pooled(-np.diff(at_least, append=0))
            law[-1] = rarest_share * at_least[rarest][-1]
            return three_readings(law)

        # Each chance is divided by the most that it can be. A set of two then has a pair's limits.
        most = model.window_shares.sum() / np.arange(1, size + 1)
        most[-1] = rarest_share
        most = np.array([most, most, np.ones(size)]).clip(max=1)
        resampled = self.repeat(refit, len(sample.scores))
        limits = most * self._chance_limits(both_readings(model) / most, resampled / most)
        if counts[rarest]["lowered"].any():
            counted = as_counted([table["counted"].to_numpy() for table in counts])
            upper = as_counted([count_limits(table, self.confidence)[1] for table in counts])
            limits = _taking_in(limits, counted, upper)
        unseen = rarest_share * self._unseen(shared_extremes(sample, shares).min())
        unseen_given_any = min(unseen / model.law().sum(), 1)
        limits[1] = np.maximum(limits[1], [[unseen], [unseen], [unseen_given_any]])
        # At least n pass whenever at least n + 1 do, so those two readings' limits fall with n.
        from_all_to_one = limits[:, 1:, ::-1]
        np.maximum.accumulate(from_all_to_one, axis=-1, out=from_all_to_one)
        return limits

    def _chance_limits(self, estimates: Array, resampled: Array) -> Array:
        """Return the limits from ``_mixed_and_plain`` of the record, and of each resample."""
        mixed, plain = estimates
        centre, others = (np.arcsin(np.sqrt(p.clip(0, 1))) for p in (mixed, resampled[:, 0]))
        half_width = self.half_width(others - centre)
        limits = np.sin(np.clip([centre - half_width, centre + half_width], 0, np.pi / 2)) ** 2
        tail = (1 - self.confidence) / 2
        percentiles = [_quantile(resampled[:, 1], q).clip(max=1) for q in (tail, 1 - tail)]
        shifts = np.r_[[mixed - plain], resampled[:, 0] - resampled[:, 1]]
        holds = (np.abs(shifts) > 0).any(axis=0)
        return np.where(holds, _taking_in(limits, plain, *percentiles), limits)

    def _unseen(self, n_rows: Array) -> Array:
        """Return the upper binomial limit of a chance that none of ``n_rows`` showed."""
        return 1 - ((1 - self.confidence) / 2) ** (1 / np.maximum(n_rows, 1))


def _mixed_and_plain(answer: Callable[[list[Given]], Array], fits: list[Given]) -> Array:
    """Stack the answer of the fits as they are, and their answer if all dependence fades."""
    mixed = plain = answer(fits)
    if any(given.hold.any() for given in fits):
        plain = answer([given.without_holding() for given in fits])
    return np.array([mixed, plain])


def _taking_in(limits: Array, *values: Array) -> Array:
    """Widen the known limits until they include all the known values."""
    ends = np.array([*limits, *values])
    return np.where(np.isnan(limits), np.nan, [np.fmin.reduce(ends), np.fmax.reduce(ends)])


def _quantile(resampled: Array, q: float, method: Literal["linear", "higher"] = "linear") -> Array:
    """Take a quantile over the resamples that have an answer. Unlike NumPy, pandas is silent."""
    table = pd.DataFrame(resampled.reshape(len(resampled), -1))
    return table.quantile(q, interpolation=method).to_numpy().reshape(resampled.shape[1:])


def generator(seed: Seed) -> np.random.Generator:
    if not (seed is None or isinstance(seed, np.random.Generator)):
        check_count("seed", seed, 0)
    return np.random.default_rng(seed)
