"""The solver against dense LU, against itself and against the FFT; the derivative."""

import subprocess
import sys
import tracemalloc
from collections.abc import Iterator
from functools import partial

import numpy as np
from pycaputo.differentiation import diff
from pycaputo.differentiation.grunwald_letnikov import ShiftedGrunwaldLetnikov
from pycaputo.grid import make_uniform_points
from scipy.fft import irfft, rfft
from scipy.linalg import lu_factor, lu_solve

from fraclib import example2, power_rule, rl_derivative, solve
from fraclib.discretization import Discretization

from .measure import Result, best_times

PROBLEM = example2(1.8)


def rows() -> Iterator[object]:
    yield "| Solver | Measured | Target | From |\n|---|---|---|---|"
    yield from growth()
    yield one_step()
    yield from against_dense()
    yield from derivative()


def against_dense(cells: int = 8192, steps: int = 100) -> Iterator[Result]:
    # The baseline gets its matrix and forcing for free, and needs no product with it.
    grid = Discretization(PROBLEM, cells, "spline")
    matrix = np.eye(cells - 1) - grid.operator.block(0, cells - 1) / (2 * steps)
    forcing = [
        grid.forcing(n / steps, (n + 1) / steps, 0.5, "weighted") for n in range(steps)
    ]
    answers = []

    def dense() -> None:
        factors, u = lu_factor(matrix, check_finite=False), grid.initial()
        for r in forcing:
            u = 2 * lu_solve(factors, u + r / (2 * steps), check_finite=False) - u
        answers.append(u)

    slow, fast = best_times(dense, partial(solve, PROBLEM, cells, steps), rounds=3)
    times = f"{slow:.1f} s, {fast:.2f} s"
    yield Result(
        "Speed-up over dense LU, 8,192 cells, 100 steps", slow / fast, 25, True, times
    )
    gap = abs(solve(PROBLEM, cells, steps).u[-1, 1:-1] - answers[0]).max()
    yield Result("Largest difference between those two results", gap, 1e-9)


def growth(steps: int = 100) -> Iterator[Result]:
    tasks = [partial(solve, PROBLEM, cells, steps) for cells in (13_000, 130_000)]
    small, large = best_times(*tasks, rounds=3)
    times = f"{large:.2f} s, {small:.3f} s"
    yield Result(
        "Time, 130,000 over 13,000 cells, 100 steps", large / small, 16, detail=times
    )
    peaks = []
    for task in tasks:
        tracemalloc.start()
        task()
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
    sizes = f"{peaks[1]:.0f} MB, {peaks[0]:.1f} MB"
    yield Result(
        "Peak allocation, the same ratio", peaks[1] / peaks[0], 12, detail=sizes
    )
    code = (
        "import fraclib as f, resource, sys\n"
        f"f.solve(f.example2(1.8), 130_000, {steps})\n"
        "unit = 1 if sys.platform == 'darwin' else 1024\n"
        "print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6)"
    )
    resident = float(subprocess.check_output([sys.executable, "-c", code]))
    yield Result("Peak resident memory of a process, 130,000 cells, MB", resident, 500)


def one_step(cells: int = 131_072, extra: int = 40) -> Result:
    signal = np.random.default_rng(0).random(2 * cells)
    short, long, trips = best_times(
        partial(solve, PROBLEM, cells, 1),
        partial(solve, PROBLEM, cells, 1 + extra),
        lambda: [irfft(rfft(signal))[0] for _ in range(extra)],
        rounds=4,
    )
    times = f"{1e3 * (long - short) / extra:.0f} ms, {1e3 * trips / extra:.1f} ms"
    what = "One step at 131,072 cells, in FFT round trips of length 262,144"
    return Result(what, (long - short) / trips, 20, detail=times)


def derivative(cells: int = 100_000) -> Iterator[Result]:
    points = make_uniform_points(cells + 1, a=0, b=1)
    method, x = ShiftedGrunwaldLetnikov(1.5, shift=0.75), np.linspace(0, 1, cells + 1)
    (theirs,) = best_times(lambda: diff(method, lambda x: x**3, points), rounds=1)
    (ours,) = best_times(lambda: rl_derivative(x**3, 1 / cells, 1.5), rounds=3)
    what = "`rl_derivative` of x³, α = 1.5, 100,000 cells: speed-up over pycaputo"
    yield Result(what, theirs / ours, 100, True, f"{theirs:.1f} s, {1e3 * ours:.1f} ms")
    error = abs(rl_derivative(x**3, 1 / cells, 1.5) - power_rule(x[1:-1], 3, 1.5)).max()
    yield Result("Its largest error", error, 5e-8)
