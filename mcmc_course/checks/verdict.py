"""The result of a check: its words, its figures and its histogram."""

from collections.abc import Callable
from dataclasses import dataclass, field
from html import escape
from typing import NamedTuple, Self

import numpy as np

from ..common.arguments import Array

BINS = 35
WIDTH, HEIGHT = 420, 220
LEFT, RIGHT, TOP, BOTTOM = 60, 400, 30, 175  # the plotting area
# Mid blue shows on white and on black. All else takes the colour of the page's text.
FILL = 'fill="#56b4e9" fill-opacity="0.8"'
LINE = 'fill="none" stroke="currentColor"'


@dataclass(frozen=True, repr=False)
class Verdict:
    """The result of a check: truthy on a pass, and printed as a short explanation.

    Attributes:
        passed: Whether the check passed.
        message: What it found.
        attempted: False if the code under test is still an untouched starter.
    """

    passed: bool
    message: str = ""
    attempted: bool = field(default=True, kw_only=True)
    _picture: Callable[[], str] | None = field(default=None, kw_only=True)

    def __bool__(self) -> bool:
        return bool(self.passed)

    def __repr__(self) -> str:
        return f"{self._headline} {self.message}".strip()

    @property
    def _headline(self) -> str:
        return "Passed." if self else "Failed." if self.attempted else "Not done yet."

    def _repr_html_(self) -> str:
        colour = "#009e73" if self else "#d55e00" if self.attempted else "#8c8c8c"
        message = escape(self.message).replace("\n", "<br>")
        return (
            '<div class="mcmc-verdict tex2jax_ignore mathjax_ignore" '
            f'style="border-left:4px solid {colour};padding:0.4em 0.8em">'
            f"<strong>{self._headline}</strong> {message}"
            f"{self._picture() if self._picture else ''}</div>"
        )


NOT_DONE = Verdict(
    False,
    "Replace 'raise NotImplementedError' with your own code, and run the cell again.",
    attempted=False,
)


def figures(a: float, b: float) -> tuple[str, str]:
    """Two numbers, with enough decimals to show how they differ."""
    if max(abs(a), abs(b)) > 1e9 and abs(a - b) > abs(a) / 10:
        return f"{a:.3g}", f"{b:.3g}"
    digits = int(np.clip(1 - np.floor(np.log10(abs(a - b) or 1)), 2, 12))
    return f"{a:z.{digits}f}", f"{b:z.{digits}f}"


def percentages(a: float, b: float) -> tuple[str, str]:
    """Two shares, likewise."""
    digits = int(np.clip(-np.floor(np.log10(abs(a - b) * 100 / 3 or 1)), 0, 4))
    return f"{a:.{digits}%}", f"{b:.{digits}%}"


class Histogram(NamedTuple):
    """The share of the student's values in each bin, and the share there should be."""

    edges: Array
    shares: tuple[Array, Array]
    quantity: str
    unit: str  # what the shares are shares of
    labels: tuple[str, str]

    @classmethod
    def of(
        cls,
        ours: Array,
        theirs: Array,
        quantity: str,
        unit: str,
        labels: tuple[str, str],
        total: int | None = None,
    ) -> Self:
        """Bin two samples. Shares are of ``total``, or of each sample's own size."""
        ends = [np.quantile(x, [0.005, 0.995]) for x in (ours, theirs) if len(x)]
        low, high = np.min(ends), np.max(ends)
        if high - low <= 1e-12 * abs(high):  # a single value
            low, high = low - (abs(low) or 1) / 2, high + (abs(high) or 1) / 2
        edges = np.linspace(low, high, BINS + 1)
        a, b = (
            np.histogram(x, BINS, (low, high))[0] / (total or len(x))
            for x in (ours, theirs)
        )
        return cls(edges, (a, b), quantity, unit, labels)

    def svg(self) -> str:
        """The picture, drawn by hand because matplotlib is slow to import."""
        top = 105 * max(np.max(self.shares), 1e-9)  # per cent
        low, high = self.edges[[0, -1]]

        def across(value: Array) -> Array:
            return LEFT + (value - low) / (high - low) * (RIGHT - LEFT)

        def up(percent: Array) -> Array:
            return BOTTOM - percent / top * (BOTTOM - TOP)

        def stairs(shares: Array) -> str:
            corners = zip(up(100 * shares), across(self.edges[1:]))
            steps = "".join(f"V{y:.1f}H{x:.1f}" for y, x in corners)
            return f"M{LEFT} {BOTTOM}{steps}V{BOTTOM}"

        ours, theirs = self.labels
        parts = [
            f'<path d="{stairs(self.shares[0])}M{LEFT} 7h18v11h-18z" {FILL}/>',
            f'<path d="{stairs(self.shares[1])}M210 13h18" {LINE} stroke-width="1.5"/>',
            f'<path d="M{LEFT} {TOP}V{BOTTOM}H{RIGHT}" {LINE}/>',
            _text(LEFT + 24, 17, ours, "start"),
            _text(234, 17, theirs, "start"),
            _text((LEFT + RIGHT) / 2, HEIGHT - 7, self.quantity),
            '<g transform="rotate(-90)">',
            _text(-(TOP + BOTTOM) / 2, 14, f"share of {self.unit}"),
            "</g>",
        ]
        for value in _ticks(low, high):
            parts.append(f'<path d="M{across(value):.1f} {BOTTOM}v4" {LINE}/>')
            parts.append(_text(across(value), BOTTOM + 18, f"{value:z.10g}"))
        for value in _ticks(0, top):
            parts.append(f'<path d="M{LEFT} {up(value):.1f}h-4" {LINE}/>')
            parts.append(_text(LEFT - 7, up(value) + 4, f"{value:zg}%", "end"))
        alt = escape(f"Histogram of {self.quantity}: {ours} against {theirs}")
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" '
            f'width="{WIDTH}" role="img" aria-label="{alt}" fill="currentColor" '
            'font-size="13" style="display:block;max-width:100%;height:auto;'
            f'margin-top:0.4em"><title>{alt}</title>{"".join(parts)}</svg>'
        )


def _text(
    x: float | Array, y: float | Array, words: str, anchor: str = "middle"
) -> str:
    place = f'x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"'
    return f"<text {place}>{escape(words)}</text>"


def _ticks(low: float, high: float) -> Array:
    """Up to six round numbers in this range."""
    least = (high - low) / 5.5
    gaps = 10 ** np.floor(np.log10(least)) * np.array([1, 2, 5, 10])
    gap = gaps[gaps >= least][0]
    return gap * np.arange(np.ceil(low / gap), np.floor(high / gap) + 1)
