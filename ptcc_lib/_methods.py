"""The methods of ``learn_network``: each turns a sample's extremes into edge strengths.

The constants were chosen on simulations alone; ``benchmarks/defaults.py`` repeats the comparison.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components
from scipy.stats import rankdata

from ptcc_lib._inputs import Array, Labelled, unit_diagonal
from ptcc_lib.graphs.fit import GraphFit, edge_strength
from ptcc_lib.graphs.laplacian import AlphaFamily, sgl_grid
from ptcc_lib.graphs.lasso import graphical_lasso_path, penalty_grid
from ptcc_lib.graphs.sparsity import nearest_fit
from ptcc_lib.graphs.trees import spanning_tree
from ptcc_lib.graphs.votes import until_none_alone, vote
from ptcc_lib.tails.extremal import chi_matrix, extremal_variogram, independence_pvalues
from ptcc_lib.tails.margins import frechet_margins
from ptcc_lib.tails.partial import partial_tail_correlation
from ptcc_lib.tails.testing import adjust_pvalues, power_doubts, two_sided, z_statistics
from ptcc_lib.tails.tpdm import find_extremes, second_moments

# With fewer exceedances per variable than this, the inverse TPDM is too noisy to start from.
ENOUGH_PER_VARIABLE = 3
# The bias left after centring gives unlinked pairs a normalised PTCC of up to about 0.05.
WEAKEST_EDGE = 0.075
ALPHA_SCALE = 1.6
_LEVEL = 0.05


@dataclass(frozen=True)
class Settings:
    quantile: float
    n_edges: int | None
    centred: bool
    beta: float
    run_length: int


class Sample:
    """Observations on Fréchet margins, with what the methods need from their extremes."""

    def __init__(self, values: Array, labels: pd.Index, settings: Settings) -> None:
        self.labels, self.settings, self.size = labels, settings, len(labels)
        self.x = frechet_margins(values)
        self.extremes = find_extremes(self.x, settings.quantile, center=settings.centred)
        self.tpdm = self.size * second_moments(self.extremes.angles)
        self.n_events = self.count_runs(settings.run_length)
        self.independent_share = self.n_events / len(self.extremes.rows)

    def count_runs(self, run_length: int) -> int:
        return 1 + int((np.diff(self.extremes.rows) > run_length).sum())

    @cached_property
    def matrix(self) -> Array:
        """What the learners see."""
        return unit_diagonal(self.tpdm) if self.settings.centred else self.tpdm

    @property
    def table(self) -> Labelled:
        return Labelled(self.matrix, self.labels, None)


@dataclass(frozen=True)
class Choice:
    """A method's answer. ``strength`` is zero where there is no edge."""

    strength: Array
    notes: list[str]
    doubts: list[str] = field(default_factory=list)


def choose_method(sample: Sample) -> tuple[str, str]:
    """Pick the default method, and say why."""
    per_variable = sample.n_events / sample.size
    counted = "runs of exceedances" if sample.settings.run_length else "exceedances"
    reason = f"there are {per_variable:.1f} {counted} per variable"
    if per_variable >= ENOUGH_PER_VARIABLE:
        return "adaptive", (
            f"Chose the adaptive lasso because {reason}, enough ({ENOUGH_PER_VARIABLE} or more) "
            "to invert the TPDM."
        )
    return "sgl", (
        f"Chose SGL because {reason}, too few (under {ENOUGH_PER_VARIABLE}) to trust the inverse "
        "TPDM. SGL finds positive links only, and its strengths are relative, not PTCCs."
    )


def _strongest(strength: Array, n_edges: int, merit: Array | None = None) -> Array:
    """Keep the ``n_edges`` best pairs. A tie at the cut drops all who share it."""
    merit = np.abs(strength) if merit is None else merit
    ordered = np.append(np.sort(merit[np.triu_indices(len(merit), 1)])[::-1], -np.inf)
    return np.where(merit > ordered[n_edges], strength, 0.0)


def _screened(sample: Sample, strength: Array, note: str) -> Choice:
    """Drop edges between groups of variables that show no sign of being extreme together."""
    pvalue = independence_pvalues(sample.x, sample.settings.quantile, sample.independent_share)
    _, groups = connected_components(adjust_pvalues(pvalue, "holm") <= _LEVEL)
    kept = np.where(np.equal.outer(groups, groups), strength, 0.0)
    notes = [note]
    if dropped := np.count_nonzero(np.triu(strength != kept, 1)):
        notes.append(
            f"Dropped {dropped} edges between variables that are not extreme together more often "
            "than by chance."
        )
    return Choice(kept, notes)


def _without_weak(strength: Array, floor: float = WEAKEST_EDGE) -> Array:
    return np.where(np.abs(strength) >= floor, strength, 0.0)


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


def _lasso(sample: Sample, method: str) -> Choice:
    if sample.settings.n_edges is not None:
        return _at_count(sample, method, sample.settings.n_edges)
    fit = lasso_by_bic(sample, adaptive=method == "adaptive")
    note = (
        f"The BIC set the penalty to {fit.tuning['penalty']:.2g}; links weaker than "
        f"{WEAKEST_EDGE} are left out."
    )
    return _screened(sample, _without_weak(edge_strength(fit.precision)), note)


def sgl_by_sample_size(sample: Sample, scale: float = ALPHA_SCALE) -> GraphFit:
    alpha = min(scale / np.sqrt(sample.n_events), 0.3)
    return AlphaFamily(sample.table, sample.settings.beta).fit(alpha)


def _sgl(sample: Sample) -> Choice:
    if sample.settings.n_edges is not None:
        return _at_count(sample, "sgl", sample.settings.n_edges)
    fit = sgl_by_sample_size(sample)
    note = f"The number of exceedances set alpha to {fit.tuning['alpha']:.2g}."
    return _screened(sample, edge_strength(fit.precision), note)


def _normalised_ptcc(sample: Sample) -> Array:
    return partial_tail_correlation(sample.matrix, normalize=True) - np.eye(sample.size)


def _ptcc(sample: Sample) -> Choice:
    ptcc = _normalised_ptcc(sample)
    if sample.settings.n_edges is not None:
        return Choice(_strongest(ptcc, sample.settings.n_edges), ["Ranked by normalised PTCC."])
    floor = max(WEAKEST_EDGE, 2.5 / np.sqrt(max(sample.n_events - sample.size, 1)))
    note = f"Kept the pairs whose normalised PTCC is at least {floor:.2g} in size."
    return _screened(sample, _without_weak(ptcc, floor), note)


def _test(sample: Sample) -> Choice:
    z = z_statistics(sample.extremes.angles) * np.sqrt(sample.independent_share)
    ptcc = _normalised_ptcc(sample)
    if sample.settings.n_edges is not None:
        strength = _strongest(ptcc, sample.settings.n_edges, np.abs(z))
        return Choice(strength, ["Ranked by the test statistic."])
    rejected = adjust_pvalues(two_sided(z), "fdr") <= _LEVEL
    note = f"Tested at a false-discovery rate of 5%; links weaker than {WEAKEST_EDGE} are left out."
    choice = _screened(sample, _without_weak(ptcc * rejected), note)
    return replace(choice, doubts=power_doubts(sample.n_events, sample.size, "fdr", _LEVEL))


def _votes(sample: Sample, method: str) -> Choice:
    if method == "sgl":
        fits = sgl_grid(sample.matrix, np.geomspace(1e-4, 0.4, 20), np.geomspace(1e-2, 1e4, 20))
    else:
        fits = graphical_lasso_path(sample.matrix, penalty_grid(sample.matrix, 300))
    ranking, n_edges = vote(fits), sample.settings.n_edges
    chosen = until_none_alone(ranking) if n_edges is None else ranking.head(n_edges)
    strength = np.zeros_like(sample.matrix)
    strength[chosen["source"], chosen["target"]] = chosen["votes"]
    rule = "until no node was alone" if n_edges is None else "by rank"
    note = f"Added edges {rule}; strength is the share of {len(fits)} fits that hold the edge."
    return Choice(strength + strength.T, [note])


def _chi(sample: Sample) -> Choice:
    chi = chi_matrix(sample.x, sample.settings.quantile)
    np.fill_diagonal(chi, 0.0)
    if sample.settings.n_edges is None:
        return Choice(_without_weak(chi, 0.5), ["Kept the pairs whose χ is at least 0.5."])
    return Choice(_strongest(chi, sample.settings.n_edges), ["Ranked by χ."])


def _tree(sample: Sample, similarity: Array, name: str) -> Choice:
    n_edges = sample.size - 1 if sample.settings.n_edges is None else sample.settings.n_edges
    if n_edges >= sample.size:
        raise ValueError(f"A tree has at most {sample.size - 1} edges, but n_edges is {n_edges}.")
    merit = np.where(spanning_tree(-similarity), similarity, -np.inf)
    return Choice(_strongest(similarity, n_edges, merit), [f"Maximum spanning tree of {name}."])


def _variogram_tree(sample: Sample) -> Choice:
    variogram = extremal_variogram(sample.x, sample.settings.quantile)
    return _tree(sample, 1 / (1 + variogram), "1 / (1 + extremal variogram)")


def _correlation_tree(sample: Sample) -> Choice:
    correlation = np.corrcoef(rankdata(sample.x, axis=0), rowvar=False)
    return _tree(sample, correlation, "Spearman's correlation over all rows")


METHODS: dict[str, Callable[[Sample], Choice]] = {
    "adaptive": partial(_lasso, method="adaptive"),
    "sgl": _sgl,
    "lasso": partial(_lasso, method="lasso"),
    "ptcc": _ptcc,
    "test": _test,
    "lasso-votes": partial(_votes, method="lasso"),
    "sgl-votes": partial(_votes, method="sgl"),
    "chi": _chi,
    "tpdm-tree": lambda sample: _tree(sample, unit_diagonal(sample.tpdm), "the TPDM"),
    "variogram-tree": _variogram_tree,
    "correlation-tree": _correlation_tree,
}
