"""Find the curves that leave their axes."""

import numpy as np
from matplotlib.axes import Axes

from .parts import Curve, Panel

SLACK = 0.02  # of the length of an axis


def exits(curve: Curve, panel: Panel, axes: Axes) -> list[str]:
    """Return the sides by which a curve leaves, unless that is meant or harmless.

    Guides may leave. So may values that sink below a logarithmic axis, and a graph
    that runs on beyond ``xlim``, which only zooms in on it.
    """
    if curve.leaves or curve.style == "guide":
        return []
    points = curve.points[~np.isnan(curve.points).any(axis=1)]
    for column, axis in enumerate("xy"):
        if axis in panel.log:
            points = points[points[:, column] > 0]
    to_box = axes.transScale + axes.transLimits
    x, y = to_box.transform(np.clip(points, -1e150, 1e150)).T
    sides = {"left": x < -SLACK, "right": x > 1 + SLACK}
    within = ~(sides["left"] | sides["right"])
    steps = np.diff(x)
    if not panel.equal and within.any() and ((steps > 0).all() or (steps < 0).all()):
        sides, y = {}, y[within]
    sides["top"] = y > 1 + SLACK
    if "y" not in panel.log:
        sides["bottom"] = y < -SLACK
    return [side for side, beyond in sides.items() if beyond.any()]
