"""Which arrows of a flow tree to mistrust, and why.

``benchmarks/flow_doubts.py`` counts how often each rule is right, and how often it is not.
"""

import numpy as np
import pandas as pd

from ptcc_lib._core.inputs import Array, name_columns
from ptcc_lib._core.notes import Note, doubt
from ptcc_lib.flow._fit import Tree

# Two gauges in one unit seldom differ so much in size while their ratio has so small a spread.
_UNIT_JUMP, _CLOSE_SPREAD = 20, 0.15
# The loss along a typical edge: of a river that keeps its water, and of something that is no river.
_LITTLE_LOSS, _MOST_LOSS = 0.02, 0.3
# Water adds up at a gauge if its inflows carry between these shares of its flow.
_LEAST_INFLOW, _MOST_INFLOW = 0.77, 1.2
# A ratio points one way if its spread is smaller, by this factor, than that of the reverse edge.
_ONE_WAY = 1.3
_STEADY_SPREAD = 0.25
_NEAR_ONE = 1.1
# The errors of two gauges with the same flow explain a loss up to this.
_GAUGE_ERROR = 0.07
# Gauges are all of a size if the standard deviation of the log of their means is under this.
_ALIKE = 0.6
# Even a dry river seldom brings less than a quarter of its headwaters' flow to its largest gauge.
_MOST_HEADWATER = 4
_STABLE = 0.9
_MOST_NAMED = 5


def _overfull(tree: Tree) -> np.ndarray:
    """Mark the confluences that take in clearly more than they carry, and are not ``_turned``."""
    return (tree.linked.sum(axis=0) > 1) & (tree.inflow_share > _MOST_INFLOW) & ~_turned(tree)


def _one_way(tree: Tree) -> np.ndarray:
    return _ONE_WAY * tree.ratios.spread < tree.ratios.spread.T


def _near_one(tree: Tree) -> np.ndarray:
    return tree.linked & (tree.ratios.typical < _NEAR_ONE) & ~_one_way(tree)


def _turned(tree: Tree) -> np.ndarray:
    """Mark the gauges that two others of their own size feed, as when one arrow is reversed."""
    return _near_one(tree).sum(axis=0) > 1


def _no_sign_of_water(tree: Tree) -> np.ndarray:
    """Mark the edges that show none of the four signs that water passes along them."""
    is_steady = tree.ratios.spread < _STEADY_SPREAD
    adds_up = tree.inflow_share > _LEAST_INFLOW
    return tree.linked & ~(is_steady | _one_way(tree) | adds_up | (tree.ratios.lag > 0))


def _note_on(tree: Tree, edges: np.ndarray, text: str, kind: str, *, is_doubt: bool) -> list[Note]:
    """Put the marked edges in place of ``{}`` in the text. No edge gives no note."""
    pairs = np.argwhere(edges)
    if not len(pairs):
        return []
    names = [f"{tree.labels[source]} → {tree.labels[target]}" for source, target in pairs]
    listed = ", ".join(names[:_MOST_NAMED])
    if len(names) > _MOST_NAMED:
        listed += f" and {len(names) - _MOST_NAMED} more"
    return [Note(text.format(listed), kind, tree.labels[pd.unique(pairs.ravel())], is_doubt)]


def doubts_about_sizes(tree: Tree, *, may_be_depths: bool) -> list[Note]:
    """Notice values that do not add up downstream, which spoils every arrow."""
    doubts = _mixed_units(tree)
    if may_be_depths and _look_like_depths(tree):
        text = (
            "The values do not grow downstream as flows do. If they are flows per unit of area, "
            "such as mm a day, the arrows are unreliable: give each gauge's area, with nodes= or "
            "--nodes. Otherwise these gauges may not lie on one river."
        )
        doubts.append(doubt(text, "depths", tree.labels))
    if tree.typical_loss > _MOST_LOSS:
        text = (
            f"Along a typical edge, {tree.typical_loss:.0%} of a flood does not arrive. These "
            "values may not accumulate downstream, and then the arrows mean nothing."
        )
        doubts.append(doubt(text, "losses"))
    return doubts


def _mixed_units(tree: Tree) -> list[Note]:
    ratios = tree.ratios
    jump: Array = np.maximum(ratios.typical, 1 / ratios.typical)
    # A stream cannot steer a river many times its size.
    odd = tree.linked & (jump > _UNIT_JUMP) & (ratios.spread < _CLOSE_SPREAD)
    if not odd.any():
        return []
    pair = np.unravel_index(np.where(odd, ratios.spread, np.inf).argmin(), odd.shape)
    columns = tree.labels[list(pair)]
    text = (
        f"The {name_columns(columns)} rise and fall as one, yet differ {jump[pair]:,.0f}-fold in "
        "size. Check that all columns are in one unit: the directions depend on it."
    )
    return [doubt(text, "units", columns)]


def _look_like_depths(tree: Tree) -> bool:
    means = np.nanmean(tree.flows, axis=0)
    feeds, is_fed = tree.linked.any(axis=1), tree.linked.any(axis=0)
    n_trees = (is_fed & ~feeds).sum()
    if means[feeds & ~is_fed].sum() > _MOST_HEADWATER * n_trees * means.max():
        return True
    if tree.linked.sum() < 2:
        return False
    sizes_vary = np.log(means[feeds | is_fed]).std()
    if sizes_vary < _ALIKE / 2 and _overfull(tree).any():
        return True
    hardly_grows = np.median(tree.ratios.typical[tree.linked]) < _NEAR_ONE
    # Gauges along one stem can be all of a size too, but then each one's water reaches the next.
    leaks = tree.ratios.loss[tree.linked].mean() > _GAUGE_ERROR / 2
    return bool((sizes_vary < _ALIKE or hardly_grows) and leaks)


def notes_on_edges(tree: Tree) -> list[Note]:
    return _overfull_gauges(tree) + _shared_rain(tree) + _directions(tree) + _longest_lags(tree)


def _overfull_gauges(tree: Tree) -> list[Note]:
    # On a river that loses water anyway, an excess proves nothing.
    if tree.typical_loss > _LITTLE_LOSS:
        return []
    text = (
        "More water seems to enter a gauge than passes it, along {}. One of these may come from a "
        "separate basin with the same weather, join further down or be reversed, unless water is "
        "taken out."
    )
    return _note_on(tree, tree.linked & _overfull(tree), text, "basins", is_doubt=True)


def _shared_rain(tree: Tree) -> list[Note]:
    text = (
        "A weak hint: {} may rest on shared weather, as there is no lag, no steady ratio, and the "
        "water does not add up. Streams that run side by side look like this, but so do many real "
        "stretches of river. Only a map can tell."
    )
    edges = _no_sign_of_water(tree)
    # One long reach with few gauges looks the same, and many a right tree has one.
    return _note_on(tree, edges, text, "shared-rain", is_doubt=bool(edges.sum() > 1))


def _directions(tree: Tree) -> list[Note]:
    unexplained = _near_one(tree) & ((tree.ratios.loss > _GAUGE_ERROR) | _turned(tree))
    text = (
        "The ratio is near or under 1 along {}, and the water does not add up there. Such an arrow "
        "may be reversed: a dam, a diversion or a biased gauge can make the lower flow the smaller."
    )
    notes = _note_on(tree, unexplained, text, "direction", is_doubt=True)
    text = "The ratio is near 1 along {}, so a small bias in a gauge could reverse the arrow."
    slight = _near_one(tree) & ~unexplained & (tree.ratios.lag == 0)
    # Elsewhere the neighbours vouch for an arrow. From a headwater to an outlet, none does.
    unsupported = slight & np.outer(~tree.linked.any(axis=0), ~tree.linked.any(axis=1))
    notes += _note_on(tree, unsupported, text, "direction", is_doubt=True)
    return notes + _note_on(tree, slight & ~unsupported, text, "direction", is_doubt=False)


def _longest_lags(tree: Tree) -> list[Note]:
    if not tree.longest_lag:
        return []
    text = (
        "The lag is the longest that was tried along {}. Either the match is chance, or the water "
        "takes longer still: then weekly means may serve better."
    )
    at_cap = tree.linked & (tree.ratios.lag == tree.longest_lag)
    return _note_on(tree, at_cap, text, "lag", is_doubt=True)


def notes_on_stability(tree: Tree, frequency: Array, *, judges_edges: bool) -> list[Note]:
    """Say that a stable edge need not be true, and name those that there is cause to suspect."""
    text = "A high frequency does not make an edge true: every resample has the same shared rain."
    suspects = _no_sign_of_water(tree)
    stable = suspects & (frequency >= _STABLE)
    if not judges_edges or not stable.any():
        return [Note(text, "stable-edges")]
    text += " There is a weak hint, and no more, that this is what holds {} in place."
    return _note_on(tree, stable, text, "stable-edges", is_doubt=bool(suspects.sum() > 1))
