"""The book's Markdown pages as notebooks, so that a chapter's links lead to them."""

import importlib
import inspect
import re
from pathlib import Path
from types import ModuleType
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook

from ..bibliography import references
from ..chapter import Chapter
from ..glossary import ENTRY
from .links import escaped, notebook_name, relink

DIRECTIVE = re.compile(r"^```\{([\w-]+)\}(.*?)^```", re.MULTILINE | re.DOTALL)
AUTODOC = re.compile(
    r"^\.\. (?:auto|current)(\w+):: ([\w.]+).*(\n +:members:)?", re.MULTILINE
)
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def page_copy(source: Path) -> NotebookNode:
    module = importlib.import_module("mcmc_course")

    def document(directive: re.Match[str]) -> str:
        nonlocal module
        if directive[1] == "bibliography":
            entries = references(source.parent).values()
            return "\n".join(f"- {escaped(entry)}" for entry in entries)
        parts = []
        for kind, name, members in AUTODOC.findall(directive[2]):
            if kind == "module":
                module = importlib.import_module(name)
                names = _public(module) if members else []
            else:
                names = [name]
            parts += [_help(name, _find(module, name), bool(members)) for name in names]
        return "\n\n".join(parts)

    text = ENTRY.sub(r"**\1.** \2", source.read_text(encoding="utf-8"))
    return _notebook(DIRECTIVE.sub(document, text), source)


def start_page(pages: list[Path]) -> NotebookNode:
    """The notebook to open first: how to work, and a link to each of the others."""
    text = Path(__file__).with_name("start_here.md").read_text(encoding="utf-8")
    links = [f"- [{Chapter(p).headings[0]}]({notebook_name(p)})" for p in pages]
    contents = "\n".join(links)
    return _notebook(f"{text}\n{contents}", pages[0])


def _notebook(text: str, source: Path) -> NotebookNode:
    sections = re.split(r"\n+(?=## )", text.strip())
    cells = [new_markdown_cell(s, id=f"section-{i}") for i, s in enumerate(sections)]
    return new_notebook(cells=relink(cells, source), metadata={"kernelspec": KERNEL})


def _find(owner: Any, name: str) -> Any:
    for part in name.removeprefix("mcmc_course.").split("."):
        owner = getattr(owner, part)
    return owner


def _public(module: ModuleType) -> list[str]:
    names = getattr(module, "__all__", None) or [
        name
        for name, value in vars(module).items()
        if getattr(value, "__module__", None) == module.__name__ and name[0] != "_"
    ]
    return [name for name in names if callable(getattr(module, name))]


def _help(name: str, value: Any, members: bool = False) -> str:
    """What ``help`` would say, without the types and the private parts."""
    text = f"```text\n{name}{_signature(value)}\n\n{inspect.getdoc(value) or ''}\n```"
    text = re.sub(r":\w+:`~?(?:[\w.]+\.)?(\w+)`", r"\1", text)
    text = re.sub(r"(?<!`)``(?!`)", "", text)
    parts = [text]
    for key, member in vars(value).items() if members else []:
        documented = inspect.isfunction(member) or isinstance(member, property)
        if documented and key[0] != "_" and member.__doc__:
            parts.append(_help(f"{name}.{key}", member))
    return "\n\n".join(parts)


def _signature(value: Any) -> str:
    try:
        parameters = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):  # a property, or an exception
        return ""
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return str(inspect.Signature(bare))
