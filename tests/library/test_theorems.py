"""Each result that the chapters prove, checked by a route other than its proof."""

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import gamma

import fraclib as fl
from fraclib.discretization import Discretization

alphas = st.floats(1.001, 2)
stable_taus = st.floats(0.5, 1)
seeds = st.integers(0, 999)


def jump_integral(u, slope, curvature, x, alpha, cut):
    """The jump form of the derivative, with the first 1e-4 by Taylor's formula."""
    rest = mp.quad(
        lambda y: (u(x - y) - u(x) + y * slope) / y ** (1 + alpha), [1e-4, 0.01, cut]
    )
    far = mp.quad(lambda y: u(x - y) / y ** (1 + alpha), [cut, mp.inf])
    far += slope * cut ** (1 - alpha) / (alpha - 1) - u(x) * cut**-alpha / alpha
    near = curvature / 2 * 1e-4 ** (2 - alpha) / (2 - alpha)
    return float(near + rest + far) / gamma(-alpha)


@pytest.mark.parametrize("alpha", [1.2, 1.5])
def test_jumps_act_like_a_derivative(alpha):
    value = jump_integral(lambda x: mp.exp(2 * x), 2, 4, 0, alpha, 1)
    assert value == pytest.approx(2**alpha, rel=1e-5)


def test_differentiating_inside():
    value = jump_integral(lambda x: max(x, 0) ** 3, 3, 6, 1, 1.4, 1)
    assert value == pytest.approx(fl.power_rule(1, 3, 1.4), rel=1e-5)


@pytest.mark.parametrize("power", [0, 0.5, 1, 3.2])
def test_power_rule_against_the_definition(power):
    def integral(x):  # the substitution z = y² removes the kernel's singularity
        return mp.quad(lambda y: 2 * abs(x - y * y) ** power, [0, mp.sqrt(x)])

    exact = mp.diff(integral, 0.7, 2) / mp.gamma(0.5)
    assert fl.power_rule(0.7, power, 1.5) == pytest.approx(float(exact), abs=1e-10)


@pytest.mark.parametrize("m", [1, 2, 9])
def test_hat_weights_are_areas(m):
    area = quad(lambda y: (1 - abs(y - m)) * y**-0.3, m - 1, m + 1, points=[m])[0]
    assert fl.hat_weights(1.3, 10)[m] == pytest.approx(area * 0.7 * 1.7)


def test_lemma_1_symbolically():
    A, B, y = sp.symbols("A B y")
    c = sp.symbols("c0:5")  # c[r] is the r-th derivative at ξ over r!
    u = sum(c[r] * y**r for r in range(5))
    spline = (B * u.subs(y, -A) + A * u.subs(y, B)) / (A + B)
    claimed = -sum(c[r] * (B * (-A) ** r + A * B**r) / (A + B) for r in (2, 3, 4))
    assert sp.simplify(c[0] - spline - claimed) == 0


def test_lemma_1_bound_is_sharp():
    x, nodes = np.linspace(0, 3, 3001), np.linspace(0, 3, 31)
    error = abs(np.interp(x, nodes, np.sin(nodes)) - np.sin(x)).max()
    assert 0.99 < error / (0.1**2 / 8) <= 1


@given(st.floats(1, 2), st.floats(4.1, 7), st.integers(4, 200))
def test_theorem_2_bound(alpha, power, cells):
    x = np.linspace(0, 1, cells + 1)
    error = fl.rl_derivative(x**power, x[1], alpha) - fl.power_rule(
        x[1:-1], power, alpha
    )
    K = gamma(power + 1) / gamma(power - 3) * x[2:] ** (power - 4)
    bound = 5 / 24 * x[2:] ** (2 - alpha) / gamma(3 - alpha) * K * x[1] ** 2
    assert np.all(abs(error) <= bound + 1e-12)


@pytest.mark.parametrize("tau", [0, 0.5, 0.7, 1])
def test_theorem_3_leading_term(tau):
    def remainder(n):
        x, dt = np.linspace(0, 1, n + 1), 1 / n
        blend, inner = tau * np.exp(-dt) + 1 - tau, x[1:-1] ** 5
        source = -inner - fl.power_rule(x[1:-1], 5, 1.5)
        rho = inner * np.expm1(-dt) / dt - blend * (
            fl.rl_derivative(x**5, dt, 1.5) + source
        )
        return abs(rho - (0.5 - tau) * dt * np.exp(-dt / 2) * inner).max()

    assert fl.observed_orders(
        [200, 400], [remainder(200), remainder(400)]
    ) == pytest.approx([2], abs=0.03)


@given(st.floats(1, 2))
def test_lemma_4(alpha):
    q = fl.spline_weights(alpha, 2002) * gamma(4 - alpha)
    beyond = (3 - alpha) * (2 - alpha) * (alpha - 1) * 2000.5**-alpha  # by the tail law
    assert q[0] == pytest.approx(1)
    assert q[1] <= 0
    assert np.all(np.diff(q[3:]) <= 0)
    assert 0 <= q[-1] < 1e-6
    assert q[3:].sum() + beyond == pytest.approx(
        -3 + 3 * 2 ** (3 - alpha) - 3 ** (3 - alpha), abs=1e-10
    )
    assert q.sum() + beyond == pytest.approx(0, abs=1e-10)


def test_the_left_neighbour():
    def q1(alpha):
        return fl.spline_weights(alpha, 3)[2] * gamma(4 - alpha)

    values = [q1(alpha) for alpha in np.linspace(1, 2, 201)]
    assert np.all(np.diff(values) > 0)
    assert (values[0], values[-1]) == (-1, 1)
    assert brentq(q1, 1, 2) == pytest.approx(1.554555675608, abs=1e-11)


def test_the_safe_region_symbolically():
    x, y, tau = sp.symbols("x y tau", real=True)
    z = x + sp.I * y
    gap = abs(1 + (1 - tau) * z) ** 2 - abs(1 - tau * z) ** 2
    assert sp.expand(gap - 2 * x + (2 * tau - 1) * (x**2 + y**2)) == 0


@pytest.mark.parametrize("alpha", [1, 1.01, 1.5, 1.9, 2])
@pytest.mark.parametrize("theta", [1e-6, 0.3, -2, np.pi, 7.5])
def test_symbol_against_the_polylogarithm(alpha, theta):
    with mp.workdps(50):
        series = mp.polylog(mp.mpf(alpha) - 3, mp.expj(-theta))
        exact = complex((2 * mp.sin(theta / 2)) ** 4 * series / mp.gamma(4 - alpha))
    assert fl.symbol(alpha, theta) == pytest.approx(
        exact, rel=1e-12, abs=1e-15 * abs(theta)
    )


def test_symbol_is_the_sum_of_the_weights():
    waves = np.exp(-0.8j * (np.arange(10**5) - 1))
    assert fl.symbol(1.6, [0, 0.8]) == pytest.approx(
        [0, fl.spline_weights(1.6, 10**5) @ waves], abs=1e-12
    )


@given(alphas, st.floats(0, 1e8), stable_taus)
def test_theorem_5(alpha, mu, tau):
    kappa = fl.amplification_factor(alpha, mu, tau, np.linspace(-np.pi, np.pi, 401))
    assert abs(kappa).max() <= 1 + 1e-14


@pytest.mark.parametrize(
    ("alpha", "limit"), [(1.2, 0.62), (1.5, 1.08), (1.8, 0.70), (2, 0.5)]
)
def test_the_explicit_limit_is_sharp(alpha, limit):
    assert round(fl.stability_limit(alpha), 2) == limit
    mu, theta = fl.stability_limit(alpha, 0.3), np.linspace(0.01, np.pi, 500)
    assert abs(fl.amplification_factor(alpha, 0.99 * mu, 0.3, theta)).max() < 1
    assert abs(fl.amplification_factor(alpha, 1.01 * mu, 0.3, theta)).max() > 1


@pytest.mark.parametrize(
    ("alpha", "inside"), [(1.55, False), (1.5546, True), (1.9, True)]
)
def test_discs_need_the_threshold(alpha, inside):
    T = fl.stencil_matrix(alpha, 300)
    assert ((2 * np.diag(T) + abs(T).sum(axis=1)).max() <= 0) == inside


@given(st.floats(1.5546, 2), stable_taus, seeds)
@pytest.mark.filterwarnings("ignore::fraclib.AccuracyWarning")
def test_positivity(alpha, tau, seed):
    d = np.random.default_rng(seed).random(21)
    problem = fl.Problem(
        alpha=alpha, domain=(0, 20), initial=np.eye(21)[7], diffusivity=d
    )
    dt = 1 / (max(1 - tau, 1e-3) * -fl.spline_weights(alpha, 2)[1])
    assert fl.solve(problem, 20, 3, 3 * dt, tau, keep="all").u.min() >= -1e-15


@pytest.mark.filterwarnings("ignore::fraclib.AccuracyWarning")
def test_positivity_fails_below_the_threshold():
    problem = fl.Problem(alpha=1.5, domain=(0, 20), initial=np.eye(21)[7])
    assert fl.solve(problem, 20, 1, 0.05, tau=1).u.min() < -1e-3


@given(alphas, st.integers(2, 60))
def test_the_matrix_dissipates(alpha, cells):
    T = fl.stencil_matrix(alpha, cells)
    assert np.linalg.eigvalsh(T + T.T).max() < 0


@pytest.mark.parametrize(
    ("varies", "share", "velocity"), [(1, 0, 0), (1, 0.3, 0), (0, 0.3, -40)]
)
@given(alphas, stable_taus, st.floats(-4, 2), seeds)
def test_energy_stability(varies, share, velocity, alpha, tau, log_dt, seed):
    d = 10 ** (varies * np.random.default_rng(seed).uniform(-3, 3, 25))
    problem = fl.Problem(
        alpha=alpha,
        domain=(0, 1),
        initial=0,
        velocity=velocity,
        diffusivity=(1 - share) * d,
        right_diffusivity=share * d,
    )
    Z = 10**log_dt * Discretization(problem, 24, "spline").operator.block(0, 23)
    root = np.sqrt(d[1:-1])
    Z = Z * root / root[:, None]
    inverse = np.linalg.inv(np.eye(23) - tau * Z)
    assert np.linalg.norm(inverse, 2) <= 1 + 1e-9
    assert np.linalg.norm(inverse @ (np.eye(23) + (1 - tau) * Z), 2) <= 1 + 1e-9
