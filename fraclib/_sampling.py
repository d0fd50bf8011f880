"""Turn a number, a list or a function of the user's into values on a grid."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ._checks import Array, finite


def call(name: str, function: Callable[..., Any], *point: float) -> float:
    """Evaluate ``function`` at one point, and name the argument if that fails."""
    where = f"{name}({', '.join(f'{number:g}' for number in point)})"
    try:
        result = function(*point)
    except (TypeError, ValueError, ArithmeticError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"{where} failed ({error}): make it return a number.") from error
    value = finite(where, result)
    if value.size != 1:
        raise ValueError(f"{where} has shape {value.shape}: return one number.")
    return float(value.item())


def sample(name: str, data: Any, x: Array, *time: float, ends: bool = False) -> Array:
    """Return ``data`` at the interior nodes of ``x``, or at all nodes if ``ends``.

    A function is not called at the ends unless they are wanted, so it may be
    singular there.
    """
    nodes = x if ends else x[1:-1]
    values = (
        _evaluate(name, data, nodes, time) if callable(data) else finite(name, data)
    )
    if values.ndim == 0:
        return np.full(nodes.size, values)
    if values.shape == x.shape:
        return values if ends else values[1:-1]
    if callable(data) and values.shape == nodes.shape:
        return values
    raise ValueError(
        f"{name} has shape {values.shape}: give one value for each node "
        f"(cells + 1 = {x.size} of them), a single number, or a function of x."
    )


def _evaluate(
    name: str, function: Callable[..., Any], nodes: Array, time: tuple[float, ...]
) -> Array:
    def one_by_one(points: Array) -> Array:
        return np.array([call(name, function, x, *time) for x in points.tolist()])

    if nodes.size == 1:
        return one_by_one(nodes)
    try:
        with np.errstate(all="ignore"):  # what is not finite is reported below
            result = function(nodes.copy(), *time)
    except (TypeError, ValueError, AttributeError, ArithmeticError):
        return one_by_one(nodes)  # written with math.sin or if
    values = finite(name, result)
    # One number for a whole array is a constant, or a sum that swallowed the array.
    if values.ndim == 0 and np.any(
        one_by_one(nodes[[0, nodes.size // 2, -1]]) != values
    ):
        return one_by_one(nodes)
    return values
