"""The index. On the site its entries lead to sections, and in print to pages."""

import itertools
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util import texescape

from .source import Page, read_book

PAGE = "genindex"  # a name that Sphinx accepts in a table of contents
Term = tuple[str, ...]


def parse(comment: str) -> list[Term]:
    """Return the entries of an index comment, each with its subentry if it has one."""
    entries = filter(str.strip, comment.partition(":")[2].split(";"))
    return [tuple(part.strip() for part in entry.split("!", 1)) for entry in entries]


def places(pages: list[Page]) -> dict[Term, dict[str, str]]:
    """Return, for each entry, the names and addresses of the sections that have it."""
    found: dict[Term, dict[str, str]] = defaultdict(dict)
    for page in sorted(pages, key=lambda page: (page.number.isalpha(), page.path)):
        section, serial = 0, itertools.count()
        text = "".join(part.text for part in page.texts)
        for line in re.findall(r"(?m)^(?:## |% *index:.*)", text):
            if line == "## ":
                section += 1
                continue
            name = f"{page.number}.{section}" if section else page.number
            address = f"chapters/{page.path.stem}.html#term-{next(serial)}"
            for term in parse(line):
                found.setdefault(term[:1], {})
                found[term].setdefault(
                    "Preface" if page.number == "0" else name, address
                )
    return found


def sort_key(words: str) -> str:
    """Return words as they are filed: τ under "tau", and ü under "u"."""
    letters = []
    for letter in unicodedata.normalize("NFKD", words):
        name = unicodedata.name(letter, "")
        letters.append(name.split()[-1] if name.startswith("GREEK") else letter)
    return re.sub(r"[^a-z0-9 ]", "", "".join(letters).lower().replace("-", " "))


def for_print(comment: str) -> str:
    """Return the LaTeX that indexes a comment's entries at the paragraph after it."""

    def level(words: str) -> str:
        shown = re.sub(r'(["@|!])', r'"\1', texescape.escape(words, "xelatex"))
        return f"{sort_key(words)}@{shown}"

    entries = ("!".join(map(level, term)) for term in parse(comment))
    room = r"\par\Needspace*{3\baselineskip}"
    return room + "".join(rf"\index{{{entry}}}" for entry in entries)


def write_page(app: Sphinx) -> Iterator[tuple[str, dict[str, Any], str]]:
    """Yield the site's index."""
    found = places(read_book(Path(app.srcdir)))
    terms = sorted(found, key=lambda term: [(sort_key(part), part) for part in term])
    body = "<h1>Index</h1><p>The numbers are those of sections.</p>"
    body += '<div class="terms">'
    for letter, group in itertools.groupby(terms, lambda term: sort_key(term[0])[:1]):
        body += f"<h2>{letter.upper()}</h2>"
        for term in group:
            links = [f'<a href="{url}">{name}</a>' for name, url in found[term].items()]
            line = ", ".join([escape(term[-1]), *links])
            body += f'<p class="level-{len(term)}">{line}</p>'
    yield PAGE, {"title": "Index", "body": f"{body}</div>"}, "page.html"


def list_in_contents(app: Sphinx, doctree: nodes.document) -> None:
    """End the site's contents with the index, and keep Python's names out of it."""
    tables = list(doctree.findall(addnodes.toctree))
    if tables and app.builder.format == "html":
        tables[-1]["entries"].append(("Index", PAGE))
    for node in doctree.findall(addnodes.index):
        node["entries"] = []
