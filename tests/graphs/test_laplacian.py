import cvxpy as cp
import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import block_diag, null_space

from ptcc_lib import ConvergenceWarning, sgl
from ptcc_lib.graphs import _laplacian_hessian, score, sgl_grid
from ptcc_lib.tails import paper_case


def by_cvxpy(sigma, beta, l1=0.0):
    p = len(sigma)
    first, second = np.triu_indices(p, 1)
    incidence, basis = np.eye(p)[first] - np.eye(p)[second], null_space(np.ones((1, p)))
    laplacian = incidence.T @ cp.diag(cp.Variable(len(first), nonneg=True)) @ incidence
    cost = cp.trace(sigma @ laplacian) + l1 * cp.sum(cp.abs(laplacian))
    if np.isinf(beta):
        cost -= cp.log_det(laplacian + 1 / p)
    else:
        inner = cp.Variable((p - 1, p - 1), symmetric=True)
        cost += beta / 2 * cp.sum_squares(laplacian - basis @ inner @ basis.T) - cp.log_det(inner)
    return cp.Problem(cp.Minimize(cost)).solve("CLARABEL")


def objective(sigma, weights, alpha, beta):
    laplacian = np.diag(weights.sum(axis=1)) - weights
    d = np.linalg.eigvalsh(laplacian)[1:]
    relaxed = (d + np.sqrt(d**2 + 4 / beta)) / 2
    spectral = (beta / 2 * (d - relaxed) ** 2 - np.log(relaxed)).sum()
    return np.trace(sigma @ laplacian) + spectral + alpha * np.log1p(weights / 1e-4).sum()


def test_danube_reference_values(danube_tpdm):
    fits = sgl_grid(danube_tpdm, [0], [0.01, 0.1, 1, 10, 1e4, np.inf])
    objectives = [-79.792595, -71.035100, -67.079114, -66.023281, -65.865976, -65.865812]
    assert_allclose([fit.objective for fit in fits], objectives, rtol=0, atol=1e-5)
    assert [len(fit.edges) for fit in fits] == [35, 49, 56, 60, 62, 62]
    sparse = sgl_grid(danube_tpdm, [0.01, 0.1], [10])
    assert [(round(fit.objective, 2), len(fit.edges)) for fit in sparse] == [
        (-55.38, 46),
        (12.29, 32),
    ]


def test_the_printed_penalty_makes_the_danube_denser(danube_tpdm):
    fits = [sgl(danube_tpdm, alpha=alpha, beta=np.inf, penalty="l1") for alpha in (0.01, 0.1, 1)]
    assert [len(fit.edges) for fit in fits] == [94, 219, 465]


@pytest.mark.parametrize(("rank", "beta", "l1"), [(None, 2, 0), (3, np.inf, 0), (None, 10, 0.1)])
def test_agrees_with_cvxpy(random_tpdm, rank, beta, l1):
    sigma = random_tpdm(6, rank)
    fit = sgl(sigma, alpha=l1, beta=beta, penalty="l1")
    assert fit.objective == pytest.approx(by_cvxpy(sigma, beta, l1), abs=1e-5)


def test_no_small_move_improves_a_penalised_fit(random_tpdm):
    sigma = random_tpdm(7)
    fit = sgl(sigma, alpha=0.02, beta=10)
    weights = np.diag(np.diag(fit.precision)) - fit.precision
    assert fit.objective == pytest.approx(objective(sigma, weights, 0.02, 10))
    for i, k in zip(*np.triu_indices(7, 1), strict=True):
        for step in (-1e-5, 1e-5):
            moved = weights.copy()
            moved[i, k] = moved[k, i] = max(weights[i, k] + step, 0)
            assert objective(sigma, moved, 0.02, 10) > fit.objective - 1e-10


@pytest.mark.parametrize("factor", [1e-6, 1, 1e6])
def test_a_laplacian_is_recovered_from_its_inverse_at_any_scale(rng, factor):
    graph = nx.connected_watts_strogatz_graph(12, 4, 0.3, seed=int(rng.integers(99)))
    nx.set_edge_attributes(
        graph, {edge: 10 ** rng.uniform(-2, 2) for edge in graph.edges}, "weight"
    )
    laplacian = nx.laplacian_matrix(graph).toarray()
    fit = sgl(factor * (np.linalg.pinv(laplacian) + 1), alpha=0, beta=np.inf)
    assert_allclose(factor * fit.precision, laplacian, atol=1e-3)


def test_hessian_products_reach_the_same_fit_as_the_stored_hessian(random_tpdm, monkeypatch):
    sigma = random_tpdm(15)
    stored = sgl(sigma, alpha=0, beta=5)
    monkeypatch.setattr(_laplacian_hessian, "_STORED_SIZE", 0)
    assert_allclose(sgl(sigma, alpha=0, beta=5).precision, stored.precision, atol=1e-5)


def test_column_order_changes_nothing(random_tpdm, rng):
    sigma, order = random_tpdm(10), np.ix_(*[rng.permutation(10)] * 2)
    fit, shuffled = (sgl(matrix, alpha=0.01, beta=10) for matrix in (sigma, sigma[order]))
    assert_allclose(shuffled.precision, fit.precision[order], atol=1e-5)


def test_two_components():
    star = paper_case(1).tpdm.to_numpy() + 3
    fit = sgl(block_diag(star, star), alpha=0.01, beta=np.inf, components=2)
    assert score(fit.edges, [(0, 1), (0, 2), (0, 3), (4, 5), (4, 6), (4, 7)]).exact


def test_stopping_early_is_flagged(random_tpdm):
    with pytest.warns(ConvergenceWarning):
        assert not sgl(random_tpdm(12), alpha=0.01, beta=10, max_iter=1).converged
