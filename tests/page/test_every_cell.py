"""Under Pyodide, every reader's cell runs and every solution passes its check.

One worker serves all the chapters, to pay for the imports once. Each cell still runs
with only the earlier cells that it needs, as it does for a reader.
"""

import json

import pytest

from publish import BOOK
from publish.browser import cells, static
from tests import pages
from tests.page.host import hosting
from tests.pages import PAGES

WITH_CODE = [name for name in PAGES if pages.chapter(name).code]
LAB = "application/vnd.mcmc-lab"
START = """async () => {
    const {worker, archive, manifest} = document.querySelector("script").value;
    const python = new Worker(URL.createObjectURL(new Blob([worker])));
    window.send = (request) => new Promise((resolve) => {
        const replies = [];
        const timer = setTimeout(() => resolve([{text: "It never ended."}]), 900_000);
        python.onmessage = ({data}) => {
            replies.push(data);
            if (data.kind !== "result" && data.kind !== "failure") return;
            clearTimeout(timer);
            resolve(replies);
        };
        python.postMessage(request);
    });
    const base = new URL("python/", location).href;
    return (await send({type: "start", base, manifest, archive})).pop();
}"""


@pytest.fixture(scope="module")
def send(browser, tmp_path_factory):
    """Sends a request to the worker. Gives its result and what came before."""
    folder = tmp_path_factory.mktemp("static")
    static.add(folder, BOOK)
    assert (folder / "python").exists(), "The page's Python could not be fetched."
    (folder / "index.html").write_text('<script src="python/course.js"></script>')
    with hosting(folder) as host:
        page = browser.new_page()

        def start():
            page.goto(f"{host.url}/index.html")
            assert (reply := page.evaluate(START))["kind"] == "result", reply

        def ask(**request):
            *reports, last = page.evaluate("request => send(request)", request)
            if last.get("kind") != "result":
                start()  # for the next chapter
                pytest.fail(last["text"])
            return last["value"], reports

        start()
        yield ask
        page.close()


def problems(send, chapter, index):
    cell = chapter[index]
    request = {
        "sources": [other["code"] for other in chapter],
        "solutions": ["solution" in other["tags"] for other in chapter],
        "wanted": index,
    }
    outcome, reports = send(type="run", cells=request)
    # A cell that lacks a library may catch the failed import itself.
    if outcome["status"] not in (["missing", "done"] if cell["lacks"] else ["done"]):
        yield f"{outcome['status']}: {outcome.get('text')}"
        return
    shown = [report["data"] for report in reports if report["kind"] == "display"]
    plain = " ".join(data.get("text/plain", "") for data in shown)
    if "solution" in cell["tags"] and not outcome.get("passed"):
        yield f"The solution does not pass: {plain}"
    if "starter" in cell["tags"] and (outcome.get("passed") or cell["lacks"]):
        yield f"The starter cannot be done, or is done already: {plain}"
    for report in reports:
        # A progress bar may appear in a run that is slower here than in the build.
        warned = report["kind"] == "stderr" and "Warning: " in report["text"]
        if warned or report["kind"] == "note":
            yield report["text"]
    for lab in [json.loads(data[LAB]) for data in shown if LAB in data]:
        opening = [control["index"] for control in lab["layout"]["controls"]]
        question = json.dumps({"key": lab["key"], "positions": opening, "options": {}})
        for view in json.loads(send(type="ask", request=question, cell=index)[0]):
            if not view["scene"]["panels"]:
                yield f"The lab draws nothing: {view['scene']['notes']}"


@pytest.mark.full
@pytest.mark.parametrize("name", WITH_CODE)
def test_every_cell_runs(send, name):
    chapter = cells.describe(pages.chapter(name))
    found = [
        f"{cell['id']}: {problem}"
        for index, cell in enumerate(chapter)
        for problem in problems(send, chapter, index)
    ]
    assert not found, "\n".join(found)


@pytest.mark.parametrize("name", WITH_CODE)
def test_a_cell_that_cannot_run_blocks_no_other(name):
    chapter = cells.describe(pages.chapter(name))
    for cell in chapter:
        blocked = [chapter[i]["id"] for i in cell["needs"] if chapter[i]["lacks"]]
        assert not blocked, f"{cell['id']} needs {blocked}"
