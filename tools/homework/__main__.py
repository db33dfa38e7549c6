"""Write an assignment from the book's exercises, or mark the returned notebooks."""

import argparse
import csv
import math
from pathlib import Path

import nbformat

from publish import BOOK
from publish.chapter import Exercise, UnknownExercise, choose_exercises
from publish.notebooks.assignment import assignment

from . import sheet
from .mark import mark

WARNING = (
    "Marking runs the students' code, with your rights to your files and your network. "
    "Use a container or a virtual machine that holds nothing else."
)


class Refusal(Exception):
    """Something that the user can put right."""


def assign(options: argparse.Namespace, exercises: list[Exercise]) -> None:
    notebook = assignment(exercises, options.title, not options.no_hints)
    with options.output.open("x", encoding="utf-8") as file:
        nbformat.write(notebook, file)
    print(f"Wrote {', '.join(e.number for e in exercises)} to {options.output}.")


def mark_folder(options: argparse.Namespace, exercises: list[Exercise]) -> None:
    folder, coding = options.folder, [e for e in exercises if e.call]
    if not coding:
        raise Refusal("None of these exercises has a check: they are for you to read.")
    if not 0 < options.seconds < math.inf:
        raise Refusal("--seconds must be a positive number.")
    files = [
        path.relative_to(folder)
        for path in sorted(folder.rglob("*"))
        if path.is_file()
        and not any(part.startswith(".") for part in path.relative_to(folder).parts)
    ]
    if not files:
        raise Refusal(f"{folder} is not a folder with files in it.")
    print(WARNING)
    if written := [e.number for e in exercises if not e.call]:
        print(f"These have no check, and are for you to read: {', '.join(written)}.")
    # The mark at the start of the file tells Excel that it is UTF-8.
    with options.output.open("x", encoding="utf-8-sig", newline="") as output:
        writer = csv.writer(output, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(sheet.header(coding))
        for file in files:
            result = mark(folder / file, coding, options.seconds)
            row = sheet.row(file.as_posix(), result, coding)
            writer.writerow(row)
            output.flush()
            print(f"{row[0]}: {row[1]}, {row[2]} of {len(coding)} passed", flush=True)
    print(f"Wrote {options.output}.")


def main(arguments: list[str] | None = None, book: Path = BOOK) -> None:
    parser = argparse.ArgumentParser("python -m tools.homework", description=__doc__)
    commands = parser.add_subparsers(required=True)
    writing = commands.add_parser("assign", help="write a notebook without solutions")
    writing.add_argument("--title", default="Assignment")
    writing.add_argument("--no-hints", action="store_true", help="leave out the hints")
    marking = commands.add_parser("mark", help="mark a folder", description=WARNING)
    marking.add_argument("folder", type=Path, help="the returned notebooks")
    marking.add_argument(
        "--seconds", type=float, default=300, help="the limit for each (default: 300)"
    )
    for command, action, output in [
        (writing, assign, "assignment.ipynb"),
        (marking, mark_folder, "marks.csv"),
    ]:
        command.add_argument("exercises", nargs="+", help="3.2, or 3 for all of 3's")
        command.add_argument(
            "-o", "--output", type=Path, default=output, help=f"(default: {output})"
        )
        command.set_defaults(action=action)
    options = parser.parse_args(arguments)
    try:
        options.action(options, choose_exercises(book, options.exercises))
    except FileExistsError:
        parser.error(f"{options.output} exists. Delete it, or choose another --output.")
    except (UnknownExercise, Refusal, OSError) as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
