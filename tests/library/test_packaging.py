import os
import re
import shutil
import subprocess
import sys

import pytest

SOLVE = """
import sys, fraclib
assert fraclib.__file__.startswith(sys.argv[1]), fraclib.__file__
assert not {"matplotlib", "ipywidgets", "IPython"} & set(sys.modules)
problem = fraclib.example2(1.8)
error = fraclib.max_error(problem, fraclib.solve(problem, cells=30, steps=30))
print(f"{error:.4e} {fraclib.paper_table(4)[3].printed_error:.4e}")
"""


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_installs_outside_the_checkout(route, root, tmp_path):
    source, target = tmp_path / "source", tmp_path / "target"
    for folder in "fraclib", "booktools":
        shutil.copytree(root / folder, source / folder)
    shutil.copy(root / "pyproject.toml", source)
    if route == "wheel":
        run(sys.executable, "-m", "build", "--wheel", cwd=source)
        (package,) = source.glob("dist/*.whl")
    else:
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for command in (
            ["init"],
            ["add", "."],
            ["commit", "--no-gpg-sign", "-m", "copy"],
        ):
            run("git", *identity, *command, cwd=source)
        package = f"git+{source.as_uri()}"
    run(
        sys.executable, "-m", "pip", "install", "--no-deps", "--target", target, package
    )
    environment = os.environ | {"PYTHONPATH": str(target)}
    assert (
        run(sys.executable, "-c", SOLVE, target, cwd=target, env=environment)
        == "4.0509e-06 4.0509e-06\n"
    )
    assert (target / "fraclib/figures/explorer.js").exists()
    assert not (target / "booktools").exists()


def test_the_readme_example_prints_what_it_says(root):
    (code,) = re.findall(
        r"```python\n(.*?)```", (root / "README.md").read_text("utf-8"), re.S
    )
    assert (
        run(sys.executable, "-W", "error", "-c", code).strip()
        == code.rsplit("# ")[-1].strip()
    )
