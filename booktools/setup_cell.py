# @title Set-up: find the book's library
"""Run this cell first. It installs nothing."""

import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path


def find_library(repository: str, branch: str) -> str:
    """Make fraclib importable, and return where it came from."""
    for package in "numpy", "scipy", "matplotlib":
        if not importlib.util.find_spec(package):
            raise ImportError(
                f"{package} is missing. Run this in a cell, and then run this cell "
                "again:\n%pip install numpy scipy matplotlib ipywidgets"
            )
    # An unrelated package, and an older copy of ours, have the name but not this part.
    spec = importlib.util.find_spec("fraclib")
    if spec and spec.origin and Path(spec.origin).with_name("exercises").is_dir():
        return str(Path(spec.origin).parent)
    folder, source, trouble = Path(tempfile.mkdtemp(), "book"), repository, ""
    if repository:
        clone = ["git", "clone", "--depth=1", "-b", branch, repository, str(folder)]
        silent = os.environ | {"GIT_TERMINAL_PROMPT": "0"}
        try:
            subprocess.run(clone, env=silent, capture_output=True, timeout=90)
        except (OSError, subprocess.TimeoutExpired):  # no git, or no network
            shutil.rmtree(folder, ignore_errors=True)
        trouble = f"git could not fetch it from {repository}. "
    if not (folder / "fraclib/exercises").is_dir() and Path("fraclib.zip").is_file():
        shutil.unpack_archive(source := "fraclib.zip", folder)
    if not (folder / "fraclib/exercises").is_dir():
        raise ImportError(
            f"The book's library is missing or out of date. {trouble}Take fraclib.zip "
            "from the download button of any page of the book, put it in "
            f"{Path.cwd()}, and run this cell again. Do not pip install fraclib: that "
            "package is somebody else's."
        )
    sys.path.insert(0, str(folder))
    for name in [name for name in sys.modules if name.split(".")[0] == "fraclib"]:
        del sys.modules[name]
    return source
