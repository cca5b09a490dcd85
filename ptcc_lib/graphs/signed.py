"""The sign-constrained fit, whose inverse TPDM is an M-matrix."""

import numpy as np

from ptcc_lib._core.inputs import Array, Table, as_numbers, as_tpdm, unit_diagonal
from ptcc_lib.graphs.fit import GraphFit, _check_stopping, make_fit
from ptcc_lib.graphs.lasso import _ascend, optimality

_SAFELY_DEFINITE = 1e-3


def m_matrix(tpdm: Table, *, tol: float = 1e-7, max_iter: int = 10_000) -> GraphFit:
    """Minimise −log det Θ + tr(ΣΘ) over the Θ with no positive entry off the diagonal.

    Every link is then positive. The problem is convex and has no penalty, yet its solution is
    sparse (Slawski and Hein, 2015). It is optimal when Θ⁻¹ equals Σ on the diagonal and on the
    edges, and is at least Σ elsewhere; ``kkt_residual`` is the largest breach of that.

    Parameters
    ----------
    tpdm : matrix, or the result of ``estimate_tpdm``
        Σ. It may be singular or indefinite. A NaN entry is unknown, and its pair gets no edge.
    tol, max_iter
        As in ``graphical_lasso``.

    Examples
    --------
    >>> m_matrix([[1, 0.8, 0.5], [0.8, 1, 0.8], [0.5, 0.8, 1]]).edges
    [(0, 1), (1, 2)]
    """
    _check_stopping(tol, max_iter)
    given = as_numbers(tpdm if hasattr(tpdm, "columns") else getattr(tpdm, "matrix", tpdm))
    # An entry that is not positive constrains nothing, which is just what unknown means.
    known = np.where(np.isnan(given.values), 0.0, given.values)
    table = as_tpdm(given.like_rows(known), definite=False)
    scaled, scale = unit_diagonal(table.values), np.sqrt(np.diag(table.values))
    if len(alike := np.argwhere(np.triu(scaled > 1 - 1e-12, 1))):
        raise ValueError(
            f"The extremes of {table.name(alike[0])} are duplicates, so their edge would have "
            "infinite weight. Keep one of them."
        )
    free = np.zeros_like(scaled)
    precision = _signed_fit(scaled, free, free != 0, tol, max_iter)
    objective, residual = optimality(scaled, free, precision, _opposed(free != 0))
    objective += 2 * np.log(scale).sum()
    return make_fit(table, precision / np.outer(scale, scale), objective, residual, tol)


def _opposed(negative: np.ndarray) -> Array:
    return np.where(negative | np.eye(len(negative), dtype=bool), 0.0, np.inf)


def _signed_fit(
    scaled: Array, penalties: Array, negative: np.ndarray, tol: float = 1e-5, max_iter: int = 2_000
) -> Array:
    """Fit positive links at these penalties, of which an infinite one rules its pair out.

    The pairs marked ``negative`` may take either sign, and then the matrix must be definite.
    """
    scaled, opposed = np.array(scaled, order="C"), _opposed(negative)
    penalties = np.where(opposed == 0, 0.0, penalties)
    if not negative.any():
        # Two variables can agree on all the few extremes that they share.
        scaled[opposed > 0] = scaled[opposed > 0].clip(max=1 - 1e-10)
    # The single-linkage matrix is definite and at least Σ in every entry: a valid start.
    dual = _single_linkage((scaled - penalties).clip(0))
    if negative.any():
        # A pair of either sign must start at Σ. If that spoils the start, Σ is a slower one.
        dual[negative] = scaled[negative]
        if np.linalg.eigvalsh(dual)[0] < _SAFELY_DEFINITE:
            dual = scaled.copy()
    return _ascend(scaled, penalties, opposed, dual, np.zeros_like(scaled), tol, max_iter)


def _single_linkage(similarity: Array) -> Array:
    """Give each pair the weakest step of the strongest path between its two variables."""
    size = len(similarity)
    result = np.eye(size)
    joined = np.zeros(size, dtype=bool)
    nearest, closeness = np.zeros(size, dtype=int), np.zeros(size)
    # Grow the maximum spanning tree. Each newcomer reaches all others through its nearest member.
    for _ in range(size):
        new = np.where(joined, -1.0, closeness).argmax()
        paths = np.minimum(result[nearest[new], joined], closeness[new])
        result[new, joined] = result[joined, new] = paths
        joined[new] = True
        closer = similarity[new] > closeness
        nearest[closer], closeness[closer] = new, similarity[new, closer]
    return result
