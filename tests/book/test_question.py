"""How a question is read from a chapter, and which ones the build refuses."""

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from publish.chapter import Chapter
from publish.question import without_answers
from tests.book.questions import ALL, CLAIM


def read(tmp_path, text, claim=CLAIM):
    hidden = new_code_cell(claim, metadata={"tags": ["remove-cell"]})
    notebook = new_notebook(cells=[new_markdown_cell(text), hidden])
    nbformat.write(notebook, tmp_path / "chapter.ipynb")
    return Chapter(tmp_path / "chapter.ipynb")


def test_each_kind_is_read(tmp_path):
    chapter = read(tmp_path, ALL)
    assert not list(chapter.question_faults())
    kinds = ["predict", "choice", "number", "words"]
    assert [(q.kind, q.section) for q in chapter.questions] == [
        (kind, "An idea") for kind in kinds
    ]
    number = chapter.questions[2]
    assert [(d.role, d.value) for d in number.dropdowns] == [
        ("slip", 4.48),
        ("Answer", 0.223),
    ]
    assert number.within == 0.005


@pytest.mark.parametrize(
    "old, new, fault",
    [
        ("**Right.** A rejection", "**Not quite.** A", "q-reject: It needs one right"),
        ("**Not quite.** That would", "**Right.** T", "q-reject: It needs one right"),
        ("That would favour the tails.", "", "'It tries again' has no explanation"),
        ("**Not quite.** That would", "No. That would", "has no place in it"),
        ("It tries again", "It tries `again`", "may have only text"),
        ("It tries again", "It stays at $x<y$", "the same label"),
        ("**0.223.**", "About a fifth.", "q-uphill: It needs one right answer"),
        ("**0.223.**", "**0.25.**", "A hidden cell must"),
        (' data-within="0.005"', "", "It needs data-within"),
        ("If you got 4.48", "If you got 0.23", "too close"),
        ("<summary>Hint", "<summary>Clue", "a Hint and then a Solution"),
        ('id="q-why"', 'id="q-reject"', "the same id"),
        (' id="q-why"', "", "It needs an id"),
        ("question words", "question essay", "Its kind must be"),
        ("question words", "question", "must open as"),
        ("## An idea", "### Exercise 1.1: a (easy)", "needs data-idea"),
    ],
)
def test_a_fault_is_named(old, new, fault, tmp_path):
    assert old in ALL
    assert fault in "\n".join(read(tmp_path, ALL.replace(old, new)).question_faults())


@pytest.mark.parametrize("hints", [True, False])
def test_an_assignment_has_the_choices_but_none_of_the_answers(hints):
    text = without_answers(ALL, hints)
    assert "- It tries again" in text and "to within 0.005" in text
    assert ("Think of the summit" in text) == hints
    for secret in ("Right", "Not quite", "0.223", "4.48", "Solution", "Reveal", "div"):
        assert secret not in text
