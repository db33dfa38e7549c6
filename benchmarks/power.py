"""How often check_sampler fails wrong steps, and right ones: ``make bench-checks``.

Name some tables, as in ``python -m benchmarks.power alarms``, to get only those.
"""

import sys
import time
from collections.abc import Iterable, Iterator
from itertools import count, islice
from typing import Any
from unittest import mock

import numpy as np

import mcmc_course as mc
from tests.checks.lookalikes import UNLIKE
from tests.checks.quick import QUICK
from tests.checks.steps import FAINT, INVALID
from tests.exercises.slips import EXERCISES, judge, sentence

from .report import table

# (chains, trials): most trials are small, where approximations would be at their worst.
SIZES = [(100, 1000), (300, 400), (2000, 150), (20_000, 15)]


def trials(
    seeds: Iterable[int], step: Any, target: Any, like: Any = None, chains: Any = None
) -> tuple[str, float]:
    """How many of the seeds fail, and the median CPU seconds."""
    failed, seconds = [], []
    for seed in seeds:
        began = time.process_time()
        verdict = mc.check_sampler(
            step, target, like=like, seed=seed, chains=chains, progress=False
        )
        failed.append(not verdict)
        seconds.append(time.process_time() - began)
    return f"{sum(failed)} of {len(failed)}", float(np.median(seconds))


def power(kind: str, cases: dict[str, Any], n: int, chains: int | None = None) -> None:
    def rows() -> Iterator[list[str]]:
        seeds = count()
        for name, case in cases.items():
            failed, seconds = trials(islice(seeds, n), *case, chains=chains)
            yield [name, failed, f"{seconds:.1f}"]

    table([kind, "Failed", "Median seconds"], rows())


def alarms() -> None:
    def rows() -> Iterator[list[str]]:
        seeds = count()
        for name, (step, target) in QUICK.items():
            for label, like in [(name, None), ("the same, with `like`", step)]:
                failed = (
                    trials(islice(seeds, n), step, target, like, chains)[0]
                    for chains, n in SIZES
                )
                yield [label, *failed]

    table(["Right step", *(f"{chains:,} chains" for chains, _ in SIZES)], rows())


def slips(seeds: int = 1) -> None:
    """How the chapters' checks name mistakes, with other seeds than their own."""
    check_sampler, fresh = mc.check_sampler, count(2)

    def reseeded(*args: Any, **options: Any) -> mc.Verdict:
        return check_sampler(
            *args, **options | {"seed": next(fresh), "progress": False}
        )

    def outcome(number: str, phrase: str | None, *changes: str) -> str:
        verdict = judge(number, changes)
        named = None if verdict else sentence(verdict)
        if phrase is None:
            return "Unforeseen, named" if named else "Unforeseen, not named"
        if not named:
            return "Not named"
        return "Named rightly" if phrase in named else "Named wrongly"

    kinds = ["Named rightly", "Named wrongly", "Not named"]
    kinds += ["Unforeseen, not named", "Unforeseen, named"]

    def rows() -> Iterator[list[str]]:
        for number, (*_, mistakes) in EXERCISES.items():
            found = [outcome(number, *mistake) for mistake in mistakes * seeds]
            yield [number, *(str(found.count(kind)) for kind in kinds)]

    with mock.patch.object(mc, "check_sampler", reseeded):
        table(["Exercise", *kinds], rows())


TABLES = {
    "wrong": lambda: power("Wrong step", INVALID, 20),
    "faint": lambda: power("Faintly wrong step", FAINT, 20),
    "unlike": lambda: power(
        "Not the step asked for", {k: case for k, (case, _) in UNLIKE.items()}, 10, 2000
    ),
    "alarms": alarms,
    "slips": slips,
}

if __name__ == "__main__":
    for name in sys.argv[1:] or TABLES:
        TABLES[name]()
