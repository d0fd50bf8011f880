"""manual.csv: the marks and comments that the instructor types."""

import re
import shutil
from dataclasses import dataclass
from pathlib import Path

from . import files, spreadsheet
from .errors import CourseError
from .sources import Part
from .submissions import student_key

COLUMNS = ("student", "part", "out_of", "mark", "comment")
REQUIRED = ("student", "part", "mark", "comment")


@dataclass(frozen=True)
class Entry:
    """One row. A mark replaces the automatic one, if the part has one."""

    student: str
    line: int
    mark: float | None
    comment: str


Entries = dict[tuple[str, str], Entry]


def read(path: Path, parts: dict[str, Part]) -> Entries:
    """Return the rows by `student_key` and part. Refuse any that is in doubt."""
    entries: Entries = {}
    header, rows = _table(path)
    for line, values in rows:
        where = f"{path}, line {line}"
        if any(values[len(header) :]):
            raise CourseError(
                f"{where} has more values than the header: put a comment that "
                "contains a comma in double quotes, and write a mark as 1.5."
            )
        row = dict.fromkeys(header, "") | dict(zip(header, values, strict=False))
        key = student_key(row["student"]), row["part"].casefold()
        part = {name.casefold(): name for name in parts}.get(key[1])
        if part is None:
            if row["mark"] or row["comment"]:
                raise CourseError(
                    f"{where}: there is no part {row['part']!r}. Use one of "
                    f"{', '.join(parts)}, or delete the row."
                )
            continue
        mark = _mark(row["mark"], parts[part].points, where)
        if first := entries.get((key[0], part)):
            raise CourseError(
                f"{where} repeats the student and part of line {first.line}: keep one."
            )
        entries[key[0], part] = Entry(row["student"], line, mark, row["comment"])
    return entries


def add_rows(path: Path, students: list[str], parts: dict[str, Part]) -> None:
    """Add an empty row for each manual part that has none, and keep all other rows."""
    present = read(path, parts)
    header, rows = _table(path)
    new = [
        {"student": student, "part": name, "out_of": f"{part.points:g}"}
        for student in students
        for name, part in parts.items()
        if part.manual and (student_key(student), name) not in present
    ]
    if path.exists():
        if not new:
            return
        shutil.copyfile(path, path.with_suffix(".csv.bak"))
    table = [header, *(values for _, values in rows)]
    table += [[row.get(column, "") for column in header] for row in new]
    files.write(path, spreadsheet.dumps(table))


def _table(path: Path) -> tuple[list[str], list[tuple[int, list[str]]]]:
    if not path.exists():
        return list(COLUMNS), []
    (_, names), *rows = spreadsheet.read(path, REQUIRED)
    header = [spreadsheet.heading(name) for name in names]
    for column in REQUIRED:
        if header.count(column) != 1:
            raise CourseError(f"{path} needs exactly one column named {column}.")
    return header, rows


def _mark(text: str, most: float, where: str) -> float | None:
    if not text:
        return None
    is_number = re.fullmatch(r"\d+[.,]?\d*|[.,]\d+", text)
    if not is_number or (mark := float(text.replace(",", "."))) > most:
        raise CourseError(
            f"{where}: the mark is {text!r}. Write a number from 0 to {most:g}, or "
            "leave it empty."
        )
    return mark
