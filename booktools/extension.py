"""The book's Sphinx extension: it connects the other modules here to the build."""

import os
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

from . import (
    answers,
    downloads,
    offline,
    printing,
    punctuation,
    references,
    repository,
    solutions,
    terms,
)


def setup(app: Sphinx) -> dict[str, Any]:
    """Register the handlers."""
    app.connect("config-inited", _add_static_files)
    app.connect("config-inited", repository.add_binder_buttons)
    app.connect("builder-inited", _prepare_kernels)
    app.connect("builder-inited", references.check_sources)
    app.connect("source-read", references.prepare_source)
    app.add_transform(references.Anchors)
    app.add_post_transform(references.Links)
    app.connect("doctree-read", solutions.fold_code_into_solutions)
    app.connect("doctree-read", solutions.fold_code)
    app.connect("doctree-read", printing.arrange)
    # These two come before Sphinx collects the titles and the contents.
    app.connect("doctree-read", references.letter_appendix, priority=400)
    app.connect("doctree-read", terms.list_in_contents, priority=400)
    app.connect("doctree-resolved", answers.move_to_the_back)
    app.connect("doctree-resolved", printing.keep_together)
    app.connect("doctree-resolved", printing.close_up_rows)
    app.connect("doctree-resolved", punctuation.bind_to_formulas)
    app.connect("html-page-context", offline.drop_thebe)
    app.connect("html-page-context", downloads.offer_notebook)
    app.connect("html-page-context", downloads.offer_book_files, priority=600)
    app.connect("html-page-context", repository.add_colab_button, priority=600)
    app.connect("html-collect-pages", terms.write_page)
    app.connect("build-finished", offline.copy_mathjax)
    app.connect("build-finished", downloads.write_downloads)
    return {"parallel_read_safe": True}


def _add_static_files(app: Sphinx, config: Config) -> None:
    config.html_static_path.append(str(Path(__file__).parent / "static"))
    config.mathjax_path = offline.MATHJAX
    app.add_css_file("book.css")


def _prepare_kernels(app: Sphinx) -> None:
    os.environ["FRACLIB_TARGET"] = "site" if app.builder.format == "html" else "print"
    # The build fails on any text on standard error, and that includes a progress line.
    os.environ["FRACLIB_PROGRESS"] = "0"
    # The book's matrices are small: more threads only wait for one another.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
