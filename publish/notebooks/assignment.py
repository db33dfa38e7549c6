"""An assignment: exercises with the code that they need, and without solutions."""

import copy
import re
from itertools import groupby

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook

from ..browser.kernel.needs import names, needed
from ..chapter import IN_NOTEBOOK, IN_PAGE, Exercise, Role, role
from ..question import without_answers
from .links import relink
from .pages import KERNEL

CHAPTER = "## From chapter "
PREFACE = """\
# {title}

Run the cells in order, and write each answer under its exercise's heading. In a \
coding exercise, replace `raise NotImplementedError` with your own code, and keep the \
name that it has been given. Its check tells you how you are doing, and the same check \
marks it.

Before you hand in the file, choose **Restart Kernel and Run All Cells** from the \
**Kernel** menu, and save."""


def assignment(exercises: list[Exercise], title: str, hints: bool) -> NotebookNode:
    cells = [new_markdown_cell(PREFACE.format(title=title), id="preface")]
    for chapter, group in groupby(exercises, lambda exercise: exercise.chapter):
        part = [new_markdown_cell(CHAPTER + chapter.headings[0], id="title")]
        part += copy.deepcopy(_chapter_cells(list(group), hints))
        for cell in part:
            cell.id = f"{chapter.name[:2]}-{cell.id}"[:64]
        cells += part
    cells = relink(cells, exercises[0].chapter.path, alone=True)
    return new_notebook(cells=cells, metadata={"kernelspec": KERNEL})


def _chapter_cells(exercises: list[Exercise], hints: bool) -> list[NotebookNode]:
    """In the chapter's order, since a later cell may give a name a new meaning."""
    wanted = {cell.id for exercise in exercises for cell in _cells_needed(exercise)}
    cells: list[NotebookNode] = []
    for exercise in exercises:
        wanted -= {cell.id for cell in cells}
        cells += [cell for cell in exercise.earlier if cell.id in wanted]
        for cell in copy.deepcopy(exercise.cells):
            if role(cell) is Role.PROSE:
                cell.source = without_answers(cell.source, hints)
                hidden = "Solution" if hints else "(Solution|Hint|Skeleton)"
                cell.source = _without(cell.source, hidden)
            if cell.source and role(cell) in (Role.PROSE, *IN_NOTEBOOK):
                cells.append(cell)
        if not exercise.call:
            name = f"answer-{exercise.number.partition('.')[2]}"
            cells.append(new_markdown_cell("*Write your answer here.*", id=name))
    return cells


def _cells_needed(exercise: Exercise) -> list[NotebookNode]:
    """The earlier cells for all that an exercise's code uses or its words mention.

    The solution counts too: an answer is likely to need what the book's does.
    """
    sources = [cell.source for cell in exercise.earlier]
    prose = _without(exercise.source(Role.PROSE), "Solution")
    comments = " ".join(re.findall("#.*", exercise.source(Role.STARTER)))
    functions = re.findall(r"^def (\w+)", "\n".join(sources), re.MULTILINE)
    mentioned = set(re.findall(r"`(\w+)", prose))
    mentioned |= set(re.findall(r"\w+", comments)) & set(functions)
    mentioned &= {name for source in sources for name in names(source).defined}
    wants = "\n".join([exercise.source(*IN_PAGE), *mentioned])
    return [exercise.earlier[i] for i in needed(sources, wants)]


def _without(text: str, summary: str) -> str:
    """Markdown, less its dropdowns of this name and any that are inside them."""
    while start := re.search(rf"<details[^>]*>\s*<summary>{summary}\b", text):
        depth, end = 0, len(text)
        for tag in re.compile(r"<details|</details>").finditer(text, start.start()):
            depth += 1 if tag[0] == "<details" else -1
            if not depth:
                end = tag.end()
                break
        text = text[: start.start()] + text[end:]
    return text.strip()
