"""Find each student's files, and read a notebook without trusting its form."""

import json
import os
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .errors import CourseError
from .files import decode

MAX_BYTES = 50 * 2**20
CLUTTER = {"__macosx", "__pycache__", "thumbs.db", "desktop.ini"}


class Unreadable(Exception):
    """A file cannot be graded. The message completes a sentence about the file."""


@dataclass(frozen=True)
class Cell:
    """What grading takes from a submitted cell. Outputs are never taken."""

    kind: str
    source: str
    labels: tuple[str, ...]
    locked: bool
    attachments: dict[str, dict[str, str]]


@dataclass(frozen=True)
class Submitted:
    """The cells of a file, and the assignment that it was handed out as, if known."""

    cells: list[Cell]
    assignment: str


def student_key(name: str) -> str:
    """Return a form of a name that survives file systems and spreadsheets."""
    key = " ".join(unicodedata.normalize("NFC", name).casefold().split())
    return (key.lstrip("0") or "0") if key.isdigit() else key


def find(folder: Path) -> dict[str, list[Path]]:
    """Return the files of each student, who is named by a subfolder or a loose file."""
    if not folder.is_dir():
        raise CourseError(
            f"SUBMISSIONS is {str(folder)!r}, which is not a folder: pass the folder "
            "that holds the notebooks, unpacked if it came as a zip file."
        )
    spellings: dict[str, str] = {}
    students: dict[str, list[Path]] = {}
    for entry in sorted(folder.iterdir()):
        if _is_clutter(entry.name):
            continue
        name = entry.name if entry.is_dir() else entry.stem.removesuffix(".ipynb")
        name = unicodedata.normalize("NFC", printable(name)).strip() or "unnamed"
        name = spellings.setdefault(student_key(name), name)
        students.setdefault(name, []).extend(
            _files_below(entry) if entry.is_dir() else [entry]
        )
    if not students:
        raise CourseError(
            f"SUBMISSIONS is {str(folder)!r}, which is empty: put in it one notebook "
            "or one subfolder for each student."
        )
    return students


def printable(name: str) -> str:
    """Spell out the bytes of a file name that are not UTF-8, as old zip files leave."""
    return os.fsencode(name).decode(errors="backslashreplace").replace("\\x", "%")


def read(path: Path) -> Submitted:
    """Read a notebook, whatever its extension, or raise `Unreadable`."""
    document = _json(path)
    cells = _field(document, "cells")
    if not isinstance(cells, list) or not all(isinstance(c, dict) for c in cells):
        raise Unreadable("is not a Jupyter notebook: it has no list of cells")
    if not cells:
        raise Unreadable("is a notebook with no cells")
    assignment = _text(_field(document, "metadata", "course", "assignment"))
    return Submitted([_cell(cell) for cell in cells], assignment)


def _is_clutter(name: str) -> bool:
    return name.startswith(".") or name.casefold() in CLUTTER


def _files_below(folder: Path) -> list[Path]:
    found: list[Path] = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not _is_clutter(name)]
        found += [Path(parent, name) for name in names if not _is_clutter(name)]
    return sorted(found)


def _json(path: Path) -> Any:
    if not path.is_file():
        raise Unreadable("is a broken link, or not a plain file")
    try:
        if path.stat().st_size > MAX_BYTES:
            raise Unreadable(f"is over {MAX_BYTES >> 20} MB: clear its outputs")
        data = path.read_bytes()
    except OSError as error:
        raise Unreadable(f"cannot be opened ({error.strerror})") from error
    if data.startswith(b"PK\x03\x04"):
        raise Unreadable("is a zip archive or an office document, not a notebook")
    if data.startswith(b"%PDF"):
        raise Unreadable("is a PDF, not a notebook")
    try:
        text = decode(data).strip()
    except UnicodeError:
        raise Unreadable("is not UTF-8 text, as a notebook must be") from None
    if not text:
        raise Unreadable("is empty")
    if not text.startswith("{"):
        kind = "a web page" if text.startswith("<") else "plain text"
        raise Unreadable(f"is {kind}, not a notebook")
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise Unreadable(f"is damaged or cut short ({error})") from None


def _field(value: Any, *keys: str) -> Any:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _text(value: Any) -> str:
    text = "".join(map(str, value)) if isinstance(value, list) else str(value or "")
    return re.sub(r"\r\n?", "\n", text.encode(errors="replace").decode())


def _cell(cell: dict[str, Any]) -> Cell:
    nbgrader = _field(cell, "metadata", "nbgrader")
    attachments = cell.get("attachments")
    return Cell(
        kind="code" if cell.get("cell_type") == "code" else "markdown",
        source=_text(cell.get("source")),
        labels=(_text(_field(nbgrader, "grade_id")), _text(cell.get("id"))),
        locked=bool(_field(nbgrader, "locked")) and not _field(nbgrader, "solution"),
        attachments={
            name: {kind: _text(data) for kind, data in bundle.items()}
            for name, bundle in (
                attachments.items() if isinstance(attachments, dict) else ()
            )
            if isinstance(bundle, dict)
        },
    )
