"""Timing, and the comparison of a figure with its target."""

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Result:
    """A figure that must be at most, or at least, its target."""

    what: str
    value: float
    target: float
    at_least: bool = False
    detail: str = ""

    @property
    def met(self) -> bool:
        return self.value >= self.target if self.at_least else self.value <= self.target

    def __str__(self) -> str:
        target = f"{'≥' if self.at_least else '≤'} {self.target:g}"
        verdict = "" if self.met else " MISSED"
        return f"| {self.what} | {self.value:.3g} | {target}{verdict} | {self.detail} |"


def best_times(*tasks: Callable[[], object], rounds: int) -> list[float]:
    """Run the tasks in turn, so that they share any load; return their best times."""
    best = [float("inf")] * len(tasks)
    for _ in range(rounds):
        for i, task in enumerate(tasks):
            start = time.perf_counter()
            task()
            best[i] = min(best[i], time.perf_counter() - start)
    return best
