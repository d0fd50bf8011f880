"""A figure's first frame, for the printed book."""

import io
import re

from matplotlib import style
from PIL import Image

from .axes import SETTINGS, curves_of, empty_panels, looks
from .frames import Scene

DPI = 240
PAGE_WIDTH = 530  # points: two panels side by side


def image(scene: Scene) -> bytes:
    """Return the panels as a PNG as wide as the page, two to a row."""
    tiles = []
    with style.context(["default", SETTINGS]):
        for index, (figure, axes) in enumerate(empty_panels(scene)):
            curves = curves_of(scene.first, index)
            for curve, look in zip(curves, looks(curves), strict=True):
                axes.add_artist(look.artist(curve))
            buffer = io.BytesIO()
            figure.savefig(buffer, format="png", dpi=DPI)
            tiles.append(Image.open(buffer))
    rows = [tiles[i : i + 2] for i in range(0, len(tiles), 2)]
    tall = max(tile.height for tile in tiles)
    sheet = Image.new("RGB", (PAGE_WIDTH * DPI // 72, tall * len(rows)), "white")
    for i, row in enumerate(rows):
        margin = (sheet.width - sum(tile.width for tile in row)) // 2
        for j, tile in enumerate(row):
            sheet.paste(tile, (margin + j * tile.width, i * tall))
    buffer = io.BytesIO()
    sheet.save(buffer, format="png")
    return buffer.getvalue()


def caption(scene: Scene) -> str:
    """Return the caption as Markdown, with the settings, read-outs and any warning."""
    settings = [f"{s.label} = {s.texts[s.start]}" for s in scene.sliders.values()]
    shown = f"Shown for {', '.join(settings)}." if settings else ""
    readouts = f"({'; '.join(scene.first.readouts)})" if scene.first.readouts else ""
    text = " ".join(filter(None, [scene.caption, shown, readouts, scene.first.note]))
    return f"**{scene.title or 'Figure.'}** " + re.sub(
        r"([\\`*_{}\[\]<>$&#|])", r"\\\1", text
    )
