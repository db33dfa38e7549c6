"""The students' notebooks, as far as they can be judged without running them."""

import ast
import subprocess
import sys
from urllib.parse import unquote

import nbformat
import pytest
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

import mcmc_course as mc
from publish import BOOK, ROOT
from publish.browser.kernel.needs import needed
from publish.chapter import IN_NOTEBOOK, Role, role
from publish.notebooks import notebooks
from tests.pages import NOTEBOOKS, chapter

MARKDOWN = MarkdownIt().enable("table").use(dollarmath_plugin)


@pytest.fixture(scope="module")
def copies():
    return {name: nbformat.reads(text, 4) for name, text in notebooks(BOOK).items()}


def prose(notebook):
    return "\n\n".join(c.source for c in notebook.cells if c.cell_type == "markdown")


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_no_readers_cell_depends_on_one_that_is_removed(name):
    code = chapter(name).code
    for i, cell in enumerate(code):
        if role(cell) in IN_NOTEBOOK:
            for j in needed([c.source for c in code[:i]], cell.source):
                assert role(code[j]) in IN_NOTEBOOK, f"{cell.id} needs {code[j].id}"


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_only_a_check_asserts(name, copies):
    for cell in copies[f"{name}.ipynb"].cells:
        for statement in (
            ast.parse(cell.source).body if cell.cell_type == "code" else []
        ):
            if role(cell) is Role.CHECK and isinstance(statement, ast.FunctionDef):
                continue
            for node in ast.walk(statement):
                assert not isinstance(node, ast.Assert), cell.source
                assert not getattr(node, "attr", "").startswith("assert_"), cell.source


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_copy_has_the_readers_code_and_the_solutions_only_as_text(name, copies):
    copy = copies[f"{name}.ipynb"]
    nbformat.validate(copy)
    readers = chapter(name).cells(*IN_NOTEBOOK)
    assert [cell for cell in copy.cells if cell.cell_type == "code"] == readers
    dropdowns = prose(copy).split("<summary>Solution</summary>")[1:]
    folded = "".join(text.partition("</details>")[0] for text in dropdowns)
    for solution in chapter(name).cells(Role.SOLUTION):
        assert solution.source.removeprefix("# Solution.").strip() in folded


def test_every_link_leads_somewhere_in_the_folder(copies):
    tokens = {name: MARKDOWN.parse(prose(copy)) for name, copy in copies.items()}
    anchors = {
        name: [
            text.content.replace("`", "").replace(" ", "-")
            for opening, text in zip(parsed, parsed[1:])
            if opening.type == "heading_open"
        ]
        for name, parsed in tokens.items()
    }
    links = [
        (name, *unquote(child.attrs["href"]).partition("#")[::2])
        for name, parsed in tokens.items()
        for token in parsed
        for child in token.children or []
        if child.type == "link_open" and "://" not in child.attrs["href"]
    ]
    for name, page, anchor in links:
        assert (page or name) in copies, (name, page)
        assert anchor in ["", *anchors[page or name]], (name, page, anchor)
    listed = {page for name, page, _ in links if name == "00_start_here.ipynb"}
    assert listed == set(copies) - {"00_start_here.ipynb"}


def test_the_reference_pages_are_filled_in(copies):
    assert not any("```{" in prose(copy) for copy in copies.values())
    assert mc.sample.__doc__.splitlines()[0] in prose(copies["api.ipynb"])
    assert "**Leapfrog.** " in prose(copies["glossary.ipynb"])
    for name in ("references.ipynb", "03_metropolis.ipynb"):
        assert "Equation of state calculations" in copies[name].cells[-1].source


def test_the_command_never_overwrites_a_students_work(tmp_path, copies):
    mine = tmp_path / "03_metropolis.ipynb"
    mine.write_text("my work")
    command = [sys.executable, "-m", "tools.notebooks", tmp_path]
    subprocess.run(command, cwd=ROOT, check=True)
    assert mine.read_text() == "my work"
    assert {path.name for path in tmp_path.iterdir()} == set(copies)
