"""Markdown and TeX as HTML that needs no script and no network."""

import html
import re
from typing import Any

from docutils.utils.math.latex2mathml import tex2mathml
from markdown_it import MarkdownIt
from mdit_py_plugins.amsmath import amsmath_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin


def _mathml(tex: str, options: dict[str, Any]) -> str:
    try:
        known = re.sub(r"\\dots\b", r"\\ldots", tex)  # docutils lacks \dots
        return str(tex2mathml(known, options["display_mode"]))
    except Exception:  # a student's TeX can fail in many ways, and stays legible as is
        return f"<code>{html.escape(tex)}</code>"


_PARSER = (
    MarkdownIt("commonmark", {"html": False})
    .enable("table")
    .use(dollarmath_plugin, renderer=_mathml, allow_labels=False, double_inline=True)
    .use(amsmath_plugin, renderer=lambda tex: _mathml(tex, {"display_mode": True}))
)


def markdown(text: str, attachments: dict[str, dict[str, str]] | None = None) -> str:
    """Render Markdown with formulas and pasted images. Raw HTML stays text."""
    for name, bundle in (attachments or {}).items():
        for kind, data in bundle.items():
            address = f"data:{kind};base64,{''.join(data.split())}"
            for spelling in name, name.replace(" ", "%20"):
                text = text.replace(f"(attachment:{spelling})", f"({address})")
    return str(_PARSER.render(text))
