"""A page as a notebook that needs no MyST, for Colab, VS Code and any other viewer."""

import re
from pathlib import Path
from typing import Any

from nbformat import v4

from .links import LINK
from .repository import site_address
from .source import BOX, EQUATION, Cell, Page, Text, figure_calls, keyword

KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
# JupyterLab reads the first key, and Colab the second.
FOLDED = {"jupyter": {"source_hidden": True}, "cellView": "form"}
END = "\n</details>"
PASTE = "To run a block of this code, paste it into a new cell."


def notebook(page: Page, repository: str = "", branch: str = "main") -> Any:
    """Return the notebook. ``repository`` is the book's git address, if it is known."""
    finder = Path(__file__).with_name("setup_cell.py").read_text(encoding="utf-8")
    finder += f'\n\nprint("fraclib is from", find_library({repository!r}, {branch!r}))'
    cells: list[Any] = []
    for part in page.parts:
        if isinstance(part, Text):
            text = markdown(part.text, site_address(repository))
            pieces = re.split(r"(?m)^(?=## |<a id=.*\n\n## )(?<!</a>\n\n)", text)
            cells += [v4.new_markdown_cell(p.strip()) for p in pieces if p.strip()]
        elif "solution" in part.tags:  # as a cell, most viewers would show it
            text = cells[-1].source.removesuffix(END)
            text += "" if PASTE in text else f"\n{PASTE}\n"
            cells[-1].source = f"{text}\n```python\n{part.code}```\n{END}"
        else:
            if part is page.cells[0]:
                cells.append(v4.new_code_cell(finder, metadata=FOLDED))
            cells.append(_code(part))
    for index, cell in enumerate(cells):
        cell.id = f"cell-{index}"
    metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    return v4.new_notebook(cells=cells, metadata=metadata)


def markdown(text: str, site: str = "") -> str:
    """Turn MyST into plain Markdown. Links to other pages lead to ``site``, if any."""

    def link(found: re.Match[str]) -> str:
        words, file, label = found.groups()
        if not file:
            return found[0]
        address = (
            f"{site}/chapters/{Path(file).stem}.html{f'#{label}' if label else ''}"
        )
        return f"[{words}]({address})" if site else words

    def equation(found: re.Match[str]) -> str:
        # On one line, so that the marks of a quotation cannot get into the formula.
        return f"{_anchor(found[2])}$${' '.join(found[1].split())}$$"

    text = re.sub(r"\A---\n(?s:.*?)^---\n|^%.*\n\n?|^\+\+\+.*\n", "", text, flags=re.M)
    text = re.sub(r"(?m)^\(([\w-]+)\)=\n+", lambda found: _anchor(found[1]), text)
    return _boxes(EQUATION.sub(equation, LINK.sub(link, text)))


def _boxes(text: str) -> str:
    if not (box := BOX.search(text)):
        return text
    body, after = re.split(rf"(?m)^{box['fence']}$", text[box.end() :], maxsplit=1)
    body, title = _boxes(body).strip(), box["title"]
    if "dropdown" in box["options"]:
        shown = f"<details>\n<summary><b>{title}</b></summary>\n\n{body}\n{END}"
    else:
        lines = [f"**{title}**", "", *body.splitlines()]
        shown = "\n".join(f"> {line}".rstrip() for line in lines)
    name = re.search(r":name: (\S+)", box["options"])
    # Without something between them, two quotations can run into one.
    anchor = _anchor(name[1]) if name else "<!-- -->\n\n"
    return f"{text[: box.start()]}{anchor}{shown}{_boxes(after)}"


def _anchor(label: str | None) -> str:
    return f'<a id="{label}"></a>\n\n' if label else ""


def _code(cell: Cell) -> Any:
    code, tags = cell.code.rstrip("\n"), {"tags": cell.tags}
    if not cell.folded:
        return v4.new_code_cell(code, metadata=tags)
    numbers = [keyword(call, "number") for call in figure_calls(cell.tree)]
    title = f"Draw Figure {' and '.join(numbers)}" if numbers else "Folded code"
    title = "Check your answer" if "check" in cell.tags else title
    return v4.new_code_cell(f"# @title {title}\n{code}", metadata=FOLDED | tags)
