"""Which earlier cells a piece of code needs, judged by the names that it uses.

The page's Python runs this file, and so does the build, so it imports only the standard
library.
"""

import ast
import re
import symtable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from . import effects

# These stand among the names, and so pass from one value to those made from it.
STAR = "*"  # what `from module import *` defines
ANY_NAME = "?"  # what `eval` reads
EFFECT = "!"  # looked up by a reader's function that may alter something

WORD = re.compile(r"[^\W\d]\w*")
MAGIC = re.compile(r"^\s*[%!?]|= *[%!]|\?$", re.MULTILINE)


@dataclass(eq=False)
class Chunk:
    """Code that runs as one: an import at the top of a cell, or the rest of a cell.

    Attributes:
        edited: Whether it differs from the book's.
        reads: The names that it takes from earlier steps.
        changes: Those of them whose objects it alters in place.
        defines: The names that it may bind or alter, each with the names that its value
            was made from.
        certain: Those of them that it binds whichever way its branches go.
        later: For each name defined, the names that its functions look up when called.
        streams: The names that it gives a random generator or an iterator.
        stores: Whether the reader's code in it puts something into an object.
        sets: Whether it visibly changes a library's settings or writes a file.
        modules: The modules that it imports, at any depth.
    """

    source: str
    edited: bool = False
    is_import: bool = False
    reads: set[str] = field(default_factory=set)
    changes: set[str] = field(default_factory=set)
    defines: dict[str, set[str]] = field(default_factory=dict)
    certain: set[str] = field(default_factory=set)
    later: dict[str, set[str]] = field(default_factory=dict)
    streams: set[str] = field(default_factory=set)
    stores: bool = False
    sets: bool = False
    modules: set[str] = field(default_factory=set)

    @property
    def looks_up(self) -> set[str]:
        return set().union(*self.later.values())


class Names(NamedTuple):
    defined: set[str]
    used: set[str]


def names(source: str) -> Names:
    """The global names that some code defines, and those that it uses."""
    step = analyse(source)
    return Names(set(step.defines), (step.reads | step.looks_up) - {ANY_NAME})


def needed(earlier: list[str], code: str) -> list[int]:
    """The indices of the earlier cells to run first, in order."""
    steps = [analyse(source) for source in [*earlier, code]]
    return closure(follow(steps), [len(earlier)])[:-1]


class Use(NamedTuple):
    """What a step takes from those before it.

    Attributes:
        names: All that it comes to read, itself or in the functions that it calls.
        links: The steps that may have given those their values.
        exposed: Whether a reader's edit may let it matter to code that shares no name
            with it.
    """

    names: set[str]
    links: set[int]
    exposed: bool


def closure(uses: list[Use], goals: list[int]) -> list[int]:
    chosen = set(goals)
    for n in reversed(range(len(uses))):
        if n in chosen:
            chosen |= uses[n].links
    return sorted(chosen)


def follow(steps: list[Chunk]) -> list[Use]:
    """Follow each name from the steps that define it to those that read it.

    A function looks its globals up when it is called, so a step that uses one also
    reads those names, as they stand at that step.
    """
    latest: dict[str, set[int]] = {}
    carried: dict[str, set[str]] = {}  # what the value of each name may look up
    streams: set[str] = set()
    shared: set[str] = set()  # streams to which a reader may have given another name
    loose: set[str] = set()  # looked up by functions that a reader has stored somewhere
    uses = []
    for n, step in enumerate(steps):
        read: set[str] = set()
        waiting = [*step.reads, *(step.looks_up - step.certain - {EFFECT}), STAR]
        while waiting:
            if (name := waiting.pop()) not in read:
                read.add(name)
                waiting += carried.get(name, ())
        links = {m for name in read for m in latest.get(name, ())}
        exposed = EFFECT in read or bool(read & shared or loose & set(step.defines))
        uses.append(Use(read | loose, links, exposed))

        if step.stores:
            loose |= step.looks_up.union(*(carried.get(name, ()) for name in read))
            loose.discard(EFFECT)
        latest |= {name: {n} for name in read & streams}  # to use one is to alter it
        if step.edited:
            shared |= read & streams
        streams = streams - step.certain | step.streams
        shared = shared - step.certain | (step.streams if step.edited else set())
        before = dict(carried)
        for name, sources in step.defines.items():
            kept = name not in step.certain
            origins = sources | {name} if kept else sources
            carried[name] = step.later[name].union(
                *(before.get(s, ()) for s in origins)
            )
            latest[name] = {n} | (latest.get(name, set()) if kept else set())
    return uses


@lru_cache(maxsize=512)
def split(source: str, book: str) -> list[Chunk]:
    """A cell's leading imports, a name at a time, and then the rest of it.

    Args:
        source: The cell as it stands.
        book: The cell as the book has it.
    """
    *imports, rest = _parts(source)
    *its_imports, its_rest = (part.strip() for part in _parts(book))
    steps = [analyse(part) for part in imports]
    for step in steps:
        step.is_import, step.edited = True, step.source.strip() not in its_imports
    return [*steps, analyse(rest, None if rest.strip() == its_rest else book)]


def _parts(source: str) -> list[str]:
    """Blank lines stand in for what goes before each part, to keep its line numbers."""
    parts, used = [], 0
    for node in _statements(source):
        if not isinstance(node, ast.Import | ast.ImportFrom):
            if node.lineno == used:  # it follows an import and a semicolon
                return [source]
            break
        used = node.end_lineno or node.lineno
        for alias in node.names[:]:
            node.names = [alias]
            parts.append("\n" * (node.lineno - 1) + ast.unparse(node))
    return [*parts, "\n" * used + "\n".join(source.split("\n")[used:])]


def _statements(source: str) -> list[ast.stmt]:
    try:
        return ast.parse(source).body
    except (SyntaxError, ValueError, RecursionError):
        return []


def analyse(source: str, book: str | None = None) -> Chunk:
    """Read some code. If a reader has edited it, ``book`` is what it was before."""
    step = Chunk(source, edited=book is not None)
    known = {ast.dump(statement) for statement in _statements(book or "")}
    plain = re.sub(r"(?m)\A\s*%%time *$|(?<![^\s])%time +", "", source)
    try:
        for statement in ast.parse(plain).body:
            by_reader = step.edited and ast.dump(statement) not in known
            _Statement(step, by_reader).add(statement)
    except (SyntaxError, ValueError, RecursionError):
        return _guess(source, step.edited)
    return step


def _guess(source: str, edited: bool) -> Chunk:
    """Code with a magic may do anything with its words. Broken code only fails."""
    step = Chunk(source, edited)
    if MAGIC.search(source):
        step.reads = set(WORD.findall(source))
        if step.reads & {"who", "whos", "who_ls", "eval", "exec", "globals"}:
            step.reads.add(ANY_NAME)
        step.stores, step.sets = edited, "%%writefile" in source
    bindings = r"^\s*(?:def |class )(\w+)|(\w+) *=(?!=)|(?:\bimport|\bas|\bfor) (\w+)"
    for name in map("".join, re.findall(bindings, source, flags=re.MULTILINE)):
        step.defines[name] = set()
        step.later[name] = step.reads | {EFFECT} if edited else set(step.reads)
    return step


class _Statement(ast.NodeVisitor):
    """Adds a top-level statement to a step, visiting its parts as Python runs them.

    The book's own statements are taken to keep to its rules, which the tests hold them
    to. A reader's are not.
    """

    def __init__(self, step: Chunk, by_reader: bool) -> None:
        self.step, self.by_reader = step, by_reader
        self.bound: set[str] = set()
        self.sources: set[str] = set()
        self.later: set[str] = set()

    def add(self, statement: ast.stmt) -> None:
        step = self.step
        self.visit(statement)
        if any(map(effects.reads_any_name, ast.walk(statement))):
            self.later.add(ANY_NAME)
        if self.by_reader and effects.leaves_effects(statement):
            self.later.add(EFFECT)
        if not isinstance(statement, effects.Function):
            step.sets |= effects.sets_something(statement)
        for name in self.bound or {""}:  # a function with no name is still called
            step.defines[name] = step.defines.get(name, set()) | self.sources
            step.later[name] = step.later.get(name, set()) | self.later

    def bind(self, name: str) -> None:
        self.bound.add(name)
        self.step.certain.add(name)

    def read(self, name: str) -> None:
        step = self.step
        if name not in step.certain:
            step.reads.add(name)
            self.sources.add(name)
        if name in step.defines:
            step.reads |= step.later[name] - step.certain - {EFFECT}
            self.sources |= step.defines[name]
            self.later |= step.later[name]

    def change(self, node: ast.expr) -> None:
        self.step.stores |= self.by_reader
        while isinstance(node, ast.Attribute | ast.Subscript):
            node = node.value
        if isinstance(node, ast.Name):
            self.read(node.id)
            if node.id not in self.step.certain:
                self.step.changes.add(node.id)
            self.bound.add(node.id)

    def one_of(self, *branches: list[Any]) -> None:
        """Visit code of which one branch runs. An empty branch means that none need."""
        before, after = self.step.certain, []
        for branch in branches:
            self.step.certain = set(before)
            for node in filter(None, branch):
                self.visit(node)
            after.append(self.step.certain)
        self.step.certain = set.intersection(*after)

    def visit_If(self, node: ast.If | ast.While) -> None:
        self.visit(node.test)
        never: list[list[Any]] = [[]] if isinstance(node, ast.While) else []
        self.one_of(node.body, node.orelse, *never)

    def visit_For(self, node: ast.For) -> None:
        self.visit(node.iter)
        self.one_of([node.target, *node.body], node.orelse, [])

    def visit_Try(self, node: ast.Try | ast.TryStar) -> None:
        self.one_of(node.body + node.orelse, *([handler] for handler in node.handlers))
        self.one_of(node.finalbody)

    def visit_With(self, node: ast.With) -> None:
        self.one_of(node.items)
        self.one_of(node.body, *([[]] if self.by_reader else []))  # as with `suppress`

    def visit_Match(self, node: ast.Match) -> None:
        self.visit(node.subject)
        self.one_of([], *([case] for case in node.cases))

    def visit_NamedExpr(self, node: ast.NamedExpr) -> None:
        self.visit(node.value)
        self.one_of([node.target], [])

    def visit_ExceptHandler(self, node: ast.ExceptHandler | ast.MatchAs) -> None:
        if node.name:
            self.bind(node.name)
        self.generic_visit(node)

    def visit_Name(self, node: ast.Name) -> None:
        if not isinstance(node.ctx, ast.Store):
            self.read(node.id)
        if not isinstance(node.ctx, ast.Load):
            self.bind(node.id)

    def visit_Constant(self, node: ast.Constant) -> None:
        if isinstance(node.value, str):  # as in table.query("x > @limit")
            for name in re.findall(r"@(\w+)", node.value):
                self.read(name)

    def visit_Attribute(self, node: ast.Attribute | ast.Subscript) -> None:
        self.generic_visit(node)
        if not isinstance(node.ctx, ast.Load):
            self.change(node)

    def visit_Expr(self, node: ast.Expr) -> None:
        self.generic_visit(node)
        match node.value:
            case ast.Call(ast.Attribute(owner, method), _, options):
                in_place = any(option.arg == "inplace" for option in options)
                if in_place or method in effects.CHANGING_METHODS:
                    self.change(owner)

    def visit_AugAssign(self, node: ast.AugAssign) -> None:
        self.change(node.target)
        self.generic_visit(node)

    def visit_Assign(self, node: ast.Assign | ast.AnnAssign) -> None:
        if not node.value:
            return
        self.visit(node.value)
        targets = node.targets if isinstance(node, ast.Assign) else [node.target]
        for target in targets:
            self.visit(target)
            pairs = [(target, node.value)]
            if isinstance(target, ast.Tuple) and isinstance(node.value, ast.Tuple):
                pairs = list(zip(target.elts, node.value.elts))
            for name, value in pairs:
                if isinstance(name, ast.Name) and effects.is_stream(value):
                    self.step.streams.add(name.id)

    def visit_Import(self, node: ast.Import | ast.ImportFrom) -> None:
        self.step.modules |= _modules(node)
        for alias in node.names:
            if alias.name == STAR:
                self.bound.add(STAR)
            else:
                self.bind(alias.asname or alias.name.partition(".")[0])

    def visit_ListComp(self, node: ast.expr) -> None:
        # Inside a function, every version of Python keeps its loop's names local.
        inside = _globals(ast.parse(f"lambda: {ast.unparse(node)}"))[1]
        for name in inside:
            self.read(name)
        if self.by_reader:  # a generator, or a lambda within, looks them up later
            lazy = ast.GeneratorExp | ast.Lambda
            if any(isinstance(part, lazy) for part in ast.walk(node)):
                self.later |= inside

    def visit_FunctionDef(self, node: Any) -> None:
        outside, inside = _globals(node)
        # A reader's may be called at once, before this cell binds those names afresh.
        for name in outside | inside if self.by_reader else outside:
            self.read(name)
        self.later |= inside
        self.step.modules |= _modules(node)
        if not isinstance(node, ast.Lambda):
            self.bind(node.name)

    visit_While = visit_If
    visit_TryStar = visit_Try
    visit_MatchAs = visit_ExceptHandler
    visit_Subscript = visit_Attribute
    visit_AnnAssign = visit_Assign
    visit_ImportFrom = visit_Import
    visit_SetComp = visit_DictComp = visit_GeneratorExp = visit_ListComp
    visit_AsyncFunctionDef = visit_Lambda = visit_ClassDef = visit_FunctionDef


def _globals(node: ast.AST) -> tuple[set[str], set[str]]:
    """The globals that some code reads at its top level, and in the scopes within."""
    top = symtable.symtable(ast.unparse(node), "cell", "exec")
    outside = {s.get_name() for s in top.get_symbols() if s.is_referenced()}
    inside, scopes = set(), top.get_children()
    while scopes:
        scope = scopes.pop()
        inside |= {s.get_name() for s in scope.get_symbols() if s.is_global()}
        scopes += scope.get_children()
    return outside, inside


def _modules(tree: ast.AST) -> set[str]:
    found = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            found |= {f"{node.module}.{alias.name}" for alias in node.names}
    return found
