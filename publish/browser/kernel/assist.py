"""Completions and help for the editor. Neither runs any of the reader's code.

A name is looked up in the text of the cells, and among the values that Runs have left.
"""

import ast
import builtins
import inspect
import keyword
import re
import sys
from contextlib import suppress
from importlib import import_module
from types import FunctionType, ModuleType
from typing import Any

from .libraries import DownloadFailed
from .needs import WORD, split
from .plan import Cells
from .runner import Runner
from .surroundings import ABSENT

DOTTED = re.compile(r"(?<![\w.)\]'\"])[^\W\d][\w.]*\Z")
MARKUP = re.compile(r"(?::\w+:)?``?~?([^`\n]+)``?")  # as in :class:`Run`
MOST_CHARACTERS = 6000


class Assistant:
    """
    Args:
        cells: The page's cells. The cursor is in the wanted one.
        explicit: Whether the reader asked. Only then may a library be imported.
    """

    def __init__(self, cells: Cells, runner: Runner, explicit: bool) -> None:
        self.cells, self.runner, self.explicit = cells, runner, explicit
        self.source = cells.sources[cells.wanted]
        steps = cells.steps(cells.solutions[cells.wanted])
        self.definers = {
            name: cell
            for cell, step in steps
            if cell <= cells.wanted
            for name in step.defines
            if name.isidentifier()
        }

    def complete(self, cursor: int) -> list[dict[str, str]]:
        """What may stand where the cursor is. The editor keeps those that match."""
        before = self.source[:cursor]
        dotted = DOTTED.search(before)
        owner, dot, _ = dotted[0].rpartition(".") if dotted else ("", "", "")
        if dot:
            value = self.find(owner)
            words = [] if value is ABSENT else _attributes(value)
            return [{"label": word} for word in sorted(words) if word[0] != "_"]
        if re.search(r"\.\w*\Z", before):  # of something that would have to be run
            return []
        own = {*self.definers, *WORD.findall(_without_word(self.source, cursor))}
        common = {*keyword.kwlist, *(w for w in dir(builtins) if w[0] != "_")}
        options = [f"{name}=" for name in self.parameters(_open_call(before))]
        return [{"label": word} for word in [*options, *sorted(own | common)]]

    def explain(self, cursor: int) -> str:
        """The signature and docstring of the name at the cursor, or of its call."""
        end = cursor + len(re.split(r"\W", self.source[cursor:], maxsplit=1)[0])
        at = DOTTED.search(self.source[:end])
        names = [at[0].rstrip(".") if at else "", _open_call(self.source[:cursor])]
        found = {name: self.describe(name) for name in names if name}
        callable_ = [
            text for name, text in found.items() if text.startswith(f"{name}(")
        ]
        if best := next(filter(None, [*callable_, *found.values()]), ""):
            return MARKUP.sub(r"\1", best)[:MOST_CHARACTERS]
        if not found:
            return (
                "Put the cursor on a name, or inside a call's brackets, and ask again."
            )
        name = next(iter(found))
        return f"Nothing is known of {name} yet. Run the cell that makes it first."

    def describe(self, name: str) -> str:
        if written := self.written(name):
            head = f"{name}({ast.unparse(written.args)})"
            return f"{head}\n\n{ast.get_docstring(written) or ''}".strip()
        if (value := self.find(name)) is ABSENT:
            return ""
        head = name if callable(value) else f"{name}: {type(value).__name__}"
        if signature := _signature(value):
            head = f"{name}{signature}"
        elif callable(value):
            head = f"{name}(...)"
        subject = (
            value if _is_library(value) or inspect.isroutine(value) else type(value)
        )
        return f"{head}\n\n{inspect.getdoc(subject) or ''}".strip()

    def parameters(self, name: str) -> list[str]:
        if written := self.written(name):
            return [a.arg for a in [*written.args.args, *written.args.kwonlyargs]]
        signature = _signature(self.find(name)) if name else None
        return [
            p.name
            for p in (signature.parameters.values() if signature else [])
            if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)
        ]

    def written(self, name: str) -> ast.FunctionDef | None:
        """A function as the cells now define it, whether or not they have run."""
        if name not in self.definers:
            return None
        source = self.cells.sources[self.definers[name]]
        # Alone, since the cell that is being typed in seldom parses.
        for text in reversed(
            re.findall(rf"(?m)^def {name}\b.*(?:\n[ \t)].*|\n)*", source)
        ):
            with suppress(SyntaxError):
                if isinstance(node := ast.parse(text).body[0], ast.FunctionDef):
                    return node
        return None

    def find(self, dotted: str) -> Any:
        first, *rest = dotted.split(".")
        try:
            value = self.named(first)
            for name in rest:
                value = value if value is ABSENT else self.attribute(value, name)
        except (Exception, DownloadFailed):
            return ABSENT
        return value

    def named(self, name: str) -> Any:
        if (cell := self.definers.get(name)) is None:
            if name == "rng":  # what the book calls the generator that a step is given
                return sys.modules["numpy"].random.default_rng(0)
            return getattr(builtins, name, ABSENT)
        source = self.cells.sources[cell]
        for line in reversed(
            [s.source for s in split(source, source)[:-1]] or source.split("\n")
        ):
            if (value := self.imported(line, name)) is not ABSENT:
                return value
        result = self.runner.results.get(cell)
        if result and (made := result.made.get(name)):
            return made.value
        return self.runner.names.get(name, ABSENT)

    def imported(self, line: str, name: str) -> Any:
        """What this line of code imports under this name, if anything."""
        try:
            [statement] = ast.parse(line).body
        except (SyntaxError, ValueError):
            return ABSENT
        match statement:
            case ast.Import([ast.alias(module, alias)]):
                if name == (alias or module.partition(".")[0]):
                    return self.module(module if alias else name)
            case ast.ImportFrom(str(module), [ast.alias(member, alias)]):
                if name == (alias or member):
                    return self.attribute(self.module(module), member)
        return ABSENT

    def module(self, name: str) -> ModuleType:
        top = name.partition(".")[0]
        written = any(
            (folder / top).exists() or (folder / f"{top}.py").exists()
            for folder in self.runner.surroundings.folders
        )
        if name not in sys.modules and (written or not self.explicit):
            raise ImportError(name)
        return import_module(name)

    def attribute(self, owner: Any, name: str) -> Any:
        if isinstance(owner, ModuleType):
            if name in vars(owner) or (self.explicit and hasattr(owner, name)):
                return getattr(owner, name)
            return self.module(f"{owner.__name__}.{name}")
        value = inspect.getattr_static(owner, name)
        binds = isinstance(value, FunctionType | classmethod | staticmethod)
        is_own = not isinstance(owner, type) and name in getattr(owner, "__dict__", ())
        if (binds or inspect.ismethoddescriptor(value)) and not is_own:
            with suppress(AttributeError):  # a property is left uncalled
                if binds or callable(value):
                    return object.__getattribute__(owner, name)
        return value


def _is_library(value: Any) -> bool:
    return type(value).__module__ != "__main__"


def _attributes(value: Any) -> set[str]:
    if isinstance(value, ModuleType) and hasattr(value, "__all__"):
        loaded = {n for n, v in vars(value).items() if isinstance(v, ModuleType)}
        own = value.__name__.startswith("mcmc_course")
        return {*value.__all__, *([] if own else loaded)}
    return set(dir(value) if _is_library(value) else object.__dir__(value))


def _signature(value: Any) -> inspect.Signature | None:
    """Without its annotations, which would hide the names from a beginner."""
    if not (callable(value) and _is_library(value)):
        return None
    try:
        signature = inspect.signature(value)
    except (TypeError, ValueError):
        return None
    parameters = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    return signature.replace(parameters=parameters, return_annotation=signature.empty)


def _without_word(source: str, cursor: int) -> str:
    """The code, less its comments, its strings and the word that is being typed."""
    rest = re.sub(r"\w*\Z", " ", source[:cursor]) + source[cursor:]
    return re.sub(r"#.*|'[^'\n]*'|\"[^\"\n]*\"", " ", rest)


def _open_call(before: str) -> str:
    """The name of the innermost call whose bracket is still open."""
    before = re.sub(r"'[^'\n]*'|\"[^\"\n]*\"|#.*", " ", before)
    opened: list[int] = []
    for bracket in re.finditer(r"[()]", before):
        if bracket[0] == "(":
            opened.append(bracket.start())
        elif opened:
            opened.pop()
    names = (DOTTED.search(before[:place]) for place in reversed(opened))
    return next((name[0] for name in names if name), "")
