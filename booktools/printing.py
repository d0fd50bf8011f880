"""Arrange the pages for print, so that chapters keep the numbers they have online."""

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.texescape import escape

FIRST_APPENDIX = "chapters/prerequisites"


def arrange(app: Sphinx, doctree: nodes.document) -> None:
    """Make the landing page a preface, and mark where the appendices begin."""
    if app.builder.format != "latex":
        return
    if app.env.docname == app.config.root_doc:
        _make_preface(next(doctree.findall(nodes.section)))
    if app.env.docname == FIRST_APPENDIX:
        doctree.insert(0, latex(r"\appendix"))


def keep_together(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Forbid a page break at a caption, or just after the title of a box."""
    if app.builder.format != "latex":
        return
    for box in list(doctree.findall(nodes.admonition)):
        box.parent.insert(box.parent.index(box), latex(r"\bookroom"))
    for output in list(doctree.findall(nodes.container)):
        if "cell_output" not in output["classes"]:
            continue
        for item in list(output.children):
            first = last = output.index(item)
            if isinstance(item, nodes.image):  # its caption follows it
                last += 1
            elif isinstance(item, nodes.table):  # any caption stands before it
                first -= isinstance(item.previous_sibling(), nodes.paragraph)
            else:
                continue
            output.insert(last + 1, latex(r"\end{bookfigure}"))
            output.insert(first, latex(r"\begin{bookfigure}"))


def close_up_rows(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Drop the paragraph of an empty table cell, which would print as a second line."""
    if app.builder.format != "latex":
        return
    for entry in doctree.findall(nodes.entry):
        if not entry.astext():
            entry.clear()


def _make_preface(page: nodes.section) -> None:
    # Left as sections, its headings would be numbered as the first chapters.
    page.insert(1, latex(r"\bookchapter{Preface}"))
    for section in [child for child in page if isinstance(child, nodes.section)]:
        title, *body = section.children
        heading = latex(rf"\section*{{{escape(title.astext())}}}")
        page.replace(section, [heading, *body])


def latex(code: str) -> nodes.raw:
    """Return a node that LaTeX gets as it stands."""
    return nodes.raw("", code, format="latex")
