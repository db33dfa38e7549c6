"""Runs chains from exact draws, and feeds them to the tests until those have done."""

import sys
import time
from collections import deque
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..common.arguments import Array
from ..common.environment import PROGRESS_DELAY, building_book, with_progress
from ..common.errors import SamplingError
from .chains import Kernel, Statistics
from .comparison import PairedTest
from .invariance import InvarianceTest

STEPS = 10
# Of the promised 1 in 1,000, the rest is for a right step that happens never to move.
FALSE_ALARM = 9e-4
LOOKS = 100, 500  # the first looks, in chains; after these, one for each BATCH
BATCH = 2000  # also the fewest chains to stop early on, or to call a step stuck on
EXTRA_ROUNDS = 6  # each of half the chains asked for, while the result is in doubt


class LeftSupport(SamplingError):
    """The step under test went where the target has no density."""


class Progress:
    """A progress bar for each stage of the test, and one tip above the first."""

    def __init__(self, progress: bool | None, tip: str) -> None:
        self.progress = False if building_book() else progress
        self.tip = tip
        self.began = time.perf_counter()
        self.bar: Iterator[int] = iter(())

    def begin(self, label: str, steps: int) -> None:
        self.end()
        self._give_tip()
        # Once the test has proved slow, a later stage shows its bar at once.
        progress = self.progress if self.tip else True
        self.bar = with_progress(iter(range(steps)), steps, progress, label)
        next(self.bar)  # starts its clock; it counts a step when asked for the next

    def advance(self, steps: int) -> None:
        self._give_tip()
        deque(islice(self.bar, steps), maxlen=0)

    def end(self) -> None:
        if close := getattr(self.bar, "close", None):
            close()

    def _give_tip(self) -> None:
        slow = time.perf_counter() - self.began >= PROGRESS_DELAY
        if self.tip and (self.progress or (slow and self.progress is None)):
            print(self.tip, file=sys.stderr)
            self.tip = ""


class SequentialTest:
    """One step's test. Its course depends on the draws alone, never on the clock."""

    def __init__(
        self, step: Kernel, models: list[Kernel], stats: Statistics, progress: Progress
    ) -> None:
        self.step, self.stats, self.progress = step, stats, progress
        # A right step is unlike all only if unlike its own: each model gets the half.
        false_alarm = FALSE_ALARM / 2 if models else FALSE_ALARM
        self.invariance = InvarianceTest(stats, false_alarm)
        self.comparisons = [PairedTest(model, stats, false_alarm) for model in models]
        self.choices, self.chains = len(models), 0
        self.changed = np.zeros(stats.size, dtype=bool)

    @property
    def drifts(self) -> bool:
        return self.invariance.evidence.significant

    @property
    def unlike(self) -> PairedTest | None:
        """The nearest model, if the step is like none of them."""
        if not all(each.evidence.significant for each in self.comparisons):
            return None
        return min(self.comparisons, key=lambda x: x.evidence.strength, default=None)

    @property
    def still(self) -> Array:
        """The coordinates that have not moved, and should have."""
        expected = np.all([each.model_changes for each in self.comparisons], axis=0)
        return ~self.changed & expected

    def run(self, chains: int) -> None:
        self.progress.begin("Checking", STEPS * chains)
        self._extend(chains)
        if self.still.any() and self.chains < BATCH and not self._failed():
            self.progress.begin("Waiting for a move", STEPS * (BATCH - self.chains))
            while self.still.any() and self.chains < BATCH and not self._failed():
                self._extend(min(LOOKS[0], BATCH - self.chains))
        for extra in range(EXTRA_ROUNDS):
            if self._failed() or not self._doubtful():
                break
            if not extra:
                most = STEPS * EXTRA_ROUNDS * (chains // 2)
                self.progress.begin("Looking closer", most)
            self._extend(chains // 2)

    def _failed(self) -> bool:
        stuck = self.chains >= BATCH and self.still.any()
        return bool(stuck or self.drifts or self.unlike)

    def _doubtful(self) -> bool:
        unsure = [each.evidence.doubtful for each in self.comparisons]
        return self.invariance.evidence.doubtful or (any(unsure) and all(unsure))

    def _extend(self, chains: int) -> None:
        """Add this many chains, unless the step fails first."""
        goal = self.chains + chains
        batch = max(LOOKS[0], BATCH // max(1, self.stats.size // 5))  # spares memory
        while self.chains < goal and not (self.chains >= BATCH and self._failed()):
            looks = (*LOOKS, (self.chains // batch + 1) * batch, goal)
            self._look(min(n for n in looks if n > self.chains) - self.chains)

    def _look(self, chains: int) -> None:
        starts = self.stats.target.draw(chains)
        # A plain function goes a few chains at a time, to keep the bar moving.
        plain = self.step.plain or any(each.model.plain for each in self.comparisons)
        size = 50 if plain else 1000
        parts = [self._follow(starts[i : i + size]) for i in range(0, chains, size)]
        self.chains += chains
        self.invariance.add(np.concatenate([paths for paths, _ in parts], axis=2))
        moves = np.concatenate([moves for _, moves in parts], axis=2)
        self.changed |= self.stats.changes(moves[0], moves[1]).any(axis=1)
        for comparison, theirs in zip(self.comparisons, moves[2:]):
            comparison.add(moves[0], moves[1], theirs)
        if self.chains >= LOOKS[-1]:  # spend no more on the models that are ruled out
            left = [each for each in self.comparisons if not each.evidence.significant]
            self.comparisons = [nearest] if (nearest := self.unlike) else left

    def _follow(self, starts: Array) -> tuple[Array, Array]:
        """Measured paths; and each move's start, its end, and the models' ends."""
        stats = self.stats
        paths = stats.measure(self.step.follow(starts, STEPS))
        before = paths[:, :-1].reshape(len(paths), -1)
        after = paths[:, 1:].reshape(len(paths), -1)
        if (outside := stats.outside(after)).any():
            x, y = (
                stats.describe(values[:, outside.argmax()])
                for values in (before, after)
            )
            rejects = ((before == after).all(axis=0) & ~outside).any()  # unlike Gibbs
            raise LeftSupport(
                f"Your step left the support: from {x} it went to {y}, where the "
                "target has no density."
                + " A proposal whose log density is -inf or NaN must be rejected."
                * int(rejects)
            )
        answers = [comparison.answer(before) for comparison in self.comparisons]
        self.progress.advance(before.shape[1])
        return paths, np.array([before, after, *answers])
