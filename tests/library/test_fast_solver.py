import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fraclib as fl
from fraclib import linear
from fraclib.matrices import Operator

SHAPES = {
    "constant": np.ones_like,
    "vanishes left": lambda x: x**3,
    "vanishes right": lambda x: np.maximum(0.7 - x, 0),
    "jumps up": lambda x: np.where(x < 0.37, 1e-6, 1),
    "jumps down": lambda x: np.where(x < 0.5, 1, 1e-6),
}


def compare(alpha, left, drift=0.0):
    rows = left.size
    operator = Operator(fl.spline_weights(alpha, rows + 1), left, 0 * left, drift)
    A = np.eye(rows) - left[:, None] * fl.stencil_matrix(alpha, rows + 1)
    A += drift * (np.eye(rows, k=1) - np.eye(rows, k=-1))
    b = np.random.default_rng(rows).normal(size=rows)
    # Pivoting on rows of very different sizes would cost the reference its own digits.
    size = 1 + left
    expected, x = np.linalg.solve(A / size[:, None], b / size), b.copy()
    linear.factor(operator, 1.0, "fast").solve_in_place(x)
    assert abs(x - expected).max() <= 1e-10 * abs(expected).max()


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("mu", [1e-10, 1, 1e4, 1e10])
@pytest.mark.parametrize("alpha", [1.0001, 1.5, 1.9999, 2])
def test_agrees_with_dense_lu(alpha, mu, shape):
    compare(alpha, mu * SHAPES[shape](np.linspace(0, 1, 701)))


@pytest.mark.parametrize("rows", [1, 2, 127, 128, 129, 130, 256, 257, 385, 1024, 1025])
def test_any_number_of_rows(rows):
    compare(1.7, np.linspace(1, 50, rows), drift=0.3)


@given(
    st.floats(1.01, 2), st.integers(129, 600), st.floats(-3, 6), st.floats(-0.5, 0.5)
)
def test_random_rough_diffusivity(alpha, rows, log_mu, drift):
    left = 10 ** (log_mu + np.random.default_rng(0).uniform(0, 3, rows))
    compare(alpha, left, drift * left.min())


def test_a_large_grid_is_solved_in_little_memory():
    problem = fl.example2(1.8)
    tracemalloc.start()
    run = fl.solve(problem, 20_011, 100, progress=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40e6  # the dense matrix would take 3.2 GB
    assert fl.max_error(problem, run) < 1.2e-6
