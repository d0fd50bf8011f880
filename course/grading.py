"""Grade a folder of submissions into the gradebook."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from . import feedback, files, manual, marks, records, scoring, submissions
from .errors import CourseError
from .execute import TIMEOUT, execute
from .records import Record
from .repair import Repaired, repair
from .sources import Assignment
from .submissions import Unreadable, student_key


@dataclass(frozen=True)
class _Choice:
    """A file that can be graded."""

    file: str
    work: str
    repaired: Repaired


def grade(
    assignment: Assignment,
    folder: Path,
    gradebook: Path,
    timeout: int = TIMEOUT,
    rerun: bool = False,
    say: Callable[[str], None] = print,
) -> list[marks.Result]:
    """Grade what is new or changed in ``folder``, and write marks and feedback.

    Students graded earlier, from this folder or another, stay in the results.
    """
    students = submissions.find(folder)
    home = gradebook / assignment.name
    if home.resolve().is_relative_to(folder.resolve()):
        raise CourseError(
            f"SUBMISSIONS is {str(folder)!r}, which would contain the gradebook: put "
            "the submissions in a folder of their own, or pass another --gradebook."
        )
    manual.read(home / "manual.csv", assignment.parts)  # refuse a slip before the wait
    stored = records.load(home)
    checks = files.digest(str(timeout), repr(assignment.master.cells))
    model_passed = False
    for count, (student, paths) in enumerate(students.items(), 1):
        old = stored.get(student_key(student), Record(student))
        choice, file_notes = _choose(paths, folder, assignment)
        if choice is None:
            record = replace(old, file_notes=file_notes)
            if old.notebook:
                file_notes.append(f"The marks are those of {old.file}, graded earlier.")
        elif (old.work, old.checks) == (choice.work, checks) and not rerun:
            record = replace(old, file=choice.file, file_notes=file_notes)
        else:
            if not model_passed:
                _run_model(assignment, home, timeout)
                model_passed = True
            record = replace(_run(old, choice, checks, timeout), file_notes=file_notes)
        records.save(home, record)
        stored[student_key(student)] = record
        say(f"[{count}/{len(students)}] {_progress(record, assignment)}")
    for record in stored.values():
        if record.notebook and record.checks != checks:
            say(
                f"{record.student} was graded with other checks or another --timeout: "
                "grade that submission's folder again."
            )
    return _report(assignment, home, dict(sorted(stored.items())), say)


def _choose(
    paths: list[Path], folder: Path, assignment: Assignment
) -> tuple[_Choice | None, list[str]]:
    """Pick the notebook with the most answers, and the newest of those."""
    choices, notes = [], []
    for path in paths:
        name = submissions.printable(path.relative_to(folder).as_posix())
        try:
            submitted = submissions.read(path)
            repaired = repair(submitted, assignment)
        except Unreadable as cause:
            notes.append(f"{name} {cause}.")
            continue
        work = files.digest(*(f"{c.kind} {c.source}" for c in submitted.cells))
        rank = repaired.answered, path.stat().st_mtime, len(name), name
        choices.append((rank, _Choice(name, work, repaired)))
    if not choices:
        return None, notes or ["The student's folder holds no file."]
    *others, best = (choice for _, choice in sorted(choices, key=lambda c: c[0]))
    if others:
        passed_over = ", ".join(other.file for other in others)
        notes.append(
            f"Graded {best.file} (most answers, then newest), not {passed_over}."
        )
    return best, notes


def _run_model(assignment: Assignment, home: Path, timeout: int) -> None:
    """Make sure that full marks can be had here, and write the marker's copy."""
    notebook = execute(assignment.model, timeout)
    for cell in notebook.cells:
        if cause := scoring.failure(cell):
            raise CourseError(
                f"The model solution of {assignment.name} fails in {cell.id}, so "
                f"nobody was graded. Mend the source, or raise --timeout. {cause}"
            )
    full: dict[str, float | None] = {n: p.points for n, p in assignment.parts.items()}
    result = marks.Result(Record("model solution", notebook=notebook), full, {})
    files.write(home / "model.html", feedback.page(result, assignment))


def _run(old: Record, choice: _Choice, checks: str, timeout: int) -> Record:
    changed = old.resubmitted or old.work not in ("", choice.work)
    record = Record(old.student, choice.file, choice.work, resubmitted=changed)
    try:
        notebook = execute(choice.repaired.notebook, timeout)
        scores = scoring.scores(notebook, choice.repaired.blank)
    except Exception as error:  # one submission never stops the batch
        # With no fingerprint of the checks, the next run tries again.
        return replace(record, notes=[f"{choice.file} could not be run: {error!r}."])
    notes = choice.repaired.notes + scoring.incidents(notebook)
    return replace(record, checks=checks, notes=notes, scores=scores, notebook=notebook)


def _progress(record: Record, assignment: Assignment) -> str:
    automatic = {n: p.points for n, p in assignment.parts.items() if not p.manual}
    earned = sum(record.scores.get(name) or 0 for name in automatic)
    outcome = f"the checks give {earned:g} of {sum(automatic.values()):g} points."
    outcome = outcome if record.notebook else "not graded."
    return " ".join([f"{record.student}:", outcome, *record.file_notes, *record.notes])


def _report(
    assignment: Assignment,
    home: Path,
    stored: dict[str, Record],
    say: Callable[[str], None],
) -> list[marks.Result]:
    sheet, parts = home / "manual.csv", assignment.parts
    manual.add_rows(sheet, [r.student for r in stored.values() if r.notebook], parts)
    entries = manual.read(sheet, parts)
    for (key, _), entry in entries.items():
        if key not in stored and (entry.mark is not None or entry.comment):
            say(
                f"{sheet}, line {entry.line}: no submission from {entry.student!r}. "
                "The row is kept but not counted: spell the name as in marks.csv."
            )
    results = [marks.combine(record, entries, parts) for record in stored.values()]
    for result in results:
        name = records.file_name(result.record.student)
        files.write(
            home / "feedback" / f"{name}.html", feedback.page(result, assignment)
        )
    if kept := marks.write(home / "marks.csv", results, assignment):
        say(f"marks.csv had been edited and is kept as {kept}. Type marks in {sheet}.")
    say(f"Marks: {home / 'marks.csv'}\nFeedback: {home / 'feedback'}")
    if waiting := sum(len(r.pending) for r in results if r.record.notebook):
        say(f"Manual marks still to give: {waiting}. Fill in {sheet} and grade again.")
    return results
