"""A permutation test that two records have the same TPDM."""

import numpy as np

from ptcc_lib import paper
from ptcc_lib._core.inputs import Array
from ptcc_lib._core.progress import progress_bar
from ptcc_lib.tails._blocks import Blocks, fisher, partial_correlations
from ptcc_lib.tails.tpdm import Extremes, beyond_radius, upward_radii

_ENTRIES_AT_ONCE = 2_000_000
# In blocks' worth of variance. ``benchmarks/comparison.py`` checks the level that it gives.
_RANK_ERROR = 2


def extremes_alike(records: list[Array], quantile: float) -> list[Extremes]:
    """Find the centred extremes of records on Fréchet margins, all about one centre.

    The mean of a heavy tail grows with the number of ranks, so a centre for each record would
    make a difference in length look like one in dependence.
    """
    preimages = [paper.inverse_transform(x) for x in records]
    centre = np.nanmean(np.concatenate(preimages), axis=0)
    centred = (points - centre for points in preimages)
    return [beyond_radius(points, upward_radii(points), quantile) for points in centred]


def permutation_pvalue(
    first: Blocks, second: Blocks, known: np.ndarray, n_permutations: int, rng: np.random.Generator
) -> float:
    """Deal the blocks out anew, and see how often the two sides then differ as much.

    A change may be spread thin or sit in one pair, and may show best in the TPDM or in the PTCC.
    So there are four statistics, and the most surprising of them is itself referred to the deals.
    Only the ``known`` pairs count.
    """
    pooled = first + second
    sides = np.tile(np.arange(len(pooled)) < len(first), (n_permutations + 1, 1))
    sides[1:] = rng.permuted(sides[1:], axis=1)
    mass = np.einsum("gii->g", pooled.products)
    contrasts = sides - (sides @ mass / mass.sum())[:, None]
    tpdms, pairs = pooled.left_out(), np.triu(known, 1)
    views = [tpdms, partial_correlations(tpdms) if known.all() else None]
    statistics = np.concatenate(
        [_statistics(fisher(view[:, pairs]), contrasts) for view in views if view is not None]
    )
    # A record's blocks share the error of its ranks, which a deal mixes away.
    statistics[:, 0] /= 1 + _RANK_ERROR / min(len(first), len(second))
    # For each deal, how many reach its statistic. Rounding lets equal deals tie.
    reached = [np.searchsorted(np.sort(-row), -row, side="right") for row in statistics.round(8)]
    rarest = np.min(reached, axis=0)
    return float((rarest <= rarest[0]).mean())


def _statistics(left_out: Array, contrasts: Array) -> Array:
    """Return, for each deal, the mean and the largest of the pairs' squared t statistics.

    What leaving a block out does to an estimate is that block's influence, and influences add, so
    no deal needs a refit. Each deal has its own standard errors: without them, a short record
    that is noisier row for row than the long one would pass for a change.
    """
    influence = left_out - left_out.mean(axis=0)
    squares, n_blocks = influence**2, len(influence)
    # Runs straddle the cuts, so neighbours are alike. What that adds to a square is taken out.
    neighbours = influence[1:] * influence[:-1] + squares.mean(axis=0) / max(n_blocks - 1, 1)
    step, parts = max(_ENTRIES_AT_ONCE // influence.shape[1], 1), []
    for start in progress_bar(range(0, len(contrasts), step), "Permutations"):
        contrast = contrasts[start : start + step]
        excess = 2 * (contrast[:, 1:] * contrast[:, :-1]) @ neighbours
        t_squared = ((contrast @ influence) ** 2 - excess) / (contrast**2 @ squares).clip(1e-24)
        parts.append([t_squared.mean(axis=1), t_squared.max(axis=1)])
    return np.concatenate(parts, axis=1)
