import mpmath as mp
import numpy as np
import pytest

from fraclib import observed_orders, power_rule, rl_derivative, stencil_matrix


@pytest.mark.parametrize("method", ["spline", "grunwald", "unshifted"])
@pytest.mark.parametrize("alpha", [1, 1.3, 2])
def test_fft_agrees_with_the_stencil(method, alpha):
    u = np.pad(np.random.default_rng(0).normal(size=36), 1)
    expected = stencil_matrix(alpha, 37, method) @ u[1:-1] / 0.1**alpha
    assert rl_derivative(u, 0.1, alpha, method) == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize(("method", "order"), [("spline", 2), ("grunwald", 1)])
@pytest.mark.parametrize("alpha", [1.2, 1.5, 1.8])
def test_order_when_the_first_sample_is_not_zero(method, order, alpha):
    exact = float(mp.nsum(lambda k: mp.rgamma(k + 1 - alpha), [0, mp.inf]))  # of exp
    grids = [200, 400]
    values = [
        rl_derivative(np.exp(np.linspace(0, 2, n + 1)), 2 / n, alpha, method)[
            n // 2 - 1
        ]
        for n in grids
    ]
    assert observed_orders(grids, abs(np.array(values) - exact)) == pytest.approx(
        [order], abs=0.08
    )


def test_a_list_of_integers():
    assert rl_derivative([1, 2, 5, 10], 1, 2) == pytest.approx([2, 2])


def test_rounding_stays_small_on_a_fine_grid():
    x = np.linspace(0, 1, 100_001)
    assert (
        abs(rl_derivative(x**3, 1e-5, 1.5) - power_rule(x[1:-1], 3, 1.5)).max() < 5e-8
    )
