"""Natural problems with exact solutions, for the tests and for `tolerance`.

None has a source that was made to fit its answer.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq
from scipy.special import betainc, erfc, erfcx, gamma, rgamma

from fraclib import Problem, free_space_solution, point_release, slowest_mode

Case = tuple[Problem, list[float]]  # a problem, and the times at which `exact` holds


def steady(
    alpha: float, share: float, source: float = 1, held: tuple[float, float] = (0, 0)
) -> Problem:
    """Return a problem on [0, 1] with the exit time and held values as steady state."""

    def balance(g: float) -> float:
        return float(
            share * np.sin(np.pi * (alpha - g)) - (1 - share) * np.sin(np.pi * g)
        )

    lead = {1: alpha - 1, 0: 1.0}.get(share) or brentq(balance, alpha - 1, 1)  # type: ignore[call-overload]
    cosines = share * np.cos(np.pi * (alpha - lead)) + (1 - share) * np.cos(
        np.pi * lead
    )

    def exact(x: Any, t: float) -> Any:
        exit_time = (
            -(x**lead) * (1 - x) ** (alpha - lead) / (gamma(alpha + 1) * cosines)
        )
        rise = betainc(lead, alpha - lead, x)
        return source * exit_time + held[0] + (held[1] - held[0]) * rise

    return Problem(
        alpha=alpha,
        domain=(0, 1),
        initial=0,
        diffusivity=share,
        right_diffusivity=1 - share,
        source=source,
        left_boundary=held[0],
        right_boundary=held[1],
        exact=exact,
    )


def inlet(alpha: float, velocity: float) -> Problem:
    """Return flow from a held 1 to a held 0, with its Mittag-Leffler steady state."""
    powers = (alpha - 1) * np.arange(1, 401)
    terms = velocity ** np.arange(400.0) * rgamma(powers + 1)

    def exact(x: Any, t: float) -> Any:
        return 1 - np.power.outer(x, powers) @ terms / terms.sum()

    return Problem(
        alpha=alpha,
        domain=(0, 1),
        initial=0,
        left_boundary=1,
        velocity=velocity,
        exact=exact,
    )


def front(d: float, velocity: float) -> Problem:
    """Return a front that enters clean water, for α = 2, before it nears x = 1."""

    def exact(x: Any, t: float) -> Any:
        ahead, mirrored = ((x + s * velocity * t) / np.sqrt(4 * d * t) for s in (-1, 1))
        return (erfc(ahead) + np.exp(-(ahead**2)) * erfcx(mirrored)) / 2

    return replace(inlet(2, 1), diffusivity=d, velocity=velocity, exact=exact)


def relaxing(alpha: float, length: float, d: float, size: float) -> Problem:
    """Return the slowest mode on top of a steady state, in any units."""
    mode: Any = slowest_mode(alpha).exact
    base: Any = steady(alpha, 1, 1, (0.2, 0.1)).exact
    rate = d / length**alpha

    def exact(x: Any, t: float) -> Any:
        return size * (base(x / length, t) + 3 * mode(x / length, rate * t))

    return Problem(
        alpha=alpha,
        domain=(0, length),
        initial=lambda x: exact(x, 0),
        diffusivity=d,
        source=size * rate,
        left_boundary=0.2 * size,
        right_boundary=0.1 * size,
        exact=exact,
    )


def released(kind: str, alpha: float, at: float, width: float = 0.0) -> Problem:
    """Return a "point", "bell", "box" or "spill" near x = 0, for times up to 1.

    The left end is out of reach, and the right end holds the whole-line value, so the
    whole-line solution is exact. A bell must be far narrower than its later self.
    """
    z = np.sinh(np.linspace(-2.8, 12, 6000))
    density = CubicSpline(z, free_space_solution(z, 1, alpha))
    below = density.antiderivative()

    def point(x: Any, t: float) -> Any:
        scale = max(t, 1e-30) ** (1 / alpha)
        return density(np.clip((x - at) / scale, z[0], z[-1])) * (t > 1e-6) / scale

    def box(x: Any, t: float) -> Any:
        scale = max(t, 1e-30) ** (1 / alpha)
        ends = (np.clip((x - at + s * width) / scale, z[0], z[-1]) for s in (1, -1))
        return np.subtract(*map(below, ends))

    def spill(x: Any, t: float) -> Any:
        lasted = np.clip(t - 0.4203, 0, 0.001)
        return lasted * (box(x, t - 0.4203 - lasted / 2) if lasted else 0 * x)

    def inside(x: Any) -> Any:
        return abs(x - at) < width

    def bell(x: Any) -> Any:
        return np.exp(-(((x - at) / width) ** 2) / 2) / (width * np.sqrt(2 * np.pi))

    exact: Callable[..., Any] = {"box": box, "spill": spill}.get(kind, point)
    initial: Any = {"point": point_release(at), "bell": bell, "box": inside}.get(
        kind, 0
    )
    return Problem(
        alpha=alpha,
        domain=(-8, 3),
        initial=initial,
        source=(lambda x, t: inside(x) * (0.4203 < t < 0.4213))
        if kind == "spill"
        else 0,
        right_boundary=lambda t: exact(3.0, t),
        exact=exact,
    )


def random_case(seed: int) -> tuple[str, Case, float]:
    """Return the kind of a random problem, the problem with its times, a tolerance."""
    rng = np.random.default_rng(seed)

    def spread(low: float, high: float) -> float:
        return float(10 ** rng.uniform(low, high))

    alpha, tolerance = rng.uniform(1.05, 2), spread(-4, -2)
    kinds = "mode", "two sides", "inlet", "front", "point", "bell", "box", "spill"
    kind = kinds[seed % len(kinds)]
    if kind == "mode":
        length, d = spread(-3, 3), spread(-9, 0)
        times = [length**alpha / d * t for t in (spread(-2, 0), spread(0, 6))]
        case = relaxing(alpha, length, d, spread(-9, 3)), times
    elif kind == "two sides":
        held = rng.normal(), rng.normal()
        case = steady(alpha, rng.uniform(), rng.normal(), held), [1e4]
    elif kind == "inlet":
        case = inlet(alpha, rng.uniform(-1, 1) * (1 if alpha < 1.4 else 3)), [1e4]
    elif kind == "front":
        case = front(spread(-3, -2), rng.uniform(0.2, 1)), [rng.uniform(0.1, 0.3)]
    else:
        width = spread(-4.5, -3.5) if kind == "bell" else spread(-2, -0.3)
        problem = released(kind, rng.uniform(1.25, 2), rng.uniform(-0.5, 0.5), width)
        case = problem, [rng.uniform(0.6, 0.9), 1.0]
        tolerance = max(tolerance, 3e-4)
    return kind, case, tolerance
