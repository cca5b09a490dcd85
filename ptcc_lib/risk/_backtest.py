"""Fit on one year in four, and predict the joint extremes of the other three.

The error is the root mean square of predicted less observed χ(u) over the pairs. The extent is the
ratio of the predicted to the observed mean of 1 + Σₖ χᵢₖ(u), the number that pass when i does.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from ptcc_lib._core.inputs import Array
from ptcc_lib._core.notes import Note, doubt
from ptcc_lib.risk._chances import pair_chances
from ptcc_lib.risk._sample import Sample, laplace_level, laplace_scores, laplace_share

Model = Callable[[Sample, Array], Array]

OURS, COUNTS, GAUSSIAN = "conditional extremes", "plain counts", "Gaussian copula"
_FOLDS, _BLOCKS = 4, 20
_LEVELS = (0.99, 0.98, 0.95, 0.9, 0.85)
# The held-out rows should pass the level this often, and a pair is scored if they do so 5 times.
_ENOUGH_PASSES, _FEWEST_PASSES = 20, 5
# The model does badly if its extent is off by this factor, or its error this much above a rival's.
_WORST_EXTENT, _WORST_RATIO, _SMALL_ERROR, _LARGE_ERROR = 1.2, 1.25, 0.1, 0.2


def counted_chances(sample: Sample, shares: Array, fewest: int = 1) -> Array:
    """Count how often k passes its level among the rows in which i does."""
    levels = laplace_level(shares)
    passes = (sample.scores > levels).astype(float)
    trials = passes.T @ ~np.isnan(sample.scores)
    return passes.T @ (sample.responses > levels) / np.where(trials >= fewest, trials, np.nan)


def gaussian_chances(sample: Sample, shares: Array) -> Array:
    """Predict with a Gaussian copula, from the correlation of normal scores over all rows."""
    responses, response_shares = sample.scores, shares
    if sample.nearby is not None:
        responses = laplace_scores(sample.nearby)
        n_seen = np.count_nonzero(~np.isnan(responses), axis=0).clip(min=1)
        response_shares = (sample.nearby > laplace_level(shares)).sum(axis=0) / n_seen
    correlation = normal_correlation(sample.scores, responses).clip(-0.9999, 0.9999)
    levels, spread = -special.ndtri(response_shares), np.sqrt(1 - correlation**2)
    total, midpoints = np.zeros(correlation.shape), (np.arange(64) + 0.5) / 64
    for midpoint in midpoints:
        given = -special.ndtri(midpoint * shares)[:, None]
        total += special.ndtr((correlation * given - levels) / spread)
    return total / len(midpoints)


def normal_correlation(first: Array, second: Array) -> Array:
    """Correlate the normal scores of two tables of Laplace scores, on the rows that pairs share."""
    x, y = (np.nan_to_num(-special.ndtri(laplace_share(table))) for table in (first, second))
    x_seen, y_seen = 1.0 - np.isnan(first), 1.0 - np.isnan(second)
    squares = ((x**2).T @ y_seen) * (x_seen.T @ y**2)
    return x.T @ y / np.sqrt(np.where(squares > 0, squares, np.nan))


MODELS: Mapping[str, Model] = {
    OURS: pair_chances,
    COUNTS: counted_chances,
    GAUSSIAN: gaussian_chances,
}


@dataclass(frozen=True, eq=False)
class Backtest:
    """``pairs`` has a row for each fold and pair, with the observed chance and each prediction."""

    level: float
    by_years: bool
    pairs: pd.DataFrame

    def table(self) -> pd.DataFrame:
        """Score each model, as ``JointRisk.backtest`` describes."""
        errors = self._errors_by_fold().mean()
        # The variable that is given passes too.
        sizes = 1 + self.pairs.groupby(["fold", "given"]).sum().mean()
        table = {
            "predicted": sizes[errors.index],
            "observed": sizes["observed"],
            "extent": sizes[errors.index] / sizes["observed"],
            "error": errors,
            "level": self.level,
        }
        return pd.DataFrame(table).rename_axis("model")

    def _errors_by_fold(self) -> pd.DataFrame:
        misses = self.pairs.drop(columns="observed").sub(self.pairs["observed"], axis=0)
        return (misses**2).groupby("fold").mean() ** 0.5

    def _clearly_beaten_by(self, rival: str) -> bool:
        errors = self._errors_by_fold()
        in_every_fold = (errors[OURS] > errors[rival]).all()
        enough = max(_WORST_RATIO * errors[rival].mean(), _SMALL_ERROR)
        return bool(in_every_fold and errors[OURS].mean() > enough)

    def verdict(self) -> Note:
        """Say how the model did, as a doubt if it did badly."""
        table = self.table()
        error, extent = table["error"], table.loc[OURS, "extent"]
        part = "one year in four" if self.by_years else "a quarter of the rows"
        facts = (
            f"Fitted to {part}, it predicts the chances in the rest "
            f"with an error of {error[OURS]:.3f} (plain counts {error[COUNTS]:.3f}, Gaussian "
            f"copula {error[GAUSSIAN]:.3f}), and {extent:.2f} times as many variables pass "
            "together as did."
        )
        test, faults = f"its backtest at the {self.level:g} level", []
        if not 1 / _WORST_EXTENT <= extent <= _WORST_EXTENT:
            faults.append(f"it {'over' if extent > 1 else 'under'}states joint extremes")
        if self._clearly_beaten_by(COUNTS):
            faults.append("plain counts do clearly better")
        if error[OURS] > _LARGE_ERROR:
            faults.append("its error is large")
        if faults:
            text = f"The model does badly in {test}: {', and '.join(faults)}. {facts}"
            return doubt(f"{text} Take its chances as rough.", "backtest")
        gaussian_wins = self._clearly_beaten_by(GAUSSIAN)
        outcome = "A Gaussian copula beats the model in" if gaussian_wins else "The model passes"
        return Note(f"{outcome} {test}, which says nothing of higher levels. {facts}", "backtest")


def run_backtest(
    sample: Sample,
    dates: pd.DatetimeIndex | None,
    level: float | None = None,
    models: Mapping[str, Model] = MODELS,
) -> Backtest | None:
    """Score the models at ``level``, or the highest usual one that the record can check.

    Each part is ranked by itself, so this tests the dependence and not the margins. The result is
    None if the record is too short.
    """
    n_rows, size = sample.scores.shape
    if level is None:
        held_out = np.median(np.count_nonzero(~np.isnan(sample.scores), axis=0)) * (1 - 1 / _FOLDS)
        level = next((u for u in _LEVELS if held_out * (1 - u) >= _ENOUGH_PASSES), None)
    if level is None:
        return None
    parts = np.arange(n_rows) * _BLOCKS // n_rows
    by_years = dates is not None and dates.year.nunique() >= 2 * _FOLDS
    if dates is not None and by_years:
        parts = np.unique(dates.year, return_inverse=True)[1]

    others = ~np.eye(size, dtype=bool)
    given = pd.Index(np.nonzero(others)[0], name="given")
    folds = {}
    for fold in range(_FOLDS):
        train, test = sample.rows(parts % _FOLDS == fold), sample.rows(parts % _FOLDS != fold)
        shares = train.shares(1 - level)
        chances = {name: model(train, shares) for name, model in models.items()}
        chances["observed"] = counted_chances(test, test.shares(1 - level), _FEWEST_PASSES)
        folds[fold] = pd.DataFrame({name: c[others] for name, c in chances.items()}, given)
    # All models are scored on the same pairs.
    pairs = pd.concat(folds, names=["fold"]).dropna()
    return Backtest(level, by_years, pairs) if len(pairs) else None
