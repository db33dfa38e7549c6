"""The labs' scripts, on one small page. The book's own are in test_site_labs.py."""

import ipywidgets as widgets
import pytest
from playwright.sync_api import expect

from mcmc_course import labs
from publish.sphinx.lab_settings import link

MARKUP = "</script><img src=x onerror=alert(1)>"
PIXEL = """(canvas, [x, y]) => [...canvas.getContext("2d")
    .getImageData(x * canvas.width, y * canvas.height, 1, 1).data]"""


@labs.lab(
    a=widgets.FloatSlider(0.5, min=0.25, max=1, step=0.25),
    b=widgets.Dropdown(options=[("one", 1), ("ten, or so", 10)]),
    sure=labs.Control(widgets.Checkbox(), reset_by="b"),
)
def product(a, b, sure):
    return [labs.Readout("Product", a * b)]


@labs.lab(x=widgets.SelectionSlider(options=[MARKUP, "b"], description=MARKUP))
def lattice(x):
    panel = labs.Panel(MARKUP, (0, 1), (0, 1), MARKUP, MARKUP)
    grids = [[[1, 0], [0, 0]], [[0, 0], [0, 1]]]
    panel.cells(grids, colors=["white", "#ff0000"], start=[0, 2])
    return [
        labs.Timeline([MARKUP] * 4, speed=0.01),
        panel.points(0.5, 0.5, label=MARKUP),
        labs.Readout(MARKUP, ["first", MARKUP], start=[1, 3]),
    ]


@pytest.fixture(scope="module")
def html():
    return product.to_html() + lattice.to_html()


@pytest.fixture(scope="module")
def tab(browser):
    return browser.new_page()


@pytest.fixture
def show(tab, html, tmp_path):
    def open_page(query="", prose=""):
        body, problems = link(html + prose)
        assert not problems
        (tmp_path / "lab.html").write_text(f"<!doctype html><meta charset=utf-8>{body}")
        tab.goto((tmp_path / "lab.html").as_uri() + query)
        expect(tab.locator("[data-state=ready]")).to_have_count(2)
        return tab, *tab.locator(".mcmc-lab").all()

    return open_page


def test_a_setting_shows_its_scene_and_is_kept_in_the_address(show):
    page, lab, _ = show()
    lab.get_by_role("slider").press("ArrowRight")
    lab.get_by_label("sure").select_option(label="yes")
    lab.get_by_label("b", exact=True).select_option(label="ten, or so")
    assert page.url.endswith("?product.a=0.75&product.b=ten%2C+or+so")
    for _ in range(2):
        expect(lab.locator("output")).to_have_text("0.75")
        expect(lab.locator("dd")).to_have_text("7.5")
        expect(lab.get_by_label("sure")).to_have_value("0")
        page.reload()


def test_bad_values_in_the_address_are_ignored(show):
    page, lab, other = show(
        "?product.a=7&product.b=ten,+or+so&product.c=1&lattice.frame=9&lattice.x=%&q=1"
    )
    expect(lab.locator("dd")).to_have_text("5")
    expect(other.get_by_role("slider", name="Frame")).to_have_value("3")
    assert "q=1" in page.url


def test_the_prose_sets_a_lab_by_click_or_key(show):
    page, lab, other = show(
        prose='<span data-set="frame=1">nearest</span> <span data-lab="product" '
        'data-set="sure=True; a=1.0; b=ten, or so">named</span>'
    )
    page.get_by_role("button", name="named").press("Enter")
    expect(lab.locator("dd")).to_have_text("10")
    expect(lab.get_by_label("sure")).to_have_value("1")
    page.get_by_role("button", name="nearest").click()
    expect(other.locator("dd")).to_have_text("first")
    assert "lattice.frame=1" in page.url


@pytest.mark.parametrize(
    "attributes, said",
    [
        ('data-set="a=0.5"', "lattice has the controls ['x']"),
        (
            'data-set="a=0.3" data-lab="product"',
            "a offers ['0.25', '0.5', '0.75', '1']",
        ),
        ('data-set="a=0.5" data-lab="sum"', "labs are ['product', 'lattice']"),
    ],
)
def test_the_build_refuses_a_setting_that_the_lab_lacks(html, attributes, said):
    (problem,) = link(f"{html}<span {attributes}>try</span>")[1]
    assert said in problem


def test_keys_drive_the_full_screen_view_and_all_follows_the_frame(show):
    page, _, lab = show()
    canvas, size = (
        lab.locator("canvas"),
        "e => parseFloat(getComputedStyle(e).fontSize)",
    )
    small = lab.evaluate(size), canvas.bounding_box()["width"]
    lab.get_by_role("button", name="Full screen").click()
    assert lab.evaluate(size) > 1.25 * small[0]
    assert canvas.bounding_box()["width"] > 1.25 * small[1]
    assert lab.evaluate("e => e.scrollHeight <= innerHeight")

    red, white = [255, 0, 0, 255], [255] * 4
    for key, readout, corners in [
        ("Home", "–", [red, white]),
        ("ArrowRight", "first", [red, white]),
        ("PageDown", "first", [white, red]),
    ]:
        page.keyboard.press(key)
        expect(lab.locator("dd")).to_have_text(readout)
        assert [
            canvas.evaluate(PIXEL, at) for at in ([0.3, 0.7], [0.8, 0.2])
        ] == corners
    page.keyboard.press("Space")
    expect(lab.get_by_role("button", name="Pause")).to_be_visible()
    page.keyboard.press("Escape")
    expect(lab.get_by_role("button", name="Full screen", exact=True)).to_be_focused()


def test_a_lab_turns_dark_with_the_page(show):
    page, _, lab = show()
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    expect(lab).to_have_css("background-color", "rgb(26, 26, 26)")
    expect(lab.locator("img")).not_to_have_css("filter", "none")
    assert lab.locator("canvas").evaluate(PIXEL, [0.3, 0.7]) == [26, 26, 26, 255]


def test_markup_in_a_label_stays_text(show, html):
    assert MARKUP not in html
    page, _, lab = show()
    assert page.locator("img[src=x]").count() == 0
    assert lab.inner_text().count(MARKUP) == 7
    expect(lab.get_by_role("button", name="New run")).to_have_count(0)  # no Python
