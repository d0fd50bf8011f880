"""Starting weights, held values and point releases, against exact solutions."""

import warnings
from dataclasses import replace

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import eigvalsh

import fraclib as fl
from benchmarks.exact import inlet, steady
from fraclib.boundary import powers
from fraclib.boundary.correction import DISSIPATES_FROM, CorrectedDiscretization


def matrix(grid):
    return np.transpose([grid.apply(e) for e in np.eye(grid.x.size - 2)])


def settled(problem, cells, **options):
    return fl.solve(problem, cells, 4, 1e7, tau=1, **options)


def self_orders(problem, grids=(80, 160, 320), t_end=0.3):
    runs = [fl.solve(problem, n, 60, t_end, 1, corrected=True).u[-1] for n in grids]
    gaps = [abs(runs[i + 1][::2] - runs[i]).max() for i in range(len(runs) - 1)]
    return fl.observed_orders(grids[:-1], gaps)


@pytest.mark.parametrize("alpha", [1.01, 1.1, 1.5, 2])
def test_the_mode_against_mpmath(alpha):
    def series(z):
        return mpmath.fsum(z**k * mpmath.rgamma(alpha * (k + 1)) for k in range(120))

    exact = fl.slowest_mode(alpha).exact
    with mpmath.workdps(40):
        rate = mpmath.findroot(
            lambda z: series(-z), np.log(exact(0.3, 0) / exact(0.3, 1))
        )
        value = mpmath.exp(-rate / 2) * 0.3 ** (alpha - 1) * series(-rate * 0.3**alpha)
    assert exact(0.3, 0.5) == pytest.approx(float(value), rel=1e-7)
    assert exact(np.linspace(0.001, 0.999, 500), 0).min() > 0  # so it is the first zero


@pytest.mark.parametrize("alpha", [1.05, 1.1, 1.2, 1.5, 1.8, 1.99, 2])
def test_one_side_is_second_order_on_the_mode(alpha):
    mode = fl.slowest_mode(alpha)
    study = fl.convergence_study(
        mode, [160, 640], t_end=0.2, startup_steps=2, corrected=True
    )
    assert study.orders[0] > 1.9
    assert study.errors[-1] < 1e-4 * mode.exact(np.linspace(0, 1, 641), 0.2).max()


@pytest.mark.parametrize("alpha", [1.05, 1.3, 1.7])
@pytest.mark.parametrize(
    "fields",
    [
        {"initial": 1},
        {"initial": lambda x: x * (1 - x), "diffusivity": lambda x: 1 + x},
        {"source": lambda x, t: np.exp(x + t), "left_boundary": np.sin},
        {"source": 1, "velocity": 0.5},
        {"left_boundary": 1, "velocity": -0.3},
        {"source": 1, "diffusivity": 0, "right_diffusivity": np.exp},
    ],
    ids=lambda fields: "-".join(fields),
)
def test_one_side_is_second_order_on_other_natural_problems(alpha, fields):
    problem = fl.Problem(**{"alpha": alpha, "domain": (0, 1), "initial": 0} | fields)
    assert self_orders(problem, (160, 320, 640), t_end=0.6)[0] > 1.85


def test_the_first_nodes_under_a_constant_source():
    problem = steady(1.1, 1)
    run = settled(problem, 1024, corrected=True)
    assert run.u[-1, 1:4] == pytest.approx([0.477, 0.511, 0.532], abs=1e-3)
    assert fl.max_error(problem, run) < 1e-9


@pytest.mark.parametrize("alpha", [1.05, 1.1, 1.5, 1.8])
@pytest.mark.parametrize("share", [0.02, 0.5, 0.9])
def test_two_sides_have_order_alpha_or_better(alpha, share):
    problem, grids = steady(alpha, share, 1, (0.7, -0.4)), [160, 640]
    errors = [fl.max_error(problem, settled(problem, n, corrected=True)) for n in grids]
    assert fl.observed_orders(grids, errors)[0] >= alpha
    assert errors[-1] < 2e-4 * abs(problem.exact(np.linspace(0, 1), 0)).max()


def test_two_sides_with_variable_skewness_and_drift():
    problem = fl.Problem(
        alpha=1.5,
        domain=(0, 1),
        initial=1,
        diffusivity=np.exp,
        right_diffusivity=np.cos,
        velocity=0.5,
    )
    assert self_orders(problem)[0] >= 1.5


def test_the_slowest_rate_of_the_fractional_laplacian():
    d = 0.5 / abs(np.cos(0.75 * np.pi))
    problem = fl.Problem(
        alpha=1.5, domain=(-1, 1), initial=0, diffusivity=d, right_diffusivity=d
    )
    rates = -np.linalg.eigvals(matrix(CorrectedDiscretization(problem, 300, "spline")))
    assert rates.real.min() == pytest.approx(1.59750, abs=5e-5)


@pytest.mark.parametrize(("alpha", "velocity"), [(1.1, 0.8), (1.5, 3), (1.5, -2)])
def test_an_inlet_with_drift(alpha, velocity):
    problem = inlet(alpha, velocity)
    assert fl.max_error(problem, settled(problem, 640, corrected=True)) < 1e-4


@pytest.mark.parametrize("tau", [0, 0.2, 0.4, 0.5, 0.7, 1])
@pytest.mark.parametrize("right", [0, 0.5])
def test_every_tau_takes_the_step_of_the_corrected_matrix(tau, right):
    problem = replace(fl.slowest_mode(1.4), velocity=0.3, right_diffusivity=right)
    with warnings.catch_warnings(action="ignore", category=fl.StabilityWarning):
        run = fl.solve(problem, 30, 1, 0.001, tau, corrected=True)
    Z, one = 0.001 * matrix(CorrectedDiscretization(problem, 30, "spline")), np.eye(29)
    expected = np.linalg.solve(one - tau * Z, (one + (1 - tau) * Z) @ run.u[0, 1:-1])
    assert run.u[-1, 1:-1] == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize("right", [0, np.cos])
def test_the_fast_solver_agrees(right):
    problem = replace(
        inlet(1.3, 0.4),
        diffusivity=np.exp,
        right_diffusivity=right,
        right_boundary=np.sin,
    )
    dense, fast = (
        fl.solve(problem, 900, 40, tau=1, corrected=True, solver=solver).u
        for solver in ("dense", "fast")
    )
    assert fast == pytest.approx(dense, abs=1e-9)


def test_a_very_fine_grid_keeps_its_digits():
    problem = steady(1.9, 1, 1, (1, 0))
    assert fl.max_error(problem, settled(problem, 50_000, corrected=True)) < 1e-6


def test_the_defects_against_mpmath():
    alpha, power, j = 1.4, 0.8, 3
    w = fl.spline_weights(alpha, 4_000_000)
    near = w[: j + 1] @ np.arange(j + 1, 0, -1) ** power - fl.power_rule(
        j, power, alpha
    )
    k = np.arange(w.size)
    tail = (w.size - 1.5) ** (power - alpha) / (alpha - power) / mpmath.gamma(-alpha)
    exact = mpmath.gamma(alpha - power) / mpmath.gamma(-power) * j ** (power - alpha)
    far = float(w @ (j - 1 + k) ** power + tail - exact)
    assert powers.near_defect(alpha, [(1, power)], 9)[j - 1] == pytest.approx(
        near, abs=1e-14
    )
    assert powers.far_defect(alpha, [(1, power)], 900)[j - 1] == pytest.approx(
        far, rel=1e-5
    )


@pytest.mark.parametrize("cells", [13, 14, 20, 200])
@pytest.mark.parametrize("share", [1, 0.99999, 0.9, 0.7, 0.5, 0])
def test_the_corrected_matrix_dissipates_where_the_library_says_so(share, cells):
    least = DISSIPATES_FROM["one side" if share in (0, 1) else "two sides"]
    for alpha in np.linspace(least, 1.999, 7):
        grid = CorrectedDiscretization(steady(alpha, share), cells, "spline")
        L, T = matrix(grid), cells**alpha * fl.stencil_matrix(alpha, cells)
        assert grid.dissipates()
        assert eigvalsh(L + L.T, -T - T.T).max() < -0.1


def test_no_growing_mode_goes_unannounced():
    rng, unstable = np.random.default_rng(0), 0
    for _ in range(120):
        cells, spread = int(rng.choice([4, 9, 40, 130])), rng.choice([0, 0.5, 2])
        d, right = 10 ** (spread * rng.uniform(-1, 1, (2, cells + 1)))
        problem = fl.Problem(
            alpha=1 + 10 ** rng.uniform(-3, -0.5),
            domain=(0, 1),
            initial=0,
            diffusivity=d,
            right_diffusivity=rng.choice([0, 0.3]) * d,
            velocity=rng.choice([0, 0.3]) * rng.normal() * right[0] * (spread == 0),
        )
        L = matrix(CorrectedDiscretization(problem, cells, "spline"))
        with warnings.catch_warnings(record=True, action="always") as caught:
            fl.solve(problem, cells, 1, corrected=True)
        if np.linalg.eigvals(L).real.max() > 0:
            unstable += 1
            assert fl.StabilityWarning in [w.category for w in caught]
    assert unstable >= 3


@pytest.mark.parametrize("corrected", [False, True])
@pytest.mark.parametrize("right", [0, np.cos])
def test_a_constant_held_on_both_sides_stays(corrected, right):
    def level(t):
        return 5 + t

    problem = fl.Problem(
        alpha=1.6,
        domain=(0, 1),
        initial=5,
        source=1,
        diffusivity=np.exp,
        right_diffusivity=right,
        velocity=0.3,
        left_boundary=level,
        right_boundary=level,
    )
    run = fl.solve(problem, 40, 8, keep="all", corrected=corrected)
    assert run.u == pytest.approx(np.outer(level(run.t), np.ones(41)), abs=1e-11)


@pytest.mark.filterwarnings("ignore::fraclib.AccuracyWarning")
@pytest.mark.parametrize("method", ["spline", "grunwald"])
@pytest.mark.parametrize("share", [1, 0.6])
def test_held_values_converge_without_the_correction(share, method):
    problem = steady(1.5, share, 0, (1, 3))
    run = settled(problem, 400, method=method)
    assert run.u[-1, [0, 200, -1]] == pytest.approx(
        problem.exact(run.x[[0, 200, -1]], 0), abs=2e-3
    )


@pytest.mark.filterwarnings("ignore::fraclib.AccuracyWarning")
@given(st.floats(1e-9, 1 - 1e-9), st.integers(3, 300), st.floats(0.1, 9))
def test_a_point_release_has_its_mass_and_centre(place, cells, mass):
    at = -2 + 5 * place
    problem = fl.Problem(alpha=1.5, domain=(-2, 3), initial=fl.point_release(at, mass))
    run = fl.solve(problem, cells, 1, tau=1)
    assert run.u[0].sum() * 5 / cells == pytest.approx(mass)
    assert run.u[0] @ run.x * 5 / cells == pytest.approx(mass * at, abs=1e-10)
