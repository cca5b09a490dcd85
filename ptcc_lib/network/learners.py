"""Learners that turn the TPDM into edge strengths.

The constants were chosen on simulations alone; ``benchmarks/learners.py`` repeats the comparison.
"""

from dataclasses import replace

import numpy as np

from ptcc_lib._core.inputs import Array, unit_diagonal
from ptcc_lib.graphs.fit import GraphFit, edge_strength
from ptcc_lib.graphs.laplacian import AlphaFamily, sgl_grid
from ptcc_lib.graphs.lasso import graphical_lasso_path, penalty_grid
from ptcc_lib.graphs.signed import m_matrix
from ptcc_lib.graphs.sparsity import nearest_fit
from ptcc_lib.graphs.votes import until_none_alone, vote
from ptcc_lib.network._constants import LEVEL, WEAKEST_EDGE
from ptcc_lib.network.sample import Sample
from ptcc_lib.network.selection import Choice, screened, strongest, without_weak
from ptcc_lib.tails.partial import partial_tail_correlation
from ptcc_lib.tails.testing import adjust_pvalues, power_doubts, two_sided, z_statistics

ALPHA_SCALE = 1.6


def _at_count(sample: Sample, method: str, n_edges: int) -> Choice:
    fit = nearest_fit(sample.table, n_edges, method, sample.settings.beta)
    tuning = ", ".join(f"{name} = {value:.3g}" for name, value in fit.tuning.items())
    return Choice(edge_strength(fit.precision), [f"Tuned for {n_edges} edges: {tuning}."])


def lasso_by_bic(sample: Sample, adaptive: bool, gamma: float = 0.0) -> GraphFit:
    """Pick the fit with the least BIC. A positive ``gamma`` gives the extended BIC."""
    grid = penalty_grid(sample.matrix, 30, ratio=1e-4 if adaptive else 1e-2, adaptive=adaptive)
    edge_cost = np.log(sample.n_events) + 4 * gamma * np.log(sample.size)

    def bic(fit: GraphFit) -> float:
        misfit = np.vdot(sample.matrix, fit.precision) - np.linalg.slogdet(fit.precision)[1]
        return sample.n_events * misfit + edge_cost * len(fit.edges)

    return min(graphical_lasso_path(sample.matrix, grid, adaptive=adaptive), key=bic)


def by_lasso(sample: Sample, method: str) -> Choice:
    if sample.settings.n_edges is not None:
        return _at_count(sample, method, sample.settings.n_edges)
    fit = lasso_by_bic(sample, adaptive=method == "adaptive")
    note = (
        f"The BIC set the penalty to {fit.tuning['penalty']:.2g}; links weaker than "
        f"{WEAKEST_EDGE} are left out."
    )
    return screened(sample, without_weak(edge_strength(fit.precision)), note)


def sgl_by_sample_size(sample: Sample, scale: float = ALPHA_SCALE) -> GraphFit:
    alpha = min(scale / np.sqrt(sample.n_events), 0.3)
    return AlphaFamily(sample.table, sample.settings.beta).fit(alpha)


def by_sgl(sample: Sample) -> Choice:
    if sample.settings.n_edges is not None:
        return _at_count(sample, "sgl", sample.settings.n_edges)
    fit = sgl_by_sample_size(sample)
    note = f"The number of exceedances set alpha to {fit.tuning['alpha']:.2g}."
    return screened(sample, edge_strength(fit.precision), note)


def by_m_matrix(sample: Sample) -> Choice:
    strength = edge_strength(m_matrix(unit_diagonal(sample.tpdm)).precision)
    if sample.settings.n_edges is not None:
        return Choice(strongest(strength, sample.settings.n_edges), ["Ranked by strength."])
    note = f"Fitted positive links only; those weaker than {WEAKEST_EDGE} are left out."
    return screened(sample, without_weak(strength), note)


def _normalised_ptcc(sample: Sample) -> Array:
    return partial_tail_correlation(sample.matrix, normalize=True) - np.eye(sample.size)


def by_ptcc(sample: Sample) -> Choice:
    ptcc = _normalised_ptcc(sample)
    if sample.settings.n_edges is not None:
        return Choice(strongest(ptcc, sample.settings.n_edges), ["Ranked by normalised PTCC."])
    floor = max(WEAKEST_EDGE, 2.5 / np.sqrt(max(sample.n_events - sample.size, 1)))
    note = f"Kept the pairs whose normalised PTCC is at least {floor:.2g} in size."
    return screened(sample, without_weak(ptcc, floor), note)


def by_test(sample: Sample) -> Choice:
    if sample.has_gaps:
        raise ValueError(
            'method="test" needs complete rows. Use missing="drop", or another method.'
        )
    z = z_statistics(sample.extremes.angles) * np.sqrt(sample.independent_share)
    ptcc = _normalised_ptcc(sample)
    if sample.settings.n_edges is not None:
        strength = strongest(ptcc, sample.settings.n_edges, np.abs(z))
        return Choice(strength, ["Ranked by the test statistic."])
    rejected = adjust_pvalues(two_sided(z), "fdr") <= LEVEL
    note = f"Tested at a false-discovery rate of 5%; links weaker than {WEAKEST_EDGE} are left out."
    choice = screened(sample, without_weak(ptcc * rejected), note)
    return replace(choice, doubts=power_doubts(sample.n_events, sample.size, "fdr", LEVEL))


def by_votes(sample: Sample, method: str) -> Choice:
    if method == "sgl":
        fits = sgl_grid(sample.matrix)
    else:
        fits = graphical_lasso_path(sample.matrix, penalty_grid(sample.matrix, 300))
    ranking, n_edges = vote(fits), sample.settings.n_edges
    chosen = until_none_alone(ranking) if n_edges is None else ranking.head(n_edges)
    strength = np.zeros_like(sample.matrix)
    strength[chosen["source"], chosen["target"]] = chosen["votes"]
    rule = "until no node was alone" if n_edges is None else "by rank"
    note = f"Added edges {rule}; strength is the share of {len(fits)} fits that hold the edge."
    return Choice(strength + strength.T, [note])
