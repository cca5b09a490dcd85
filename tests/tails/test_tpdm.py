import numpy as np
import pytest
from numpy.testing import assert_allclose

from ptcc_lib import estimate_tpdm, to_frechet
from ptcc_lib.tails import pairwise_tpdm, paper_case, repair_tpdm, simulate
from ptcc_lib.tails.tpdm import find_extremes


def test_a_sample_worked_by_hand():
    x = [[1, 0.5], [0.5, 1], [30, 40], [12, 5]]
    mean = (np.outer([3, 4], [3, 4]) / 25 + np.outer([12, 5], [12, 5]) / 169) / 2
    radius = (np.sqrt(1.25) + 13) / 2
    for mass, total in [(None, 2), (7, 7), ("estimate", radius**2 / 2)]:
        tpdm = estimate_tpdm(x, quantile=0.5, mass=mass)
        assert_allclose(tpdm.matrix, total * mean)
        assert (tpdm.n_exceedances, tpdm.radius) == (2, pytest.approx(radius))


def test_danube_reference_values(danube_tpdm):
    assert danube_tpdm.n_exceedances == 43
    assert danube_tpdm.radius == pytest.approx(18.9949, abs=1e-4)
    assert danube_tpdm.matrix.loc[1, 2] == pytest.approx(0.876830, abs=1e-6)
    assert np.linalg.cond(danube_tpdm.matrix) == pytest.approx(4.77e4, rel=0.01)


@pytest.mark.parametrize("case", [1, 2, 3])
def test_the_estimate_nears_the_truth_and_centring_helps(case):
    model = paper_case(case)
    x, truth = model.sample(200_000, seed=case), model.tpdm.to_numpy()
    raw, centred = (
        np.linalg.norm(estimate_tpdm(x, quantile=0.99, mass=truth.trace(), center=c).matrix - truth)
        / np.linalg.norm(truth)
        for c in (False, True)
    )
    assert centred < 0.06 < raw < 0.15


def test_centring_never_counts_a_drought_as_a_flood():
    x = to_frechet(simulate(np.c_[np.ones(3), 0.1 * np.eye(3)], 2000, seed=0))
    assert x[find_extremes(x, 0.8, center=True).rows].max(axis=1).min() > np.quantile(x, 0.7)


def test_centring_says_when_few_rows_are_above_the_mean():
    x = simulate(np.ones((2, 1)) + 0.1 * np.eye(2), 1000, seed=0)
    tpdm = estimate_tpdm(x, quantile=0.3, center=True)
    assert tpdm.radius > 0 and tpdm.n_exceedances < 700
    x[0] = 1e9
    with pytest.raises(ValueError, match="huge value"):
        estimate_tpdm(x, center=True)


def test_column_order_only_permutes_the_estimate(rng):
    x = to_frechet(paper_case(3).sample(500, seed=rng))
    shuffled = estimate_tpdm(x[rng.permutation(x.columns)]).matrix
    assert_allclose(shuffled.loc[x.columns, x.columns], estimate_tpdm(x).matrix)


def test_a_pairwise_entry_is_the_estimate_from_that_pair_alone():
    x = to_frechet(paper_case(2).sample(500, seed=0))
    alone = estimate_tpdm(x[["X2", "X4"]]).matrix
    assert pairwise_tpdm(x).loc["X4", "X2"] == pytest.approx(alone.loc["X2", "X4"])


@pytest.mark.parametrize("method", ["shrink", "clip"])
def test_repair_gives_a_definite_matrix_with_the_same_diagonal(method):
    indefinite = np.array([[4, 1.8, 0], [1.8, 1, 0.9], [0, 0.9, 1]])
    repaired = repair_tpdm(indefinite, method=method)
    assert np.linalg.eigvalsh(indefinite)[0] < 0 < np.linalg.eigvalsh(repaired)[0]
    assert_allclose(np.diag(repaired), [4, 1, 1])
    assert_allclose(repair_tpdm(np.eye(3) + 1, method=method), np.eye(3) + 1)
