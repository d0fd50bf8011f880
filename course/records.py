"""The stored result of running one student's notebook: one JSON file each."""

import json
import re
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

from . import files
from .errors import CourseError
from .submissions import student_key

FORMAT = 1


@dataclass
class Record:
    """One student's automatic result. With no ``notebook``, ``notes`` says why."""

    student: str
    file: str = ""
    work: str = ""  # fingerprint of the submitted cells
    checks: str = ""  # fingerprint of the assignment and the time limit
    resubmitted: bool = False
    file_notes: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    scores: dict[str, float | None] = field(default_factory=dict)
    notebook: dict[str, Any] | None = None


def file_name(student: str) -> str:
    """Return a student's name in a form that any file system takes."""
    safe = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", student)
    safe = safe.encode()[:200].decode(errors="ignore")
    return safe if safe == student else f"{safe}-{files.digest(student)[:8]}"


def save(folder: Path, record: Record) -> None:
    """Store a record in an assignment's part of the gradebook."""
    text = json.dumps({"format": FORMAT} | asdict(record), indent=1)
    files.write(folder / "records" / f"{file_name(record.student)}.json", text)


def load(folder: Path) -> dict[str, Record]:
    """Return the stored records, by `student_key`."""
    records = {}
    for path in sorted((folder / "records").glob("[!.]*.json")):
        try:
            stored = json.loads(path.read_bytes())
            if stored["format"] > FORMAT:
                raise CourseError(
                    f"{path} was written by a newer release of the book: grade with "
                    "that release, or pass another --gradebook."
                )
            record = Record(**{f.name: stored[f.name] for f in fields(Record)})
        except (ValueError, KeyError, TypeError) as error:
            raise CourseError(
                f"{path} is damaged: delete it and grade again. It holds no manual "
                "mark."
            ) from error
        records[student_key(record.student)] = record
    return records
