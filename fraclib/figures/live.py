"""An explorer as ipywidgets, which call the function again at each move."""

import traceback
from html import escape
from typing import Any

import ipywidgets as widgets

from . import printed
from .frames import Frame, Scene
from .page import Picture, readouts, style_sheet


def live(scene: Scene) -> "Explorer":
    """Return a box with the sliders, the buttons and the figure."""
    return Explorer(scene)


class Explorer(widgets.VBox):
    """The sliders, the buttons and the figure.

    Each panel is two layers. Its axes go to the browser once, and its curves whenever
    they change.
    """

    def __init__(self, scene: Scene) -> None:
        self.scene, self.picture = scene, Picture(scene)
        self.sliders, self.players = _controls(scene)
        self.readouts, self.note = _html(), _html()
        self.layers = [_html() for _ in scene.panels]
        panels = [
            widgets.Box([_html(panel.axes_layer()), layer]).add_class("fx-layers")
            for panel, layer in zip(self.picture.panels, self.layers, strict=True)
        ]
        self.panels = widgets.Box(panels).add_class("fx-panels")
        anchor = f'<span id="{escape(scene.label)}"></span>' if scene.label else ""
        caption = _html(f"{anchor}{style_sheet()}{self.picture.caption()}")
        figure = widgets.VBox([self.readouts, self.panels, caption, self.note])
        figure.add_class("fx").add_class("fx-live")
        self.button = widgets.Button(description="Reset")
        self.button.on_click(self._reset)
        self._draw(scene.first)
        for slider in self.sliders:
            slider.observe(self._move, "index")
        buttons = widgets.HBox([*self.players, self.button])
        super().__init__([*self.sliders, buttons, figure])

    def __repr__(self) -> str:
        return f"Explorer({', '.join(self.scene.sliders)})"

    def _repr_mimebundle_(self, **options: Any) -> Any:
        # A viewer that cannot show widgets takes the next best thing in the bundle.
        still = {"text/html": printed.still(self.scene)}
        return super()._repr_mimebundle_(**options) | still

    def _position(self) -> list[int]:
        return [slider.index for slider in self.sliders]

    def _move(self, _change: Any) -> None:
        try:
            self._draw(self.scene.frame(self._position()))
        except Exception:  # raised from a callback, it would go to a log nobody reads
            self.panels.layout.display, self.note.value = "none", ""
            report = escape(traceback.format_exc())
            self.readouts.value = f'<pre role="alert">{report}</pre>'

    def _draw(self, frame: Frame) -> None:
        # A widget sends a value only if it differs from the last.
        for index, paths in enumerate(self.picture.paths(frame)):
            self.layers[index].value = self.picture.panels[index].curve_layer(paths)
        self.panels.layout.display = None
        self.note.value = f'<div class="fx-note">{escape(frame.note)}</div>'
        # This goes last, and names its frame: when it arrives, the move is complete.
        position = " ".join(map(str, self._position()))
        self.readouts.value = f'<div data-frame="{position}">{readouts(frame)}</div>'

    def _reset(self, _button: Any) -> None:
        for player in self.players:
            player.playing = False
        for slider, start in zip(self.sliders, self.scene.start, strict=True):
            slider.index = start


def _html(value: str = "") -> Any:
    return widgets.HTML(value, layout={"margin": "0", "height": "auto"})


def _controls(scene: Scene) -> tuple[list[Any], list[Any]]:
    sliders, players = [], []
    label_width = 3 + max(len(slider.label) for slider in scene.sliders.values())
    for slider in scene.sliders.values():
        control = widgets.SelectionSlider(
            options=[(text, i) for i, text in enumerate(slider.texts)],
            value=slider.start,
            description=slider.label,
            style={"description_width": f"{label_width}ch"},
            layout={"width": "min(95%, 34em)"},
        )
        sliders.append(control)
        if slider.play:
            last = len(slider.values) - 1
            player = widgets.Play(
                slider.start, max=last, interval=300, show_repeat=False
            )
            widgets.link((player, "value"), (control, "index"))
            players.append(player)
    return sliders, players
