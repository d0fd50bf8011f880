"""The weighted τ-scheme."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _checks, safeguards
from ._checks import Array
from ._levels import kept_levels
from ._progress import counted
from .discretization import Discretization
from .linear import choose, factor
from .problems import Problem

MAX_CELLS = 2**20
MAX_STEPS = 10**8


@dataclass(frozen=True, eq=False)
class Solution:
    """The result of `solve`.

    Attributes
    ----------
    x : ndarray
        The ``cells + 1`` nodes.
    t : ndarray
        The times kept, from 0 to ``t_end``.
    u : ndarray
        ``u[i]`` is the solution at ``t[i]``, boundary values included.
    """

    x: Array
    t: Array
    u: Array


def solve(
    problem: Problem,
    cells: int,
    steps: int,
    t_end: float = 1.0,
    tau: float = 0.5,
    method: str = "spline",
    startup_steps: int = 0,
    *,
    keep: str | ArrayLike = "ends",
    source_rule: str = "weighted",
    solver: str = "auto",
    progress: bool | None = None,
) -> Solution:
    """Solve a problem with the weighted τ-scheme.

    A step solves ``(I - τ Δt L) U' = (I + (1-τ) Δt L) U + Δt r``, where r holds the
    source and the boundary value. The matrix is factored once. For a smooth solution
    the error is O(Δx² + Δt²) at τ = 1/2, and O(Δx² + Δt) otherwise.

    Parameters
    ----------
    problem : Problem
        What to solve.
    cells : int
        Number of cells, from 2 to 1,048,576 (8,192 with a ``right_diffusivity``).
    steps : int
        Number of time steps, from 1 to 100,000,000.
    t_end : float
        The final time. The run starts at 0.
    tau : float
        Weight of the new level: 0 is explicit Euler, 1/2 Crank-Nicolson, 1 backward
        Euler. Below 1/2 the run goes ahead with a `StabilityWarning`.
    method : {"spline", "grunwald", "unshifted"}
        Sousa and Li's weights, the shifted Grünwald formula (first order), or the
        unshifted one (unstable, with a warning).
    startup_steps : int
        This many first steps are each replaced by two backward Euler half steps, which
        damps the ringing from rough data; 2 is usual. Unless τ = 1/2, it costs a second
        factorization.
    keep : {"ends", "all"} or list of float
        The time levels to return, 1 GiB at most. Times must be multiples of the step.
        0 and ``t_end`` are always kept.
    source_rule : {"weighted", "midpoint"}
        Take the source as ``τ p(t + Δt) + (1-τ) p(t)``, or as ``p(t + Δt/2)``.
    solver : {"auto", "dense", "fast"}
        Dense LU or the O(N log² N) recursive solver. They agree to rounding.
    progress : bool, optional
        Whether to show progress on standard error. By default it appears after two
        seconds, unless the environment has ``FRACLIB_PROGRESS=0``.

    Examples
    --------
    >>> from fraclib import example2
    >>> run = solve(example2(1.8), cells=10, steps=10, keep=[0.5])
    >>> run.t, run.u.shape
    (array([0. , 0.5, 1. ]), (3, 11))
    """
    if not isinstance(problem, Problem):
        raise TypeError(
            f"problem is {problem!r:.60}: pass a Problem, like example2(1.8)."
        )
    cells = _checks.count("cells", cells, 2, MAX_CELLS)
    steps = _checks.count("steps", steps, 1, MAX_STEPS)
    startup_steps = _checks.count("startup_steps", startup_steps, 0, MAX_STEPS)
    t_end = _checks.positive("t_end", t_end)
    tau = _checks.between("tau", tau, 0, 1)
    _checks.choice("source_rule", source_rule, ("weighted", "midpoint"))
    levels = kept_levels(keep, cells, steps, t_end)
    # Refuse before allocating. A function shows whether it is zero only on the grid.
    right = problem.right_diffusivity
    choose(solver, cells, two_sided=not callable(right) and bool(np.any(right)))
    grid = Discretization(problem, cells, method)
    safeguards.warn_if_unstable(tau, method)
    safeguards.warn_if_coarse(grid.operator, problem.alpha)

    u, dt = grid.initial(), t_end / steps
    history = np.zeros((levels.size, cells + 1))
    history[0, 1:-1], history[0, -1] = u, grid.boundary(0.0)
    implicit = {tau, 0.5} if startup_steps else {tau}
    factors = {share: factor(grid.operator, share * dt, solver) for share in implicit}

    def step(u: Array, old: float, new: float) -> Array:
        r = dt * grid.forcing(old, new, tau, source_rule)
        if tau < 0.25:  # the shortcut below divides by τ
            b = u + (1 - tau) * dt * grid.operator.apply(u) + r
            factors[tau].solve_in_place(b)
            return b
        # Solving for τ U' + (1-τ) U instead of U' saves the product with L.
        b = u + tau * r
        factors[tau].solve_in_place(b)
        return (b - (1 - tau) * u) / tau

    def damped_step(u: Array, old: float, new: float) -> Array:
        for start, stop in (old, (old + new) / 2), ((old + new) / 2, new):
            u = u + dt / 2 * grid.forcing(start, stop, 1.0, source_rule)
            factors[0.5].solve_in_place(u)
        return u

    watched = tau >= 0.5 and not safeguards.energy_proof_covers(grid.operator)
    guard, row = safeguards.GrowthGuard(u), 1
    for n in counted(steps, progress):
        old, new = t_end * (n / steps), t_end * ((n + 1) / steps)
        with np.errstate(over="ignore", invalid="ignore"):  # blow-up was warned of
            u = (damped_step if n < startup_steps else step)(u, old, new)
        if watched:
            guard.check(u, new, grid.boundary(new), dt * grid.largest_source)
        if n + 1 == levels[row]:
            history[row, 1:-1], history[row, -1] = u, grid.boundary(new)
            row += 1
    return Solution(grid.x, t_end * (levels / steps), history)
