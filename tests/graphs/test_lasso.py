import cvxpy as cp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn import covariance

from ptcc_lib import ConvergenceWarning, graphical_lasso, graphical_lasso_path
from ptcc_lib.graphs import penalty_grid
from ptcc_lib.tails import paper_case, unit_diagonal


def by_cvxpy(sigma, penalties):
    theta = cp.Variable(sigma.shape, symmetric=True)
    cost = cp.sum(cp.abs(cp.multiply(penalties * (1 - np.eye(len(sigma))), theta)))
    return cp.Problem(cp.Minimize(cp.trace(sigma @ theta) - cp.log_det(theta) + cost)).solve(
        "CLARABEL"
    )


def test_danube_reference_values(danube_tpdm):
    fits = graphical_lasso_path(danube_tpdm, [0.001, 0.01, 0.1, 0.5, 1.0])
    objectives = [-67.986296, -51.859145, -17.044974, 19.162287, 30.879878]
    assert_allclose([fit.objective for fit in fits], objectives, rtol=0, atol=1e-5)
    assert [len(fit.edges) for fit in fits] == [354, 163, 159, 295, 5]


@pytest.mark.parametrize("rank", [None, 3], ids=["regular", "singular"])
def test_agrees_with_cvxpy(random_tpdm, rank):
    sigma = random_tpdm(6, rank)
    assert graphical_lasso(sigma, 0.05).objective == pytest.approx(by_cvxpy(sigma, 0.05), abs=1e-5)


def test_adaptive_agrees_with_cvxpy_on_the_unit_diagonal(random_tpdm):
    sigma = random_tpdm(5)
    scaled = unit_diagonal(sigma)
    expected = by_cvxpy(scaled, 0.02 / np.abs(np.linalg.inv(scaled))) + np.log(np.diag(sigma)).sum()
    assert graphical_lasso(sigma, 0.02, adaptive=True).objective == pytest.approx(
        expected, abs=1e-5
    )


def test_agrees_with_scikit_learn(random_tpdm):
    sigma = random_tpdm(8)
    _, expected = covariance.graphical_lasso(sigma, 0.2, tol=1e-9, enet_tol=1e-12, max_iter=1000)
    assert_allclose(graphical_lasso(sigma, 0.2).precision, expected, atol=1e-5)


def test_two_variables_shrink_only_the_off_diagonal():
    fit = graphical_lasso([[2, 0.9], [0.9, 1]], 0.3)
    assert_allclose(np.linalg.inv(fit.precision), [[2, 0.6], [0.6, 1]])


def test_the_ends_of_the_path(random_tpdm):
    sigma = random_tpdm(6)
    top = penalty_grid(sigma)[0]
    free, empty, nearly = graphical_lasso_path(sigma, [0, top, 0.999 * top])
    assert_allclose(free.precision, np.linalg.inv(sigma))
    assert_allclose(empty.precision, np.diag(1 / np.diag(sigma)))
    assert len(nearly.edges) >= 1


@pytest.mark.parametrize("factor", [1e-8, 1e8])
def test_rescaling_rescales_the_fit(random_tpdm, factor):
    sigma = random_tpdm(7)
    rescaled = graphical_lasso(factor * sigma, factor * 0.1).precision
    assert_allclose(factor * rescaled, graphical_lasso(sigma, 0.1).precision, atol=1e-6)


def test_a_badly_conditioned_matrix_meets_the_optimality_conditions():
    sigma = 0.9999 ** np.abs(np.subtract.outer(range(25), range(25)))
    precision = graphical_lasso(sigma, 1e-3).precision
    pull = np.linalg.inv(precision) - sigma
    off = np.sign(precision) - np.eye(25)
    assert np.abs(pull).max() < 1e-3 + 1e-6
    assert_allclose(pull[precision != 0], 1e-3 * off[precision != 0], atol=1e-6)


def test_warm_starts_and_column_order_change_nothing(random_tpdm, rng):
    sigma, order = random_tpdm(9), rng.permutation(9)
    penalties = rng.permutation(penalty_grid(sigma, 6))
    for penalty, warm in zip(penalties, graphical_lasso_path(sigma, penalties), strict=True):
        cold = graphical_lasso(sigma[np.ix_(order, order)], penalty).precision
        assert_allclose(cold, warm.precision[np.ix_(order, order)], atol=1e-4)


@pytest.mark.parametrize("case", [1, 2, 3])
def test_only_the_adaptive_path_holds_the_true_graph(case):
    model = paper_case(case)
    for adaptive in (False, True):
        grid = penalty_grid(model.tpdm, adaptive=adaptive)
        path = graphical_lasso_path(model.tpdm, grid, adaptive=adaptive)
        assert any(fit.edges == model.edges for fit in path) == adaptive


def test_stopping_early_is_flagged():
    sigma = 0.99 ** np.abs(np.subtract.outer(range(15), range(15)))
    with pytest.warns(ConvergenceWarning):
        assert not graphical_lasso(sigma, 0.1, max_iter=1).converged
