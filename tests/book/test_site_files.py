import os
import re
import shutil
import subprocess
import sys
import zipfile

import nbformat
import pytest

from booktools.lint import ROOT, notebooks


def test_pages_are_light(site):
    sizes = [path.stat().st_size for path in site.glob("chapters/*.html")]
    assert len(sizes) == len(list(ROOT.glob("chapters/*.md")))
    assert max(sizes) <= 1.5e6


def test_local_links_lead_somewhere(site):
    for page in site.glob("chapters/*.html"):
        for link in re.findall(
            r'(?:href|src)="([^"#?:]+)["#?]', page.read_text("utf-8")
        ):
            assert (page.parent / link).exists(), (page.name, link)


def test_no_assignment_solution_is_published(site):
    sources = list(ROOT.glob("assignments/hw*.md"))
    assert len(list(site.glob("assignments/*.ipynb"))) == len(sources) >= 5
    for path in site.rglob("*"):
        if path.suffix in (".html", ".md", ".ipynb", ".js"):
            assert not re.search("BEGIN (SOLUTION|HIDDEN)", path.read_text("utf-8")), (
                path
            )


@pytest.mark.parametrize("name", [path.stem for path in notebooks(ROOT / "chapters")])
def test_a_downloaded_notebook_runs_beside_the_downloaded_library(name, site, tmp_path):
    link = f"_sources/chapters/{name}.ipynb"
    assert link in (site / f"chapters/{name}.html").read_text("utf-8")
    zipfile.ZipFile(site / "fraclib.zip").extractall(tmp_path)
    notebook = nbformat.read(site / link, 4)
    nbformat.validate(notebook)
    notebook.cells.append(
        nbformat.v4.new_code_cell("import fraclib; print(fraclib.__file__)")
    )
    nbformat.write(notebook, tmp_path / "chapter.ipynb")
    subprocess.run(
        [sys.executable, "-m", "nbconvert", "--execute", "--inplace", "chapter.ipynb"],
        cwd=tmp_path,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        check=True,
    )
    last = nbformat.read(tmp_path / "chapter.ipynb", 4).cells[-1]
    assert last.outputs[0].text.startswith(str(tmp_path))


@pytest.fixture
def small_book(tmp_path, monkeypatch):
    """Build a one-page book with this book's configuration."""
    for variable in "BOOK_REPOSITORY_URL", "GITHUB_REPOSITORY", "BOOK_BRANCH":
        monkeypatch.delenv(variable, raising=False)
    shutil.copy(ROOT / "_config.yml", tmp_path)
    shutil.copytree(ROOT / "booktools", tmp_path / "booktools")
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: page\n")
    header = (ROOT / "chapters/index.md").read_text("utf-8").split("\n# ")[0]

    def build(code="print(1)"):
        (tmp_path / "page.md").write_text(
            f"{header}\n# Page\n\n```{{code-cell}} ipython3\n{code}\n```\n"
        )
        program = os.path.join(os.path.dirname(sys.executable), "jupyter-book")
        result = subprocess.run([program, "build", tmp_path, "-W", "--keep-going"])
        return result.returncode, (tmp_path / "_build/html/page.html").read_text(
            "utf-8"
        )

    return build


def test_a_warning_fails_the_build_and_no_address_means_no_button(small_book):
    status, html = small_book("import warnings; warnings.warn('careless')")
    assert status != 0
    assert "mybinder.org" not in html
    assert "fractional-diffusion.pdf" not in html


def test_binder_button_and_pdf_link(small_book, tmp_path, monkeypatch):
    monkeypatch.setenv("GITHUB_REPOSITORY", "owner/name")
    (tmp_path / "_build").mkdir()
    (tmp_path / "_build/fractional-diffusion.pdf").write_bytes(b"%PDF")
    status, html = small_book()
    assert status == 0
    assert "https://mybinder.org/v2/gh/owner/name/main?urlpath=lab/tree/page.md" in html
    assert 'href="fractional-diffusion.pdf"' in html
    assert (tmp_path / "_build/html/fractional-diffusion.pdf").exists()
