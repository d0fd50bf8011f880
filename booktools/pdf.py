"""Build the whole book as a PDF, and check the pages: ``python -m booktools.pdf``."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

from .downloads import PDF

ROOT = Path(__file__).parent.parent
OVERHANG = 3.0  # points that a line may reach into the margin


def advice() -> str:
    """Say how to install TeX."""
    packages = (ROOT / "booktools/tex-packages.txt").read_text(encoding="utf-8")
    return (
        "The PDF needs XeLaTeX, latexmk and the GNU FreeFont fonts. On Debian or "
        f"Ubuntu:\n  sudo apt-get install {packages}"
        "Elsewhere, install the full TeX Live or MacTeX."
    )


def flaws(log: str) -> list[str]:
    """Return the lines of a LaTeX log about lost glyphs or links, or overflow."""
    found = re.findall(r"(?m)^(?:Missing character|.* undefined references).*", log)
    for box in re.finditer(r"^Overfull \\[hv]box \(([\d.]+)pt.*", log, re.MULTILINE):
        if float(box[1]) > OVERHANG:
            found.append(box[0])
    return found


def build() -> None:
    """Run the notebooks for print, and typeset them."""
    if not all(map(shutil.which, ["xelatex", "latexmk"])):
        raise SystemExit(advice())
    # Its own folder: the site's cached pages hold explorers where print needs stills.
    output = ROOT / "_build/print"
    shutil.rmtree(output, ignore_errors=True)
    book = [str(Path(sys.executable).with_name("jupyter-book")), "build", str(ROOT)]
    options = ["--builder", "latex", "--path-output", str(output), "--warningiserror"]
    if subprocess.run([*book, *options]).returncode:
        raise SystemExit("The chapters did not build; see above.")
    pdf = output / "_build/latex" / PDF
    log = pdf.with_suffix(".log")
    typeset = [
        "latexmk",
        "-pdfxe",
        "-interaction=nonstopmode",
        "-halt-on-error",
        "-quiet",
    ]
    if subprocess.run([*typeset, pdf.stem], cwd=pdf.parent).returncode:
        raise SystemExit(f"LaTeX failed; see {log}.\n{advice()}")
    if found := flaws(log.read_text(encoding="utf-8", errors="replace")):
        raise SystemExit("\n".join([f"{pdf} has flaws:", *found]))
    print("Wrote", shutil.copy(pdf, ROOT / "_build"))


if __name__ == "__main__":
    build()
