"""Find or install Chromium for the tests: ``python -m booktools.browser``."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import Browser, Playwright, sync_playwright

NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")


def find(playwright: Playwright) -> str | None:
    """Return the browser named by CHROMIUM, or one on the PATH, or Playwright's own."""
    if given := os.environ.get("CHROMIUM"):
        if not shutil.which(given):
            raise SystemExit(f"CHROMIUM is {given}, which is not a program: unset it.")
        return shutil.which(given)
    candidates = (*NAMES, playwright.chromium.executable_path)
    return next(filter(None, map(shutil.which, candidates)), None)


def launch(playwright: Playwright) -> Browser:
    """Start the browser, without a window."""
    if not (path := find(playwright)):
        raise RuntimeError("Chromium is missing: run `make browser`.")
    return playwright.chromium.launch(executable_path=path, args=["--disable-quic"])


def install() -> None:
    """Install Chromium with apt when root on Debian, and otherwise with Playwright."""
    release = Path("/etc/os-release")
    if release.exists() and "\nID=debian" in release.read_text() and os.geteuid() == 0:
        quiet = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        for arguments in ["update"], ["install", "--yes", "chromium"]:
            subprocess.run(["apt-get", "-qq", *arguments], env=quiet, check=True)
    else:
        command = [sys.executable, "-m", "playwright", "install", "chromium"]
        if subprocess.run(command).returncode:
            raise SystemExit("Install Chromium, or set CHROMIUM to the path of Chrome.")


if __name__ == "__main__":
    with sync_playwright() as session:
        if not find(session):
            install()
        print(f"Chromium {launch(session).version}")
