"""Two direct solvers for the system ``(I - step L) x = b`` of an implicit step."""

from collections.abc import Callable

import numpy as np
from numpy.fft import irfft, rfft
from scipy.linalg import lu_factor, toeplitz
from scipy.linalg.lapack import dgetrs

from . import _checks
from ._checks import Array
from .matrices import MAX_DENSE_CELLS, Operator

LEAF = 128  # rows of the blocks at which the recursion turns to dense LU
FAST_FROM = 500  # cells from which the recursive solver is chosen

Product = Callable[[Array], Array]


class DenseSolver:
    """LU factors of rows and columns ``start:stop`` of ``I - step L``."""

    def __init__(self, operator: Operator, step: float, start: int, stop: int) -> None:
        matrix = operator.block(start, stop)
        matrix *= -step
        matrix[np.diag_indices_from(matrix)] += 1
        # LAPACK wants columns in memory order, so it gets the transpose without a copy.
        self.lu, self.pivots = lu_factor(matrix.T, overwrite_a=True, check_finite=False)

    def solve_in_place(self, b: Array) -> None:
        """Overwrite ``b`` with the solution, in O(N²) operations."""
        # lu_solve calls the same routine, after checks that cost more than a leaf does.
        b[:] = dgetrs(self.lu, self.pivots, b, trans=1)[0]


class RecursiveSolver:
    """The same block of a one-sided operator, split in two and never formed.

    Above the diagonal blocks the matrix has a single entry, and below them a
    diagonal times a Toeplitz matrix. See the chapter "Making it fast".
    """

    def __init__(
        self,
        operator: Operator,
        step: float,
        start: int,
        stop: int,
        products: dict[int, Product],
    ) -> None:
        # Splitting at a power of two gives fast FFTs, and one block for each depth.
        self.half = half = 1 << (stop - start - 1).bit_length() - 1
        middle = start + half
        self.first = _split(operator, step, start, middle, products)
        self.second = _split(operator, step, middle, stop, products)
        if half not in products:
            products[half] = _lower_block(operator.weights, half)
        self.product = products[half]
        self.mu = step * operator.left[middle:stop]
        self.drift = step * operator.drift

        # The response to the one entry above the blocks, for Sherman and Morrison.
        z = np.zeros(stop - start)
        z[half - 1] = -step * operator.upper(middle - 1)
        self._sweep(z)
        self.correction = z / (1 + z[half])

    def _sweep(self, b: Array) -> None:
        """Solve in place as if the entry above the diagonal blocks were zero."""
        top, bottom = b[: self.half], b[self.half :]
        self.first.solve_in_place(top)
        bottom += self.mu * self.product(top)[: bottom.size]
        bottom[0] += self.drift * top[-1]
        self.second.solve_in_place(bottom)

    def solve_in_place(self, b: Array) -> None:
        """Overwrite ``b`` with the solution, in O(N log² N) operations."""
        self._sweep(b)
        b -= b[self.half] * self.correction


Solver = DenseSolver | RecursiveSolver


def _lower_block(weights: Array, half: int) -> Product:
    """Return the product with the lower left quarter of T, for T of ``2 half`` rows."""
    w = np.pad(weights[1 : 2 * half + 1], (0, max(2 * half + 1 - weights.size, 0)))
    if half <= 2 * LEAF:  # so small that a dense product beats two FFT calls
        return toeplitz(w[half:], w[half:0:-1]).dot  # type: ignore[no-any-return]
    spectrum = rfft(w)  # what wraps around lands in the half that is thrown away
    return lambda top: irfft(spectrum * rfft(top, 2 * half))[half:]


def _split(
    operator: Operator,
    step: float,
    start: int,
    stop: int,
    products: dict[int, Product],
) -> Solver:
    if stop - start <= LEAF:
        return DenseSolver(operator, step, start, stop)
    return RecursiveSolver(operator, step, start, stop, products)


def choose(solver: str, cells: int, two_sided: bool) -> str:
    """Return "dense" or "fast", or refuse a request that neither can meet."""
    _checks.choice("solver", solver, ("auto", "dense", "fast"))
    if two_sided and solver == "fast":
        raise ValueError(
            'solver="fast" does not cover a right_diffusivity: pass solver="auto".'
        )
    if solver == "auto":
        solver = "dense" if two_sided or cells < FAST_FROM else "fast"
    if solver == "dense" and cells > MAX_DENSE_CELLS:
        cause = "a right_diffusivity" if two_sided else 'solver="dense"'
        raise ValueError(
            f"cells is {cells:,}, but {cause} needs a dense matrix: "
            f"pass at most {MAX_DENSE_CELLS:,}."
        )
    return solver


def factor(operator: Operator, step: float, solver: str = "auto") -> Solver:
    """Prepare to solve with ``I - step L`` many times."""
    rows = operator.left.size
    if choose(solver, rows + 1, operator.two_sided) == "fast":
        return _split(operator, step, 0, rows, {})
    return DenseSolver(operator, step, 0, rows)
