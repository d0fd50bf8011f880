"""Let Matplotlib lay out a panel: axes, ticks, legend, and how each curve looks."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from .frames import Frame, Scene
from .parts import Curve, Panel

# Okabe and Ito's hues, adjusted to show on both white and near-black.
PALETTE = ("#2180c4", "#d55e00", "#009e73", "#c466a0", "#b98600", "#8b72d6")
DASHES = ((), (4, 2), (6, 1.5, 1.2, 1.5), (1.2, 1.5), (9, 2), (3, 1.2, 1, 1.2, 1, 1.2))
MARKERS = "os^Dvp"
GREY = "#868686"
SETTINGS: Any = {
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.formatter.limits": (-3, 5),
    "grid.color": GREY,
    "grid.alpha": 0.2,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
    "legend.fontsize": 9.5,
    "lines.markersize": 4.5,
    "lines.markeredgewidth": 0,
    "svg.hashsalt": "fraclib",
}


@dataclass(frozen=True)
class Look:
    """How a curve is drawn. Dashes are in line widths."""

    color: str
    width: float = 1.6
    dashes: tuple[float, ...] = ()
    marker: str = ""
    filled: bool = False

    def artist(self, curve: Curve) -> Artist:
        """Return the curve as a Matplotlib artist."""
        if self.filled:
            outline = curve.points if curve.points.size else [[0, 0]]
            return Polygon(outline, color=self.color, alpha=0.35, linewidth=0)
        return Line2D(
            *curve.points.T,
            color=self.color,
            linewidth=self.width,
            linestyle=(0, self.dashes) if self.dashes else "-",
            marker=self.marker,
        )


def looks(curves: Sequence[Curve]) -> list[Look]:
    """Give the curves of one panel their colours, dashes and markers."""
    result, following = [], 0
    for curve in curves:
        if curve.style == "guide":
            result.append(Look(GREY, 1.1, (4, 2.5)))
            continue
        index = following if curve.color is None else curve.color
        following, index = max(following, index + 1), index % len(PALETTE)
        result.append(
            Look(
                PALETTE[index],
                width={"dots": 0, "area": 0, "marked": 1.2}.get(curve.style, 1.6),
                dashes=DASHES[index] if curve.style == "line" else (),
                marker=MARKERS[index] if curve.style in ("dots", "marked") else "",
                filled=curve.style == "area",
            )
        )
    return result


def curves_of(frame: Frame, panel: int) -> list[Curve]:
    """Return the curves that belong to one panel."""
    return [curve for curve in frame.curves if curve.panel == panel]


def empty_panels(scene: Scene) -> list[tuple[Figure, Axes]]:
    """Draw everything but the curves, one figure to a panel, in points."""
    free = any(None in (panel.xlim, panel.ylim) for panel in scene.panels)
    frames = scene.extremes() if free else [scene.first]
    width = 330 if len(scene.panels) == 1 else 265
    result = []
    for index, panel in enumerate(scene.panels):
        curves = curves_of(scene.first, index)
        pairs = zip(curves, looks(curves), strict=True)
        legend = [(c.label, look.artist(c)) for c, look in pairs if c.label]
        figure, axes = _lay_out(width, any(p.title for p in scene.panels), legend)
        shown = [c.points for frame in frames for c in curves_of(frame, index)]
        _scale(axes, panel, np.concatenate([np.empty((0, 2)), *shown]))
        result.append((figure, axes))
    return result


def _lay_out(
    width: int, titled: bool, legend: list[tuple[str, Artist]]
) -> tuple[Figure, Axes]:
    longest = max((len(label) for label, _ in legend), default=0)
    columns = max(1, int(width / (38 + 5.4 * longest)))
    left, tall, top = 56, 165, 20 if titled else 14
    bottom = 38 + 15 * -(-len(legend) // columns)
    height = bottom + tall + top
    figure = Figure(figsize=(width / 72, height / 72), dpi=72)
    box = left / width, bottom / height, (width - left - 14) / width, tall / height
    if legend:
        # Matplotlib fills a legend column by column, and people read it row by row.
        ordered = [entry for i in range(columns) for entry in legend[i::columns]]
        labels, handles = zip(*ordered, strict=True)
        figure.legend(
            handles,
            labels,
            loc="upper center",
            bbox_to_anchor=(0.5, (bottom - 33) / height),
            ncols=columns,
            frameon=False,
            borderaxespad=0,
            columnspacing=1,
            handletextpad=0.5,
            labelspacing=0.35,
        )
    return figure, figure.add_axes(box)


def _scale(axes: Axes, panel: Panel, points: Any) -> None:
    axes.set(xlabel=panel.xlabel, ylabel=panel.ylabel, title=panel.title)
    # Values from a run that blew up would overflow Matplotlib's tick arithmetic.
    axes.update_datalim(points[(abs(points) < 1e100).all(axis=1)])
    for column, name in enumerate("xy"):
        limits = getattr(panel, f"{name}lim")
        if name in panel.log:
            values = points[:, column]
            values = values[(values > 1e-100) & (values < 1e100)]
            low, high = (values.min(), values.max()) if values.size else (1, 10)
            margin = max((high / low) ** 0.05, 1.1)
            limits = limits or (low / margin, high * margin)
            axes.set(**{f"{name}lim": limits, f"{name}scale": "log"})
            axis = getattr(axes, f"{name}axis")
            axis.set_minor_formatter(NullFormatter())
            if limits[1] / limits[0] < 100:  # too few powers of ten to read values by
                axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
                axis.set_major_formatter(StrMethodFormatter("{x:g}"))
        elif limits:
            axes.set(**{f"{name}lim": limits})
    whole = points[np.isfinite(points[:, 0]), 0]
    if "x" not in panel.log and np.unique(whole).size > 3 and not (whole % 1).any():
        axes.locator_params("x", integer=True, steps=[1, 2, 5, 10])  # x counts things
    axes.autoscale_view()
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
    if panel.equal:
        axes.set_aspect("equal")
        axes.apply_aspect()
