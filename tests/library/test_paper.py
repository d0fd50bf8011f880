import itertools

import pytest
import sympy as sp

from fraclib import example1, example2, observed_orders, paper_table

ENTRIES = [entry for number in range(1, 7) for entry in paper_table(number)]


def test_every_printed_number_is_there():
    assert len(ENTRIES) == 96
    assert sum(entry.method == "spline" for entry in ENTRIES) == 88
    assert sum(entry.printed_rate is not None for entry in ENTRIES) == 27


@pytest.mark.parametrize("entry", ENTRIES)
def test_printed_error(entry):
    if entry.method == "spline":
        assert f"{entry.recompute():.4e}" == f"{entry.printed_error:.4e}"
    else:
        margin = {"grunwald": 5e-4, "grunwald-extrapolated": 0.02}[entry.method]
        assert entry.recompute() == pytest.approx(entry.printed_error, rel=margin)


def test_printed_rates_follow_from_printed_errors():
    ordered = sorted(ENTRIES, key=lambda e: (e.table, e.alpha, e.tau, e.cells))
    for coarse, fine in itertools.pairwise(ordered):
        if fine.printed_rate:
            rate = observed_orders([1, 2], [coarse.printed_error, fine.printed_error])
            assert rate == pytest.approx([fine.printed_rate], abs=1e-4)


x = sp.Symbol("x")


@pytest.mark.parametrize(
    ("example", "shape"), [(example1, 4 * x**2 * (2 - x) ** 2), (example2, x**3)]
)
def test_the_examples_solve_the_equation(example, shape):
    problem, terms = example(1.3), sp.Poly(shape, x).terms()
    derivative = sum(
        c * sp.gamma(k + 1) / sp.gamma(k - 0.3) * 0.6 ** (k - 1.3) for (k,), c in terms
    )
    right = problem.diffusivity(0.6) * float(derivative) + problem.source(0.6, 0)
    assert right == pytest.approx(-float(shape.subs(x, 0.6)))
