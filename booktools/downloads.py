"""The files that the site offers: notebooks, the library, assignments and the PDF."""

import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from typing import Any

import nbformat
from sphinx.application import Sphinx

from . import portable, repository
from .references import only_page
from .source import read_book

LIBRARY = "fraclib.zip"
PDF = "fractional-diffusion.pdf"


def offer_notebook(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    """Have the theme list a chapter's .ipynb in its download menu."""
    if _is_notebook(app, page):
        context["ipynb_source"] = f"{page}.ipynb"


def offer_book_files(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    """Add the library to the download menu, and the book's PDF if it has been built."""
    offers = [(LIBRARY, LIBRARY, "the library", "file-zipper")]
    if _built_pdf(app).exists():
        offers.append((PDF, "Book (.pdf)", "the whole book", "file-pdf"))
    for group in context.get("header_buttons", []):
        if group.get("label") == "download-buttons":
            # These replace the last entry, which opens the browser's print dialog.
            group["buttons"][-1:] = [
                {
                    "type": "link",
                    "url": context["pathto"](name, 1),
                    "text": text,
                    "tooltip": f"Download {what}",
                    "icon": f"fas fa-{icon}",
                    "label": f"download-{icon}-button",
                }
                for name, text, what, icon in offers
            ]


def write_downloads(app: Sphinx, error: Exception | None) -> None:
    """Write the files behind the download links."""
    if error or app.builder.format != "html":
        return
    root, site = Path(app.srcdir), Path(app.outdir)
    address = repository.public_address(root) or ""
    for page in read_book(root):
        if page.cells:
            notebook = portable.notebook(page, address, repository.branch())
            nbformat.write(notebook, site / f"_sources/chapters/{page.path.stem}.ipynb")
    with zipfile.ZipFile(site / LIBRARY, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted((root / "fraclib").rglob("*.*")):
            if "__pycache__" not in path.parts:
                archive.write(path, path.relative_to(root))
    if "chapters/assignments" in app.env.found_docs and not only_page():
        release = ["-m", "course", "release", "--output", str(site / "assignments")]
        subprocess.run([sys.executable, *release], cwd=root, check=True)
    if _built_pdf(app).exists():
        shutil.copy(_built_pdf(app), site)


def _is_notebook(app: Sphinx, page: str) -> bool:
    return "kernelspec" in app.env.metadata.get(page, {})


def _built_pdf(app: Sphinx) -> Path:
    return Path(app.outdir).parent / PDF
