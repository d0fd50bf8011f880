"""The Riemann-Liouville derivative of samples, and of powers exactly."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft
from scipy.special import gamma, poch

from . import _checks
from ._checks import Array
from .diagnostics import arguments
from .weights import MAX_WEIGHTS, STENCILS, binomial_series, hat_weights


def power_rule(x: ArrayLike, power: float, alpha: float) -> Array:
    """Return the exact derivative of ``x^λ`` from 0: ``Γ(λ+1)/Γ(λ+1-α) x^(λ-α)``.

    Parameters
    ----------
    x : array_like
        Points, all positive; zero is allowed if ``power >= alpha``.
    power : float
        The exponent λ, above -1.
    alpha : float
        Order of the derivative, from 0 to 2.

    Examples
    --------
    >>> power_rule([1, 2], 3, alpha=2)
    array([ 6., 12.])
    """
    alpha = _checks.between("alpha", alpha, 0, 2)
    power = _checks.real("power", power)
    points = _checks.finite("x", x)
    if power <= -1:
        raise ValueError(f"power is {power:g}: pass a number above -1.")
    if np.any(points < 0) or (power < alpha and np.any(points == 0)):
        raise ValueError("x reaches 0 or below: pass positive points, such as x[1:].")
    return np.asarray(poch(power + 1 - alpha, alpha) * points ** (power - alpha))


def rl_derivative(
    u: ArrayLike, dx: float, alpha: float, method: str = "spline"
) -> Array:
    """Return the Riemann-Liouville derivative of samples, at the interior nodes.

    The lower limit is the first node, a. The cost is O(N log N). With the spline the
    error at a fixed x > a is O(Δx²) for smooth u, whether or not u(a) = 0.

    Parameters
    ----------
    u : array_like
        N + 1 equally spaced samples on [a, b], with N from 2 to 20,000,000.
    dx : float
        Their spacing.
    alpha : float
        Order of the derivative, from 1 to 2.
    method : {"spline", "grunwald", "unshifted", "wsgd"}
        Sousa and Li's formula, Grünwald's (first order) with or without the shift,
        or the weighted mean of those two (second order).

    Returns
    -------
    ndarray
        The N - 1 values at ``x[1:-1]``.

    Examples
    --------
    >>> x = np.linspace(0, 1, 101)
    >>> error = rl_derivative(x**3, 0.01, 1.5) - power_rule(x[1:-1], 3, 1.5)
    >>> print(f"{abs(error).max():.0e}")
    6e-04
    """
    alpha = _checks.between("alpha", alpha, 1, 2)
    dx = _checks.positive("dx", dx)
    _checks.choice("method", method, STENCILS)
    if isinstance(u, np.ndarray | list | tuple | range) and np.iterable(u):
        _checks.count("the length of u", len(u), 3, MAX_WEIGHTS + 1)
    samples = _checks.samples("u", u)
    if samples.ndim != 1 or samples.size < 3:
        raise ValueError(
            f"u has shape {samples.shape}: pass a row of 3 or more values."
        )
    cells = samples.size - 1
    arguments.check_index("u", u, dx)

    # The jump from 0 to u(a) would cost an order: differentiate that constant exactly.
    constant = samples[0] * power_rule(dx * np.arange(1, cells), 0, alpha)
    # Differencing before convolving keeps the FFT's rounding errors small.
    curvature = np.diff(samples, 2, prepend=samples[0])
    if method == "spline":
        kernel = hat_weights(alpha, cells) / gamma(4 - alpha)
    else:
        kernel = binomial_series(alpha - 2, cells)
    if method == "wsgd":
        kernel = alpha / 2 * kernel + (1 - alpha / 2) * np.append(0.0, kernel[:-1])
    size = fft.next_fast_len(2 * cells, real=True)
    sums = fft.irfft(fft.rfft(curvature, size) * fft.rfft(kernel, size), size)[:cells]
    interior = sums[:-1] if method == "unshifted" else sums[1:]
    result = np.asarray(interior / dx**alpha + constant)
    arguments.check_precision(u, samples, result, dx, alpha)
    return result
