"""The one model of a chapter: its cells and their roles, exercises and questions.

The page, the students' copies, the homework and the tests all read a chapter through
this module, so they agree on what a reader is given.
"""

import ast
import copy
import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook

from .browser.kernel.needs import names, needed
from .question import QUESTION, Question

FENCED = r"(?s:^```.*?^```)"
HEADING = re.compile(rf"{FENCED}|^#+ (.*)", re.MULTILINE)
EXERCISE_HEADING = re.compile(r"^### Exercise (\d+\.\d+):", re.MULTILINE)
SKELETON = re.compile(r"<summary>Skeleton</summary>.*?```python\n(.*?)\n```", re.DOTALL)


class Role(Enum):
    """What a cell is for. From CLAIM on, the value is the tag that gives the role."""

    PROSE = "prose"
    CODE = "code"  # shown or folded, and the reader's to run
    CLAIM = "remove-cell"  # asserts what the text says, and no reader sees it
    CHECK = "check"  # defines an exercise's check
    STARTER = "starter"  # where the reader writes an answer
    SOLUTION = "solution"  # runs in the page, but is only text in a student's notebook


# The code that a reader gets, in the page and in a notebook.
IN_PAGE = (Role.CODE, Role.CHECK, Role.STARTER, Role.SOLUTION)
IN_NOTEBOOK = (Role.CODE, Role.CHECK, Role.STARTER)


def tags(cell: NotebookNode) -> list[str]:
    return list(cell.metadata.get("tags", []))


def role(cell: NotebookNode) -> Role:
    for tagged in (Role.CLAIM, Role.CHECK, Role.STARTER, Role.SOLUTION):
        if tagged.value in tags(cell):
            return tagged
    return Role.CODE if cell.cell_type == "code" else Role.PROSE


class Chapter:
    """A page of the book as a notebook. A plain Markdown page is one cell of prose."""

    def __init__(self, path: Path) -> None:
        self.path, self.name = path, path.stem
        self.notebook = _read(path)

    def cells(self, *roles: Role) -> list[NotebookNode]:
        """The cells with any of these roles, in order."""
        return [cell for cell in self.notebook.cells if role(cell) in roles]

    @property
    def code(self) -> list[NotebookNode]:
        """Every code cell, as the build and nbval run them."""
        return [cell for cell in self.notebook.cells if cell.cell_type == "code"]

    @property
    def prose(self) -> str:
        return "\n\n".join(cell.source for cell in self.cells(Role.PROSE))

    @property
    def headings(self) -> list[str]:
        return [heading for heading in HEADING.findall(self.prose) if heading]

    @cached_property
    def exercises(self) -> dict[str, "Exercise"]:
        """Each exercise by its number, as in "3.2"."""
        found = {}
        code: list[NotebookNode] = []
        section: list[NotebookNode] = []
        for whole in self.notebook.cells:
            for cell in _split_at_headings(whole):
                if role(cell) is Role.PROSE and re.match("##+ ", cell.source):
                    section = []
                    if heading := EXERCISE_HEADING.match(cell.source):
                        found[heading[1]] = Exercise(heading[1], self, [*code], section)
                section.append(cell)
                if role(cell) in IN_NOTEBOOK:
                    code.append(cell)
        return found

    @cached_property
    def questions(self) -> list[Question]:
        prose, found = self.prose, []
        for match in QUESTION.finditer(prose):
            above = filter(None, HEADING.findall(prose[: match.start()]))
            found.append(Question.read(match, section=["", *above][-1]))
        return found

    def question_faults(self) -> Iterator[str]:
        """What is wrong with how its questions are written."""
        ids = [question.id for question in self.questions]
        if len(re.findall(r"<div[^>]*mcmc-question", self.prose)) > len(ids):
            yield 'A question must open as <div class="mcmc-question KIND", and close.'
        claims = [cell.source for cell in self.cells(Role.CLAIM)]
        for question in self.questions:
            faults = list(question.faults(claims))
            if ids.count(question.id) > 1:
                faults.append("Another question has the same id.")
            yield from (f"The question {question.id}: {fault}" for fault in faults)


@dataclass(frozen=True)
class Exercise:
    number: str
    chapter: Chapter
    earlier: list[NotebookNode]  # the reader's code cells above its heading
    cells: list[NotebookNode]  # from its heading to the next, with its solution

    def source(self, *roles: Role) -> str:
        """The text of its cells that have these roles."""
        return "\n".join(cell.source for cell in self.cells if role(cell) in roles)

    @property
    def call(self) -> str:
        """The starter's last line, as in ``check_step(my_step)``, or "" if on paper."""
        match ast.parse(self.source(Role.STARTER)).body:
            case []:
                return ""
            case [*_, ast.Expr(ast.Call(ast.Name()) as call)]:
                return ast.unparse(call)
        raise ValueError(
            f"The starter of {self.number} does not end by calling a check."
        )

    @property
    def check(self) -> str:
        """The name of the function that judges an answer."""
        return self.call.partition("(")[0]

    @property
    def answers(self) -> list[str]:
        """The names that a student defines and the check is handed."""
        return sorted(names(self.source(Role.STARTER)).defined & names(self.call).used)

    @property
    def skeleton(self) -> str:
        """An answer with gaps to fill in, which a reader may put in the starter."""
        found = SKELETON.search(self.source(Role.PROSE))
        return found[1] if found else ""

    def code_for_check(self) -> list[str]:
        """The book's code that defines the check, and all that it uses."""
        own = [cell for cell in self.cells if role(cell) in (Role.CODE, Role.CHECK)]
        sources = [cell.source for cell in self.earlier + own]
        wanted = names(self.call).used - set(self.answers)
        return [sources[i] for i in needed(sources, ", ".join(wanted))]


def pages(book: Path) -> list[Path]:
    """The sources of all the book's pages, in the order of their names."""
    return sorted([*book.glob("*.ipynb"), *book.glob("*.md")])


class UnknownExercise(ValueError):
    pass


def choose_exercises(book: Path, numbers: list[str]) -> list[Exercise]:
    """The exercises, in the book's order. A chapter's number stands for all of its."""
    paths = {int(path.name[:2]): path for path in book.glob("[0-9][0-9]_*.ipynb")}
    chosen: dict[str, Exercise] = {}
    read: dict[int, Chapter] = {}
    for number in numbers:
        chapter = number.partition(".")[0]
        if not chapter.isdecimal() or (n := int(chapter)) not in paths:
            raise UnknownExercise(
                f"There is no exercise {number!r}. Write one as 3.2, or a whole "
                f"chapter as 3. The last chapter is {max(paths)}."
            )
        if n not in read:
            read[n] = Chapter(paths[n])
        found = read[n].exercises
        if number != chapter and number not in found:
            raise UnknownExercise(
                f"There is no exercise {number}. That chapter has {', '.join(found)}."
            )
        chosen |= found if number == chapter else {number: found[number]}
    return [chosen[n] for n in sorted(chosen, key=lambda n: [*map(int, n.split("."))])]


def _read(path: Path) -> NotebookNode:
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".ipynb":
        return nbformat.reads(text, 4)
    if "```{code-cell}" not in text:
        return new_notebook(cells=[new_markdown_cell(text, id="cell-0")])
    from myst_nb.core.read import read_myst_markdown_notebook  # slow to import

    notebook = read_myst_markdown_notebook(text)
    for i, cell in enumerate(notebook.cells):
        cell.id = f"cell-{i}"  # that reader makes up new ones each time
    return notebook


def _split_at_headings(cell: NotebookNode) -> list[NotebookNode]:
    if role(cell) is not Role.PROSE:
        return [cell]
    parts = []
    for i, text in enumerate(re.split(r"\n+(?=###? )", cell.source)):
        parts.append(copy.deepcopy(cell))
        parts[-1].update(source=text, id=f"{cell.id}-{i}")
    return parts
