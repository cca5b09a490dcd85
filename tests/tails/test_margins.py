import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from ptcc_lib import to_frechet


@pytest.mark.parametrize(
    "spoil",
    [
        lambda x: x,
        lambda x: x.round(2),
        lambda x: 1 + x * 1e-14,
        lambda x: x * 1e-320,
        lambda x: x * 1e300,
        lambda x: np.where(np.abs(x) < 0.1, x * 0, x),
    ],
    ids=["plain", "ties", "last bits differ", "subnormal", "huge", "signed zeros"],
)
def test_margins_are_frechet_quantiles_of_average_ranks(spoil, rng):
    data = spoil(rng.normal(size=(3000, 3)))
    expected = stats.invweibull(2).ppf(stats.rankdata(data, axis=0) / 3001)
    assert_allclose(to_frechet(data), expected, rtol=1e-12)


def test_labels_are_kept_and_the_input_is_untouched():
    data = pd.DataFrame({"a": [3.0, 1, 2], "b": [1.0, 5, 3]}, index=list("xyz"))
    before = data.copy()
    result = to_frechet(data)
    assert list(result.index) == list("xyz") and list(result) == ["a", "b"]
    assert to_frechet(data["b"]).equals(result["b"])
    assert data.equals(before)
