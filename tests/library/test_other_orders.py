"""Integrals, derivatives of order below 1, and Caputo's, against mpmath."""

from functools import cache

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import cumulative_trapezoid
from scipy.special import gamma

from fraclib import (
    AccuracyWarning,
    caputo_derivative,
    power_rule,
    rl_derivative,
    rl_integral,
)

X = np.linspace(0, 1, 101)
ALL = [rl_integral, rl_derivative, caputo_derivative]
inf, nan = np.inf, np.nan


def wave(x):
    return np.exp(x) * np.cos(2 * x)


@cache
def exact(alpha, x, skip=0):
    """Apply the power rule to the Taylor series of `wave`, from the term `skip` on."""
    return float(
        mp.fsum(
            mp.re(mp.mpc(1, 2) ** k) * x ** (k - alpha) * mp.rgamma(k + 1 - alpha)
            for k in range(skip, 60)
        )
    )


def order(operator, u, alpha, truth, at):
    coarse, fine = (
        operator(u(np.linspace(0, 1, n + 1)), 1 / n, alpha, ends=True)[round(at * n)]
        for n in (1000, 2000)
    )
    return np.log2(abs(coarse - truth) / abs(fine - truth))


@pytest.mark.parametrize("at", [0.5, 1])
class TestSecondOrder:
    @pytest.mark.parametrize("alpha", [0.3, 0.5, 1, 1.5, 2, 4.7])
    def test_integral(self, alpha, at):
        measured = order(rl_integral, wave, alpha, exact(-alpha, at), at)
        assert measured == pytest.approx(2, abs=0.1)

    @pytest.mark.parametrize("alpha", [0.01, 0.3, 0.5, 0.9, 1, 1.1, 1.5, 1.9, 2])
    def test_riemann_liouville(self, alpha, at):
        measured = order(rl_derivative, wave, alpha, exact(alpha, at), at)
        assert measured == pytest.approx(2, abs=0.1)

    @pytest.mark.parametrize("alpha", [0.01, 0.3, 0.5, 0.9, 1, 1.1, 1.5, 1.9, 2])
    def test_caputo(self, alpha, at):
        truth = exact(alpha, at, int(np.ceil(alpha)))
        measured = order(caputo_derivative, wave, alpha, truth, at)
        assert measured == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize(
    ("method", "expected"), [("grunwald", 1), ("unshifted", 1), ("wsgd", 2)]
)
def test_the_other_methods_below_one(method, expected):
    def operator(u, dx, alpha, ends):
        return rl_derivative(u, dx, alpha, method, ends=ends)

    measured = order(operator, wave, 0.4, exact(0.4, 1), 1)
    assert measured == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize("power", [0.2, 0.5])
def test_a_steep_start_has_the_stated_order(power):
    def u(x):
        return x**power

    truth = gamma(power + 1) / gamma(power + 1.7)
    assert order(rl_integral, u, 0.7, truth, 1) == pytest.approx(power + 1, abs=0.1)
    truth = power_rule(1, power, 0.6)
    assert order(caputo_derivative, u, 0.6, truth, 1) == pytest.approx(
        power + 1, abs=0.1
    )


def test_caputo_says_when_the_first_slope_is_hidden():
    with pytest.warns(AccuracyWarning, match=r"\^1.5.*rl_derivative"):
        measured = order(
            caputo_derivative, lambda x: x**1.5, 1.3, power_rule(1, 1.5, 1.3), 1
        )
    assert measured == pytest.approx(0.5, abs=0.1)
    with pytest.warns(AccuracyWarning, match=r"\^0.5"):
        caputo_derivative(np.sqrt(X), 0.01, 1.5)


@given(st.floats(0.1, 60), st.floats(0, 7), st.integers(8, 300))
def test_no_smooth_start_is_taken_for_a_steep_one(frequency, phase, cells):
    x = np.linspace(0, 1, cells + 1)
    u = np.sin(min(frequency, cells / 4) * x + phase)
    assert caputo_derivative(u, x[1], 1.5, ends=True)[0] == 0


def test_half_derivative_of_the_bell():
    truth = mp.differint(lambda x: mp.exp(-(x**2) / 2), 1, 0.5, 0)
    assert float(truth) == pytest.approx(0.0244662, abs=5e-8)
    x = np.linspace(0, 1, 4001)
    value = rl_derivative(np.exp(-(x**2) / 2), x[1], 0.5, ends=True)[-1]
    assert value == pytest.approx(0.0244662, abs=1e-7)


def test_half_derivatives_of_a_constant():
    ones = np.ones(101)
    assert rl_derivative(ones, 0.01, 0.5) == pytest.approx((np.pi * X[1:-1]) ** -0.5)
    assert not caputo_derivative(ones, 0.01, 0.5, ends=True).any()


def test_two_half_integrals_make_one():
    x = np.linspace(0, 3, 3001)
    half = rl_integral(np.sin(x), x[1], 0.5, ends=True)
    whole = rl_integral(half, x[1], 0.5, ends=True)
    assert whole == pytest.approx(1 - np.cos(x), abs=1e-6)
    assert rl_integral(np.sin(x), x[1], 1) == pytest.approx(
        cumulative_trapezoid(np.sin(x), x)[:-1], abs=1e-13
    )


@pytest.mark.parametrize("alpha", [1e-9, 0.5, 12, 200])
def test_the_integral_of_a_line_is_exact_at_any_order(alpha):
    x = np.linspace(0, 50, 1001)
    near = 1 if alpha < 100 else 900  # the values before these are 1e-9 of the last
    truth = [
        float(mp.mpf(y) ** (alpha + 1) * mp.rgamma(alpha + 2)) for y in x[near:][::20]
    ]
    result = rl_integral(x, 0.05, alpha, ends=True)[near:][::20]
    assert result == pytest.approx(truth, rel=1e-5 if alpha > 100 else 1e-10, abs=0)


def test_integrals_beyond_floating_point_are_reported():
    with pytest.raises(ValueError, match=r"alpha.*overflows"):
        rl_integral(X, 1e6, 500)
    with pytest.warns(AccuracyWarning, match="rounding"):
        rl_integral(np.maximum(X - 0.9, 0), 0.01, 30)


@pytest.mark.parametrize(
    ("operator", "alpha", "side"),
    [
        (rl_derivative, 1, -1),
        (rl_derivative, 1, 1),
        (rl_derivative, 2, -1),
        (caputo_derivative, 1, -1),
        (caputo_derivative, 2, -1),
        (rl_integral, 1, -1),
        (rl_integral, 2, 1),
    ],
)
def test_continuity_at_whole_orders(operator, alpha, side):
    near, at = (
        operator(wave(X), 0.01, a, ends=True)[1:] for a in (alpha + side * 1e-12, alpha)
    )
    assert near == pytest.approx(at, abs=1e-7)


def test_caputo_jumps_by_the_first_slope_at_order_one():
    above, at = (caputo_derivative(wave(X), 0.01, a) for a in (1 + 1e-12, 1))
    assert at - above == pytest.approx(np.ones(99), abs=2e-3)


@pytest.mark.parametrize(
    ("operator", "u", "alpha", "limit"),
    [
        (rl_integral, wave(X), 0.5, 0),
        (rl_derivative, wave(X), 0.5, inf),
        (rl_derivative, -wave(X), 0.5, -inf),
        (rl_derivative, wave(X), 1.5, -inf),
        (rl_derivative, np.sin(X), 0.5, 0),
        (rl_derivative, np.sin(X), 0.999, 0),
        (rl_derivative, np.sin(np.pi + X), 0.5, 0),
        (rl_derivative, np.sin(X), 1.001, inf),
        (rl_derivative, np.sin(X), 1.5, inf),
        (rl_derivative, np.sin(X), 1.999, inf),
        (rl_derivative, 1 - np.cos(X), 1.5, 0),
        (rl_derivative, np.sqrt(X), 0.5, gamma(1.5)),
        (rl_derivative, np.sqrt(X), 0.7, inf),
        (rl_derivative, np.sqrt(X), 1.7, -inf),
        (rl_derivative, np.sqrt(X), 1.5, nan),
        (rl_derivative, 0 * X, 1.5, 0),
        (rl_derivative, wave(X), 1, 1),
        (rl_derivative, wave(X), 2, -3),
        (caputo_derivative, wave(X), 0.5, 0),
        (caputo_derivative, wave(X), 1.5, 0),
        (caputo_derivative, 3 + 2 * X, 1.5, 0),
        (caputo_derivative, 3 - X**0.4, 0.4, -gamma(1.4)),
        (caputo_derivative, 3 - X**0.4, 0.6, -inf),
        (caputo_derivative, wave(X), 2, -3),
    ],
)
def test_the_limit_at_the_lower_end(operator, u, alpha, limit):
    value = operator(u, 0.01, alpha, ends=True)[0]
    assert value == pytest.approx(limit, rel=1e-3, nan_ok=True)


@pytest.mark.parametrize("operator", ALL)
@given(st.floats(0.01, 2), st.integers(2, 40))
def test_the_ends_only_add_two_values(operator, alpha, cells):
    u = wave(np.linspace(0, 0.5, cells + 1))
    whole = operator(u, 0.5 / cells, alpha, ends=True)
    assert whole.shape == u.shape
    assert np.isfinite(whole[1:]).all()
    assert np.array_equal(whole[1:-1], operator(u, 0.5 / cells, alpha))


@pytest.mark.parametrize("operator", ALL)
@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("alpha", 0),
        ("alpha", -0.5),
        ("alpha", nan),
        ("dx", X),
        ("dx", -1),
        ("u", [1, 2]),
        ("u", np.sin),
        ("u", X * 1j),
        ("ends", "both"),
    ],
)
def test_bad_input_is_named(operator, name, value):
    with pytest.raises((ValueError, TypeError), match=rf"\b{name}\b"):
        operator(**{"u": X, "dx": 0.01, "alpha": 0.5, name: value})


@pytest.mark.parametrize("operator", ALL)
def test_a_masked_gap_is_bridged_and_reported(operator):
    u = np.ma.masked_less(np.where(X == 0.5, -9999, X), 0)
    with pytest.warns(AccuracyWarning, match="mask"):
        result = operator(u, 0.01, 0.5)
    assert result == pytest.approx(operator(X, 0.01, 0.5))


def test_caputo_reports_the_rounding_of_float32():
    x = np.linspace(0, 1, 20_001)
    with pytest.warns(AccuracyWarning, match="float32"):
        caputo_derivative((x**3).astype("float32"), x[1], 1.8)
