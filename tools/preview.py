"""Build one page on its own and photograph it: ``python -m tools.preview 03``.

The page, and pictures of it and of each lab's extremes, go to ``_build/preview``.
"""

import argparse
import io
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

from publish import BOOK, ROOT
from publish.sphinx.miniature import build, miniature

from .browser import launch

SHEET = 1800  # the height of each picture of the page


def photograph(page: Page, folder: Path) -> None:
    page.wait_for_function("!document.querySelector('[data-state=loading]')")
    page.evaluate("window.MathJax?.startup?.promise")
    page.add_style_tag(content=".bd-header-article, #pst-back-to-top {display: none}")
    for i, lab in enumerate(page.locator(".mcmc-lab").all(), start=1):
        lab.screenshot(path=folder / f"lab{i}.png")
        for j, control in enumerate(lab.locator("[data-control]").all(), start=1):
            home = control.input_value()
            for key in ("Home", "End"):
                control.press(key)
                lab.screenshot(path=folder / f"lab{i}_control{j}_{key.lower()}.png")
            control.evaluate(
                "(e, v) => { e.value = v; e.dispatchEvent(new Event('input')) }", home
            )
    page.evaluate("document.activeElement.blur()")
    page.evaluate("scrollTo({top: 0, behavior: 'instant'})")
    box = page.locator("article.bd-article").bounding_box()
    assert box, "The page has no article."
    whole = Image.open(io.BytesIO(page.screenshot(full_page=True)))
    left, right, bottom = box["x"], box["x"] + box["width"], box["y"] + box["height"]
    for n, top in enumerate(range(0, int(bottom), SHEET), start=1):
        sheet = whole.crop((left, top, right, min(top + SHEET, bottom)))
        sheet.save(folder / f"page{n:02}.png")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("page", help="the start of a file's name in book/")
    parser.add_argument("--width", type=int, default=1400, help="375 for a phone")
    parser.add_argument("--dark", action="store_true", help="use the dark theme")
    parser.add_argument("--open", action="store_true", help="open every dropdown")
    options = parser.parse_args()
    name = min(BOOK.glob(f"{options.page}*")).stem
    folder = ROOT / "_build" / "preview" / name
    miniature(folder, [name])
    result = build(folder)
    if result.returncode:
        sys.exit(result.stderr[-6000:])
    html = folder / "_build" / "html" / "book" / f"{name}.html"
    with sync_playwright() as playwright:
        page = launch(playwright).new_page(
            viewport={"width": options.width, "height": 1000},
            color_scheme="dark" if options.dark else "light",
        )
        page.on("pageerror", lambda error: print("Script error:", error))
        page.goto(html.as_uri())
        if options.open:
            page.evaluate(
                "document.querySelectorAll('details').forEach(d => d.open = 1)"
            )
        photograph(page, folder)
    print(
        *(line for line in result.stdout.splitlines() if "Executed" in line), sep="\n"
    )
    print(f"{html}: {html.stat().st_size / 1e6:.2f} MB")
    print(f"Pictures in {folder}:", *sorted(path.name for path in folder.glob("*.png")))


if __name__ == "__main__":
    main()
