"""CSV files that go to a spreadsheet and come back."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from .errors import CourseError
from .files import decode

_FORMULA = re.compile(r"'*\s*[=+\-@]")


def protect(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unprotect(text: str) -> str:
    """Undo `protect`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def dumps(rows: Iterable[Sequence[str]]) -> str:
    """Return CSV text, with the byte-order mark that makes Excel read UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows([protect(value) for value in row] for row in rows)
    return "\ufeff" + text.getvalue()


def read(path: Path, columns: Sequence[str]) -> list[tuple[int, list[str]]]:
    """Return the header and the rows that are not empty, each with its line number.

    The header is the first line that has all of ``columns``. It decides whether commas,
    semicolons or tabs separate the values.
    """
    try:
        text = decode(path.read_bytes())
    except UnicodeError:
        raise CourseError(
            f'{path} is not UTF-8 text: save it again as "CSV UTF-8".'
        ) from None
    lines = io.StringIO(text, newline="").readlines()
    for start, line in enumerate(lines):
        for delimiter in ",;\t":
            names = {heading(name.strip(' "\r\n')) for name in line.split(delimiter)}
            if names.issuperset(columns):
                return _rows(path, lines, start, delimiter)
    raise CourseError(
        f"{path} has no header with the columns {', '.join(columns)}: restore that "
        'line, and save the file as "CSV UTF-8".'
    )


def heading(text: str) -> str:
    """Return a column's name without regard to case and spacing."""
    return "_".join(text.lower().split())


def _rows(
    path: Path, lines: list[str], start: int, delimiter: str
) -> list[tuple[int, list[str]]]:
    reader = csv.reader(
        lines[start:], delimiter=delimiter, skipinitialspace=True, strict=True
    )
    rows, line = [], start + 1
    try:
        for row in reader:
            if any(value.strip() for value in row):
                rows.append((line, [unprotect(value.strip()) for value in row]))
            line = start + reader.line_num + 1
    except csv.Error as error:
        raise CourseError(
            f"{path}, line {line}: {error}. Close the quotation marks, and double any "
            "inside a comment."
        ) from None
    return rows
