"""Renders the book's Markdown where Sphinx does not: on cards, and for review."""

import html
import re

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

MARKDOWN = MarkdownIt().enable("table")
MARKDOWN.use(dollarmath_plugin, renderer=lambda tex, _: html.escape(rf"\({tex}\)"))


def as_html(text: str, inline: bool = False) -> str:
    """Its mathematics is left for MathJax, and its links lead to the built pages."""
    rendered = MARKDOWN.renderInline(text) if inline else MARKDOWN.render(text)
    return re.sub(r'(href="\w+)\.(?:ipynb|md)', r"\1.html", rendered)
