"""A panel as SVG that is drawn once, with a slot for the path of each curve."""

import io
import re
from html import escape

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path

from .axes import Look, looks
from .parts import Curve, Panel

UNITS = 10  # path coordinates are whole tenths of a point


class SvgPanel:
    """Matplotlib's drawing of the axes, and the map from data to its coordinates."""

    def __init__(
        self, figure: Figure, axes: Axes, panel: Panel, curves: list[Curve], name: str
    ) -> None:
        self.axes, self.panel, self.looks, self.name = axes, panel, looks(curves), name
        self.labels = [curve.label for curve in curves]
        self.width, self.height = figure.bbox.size
        buffer = io.StringIO()
        figure.savefig(buffer, format="svg", transparent=True)
        drawing = buffer.getvalue()
        drawing = drawing[drawing.index('<g id="figure_1"') : drawing.rindex("</svg>")]
        drawing = re.sub(r"<!--.*?-->", "", drawing, flags=re.DOTALL)
        # A page holds many panels: keep their ids apart, and let ink follow the theme.
        drawing = re.sub(r'( id="|href="#|url\(#)', rf"\1{name}-", drawing)
        self.drawing = re.sub(r"\s+", " ", drawing).replace("#000000", "currentColor")

    def path(self, curve: Curve) -> str:
        """Return the path data of a curve."""
        points = curve.points.copy()
        for column, axis in enumerate("xy"):
            if axis in self.panel.log:
                points[points[:, column] <= 0, column] = np.nan
        points = self.axes.transData.transform(np.clip(points, -1e150, 1e150))
        points = np.clip(points, -1e6, 1e6)
        plain = curve.style in ("line", "solid", "guide")
        path = Path(points)
        path.simplify_threshold, path.should_simplify = 0.08, True
        path = path.cleaned(
            remove_nans=True,
            simplify=plain or curve.style == "area",
            clip=(0, 0, self.width, self.height) if plain else None,
        )
        codes, vertices = np.asarray(path.codes), np.asarray(path.vertices)
        drawn = codes != Path.STOP
        flipped = (vertices[drawn] * (1, -1) + (0, self.height)) * UNITS
        moves = np.diff(np.rint(flipped).astype(int), axis=0, prepend=0).tolist()
        starts = (codes[drawn] == Path.MOVETO).tolist()
        parts = (
            f"{'m' if start else ' '}{x} {y}"
            for start, (x, y) in zip(starts, moves, strict=True)
        )
        return "".join(parts).replace(" -", "-")

    def markup(self, paths: list[str]) -> str:
        """Return the panel with these paths in its slots."""
        return self._svg(self._label(), self.drawing + self._curves(paths))

    def axes_layer(self) -> str:
        """Return the panel without its curves."""
        return self._svg(self._label(), self.drawing)

    def curve_layer(self, paths: list[str]) -> str:
        """Return the curves alone, to be laid over `axes_layer`."""
        return self._svg('aria-hidden="true"', self._curves(paths))

    def _svg(self, attributes: str, content: str) -> str:
        box = f"0 0 {self.width:g} {self.height:g}"
        return f'<svg class="fx-panel" viewBox="{box}" {attributes}>{content}</svg>'

    def _label(self) -> str:
        return f'role="img" aria-label="{escape(self._description())}"'

    def _curves(self, paths: list[str]) -> str:
        left, bottom, wide, tall = self.axes.bbox.bounds
        x, y = left, self.height - bottom - tall
        view = " ".join(f"{UNITS * number:.1f}" for number in (x, y, wide, tall))
        curves = "".join(
            _element(look, path, f"{self.name}-marker{i}")
            for i, (look, path) in enumerate(zip(self.looks, paths, strict=True))
        )
        return (
            f'<svg x="{x:.2f}" y="{y:.2f}" width="{wide:.2f}" height="{tall:.2f}" '
            f'viewBox="{view}">{curves}</svg>'
        )

    def _description(self) -> str:
        panel = self.panel
        scale = {"": "", "xy": ", both axes logarithmic"}.get(
            panel.log, f", logarithmic {panel.log} axis"
        )
        text = f"{panel.title} Plot of {panel.ylabel} against {panel.xlabel}{scale}."
        if any(self.labels):
            text += f" It shows: {'; '.join(filter(None, self.labels))}."
        return re.sub(r"[$\\{}]", "", text).strip()


def _element(look: Look, path: str, marker_id: str) -> str:
    width = look.width * UNITS
    style = f'stroke="{look.color}" stroke-width="{width:g}" '
    style += f'fill="{look.color}" fill-opacity=".35"' if look.filled else 'fill="none"'
    if look.dashes:
        style += (
            f' stroke-dasharray="{" ".join(f"{d * width:g}" for d in look.dashes)}"'
        )
    marker = ""
    if look.marker:
        shape = MarkerStyle(look.marker)
        outline = shape.get_path().transformed(shape.get_transform())
        corners = np.asarray(outline.vertices)[:-1] * (1, -1) * 4.5 * UNITS
        points = " ".join(f"{x:.0f},{y:.0f}" for x, y in corners)
        marker = (
            f'<marker id="{marker_id}" markerUnits="userSpaceOnUse" overflow="visible">'
            f'<polygon points="{points}" fill="{look.color}"/></marker>'
        )
        style += f' style="marker:url(#{marker_id})"'
    return f'{marker}<path class="fx-curve" {style} d="{path}"/>'
