"""Fold code away: a solution's with its text, and a check's or a drawing's by itself.

A notebook's code cells cannot stand inside an admonition. So a chapter puts them after
it, tagged ``solution``, and they are moved in here.
"""

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

from .source import MAGIC

LOGGER = logging.getLogger(__name__)


def fold_code_into_solutions(app: Sphinx, doctree: nodes.document) -> None:
    """Move each cell tagged ``solution`` into the solution before it."""
    for cell in list(doctree.findall(nodes.container)):
        if "tag_solution" not in cell["classes"]:
            continue
        listing = next(cell.findall(nodes.literal_block))
        listing.rawsource = MAGIC.sub("", listing.astext())
        listing[:] = [nodes.Text(listing.rawsource)]
        before = cell.previous_sibling()
        if isinstance(before, nodes.admonition) and "solution" in before["classes"]:
            cell.parent.remove(cell)
            before.append(cell)
        else:
            LOGGER.warning("a solution cell must follow its solution", location=cell)


def fold_code(app: Sphinx, doctree: nodes.document) -> None:
    """Fold checks and drawing code on the site, and leave them out of print."""
    for cell in list(doctree.findall(nodes.container)):
        if "tag_check" in cell["classes"]:
            what = "the check, which runs in the notebook"
        elif "tag_hide-input" in cell["classes"]:
            what = "the code"
        else:
            continue
        if app.builder.format == "latex":
            cell[:] = [
                part
                for part in cell.children
                if isinstance(part, nodes.Element)
                and "cell_input" not in part["classes"]
            ]
        else:
            cell["hide_mode"] = "input"
            cell["prompt_show"], cell["prompt_hide"] = f"Show {what}", f"Hide {what}"
