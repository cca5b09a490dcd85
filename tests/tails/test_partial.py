from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ptcc_lib import partial_tail_correlation
from ptcc_lib.tails import best_predictor, inverse_transform, paper_case, simulate


def test_every_pair_equals_least_squares_on_the_coefficients(rng):
    a = rng.random((6, 15))
    plain, normalised = (partial_tail_correlation(a @ a.T, normalize=n) for n in (False, True))
    for pair in map(list, combinations(range(6), 2)):
        rest = np.delete(a, pair, axis=0)
        weights = np.linalg.lstsq(rest.T, a[pair].T)[0].T
        first, second = errors = a[pair] - weights @ rest
        assert plain[*pair] == pytest.approx(first @ second)
        assert normalised[*pair] == pytest.approx(
            first @ second / np.linalg.norm(errors, axis=1).prod()
        )
        predictor = best_predictor(a @ a.T, pair)
        assert_allclose(predictor.weights, weights)
        assert_allclose(predictor.residual_tpdm, errors @ errors.T)


def test_a_zero_in_the_inverse_is_a_zero_ptcc_and_no_other_is(rng):
    links = np.triu(rng.uniform(0.2, 1, (7, 7)) * (rng.random((7, 7)) < 0.4), 1)
    precision = 7 * np.eye(7) - links - links.T
    sigma = np.linalg.inv(precision)
    for i, k in combinations(range(7), 2):
        residual = best_predictor(sigma, [i, k]).residual_tpdm.iloc[0, 1]
        assert (abs(residual) < 1e-13) == (precision[i, k] == 0)


def test_a_zero_ptcc_is_a_zero_in_the_inverse(random_tpdm):
    sigma = random_tpdm(6)
    sigma[0, 1] = sigma[1, 0] = sigma[0, 1] - partial_tail_correlation(sigma)[0, 1]
    assert abs(np.linalg.inv(sigma)[0, 1]) < 1e-12


def test_residuals_of_case_1_are_the_private_shocks():
    model = paper_case(1)
    x, shocks = model.sample(100, seed=0), simulate(np.eye(4), 100, seed=0)
    predictor = best_predictor(model.tpdm, ["X2", "X3"])
    assert_allclose(inverse_transform(predictor.residuals(x)), inverse_transform(shocks[:, 1:3]))
    assert_allclose(predictor.predict(x)["X2"], x["X1"])


def test_a_singular_tpdm_is_refused(random_tpdm):
    with pytest.raises(ValueError, match="singular"):
        partial_tail_correlation(random_tpdm(6, rank=4))
