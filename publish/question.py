"""A question in a chapter's prose. ``docs/questions.md`` shows how one is written.

Its source is a ``div`` that holds a prompt and some dropdowns, so it works as it stands
in any Jupyter front end. The page's script turns the same markup into a form.
"""

import ast
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

QUESTION = re.compile(r'<div class="mcmc-question (\w+)"([^>]*)>(.*?)</div>', re.DOTALL)
DROPDOWN = re.compile(r"<details><summary>(.*?)</summary>(.*?)</details>", re.DOTALL)
NUMBER = r"-?\d[\d,]*(?:\.\d+)?(?:e-?\d+)?"
RIGHT, WRONG = "**Right.**", "**Not quite.**"
SLIP = re.compile(rf"If you got ({NUMBER})")
ANSWER = re.compile(rf"\*\*({NUMBER})\.?\*\*")
# The dropdowns that each kind may have, besides its choices or its slips.
NAMED = {
    "predict": ("Reveal",),
    "choice": ("Hint",),
    "number": ("Hint", "Answer"),
    "words": ("Hint", "Solution"),
}


@dataclass(frozen=True)
class Dropdown:
    label: str
    text: str

    @property
    def role(self) -> str:
        """The part that it plays: "right", "wrong", "slip", or else its own label."""
        if self.text.startswith((RIGHT, WRONG)):
            return "right" if self.text.startswith(RIGHT) else "wrong"
        return "slip" if SLIP.fullmatch(self.label) else self.label

    @property
    def value(self) -> float | None:
        """The number that a slip, or a number's answer, stands for."""
        answer = ANSWER.match(self.text) if self.label == "Answer" else None
        found = answer or SLIP.fullmatch(self.label)
        return float(found[1].replace(",", "")) if found else None


@dataclass(frozen=True)
class Question:
    id: str
    kind: str  # one of NAMED's
    prompt: str
    dropdowns: list[Dropdown]
    within: float  # how near a number must be
    section: str  # the heading that it stands under
    idea: str  # the address of the section that teaches it, if that is another

    @classmethod
    def read(cls, match: re.Match[str], section: str = "") -> "Question":
        kind, tag, body = match.groups()
        given = dict(re.findall(r'([\w-]+)="([^"]*)"', tag))
        within = given.get("data-within", "")
        return cls(
            id=given.get("id", ""),
            kind=kind,
            prompt=DROPDOWN.sub("", body).strip(),
            dropdowns=[Dropdown(a, b.strip()) for a, b in DROPDOWN.findall(body)],
            within=float(within) if re.fullmatch(NUMBER, within) else 0.0,
            section=section,
            idea=given.get("data-idea", ""),
        )

    def having(self, *roles: str) -> list[Dropdown]:
        return [dropdown for dropdown in self.dropdowns if dropdown.role in roles]

    def faults(self, claims: list[str]) -> Iterator[str]:
        """What is wrong with how it is written, given the chapter's hidden cells."""
        if self.kind not in NAMED:
            yield f"Its kind must be one of {', '.join(NAMED)}."
            return
        if not re.fullmatch(r"q-[a-z0-9-]+", self.id):
            yield 'It needs an id such as "q-step-size".'
        if not self.prompt or re.search("</?(details|div)", self.prompt):
            yield "It needs a prompt, and dropdowns that hold no others, and no div."
        if self.section.startswith("Exercise") and not self.idea:
            yield "In an exercise it needs data-idea, to say which section teaches it."
        for dropdown in self.dropdowns:
            if re.search(r"`|\*\*|\n", dropdown.label):
                yield f"{dropdown.label!r} may have only text, $maths$ and <code>."
            if not dropdown.text.removeprefix(RIGHT).removeprefix(WRONG).strip():
                yield f"{dropdown.label!r} has no explanation."
        own = {"number": ("slip",), "words": ()}.get(self.kind, ("right", "wrong"))
        for dropdown in self.dropdowns:
            if dropdown.role not in (*own, *NAMED[self.kind]):
                yield (
                    f"{dropdown.label!r} has no place in it. The explanation of a "
                    f"choice begins with {RIGHT} or {WRONG}"
                )
        if self.kind == "number":
            yield from self._number_faults(claims)
        elif self.kind == "words":
            if [dropdown.role for dropdown in self.dropdowns] != ["Hint", "Solution"]:
                yield "It needs a Hint and then a Solution."
        elif len(self.having("right")) != 1 or not self.having("wrong"):
            yield "It needs one right answer, and at least one wrong one."
        if len({dropdown.label for dropdown in self.dropdowns}) < len(self.dropdowns):
            yield "Two of its dropdowns have the same label."

    def _number_faults(self, claims: list[str]) -> Iterator[str]:
        answers = [dropdown.value for dropdown in self.having("Answer")]
        if len(answers) != 1 or answers[0] is None:
            yield "It needs one right answer: an Answer that begins as **0.25.** does."
            return
        if self.within <= 0:
            yield "It needs data-within, to say how near an answer must be."
        values = [d.value for d in self.dropdowns if d.value is not None]
        if any(abs(a - b) <= 2 * self.within for a, b in combinations(values, 2)):
            yield "Two of its numbers are too close to be told apart."
        if not any(answers[0] in _quoted(c) for c in claims if f"# {self.id}\n" in c):
            yield (
                f"A hidden cell must have the comment '# {self.id}', and compute the "
                f"answer as in course.assert_close(..., {answers[0]:g}, ...)."
            )


def without_answers(text: str, hints: bool) -> str:
    """Markdown in which each question has only its prompt, choices and hint."""

    def plain(match: re.Match[str]) -> str:
        question = Question.read(match)
        choices = [f"- {d.label}" for d in question.having("right", "wrong")]
        parts = [question.prompt, "\n".join(choices)]
        if question.kind == "number":
            parts.append(f"Give a number, to within {question.within:g}.")
        for hint in question.having("Hint") if hints else []:
            parts.append(
                f"<details><summary>Hint</summary>\n\n{hint.text}\n\n</details>"
            )
        return "\n\n".join(filter(None, parts))

    return QUESTION.sub(plain, text)


def _quoted(source: str) -> Iterator[float]:
    """The figures that some code hands to ``assert_close`` as the text's."""
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Call(ast.Attribute(attr="assert_close"), [_, quoted, *_]):
                if re.fullmatch(NUMBER, text := ast.unparse(quoted)):
                    yield float(text)
