"""How long a reader waits for the verdict on exercise 3.2: ``make bench-page``."""

import argparse
import json
import threading
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

import psutil
from playwright.sync_api import Browser, Page, sync_playwright

from publish.browser.kernel.needs import needed
from tools import serve
from tools.browser import launch

from .report import table

CHAPTER = "book/03_metropolis.html"
BARE = """(base) => new Promise((done) => {
    const code = `importScripts("${base}pyodide.js");
        loadPyodide({indexURL: "${base}"}).then(async (pyodide) => {
            await pyodide.loadPackage("numpy");
            pyodide.runPython("import numpy");
            postMessage("");
        });`;
    new Worker(URL.createObjectURL(new Blob([code]))).onmessage = () => done();
})"""
# Presses Run, and gives the longest that the page went without answering a timer.
RUN = """(cell) => new Promise((done, fail) => {
    let last = performance.now(), longest = 0;
    const timer = setInterval(() => {
        longest = Math.max(longest, performance.now() - last);
        last = performance.now();
        if (cell.hasAttribute("data-running")) return;
        clearInterval(timer);
        const verdict = cell.querySelector(".mcmc-output .mcmc-verdict");
        verdict?.innerText.startsWith("Passed.") ? done(longest) : fail(cell.innerText);
    }, 10);
    cell.querySelector(".mcmc-run-buttons button").click();
})"""


def cost(action: Callable[[], Any]) -> tuple[float, float, Any]:
    """Its seconds on the clock and on the processor, the browser's included."""

    def used() -> float:
        me = psutil.Process()
        return sum(sum(p.cpu_times()[:4]) for p in [me, *me.children(recursive=True)])

    before, began = used(), time.perf_counter()
    result = action()
    return time.perf_counter() - began, used() - before, result


def fresh_tab(browser: Browser, url: str) -> Page:
    page = browser.new_page()
    page.goto(f"{url}{CHAPTER}", wait_until="networkidle")
    page.evaluate("window.MathJax?.startup?.promise")
    return page


def one_round(browser: Browser, url: str) -> list[tuple[float, float, Any]]:
    page = fresh_tab(browser, url)
    bare = cost(lambda: page.evaluate(BARE, f"{url}_static/python/"))
    page.context.close()

    # The solution's cell is the reader's with a right answer in it. Nothing has had
    # the cursor, so Python starts from nothing.
    page = fresh_tab(browser, url)
    cell = page.locator("section[id^=exercise-3-2] .tag_solution")
    cell.locator("summary").first.click()
    first, second = (cost(lambda: cell.evaluate(RUN, timeout=0)) for _ in range(2))
    cells = json.loads(page.locator("#mcmc-cells").text_content())["cells"]
    index = [f"code-{c['id']}" for c in cells].index(cell.get_attribute("id"))
    page.context.close()

    *earlier, code = [c["code"] for c in cells[: index + 1]]
    scope: dict[str, Any] = {}
    for source in [*(earlier[i] for i in needed(earlier, code)), code]:
        exec(source, scope)
    return [bare, first, cost(lambda: exec(code, scope)), second]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--site", type=Path, default=serve.SITE)
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    with serve.server(options.site) as server, sync_playwright() as playwright:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        browser, url = launch(playwright), f"http://127.0.0.1:{server.server_port}/"
        rounds = [one_round(browser, url) for _ in range(options.rounds)]
        server.shutdown()

    def row(name: str, ours: int, base: int, against: str, most: int) -> list[Any]:
        figures = [
            figure
            for clock in (0, 1)
            for figure in (
                median(r[ours][clock] for r in rounds),
                median(r[base][clock] for r in rounds),
                median(r[ours][clock] / r[base][clock] for r in rounds),
            )
        ]
        return [name, against, *figures, most, median(r[ours][2] for r in rounds)]

    header = ["Run", "Against", "s", "Against, s", "Ratio", "CPU s", "Against, CPU s"]
    table(
        [*header, "CPU ratio", "Limit", "Longest pause of the page, ms"],
        [
            row("First", 1, 0, "bare Pyodide with NumPy", 3),
            row("Second", 3, 2, "the same cell in CPython", 4),
        ],
    )


if __name__ == "__main__":
    main()
