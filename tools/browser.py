"""Finds Chromium and Firefox, or gets them: ``python -m tools.browser``."""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import Browser, Playwright, sync_playwright

from publish.programs import ensure, from_debian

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


def main() -> None:
    own = [[sys.executable, "-m", "playwright", "install", "--no-shell", "chromium"]]
    with sync_playwright() as playwright:
        ensure("Chromium", lambda: find(playwright), from_debian("chromium"), own)
    ensure("Firefox", find_firefox, from_debian("firefox-esr"))


if __name__ == "__main__":
    main()
