"""A figure as HTML. On the web page it carries every frame, and a script swaps them."""

import itertools
import json
import math
import os
import uuid
from html import escape
from importlib.resources import files

from matplotlib import style

from .axes import SETTINGS, curves_of, empty_panels
from .frames import Frame, Scene, build_target
from .limits import exits
from .parts import Slider
from .svg import SvgPanel

MAX_FRAMES = 1500
MAX_BYTES = 1_000_000


class Picture:
    """The drawn panels of a scene, ready to show any of its frames."""

    def __init__(self, scene: Scene) -> None:
        self.scene, name = scene, f"f{uuid.uuid4().hex[:8]}"
        with style.context(["default", SETTINGS]):
            self.panels = [
                SvgPanel(
                    *drawn, scene.panels[i], curves_of(scene.first, i), f"{name}{i}"
                )
                for i, drawn in enumerate(empty_panels(scene))
            ]

    def paths(self, frame: Frame) -> list[list[str]]:
        """Return the path data of each curve, panel by panel."""
        return [
            [panel.path(curve) for curve in curves_of(frame, i)]
            for i, panel in enumerate(self.panels)
        ]

    def strays(self, frame: Frame) -> list[str]:
        """Describe each way in which a curve leaves its axes."""
        return [
            f"curve {curve.label or j!r} of panel {i}, at the {side}"
            for i, drawn in enumerate(self.panels)
            for j, curve in enumerate(curves_of(frame, i))
            for side in exits(curve, drawn.panel, drawn.axes)
        ]

    def caption(self) -> str:
        """Return the caption as an element."""
        title = f"<b>{escape(self.scene.title)}</b> " if self.scene.title else ""
        return f"<figcaption>{title}{escape(self.scene.caption)}</figcaption>"

    def html(self, frame: Frame, controls: str = "", script: str = "") -> str:
        """Return one frame as a figure element."""
        pairs = zip(self.panels, self.paths(frame), strict=True)
        panels = "".join(panel.markup(paths) for panel, paths in pairs)
        # On the site, the figure's cell has the anchor.
        label = "" if build_target() else escape(self.scene.label)
        anchor = f' id="{label}"' if label else ""
        return (
            f'<figure class="fx tex2jax_ignore mathjax_ignore"{anchor}>'
            f"{style_sheet()}{controls}{readouts(frame)}"
            f'<div class="fx-panels">{panels}</div>{self.caption()}'
            f'<div class="fx-note">{escape(frame.note)}</div>{script}</figure>'
        )


def readouts(frame: Frame) -> str:
    """Return a frame's read-outs as an element."""
    spans = "".join(f"<span>{escape(text)}</span> " for text in frame.readouts)
    return f'<div class="fx-readouts" aria-live="polite">{spans}</div>'


def style_sheet() -> str:
    """Return the style element that every figure needs."""
    return f"<style>{_asset('figure.css')}</style>"


def precomputed(scene: Scene) -> str:
    """Return an explorer that needs no kernel and no network."""
    sizes = {name: len(slider.values) for name, slider in scene.sliders.items()}
    total = math.prod(sizes.values())
    grid = " × ".join(f"{size} values of {name}" for name, size in sizes.items())
    if total > MAX_FRAMES:
        raise ValueError(
            f"{grid} make {total:,} frames, and a page holds {MAX_FRAMES:,}: give "
            f"{max(sizes, key=sizes.__getitem__)} fewer values, or drop a slider."
        )
    picture = Picture(scene)
    pool: dict[str, int] = {}  # frames share what does not change
    frames: list[list[int]] = []
    weight = 0
    strays: dict[str, str] = {}
    for position in itertools.product(*map(range, sizes.values())):
        frame = scene.frame(position)
        if os.environ.get("FRACLIB_CHECK_AXES") == "1":
            strays |= dict.fromkeys(picture.strays(frame), str(scene.values(position)))
        texts = [*itertools.chain(*picture.paths(frame)), *frame.readouts, frame.note]
        weight += sum(5 + len(text) * (text not in pool) for text in texts)
        if weight > MAX_BYTES:
            raise ValueError(
                f"The frames for {grid} pass {MAX_BYTES:,} bytes after {len(frames)} "
                f"of {total}: give a slider fewer values, or the curves fewer points."
            )
        frames.append([pool.setdefault(text, len(pool)) for text in texts])
    if strays:
        found = "".join(f"\n  {what}, as at {at}" for what, at in strays.items())
        raise ValueError(
            f"Curves of {scene.label or 'an explorer'} leave their axes:{found}\nWiden "
            "the limits, or give leaves=True to a Curve that leaves on purpose."
        )
    data = json.dumps({"pool": list(pool), "frames": frames}, separators=(",", ":"))
    data = data.replace("<", "\\u003c")  # so that no label can close the script
    # The controls stay hidden unless the script runs.
    controls = (
        '<div class="fx-controls" role="group" aria-label="Figure controls" hidden>'
        + "".join(map(_slider, scene.sliders.values()))
        + '<div class="fx-buttons">'
        + "".join(
            f'<button type="button" data-play="{i}">'
            f"Play {escape(slider.label)}</button>"
            for i, slider in enumerate(scene.sliders.values())
            if slider.play
        )
        + '<button type="button" class="fx-reset">Reset</button></div></div>'
    )
    script = (
        f'<script type="application/json">{data}</script>'
        f"<script>{_asset('explorer.js')}</script>"
    )
    return picture.html(scene.first, controls, script)


def _slider(slider: Slider) -> str:
    label = escape(slider.label)
    return (
        f'<label><span>{label}</span><input type="range" aria-label="{label}" min="0" '
        f'max="{len(slider.values) - 1}" value="{slider.start}" autocomplete="off" '
        f'data-texts="{escape(json.dumps(slider.texts))}"><span class="fx-value" '
        f'style="width:{max(map(len, slider.texts)) + 1}ch"></span></label>'
    )


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")
