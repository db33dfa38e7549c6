"""Each wrong step gets its own sentence and no other's, and an unforeseen one none."""

import re

import pytest

from tests.exercises.chapter import assert_fails
from tests.exercises.slips import CASES, EXERCISES, TEST, judge, sentence


def tier(number, *rest):
    return pytest.param(number, *rest, marks=[pytest.mark.full] * (number != "3.2"))


@pytest.mark.parametrize("number", [tier(number) for number in EXERCISES])
def test_the_answer_that_the_mistakes_are_made_in_is_right(number):
    verdict = judge(number)
    assert verdict, verdict


@pytest.mark.parametrize("number, i", [tier(*case) for case in CASES])
def test_a_mistake_gets_its_own_sentence(number, i):
    phrase, *changes = EXERCISES[number][2][i]
    named = sentence(judge(number, changes))
    assert named is None if phrase is None else phrase in (named or ""), named


def test_the_right_steps_rate_does_not_depend_on_the_mistake():
    rates = {
        re.search(r"this step accepts (\d+)%", judge("3.2", changes).message)[1]
        for changes in [(TEST, "True"), (TEST, "log_ratio > 0"), ("2.5", "0.5")]
    }
    (rate,) = rates
    assert abs(int(rate) - 28.5) < 0.5 + 4 * 0.32  # rounding, and 20,000 moves' error


@pytest.mark.parametrize(
    "number, changes, reason",
    [
        ("3.2", ("range(1)", "range(1000)", "return y", "x = y"), "makes one move"),
        ("16.3", ("if log_density(y) >", "if log_density(0) + 0 >"), "20,000 eval"),
        (
            "16.3",
            ("low, high = 0, 1", "low, high, p = 0, 1, log_density(rng.random())")
            + ("if log_density(y) >", "if p >"),
            "The loop, in step: while True:",
        ),
        *(
            (
                "16.3",
                ("while True", f"for attempt in range({tries})")
                + ("else (low, y)\n", f"else (low, y)\n    return {last}\n"),
                "give up",
            )
            for tries, last in [(10, "y"), (20, "y"), (20, "x")]
        ),
    ],
)
def test_a_loop_of_the_wrong_length_fails(number, changes, reason):
    assert_fails(judge(number, changes), reason)


def test_advice_fits_the_kind_of_step():
    assert "rejected" not in judge("6.3", ("1 - a", "1 - x[0]")).message
    assert "rejected" in judge("4.3", (" or new > 1", "")).message
    assert not re.search(r"\d{12}", judge("19.3", ("1 / ", "")).message)
