"""Run ruff on the code cells of the MyST notebooks: ``python -m booktools.lint``."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import jupytext

ROOT = Path(__file__).parent.parent


def notebooks(folder: Path) -> list[Path]:
    """Return the Markdown files below a folder that have code cells."""
    return [
        path
        for path in sorted(folder.rglob("*.md"))
        if "```{code-cell}" in path.read_text(encoding="utf-8")
        and ".ipynb_checkpoints" not in path.parts
    ]


def lint(paths: list[Path], fix: bool = False) -> bool:
    """Return whether the notebooks pass. With ``fix``, first mend what ruff can."""
    with tempfile.TemporaryDirectory() as folder:
        copies = {path: Path(folder, f"{path.stem}.ipynb") for path in paths}
        for path, copy in copies.items():
            jupytext.write(jupytext.read(path), copy)
        commands = [["format"], ["check", "--fix"]]
        if not fix:
            commands = [["format", "--diff"], ["check"]]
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
                cell.source = new.source
            jupytext.write(notebook, path)
    return not any(codes)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, help="default: all notebooks")
    parser.add_argument("--fix", action="store_true", help="rewrite the notebooks")
    arguments = parser.parse_args()
    everything = notebooks(ROOT / "chapters") + notebooks(ROOT / "assignments")
    sys.exit(not lint(arguments.paths or everything, arguments.fix))
