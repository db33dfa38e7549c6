"""Records what a release promises: ``python -m tests.releases.record NAME``.

Run it at the commit that is released, after ``make book``. It writes:

- ``api.json``: the signature of every name on the API page.
- ``runs.*`` and ``nuts.netcdf``: some runs, pickled and saved through ArviZ.
- ``site.json``: each page's addresses and labs, and what its code imports from us.
- ``exercises.json``: each exercise's number, and its starter.
- ``work.json``: a browser's storage after a reader has worked in chapter 3.
- ``assignment.ipynb``: a returned assignment, with one right and one wrong answer.
- ``commands.json``: the targets of make, and each command's flags.
"""

import inspect
import json
import pickle
import re
import subprocess
import sys
import threading
from functools import cache
from pathlib import Path

import nbformat
import numpy as np
from bs4 import BeautifulSoup

import mcmc_course as mc
from mcmc_course import course, labs, plots, proposals, targets
from publish import ROOT, SITE
from tests.pages import PAGES

TARGET = mc.targets.Normal([1, 2], [[1, 1], [1, 4]])
MADE_FOR_YOU = ("Run", "labs.Lab", "proposals.Proposal")
COMMANDS = "homework assign, homework mark, serve, preview, notebooks"
PLAIN_COMMANDS = ("node", "browser", "javascript")  # these have no --help
ADDRESSED = "section[id], dt[id], div.citation[id]"
RIGHT_STEP = """def my_step(x, rng):
    y = x + 2.5 * rng.normal(size=2)
    return y if np.log(rng.random()) < log_density(y) - log_density(x) else x


check_step(my_step)"""
WRONG_RIDGE = "def my_cov():\n    return np.eye(2)\n\n\ncheck_ridge(my_cov)"


def find(name):
    found = mc
    for part in name.split("."):
        found = getattr(found, part)
    return found


def parameters(name):
    """Each parameter's name, kind and default, or None if it is not to be called."""
    found = find(name)
    if name in MADE_FOR_YOU or not callable(found) or name.startswith("Sampling"):
        return None
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(found).parameters.values()
        if not p.name.startswith("_")
    ]


def contents(run):
    """What a run holds, as plain lists."""

    def plain(value):
        if isinstance(value, proposals.Normal):
            return value.cov.tolist()
        if isinstance(value, dict):
            return {str(key): plain(item) for key, item in value.items()}
        if isinstance(value, np.ndarray) and value.dtype == object:
            return [plain(item) for item in value]
        return np.asarray(value).tolist()

    names = "draws names stats last record tuning evaluations acceptance_rate"
    return {name: plain(getattr(run, name)) for name in [*names.split(), "divergences"]}


@cache
def read_page(name):
    path = SITE / "book" / f"{name}.html"
    return BeautifulSoup(path.read_text(encoding="utf-8"), "lxml")


def code_cells(page):
    described = page.find(id="mcmc-cells")
    return json.loads(described.string)["cells"] if described else []


def api():
    names = list(mc.__all__)
    for module in (proposals, targets, plots, labs, course):
        names += [f"{module.__name__.split('.')[-1]}.{n}" for n in module.__all__]
    for entry in read_page("api").select("dt.sig[id]"):
        names.append(entry["id"].removeprefix("mcmc_course."))
    return {name: parameters(name) for name in names}


def lab_settings(page):
    """The labels that a link may give to each control of each lab."""
    layouts = [json.loads(lab["data-layout"]) for lab in page.select(".mcmc-lab")]
    return {
        layout["name"]: {c["name"]: c["labels"] for c in layout["controls"]}
        for layout in layouts
    }


def offered(name):
    page = read_page(name)
    code = "\n".join(cell["code"] for cell in code_cells(page))
    return {
        "addresses": [e["id"] for e in page.article.select(ADDRESSED)],
        "labs": lab_settings(page),
        "imports": sorted(set(re.findall(r"^from mcmc_course.*", code, re.MULTILINE))),
    }


def exercises():
    """The id and the code of each exercise's starter, or None if it has no code."""
    found = {}
    for page in map(read_page, PAGES):
        cells = {f"code-{cell['id']}": cell for cell in code_cells(page)}
        for section in page.select("section[id^=exercise-]"):
            number = ".".join(section["id"].split("-")[1:3])
            starter = section.select_one(".tag_starter")
            cell = cells[starter["id"]] if starter else None
            found[number] = cell and {"id": cell["id"], "code": cell["code"]}
    return found


def tool(*arguments):
    command = [sys.executable, "-m", f"tools.{arguments[0]}", *arguments[1:]]
    options = {"check": True, "capture_output": True, "text": True}
    return subprocess.run(command, cwd=ROOT, **options).stdout


def commands():
    makefile = (ROOT / "Makefile").read_text()
    found = {"make": sorted(re.findall(r"^([a-z][\w-]*):", makefile, re.MULTILINE))}
    for command in COMMANDS.split(", "):
        text = tool(*command.split(), "--help").partition("options:")[2]
        found[command] = sorted(set(re.findall(r"(?<![\w-])--?[a-z][\w-]*", text)))
    for command in PLAIN_COMMANDS:
        source = (ROOT / "tools" / f"{command}.py").read_text()
        found[command] = re.findall(r"\[(--\w+)\]", source.partition("\n")[0])
    return found


def saved_work(starters):
    """Solve one exercise, fail another and edit a plain cell, in a real browser."""
    from playwright.sync_api import expect, sync_playwright

    from tests.page.reader import Reader
    from tools.browser import launch
    from tools.serve import server

    with server(SITE) as host, sync_playwright() as playwright:
        threading.Thread(target=host.serve_forever, daemon=True).start()
        root = f"http://127.0.0.1:{host.server_port}"
        reader = Reader(launch(playwright).new_context(), root).open("03_metropolis")
        expect(reader.run(starters["3.2"]["id"], RIGHT_STEP)).to_contain_text("Passed")
        expect(reader.run(starters["3.3"]["id"], WRONG_RIDGE)).to_contain_text("Failed")
        reader.edit("ridge", "# My own note: é, <b>\n" + reader.code("ridge"))
        stored = reader.page.evaluate("({...localStorage})")
        host.shutdown()
    return {k: text for k, text in sorted(stored.items()) if k.startswith("mcmc")}


def write_assignment(path):
    tool("homework", "assign", "3.1", "3.2", "3.3", "7.2", "--output", path)
    notebook = nbformat.read(path, 4)
    for answer in (RIGHT_STEP, WRONG_RIDGE):
        call = answer.splitlines()[-1]
        next(c for c in notebook.cells if c.source.endswith(call)).source = answer
    nbformat.write(notebook, path)


def write_runs(folder):
    samplers = {
        "metropolis": mc.Metropolis(TARGET),
        "gibbs": mc.Gibbs(*(mc.Metropolis(TARGET, block=i) for i in (0, 1))),
        "hmc": mc.HMC(TARGET, n_steps=2),
        "nuts": mc.NUTS(TARGET, max_depth=2),
    }
    options = {"chains": 2, "warmup": 200, "thin": 2, "record": True, "seed": 1}
    runs = {k: mc.sample(s, [0, 0], 6, **options) for k, s in samplers.items()}
    (folder / "runs.pickle").write_bytes(pickle.dumps(runs))
    held = {name: contents(run) for name, run in runs.items()}
    (folder / "runs.json").write_text(json.dumps(held) + "\n")
    runs["nuts"].to_arviz().to_netcdf(folder / "nuts.netcdf")


def main(folder):
    folder.mkdir()
    starters = exercises()
    records = {
        "api": api(),
        "site": {name: offered(name) for name in PAGES},
        "exercises": starters,
        "commands": commands(),
        "work": saved_work(starters),
    }
    for name, record in records.items():
        rows = [f"{json.dumps(k)}: {json.dumps(value)}" for k, value in record.items()]
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(rows) + "\n}\n")
    write_assignment(folder / "assignment.ipynb")
    write_runs(folder)


if __name__ == "__main__":
    main(Path(__file__).resolve().with_name(sys.argv[1]))
