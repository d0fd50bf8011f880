import warnings
from dataclasses import replace

import numpy as np
import pytest

import fraclib as fl
from benchmarks import exact
from benchmarks.tolerance import ROUNDING, true_errors
from fraclib.tolerance import averages, refinement


def meets(problem, times, tolerance):
    run = fl.solve_to_tolerance(problem, times, tolerance, progress=False)
    peaks, errors = abs(run.u[1:]).max(axis=1), true_errors(problem, run)
    assert (errors <= tolerance * peaks).all()
    assert (run.error_estimate[1:] <= tolerance * peaks).all()
    assert (errors <= run.error_estimate[1:] + ROUNDING * peaks).all()


@pytest.mark.parametrize("alpha", [1.05, 1.5, 2])
def test_smooth_natural_problems_to_five_digits(alpha):
    meets(fl.slowest_mode(alpha), [0.05, 0.2], 1e-5)


HARD = {
    "a point": lambda: (exact.released("point", 1.5, 0.123), [0.3, 1]),
    "a narrow bell": lambda: (exact.released("bell", 1.7, 0.123, 1e-4), [1]),
    "a box": lambda: (exact.released("box", 1.4, 0.123, 0.031), [0.3]),
    "a short spill": lambda: (exact.released("spill", 1.6, 0.1, 0.2), [0.6, 1]),
    "stiff, in SI units": lambda: (exact.relaxing(1.6, 0.01, 1e-9, 1e-6), [86400, 3e9]),
    "an inlet with drift": lambda: (exact.inlet(1.5, 3), [100]),
    "a front": lambda: (exact.front(0.003, 1), [0.1, 0.4]),
    "two sides": lambda: (exact.steady(1.2, 0.7, 1, (1, -1)), [100]),
}


@pytest.mark.parametrize("name", HARD)
def test_hard_problems(name):
    meets(*HARD[name](), 1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_random_problems(seed):
    _, (problem, times), tolerance = exact.random_case(seed)
    meets(problem, times, max(tolerance, 2e-3))


@pytest.mark.parametrize(
    "rate",
    [
        lambda t: 1000.0 if 0.4203 < t < 0.4213 else 0.0,
        lambda t: np.exp(-((t - 0.4208) ** 2) / 2e-8) / np.sqrt(2e-8 * np.pi),
        lambda t: np.interp(t, [0.4203, 0.4208, 0.4213], [0, 2000, 0]),
    ],
    ids=["box", "bell", "tent"],
)
def test_a_spill_of_any_shape_on_top_of_a_steady_source(rate):
    def solution(x, t):
        background = (1 - np.exp(-(np.pi**2) * t)) / np.pi**2
        return (0.1 * background + np.exp(-(np.pi**2) * (t - 0.4208))) * np.sin(
            np.pi * x
        )

    problem = fl.Problem(
        alpha=2,
        domain=(0, 1),
        initial=0,
        source=lambda x, t: (0.1 + rate(t)) * np.sin(np.pi * x),
        exact=solution,
    )
    meets(problem, [0.6], 1e-3)


@pytest.mark.parametrize("sigma", [2e-5, 1e-4, 3e-4, 1e-3, 1e-2])
def test_the_means_keep_the_mass_and_centre_of_a_bell(sigma):
    def bell(x):
        return np.exp(-(((x - 0.4321) / sigma) ** 2) / 2) / (sigma * np.sqrt(2 * np.pi))

    means = averages.means(averages.fine_values("f", bell, (0, 1), 4096), 32)
    assert means.sum() / 32 == pytest.approx(1, abs=5e-5)
    assert means @ np.arange(1, 32) / means.sum() / 32 == pytest.approx(
        0.4321, abs=1e-6
    )


def test_the_times_come_back_as_given():
    mode = fl.slowest_mode(1.5)
    run = fl.solve_to_tolerance(mode, [0.3, 0, 0.1, 0.3])
    assert run.t.tolist() == [0, 0.3, 0, 0.1, 0.3]
    for t, u in zip(run.t, run.u, strict=True):
        assert u == pytest.approx(mode.exact(run.x, t), abs=2e-4)
    assert fl.solve_to_tolerance(mode, 0.1).t.tolist() == [0, 0.1]


def test_a_list_is_joined_by_straight_lines():
    listed = fl.Problem(alpha=1.5, domain=(0, 2), initial=[0, 1, 0], source=[1, 1, 1])
    tent = replace(listed, initial=lambda x: 1 - abs(x - 1), source=1)
    ours, theirs = (fl.solve_to_tolerance(p, 0.2).u for p in (listed, tent))
    assert ours == pytest.approx(theirs, abs=1e-12)


def test_nothing_left_is_an_answer():
    problem = fl.Problem(alpha=1.5, domain=(0, 1), initial=1)
    assert abs(fl.solve_to_tolerance(problem, 1e6).u[-1]).max() < 1e-250
    assert not fl.solve_to_tolerance(replace(problem, initial=0), 1).u.any()


def test_the_limit_of_cells_is_reported_with_what_was_reached():
    problem = exact.released("point", 1.5, 0.123)
    with pytest.warns(
        fl.AccuracyWarning, match=r"reached.*256 cells.*max_cells.*near x"
    ):
        run = fl.solve_to_tolerance(problem, 0.3, max_cells=256)
    assert (
        1e-3 * run.u[-1].max() < true_errors(problem, run)[0] < run.error_estimate[-1]
    )


def test_the_limit_of_work_is_reported(monkeypatch):
    monkeypatch.setattr(refinement, "MAX_WORK", 10**5)
    with pytest.warns(fl.AccuracyWarning, match=r"its work.*in time"):
        fl.solve_to_tolerance(fl.slowest_mode(1.5), 10)


def test_a_barrier_between_the_nodes_is_not_passed_over():
    def d(x):
        return np.where(abs(x - 0.4321) < 2e-4, 1e-4, 1)

    problem = replace(fl.slowest_mode(1.5), diffusivity=d)
    with warnings.catch_warnings(record=True, action="always") as caught:
        fl.solve_to_tolerance(problem, 0.1, max_cells=512)
    assert "diffusivity has a layer at x = 0.43" in str(caught[0].message)
