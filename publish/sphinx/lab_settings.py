"""Ties each setting that the prose names to its lab, and fails on an unknown one."""

import json
import re
from html import escape, unescape
from typing import Any

from sphinx.application import Sphinx
from sphinx.util import logging

# Text in code blocks and scripts has no bare "<", so these match only real tags.
LAB = re.compile(r'<div class="mcmc-lab [^>]*data-layout="([^"]*)"')
SPAN = re.compile(r"""<span\s(?:[^>"']|"[^"]*"|'[^']*')*>""")
ATTRIBUTE = re.compile(r"""([\w-]+)=(?:"([^"]*)"|'([^']*)')""")
SYNONYMS = {"true": "yes", "false": "no"}


def position(control: dict[str, Any], value: str) -> str:
    """The label that a value stands for. Numbers match however they are written."""
    for label in control["labels"]:
        try:
            same = float(label.replace(",", "")) == float(value.replace(",", ""))
        except ValueError:
            same = label in (value, SYNONYMS.get(value.lower()))
        if same:
            return label
    raise ValueError(f"{control['name']} offers {control['labels']}")


def resolve(text: str, layout: dict[str, Any]) -> dict[str, str]:
    controls = {control["name"]: control for control in layout["controls"]}
    settings = {}
    for setting in text.split(";"):
        name, _, value = (part.strip() for part in setting.partition("="))
        if name in controls:
            settings[name] = position(controls[name], value)
        elif name == "frame" and value.isdigit():
            settings[name] = value
        else:
            raise ValueError(f"{layout['name']} has the controls {list(controls)}")
    return settings


def link(body: str) -> tuple[str, list[str]]:
    """The page with its settings resolved for the labs' script, and what is wrong."""
    labs = [
        (found.start(), json.loads(unescape(found[1]))) for found in LAB.finditer(body)
    ]
    by_name = {layout["name"]: layout for _, layout in labs}
    problems = ["Two labs have one name: rename a function."] * (
        len(by_name) < len(labs)
    )

    def rewrite(span: re.Match[str]) -> str:
        given = {k: unescape(a or b) for k, a, b in ATTRIBUTE.findall(span[0])}
        if "data-set" not in given:
            return span[0]
        above = [layout["name"] for at, layout in labs if at < span.start()]
        name = given.get("data-lab", above[-1] if above else next(iter(by_name), ""))
        try:
            if name not in by_name:
                raise ValueError(f"this page's labs are {list(by_name)}")
            settings = resolve(given["data-set"], by_name[name])
        except ValueError as error:
            problems.append(f"No lab has the setting {span[0]}: {error}.")
            return span[0]
        resolved = escape(json.dumps({"lab": name, "settings": settings}))
        return f'{span[0][:-1]} data-resolved="{resolved}">'

    return SPAN.sub(rewrite, body), problems


def link_page(
    app: Sphinx, page: str, _: str, context: dict[str, Any], *__: Any
) -> None:
    if "body" in context:
        context["body"], problems = link(context["body"])
        for problem in problems:
            logging.getLogger(__name__).warning(problem, location=page)


def connect(app: Sphinx) -> None:
    app.connect("html-page-context", link_page)
