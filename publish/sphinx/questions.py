"""Describes each page's questions to its script, and lists them all for review.

A question that is written wrongly fails the build.
"""

import html
import json
import re
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging

from ..chapter import Chapter, pages
from ..question import Question
from .markdown import as_html

REVIEW = "book/review"


def chapters(app: Sphinx) -> list[Chapter]:
    return [Chapter(path) for path in pages(Path(app.srcdir, "book"))]


def check_questions(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Check every page, read this time or not, and have the review written again."""
    for chapter in chapters(app):
        for fault in chapter.question_faults():
            logging.getLogger(__name__).warning(fault, location=f"book/{chapter.name}")
    env.domaindata["math"]["has_equations"][REVIEW] = True  # so it loads MathJax
    return [REVIEW]


def typeset_labels(app: Sphinx, doctree: nodes.document) -> None:
    """Markdown leaves the mathematics in a dropdown's label alone, but Jupyter not."""

    def typeset(label: re.Match[str]) -> str:
        def span(tex: re.Match[str]) -> str:
            return rf'<span class="math">\({html.escape(tex[1])}\)</span>'

        return re.sub(r"\$(.+?)\$", span, label[0])

    for node in doctree.findall(nodes.raw):
        if "<summary>" in (text := node.astext()) and "$" in text:
            node[:] = [nodes.Text(re.sub("<summary>.*?</summary>", typeset, text))]


def describe(question: Question) -> dict[str, Any]:
    """The ``Described`` of ``publish/browser/page/questions.js``."""
    return {
        "id": question.id,
        "kind": question.kind,
        "within": question.within,
        "dropdowns": [
            {"role": dropdown.role, "label": dropdown.label, "value": dropdown.value}
            for dropdown in question.dropdowns
        ],
    }


def review_entry(chapter: Chapter, question: Question) -> str:
    """What the review page shows of a question, if the reader has missed it."""
    page, section = f"{chapter.name}.html", nodes.make_id(question.section)
    idea = (question.idea or f"#{section}").replace(".ipynb", ".html")
    idea = page + idea if idea.startswith("#") else idea
    prompt = as_html(question.prompt).replace('href="#', f'href="{page}#')
    place = as_html(f"{chapter.headings[0]}: {question.section}", inline=True)
    return (
        f'<template data-page="{chapter.name}" data-id="{question.id}">'
        f'<p class="mcmc-place">{place}</p>{prompt}<p class="mcmc-answer-buttons">'
        f'<a href="{idea}">Reread the idea</a> '
        f'<a href="{page}#{question.id}" class="mcmc-again">Try it again</a>'
        "</p></template>\n"
    )


def add_to_page(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    if page == REVIEW:
        for chapter in chapters(app):
            counted = [q for q in chapter.questions if q.kind != "predict"]
            context["body"] += "".join(review_entry(chapter, q) for q in counted)
    elif doctree and (chapter := Chapter(Path(app.env.doc2path(page)))).questions:
        text = json.dumps([*map(describe, chapter.questions)]).replace("<", r"\u003c")
        context["body"] += (
            f'<script type="application/json" id="mcmc-questions">{text}</script>'
        )


def connect(app: Sphinx) -> None:
    app.add_css_file("questions.css")
    app.connect("env-updated", check_questions)
    app.connect("doctree-read", typeset_labels)
    app.connect("html-page-context", add_to_page)
