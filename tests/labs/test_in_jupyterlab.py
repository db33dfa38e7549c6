"""What a lab's own buttons do in a real JupyterLab."""

import re

import nbformat
import pytest
from playwright.sync_api import expect

from tests.jupyterlab import open_notebook, serve


@pytest.mark.full
def test_the_playground_takes_a_new_run_a_click_and_goes_on(browser, tmp_path):
    cell = nbformat.v4.new_code_cell("from mcmc_course import labs\nlabs.playground()")
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    notebook = nbformat.v4.new_notebook(cells=[cell], metadata=kernel)
    nbformat.write(notebook, tmp_path / "lab.ipynb")
    with serve(tmp_path) as server:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(120_000)
        open_notebook(page, server, "lab.ipynb")
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        lab = page.locator(".mcmc-lab")
        figures, caption = lab.locator("dl").first, lab.locator(".mcmc-caption").first
        before = figures.text_content()
        lab.get_by_role("button", name="New run").click()
        expect(figures).not_to_have_text(before)

        lab.get_by_role("button", name="Full screen").click()
        expect(page.locator(".mcmc-full .widget-dropdown").first).to_be_in_viewport()
        expect(figures).to_be_in_viewport(ratio=1)
        before = figures.text_content()
        lab.locator("canvas").first.click()
        expect(figures).not_to_have_text(before)
        page.keyboard.press("Home")
        expect(caption).to_contain_text(re.compile(r"starts at \(-0\.\d\d, -0\.\d\d\)"))

        lab.get_by_role("button", name="Keep going").click()
        expect(caption).to_have_text(re.compile(r"\d{3} steps so far"), timeout=120_000)
        page.close()
