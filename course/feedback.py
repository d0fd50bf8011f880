"""A student's feedback: one self-contained page that quotes no hidden test."""

import re
from html import escape
from pathlib import Path

from nbformat import NotebookNode, from_dict
from nbgrader import utils

from .marks import Result, number
from .markup import markdown
from .scoring import failure
from .sources import Assignment

_STYLE = Path(__file__).with_name("feedback.css").read_text("utf-8")
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")


def page(result: Result, assignment: Assignment) -> str:
    """Return the page: the marks, what happened to the file, and the notebook."""
    cells = from_dict(result.record.notebook or {"cells": []}).cells
    title = escape(f"{assignment.name}: {result.record.student}")
    out_of = number(sum(part.points for part in assignment.parts.values()))
    summary = f"{number(result.total)} of {out_of} points."
    if result.status == "not graded":
        summary = "This submission could not be graded."
    elif result.pending:
        summary += f" Still to be marked: {', '.join(result.pending)}."
    notes = "".join(f"<li>{escape(note)}</li>" for note in result.notes)
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{title}</title><style>{_STYLE}</style></head><body>",
            f'<h1>{title}</h1><p class="total">{summary}</p><ul>{notes}</ul>',
            _table(result, assignment, cells),
            *(_cell(cell, result, assignment) for cell in cells),
            "</body></html>\n",
        ]
    )


def _table(result: Result, assignment: Assignment, cells: list[NotebookNode]) -> str:
    causes = {cell.id: failure(cell) for cell in cells}
    rows = [
        f'<tr><td><a href="#{name}">{name}</a></td>'
        f"<td>{_mark(name, result, assignment)}</td>"
        f"<td>{escape(causes.get(name, ''))}"
        f"{markdown(result.comments.get(name, ''))}</td></tr>"
        for name in assignment.parts
        if cells or result.marks[name] is not None or result.comments.get(name)
    ]
    head = "<tr><th>Part</th><th>Points</th><th>Remarks</th></tr>"
    return f'<table class="marks">{head}{"".join(rows)}</table>' if rows else ""


def _mark(name: str, result: Result, assignment: Assignment) -> str:
    points = number(assignment.parts[name].points)
    return f"{number(result.marks[name]) or '–'} / {points}"


def _cell(cell: NotebookNode, result: Result, assignment: Assignment) -> str:
    if utils.is_locked(cell):
        # Only the handout's text is safe to show. What a hidden test prints, and its
        # traceback, would give away its inputs.
        public = {c.id: c.source for c in assignment.handout.cells}
        body = _source(cell, public.get(cell.id, ""))
        if cause := failure(cell):
            body += f'<p class="error">{escape(cause)}</p>'
        kind = "check" if utils.is_grade(cell) else "given"
    else:
        body = _source(cell, cell.source) + "".join(
            map(_output, cell.get("outputs", []))
        )
        kind = "answer"
    label = ""
    if cell.id in assignment.parts:
        label = f"<header>{cell.id}: {_mark(cell.id, result, assignment)}</header>"
    elif "nbgrader" not in cell.metadata:
        label = "<header>Added cell</header>"
    if comment := result.comments.get(cell.id):
        body += f"<aside>{markdown(comment)}</aside>"
    return f'<section id="{escape(cell.id)}" class="{kind}">{label}{body}</section>'


def _source(cell: NotebookNode, text: str) -> str:
    if cell.cell_type == "code":
        return f'<pre class="code">{escape(text)}</pre>'
    return markdown(text, cell.get("attachments"))


def _output(output: NotebookNode) -> str:
    data = output.get("data", {})
    for kind in "image/png", "image/jpeg":
        if kind in data:
            address = escape(f"data:{kind};base64,{data[kind]}")
            return f'<img alt="Figure drawn by this cell" src="{address}">'
    if output.output_type == "error":
        text = "\n".join(output.traceback) or failure(from_dict({"outputs": [output]}))
        return f'<pre class="error">{escape(_COLOUR_CODE.sub("", text))}</pre>'
    return f"<pre>{escape(str(output.get('text', data.get('text/plain', ''))))}</pre>"
