"""Whatever is edited, run and reset, a Run gives what a fresh notebook would."""

import os
import random

import pytest

from tests.kernel.page import Page, process

SHOW = "print(a, b, d, n, f(1), box.size, np.pi)"
BOOK = [
    "import contextlib, math, os\nimport numpy as np\nnp.random.seed(0)",
    "a = np.array([3.0, 1.0, 2.0]) / 7\nb = [1, 2]\nn = 1\nm = 0",
    "d = {'k': b}\nrng = np.random.default_rng(1)",
    "def f(x):\n    return x + n\nclass Box:\n    size = 1\nbox = Box()",
    "c = a * f(2)\nprint(c)",
    "n = 5\nprint(rng.integers(100))",
    "e = [f(m), len(b)]\nview = a[:2]",
    "b.append(n)",
    SHOW,
    "print(rng.integers(100), e, view, m)",
    "print(m, math.e, np.random.randint(100), os.listdir())",
]
# Each # becomes a digit. Most need a name from the first four cells.
EDITS = [
    *("a += #", "a.sort()", "a[0] = #", "a = a + #", "np.add(a, #, out=a)"),
    *("alias = a\nalias += #", "alias = d['k']\nalias.append(#)", "b = d['k'] = [#]"),
    *("b.reverse()", "m = b.pop()", "d.update(j=#)", "b = b + [#]", "m = b", "m = a"),
    *(
        "rng.shuffle(a)",
        "m = rng.integers(99)",
        "g = rng\nm = lambda: 0\nm = g.random()",
    ),
    *("rng = np.random.default_rng(#)", "n = #", "m = #", "del m", "m = c", "m = e"),
    *("if n > #:\n    m = 7", "for m in range(# // 5):\n    pass"),
    *("if n > #:\n    m = 1\nelse:\n    n = 2", "while n < #:\n    n = m = n + 1"),
    "try:\n    m = 1 // (# // 5)\nexcept ZeroDivisionError:\n    pass",
    "with contextlib.suppress(IndexError):\n    m = b[#]",
    "def f(x):\n    b.append(x)\n    return #",
    "def f(x):\n    global m\n    m = #\n    return x",
    "def f(x, seen=[]):\n    seen.append(x)\n    return len(seen)",
    "def f(x):\n    y = a\n    y += 1\n    return x",
    "def make():\n    k = #\n    def f(x):\n        nonlocal k\n        k += 1\n"
    "        return k\n    return f\nf = make()",
    *("f = lambda x: rng.integers(99)", "f = lambda x: np.random.randint(99)"),
    *("it = iter(range(99))\nf = lambda x: next(it)", "f = lambda x: x * m"),
    "import functools\n@functools.cache\ndef f(x):\n    return np.zeros(1)",
    *("f(1)", "z = f(1)\nz += 1", "box.size = #", "Box.size += 1", "box.size = a"),
    *("np.random.seed(#)", "m = np.random.randint(99)", "np.pi = #", "math.e += 1"),
    *("np.set_printoptions(precision=#)", "m = str(a)", "setattr(math, 'e', #)"),
    *(
        "open('note', 'w').write('#')",
        "m = os.path.exists('note') and open('note').read()",
    ),
    *("os.environ['M'] = '#'", "m = os.environ.get('M')", "m = eval('n')"),
    *("globals()['n'] = #", "%time m = n + #", "%%time", "m = (", "1 / (# // 2)"),
    *("print(a, b)", "print(m, n)", "print(c, f(2))", SHOW),
]


def edited(source, rng):
    line = rng.choice(EDITS).replace("#", str(rng.randrange(10)))
    if "%%time" in line:
        return source if "%" in source else f"{line}\n{source}"
    if rng.random() < 0.25 and "%%time" not in source:
        return f"{line}\n{source}"
    return f"{source}\n{line}"


@pytest.fixture(scope="module")
def notebook(tmp_path_factory):
    if not hasattr(os, "fork"):
        pytest.skip("The fresh notebook is a forked process.")
    with process("notebook", tmp_path_factory.mktemp("notebook")) as ask:
        yield ask


def session(kernel, notebook, seed):
    rng, page = random.Random(seed), Page(kernel, BOOK)
    for _ in range(30):
        cell, action = rng.randrange(2, len(BOOK)), rng.random()
        if action < 0.35:
            cell = max(cell, rng.choice([2, 3, 3]))
            page.edit(cell, edited(page.code[cell], rng))
        elif action < 0.45:
            page.reset(cell)
        else:
            cell = max(cell, rng.randrange(len(BOOK)))
            sources = [*page.code.values()][: cell + 1]
            ran, fresh = page.run(cell), notebook(sources)
            story = f"Seed {seed}:\n" + "\n-----\n".join(sources)
            if "printed" in fresh:
                assert ran.outcome["status"] == "done", f"{ran.text}\n{story}"
                lines = ran.printed.splitlines(keepends=True)
                timings = ("CPU times", "Wall time")
                shown = "".join(line for line in lines if not line.startswith(timings))
                assert shown == fresh["printed"], story
                continue
            # One of the book's cells that an edit breaks stops only what needs it.
            failed = fresh["cell"]
            if failed == cell or page.code[failed] != BOOK[failed]:
                assert ran.outcome.get("cell") == failed, story
                assert fresh["error"] in ran.text, story
            for index in range(failed + 1):
                if index == failed or page.code[failed] == BOOK[failed]:
                    page.reset(index)


def test_random_sessions(kernel, notebook):
    for seed in range(15):
        session(kernel, notebook, seed)


@pytest.mark.full
def test_many_random_sessions(kernel, notebook):
    for seed in range(15, 150):
        session(kernel, notebook, seed)
