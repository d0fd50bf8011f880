"""The solver that the chapter "Plumes in a plane" builds, timed as it stands there."""

from typing import Any

import jupytext

from .measure import Result, best_times

NEEDED = "import numpy", "def direction", "def adi", "def damped_start", "def plume"


def chapter_code() -> dict[str, Any]:
    """Run the cells that define the solver, and return their names."""
    names: dict[str, Any] = {}
    for cell in jupytext.read("chapters/12-plane.md").cells:
        if cell.cell_type == "code" and any(text in cell.source for text in NEEDED):
            exec(cell.source, names)
    return names


def run() -> Result:
    plume = chapter_code()["plume"].__wrapped__  # without its cache
    (seconds,) = best_times(lambda: plume(1.5, 1.8, 256, 100), rounds=3)
    return Result("Chapter 12's plume, 256 × 256 cells, 100 steps, s", seconds, 1.5)
