"""Finds the tests' browsers, or gets them: ``python -m tools.browser [--all]``."""

import argparse
import shutil
import sys
from pathlib import Path

from playwright.sync_api import Browser, Playwright, sync_playwright

from publish.browser import cache
from publish.programs import ensure, from_conda_forge, from_debian

NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
FIREFOX_NAMES = (
    "firefox-esr",
    "firefox",
    "/Applications/Firefox.app/Contents/MacOS/firefox",
)


def find(playwright: Playwright) -> str | None:
    """A Chromium on PATH, or else the one that Playwright downloaded."""
    paths = [*map(shutil.which, NAMES), playwright.chromium.executable_path]
    return next((path for path in paths if path and Path(path).exists()), None)


def launch(playwright: Playwright) -> Browser:
    """A Chromium that can reach no machine but this one."""
    rules = (
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"
    )
    return playwright.chromium.launch(executable_path=find(playwright), args=[rules])


def find_firefox() -> str | None:
    return next(filter(None, map(shutil.which, FIREFOX_NAMES)), None)


def find_geckodriver() -> str | None:
    """Firefox's driver: on PATH, or where we put it."""
    ours = cache.folder() / "geckodriver" / "bin"
    return shutil.which("geckodriver") or shutil.which("geckodriver", path=ours)


def find_webkit_driver() -> str | None:
    """WebKitGTK's driver, if there is also an Xvfb: it has no headless mode."""
    return shutil.which("Xvfb") and shutil.which("WebKitWebDriver")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--all", action="store_true", help="Firefox and WebKitGTK too, with drivers"
    )
    options = parser.parse_args()
    own = [[sys.executable, "-m", "playwright", "install", "--no-shell", "chromium"]]
    with sync_playwright() as playwright:
        ensure("Chromium", lambda: find(playwright), from_debian("chromium"), own)
    if options.all:
        ensure("Firefox", find_firefox, from_debian("firefox-esr"))
        by_conda = from_conda_forge("geckodriver", cache.folder() / "geckodriver")
        ensure("geckodriver", find_geckodriver, by_conda, from_debian("geckodriver"))
        webkit = from_debian("--no-install-recommends", "webkit2gtk-driver", "xvfb")
        ensure("WebKitGTK", find_webkit_driver, webkit)


if __name__ == "__main__":
    main()
