"""A lab in the built book: every setting worked out in advance, and embedded."""

import base64
import json
import math
import re
import zlib
from functools import cache
from html import escape
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from .controls import Positions, layout
from .poster import poster
from .scene import Pool
from .view import View

MOST_SETTINGS = 2000
# The page's cells may start before the labs do. This keeps what they say meanwhile.
EARLY = "window.mcmcLabs ??= {outdate(cell, is) { cell.dataset.outdated = is }}"
STYLE = Path(__file__).with_name("browser") / "lab.css"
IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w-]+\.js)";\n', re.MULTILINE)
NOT_NEEDED = re.compile(r"^export (?!default)|^ */\*\*(?s:.*?)\*/\n", re.MULTILINE)


def page(name: str, views: list[View], controls: list[Positions]) -> str:
    places, pool, tables, columns = layout(name, views, controls), Pool(), [], []

    def fields(indices: list[int]) -> str:
        html = "".join(_disabled(i, places["controls"][i]) for i in indices)
        return f'<div class="mcmc-controls">{html}</div>' if html else ""

    for view, indices in zip(views, places["views"]):
        used = [controls[i] for i in indices]
        sizes = [len(control.values) for control in used]
        if (settings := math.prod(sizes)) > MOST_SETTINGS:
            raise ValueError(
                f"The controls {view.names} have {settings:,} combinations, and a page "
                f"can hold {MOST_SETTINGS:,}: give the sliders fewer positions."
            )
        names, grid = [c.name for c in used], product(*(c.values for c in used))
        scenes = [view.scene(dict(zip(names, values)), pool) for values in grid]
        tables.append([pool.add(scene) for scene in scenes])

        current = np.ravel_multi_index([c.index for c in used], sizes) if used else 0
        own = fields([i for i in indices if i not in places["shared"]])
        still = poster(scenes[current], pool.values)
        columns.append(f'<div class="mcmc-view">{own}{still}</div>')

    text = json.dumps({"scenes": tables, "pool": pool.values}, separators=(",", ":"))
    packed = base64.b64encode(zlib.compress(text.encode(), 7)).decode()
    return (
        f"<style>{STYLE.read_text(encoding='utf-8')}</style>"
        '<div class="mcmc-lab tex2jax_ignore mathjax_ignore" '
        f'data-layout="{escape(json.dumps(places))}">{fields(places["shared"])}'
        f'<div class="mcmc-views">{"".join(columns)}</div>'
        '<noscript><p class="mcmc-note">The controls need JavaScript.</p></noscript>'
        f'<script type="application/octet-stream">{packed}</script></div>'
        f'<script type="module">{script("page.js")}</script><script>{EARLY}</script>'
    )


def _disabled(number: int, control: dict[str, Any]) -> str:
    """A control as it looks until the script has replaced it."""
    title, label = escape(control["title"]), escape(control["labels"][control["index"]])
    common = f'data-control="{number}" aria-label="{title}" disabled'
    field = f"<select {common}><option>{label}</option></select>"
    if not control["menu"]:
        field = (
            f'<input type="range" {common} max="{len(control["labels"]) - 1}" '
            f'value="{control["index"]}"><output>{label}</output>'
        )
    return f'<label class="mcmc-control"><span>{title}</span>{field}</label>'


@cache
def script(entry: str) -> str:
    """A module joined to those that it imports, since a page from disk can load none.

    The modules then share one scope, so their top-level names must differ.
    """
    modules: dict[str, str] = {}

    def add(name: str) -> None:
        source = STYLE.with_name(name).read_text(encoding="utf-8")
        for needed in IMPORT.findall(source):
            add(needed)
        modules.setdefault(name, NOT_NEEDED.sub("", IMPORT.sub("", source)))

    add(entry)
    return "\n".join(modules.values())
