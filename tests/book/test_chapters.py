"""The conventions of docs/writing.md, as far as a notebook's source shows them."""

import ast
import re
from collections import Counter

import pytest

from publish import ROOT
from publish.chapter import Role, tags
from tests.pages import CHAPTERS, NOTEBOOKS, chapter


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_is_listed_and_clean_and_reads_well_in_jupyterlab(name):
    assert f"book/{name}\n" in (ROOT / "_toc.yml").read_text()
    assert not re.search(r"```\{|:::|\{\w+\}`", chapter(name).prose), (
        "a directive or a role"
    )
    for cell in chapter(name).code:
        if {"hide-input", "hide-cell", "remove-cell"} & set(tags(cell)):
            assert cell.metadata.jupyter.source_hidden
    assert all("assert" in cell.source for cell in chapter(name).cells(Role.CLAIM))


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_has_all_its_parts(name):
    text = chapter(name).prose
    ending = ["Where it fails", "Summary", "Exercises", "Further reading"]
    assert re.findall("^## (.*)", text, re.MULTILINE)[-4:] == ending
    questions = chapter(name).questions
    assert not list(chapter(name).question_faults())
    assert len(questions) >= 5
    predictions = [question for question in questions if question.kind == "predict"]
    assert text.count("**Predict.**") == len(predictions) >= 2
    assert all(question.having("Reveal") for question in predictions)

    exercises = text.split("### Exercise ")[1:]
    assert len(exercises) >= 4
    for number, exercise in enumerate(exercises, 1):
        heading = rf"{int(name[:2])}\.{number}: .* \((easy|medium|hard)\)\n"
        assert re.match(heading, exercise)
        assert exercise.count("<summary>Hint</summary>") == 1
        assert exercise.count("<summary>Solution</summary>") == 1
    for exercise in chapter(name).exercises.values():
        assert exercise.call or "mcmc-question" in exercise.source(Role.PROSE)


@pytest.mark.parametrize("name", CHAPTERS)
def test_each_coding_exercise_has_a_hint_a_solution_and_wrong_answers(name):
    starters, solutions = map(chapter(name).cells, (Role.STARTER, Role.SOLUTION))
    assert len(starters) == len(solutions) >= 1
    for cell in chapter(name).code:
        assert "wrong-answer" not in tags(cell), "They belong in tests/exercises."
    hinted = re.findall(r"<summary>(Hint|Solution)</summary>", chapter(name).prose)
    assert "".join(hinted).count("HintSolution") >= len(starters)
    tests = (ROOT / "tests" / "exercises" / f"test_chapter_{name[:2]}.py").read_text()
    for starter, solution in zip(starters, solutions):
        check = re.findall(r"^(check_\w+)\(", starter.source, re.MULTILINE)[-1]
        assert f"{check}(" in solution.source
        assert check in tests


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_opens_with_its_reading_time_and_folds_its_imports(name):
    lesson = chapter(name).prose.split("## Exercises")[0]
    minutes = re.search(r'class="chapter-meta">\s+About (\d+) minutes', lesson)
    labs = sum(cell.source.count("@labs.lab(") for cell in chapter(name).code)
    assert abs(int(minutes[1]) - len(lesson.split()) / 120 - 3 * labs) <= 6
    assert "hide-input" in chapter(name).code[0].metadata.tags


@pytest.mark.parametrize(
    ("function", "teacher"),
    [("pareto_k", "17_importance"), ("move", "18_tempering"), ("smc", "18_tempering")],
)
def test_the_last_chapter_borrows_functions_unchanged(function, teacher):
    def definition(name):
        nodes = (
            node for cell in chapter(name).code for node in ast.parse(cell.source).body
        )
        (found,) = (node for node in nodes if getattr(node, "name", "") == function)
        return ast.unparse(found).replace("special.", "")

    assert definition("20_comparing_models") == definition(teacher)


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_hidden_cell_asserts_that_each_solution_passed(name):
    code = chapter(name).code
    for solution in chapter(name).cells(Role.SOLUTION):
        check = re.findall(r"^(check_\w+)\(", solution.source, re.MULTILINE)[-1]
        following = code[code.index(solution) + 1]
        assert following.source == f"assert {check}.verdict, {check}.verdict"
        assert following.metadata.tags == ["remove-cell"]


@pytest.mark.parametrize("name", CHAPTERS)
def test_each_skeleton_is_the_solution_with_a_few_gaps(name):
    for exercise in chapter(name).exercises.values():
        if not exercise.call:
            continue
        assert 1 <= exercise.skeleton.count("FILL_IN") <= 4, exercise.number
        assert exercise.skeleton.endswith(exercise.call)
        solution = exercise.source(Role.SOLUTION)
        books_name = re.search(rf"^{exercise.check}\((\w+)", solution, re.MULTILINE)[1]
        solution = re.sub(rf"\b{books_name}\b", exercise.answers[0], solution)
        # The solution uses any data that the starter defines, so the skeleton keeps it.
        starter = ast.parse(exercise.source(Role.STARTER)).body
        data = [ast.unparse(node) for node in starter if isinstance(node, ast.Assign)]
        whole = ast.unparse(ast.parse("\n".join([*data, solution])))
        gapped = re.escape(ast.unparse(ast.parse(exercise.skeleton)))
        assert re.fullmatch(gapped.replace("FILL_IN", ".+"), whole), exercise.number


def test_a_right_choice_cannot_be_told_by_its_place_or_its_length():
    offered = [
        question.having("right", "wrong")
        for name in CHAPTERS
        for question in chapter(name).questions
        if question.having("right")
    ]
    guesses = Counter()
    for choices in offered:
        by_length = sorted(choices, key=lambda choice: len(choice.label))
        picks = [choices[0], choices[1], choices[-1], by_length[0], by_length[-1]]
        guesses.update(i for i, pick in enumerate(picks) if pick.role == "right")
    assert max(guesses.values()) < 0.5 * len(offered), guesses
