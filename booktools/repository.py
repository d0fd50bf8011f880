"""Find the repository's public address, for the Binder buttons."""

import os
import re
import subprocess
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError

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


def add_binder_buttons(app: Sphinx, config: Config) -> None:
    """Turn on the theme's Binder and repository buttons, if there is an address."""
    if address := public_address(Path(app.srcdir)):
        config.html_theme_options.update(
            repository_url=address,
            repository_branch=os.environ.get("BOOK_BRANCH") or "main",
            use_repository_button=True,
            launch_buttons={
                "binderhub_url": "https://mybinder.org",
                "notebook_interface": "jupyterlab",
            },
        )


def _normalized(address: str) -> str | None:
    match = _ADDRESS.fullmatch(address.strip())
    return f"https://{match[1]}/{match[2]}" if match else None
