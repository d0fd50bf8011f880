"""An explorer as ipywidgets, which call the function again at each move."""

import traceback
from html import escape
from typing import Any

import ipywidgets as widgets

from .frames import Scene
from .page import Picture, style_sheet


def live(scene: Scene) -> Any:
    """Return a box with the sliders, the buttons and the figure."""
    picture = Picture(scene)
    view = widgets.HTML(picture.html(scene.first, styled=False))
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

    def redraw(_change: Any) -> None:
        try:
            frame = scene.frame([slider.index for slider in sliders])
            view.value = picture.html(frame, styled=False)
        except Exception:  # raised from a callback, it would go to a log nobody reads
            view.value = f'<pre role="alert">{escape(traceback.format_exc())}</pre>'

    def reset(_button: Any) -> None:
        for player in players:
            player.playing = False
        for control, start in zip(sliders, scene.start, strict=True):
            control.index = start

    for control in sliders:
        control.observe(redraw, "index")
    buttons = [*players, widgets.Button(description="Reset")]
    buttons[-1].on_click(reset)
    # A style sheet replaced at each move would make the browser restyle the page.
    sheet = widgets.HTML(style_sheet(), layout={"display": "none"})
    return widgets.VBox([*sliders, widgets.HBox(buttons), view, sheet])
