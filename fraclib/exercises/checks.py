"""Tell a student whether an answer is right and, if not, what is off."""

import inspect
import os
import textwrap
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

Check = Callable[..., None]
CHECKS: dict[str, Check] = {}


def building() -> bool:
    """Whether the book is being built, so that no student is at the keyboard."""
    return bool(os.environ.get("FRACLIB_TARGET"))


def check(exercise: str) -> Callable[[Check], None]:
    """Run the decorated function on the student's answers, and print the verdict.

    The function's arguments name the notebook's variables that hold the answers. It
    objects with `compare`, or with an ``assert`` that has a message. Nothing is raised,
    so the rest of the notebook still runs.

    Parameters
    ----------
    exercise : str
        The exercise's number.
    """
    if not isinstance(exercise, str):
        raise TypeError('exercise must be its number, as in @check("8.3").')

    def run(function: Check) -> None:
        CHECKS[exercise] = function
        fault = objection(function, function.__globals__)
        if building():
            if not fault:
                raise AssertionError(f"The check of {exercise} accepts its starter.")
        elif fault:
            print(textwrap.fill(f"✗ Exercise {exercise}, not yet: {fault}", 72))
        else:
            print(f"✓ Exercise {exercise} is right.")

    return run


def answers(function: Check) -> list[str]:
    """Return the names that a check asks for."""
    return list(inspect.signature(function).parameters)


def objection(function: Check, variables: Mapping[str, Any]) -> str:
    """Return what a check finds wrong with these variables, or "" if nothing."""
    for name in answers(function):
        if name not in variables:
            return f"{name} is not defined. Run the cell above first."
        if variables[name] is ...:
            return f"replace the ... in {name} by your answer, and run both cells."
    try:
        function(*(variables[name] for name in answers(function)))
    except AssertionError as error:
        return str(error) or "an assertion failed."
    except Exception as error:
        if "ellipsis" in str(error).lower():
            return "replace each ... by your code, and run both cells."
        return f"trying your answer raised {type(error).__name__}: {error}"
    return ""


def compare(
    name: str,
    answer: Any,
    expected: ArrayLike,
    *,
    rtol: float = 1e-6,
    atol: float = 0,
    mistakes: Mapping[str, ArrayLike] | None = None,
) -> None:
    """Raise an AssertionError that says how an answer differs, if it does.

    Parameters
    ----------
    name : str
        What to call the answer in the message.
    answer, expected : array_like
        The student's numbers, and the right ones.
    rtol, atol : float
        Each entry may be off by ``atol + rtol * abs(expected)``.
    mistakes : dict, optional
        Advice for a likely slip, with the numbers that the slip gives.

    Examples
    --------
    >>> compare("w", [2, 4], [1, 2])
    Traceback (most recent call last):
    AssertionError: w is 2 times what it should be.
    """
    entries = answer if isinstance(answer, list | tuple) else [answer]
    if any(entry is ... for entry in entries):
        raise AssertionError(f"{name} is not filled in: replace the ... by your code.")
    if answer is None:
        raise AssertionError(f"{name} is None. Is a return missing?")
    try:
        given = np.asarray(answer) * 1.0
    except (TypeError, ValueError):
        kind = type(answer).__name__
        raise AssertionError(f"{name} should be numbers; got this {kind}.") from None
    right = np.asarray(expected) * 1.0

    def near(a: Any, b: Any) -> bool:
        return np.shape(a) == np.shape(b) and np.allclose(a, b, rtol=rtol, atol=atol)

    if near(given, right):
        return
    for advice, slip in (mistakes or {}).items():
        if near(given, slip):
            raise AssertionError(f"{name} is off. {advice}")
    raise AssertionError(f"{name} {_difference(given, right, near, atol, rtol)}.")


def _difference(
    given: Any, right: Any, near: Callable[[Any, Any], bool], atol: float, rtol: float
) -> str:
    if given.shape != right.shape:
        wanted = f"have shape {right.shape}" if right.shape else "be one number"
        return f"has shape {given.shape}, and should {wanted}"
    if not np.isfinite(given).all():
        return "holds NaN or infinity"
    if near(-given, right):
        return "has the wrong sign"
    if np.count_nonzero(right) > 1:
        factor = np.vdot(right, given) / np.vdot(right, right)
        if abs(factor - 1) > rtol and factor and near(given / factor, right):
            return f"is {factor:.6g} times what it should be"
        if near(np.flip(given), right):
            return "is in reverse order"
    excess = abs(given - right) - atol - rtol * abs(right)
    worst = np.unravel_index(excess.argmax(), excess.shape)
    gap = given[worst] - right[worst]
    way = "off" if np.iscomplexobj(gap) else "too large" if gap > 0 else "too small"
    text = f"is {given[worst]:.6g}, which is {way} by {abs(gap):.2g}"
    if not worst:
        return text
    count = f"{(excess > 0).sum()} of {given.size} entries"
    return f"is off in {count}. The worst, at {list(map(int, worst))}, {text}"
