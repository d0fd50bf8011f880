"""Fold a solution's code and output away with its text.

A notebook's code cells cannot stand inside an admonition. So a chapter puts them after
it, tagged ``solution``, and they are moved in here.
"""

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

LOGGER = logging.getLogger(__name__)


def fold_code_into_solutions(app: Sphinx, doctree: nodes.document) -> None:
    """Move each cell tagged ``solution`` into the solution before it."""
    for cell in list(doctree.findall(nodes.container)):
        if "tag_solution" not in cell["classes"]:
            continue
        before = cell.previous_sibling()
        if isinstance(before, nodes.admonition) and "solution" in before["classes"]:
            cell.parent.remove(cell)
            before.append(cell)
        else:
            LOGGER.warning("a solution cell must follow its solution", location=cell)
