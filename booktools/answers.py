"""In print, move hints and solutions to the back, with links both ways."""

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

from .printing import latex

KINDS = {"hint": "Hints", "solution": "Solutions"}


def move_to_the_back(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Gather them in two last chapters, and leave their page numbers behind."""
    if app.builder.format != "latex":
        return
    backs: dict[str, list[nodes.Node]] = {kind: [] for kind in KINDS}
    for page in list(doctree.findall(addnodes.start_of_file)):
        # A label's full name holds that of its page, so what moves keeps its page.
        moved = {k: addnodes.start_of_file(docname=page["docname"]) for k in KINDS}
        links: nodes.raw | None = None
        for box in list(page.findall(nodes.admonition)):
            number = [*box[0].astext().split(), ""][1]
            if "exercise" in box["classes"]:
                box.insert(1, latex(rf"\booklabel{{exercise:{number}}}"))
                box.append(links := latex(r"\par\nopagebreak\hspace*{\fill}"))
            for kind in KINDS.keys() & box["classes"]:
                if links is not None:
                    arguments = f"{{{kind}}}{{{kind.title()}}}{{{number}}}"
                    links += nodes.Text(rf"\bookforward{arguments}")
                    moved[kind] += [latex(rf"\bookanswer{arguments}"), *box[1:]]
                    box.parent.remove(box)
        for kind, part in moved.items():
            backs[kind] += [part] if part.children else []
    for kind, parts in backs.items():
        if parts:
            doctree += [latex(rf"\bookchapter{{{KINDS[kind]}}}"), *parts]
