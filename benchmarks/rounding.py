"""The grid at which rounding errors stop refinement from paying."""

from collections.abc import Iterator

import numpy as np

from fraclib import Problem, max_error, power_rule, rl_derivative, solve

GRIDS = [2**power for power in range(10, 20)]


def rows() -> Iterator[str]:
    yield "| α | ε^(-1/(2+α)) | Best N, derivative | Error | Best N, `solve` | Error |"
    yield "|---|---|---|---|---|---|"
    for alpha in 1.2, 1.5, 1.8, 2.0:
        entries = [f"{alpha}", f"{np.finfo(float).eps ** (-1 / (2 + alpha)):,.0f}"]
        for measure in derivative_error, solver_error:
            errors = [measure(alpha, cells) for cells in GRIDS]
            entries += [f"{GRIDS[np.argmin(errors)]:,}", f"{min(errors):.0e}"]
        yield f"| {' | '.join(entries)} |"


def derivative_error(alpha: float, cells: int) -> float:
    x = np.linspace(0, 1, cells + 1)
    exact = power_rule(x[1:-1], 5, alpha)
    return float(abs(rl_derivative(x**5, 1 / cells, alpha) - exact).max())


def solver_error(alpha: float, cells: int) -> float:
    # The solution is linear in t, so the time step adds no error of its own.
    problem = Problem(
        alpha=alpha,
        domain=(0, 1),
        initial=lambda x: x**5,
        source=lambda x, t: x**5 - (1 + t) * power_rule(x, 5, alpha),
        right_boundary=lambda t: 1 + t,
        exact=lambda x, t: (1 + t) * x**5,
    )
    return max_error(problem, solve(problem, cells, 1, tau=1))
