"""A page's code cells as its reader has them, described for the page's script."""

import json
from typing import Any

from ..chapter import IN_PAGE, Chapter, Role, role, tags
from .kernel.needs import analyse
from .kernel.plan import Cells, Plan
from .payload import lacking

NAMES = {"arviz": "ArviZ", "statsmodels": "statsmodels' models"}


def imports(chapter: Chapter) -> set[str]:
    cells = chapter.cells(*IN_PAGE)
    return {module for cell in cells for module in analyse(cell.source).modules}


def describe(chapter: Chapter) -> list[dict[str, Any]]:
    """Each cell as the ``Source`` of ``types.d.ts``."""
    cells = chapter.cells(*IN_PAGE)
    sources = [cell.source for cell in cells]
    solutions = [role(cell) is Role.SOLUTION for cell in cells]
    described = []
    for i, cell in enumerate(cells):
        plan = Plan(Cells(sources, solutions, i))
        modules = set(plan.modules)
        if any(".to_arviz(" in plan.steps[n].source for n in plan.order):
            modules.add("arviz")
        described.append(
            {
                "id": cell.id,
                "code": cell.source,
                "tags": tags(cell),
                "needs": plan.needs,
                "lacks": [NAMES.get(name, name) for name in lacking(modules)],
            }
        )
    return described


def script(chapter: Chapter) -> str:
    """The element from which the page's script learns of the cells, if it has any."""
    if not (cells := describe(chapter)):
        return ""
    text = json.dumps({"page": chapter.name, "cells": cells}).replace("<", r"\u003c")
    return f'<script type="application/json" id="mcmc-cells">{text}</script>'
