"""Finding the glossary's terms in a text."""

import pytest

from publish import BOOK
from publish.glossary import Finder, Term, terms

NAMES = [
    "Autocorrelation",
    "Autocorrelation time",
    "Divergence",
    "Draw",
    "Effective sample size (ESS)",
    "Posterior",
    "Prior",
    "R-hat",
]


@pytest.mark.parametrize(
    "text, uses",
    [
        ("Its autocorrelation\ntime is long.", ["autocorrelation\ntime"]),
        ("Divergences and R-hat", ["Divergences", "R-hat"]),
        ("The ESS is less, unless ess is a function.", ["ESS"]),
        ("We draw a point prior to that. It draws another.", []),
        ("The draws follow the prior.", ["draws", "prior"]),
        ("The drawing, a posteriori, of the non-posterior", []),
        ("The KL divergence of the posterior predictive", []),
    ],
)
def test_a_term_is_found_only_where_it_is_meant(text, uses):
    finder = Finder([Term(name, "") for name in NAMES])
    assert [text[start:end] for start, end, _ in finder.uses(text)] == uses


def test_every_entry_is_read_and_has_an_address_of_its_own():
    entries = (BOOK / "glossary.md").read_text(encoding="utf-8").count("\n: ")
    assert len({term.anchor for term in terms(BOOK)}) == entries
