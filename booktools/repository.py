"""Find the repository's public address, for the Binder and Colab buttons."""

import os
import re
import subprocess
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError

# Colab opens only an .ipynb that is on GitHub. The workflow pushes ours to this branch.
NOTEBOOK_BRANCH = "notebooks"
_ADDRESS = re.compile(
    r"(?:(?:https?|ssh|git)://)?(?:[^@/]+@)?(github\.com|gitlab\.com)[:/]"
    r"([\w.-]+/[\w.-]+?)(?:\.git)?/?"
)


def public_address(root: Path) -> str | None:
    """Return the address in the environment or the git remote, without credentials."""
    if given := os.environ.get("BOOK_REPOSITORY_URL"):
        if address := _normalized(given):
            return address
        raise ConfigError(
            "BOOK_REPOSITORY_URL is not a GitHub or GitLab repository: give it as "
            "https://github.com/OWNER/NAME, or unset it."
        )
    if name := os.environ.get("GITHUB_REPOSITORY"):
        return _normalized(f"github.com/{name}")
    command = ["git", "remote", "get-url", "origin"]
    try:
        remote = subprocess.run(
            command, cwd=root, capture_output=True, text=True
        ).stdout
    except FileNotFoundError:  # a download without git
        return None
    return _normalized(remote)


def branch() -> str:
    """Return the branch that holds the book's sources."""
    return os.environ.get("BOOK_BRANCH") or "main"


def site_address(repository: str) -> str:
    """Return where the site is published, or "" if that is not known."""
    if given := os.environ.get("BOOK_SITE_URL"):
        return given.rstrip("/")
    if not (found := re.fullmatch(r"https://github\.com/(.+)/(.+)", repository)):
        return ""
    host = f"{found[1].lower()}.github.io"
    return f"https://{host}" + ("" if found[2].lower() == host else f"/{found[2]}")


def add_colab_button(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    """Put Colab beside Binder, if the repository is on GitHub."""
    address = app.config.html_theme_options.get("repository_url", "")
    name = address.removeprefix("https://github.com/")
    for group in context.get("header_buttons", []):
        if group.get("label") == "launch-buttons" and name != address:
            path = f"{name}/blob/{NOTEBOOK_BRANCH}/{Path(page).name}.ipynb"
            button = {
                "type": "link",
                "text": "Colab",
                "tooltip": "Open in Colab",
                "icon": "_static/images/logo_colab.png",
                "url": f"https://colab.research.google.com/github/{path}",
            }
            group["buttons"].append(button)


def add_binder_buttons(app: Sphinx, config: Config) -> None:
    """Turn on the theme's Binder and repository buttons, if there is an address."""
    if address := public_address(Path(app.srcdir)):
        config.html_theme_options.update(
            repository_url=address,
            repository_branch=branch(),
            use_repository_button=True,
            launch_buttons={
                "binderhub_url": "https://mybinder.org",
                "notebook_interface": "jupyterlab",
            },
        )


def _normalized(address: str) -> str | None:
    match = _ADDRESS.fullmatch(address.strip())
    return f"https://{match[1]}/{match[2]}" if match else None
