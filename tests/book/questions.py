"""One question of each kind, so that no test of them hangs on the book's prose."""


def question(opening, prompt, dropdowns):
    parts = [
        f"<details><summary>{label}</summary>\n\n{text}\n\n</details>"
        for label, text in dropdowns.items()
    ]
    return "\n\n".join(
        [f'<div class="mcmc-question {opening}>', prompt, *parts, "</div>"]
    )


PREDICTION = question(
    'predict" id="q-tiny"',
    "**Predict.** How far does a chain get with tiny steps?",
    {
        "A long way": "**Not quite.** Its steps are accepted, but they are short.",
        "Not far": "**Right.** It crawls.",
        "Reveal": "Distance grows as $\\sqrt{n}$.",
    },
)
CHOICE = question(
    'choice" id="q-reject"',
    "**Question.** What does the chain do when $y$ is rejected?",
    {
        "It tries again": "**Not quite.** That would favour the tails.",
        "It stays at $x<y$": "**Right.** A rejection repeats the point.",
    },
)
NUMBER = question(
    'number" id="q-uphill" data-within="0.005"',
    "**Question.** What is $e^{-1.5}$?",
    {"If you got 4.48": "You dropped the minus sign.", "Answer": "**0.223.** Below 1."},
)
CLAIM = """import math
from mcmc_course import course
# q-uphill
course.assert_close(math.exp(-1.5), 0.223, 0.0005)"""
WORDS = question(
    'words" id="q-why"',
    "**Question.** Why are repeats kept?",
    {"Hint": "Think of the summit.", "Solution": "They give each place its weight."},
)
ALL = "\n\n".join(["# A chapter\n\n## An idea", PREDICTION, CHOICE, NUMBER, WORDS])
