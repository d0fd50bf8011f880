"""Sousa and Li's spline method for ``u_t = d(x) D^α u + p``, 1 < α ≤ 2.

The numerics need only NumPy and SciPy. Figures and explorers are in `fraclib.figures`.
"""

from .convergence import (
    Study,
    convergence_study,
    max_error,
    observed_orders,
    solve_extrapolated,
)
from .derivative import caputo_derivative, power_rule, rl_derivative
from .examples import example1, example2, example3
from .fitting.fit import fit_plume
from .fitting.result import PlumeFit
from .free_space import free_space_solution
from .integral import rl_integral
from .matrices import stencil_matrix
from .mode import slowest_mode
from .paper import PaperEntry, paper_table
from .problems import Problem
from .release import point_release
from .safeguards import AccuracyWarning, CoarseGridWarning, StabilityWarning
from .stability import amplification_factor, stability_limit, symbol
from .stepping import Solution, solve
from .tolerance.refinement import solve_to_tolerance
from .weights import grunwald_weights, hat_weights, spline_weights, wsgd_weights

__all__ = [
    "AccuracyWarning",
    "CoarseGridWarning",
    "PaperEntry",
    "PlumeFit",
    "Problem",
    "Solution",
    "StabilityWarning",
    "Study",
    "amplification_factor",
    "caputo_derivative",
    "convergence_study",
    "example1",
    "example2",
    "example3",
    "fit_plume",
    "free_space_solution",
    "grunwald_weights",
    "hat_weights",
    "max_error",
    "observed_orders",
    "paper_table",
    "point_release",
    "power_rule",
    "rl_derivative",
    "rl_integral",
    "slowest_mode",
    "solve",
    "solve_extrapolated",
    "solve_to_tolerance",
    "spline_weights",
    "stability_limit",
    "stencil_matrix",
    "symbol",
    "wsgd_weights",
]
