import numpy as np
import pytest
from numpy.testing import assert_allclose

from ptcc_lib.tails import add, inner, inverse_transform, matmul, scale, subtract, transform


def test_transform_equals_the_textbook_form_where_that_is_safe():
    y = np.linspace(-10, 30, 50)
    assert_allclose(transform(y), np.log(1 + np.exp(y)))


def test_round_trip_is_accurate_at_both_ends():
    y = np.array([-700, -40, -1, 0.5, 40, 710, 1e300])
    assert_allclose(inverse_transform(transform(y)), y, rtol=1e-13)


def test_vector_space_laws(rng):
    x, y, z = rng.exponential(5, (3, 20))
    a, b = rng.normal(size=2)
    zero = np.full(20, np.log(2))
    for left, right in [
        (add(x, y), add(y, x)),
        (add(add(x, y), z), add(x, add(y, z))),
        (add(x, zero), x),
        (add(x, scale(-1, x)), zero),
        (subtract(add(x, y), y), x),
        (scale(1, x), x),
        (scale(a, scale(b, x)), scale(a * b, x)),
        (scale(a, add(x, y)), add(scale(a, x), scale(a, y))),
        (scale(a + b, x), add(scale(a, x), scale(b, x))),
    ]:
        assert_allclose(left, right, rtol=1e-9)


def test_inner_product_is_symmetric_linear_and_positive(rng):
    x, y, z = rng.exponential(5, (3, 20))
    assert inner(x, y) == pytest.approx(inner(y, x))
    assert inner(add(scale(-2, x), y), z) == pytest.approx(-2 * inner(x, z) + inner(y, z))
    assert inner(x, x) == pytest.approx((np.log(np.expm1(x)) ** 2).sum())


def test_matrix_product_is_a_sum_of_columns_and_composes(rng):
    a, b, x = rng.normal(size=(3, 2)), rng.normal(size=(4, 3)), rng.exponential(3, 2)
    assert_allclose(matmul(a, x), add(scale(a[:, 0], x[0]), scale(a[:, 1], x[1])))
    assert_allclose(matmul(b, matmul(a, x)), matmul(b @ a, x))


@pytest.mark.parametrize("bad", [0.0, -1.0, np.nan])
def test_preimage_refuses_what_t_cannot_give(bad):
    with pytest.raises(ValueError, match="positive"):
        inverse_transform([1.0, bad])
