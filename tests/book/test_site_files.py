"""The built book as files: its verdicts, its links and its size."""

from functools import cache
from urllib.parse import unquote, urlsplit

import pytest
from bs4 import BeautifulSoup

from publish import SITE
from publish.chapter import Role
from tests.pages import CHAPTERS, PAGES, chapter

pytestmark = pytest.mark.usefixtures("site")


@cache
def read(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


@pytest.mark.parametrize("name", CHAPTERS)
def test_every_solution_passed_and_no_starter_did(name):
    page = read(SITE / "book" / f"{name}.html")
    for kind, verdict in [(Role.STARTER, "Not done yet."), (Role.SOLUTION, "Passed.")]:
        found = [
            e.text for e in page.select(f".tag_{kind.value} .mcmc-verdict > strong")
        ]
        assert found == [verdict] * len(chapter(name).cells(kind))


@pytest.mark.parametrize("name", CHAPTERS)
def test_no_lab_is_lost_and_every_figure_is_described(name):
    page = read(SITE / "book" / f"{name}.html")
    written = sum(cell.source.count("@labs.lab(") for cell in chapter(name).code)
    assert len(page.select(".mcmc-lab")) == written > 0
    for image in page.select(".cell_output img"):
        assert " " in image["alt"], "Without alternative text, Sphinx gives the path."
    assert not page.select(".cell_output .stderr, .cell_output .traceback")


def test_no_internal_link_is_broken(site):
    broken = []
    for path in site.rglob("*.html"):
        if "_static" in path.parts:  # the theme's templates
            continue
        for element in read(path).select("[href], [src]"):
            link = urlsplit(element.get("href") or element.get("src") or "")
            if link.scheme:
                continue
            target = (path.parent / unquote(link.path)).resolve() if link.path else path
            if not target.is_relative_to(site.resolve()) or not target.exists():
                broken.append((path.name, link.path))
            elif link.fragment and not read(target).find(id=unquote(link.fragment)):
                broken.append((path.name, link.geturl()))
    assert not broken


def test_the_site_is_light_and_tells_nothing_of_the_machine_that_built_it(site):
    for name in PAGES:
        path = site / "book" / f"{name}.html"
        figures = {path.parent / i["src"] for i in read(path).select("[src*=_images]")}
        size = sum(file.stat().st_size for file in [path, *figures])
        assert size < (5e6 if name == "playground" else 2e6), name
        assert str(site.parent) not in path.read_text(encoding="utf-8")
    runtime = site / "_static" / "python"  # fetched only when a reader runs a cell
    files = [path for path in site.rglob("*") if not path.is_relative_to(runtime)]
    assert sum(path.stat().st_size for path in files) < 40e6
