"""One pass through the page in Firefox, and one in WebKitGTK: Safari's engine."""

import re
import shutil

import pytest
from selenium.webdriver import Keys

from publish.browser import runtime
from tests.page import drivers
from tests.page.host import hosting, release_files
from tests.page.sample import NAME

pytestmark = [pytest.mark.built, pytest.mark.full]
STEP = "check_step(lambda x, rng: {})"
CELL = "#code-starter"


@pytest.fixture(params=[drivers.firefox, drivers.webkit])
def window(request, host):
    with request.param(host.port) as running:
        yield running


def run(window, code, expected):
    window.click(f"{CELL} .cm-content")
    window.press(Keys.CONTROL + "a", *code, Keys.SHIFT + Keys.ENTER)
    window.wait_for(f"{CELL} .mcmc-output", lambda text: expected in text)


def test_a_reader_of_a_served_page(window, host):
    lab = "#code-lab .mcmc-lab"

    def mean(text):
        return re.findall(r"-?\d\.\d{5}", text)

    window.open(f"{host.url}/book/{NAME}.html")
    window.wait_for(f"{lab}[data-state=ready]", mean)
    opening = mean(window.text(lab))
    window.click(f"{lab} input[type=range]")
    window.press(Keys.END)
    window.wait_for(lab, lambda text: mean(text) != opening)

    run(window, STEP.format("x + rng.normal()"), "Failed.")
    run(window, "1 / 0", "ZeroDivisionError")
    run(window, "while not print('looping'): pass", "too much output")
    window.click(f"{CELL} button", "Stop")
    window.wait_for(f"{CELL} .mcmc-run-status", lambda text: text == "Stopped.")
    run(window, STEP.format("rng.normal()"), "Passed.")

    stored = mean(window.text(lab))
    window.click(f"{lab} button", "New run")
    window.wait_for(lab, lambda text: mean(text) not in (stored, []))

    window.open(f"{host.url}/book/{NAME}.html")
    window.click(f"{CELL} .mcmc-badge")
    assert STEP.format("rng.normal()") in window.text(CELL)
    assert "Solved" in window.text(CELL)

    # WebKit must get what Pyodide does for iOS, since an iPad claims to be a Mac.
    run(window, "import js; 'on ' + js.navigator.platform", "'on ")
    assert ("'on iPad'" in window.text(CELL)) == (window.driver.name != "firefox")


def test_a_reader_of_a_page_from_disk(window, sample_site, tmp_path):
    site = shutil.copytree(sample_site, tmp_path / "site")
    with hosting(release_files(sample_site, tmp_path / "cdn")) as cdn:
        script = site / "_static" / "python" / "course.js"
        text = script.read_text().replace(runtime.RELEASE, f"{cdn.url}/")
        script.write_text(text)
        window.open(f"{site.as_uri()}/book/{NAME}.html")

        cdn.faults = {".wasm": 503}
        window.click(f"{CELL} .mcmc-run-buttons button", "Run")
        window.wait_for(f"{CELL} .mcmc-run-status", lambda text: "make serve" in text)
        cdn.faults = {}
        run(window, STEP.format("rng.normal()"), "Passed.")
        run(window, "__import__('pytz').UTC", "<UTC>")
