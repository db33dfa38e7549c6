"""Lints and type-checks the JavaScript: ``python -m tools.javascript [--fix]``."""

import sys

from publish.browser.javascript import check_types, lint

if __name__ == "__main__":
    sys.exit(lint(*(["--write"] if "--fix" in sys.argv else [])) | check_types())
