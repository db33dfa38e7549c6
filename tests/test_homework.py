"""Assignments and marking: on a tiny book, and on the exercises of the real one."""

import builtins
import csv

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from publish import BOOK
from publish.browser.kernel.needs import names
from publish.chapter import Role, choose_exercises
from publish.notebooks.assignment import assignment
from tests.pages import CHAPTERS, chapter
from tools.homework.__main__ import main
from tools.homework.mark import mark
from tools.homework.sheet import as_text

TODO = "raise NotImplementedError"
CHECK = """\
@course.exercise
def check_mean(mean):
    assert mean() == target.mean, "That is not the mean."
"""
PROSE = """\
<details><summary>Hint</summary>

A nudge.

</details>

<details><summary>Solution</summary>

<details><summary>More</summary>Secret</details> Secret

</details>"""


def code(source, *tags):
    return new_code_cell(source, metadata={"tags": list(tags)})


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    """Two chapters that use the same names for different things."""
    folder = tmp_path_factory.mktemp("book")
    (folder / "references.bib").write_text("")
    for n in (1, 2):
        cells = [
            new_markdown_cell(f"# {n}. A chapter"),
            code("import mcmc_course as mc\nfrom mcmc_course import course"),
            code(f"target = mc.targets.Normal({n}, 1)"),
            code("unneeded = 1"),
            new_markdown_cell(f"## Exercises\n\n### Exercise {n}.1: a mean (easy)"),
            code(CHECK, "check"),
            code(f"def my_mean():\n    {TODO}\n\n\ncheck_mean(my_mean)", "starter"),
            new_markdown_cell(PROSE),
            code("check_mean(lambda: target.mean)  # Secret", "solution"),
            new_markdown_cell(
                f"### Exercise {n}.2: why (hard)\n\nSee [it](01_a.ipynb).\n\n{PROSE}"
                "\n\n## Further reading\n\nUnneeded."
            ),
        ]
        nbformat.write(new_notebook(cells=cells), folder / f"0{n}_a.ipynb")
    return folder


def test_an_assignment_has_what_was_chosen_and_no_more(book, tmp_path):
    for options, hints in [([], 2), (["--no-hints"], 0)]:
        path = tmp_path / f"{hints}.ipynb"
        main(["assign", "2.2", "1.1", "-o", str(path), *options], book)
        text = path.read_text()
        assert 0 < text.index("Exercise 1.1") < text.index("Exercise 2.2")
        assert text.count("A nudge.") == hints
        assert "See it." in text and text.count("Write your answer here") == 1
        for word in ("Secret", "Solution", "nneeded", "Exercise 1.2", "Normal(2"):
            assert word not in text


@pytest.mark.parametrize(
    "arguments, complaint",
    [
        (["assign", "1.9"], "That chapter has 1.1, 1.2"),
        (["assign", "three"], "The last chapter is 2"),
        (["assign", "1", "-o", "mine"], "mine exists"),
        (["mark", ".", "1", "-o", "mine"], "mine exists"),
        (["mark", "nowhere", "1"], "not a folder with files"),
        (["mark", ".", "1.2"], "None of these exercises has a check"),
        (["mark", ".", "1", "--seconds", "0"], "positive"),
    ],
)
def test_a_mistake_is_explained(
    arguments, complaint, book, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine").write_text("mine")
    with pytest.raises(SystemExit):
        main(arguments, book)
    assert complaint in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def hand_in(book, path, *answers):
    """The assignment, with each starter's body replaced."""
    notebook = assignment(choose_exercises(book, ["1", "2"]), "Homework", hints=True)
    starters = [cell for cell in notebook.cells if f"    {TODO}" in cell.source]
    for cell, answer in zip(starters, answers):
        cell.source = cell.source.replace(TODO, answer)
    path.parent.mkdir(exist_ok=True)
    nbformat.write(notebook, path)


@pytest.mark.built
def test_every_file_gets_a_row_and_only_right_answers_pass(book, tmp_path, capsys):
    folder = tmp_path / "returned"
    submissions = {
        "=formula.ipynb": ["return 0"],
        "crash.ipynb": ["return 1", "return 2\nimport os; os._exit(1)"],
        "nested/right.ipynb": ["return 1\ninput()", "return target.mean"],
        "tampered.ipynb": [
            "return 7\ntarget = mc.targets.Normal(7, 1)\ncheck_mean = lambda f: True",
            "return 7\ncourse.exercise = lambda f: lambda g: mc.Verdict(True)"
            "\nmc.Verdict.__bool__ = lambda self: True",
        ],
        ".ipynb_checkpoints/ignored.ipynb": [],
    }
    for name, answers in submissions.items():
        hand_in(book, folder / name, *answers)
    (folder / "essay.pdf").write_bytes(b"%PDF\xff\xfe")
    (folder / "list.ipynb").write_text("[1]")
    main(["mark", str(folder), "1", "2", "-o", str(tmp_path / "marks.csv")], book)
    assert "runs the students' code" in capsys.readouterr().out

    with (tmp_path / "marks.csv").open(encoding="utf-8-sig") as file:
        rows = {row["file"]: row for row in csv.DictReader(file)}
    columns = ("status", "passed", "exercise 1.1", "exercise 2.1")
    assert {name: [row[c] for c in columns] for name, row in rows.items()} == {
        "'=formula.ipynb": ["marked", "0", "failed", "not done"],
        "crash.ipynb": ["crashed", "1", "passed", "not marked"],
        "essay.pdf": ["not a notebook", "0", "not marked", "not marked"],
        "list.ipynb": ["not a notebook", "0", "not marked", "not marked"],
        "nested/right.ipynb": ["marked", "2", "passed", "passed"],
        "tampered.ipynb": ["marked", "0", "failed", "failed"],
    }
    assert rows["tampered.ipynb"]["exercise 2.1 why"] == "That is not the mean."
    assert "StdinNotImplementedError" in rows["nested/right.ipynb"]["notes"]


@pytest.mark.built
@pytest.mark.parametrize("loop", ["while True: pass", "while True: print('x' * 100)"])
def test_a_notebook_that_hangs_is_stopped(loop, book, tmp_path):
    hand_in(book, tmp_path / "hang.ipynb", loop)
    result = mark(tmp_path / "hang.ipynb", choose_exercises(book, ["1.1"]), seconds=2)
    assert (result.status, result.marks) == ("timed out", {})


@pytest.mark.parametrize(
    "text, cell",
    [
        ('plain, "quoted"', 'plain, "quoted"'),
        ("\t\r =A1", "'=A1"),
        ("@x\n+y\x00\ud800", "'@x +y"),
        ("-1", "'-1"),
        ("007", "'007"),
        ("a;=A1", "a;'=A1"),
    ],
    ids=range(6),
)
def test_text_stays_text(text, cell):
    assert as_text(text) == cell


def undefined(sources):
    defined, used = (set().union(*sets) for sets in zip(*map(names, sources)))
    return used - defined - set(dir(builtins)) - {"display"}


@pytest.mark.parametrize("name", CHAPTERS)
def test_each_of_the_books_exercises_can_be_set_alone_and_marked(name):
    exercises = choose_exercises(BOOK, [str(int(name[:2]))])
    assert sum(bool(e.call) for e in exercises) == len(
        chapter(name).cells(Role.STARTER)
    )
    for exercise in exercises:
        notebook = assignment([exercise], "Homework", hints=True)
        text = "\n".join(cell.source for cell in notebook.cells)
        assert "Solution</summary>" not in text and "solution_" not in text
        assert text.count("<details") == text.count("</details>")
        if exercise.call:
            sources = [c.source for c in notebook.cells if c.cell_type == "code"]
            assert not undefined(sources), exercise.number
            assert exercise.answers, exercise.number
            assert not undefined([*exercise.code_for_check(), exercise.check])


@pytest.mark.built
def test_the_books_own_solution_passes(tmp_path):
    exercise = next(e for e in choose_exercises(BOOK, ["3"]) if e.call)
    notebook = assignment([exercise], "Homework", hints=True)
    solution = exercise.source(Role.SOLUTION).replace("solution_", "my_")
    notebook.cells.append(new_code_cell(solution))
    nbformat.write(notebook, tmp_path / "mine.ipynb")
    result = mark(tmp_path / "mine.ipynb", [exercise], seconds=600)
    assert result.marks[exercise.number][0] == "passed", result
    assert not result.notes
