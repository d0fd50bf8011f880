"""Keep punctuation on the line of the formula that it follows."""

import re

from docutils import nodes
from sphinx.application import Sphinx


def bind_to_formulas(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Wrap each inline formula and its punctuation in a span that cannot break."""
    if app.builder.format != "html":
        return
    for formula in list(doctree.findall(nodes.math)):
        parent = formula.parent
        place = parent.index(formula)
        following = parent.children[place + 1 : place + 2]
        if not following or not isinstance(following[0], nodes.Text):
            continue
        text = following[0].astext()
        if mark := re.match(r"[.,;:?)]+", text):
            span = nodes.inline("", "", formula, nodes.Text(mark[0]), classes=["bound"])
            parent[place : place + 2] = [span, nodes.Text(text[mark.end() :])]
