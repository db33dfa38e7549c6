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

CHANGING_METHODS = {
    *("append", "extend", "insert", "pop", "remove", "clear", "sort", "reverse"),
    *("add", "discard", "update", "setdefault", "fill", "resize"),
}
ANY_NAME = "*"  # what `from module import *` defines


@dataclass(eq=False)
class Chunk:
    """Code that runs as one: an import at the top of a cell, or the rest of a cell.

    Attributes:
        reads: The names that it takes from earlier steps.
        changes: Those of them whose objects it alters in place.
        defines: The names that it binds or alters, each with the names that its value
            was made from.
        later: For each of those, the names that its functions look up when called.
        modules: The modules that it imports, at any depth.
    """

    source: str
    is_import: bool = False
    reads: set[str] = field(default_factory=set)
    changes: set[str] = field(default_factory=set)
    defines: dict[str, set[str]] = field(default_factory=dict)
    later: dict[str, set[str]] = field(default_factory=dict)
    modules: set[str] = field(default_factory=set)


class Names(NamedTuple):
    defined: set[str]
    used: set[str]


def names(source: str) -> Names:
    """The global names that some code defines, and those that it uses."""
    step = analyse(source)
    return Names(set(step.defines), step.reads.union(*step.later.values()))


def needed(earlier: list[str], code: str) -> list[int]:
    """The indices of the earlier cells to run first, in order."""
    steps = [analyse(source) for source in [*earlier, code]]
    return closure(links(steps), [len(earlier)])[:-1]


class Plan:
    """A chapter's cells as steps, from the point of view of one that is to be run.

    Attributes:
        steps: The steps of the cells that it can see, and then its own.
        cells: The index of each step's cell.
        links: The earlier steps that each step needs directly.
        order: The indices of the steps to run, in order.
    """

    def __init__(self, sources: list[str], solutions: list[bool], wanted: int) -> None:
        # As in the students' notebooks, only a solution can see the other solutions.
        seen = [i for i in range(wanted + 1) if solutions[wanted] or not solutions[i]]
        self.steps = [step for i in seen for step in split(sources[i])]
        self.cells = [i for i in seen for _ in split(sources[i])]
        self.links = links(self.steps)
        # What the first cell does besides importing is set-up, which all cells need.
        goals = [
            n
            for n, (step, cell) in enumerate(zip(self.steps, self.cells))
            if cell == wanted or (cell == 0 and not step.is_import)
        ]
        self.order = closure(self.links, goals)
        self.needs = sorted({self.cells[n] for n in self.order} - {wanted})
        self.modules = {name for n in self.order for name in self.steps[n].modules}


def closure(links: list[set[int]], goals: list[int]) -> list[int]:
    chosen = set(goals)
    for n in reversed(range(len(links))):
        if n in chosen:
            chosen |= links[n]
    return sorted(chosen)


def links(steps: list[Chunk]) -> list[set[int]]:
    """For each step, the earlier ones that last defined the names it comes to read.

    A function looks its globals up when it is called, so a step that uses one also
    reads those names, as they stand at that step.
    """
    latest: dict[str, int] = {}
    carried: dict[str, set[str]] = {}  # what the value of each name may look up
    found = []
    for n, step in enumerate(steps):
        own = {name for names in step.later.values() for name in names}
        read: set[str] = set()
        waiting = [*step.reads, *(own - set(step.defines)), ANY_NAME]
        while waiting:
            if (name := waiting.pop()) not in read:
                read.add(name)
                waiting += carried.get(name, ())
        found.append({latest[name] for name in read if name in latest})
        for name, sources in step.defines.items():
            inherited = (carried.get(source, ()) for source in sources)
            carried[name] = step.later[name].union(*inherited)
            latest[name] = n
    return found


@lru_cache(maxsize=512)
def split(source: str) -> list[Chunk]:
    """A cell's leading imports, a name at a time, and then the rest of it.

    Blank lines stand in for what goes before each step, to keep its line numbers.
    """
    try:
        body = ast.parse(source).body
    except (SyntaxError, ValueError):
        return [analyse(source)]
    steps, used = [], 0
    for node in body:
        if not isinstance(node, ast.Import | ast.ImportFrom):
            if node.lineno == used:  # it follows an import and a semicolon
                return [analyse(source)]
            break
        used = node.end_lineno or node.lineno
        for alias in node.names[:]:
            node.names = [alias]
            steps.append(analyse("\n" * (node.lineno - 1) + ast.unparse(node)))
            steps[-1].is_import = True
    return [*steps, analyse("\n" * used + "\n".join(source.split("\n")[used:]))]


def analyse(source: str) -> Chunk:
    step = Chunk(source)
    try:
        for statement in ast.parse(source).body:
            _Statement(step).add(statement)
    except (SyntaxError, ValueError):
        # Half-written code, or a magic. A guess lets whatever needs it meet its error.
        step = Chunk(source, reads=set(re.findall(r"[^\W\d]\w*", source)))
        bindings = r"^(?:def |class )(\w+)|^(\w+) *=|(?:^import|\bas) (\w+)"
        for name in map("".join, re.findall(bindings, source, flags=re.MULTILINE)):
            step.defines[name], step.later[name] = set(), set()
    return step


class _Statement(ast.NodeVisitor):
    """Adds a top-level statement to a step, visiting its parts as Python runs them."""

    def __init__(self, step: Chunk) -> None:
        self.step = step
        self.bound: set[str] = set()
        self.sources: set[str] = set()
        self.later: set[str] = set()

    def add(self, statement: ast.stmt) -> None:
        step = self.step
        self.visit(statement)
        if isinstance(statement, ast.If) and not statement.orelse:
            step.reads |= self.bound - set(step.defines)  # they may keep their values
        for name in self.bound or {""}:  # a function with no name is still called
            step.defines[name] = step.defines.get(name, set()) | self.sources
            step.later[name] = step.later.get(name, set()) | self.later

    def is_own(self, name: str) -> bool:
        return name in self.bound or name in self.step.defines

    def read(self, name: str) -> None:
        step = self.step
        if not self.is_own(name):
            step.reads.add(name)
            self.sources.add(name)
        elif name in step.defines:
            step.reads |= {n for n in step.later[name] if not self.is_own(n)}
            self.sources |= step.defines[name]
            self.later |= step.later[name]

    def change(self, node: ast.expr) -> None:
        while isinstance(node, ast.Attribute | ast.Subscript):
            node = node.value
        if isinstance(node, ast.Name):
            self.read(node.id)
            if not self.is_own(node.id):
                self.step.changes.add(node.id)
            self.bound.add(node.id)

    def visit_Name(self, node: ast.Name) -> None:
        if not isinstance(node.ctx, ast.Store):
            self.read(node.id)
        if not isinstance(node.ctx, ast.Load):
            self.bound.add(node.id)

    def visit_Attribute(self, node: ast.Attribute | ast.Subscript) -> None:
        self.generic_visit(node)
        if not isinstance(node.ctx, ast.Load):
            self.change(node)

    def visit_Expr(self, node: ast.Expr) -> None:
        self.generic_visit(node)
        match node.value:
            case ast.Call(ast.Attribute(owner, method)) if method in CHANGING_METHODS:
                self.change(owner)

    def visit_AugAssign(self, node: ast.AugAssign) -> None:
        self.change(node.target)
        self.generic_visit(node)

    def visit_Assign(self, node: Any) -> None:
        if first := getattr(node, "value", None) or getattr(node, "iter", None):
            self.visit(first)
        self.generic_visit(node)

    def visit_Import(self, node: ast.Import | ast.ImportFrom) -> None:
        self.step.modules |= _modules(node)
        self.bound |= {a.asname or a.name.partition(".")[0] for a in node.names}
        if ANY_NAME in self.bound:
            self.step.reads.add(ANY_NAME)

    def visit_ListComp(self, node: ast.expr) -> None:
        # Inside a function, every version of Python keeps its loop's names local.
        for name in _globals(ast.parse(f"lambda: {ast.unparse(node)}"))[1]:
            self.read(name)

    def visit_FunctionDef(self, node: Any) -> None:
        outside, inside = _globals(node)
        for name in outside:
            self.read(name)
        self.later |= inside
        self.step.modules |= _modules(node)
        if not isinstance(node, ast.Lambda):
            self.bound.add(node.name)

    visit_Subscript = visit_Attribute
    visit_AnnAssign = visit_NamedExpr = visit_For = visit_Assign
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
