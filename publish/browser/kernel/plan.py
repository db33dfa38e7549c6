"""Which cells a Run must run, to give what running all of them from the top would."""

from dataclasses import dataclass
from functools import cached_property

from .needs import ANY_NAME, Chunk, Use, closure, follow, split


@dataclass
class Cells:
    """A page's cells: the ``Cells`` of ``types.d.ts``.

    Attributes:
        sources: The code of each, as it stands.
        solutions: Whether each is a solution.
        wanted: The index of the one to run.
        book: The code of each, as the book has it. By default none is edited.
        lacking: The indices of those that need a library which the page does not have.
    """

    sources: list[str]
    solutions: list[bool]
    wanted: int
    book: list[str] | None = None
    lacking: list[int] | None = None

    def original(self, cell: int) -> str:
        return (self.book or self.sources)[cell]

    def steps(self, solutions: bool) -> list[tuple[int, Chunk]]:
        """Each step, with its cell's index. Only a solution can see the solutions."""
        return [
            (i, step)
            for i, source in enumerate(self.sources)
            if solutions or not self.solutions[i]
            for step in split(source, self.original(i))
        ]

    def links(self) -> list[list[int]]:
        """For each cell, the earlier ones from which its names get their values."""
        found: list[list[int]] = [[] for _ in self.sources]
        for solutions in set(self.solutions):
            cells, steps = zip(*self.steps(solutions))
            uses = follow(list(steps))
            for cell in {i for i in cells if self.solutions[i] == solutions}:
                own = [n for n, i in enumerate(cells) if i == cell]
                order = closure(uses, own)
                if any(ANY_NAME in uses[n].names for n in order):
                    order = list(range(own[0]))
                found[cell] = sorted({0, *(cells[n] for n in order)} - {cell})
        return found


class Plan:
    """The steps down to the end of the wanted cell, and which of them to run.

    A step is left out only if it is the book's own, gives no name to a step that runs,
    and can alter nothing that another could see.

    Attributes:
        steps: The steps of the cells that the wanted one can see, and then its own.
        cells: The index of each step's cell.
        uses: What each step takes from those before it.
        order: The indices of the steps to run, in order.
    """

    def __init__(self, page: Cells) -> None:
        self.page, self.wanted = page, page.wanted
        steps = page.steps(page.solutions[page.wanted])
        self.cells = [cell for cell, _ in steps if cell <= page.wanted]
        self.steps = [step for _, step in steps[: len(self.cells)]]
        self.uses: list[Use] = follow(self.steps)
        self.order = closure(self.uses, self._goals(everything=False))
        if any(ANY_NAME in self.uses[n].names for n in self.order):
            self.order = closure(self.uses, self._goals(everything=True))
        self.needs = sorted({self.cells[n] for n in self.order} - {page.wanted})
        self.modules = {name for n in self.order for name in self.steps[n].modules}

    def is_setup(self, n: int) -> bool:
        """What the first cell does besides importing is set-up, which all need."""
        return self.cells[n] == 0 and not self.steps[n].is_import

    def read_after(self, n: int) -> set[str]:
        """The names that the steps after this one come to read."""
        later = [m for m in self.order if m > n]
        return set().union(*(self.uses[m].names for m in later))

    @cached_property
    def _edited(self) -> bool:
        return any(step.edited for step in self.steps)

    def _goals(self, everything: bool) -> list[int]:
        goals = []
        for n, (step, cell) in enumerate(zip(self.steps, self.cells)):
            # A reader may know the object that a step alters by another name.
            alters = step.sets or (self._edited and bool(step.changes))
            may_matter = everything or alters or self.uses[n].exposed
            possible = cell not in (self.page.lacking or [])
            chosen = cell == self.wanted or step.edited or self.is_setup(n)
            if chosen or (may_matter and possible):
                goals.append(n)
        return goals
