"""The exact solution on the whole line, for constant coefficients."""

import numpy as np
from numpy.typing import ArrayLike

from . import _checks
from ._checks import Array


def free_space_solution(
    x: ArrayLike,
    t: float,
    alpha: float,
    *,
    diffusivity: float = 1.0,
    right_diffusivity: float = 0.0,
    velocity: float = 0.0,
    center: float = 0.0,
    sigma: float = 0.0,
) -> Array:
    """Return u(x, t) on the whole line after the release of a unit mass.

    From a point, u is the stable density of index α, with location ``center + v t``,
    skewness ``(d₊ - d₋) / (d₊ + d₋)`` and scale ``((d₊ + d₋) t |cos(πα/2)|)^(1/α)`` in
    SciPy's S1 form. Values below about 1e-14 of the peak are rounding noise.

    Parameters
    ----------
    x : array_like
        Points.
    t : float
        Time; zero only if ``sigma`` is positive.
    alpha : float
        Order of the derivative, from 1.001 to 2. The cost grows like 1 / (α - 1).
    diffusivity, right_diffusivity, velocity : float
        The constants d₊, d₋ and v, as in `Problem`.
    center, sigma : float
        Mean and standard deviation of the Gaussian at t = 0. ``sigma=0`` is a point.

    Examples
    --------
    >>> print(free_space_solution(0, t=1 / (4 * np.pi), alpha=2).round(10))
    1.0
    """
    alpha = _checks.between("alpha", alpha, 1.001, 2)
    t = _checks.positive("t", t, or_zero=True)
    left = _checks.positive("diffusivity", diffusivity, or_zero=True)
    right = _checks.positive("right_diffusivity", right_diffusivity, or_zero=True)
    sigma = _checks.positive("sigma", sigma, or_zero=True)
    mean = _checks.real("center", center) + _checks.real("velocity", velocity) * t
    offsets = _checks.finite("x", x) - mean
    if t * (left + right) == 0 and sigma == 0:
        raise ValueError(
            "the mass is still at one point, so it has no density: pass a positive "
            "sigma, or a positive t and diffusivity."
        )
    rate = t * (left * 1j**alpha + right * (-1j) ** alpha)
    density = np.empty(offsets.shape)
    ahead = offsets >= 0
    density[ahead] = _invert(offsets[ahead], alpha, rate, sigma)
    density[~ahead] = _invert(-offsets[~ahead], alpha, rate.conjugate(), sigma)
    return np.maximum(density, 0)


def _invert(x: Array, alpha: float, rate: complex, sigma: float) -> Array:
    """Return ``Re ∫ exp(ikx + rate k^α - σ²k²/2) dk / π`` over k > 0, for x ≥ 0."""
    # On a ray tilted into the upper half plane exp(ikx) decays as it oscillates, so
    # one rule serves every x. The other factors decay up to twice this tilt.
    tilt = np.pi * (alpha - 1) / (4 * alpha)
    # The trapezoidal rule in s, with |k| ~ exp(s - exp(-s)), converges geometrically.
    spacing = tilt / 8
    s = np.arange(-3.7, np.log(120 / np.sin(tilt)), spacing)
    ray = np.exp(s - np.exp(-s) + 1j * tilt)
    weights = spacing * ray * (1 + np.exp(-s))

    result = np.empty(x.size)
    batch = max(1, 2**18 // s.size)
    for start in range(0, x.size, batch):
        points = x[start : start + batch, None]
        length = points + abs(rate) ** (1 / alpha) + sigma  # k = ray / length
        exponent = points / length * (1j * ray) + rate / length**alpha * ray**alpha
        exponent -= (sigma / length) ** 2 * (ray**2 / 2)
        result[start : start + batch] = (np.exp(exponent) @ weights).real / length[:, 0]
    return result / np.pi
