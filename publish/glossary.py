"""The glossary's terms, and where a text uses them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ENTRY = re.compile(r"^(\S.*)\n: (.*(?:\n +\S.*)*)", re.MULTILINE)

# A short word is also everyday English: "we draw", "prior to", "the data support".
# It counts as a term only where one of these shows it to be a noun.
SHORT = 8
BEFORE_A_NOUN = re.compile(r"\b(an?|the|its|our|your|each|every)\s+$", re.IGNORECASE)
# Phrases that hold a term's word without its meaning.
LOOKALIKES = (
    "KL divergence",
    "Leibler divergence",
    "block of code",
    "block of text",
    "posterior predictive",
    "prior predictive",
    "target acceptance",
)
# Names for one thing, any of which finds the others in a search. Search itself sees to
# hyphens, British and American spellings, and a term's abbreviation.
SYNONYMS = (
    ("acceptance rate", "acceptance fraction"),
    ("acceptance-rejection", "accept-reject", "rejection sampling"),
    ("autocorrelation", "serial correlation", "ACF"),
    ("autocorrelation time", "integrated autocorrelation time", "IAT", "IACT"),
    ("automatic differentiation", "autodiff"),
    ("credible interval", "credibility interval", "posterior interval"),
    ("divergence", "divergent transition"),
    ("effective sample size", "n_eff"),
    ("full conditional", "complete conditional"),
    ("Hamiltonian Monte Carlo", "hybrid Monte Carlo"),
    ("hierarchical", "multilevel"),
    ("latent variable", "hidden variable"),
    ("leapfrog", "Verlet"),
    ("logit", "log odds"),
    ("mass matrix", "metric"),
    ("Metropolis-Hastings", "MH"),
    ("multimodal", "several modes", "separate modes", "two modes"),
    ("non-centred form", "non-centred parameterization"),
    ("normalizing constant", "partition function"),
    ("parallel tempering", "replica exchange"),
    ("Pareto k", "k-hat"),
    ("posterior predictive check", "PPC"),
    ("R-hat", "Gelman-Rubin", "potential scale reduction factor", "PSRF"),
    ("reversible jump", "RJMCMC", "transdimensional"),
    ("simulation-based calibration", "SBC"),
    ("standard deviation", "sd"),
    ("stationary distribution", "invariant distribution", "equilibrium distribution"),
    ("warm-up", "burn-in"),
)


@dataclass(frozen=True)
class Term:
    name: str  # as in "Effective sample size (ESS)"
    definition: str  # in Markdown

    @property
    def spellings(self) -> list[str]:
        """The name, and its abbreviation if it has one."""
        return [part.strip() for part in re.findall(r"[^()]+", self.name)]

    @property
    def anchor(self) -> str:
        return "term-" + re.sub(r"\W+", "-", self.spellings[0].lower()).strip("-")

    @property
    def chapter(self) -> str | None:
        """The chapter that teaches it: the first that the definition links to."""
        link = re.search(r"\]\((\w+)\.ipynb", self.definition)
        return link[1] if link else None


def terms(book: Path) -> list[Term]:
    text = (book / "glossary.md").read_text(encoding="utf-8")
    return [Term(*entry) for entry in ENTRY.findall(text)]


class Finder:
    """Finds terms as whole words, singular or plural. The longest phrase wins."""

    def __init__(self, glossary: list[Term]) -> None:
        meanings: dict[str, Term | None] = dict.fromkeys(LOOKALIKES)
        meanings |= {
            name if name.isupper() else name.lower(): term
            for term in glossary
            for name in term.spellings
        }
        self.phrases = sorted(meanings.items(), key=lambda item: -len(item[0]))
        choices = "|".join(f"({_pattern(name)})" for name, _ in self.phrases)
        self.pattern = re.compile(rf"(?<![\w-])(?:{choices})(?![\w-])")

    def uses(self, text: str, before: str = "") -> Iterator[tuple[int, int, Term]]:
        """Each use's start, end and term. ``before`` is what leads up to the text."""
        for match in self.pattern.finditer(text):
            name, term = self.phrases[(match.lastindex or 0) - 1]
            everyday = len(name) < SHORT and name.isalpha() and name.islower()
            is_noun = BEFORE_A_NOUN.search(before + text[: match.start()])
            if term and (is_noun or not everyday):
                yield match.start(), match.end(), term


def _pattern(name: str) -> str:
    words = r"\s+".join(map(re.escape, name.split()))
    return words if name.isupper() else f"(?i:{words}s?)"
