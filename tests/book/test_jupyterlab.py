"""A chapter in a real JupyterLab."""

import re

import nbformat
import pytest
from playwright.sync_api import expect

from publish import BOOK
from publish.chapter import Role
from publish.notebooks import student_copy
from tests.jupyterlab import open_notebook, serve
from tests.pages import chapter

CHAPTER = "03_metropolis.ipynb"
ALL_RUN = """() => [...jupyterapp.shell.currentWidget.content.model.cells]
    .every(cell => cell.type !== "code" || cell.executionCount)
    || document.querySelector('[data-mime-type$="jupyter.error"], .ansi-red-fg')"""


@pytest.fixture(scope="module")
def page(browser, tmp_path_factory):
    """The student's chapter after an experiment with the target's mean, and Run All."""
    folder, notebook = tmp_path_factory.mktemp("lab"), student_copy(BOOK / CHAPTER)
    mean = re.compile(r"^(mean = np.array\(\[)[\d.]+", re.MULTILINE)
    cell = next(cell for cell in notebook.cells if mean.search(cell.source))
    cell.source = mean.sub(r"\g<1>2.5", cell.source)
    nbformat.write(notebook, folder / CHAPTER)
    with serve(folder) as server:
        page = browser.new_page(viewport={"width": 1300, "height": 1100})
        page.set_default_timeout(300_000)
        open_notebook(page, server, CHAPTER)
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        page.wait_for_function(ALL_RUN)
        yield page
        page.close()


def test_run_all_survives_an_experiment_and_shows_no_solution(page):
    stderr = page.locator('[data-mime-type$="jupyter.stderr"]')
    expect(stderr.filter(has_not_text="100%")).to_have_count(0)
    starters = chapter(CHAPTER.removesuffix(".ipynb")).cells(Role.STARTER)
    verdicts = page.locator(".mcmc-verdict > strong")
    expect(verdicts).to_have_text(["Not done yet."] * len(starters))

    solution = page.locator(".jp-RenderedMarkdown details:has(pre)").last
    expect(solution.locator("pre").last).to_be_hidden()
    solution.locator("summary").click()
    expect(solution.locator("pre").last).to_be_visible()
    solution.locator("summary").click()


def test_the_prose_is_rendered_and_a_citation_leads_to_its_entry(page):
    prose = " ".join(page.locator(".jp-RenderedMarkdown").all_inner_texts())
    assert "Reveal" in prose
    assert not any(raw in prose for raw in ("```", "<details", "**", "$"))
    page.locator('.jp-RenderedMarkdown a[href$="#References"]:visible').first.click()
    expect(page.get_by_role("heading", name="References")).to_be_in_viewport()


def test_a_slider_changes_the_picture(page):
    lab = page.locator(".mcmc-lab").first
    lab.scroll_into_view_if_needed()
    canvas, readouts = lab.locator("canvas").first, lab.locator("dl")
    picture, figures = canvas.evaluate("c => c.toDataURL()"), readouts.inner_text()

    page.locator(".widget-slider .noUi-handle").first.press("ArrowLeft")
    expect(readouts).not_to_have_text(figures, use_inner_text=True, timeout=30_000)
    assert canvas.evaluate("c => c.toDataURL()") != picture

    lab = page.locator(".mcmc-lab:has(.mcmc-player)").first
    lab.get_by_role("button", name="Play").click()
    expect(lab.locator(".mcmc-caption")).to_contain_text("Step 1:")
