"""The command line: ``python -m course release | grade | export``."""

import argparse
import sys
from functools import partial
from pathlib import Path

from .errors import CourseError


def main(arguments: list[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    options = _parser().parse_args(arguments)
    try:
        _run(options)
    except (CourseError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Interrupted. The same command goes on from here.", file=sys.stderr)
        return 130
    return 0


def _run(options: argparse.Namespace) -> None:
    # nbgrader is slow to load: --help and usage errors need not wait for it.
    from . import execute, grading, release, sources

    folder = options.sources or sources.SOURCES
    if options.command == "grade":
        grading.grade(
            sources.load(options.assignment, folder),
            options.submissions,
            options.gradebook,
            options.timeout or execute.TIMEOUT,
            options.rerun,
            partial(print, flush=True),
        )
    else:
        write = release.release if options.command == "release" else release.export
        print(*write(options.output, folder), sep="\n")


def _folder(text: str) -> Path:
    if not text.strip():
        raise argparse.ArgumentTypeError("is empty: name a folder")
    return Path(text).expanduser()


def _seconds(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"is {text!r}: pass whole seconds, 1 or more")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m course", description="Hand out and grade the assignments."
    )
    commands = parser.add_subparsers(dest="command", required=True)
    release = commands.add_parser("release", help="write the students' notebooks")
    grade = commands.add_parser("grade", help="grade a folder of submissions")
    export = commands.add_parser("export", help="write a course folder for nbgrader")
    for command, flag, default in (
        (release, "--output", "_build/assignments"),
        (export, "--output", "_build/nbgrader"),
        (grade, "--gradebook", "gradebook"),
    ):
        command.add_argument(
            flag,
            type=_folder,
            default=default,
            metavar="DIR",
            help=f"default {default}",
        )
        command.add_argument(
            "--sources", type=_folder, metavar="DIR", help="default assignments"
        )
    grade.add_argument("assignment", metavar="ASSIGNMENT", help="such as hw1")
    grade.add_argument(
        "submissions",
        metavar="SUBMISSIONS",
        type=_folder,
        help="a folder with one notebook or one subfolder for each student",
    )
    grade.add_argument(
        "--timeout", type=_seconds, metavar="SECONDS", help="for one cell, default 30"
    )
    grade.add_argument(
        "--rerun", action="store_true", help="also run the unchanged notebooks again"
    )
    return parser


if __name__ == "__main__":
    # A Windows console may lack the letters of a student's name.
    sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]
    sys.exit(main())
