"""The graphical lasso, plain and adaptive."""

from collections.abc import Iterable

import numpy as np
from scipy.linalg import lapack

from ptcc_lib._core.inputs import (
    Array,
    Labelled,
    Table,
    as_tpdm,
    check_count,
    check_fraction,
    check_penalty,
    invert,
    unit_diagonal,
)
from ptcc_lib._core.progress import progress_bar
from ptcc_lib._core.threads import threads_for
from ptcc_lib.graphs._compiler import sweep
from ptcc_lib.graphs.fit import GraphFit, _check_stopping, make_fit

_TOL = 1e-7
_MAX_ITER = 10_000


def graphical_lasso(
    tpdm: Table,
    penalty: float,
    *,
    adaptive: bool = False,
    tol: float = _TOL,
    max_iter: int = _MAX_ITER,
) -> GraphFit:
    """Minimise −log det Θ + tr(ΣΘ) + λ ∑ ∣Θᵢₖ∣, where the sum leaves out the diagonal.

    Parameters
    ----------
    tpdm : matrix, or the result of ``estimate_tpdm``
        Σ. It may be singular if the penalty is positive and the fit is not adaptive.
    penalty : float
        λ.
    adaptive : bool
        Penalise each entry by λ / ∣Qᵢₖ∣, where Q is the inverse of Σ. Strong links are then
        barely shrunk. This is the adaptive lasso on the unit-diagonal TPDM, scaled back.
    tol : float
        Stop when no optimality condition is violated by more, on the unit-diagonal scale.
    max_iter : int
        The most sweeps over the columns.

    Examples
    --------
    >>> sigma = [[1, 1, 1], [1, 2, 1], [1, 1, 2]]
    >>> graphical_lasso(sigma, 0.05, adaptive=True).edges
    [(0, 1), (0, 2)]
    """
    return _solve_path(as_tpdm(tpdm), [penalty], adaptive, tol, max_iter)[0]


def graphical_lasso_path(
    tpdm: Table,
    penalties: Iterable[float],
    *,
    adaptive: bool = False,
    tol: float = _TOL,
    max_iter: int = _MAX_ITER,
) -> list[GraphFit]:
    """Fit ``graphical_lasso`` at many penalties, each from the last. Fits come in the order given.

    Examples
    --------
    >>> path = graphical_lasso_path([[1, 0.5], [0.5, 1]], [0.1, 0.6])
    >>> [len(fit.edges) for fit in path]
    [1, 0]
    """
    return _solve_path(as_tpdm(tpdm), list(penalties), adaptive, tol, max_iter)


def penalty_grid(
    tpdm: Table, size: int = 60, *, ratio: float = 1e-3, adaptive: bool = False
) -> Array:
    """Space penalties evenly in log, from the least that leaves no edge to ``ratio`` times that.

    Examples
    --------
    >>> penalty_grid([[1, 0.5], [0.5, 1]], 3, ratio=0.01).round(3).tolist()
    [0.5, 0.05, 0.005]
    """
    check_count("size", size, 1)
    check_fraction("ratio", ratio)
    matrix = as_tpdm(tpdm).values
    largest = _emptying_penalty(unit_diagonal(matrix), _penalty_weights(matrix, adaptive))
    return largest * np.geomspace(1, ratio, size)


def _penalty_weights(matrix: Array, adaptive: bool) -> Array:
    """Return what multiplies λ for each entry, once the problem is scaled to unit diagonal."""
    if adaptive:
        pilot = np.abs(invert(unit_diagonal(matrix), "the adaptive lasso"))
        weights = 1 / np.maximum(pilot, 1e-100)
    else:
        scale = np.sqrt(np.diag(matrix))
        weights = 1 / np.outer(scale, scale)
    np.fill_diagonal(weights, 0.0)
    return weights


def _emptying_penalty(scaled: Array, weights: Array) -> float:
    return float((np.abs(scaled[weights > 0]) / weights[weights > 0]).max())


def _solve_path(
    table: Labelled, penalties: list[float], adaptive: bool, tol: float, max_iter: int
) -> list[GraphFit]:
    for penalty in penalties:
        check_penalty("penalty", penalty)
    _check_stopping(tol, max_iter)
    scale = np.sqrt(np.diag(table.values))
    scaled = np.ascontiguousarray(unit_diagonal(table.values))
    weights = _penalty_weights(table.values, adaptive)
    dual, slopes = np.eye(len(scaled)), np.zeros_like(scaled)
    previous = _emptying_penalty(scaled, weights)
    fits = {}
    for penalty in progress_bar(sorted(set(penalties), reverse=True), "Lasso path"):
        bounds = penalty * weights
        if penalty == 0:
            precision = invert(scaled, "the graphical lasso with no penalty")
        else:
            if penalty < previous:
                # A mixture of Σ and the last solution is positive definite and within bounds.
                dual = scaled + (dual - scaled) * (penalty / previous)
                previous = penalty
            precision = _ascend(scaled, bounds, bounds, dual, slopes, tol, max_iter)
        objective, residual = optimality(scaled, bounds, precision)
        objective += 2 * np.log(scale).sum()
        precision = precision / np.outer(scale, scale)
        fits[penalty] = make_fit(table, precision, objective, residual, tol, penalty=float(penalty))
    return [fits[penalty] for penalty in penalties]


def _ascend(
    scaled: Array,
    bounds: Array,
    opposed: Array,
    dual: Array,
    slopes: Array,
    tol: float,
    max_iter: int,
) -> Array:
    done = 0
    while done < max_iter:
        # Checking costs about as much as a sweep, so checks thin out as the sweeps add up.
        batch = min(max(3, done // 4), max_iter - done)
        sweep(scaled, bounds, opposed, dual, slopes, batch)
        done += batch
        diagonal = 1 / (1 - np.einsum("ij,ij->i", dual, slopes))
        rows = np.diag(diagonal) - slopes * diagonal[:, None]
        precision = np.where(rows * rows.T > 0, (rows + rows.T) / 2, 0.0)
        with threads_for(len(scaled)):
            if optimality(scaled, bounds, precision, opposed)[1] <= tol:
                break
    return precision


def optimality(
    matrix: Array, bounds: Array, precision: Array, opposed: Array | None = None
) -> tuple[float, float]:
    """Return the objective and the KKT residual of ``precision`` under entrywise penalties.

    If ``opposed`` is given, it replaces ``bounds`` for positive entries, which are negative links.
    """
    opposed = bounds if opposed is None else opposed
    factor, failed = lapack.dpotrf(precision, lower=True)
    if failed or not np.isfinite(factor).all():
        return np.inf, np.inf
    inverse = lapack.dpotri(factor, lower=True)[0]
    pull = inverse + np.tril(inverse, -1).T - matrix
    price = np.where(precision > 0, opposed, np.where(precision < 0, -bounds, 0.0))
    violation = np.where(
        precision == 0, np.maximum(pull - opposed, -pull - bounds), np.abs(pull - price)
    )
    log_determinant = 2 * np.log(np.diag(factor)).sum()
    objective = np.vdot(matrix + price, precision) - log_determinant
    return float(objective), float(violation.max())
