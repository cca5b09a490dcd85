"""Structured graph learning with Laplacian spectral constraints (SGL)."""

import numbers
from collections.abc import Iterable

import numpy as np

from ptcc_lib._core.inputs import (
    Array,
    Labelled,
    Table,
    as_tpdm,
    check_choice,
    check_count,
    check_penalty,
)
from ptcc_lib._core.progress import progress_bar
from ptcc_lib.graphs._laplacian_newton import Problem
from ptcc_lib.graphs.fit import GraphFit, _check_stopping, make_fit
from ptcc_lib.graphs.trees import spanning_tree, squared_distances

_TOL = 1e-7
_MAX_ITER = 500
ALPHAS = tuple(np.geomspace(1e-4, 0.4, 20).tolist())
BETAS = tuple(np.geomspace(1e-2, 1e4, 20).tolist())


def sgl(
    tpdm: Table,
    *,
    alpha: float,
    beta: float,
    penalty: str = "log",
    components: int = 1,
    tol: float = _TOL,
    max_iter: int = _MAX_ITER,
) -> GraphFit:
    """Minimise tr(ΣL) − Σ log λᵢ + (β/2)‖L − U diag(λ) Uᵀ‖² + 2α Σ log(1 + wₑ/ε).

    L is the Laplacian of edge weights w ≥ 0, U has orthonormal columns, and ε = 1e-4. For α = 0
    the problem is convex. For α > 0 the result is the local optimum reached from that solution.

    Parameters
    ----------
    tpdm : matrix, or the result of ``estimate_tpdm``
        Σ. It may be singular.
    alpha : float
        The weight of the sparsity penalty.
    beta : float
        How tightly L is tied to the spectrum of a connected graph. ``numpy.inf`` gives the plain
        Laplacian likelihood.
    penalty : "log" or "l1"
        "l1" is the penalty printed in the paper, α‖L‖₁ = 4α Σ wₑ. It makes the graph denser.
    components : int
        Split the variables into this many groups, with no edge between groups. The split is the
        best, by the objective at α = 0, of three hierarchical clusterings: not a global optimum.
        With a small β or a large α a group can break up further.
    tol : float
        Stop when no edge's gradient, relative to its marginal cost, violates optimality by more.
    max_iter : int
        The most Newton steps.

    Examples
    --------
    >>> sgl([[1, 1, 1], [1, 2, 1], [1, 1, 2]], alpha=0.01, beta=10).edges
    [(0, 1), (0, 2)]
    """
    check_choice("penalty", penalty, ["log", "l1"])
    check_penalty("alpha", alpha)
    _check_stopping(tol, max_iter)
    table = as_tpdm(tpdm)
    check_count("components", components, 1, len(table.labels))
    l1_weight, log_weight = (alpha, 0.0) if penalty == "l1" else (0.0, alpha)
    family = AlphaFamily(table, beta, l1_weight, components, tol, max_iter)
    return family.fit(log_weight)


def sgl_grid(
    tpdm: Table, alphas: Iterable[float] = ALPHAS, betas: Iterable[float] = BETAS
) -> list[GraphFit]:
    """Fit ``sgl`` at every pair (α, β), with α varying fastest and the shared work done once.

    The default grid is the book's: 20 × 20, even in log, with α from 1e-4 to 0.4 and β from 0.01
    to 10,000.

    Examples
    --------
    >>> [fit.tuning for fit in sgl_grid([[1, 0.5], [0.5, 1]], [0, 0.1], [10])]
    [{'alpha': 0.0, 'beta': 10.0}, {'alpha': 0.1, 'beta': 10.0}]
    """
    table, alphas = as_tpdm(tpdm), list(alphas)
    for alpha in alphas:
        check_penalty("alpha", alpha)
    families = (AlphaFamily(table, beta) for beta in progress_bar(betas, "SGL grid"))
    return [family.fit(alpha) for family in families for alpha in alphas]


class AlphaFamily:
    """The fits at one β. All start from the convex solution, so their order does not matter."""

    def __init__(
        self,
        table: Labelled,
        beta: float,
        l1_weight: float = 0.0,
        components: int = 1,
        tol: float = _TOL,
        max_iter: int = _MAX_ITER,
    ) -> None:
        if not (isinstance(beta, float | numbers.Real) and beta > 0):
            raise ValueError(f"beta must be positive (numpy.inf is allowed), but got {beta!r}.")
        self.table, self.beta, self.l1_weight = table, float(beta), l1_weight
        self.tol, self.max_iter = tol, max_iter
        self.costs = squared_distances(table.values) + 4 * l1_weight
        diagonal = np.diag(table.values)
        alike = np.argwhere(np.triu(self.costs <= 1e-12 * np.add.outer(diagonal, diagonal), 1))
        if len(alike):
            raise ValueError(
                f"The extremes of {table.name(alike[0])} are duplicates, so their edge would "
                "have infinite weight. Keep one of them."
            )
        candidates = [self._convex_blocks(groups) for groups in _splits(self.costs, components)]
        self.blocks = min(candidates, key=lambda candidate: candidate[0])[1]

    def _convex_blocks(self, groups: Array) -> tuple[float, list[tuple[tuple, Array]]]:
        objective, blocks = 0.0, []
        for group in np.flatnonzero(np.bincount(groups.astype(int)) > 1):
            block = np.ix_(groups == group, groups == group)
            problem = Problem(self.costs[block], 0.0, self.beta)
            # On a tree with infinite β, each weight is the reciprocal of its cost.
            tree = spanning_tree(self.costs[block])[problem.first, problem.second]
            point, _ = problem.solve(tree / problem.costs, self.tol, self.max_iter)
            objective += problem.objective(point)
            blocks.append((block, point.weights))
        return objective, blocks

    def fit(self, alpha: float) -> GraphFit:
        laplacian = np.zeros_like(self.costs)
        objective = residual = 0.0
        for block, start in self.blocks:
            problem = Problem(self.costs[block], alpha, self.beta)
            point, violation = problem.solve(start, self.tol, self.max_iter if alpha else 0)
            laplacian[block] = problem.laplacian(point.weights)
            objective, residual = objective + problem.objective(point), max(residual, violation)
        tuning = {"alpha": float(alpha + self.l1_weight), "beta": self.beta}
        return make_fit(self.table, laplacian, objective, residual, self.tol, **tuning)


def _splits(costs: Array, components: int) -> list[Array]:
    if components == 1:
        return [np.zeros(len(costs))]
    from scipy.cluster import hierarchy
    from scipy.spatial.distance import squareform

    distances = np.sqrt(squareform(costs, checks=False))
    linkages = (hierarchy.linkage(distances, method) for method in ("single", "average", "ward"))
    return [hierarchy.cut_tree(linkage, components).ravel() for linkage in linkages]
