"""Check the pages, and run ruff on all code cells: ``python -m booktools.lint``."""

import argparse
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import jupytext

from .labels import review
from .source import ROOT, Cell

__all__ = ["ROOT", "lint", "notebooks"]


def notebooks(folder: Path) -> list[Path]:
    """Return the Markdown files below a folder that have code cells."""
    return [
        path
        for path in sorted(folder.rglob("*.md"))
        if "```{code-cell}" in path.read_text(encoding="utf-8")
        and ".ipynb_checkpoints" not in path.parts
    ]


def lint(paths: list[Path], fix: bool = False) -> bool:
    """Return whether the files pass. With ``fix``, first mend what can be mended."""
    pages = [p.name for p in paths if p.resolve().parent == ROOT.resolve() / "chapters"]
    problems = review(only=pages, fix=fix) if pages else []
    for problem in problems:
        print(problem, file=sys.stderr)
    with_code = [path for path in paths if path in notebooks(path.parent)]
    return (not with_code or _ruff(with_code, fix)) and not problems


def _ruff(paths: list[Path], fix: bool) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        copies = {path: Path(folder, f"{path.stem}.ipynb") for path in paths}
        for path, copy in copies.items():
            notebook = jupytext.read(path)
            for cell in notebook.cells:  # ruff would skip a cell that opens with %%
                cell.source = Cell(cell.source).python
            jupytext.write(notebook, copy)
        commands = [["format"], ["check", "--fix"]]
        if not fix:
            commands = [["format", "--diff"], ["check"]]
        # A solution defines again what its starter has defined.
        commands[1] += ["--extend-per-file-ignores", "[0-9]*.ipynb:F811"]
        options = ["--no-cache", "--config", str(ROOT / "pyproject.toml"), folder]
        codes = [
            subprocess.run(
                [sys.executable, "-m", "ruff", *command, *options]
            ).returncode
            for command in commands
        ]
        for path, copy in copies.items() if fix else ():
            notebook = jupytext.read(path)
            for cell, new in zip(
                notebook.cells, jupytext.read(copy).cells, strict=True
            ):
                cell.source = re.sub(r"\A# ?%solution", "%%solution", new.source)
            jupytext.write(notebook, path)
    return not any(codes)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, help="default: all notebooks")
    parser.add_argument("--fix", action="store_true", help="rewrite the notebooks")
    arguments = parser.parse_args()
    everything = sorted(ROOT.glob("chapters/*.md")) + notebooks(ROOT / "assignments")
    sys.exit(not lint(arguments.paths or everything, arguments.fix))
