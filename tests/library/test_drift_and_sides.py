import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import levy_stable, norm

import fraclib as fl

BUMP = np.polynomial.Polynomial([0, 1, -1]) ** 5


def manufactured(alpha, velocity, left, right):
    def derivative(x):
        return sum(c * fl.power_rule(x, k, alpha) for k, c in enumerate(BUMP.coef))

    def source(x, t):
        diffusion = left(x) * derivative(x) + right(x) * derivative(1 - x)
        return np.exp(-t) * (velocity * BUMP.deriv()(x) - BUMP(x) - diffusion)

    return fl.Problem(
        alpha=alpha,
        domain=(0, 1),
        initial=BUMP,
        velocity=velocity,
        diffusivity=left,
        right_diffusivity=right,
        source=source,
        exact=lambda x, t: np.exp(-t) * BUMP(x),
    )


@pytest.mark.parametrize("alpha", [1.2, 1.5, 1.9])
@pytest.mark.parametrize(
    ("velocity", "left", "right"),
    [
        (1, np.exp, np.zeros_like),
        (-1, np.ones_like, np.zeros_like),
        (0, np.zeros_like, np.exp),
        (0.5, np.exp, np.cos),
    ],
)
def test_second_order(alpha, velocity, left, right):
    study = fl.convergence_study(manufactured(alpha, velocity, left, right), [80, 160])
    assert study.orders == pytest.approx([2], abs=0.06)


def test_drift_with_a_boundary_value_on_the_fast_solver():
    base = fl.example2(1.6)
    problem = replace(
        base,
        velocity=2,
        diffusivity=1,
        source=lambda x, t: np.exp(-t) * (6 * x**2 - x**3 - fl.power_rule(x, 3, 1.6)),
    )
    study = fl.convergence_study(problem, [200, 400], solver="fast")
    assert study.orders == pytest.approx([2], abs=0.06)


@pytest.mark.filterwarnings("ignore::fraclib.AccuracyWarning")
def test_mirror_symmetry():
    def run(flip, velocity, names):
        fields = {names[0]: lambda x: 1 + flip(x), names[1]: lambda x: flip(x) ** 2}
        problem = fl.Problem(
            alpha=1.4,
            domain=(0, 1),
            initial=lambda x: np.sin(5 * flip(x)),
            velocity=velocity,
            **fields,
        )
        return fl.solve(problem, 50, 20, t_end=0.1).u[-1]

    names = ["diffusivity", "right_diffusivity"]
    mirrored = run(lambda x: 1 - x, -0.7, names[::-1])
    assert run(lambda x: x, 0.7, names) == pytest.approx(mirrored[::-1], abs=1e-13)


def test_advection_diffusion_at_alpha_two():
    def exact(x, t):
        return norm.pdf(x, 1.5 * t, np.sqrt(0.25 + 2 * 0.3 * t))

    problem = fl.Problem(
        alpha=2,
        domain=(-6, 9),
        initial=lambda x: exact(x, 0),
        exact=exact,
        velocity=1.5,
        diffusivity=0.1,
        right_diffusivity=0.2,
    )
    assert fl.convergence_study(problem, [200, 400]).orders == pytest.approx(
        [2], abs=0.02
    )
    x = np.linspace(-6, 9, 50)
    assert fl.free_space_solution(
        x, 1, 2, diffusivity=0.3, velocity=1.5, sigma=0.5
    ) == pytest.approx(exact(x, 1), abs=1e-14)


@pytest.mark.parametrize("alpha", [1.05, 1.3, 1.6, 1.95])
@pytest.mark.parametrize("beta", [1, 0.4, 0, -1])
def test_free_space_is_the_stable_law(alpha, beta):
    x, scale = (
        np.linspace(-25, 25, 21) + 0.37,
        (1.4 * abs(np.cos(np.pi * alpha / 2))) ** (1 / alpha),
    )
    ours = fl.free_space_solution(
        x,
        0.7,
        alpha,
        diffusivity=1 + beta,
        right_diffusivity=1 - beta,
        velocity=2,
        center=-3,
    )
    assert ours == pytest.approx(
        levy_stable.pdf(x, alpha, beta, -1.6, scale), rel=1e-7, abs=1e-11
    )


def test_the_scheme_follows_the_free_space_solution():
    terms = {"diffusivity": 0.8, "right_diffusivity": 0.2, "velocity": -1}

    def free(x, t):
        return fl.free_space_solution(x, t, 1.5, sigma=0.4, **terms)

    problem = fl.Problem(
        alpha=1.5, domain=(-12, 12), initial=lambda x: free(x, 0), **terms
    )
    runs = [fl.solve(problem, cells, cells // 20) for cells in (500, 1000)]
    errors = [abs(r.u[-1] - free(r.x, 1))[abs(r.x) < 6].max() for r in runs]
    assert fl.observed_orders([500, 1000], errors) == pytest.approx([2], abs=0.05)


@pytest.mark.filterwarnings("ignore::fraclib.AccuracyWarning")
def test_the_coarse_grid_warning_names_a_grid_that_ends_the_wiggles():
    problem = fl.Problem(
        alpha=1.8, domain=(0, 1), initial=0, source=1, diffusivity=0.01, velocity=1
    )
    with pytest.warns(fl.CoarseGridWarning, match="velocity") as caught:
        coarse = fl.solve(problem, 20, 20, 20, tau=1).u[-1]
    cells = int(re.search(r"at least (\d+) cells", str(caught[0].message))[1])
    fine = fl.solve(problem, cells, 20, 20, tau=1).u[-1]
    assert np.diff(coarse[:-1]).min() < 0 < np.diff(fine[:-1]).min()
    with pytest.warns(fl.CoarseGridWarning):
        fl.solve(problem, cells - 1, 1)


@pytest.mark.parametrize(
    ("velocity", "left", "right"), [(-1, 0.1, 0), (1, 0, 0.1), (1, 0.05, 0.05)]
)
@pytest.mark.filterwarnings("ignore::fraclib.AccuracyWarning")
def test_jumps_upstream_bring_wiggles_and_the_warning_sooner(velocity, left, right):
    base = fl.Problem(
        alpha=1.5, domain=(0, 1), initial=0, source=1, diffusivity=0.1, velocity=1
    )

    def turns(problem):
        u = fl.solve(problem, 60, 20, 20, tau=1).u[-1]
        return np.count_nonzero(np.diff(np.sign(np.diff(u))))

    assert turns(base) == 1
    with pytest.warns(fl.CoarseGridWarning):
        assert (
            turns(
                replace(
                    base, velocity=velocity, diffusivity=left, right_diffusivity=right
                )
            )
            > 1
        )


def test_drift_where_the_diffusivity_vanishes_warns():
    problem = fl.Problem(alpha=1.5, domain=(0, 1), initial=0, diffusivity=0, velocity=1)
    with pytest.warns(fl.CoarseGridWarning, match="No practical grid"):
        fl.solve(problem, 2, 1)


def test_an_unstable_combination_is_stopped():
    problem = fl.Problem(
        alpha=1.02,
        domain=(0, 1),
        initial=lambda x: np.sin(np.pi * x),
        diffusivity=lambda x: x < 0.5,
        right_diffusivity=lambda x: x >= 0.5,
    )
    with pytest.raises(ValueError, match=r"unstable.*right_diffusivity"):
        fl.solve(problem, 200, 20_000, t_end=100, progress=False)
