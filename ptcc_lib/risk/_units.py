"""From Laplace scores back to a variable's own units, by peaks over a threshold.

If a share ζ of the rows pass the threshold u, and their excesses are generalised Pareto with scale
σ and shape ξ, then a smaller share p pass u + σ ((ζ / p)^ξ − 1) / ξ (Coles, 2001, section 4.3).
Every row above u is fitted, and not just the peaks of events.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ptcc_lib._core.inputs import Array
from ptcc_lib.risk._sample import FEWEST_ROWS, in_order, laplace_share, tail_share


@dataclass(frozen=True, eq=False)
class Margin:
    """The law of one variable: its record, with a generalised Pareto tail above a threshold.

    ``record`` is sorted, and multiplied by ``sign`` so that its upper tail is the one studied.
    The Pareto law takes over for its top ``share``.
    """

    record: Array
    sign: int
    share: float = 0.0
    threshold: float = np.nan
    shape: float = np.nan
    scale: float = np.nan

    @classmethod
    def fit(cls, column: Array, tail: str, depth: float = 1.0) -> "Margin":
        sign = 1 if tail == "upper" else -1
        # A resample may miss a short column altogether.
        record = column[:1] if np.isnan(column).all() else in_order(sign * column)
        threshold = record[-1 - int(tail_share(len(record), depth) * len(record))]
        excesses = record[record > threshold] - threshold
        # A bound that the record reaches again and again, such as a dry bed, is not passed.
        if len(excesses) < FEWEST_ROWS or record[-FEWEST_ROWS] == record[-1]:
            return cls(record, sign)
        share = len(excesses) / len(record)
        return cls(record, sign, share, threshold, *fit_pareto(excesses))

    def values(self, scores: Array) -> Array:
        """Return the values that are as rare as these scores."""
        shares = laplace_share(scores)
        n_above = (np.nan_to_num(shares) * len(self.record) + 1e-9).astype(int)
        values = self.record[::-1][n_above.clip(max=len(self.record) - 1)]
        rare = shares < self.share
        excesses = self.scale * special.boxcox(self.share / shares[rare], self.shape)
        values[rare] = self.threshold + excesses
        # A flow that was never negative does not become so in a drought.
        if self.record[-1] <= 0:
            values = values.clip(max=0)
        return np.where(np.isnan(scores), np.nan, self.sign * values + 0.0)


def fit_pareto(excesses: Array) -> tuple[float, float]:
    """Return the likeliest shape and scale. For a given ratio of the two, both are in closed form.

    A search over that ratio alone is quick enough for a bootstrap, which SciPy's own fit is not.
    """
    from scipy.optimize import minimize_scalar

    def shape_and_scale(log_growth: float) -> tuple[float, float]:
        # The search is over log(1 + ξ x / σ) at the largest excess x, so any value is allowed.
        ratio = np.expm1(log_growth) / excesses.max()
        shape = np.log1p(ratio * excesses).mean()
        return shape, shape / ratio

    def loss(log_growth: float) -> float:
        shape, scale = shape_and_scale(log_growth)
        return shape + np.log(scale)

    return shape_and_scale(minimize_scalar(loss, bounds=(-10, 30)).x)
