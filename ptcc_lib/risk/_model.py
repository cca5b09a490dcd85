"""The conditional model of Heffernan and Tawn (2004), with room for asymptotic dependence.

When one variable has a high Laplace score y, each other one is a y + y^b Z, with the ``slope`` a
and the ``power`` b (their α and β). The residuals Z do not depend on y, and get no law of their
own: the observed rows of them stand in.

Any a < 1 is asymptotic independence: the dependence *fades*. A fit nearly always finds that. So a
fraction ``hold`` of the events is replayed with a = 1 and b = 0, which is asymptotic dependence:
it *holds*. This mixture is our own addition, and the record's highest events decide its weight.
"""

from dataclasses import dataclass, replace

import numpy as np

from ptcc_lib._core.inputs import Array
from ptcc_lib.risk._sample import FEWEST_ROWS, USUAL_LEVEL, Sample, laplace_level

_POWERS = np.linspace(0, 0.95, 20)
# A Laplace score's excess over a high level is exponential. These are equally likely values of it.
_EXCESSES = -np.log((np.arange(64) + 0.5) / 64)
_ROUNDING = 1e-9
_GOLDEN = (np.sqrt(5) - 1) / 2
# So many events test the fit, and so many standard errors of its miss are put down to noise.
_TEST_EVENTS, _ALLOWANCE = 80, 0.75
_TEST_QUANTILES = (np.arange(5) + 0.5) / 5


@dataclass(frozen=True, eq=False)
class Given:
    """How all variables behave while the one at position ``variable`` is extreme.

    ``scores`` and ``residuals`` have a row for each extreme row of the record, and ``starts``
    lists the first of each event. A column that is observed in too few of them has only NaN for
    residuals. ``hold`` is each column's fraction of events in which the dependence holds.
    """

    variable: int
    slope: Array
    power: Array
    hold: Array
    scores: Array
    residuals: Array
    starts: np.ndarray

    @property
    def heights(self) -> Array:
        """The given variable's own scores, as a column."""
        return self.scores[:, [self.variable]]

    @property
    def n_shared(self) -> np.ndarray:
        """The number of residuals that each variable has."""
        return np.count_nonzero(~np.isnan(self.residuals), axis=0)

    def at(self, y: Array | float, rows: np.ndarray | slice = slice(None)) -> Array:
        """Replay these rows of residuals with the given variable moved to ``y``."""
        holds, offsets = self._holding()
        return np.where(holds[rows], y + offsets[rows], self.fading(y, rows))

    def fading(self, y: Array | float, rows: np.ndarray | slice = slice(None)) -> Array:
        """Replay them by the fitted slopes and powers alone."""
        return self.slope * y + self._spread(y) * self.residuals[rows]

    def passes(self, levels: Array, below: Array | float = 0.0) -> np.ndarray:
        """Say at (j, row, k) whether k passes its level in the j-th of equally likely replays.

        Each puts the given variable above its own level, less the amount ``below``.
        """
        y = levels[self.variable] + _EXCESSES[:, None, None] - below
        passed = self.residuals > (levels - self.slope * y) / self._spread(y)
        if self.hold.any():
            holds, offsets = self._holding()
            passed = (passed & ~holds) | (holds & (offsets > levels - y))
        passed[..., self.variable] = y[..., 0] > levels[self.variable]
        return passed

    def _spread(self, y: Array | float) -> Array:
        # A level is negative if most rows tie for the extreme, as on a river that is usually dry.
        return np.maximum(y, _ROUNDING) ** self.power

    def _holding(self) -> tuple[np.ndarray, Array]:
        """Return which cells hold, and how far each lay above the given variable."""
        # Multiples of the golden ratio choose evenly among the events, and need no seed.
        events = self.starts.searchsorted(np.arange(len(self.scores)), "right")
        lots = (events * _GOLDEN % 1)[:, None]
        return lots < self.hold, self.fading(self.heights) - self.heights

    def columns(self, columns: np.ndarray) -> "Given":
        """Keep only these columns, among which is the given variable."""
        fields = self.slope, self.power, self.hold, self.scores, self.residuals
        slope, power, hold, scores, residuals = (field[..., columns] for field in fields)
        variable = columns.tolist().index(self.variable)
        return Given(variable, slope, power, hold, scores, residuals, self.starts)

    def without_holding(self) -> "Given":
        """Return the plain fit of Heffernan and Tawn."""
        return replace(self, hold=np.zeros_like(self.hold))

    def without_gaps(self, columns: np.ndarray) -> "Given":
        """In these columns, give a missing residual that of the most similar row which has one."""
        missing = np.isnan(self.residuals)
        gappy = columns[missing[:, columns].any(axis=0) & (self.n_shared[columns] > 0)]
        if not len(gappy):
            return self
        seen, scores = 1.0 - np.isnan(self.scores), np.nan_to_num(self.scores)
        squares = scores**2 @ seen.T
        distance = (squares + squares.T - 2 * scores @ scores.T) / (seen @ seen.T)
        residuals = self.residuals.copy()
        for k in gappy:
            gaps, donors = np.flatnonzero(missing[:, k]), np.flatnonzero(~missing[:, k])
            nearest = donors[distance[np.ix_(gaps, donors)].argmin(axis=1)]
            residuals[gaps, k] = residuals[nearest, k]
        return replace(self, residuals=residuals)

    def on(self, scores: Array, rows: np.ndarray, run_length: int) -> "Given":
        """Take the residuals from these scores, which lie at ``rows`` of the record."""
        y = scores[:, [self.variable]]
        residuals = (scores - self.slope * y) / y**self.power
        residuals[:, np.count_nonzero(~np.isnan(scores), axis=0) < FEWEST_ROWS] = np.nan
        starts = np.flatnonzero(np.diff(rows, prepend=-np.inf) > run_length)
        return replace(self, scores=scores, residuals=residuals, starts=starts)


def fit_given(sample: Sample, variable: int, share: float, depth: float = 1.0) -> Given:
    """Fit every variable to the extreme rows of one, for questions about its top ``share``."""
    rows = sample.extreme_rows(variable, share, depth)
    y, scores = sample.scores[rows, variable], sample.responses[rows]
    scores[:, variable] = y
    slope, power = slopes_and_powers(y, scores)
    fit = Given(variable, slope, power, np.zeros_like(slope), scores, scores, rows)
    fit = fit.on(scores, rows, sample.run_length)
    # Backtests find the plain fit sound up to its threshold and the usual level. Holding is phased
    # in over the next unit of score.
    sound = np.maximum(y.min(initial=np.inf), laplace_level(1 - USUAL_LEVEL))
    phase = np.clip(laplace_level(share) - sound, 0, 1)
    return replace(fit, hold=phase * _fraction_that_holds(fit)) if phase else fit


def _fraction_that_holds(fit: Given) -> Array:
    """Find where the record's highest events lie between dependence that fades (0) and holds (1).

    The measure is E(min(Y, y) − v)₊ / E(y − v)₊: how far *both* variables rise above a high level
    v, over how far the given one does. That is a weighted mean of χ(u) over all levels above v.
    """
    y, seen = fit.heights, ~np.isnan(fit.residuals)
    peaks = np.sort(np.maximum.reduceat(y[:, 0], fit.starts))[::-1]
    level = peaks[_TEST_EVENTS] if len(peaks) > _TEST_EVENTS else y.min()
    if level == peaks[0]:
        return fit.hold

    def mean_chi(scores: Array, heights: Array) -> Array:
        both = np.einsum("jrk->k", np.fmax(np.minimum(scores, heights) - level, 0))
        alone = np.einsum("jrk,rk->k", np.fmax(heights - level, 0), seen)
        return both / alone.clip(min=_ROUNDING)

    # Both kinds of replay are tried at a few heights that are typical of those events.
    high = np.sort(y[y > level])
    typical = high[(_TEST_QUANTILES * len(high)).astype(int), None, None]
    counted = mean_chi(fit.scores[None], y[None])
    fading = mean_chi(fit.fading(typical), typical)
    holding = mean_chi(fit.scores - y + typical, typical)
    n_events = np.logical_or.reduceat(seen & (y > level), fit.starts).sum(axis=0)
    middle = ((fading + holding) / 2).clip(0.01, 0.99)
    noise = np.sqrt(middle * (1 - middle) / n_events.clip(min=1))
    miss = counted - fading - _ALLOWANCE * noise
    return (miss / (holding - fading).clip(min=_ROUNDING)).clip(0, 1)


def slopes_and_powers(y: Array, scores: Array) -> tuple[Array, Array]:
    """Maximise each column's likelihood as if its residuals were normal, with a slope in [−1, 1].

    For a given power this is a straight-line regression of ``score / y**power`` on
    ``y / y**power``. So only the power needs a search, and all columns are fitted at once.
    """
    seen = ~np.isnan(scores)
    # A product with these weights is a mean over the rows in which a column is observed.
    weights = seen / seen.sum(axis=0).clip(min=1)
    scores = np.nan_to_num(scores)
    shrink = y ** -_POWERS[:, None]
    x = y * shrink

    mean_x, mean_score = x @ weights, shrink @ (scores * weights)
    variance_x = x**2 @ weights - mean_x**2
    variance_score = shrink**2 @ (scores**2 * weights) - mean_score**2
    covariance = (x * shrink) @ (scores * weights) - mean_x * mean_score

    slopes = np.clip(covariance / variance_x.clip(min=_ROUNDING), -1, 1)
    left_over = variance_score - 2 * slopes * covariance + slopes**2 * variance_x
    loss = np.log(left_over.clip(min=_ROUNDING)) / 2 + _POWERS[:, None] * (np.log(y) @ weights)
    best = loss.argmin(axis=0)
    # If all the extreme values are equal, nothing shows how the others follow them.
    varies = variance_x[0] > _ROUNDING
    return varies * slopes[best, np.arange(len(best))], varies * _POWERS[best]
