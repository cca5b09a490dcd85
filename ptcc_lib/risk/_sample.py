"""Observations on the Laplace scale, and which of them are extreme.

The value with rank r among n gets the score F⁻¹(r / (n + 1)), where F is the standard Laplace law:
1 − F(y) = exp(−y) / 2 for y ≥ 0 (Keef, Papastathopoulos and Tawn, 2013).
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ptcc_lib._core.inputs import Array

USUAL_LEVEL = 0.99
# Nothing is estimated from fewer extreme rows than this.
FEWEST_ROWS = 10
# No level may be passed in a larger share of the rows.
LARGEST_SHARE = 0.3


def laplace_level(share: Array | float) -> Array:
    """Return the value that a standard Laplace variable passes with the chance ``share``."""
    return np.copysign(np.log(2 * np.minimum(share, 1 - share)), 0.5 - share)


def laplace_share(score: Array) -> Array:
    """Return the chance that a standard Laplace variable passes ``score``."""
    half = np.exp(-np.abs(score)) / 2
    return np.where(score >= 0, half, 1 - half)


def in_order(column: Array) -> Array:
    """Sort the observed values of a column."""
    return np.sort(column[~np.isnan(column)])


def laplace_scores(values: Array) -> Array:
    """Score each value by its rank in its column. Ties share their mean rank."""
    return Sample(values).rows(np.arange(len(values))).scores


def tail_share(n_rows: int, depth: float = 1.0) -> float:
    """Return the share of a record that a tail is fitted to: ``depth`` times 3√n of its n rows.

    A longer record thus gets both more rows and a higher threshold, so that the noise and the
    bias of the fit shrink together.
    """
    return min(depth * 3 / np.sqrt(max(n_rows, 1)), LARGEST_SHARE)


def share_between_ties(column: Array, share: float) -> float:
    """Return the share of a column that passes the level meant for ``share``.

    A level cannot split equal values, such as dry days, and only those above it pass. If many
    values tie for the highest, to reach them is to pass.
    """
    known = in_order(column)
    if not len(known):
        return share
    level = known[len(known) - 1 - int(share * len(known))]
    n_above, n_tied = np.sum(known > level), np.sum(known == level)
    if n_above and n_tied > 1:
        return n_above / len(known)
    if not n_above and FEWEST_ROWS <= n_tied < len(known):
        return n_tied / len(known)
    return share


@dataclass(frozen=True, eq=False)
class Sample:
    """Laplace scores, one column for each variable. A gap is NaN.

    If only the row itself counts as "together", the next two fields are None. With ``within=w``,
    ``nearby`` has each variable's highest score from w rows before to w rows after, and
    ``windows`` its highest from w rows before to the row itself. Only questions about a set need
    the windows. Extremes at most ``run_length`` rows apart are one event.
    """

    scores: Array
    nearby: Array | None = None
    windows: Array | None = None
    run_length: int = 0

    @property
    def responses(self) -> Array:
        """The scores that decide whether a variable joins another's extreme."""
        return self.scores if self.nearby is None else self.nearby

    def rows(self, rows: np.ndarray) -> "Sample":
        """Rank some rows anew, as if they were the whole record. It takes counting, but no sort."""
        n_rows, size = self.scores.shape
        # The extra place is that of the gaps, which stay NaN.
        score_at_place = np.full((size, n_rows + 1), np.nan)
        for k, places in enumerate(self._places.scores.T):
            n_tied = np.bincount(places[rows], minlength=n_rows)[:n_rows]
            mean_ranks = n_tied.cumsum() - (n_tied - 1) / 2
            score_at_place[k, :n_rows] = laplace_level(1 - mean_ranks / (n_tied.sum() + 1))

        def new_scores(places: Array) -> Array:
            columns = np.arange(size)
            return score_at_place[columns, places[rows]]

        return self._places._changed(new_scores)

    @cached_property
    def _places(self) -> "Sample":
        """Each value's place among its column's sorted scores. A gap comes after all."""

        def places(table: Array) -> np.ndarray:
            found = np.empty(table.shape, dtype=np.int32, order="F")
            for k, column in enumerate(table.T):
                # Looking values up in rising order is several times faster.
                order = column.argsort()
                found[order, k] = in_order(self.scores[:, k]).searchsorted(column[order])
            found[np.isnan(table)] = len(table)
            return found

        return self._changed(places)

    def columns(self, columns: np.ndarray) -> "Sample":
        return self._changed(lambda table: table[:, columns])

    def _changed(self, change: Callable[[Array], Array]) -> "Sample":
        """Apply one change to each of the three tables."""
        nearby = None if self.nearby is None else change(self.nearby)
        windows = None if self.windows is None else change(self.windows)
        return Sample(change(self.scores), nearby, windows, self.run_length)

    def shares(self, share: Array | float) -> Array:
        """Return how often each variable passes the level meant for ``share``, given its ties."""
        wanted = np.broadcast_to(share, self.scores.shape[1])
        return np.array([share_between_ties(self.scores[:, k], s) for k, s in enumerate(wanted)])

    def extreme_rows(self, k: int, share: float = 0.0, depth: float = 1.0) -> np.ndarray:
        """List the rows in variable k's tail, which takes in at least ``share`` of its record."""
        column = self.scores[:, k]
        wanted = max(tail_share(int(np.sum(~np.isnan(column))), depth), share)
        threshold = laplace_level(share_between_ties(column, wanted))
        return np.flatnonzero(column > threshold.clip(min=0))
