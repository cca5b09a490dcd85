"""From the fits, one for each variable, to the chances of pairs.

The chance is χ(u) at a finite level: P(Yₖ > vₖ | Yᵢ > vᵢ) = P(a y + y^b Z > vₖ), where y is vᵢ plus
a standard exponential. ``shares`` has each variable's P(Yᵢ > vᵢ) in any one row.
"""

import numpy as np
import pandas as pd

from ptcc_lib._core.inputs import Array, name_columns
from ptcc_lib.risk._model import Given, fit_given
from ptcc_lib.risk._sample import FEWEST_ROWS, Sample, laplace_level


def _observed_beside(sample: Sample, shares: Array) -> Array:
    """Count at (i, k) the extreme rows of i in which k is observed. Too few count as none."""
    seen = ~np.isnan(sample.scores)
    counts = np.array([seen[sample.extreme_rows(i, s)].sum(axis=0) for i, s in enumerate(shares)])
    counts[counts < FEWEST_ROWS] = 0
    return counts


def shared_extremes(sample: Sample, shares: Array) -> Array:
    """Count at (i, k) the rows that the chance of k given i rests on."""
    counts = _observed_beside(sample, shares)
    return counts + counts.T if sample.nearby is None else counts


def pair_chances(sample: Sample, shares: Array, depth: float = 1.0) -> Array:
    """Return at (i, k) the chance that k passes its level when i does, or NaN if it is unknown."""
    fits = [fit_given(sample, i, share, depth) for i, share in enumerate(shares)]
    return chances_of(fits, shares, sample.nearby is None)


def chances_of(fits: list[Given], shares: Array, same_row: bool) -> Array:
    """Return ``pair_chances`` from its fits. Without ``within``, a pair passes in the same row."""
    levels, size = laplace_level(shares), len(shares)
    chances, weights = np.empty((size, size)), np.empty((size, size))
    for i, given in enumerate(fits):
        passed, weights[i] = given.passes(levels), given.n_shared
        # Adding up the few replays as bytes is several times faster.
        n_passed = passed.sum(axis=0, dtype=np.uint8).sum(axis=0)
        chances[i] = n_passed / (len(passed) * weights[i]).clip(min=1)
    known = weights > 0
    if same_row:
        # The fits given i and given k both estimate the chance that the two pass in one row.
        known |= known.T
        sums = weights * chances * shares[:, None]
        both = (sums + sums.T) / (weights + weights.T).clip(min=1)
        chances = np.minimum(both, np.minimum.outer(shares, shares)) / shares[:, None]
    np.fill_diagonal(chances, 1.0)
    return np.where(known | np.eye(size, dtype=bool), chances, np.nan)


def check_overlap(sample: Sample, shares: Array, labels: pd.Index) -> None:
    """Refuse a question about a whole set if some pair in it cannot be fitted."""
    unknown = _observed_beside(sample, shares) == 0
    if unknown.any():
        worst = (unknown.sum(axis=0) + unknown.sum(axis=1)).argmax()
        raise ValueError(
            f"Too few extremes of {name_columns(labels[[worst]])} and of another variable are "
            f"observed together: a question about a whole set needs {FEWEST_ROWS} for each pair. "
            "Leave that column out."
        )
