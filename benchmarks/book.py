"""How long the book takes to build, and its labs to answer: ``make bench-book``."""

import re
import shutil
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

from playwright.sync_api import Browser, sync_playwright

from publish import ROOT
from publish.sphinx.miniature import build
from tests.jupyterlab import open_notebook, serve
from tools.browser import launch

from .report import table

# The milliseconds from each move of a control until its frame has been painted, and
# the frame rate of each animation.
IN_THE_PAGE = """async () => {
    const frame = () => new Promise(requestAnimationFrame);
    const answers = [], rates = [];
    for (const lab of document.querySelectorAll(".mcmc-lab")) {
        lab.scrollIntoView({behavior: "instant"});
        for (const control of lab.querySelectorAll("[data-control]")) {
            const home = control.value, count = control.length ?? +control.max + 1;
            for (const value of [...Array(count).keys(), home]) {
                await frame(); await frame();
                const began = performance.now();
                control.value = value;
                control.dispatchEvent(new Event("input"));
                await frame(); await new Promise(done => setTimeout(done));
                answers.push(performance.now() - began);
            }
        }
        const play = lab.querySelector(".mcmc-player button");
        if (!play) continue;
        play.click();
        let frames = 0;
        for (const end = performance.now() + 2000; performance.now() < end; frames++) {
            await frame();
        }
        if (play.textContent === "Pause") play.click();
        rates.push(frames / 2);
    }
    return [answers, rates];
}"""
# Runs the cells in turn. Gives the seconds that the slowest lab took to appear, and
# the milliseconds for a notch of each slider in each direction.
IN_JUPYTERLAB = """async () => {
    const notebook = jupyterapp.shell.currentWidget.content, answers = [];
    const until = async (done, patience) => {
        const end = performance.now() + patience;
        while (!done()) {
            if (performance.now() > end) throw new Error("A lab did not answer.");
            await new Promise(requestAnimationFrame);
        }
    };
    let appearance = 0;
    for (const [index, cell] of notebook.widgets.entries()) {
        if (cell.model.type !== "code") continue;
        notebook.activeCellIndex = index;
        let began = performance.now();
        await jupyterapp.commands.execute("notebook:run-cell");
        if (!/@labs.lab|labs.playground/.test(cell.model.sharedModel.source)) continue;
        await until(() => cell.node.querySelector("[data-state=ready]"), 30000);
        appearance = Math.max(appearance, performance.now() - began);
        let changes = 0;
        new MutationObserver(() => changes++).observe(
            cell.node.querySelector(".mcmc-lab"), {childList: true, subtree: true});
        for (const handle of cell.node.querySelectorAll(".noUi-handle")) {
            for (const key of ["ArrowRight", "ArrowLeft"]) {
                await new Promise(done => setTimeout(done, 500));
                const before = changes, position = handle.ariaValueNow;
                began = performance.now();
                handle.dispatchEvent(new KeyboardEvent("keydown", {key}));
                if (handle.ariaValueNow === position) continue;
                await until(() => changes > before, 30000);
                answers.push(performance.now() - began);
            }
        }
    }
    return [appearance / 1000, answers];
}"""


def spread(times: list[float]) -> str:
    """The median, and in brackets the slowest."""
    return f"{median(times):.0f} ({max(times):.0f})" if times else ""


def measure(browser: Browser, folder: Path, name: str) -> list[Any]:
    html = folder / "_build" / "html" / "book" / f"{name}.html"
    page = browser.new_page(viewport={"width": 1400, "height": 1000})
    page.goto(html.as_uri())
    page.wait_for_function("!document.querySelector('[data-state=loading]')")
    page.evaluate("window.MathJax?.startup?.promise")
    page.wait_for_timeout(1000)
    answers, rates = page.evaluate(IN_THE_PAGE)
    row = [html.stat().st_size / 1e6, spread(answers), min(rates, default="")]
    with tempfile.TemporaryDirectory() as home:
        shutil.copy(folder / "book" / f"{name}.ipynb", home)
        with serve(Path(home)) as server:
            open_notebook(page, server, f"{name}.ipynb")
            appearance, answers = page.evaluate(IN_JUPYTERLAB)
            page.close()
    return [*row, appearance, spread(answers)]


def main() -> None:
    with tempfile.TemporaryDirectory() as temporary, sync_playwright() as playwright:
        folder = Path(temporary)
        shutil.copytree(ROOT / "book", folder / "book")
        for name in ("_config.yml", "_toc.yml"):
            shutil.copy(ROOT / name, folder)
        began = time.perf_counter()
        result = build(folder)
        if result.returncode:
            sys.exit(result.stderr)
        print(f"The whole book: {time.perf_counter() - began:.0f} s")
        runs = re.findall(r"(\w+)\.ipynb: Executed notebook in (\S+)", result.stdout)
        browser = launch(playwright)
        header = ["Page", "Runs in, s", "HTML, MB", "Move, ms", "Frames/s"]
        header += ["JupyterLab: appears, s", "Move, ms"]
        table(
            header,
            ([n, float(s), *measure(browser, folder, n)] for n, s in sorted(runs)),
        )


if __name__ == "__main__":
    main()
