"""Did the network change between two records?"""

import math
import warnings
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ptcc_lib._core.display import Summarised
from ptcc_lib._core.inputs import Seed, Table, check_choice, check_count, check_fraction
from ptcc_lib._core.notes import Note, as_notes, doubt, warn_of
from ptcc_lib._core.threads import threads_for
from ptcc_lib._core.warnings import DataWarning, OptionError
from ptcc_lib.change._inputs import observe_both
from ptcc_lib.change._pairs import compare_pairs, fit_both
from ptcc_lib.change._permutation import extremes_alike, permutation_pvalue
from ptcc_lib.network.learn import learn_network
from ptcc_lib.network.result import Network
from ptcc_lib.tails._blocks import Blocks
from ptcc_lib.tails._threshold import quantile_for
from ptcc_lib.tails.testing import CORRECTIONS
from ptcc_lib.tails.tpdm import unknown_pairs

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The shorter record is cut into this many blocks, unless runs need longer ones.
_BLOCKS, _MOST_BLOCKS, _FEWEST_BLOCKS = 50, 250, 10
# Samples in which a change of this size would be missed are called too small.
_LARGE_CHANGE = 0.8
_LOWEST_LEVEL = 1e-4


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(Summarised):
    """How the tail dependence of two records differs.

    Attributes
    ----------
    pvalue : float
        For the hypothesis that the two have the same TPDM, and so the same network.
    pairs : DataFrame
        For each pair, clearest change first: ``source``, ``target``, its normalised PTCC in the
        ``first`` and ``second`` record, their ``difference`` with its interval from ``low`` to
        ``high``, ``pvalue``, ``adjusted_pvalue``, and whether it ``changed``. The intervals hold
        one at a time. Where a record leaves the PTCC undefined, the numbers are NaN.
    detectable : float
        The change from zero that a typical pair needs to be named four times in five. It is 1 if
        no pair can be.
    notes : list of str
        What was done, with any doubts.
    """

    pvalue: float
    pairs: pd.DataFrame
    detectable: float
    notes: list[Note]
    _ranks: tuple[pd.DataFrame, ...]
    _quantile: float
    _level: float

    @cached_property
    def networks(self) -> tuple[Network, ...]:
        """Each record's network, at the test's threshold. Their edges differ by chance too."""
        with warnings.catch_warnings(action="ignore", category=DataWarning):
            return tuple(
                learn_network(ranks, quantile=self._quantile, seasons="keep")
                for ranks in self._ranks
            )

    def plot(
        self,
        *,
        titles: tuple[str, str] = ("First", "Second"),
        layout: Mapping[Hashable, tuple[float, float]] | None = None,
    ) -> "Figure":
        """Draw the two networks and their difference, on one layout."""
        from ptcc_lib.plots._comparison import draw_comparison

        return draw_comparison(self, titles, layout)

    def _summary(self) -> tuple[str, list[Note], pd.DataFrame]:
        changed = self.pairs[self.pairs["changed"]].drop(columns=["pvalue", "changed"])
        if self.pvalue > self._level:
            headline = f"No change in tail dependence is shown (p = {self.pvalue:.2g})"
            return headline, self.notes, changed
        where = f"in {len(changed):,} of {len(self.pairs):,} pairs"
        where = f"clearly so {where}" if len(changed) else "but no pair can be singled out"
        return f"The tail dependence changed (p = {self.pvalue:.2g}), {where}", self.notes, changed


def compare_networks(
    first: Table,
    second: Table,
    *,
    quantile: float | None = None,
    tail: str = "upper",
    correction: str = "holm",
    level: float = 0.05,
    missing: str = "keep",
    seasons: str = "auto",
    block_length: int | None = None,
    n_permutations: int | None = None,
    seed: Seed = 0,
) -> Comparison:
    """Test whether two records differ in their tail dependence, and name the pairs that do.

    Each record is ranked on its own, so a change in the margins is no change. Both are cut at the
    same quantile, so that they share their bias whatever their sizes. The p-value comes from
    permuting blocks of consecutive rows between them. Each pair's PTCC is compared by a t test
    with the block jackknife of ``ptcc_test``, and is named only if the overall test rejects too.
    A ``DataWarning`` says when the samples are too small to show even a large change.

    Parameters
    ----------
    first, second : array or DataFrame
        Raw observations of the same variables, from periods that do not overlap. Columns are
        matched by name. Rows without dates must be in time order.
    quantile : float, optional
        The quantile of the radius above which a row is extreme. The default is that of
        ``ptcc_test`` for the shorter record.
    tail, missing, seasons : str
        As in ``learn_network``. If either record shows seasons or a trend, both are freed of them.
    correction : "holm", "fdr" or "none"
        Bound the chance of naming any pair falsely, the expected share of such pairs, or neither.
    level : float
        That bound, and the level of the overall test.
    block_length : int, optional
        The rows in a block. The default is a fiftieth of the shorter record, or more if runs are
        long.
    n_permutations : int, optional
        The default is 999, or more for a level under 0.01. With 999, the smallest p-value is 0.001
        to 0.004.
    seed : int, Generator or None
        Seeds the permutations.

    Examples
    --------
    >>> from ptcc_lib.tails import graph_model
    >>> chain = graph_model([("a", "b"), ("b", "c")], seed=0).sample(5000, seed=1)
    >>> fork = graph_model([("a", "b"), ("a", "c")], seed=0).sample(3000, seed=2)
    >>> change = compare_networks(chain, fork)
    >>> change.pvalue < 0.01, sorted(change.pairs.query("changed")["source"])
    (True, ['a', 'b'])
    >>> compare_networks(chain[:2500], 100 * chain[2500:] ** 3).pvalue < 0.05
    False
    """
    check_choice("correction", correction, CORRECTIONS)
    n_permutations = _permutations_for(level, n_permutations)
    if quantile is not None:
        check_fraction("quantile", quantile)
    if isinstance(seed, int):
        check_count("seed", seed, 0)
    both, notes = observe_both(first, second, quantile, tail, missing, seasons)
    labels, sizes = both[0].labels, [len(record.values) for record in both]
    quantile = quantile or min(quantile_for(record.values) for record in both)
    extremes = extremes_alike([record.margins for record in both], quantile)
    if block_length is None:
        block_length = max(
            both[0].block_length(extremes[0].rows, for_test=True),
            both[1].block_length(extremes[1].rows, for_test=True),
            math.ceil(min(sizes) / _BLOCKS),
        )
    else:
        check_count("block_length", block_length, 1, min(sizes) // 2)
    known = ~(unknown_pairs(extremes[0].angles) | unknown_pairs(extremes[1].angles))
    if not np.triu(known, 1).any():
        raise ValueError("No pair is observed together often enough in both records to compare it.")

    with threads_for(len(labels)):
        blocks = [Blocks.of(found, block_length, _MOST_BLOCKS) for found in extremes]
        rng = np.random.default_rng(seed)
        pvalue = permutation_pvalue(blocks[0], blocks[1], known, n_permutations, rng)
        fits, remarks = fit_both(extremes, block_length, labels)
    pairs, detectable = compare_pairs(fits, labels, pvalue, correction, level)

    counts = [len(found.rows) for found in extremes]
    method = [
        f"{tail.capitalize()} tails of {sizes[0]:,} and {sizes[1]:,} rows: {counts[0]:,} and "
        f"{counts[1]:,} exceed the {quantile:.3g} quantile of the radius.",
        f"The p-value comes from {n_permutations:,} permutations of {len(blocks[0])} and "
        f"{len(blocks[1])} blocks (block_length={block_length}).",
    ]
    notes = as_notes(method, "method") + notes + remarks
    notes += _power_notes(known, min(map(len, blocks)), min(counts), detectable)
    warn_of(notes)
    ranks = tuple(record.margins_frame() for record in both)
    return Comparison(pvalue, pairs, detectable, notes, ranks, quantile, level)


def _permutations_for(level: float, n_permutations: int | None) -> int:
    check_fraction("level", level)
    if level < _LOWEST_LEVEL:
        raise OptionError("level", f"must be at least {_LOWEST_LEVEL:g} for a permutation test.")
    if n_permutations is None:
        n_permutations = max(round(10 / level), 1000) - 1
    # Four statistics share the smallest p-value, which must be within the level.
    check_count("n_permutations", n_permutations, math.ceil(4 / level), 200_000)
    return n_permutations


def _power_notes(
    known: np.ndarray, n_blocks: int, n_exceedances: int, detectable: float
) -> list[Note]:
    """Say what the comparison could have shown, given the smaller of the two samples."""
    notes, size = [], len(known)
    if n_unknown := np.triu(~known, 1).sum():
        n_pairs = size * (size - 1) // 2
        text = f"Gaps keep {n_unknown:,} of the {n_pairs:,} pairs out of the comparison."
        notes.append(doubt(text, "unknown-pairs"))
    if n_blocks < _FEWEST_BLOCKS:
        text = (
            f"The samples are too small: one has extremes in only {n_blocks} separate blocks, so "
            "the p-value says little either way."
        )
        notes.append(doubt(text, "power"))
    if detectable < _LARGE_CHANGE:
        text = f"A typical pair's PTCC must change by about {detectable:.2f} to be named."
        return [*notes, Note(text, "power")]
    text = (
        f"The samples are too small to show even a large change in a pair: {n_exceedances:,} "
        f"exceedances for {size} variables. Finding no change means little here. Use longer "
        "records, or fewer variables."
    )
    return [*notes, doubt(text, "power")]
