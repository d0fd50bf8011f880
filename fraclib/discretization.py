"""A problem on a grid: the system ``U' = L U + r(t)`` for the interior nodes."""

import numpy as np

from ._checks import Array
from ._sampling import call, sample
from .matrices import Operator
from .problems import Problem, require_nonnegative
from .weights import stencil


class Discretization:
    """The nodes ``x``, the ``operator`` L and the forcing r of a problem."""

    def __init__(self, problem: Problem, cells: int, method: str) -> None:
        self.problem = problem
        a, b = problem.domain
        self.x, dx = np.linspace(a, b, cells + 1), (b - a) / cells
        self.operator = Operator(
            weights=stencil(problem.alpha, cells, method),
            left=self._diffusivity("diffusivity") / dx**problem.alpha,
            right=self._diffusivity("right_diffusivity") / dx**problem.alpha,
            drift=problem.velocity / (2 * dx),
        )
        self.largest_source = 0.0
        self._latest_source = (np.nan, self.x)

    def _diffusivity(self, name: str) -> Array:
        values = sample(name, getattr(self.problem, name), self.x)
        require_nonnegative(name, values)
        return values

    def initial(self) -> Array:
        """Return the initial values at the interior nodes."""
        return sample("initial", self.problem.initial, self.x)

    def source(self, t: float) -> Array:
        """Return p at the interior nodes."""
        # The new level of one step is the old level of the next: sample it once.
        if t != self._latest_source[0]:
            values = sample("source", self.problem.source, self.x, t)
            self.largest_source = max(self.largest_source, abs(values).max())
            self._latest_source = (t, values)
        return self._latest_source[1]

    def boundary(self, t: float) -> float:
        """Return u(b, t)."""
        data = self.problem.right_boundary
        value = call("right_boundary", data, t) if callable(data) else data
        if value and self.operator.two_sided:
            raise ValueError(
                f"right_boundary is {value:g} at t = {t:g}, and the scheme does not "
                "cover that with a right_diffusivity, whose derivative would be "
                "infinite at b: set one of them to 0."
            )
        return value

    def forcing(self, old: float, new: float, tau: float, source_rule: str) -> Array:
        """Return the source and boundary terms of a step from ``old`` to ``new``."""
        shares = [(t, share) for t, share in ((old, 1 - tau), (new, tau)) if share]
        if source_rule == "midpoint":
            r = self.source((old + new) / 2).copy()
        else:
            r = np.asarray(sum(share * self.source(t) for t, share in shares))
        boundary = sum(share * self.boundary(t) for t, share in shares)
        r[-1] += self.operator.upper(-1) * boundary
        return r
