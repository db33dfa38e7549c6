"""The marks as rows of a spreadsheet."""

import re

from publish.chapter import Exercise

from .mark import Result

LONGEST = 2000


def header(exercises: list[Exercise]) -> list[str]:
    names = [f"exercise {exercise.number}" for exercise in exercises]
    return ["file", "status", "passed", *names, *(f"{n} why" for n in names), "notes"]


def row(file: str, result: Result, exercises: list[Exercise]) -> list[str | int]:
    marks, whys = zip(
        *(result.marks.get(e.number, ["not marked", ""]) for e in exercises)
    )
    texts = map(as_text, [*marks, *whys, " ".join(result.notes)])
    return [as_text(file), result.status, marks.count("passed"), *texts]


def as_text(text: str) -> str:
    """One line, which no spreadsheet will take for a formula or a number."""
    text = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    # Where the separator is a semicolon, what follows one would begin a cell.
    text = re.sub(r";(?=[\s\"]*[=+@-])", ";'", text[:LONGEST])
    return f"'{text}" if re.match(r"[=+@-]|[\d.,:/ ]+$", text) else text
