"""Which earlier cells a cell needs."""

import pytest

from publish.browser.kernel.needs import needed
from publish.browser.kernel.plan import Cells, Plan


@pytest.mark.parametrize(
    "earlier, code, expected",
    [
        (["a = 1", "b = 2", "c = a"], "c", [0, 2]),
        (["a = 1", "a = 2"], "a", [1]),
        (["a = 1", "a = a + 1"], "a", [0, 1]),
        (["a = 1"], "a = 2\na", []),
        (["a = 1"], "a += 1", [0]),
        (["a = [1]"], "for a in a: pass", [0]),
        (["a = 1"], "for a in range(3): print(a)", []),
        (["a = 1", "b = [2]"], "[a for a in b]", [1]),
        (["a = 1", "[a for a in 'xy']"], "a", [0]),
        (["a = 1", "b = 2"], "def f(a, c=b): return a", [1]),
        (["a = 1", "if False:\n    a = 2"], "a", [0, 1]),
        (["a = 1"], "sorted([], key=lambda x: a)", [0]),
        (["a = 1"], "class C:\n    def f(self): return a", [0]),
        (["a = 1"], "f'{a}'", [0]),
        (["a = 1"], "def f(): return a\nf()\na = 2", [0]),
        # A function reads its globals as they are when it is called.
        (["def f(): return a", "a = 1"], "f()", [0, 1]),
        (["def f(): return a", "g = [f]", "a = 1", "b = 2"], "g[0]()", [0, 1, 2]),
        (["def f(): return g()", "def g(): return a", "a = 1"], "f()", [0, 1, 2]),
        (["a = 1\ndef f(): return a\nb = 2", "a = 3"], "b", [0]),
        # Changes in place.
        (["a = {}", "a['k'] = 1", "print(a)"], "a", [0, 1]),
        (["a = []", "for i in 'xy':\n    a.append(i)"], "a", [0, 1]),
        (["a = C()", "a.b.c = 1", "a.summary()"], "a", [0, 1]),
        (["from math import *", "b = 1"], "sqrt(2)", [0]),
        # Code that does not parse is still run by what needs it, and only by that.
        (["f = 1", "def f(:", "g = ("], "f()", [0, 1]),
        (["a = 1", "b = 2"], "%timeit a + 1", [0]),
    ],
)
def test_needed(earlier, code, expected):
    assert needed(earlier, code) == expected


def plan(sources, solutions=None):
    solutions = solutions or [False] * len(sources)
    chapter = Plan(Cells(sources, solutions, len(sources) - 1))
    return [chapter.steps[n].source.strip() for n in chapter.order]


def test_imports_run_one_by_one_and_the_set_up_always():
    first = "import pandas as pd\nfrom a import course, labs\nimport b\ncourse.setup()"
    assert plan([first, "import c\nslow()", "b.f(c)"]) == [
        *("from a import course", "import b", "course.setup()", "import c", "b.f(c)")
    ]
    assert plan(["", "import a; b = a", "b"]) == ["", "import a; b = a", "b"]


def test_only_a_solution_sees_the_solutions():
    sources = ["", "a = 'mine'", "a = 'solved'", "a"]
    assert plan(sources, [False, False, True, False])[1] == "a = 'mine'"
    assert plan(sources, [False, False, True, True])[1] == "a = 'solved'"
