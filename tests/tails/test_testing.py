import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from ptcc_lib import DataWarning, ptcc_test
from ptcc_lib.tails import paper_case, simulate
from ptcc_lib.tails.testing import adjust_pvalues


def test_the_statistic_equals_explicit_regressions(rng):
    x = simulate(rng.random((5, 9)), 3000, seed=rng)
    radius = np.linalg.norm(x, axis=1)
    angles = (x / radius[:, None])[radius > np.quantile(radius, 0.9)]
    pair, rest = angles[:, [1, 3]], angles[:, [0, 2, 4]]
    products = (pair - rest @ np.linalg.lstsq(rest, pair)[0]).prod(axis=1)
    z = products.sum() / np.linalg.norm(products)
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        result = ptcc_test(x, center=False)
    assert result.statistic[3, 1] == pytest.approx(z)
    assert result.pvalue[1, 3] == pytest.approx(2 * stats.norm.sf(abs(z)))


@pytest.mark.parametrize(
    ("correction", "expected"), [("holm", [0.03, 0.06, 0.06]), ("fdr", [0.03, 0.04, 0.04])]
)
def test_corrections_worked_by_hand(correction, expected):
    pvalue = np.array([[1, 0.01, 0.04], [0.01, 1, 0.03], [0.04, 0.03, 1]])
    assert_allclose(adjust_pvalues(pvalue, correction)[np.triu_indices(3, 1)], expected)


def test_the_level_is_near_nominal_and_true_edges_are_found():
    model = paper_case(3)
    tests = [ptcc_test(model.sample(20_000, seed=s), quantile=0.98) for s in range(60)]
    assert np.mean([test.pvalue.loc["X1", "X4"] < 0.05 for test in tests]) < 0.15
    assert all(set(test.edges) >= set(model.edges) for test in tests)


def test_a_link_that_bias_could_explain_comes_with_a_warning():
    with pytest.warns(DataWarning, match="bias alone"):
        ptcc_test(simulate(np.eye(2), 3000, seed=0))


def test_few_exceedances_warn_and_too_few_are_refused():
    x = simulate(np.eye(10) + 0.5, 200, seed=0)
    with pytest.warns(DataWarning, match="Too few exceedances"):
        assert ptcc_test(x).edges == []
    with pytest.raises(ValueError, match="singular"):
        ptcc_test(x, quantile=0.96)
