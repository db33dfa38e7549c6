"""What a cell shows: errors, notes and floods."""

import re

import pytest


def test_errors_are_short_and_point_at_the_readers_line(page):
    code = "import math\n\ndef f():\n    return np.linalg.inv([[0.0]])\nf()"
    assert page.run("scratch", code).text.splitlines() == [
        *("Line 5:", "    f()", "Line 4, in f:"),
        *("    return np.linalg.inv([[0.0]])", "LinAlgError: Singular matrix"),
    ]
    assert page.run("scratch", "import nunpy").outcome["text"] == "nunpy"


@pytest.mark.parametrize(
    "code, expected",
    [
        ("x = 1\nif x\n    pass", r"Line 2:\n    if x\n        \^\nSyntaxError"),
        (
            "if 1:\n    x = 1\n  y = 2",
            r"Line 3:\n    y = 2\n    \^\nIndent.*Line this up",
        ),
        ("def f(): f()\nf()", "RecursionError"),
        ("n = input('How many?')", "Line 1:.*Put the value in the code"),
        ("%pip list", "cannot install.*download the chapter's notebook"),
        ("!echo pip", "cannot install"),
        ("breakpoint()", "Print the values"),
        ("exit()", "remove the line"),
        ("import sys\nsys.exit(1)", "remove the line"),
        ("bytearray(2**62)", "MemoryError.*fewer draws"),
    ],
)
def test_an_error_says_what_to_do(page, code, expected):
    ran = page.run("scratch", code)
    assert re.search(expected, ran.text, re.S), ran.text
    assert not ran.of("stderr")
    page.reset("scratch")
    assert page.run("uses").text == "twice the scale is 6"


@pytest.mark.parametrize(
    "code, noted",
    [
        ("(np.array([52000, 61000, 48000, 75000]) ** 2).mean()", True),
        ("pay = np.full(3, 52000, dtype=np.int32)", True),
        ("np.full(3, -52000, dtype=np.int32)", True),
        ("table = nile.load_pandas().data.astype(np.int32) * 100", True),
        ("pay = np.array([52000, 61000], dtype=float)", False),
        ("pay = np.array([52000.0, 61000])", False),
        ("counts = np.arange(1000, dtype=np.int32)", False),
    ],
)
def test_large_integers_get_a_note(page, code, noted):
    notes = page.run("scratch", code).notes
    assert ["dtype=float" in note for note in notes] == [True] * noted


@pytest.mark.parametrize(
    "code",
    [
        "for i in range(100_000): print(i)",
        "for i in range(100_000): print('.', end='')",
        "print('x' * 10**7)",
        "'x' * 10**7",
        "for i in range(500): display(i)",
    ],
)
def test_a_flood_is_cut_short(page, code):
    ran = page.run("scratch", code)
    assert ["too much output" in note for note in ran.notes] == [True]
    assert len(ran.text) < 51_000
    assert len(ran.displays) < 58
    assert len(ran.reports) < 2000  # each costs the page a layout


def test_what_is_held_back_still_arrives_in_order(page):
    ran = page.run("scratch", "for i in range(1000): print(i, end=' ')\ndisplay(-1)")
    assert ran.printed.split() == [str(i) for i in range(1000)]
    assert ran.reports[-1]["kind"] == "display"
