"""From flows at gauges to the tree that they drain along."""

from functools import partial

import numpy as np
import pandas as pd

from ptcc_lib._core.inputs import Array, Seed, Table, check_choice, check_count, name_columns
from ptcc_lib._core.notes import Note, as_notes, warn_of
from ptcc_lib.flow import _checks, _costs
from ptcc_lib.flow._areas import as_flows
from ptcc_lib.flow._edge_doubts import doubts_about_sizes, notes_on_edges, notes_on_stability
from ptcc_lib.flow._fit import Tree, fit_tree, refit_tree
from ptcc_lib.network.resampling import bootstrap, check_resampling
from ptcc_lib.network.result import Network, Record, counted
from ptcc_lib.observations import observe
from ptcc_lib.observations._nodes import Nodes, node_table

METHODS = {
    "auto": "Each gauge feeds the one whose flow follows its floods most steadily, loses little of "
    "them, and has a high PTCC with it.",
    "correlation": "Each gauge feeds the larger gauge with which it has the highest rank "
    "correlation. It joins even unrelated gauges.",
    "qtree": "QTree at fixed parameters (0.8 and 0.05). It joins even unrelated gauges.",
    "causal-tail": "The tree with the largest causal tail coefficients. It joins even unrelated "
    "gauges.",
}


def learn_flow_tree(
    data: Table,
    *,
    method: str = "auto",
    n_boot: int = 0,
    seed: Seed = 0,
    missing: str = "keep",
    seasons: str = "auto",
    block_length: int | None = None,
    n_jobs: int = 1,
    progress: bool | None = None,
    nodes: Nodes = None,
) -> Network:
    """Find which gauge each gauge drains into, from their flows alone.

    The tree has the least total cost, where i → j costs

        log(spread) + 0.75 √loss − 0.7 PTCC.

    Over the floods of i, the spread is the standard deviation of log(Xⱼ / Xᵢ), and the loss is the
    mean share of Xᵢ that does not show at j. With daily or finer dates, Xⱼ is taken up to four days
    later. Gauges that do not flood together fall into separate trees.

    This assumes amounts that accumulate downstream, all in one unit. It is no test of causation.
    A ``DataWarning`` says when the values look like depths or floods are scarce. Others name the
    edges that may join separate basins, rest on shared weather or be reversed.

    Parameters
    ----------
    data : array or DataFrame
        Flows, with a column for each gauge. Zeros and gaps are welcome. A column with over 10% of
        negative values is refused, and rarer ones count as zero, with a warning.
    method : "auto", "correlation", "qtree" or "causal-tail"
        The cost above, or a baseline: the best rank-correlated gauge of larger mean flow, QTree at
        fixed parameters, or the causal tail coefficient.
    n_boot, seed, missing, block_length, n_jobs, progress
        As in ``learn_network``.
    seasons : "auto", "remove" or "keep"
        As in ``learn_network``, for the TPDM. Ratios are always those of the flows as given.
    nodes : DataFrame or path of a CSV file, optional
        As in ``learn_network``. A column ``area`` turns depths, such as mm a day, into flows, and
        then every gauge needs one. Values that already grow with the areas are left as they are.

    Returns
    -------
    Network
        Its ``edges`` run from ``source`` down to ``target``. ``strength`` is the pair's entry in
        the TPDM, scaled to at most 1, and ``ratio`` is the target's typical flow over the source's,
        in a flood. ``lag`` is in days, if lags were tried. After a bootstrap, ``frequency`` is the
        share of resamples that link the pair, and ``direction_frequency`` the share that link it
        this way round.

    Examples
    --------
    >>> west, east, rain = np.random.default_rng(0).pareto(2, (3, 1000))
    >>> flows = pd.DataFrame(
    ...     {"west": west, "east": east, "town": west + east + 0.2 * rain}
    ... )
    >>> sorted(learn_flow_tree(flows).to_networkx().edges)
    [('east', 'town'), ('west', 'town')]
    """
    check_choice("method", method, METHODS)
    check_resampling(n_boot, seed, n_jobs)
    given = observe(data, missing=missing, checks="dates")
    _checks.refuse_unless_flows(given)
    record = observe(given, seasons=seasons)
    if block_length is not None:
        check_count("block_length", block_length, 1, len(record.values) // 2)
    described = node_table(nodes, record.labels, data)
    flows, area_notes = as_flows(record, None if nodes is None else described)

    tree = fit_tree(record, flows, method)
    notes = [*_describe(tree, method), *area_notes, *_checks.general_notes(record)]
    notes += _checks.doubts_about_values(record) + _checks.doubts_about_floods(record)
    size_doubts = doubts_about_sizes(tree, may_be_depths=not area_notes)
    # Wrong sizes would set off every rule on edges. A baseline tries no lags, which they need.
    judges_edges = method == "auto" and not size_doubts
    notes += notes_on_edges(tree) if judges_edges else size_doubts
    strength = np.nan_to_num(tree.sample.correlation).clip(0)
    columns = {"strength": strength, "ratio": tree.ratios.typical}
    if tree.longest_lag:
        columns["lag"] = tree.ratios.lag
    frequencies = None
    if n_boot:
        resamples = bootstrap(
            partial(refit_tree, record, flows, method, tree.allowed),
            len(flows),
            n_boot=n_boot,
            block_length=block_length or record.block_length(tree.sample.extremes.rows),
            n_jobs=n_jobs,
            progress=progress,
            seed=seed,
        )
        one_way = np.where(tree.sample.unknown, np.nan, resamples.frequency)
        shares = {"frequency": one_way + one_way.T, "direction_frequency": one_way}
        notes += resamples.notes + resamples.doubts
        notes += notes_on_stability(tree, shares["frequency"], judges_edges=judges_edges)
        frequencies = _pair_frequencies(record.labels, shares)
        columns |= shares
    unknown, unknown_doubts = tree.sample.unknown_pairs()
    notes += unknown_doubts
    warn_of(notes)
    preparation = {"tail": "upper", "missing": missing, "seasons": seasons}
    return Network(
        _edge_table(record.labels, tree.linked, columns),
        record.labels.tolist(),
        tree.sample.estimate(record),
        "flow" if method == "auto" else method,
        notes,
        frequencies,
        unknown,
        directed=True,
        _record=Record(record.margins_frame(), _costs.TPDM_QUANTILE, None, preparation),
        node_table=described,
    )


def _pair_frequencies(labels: pd.Index, shares: dict[str, Array]) -> pd.DataFrame:
    """List each pair once, in its commoner direction."""
    one_way = shares["direction_frequency"]
    forwards = np.triu(~(one_way < one_way.T), 1) | np.tril(one_way > one_way.T)
    return _edge_table(labels, forwards, shares)


def _edge_table(labels: pd.Index, chosen: np.ndarray, columns: dict[str, Array]) -> pd.DataFrame:
    """List the ``chosen`` entries, in falling order of the first column."""
    sources, targets = np.nonzero(chosen)
    entries = {name: matrix[chosen] for name, matrix in columns.items()}
    edges = pd.DataFrame({"source": labels[sources], "target": labels[targets], **entries})
    return edges.sort_values(next(iter(columns)), ascending=False, kind="stable", ignore_index=True)


def _describe(tree: Tree, method: str) -> list[Note]:
    notes = [
        f"Flow tree from {len(tree.flows):,} rows, taken to be amounts in one unit that "
        f"accumulate downstream. {METHODS[method]}",
        "Strength is the pair's entry in the TPDM. Ratio is the target's flow over the source's, "
        "in a typical flood.",
    ]
    if tree.longest_lag:
        notes.append(f"Tried lags of up to {tree.longest_lag:.3g} days, and kept each pair's best.")
    elif method == "auto":
        notes.append("Tried no lags: that takes dates at steady steps of a day or less.")
    fed, feeds = tree.linked.any(axis=0), tree.linked.any(axis=1)
    if (outlets := tree.labels[fed & ~feeds]).size:
        notes.append(f"Found {counted(len(outlets), 'tree')}, ending at {name_columns(outlets)}.")
    if (alone := tree.labels[~fed & ~feeds]).size:
        notes.append(f"Left {name_columns(alone)} alone: too few floods are shared with any other.")
    return as_notes(notes, "method")
