"""Getting Python into the page: not before it is wanted, and with a reason if not."""

import re

from playwright.sync_api import expect

from publish.browser import runtime
from tests.page.sample import OTHER, RIGHT


def test_reading_fetches_no_python_and_a_link_runs_nothing(new_reader, host):
    reader = new_reader().open(ending="?run=1&code=print(1)#code-scratch")
    reader.cell("lab").get_by_role("slider", name="Sd").press("End")
    expect(reader.editor("lab")).to_be_visible()
    reader.page.wait_for_load_state("networkidle")
    assert not [path for path in host.asked if "/python/" in path]
    assert not reader.page.workers
    expect(reader.page.locator(".mcmc-output")).to_have_count(0)

    with reader.page.expect_request(re.compile("pyodide.asm.wasm")):
        reader.editor("scratch").click()
    expect(reader.page.locator(".mcmc-output")).to_have_count(0)


def test_a_failed_load_says_why_and_the_next_run_tries_again(new_reader, host):
    reader = new_reader().open()
    for name, fault, why in [
        ("course.js", 404, "course.js could not be downloaded"),
        (".wasm", 503, "the server answered 503"),
        ("numpy", b"a login page", "arrived damaged"),
    ]:
        host.faults = {name: fault}
        expect(reader.run("uses")).to_contain_text("twice the scale is 6")
        expect(reader.status("uses")).to_contain_text(why)
        expect(reader.status("uses")).to_contain_text("press Run to try again")
        expect(reader.cell("uses").locator(".mcmc-output")).to_have_count(0)

    # A download that fails inside a check is no verdict on the answer.
    host.faults = {"pandas": 503}
    reader.run("starter", RIGHT.replace("y = x", "__import__('pandas'); y = x"))
    expect(reader.status("starter")).to_contain_text(re.compile("pandas.*503"))
    expect(reader.cell("starter")).not_to_contain_text("Failed.")

    host.asked.clear()
    expect(reader.open(OTHER).run("starter").locator(".mcmc-output")).to_have_text(
        "True"
    )
    assert not [path for path in host.asked if re.search(r"\.wasm|\.whl", path)]


def test_a_download_shows_its_progress_and_can_be_stopped(new_reader):
    reader = new_reader().open()
    reader.context.route(re.compile("pyodide.asm.wasm"), lambda route: None)  # it hangs
    reader.press("uses", "Run")
    expect(reader.status("uses")).to_contain_text(re.compile(r"Python: \d+\.\d MB"))
    banner = reader.page.locator(".mcmc-banner")
    expect(banner).to_contain_text(re.compile(r"[1-9]\.\d of \d+\.\d MB"))
    expect(banner.get_by_role("progressbar")).to_be_visible()
    banner.get_by_role("button", name="Stop Python").click()
    expect(reader.status("uses")).to_have_text("Stopped.")
    expect(banner.get_by_role("button")).to_have_count(0)


def test_a_page_from_disk_uses_the_cdn_or_names_make_serve(new_reader, sample_site):
    reader = new_reader(sample_site.as_uri()).open()
    cdn = re.compile(f"^{re.escape(runtime.RELEASE)}")
    reader.context.route(cdn, lambda route: route.abort())
    reader.run("uses")
    expect(reader.status("uses")).to_contain_text("make serve")

    def stand_in(route):
        name = route.request.url.removeprefix(runtime.RELEASE).partition("?")[0]
        headers = {"Access-Control-Allow-Origin": "*"}
        route.fulfill(path=sample_site / "_static" / "python" / name, headers=headers)

    reader.context.route(cdn, stand_in)
    expect(reader.run("starter", RIGHT)).to_contain_text("Passed.")
    expect(reader.run("scratch", "__import__('pytz').UTC")).to_have_text("<UTC>")
    with reader.page.expect_download():
        reader.page.get_by_role("button", name="Download with my work").click()
