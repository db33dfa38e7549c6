"""The parts of a test of a step: exact draws, chains, and what is measured on them."""

from collections.abc import Callable
from itertools import combinations, pairwise
from typing import Any

import numpy as np
from numpy.random import Generator, default_rng

from ..common import arguments
from ..common.arguments import Array
from ..common.errors import SamplingError
from ..engine.before import start_points
from ..engine.runner import Runner
from ..samplers.base import FunctionSampler, Sampler
from ..targets.guards import Guard
from ..targets.target import Target, default_names

StepLike = Callable[[Any, Generator], Any] | Sampler
PILOT = 4000  # draws of their own, so that the scales are fixed before the test
ROUNDING = 1e-12  # a relative change this small is not a move


class ExactTarget:
    """A target with exact draws, and the quantities that are measured at a point.

    A measured point is a column: its coordinates, its log density, and products of its
    coordinates. The log density sees thin directions, which no coordinate does.
    """

    def __init__(self, target: Any, rng: Generator) -> None:
        if not isinstance(target, Target) or not hasattr(target, "draw"):
            raise TypeError(
                f"target={arguments.show(target)} has no exact draws: give one of "
                "mc.targets, or an mc.Target to which you have added draw(n, rng)."
            )
        self._draw, self._rng = target.draw, rng
        probe, self.scalar = start_points(None, target.draw(2, rng))
        self.size = size = probe.shape[1]  # also the row of the log density
        self.cost = max(1, size // 5)  # how many times fewer chains its size affords
        self.names = target.names or default_names(size)
        self._guard = Guard(size, self.scalar)
        self.log_density = self._guard.wrap(target).unscreened
        points = self.draw(PILOT)
        low, self.middle, high = np.quantile(points.T, [0.16, 0.5, 0.84], axis=1)
        self.spread = np.where(high > low, (high - low) / 2, 1.0)
        rows = range(size)
        self.pairs = list(combinations(rows, 2) if size <= 10 else pairwise(rows))
        self.labels = [*self.names, "the log density"] + [
            f"the product of standardized {self.names[i]} and {self.names[j]}"
            for i, j in self.pairs
        ]
        self.pilot = self.measure(points)
        if (outside := self.outside(self.pilot)).any():
            raise ValueError(
                f"target.draw gave {self.describe(points[outside.argmax()])}, where "
                "the log density is not finite: give a target whose exact draws lie "
                "inside its support."
            )

    def draw(self, n: int, rng: Generator | None = None) -> Array:
        return np.asarray(self._draw(n, rng or self._rng), float).reshape(n, self.size)

    def measure(self, points: Array) -> Array:
        """(..., parameter) -> (quantity, ...)."""
        flat = points.reshape(-1, self.size)
        values = np.vstack([flat.T, self.log_density(flat)])
        return self.expand(values.reshape(-1, *points.shape[:-1]))

    def expand(self, values: Array) -> Array:
        """Add the products to the coordinates and the log density."""
        scores = [self.score(values[i], i) for i in range(self.size) if self.pairs]
        return np.array([*values, *(scores[i] * scores[j] for i, j in self.pairs)])

    def score(self, values: Array, i: int) -> Array:
        """Coordinate i, standardized and held within three sds."""
        return np.clip((values - self.middle[i]) / self.spread[i], -3, 3)

    def describe(self, values: Array) -> str:
        """A measured point, as the user would write it."""
        return self._guard.describe(values[: self.size])

    def outside(self, values: Array) -> Array:
        """Which of these measured points lie outside the support."""
        return ~np.isfinite(values[self.size])

    def changes(self, before: Array, after: Array) -> Array:
        """(quantity, move) -> (parameter, move), with mere rounding set to zero."""
        x, y = before[: self.size], after[: self.size]
        return np.where(
            abs(y - x) > ROUNDING * (abs(x) + self.spread[:, None]), y - x, 0.0
        )

    def climb(self, before: Array, after: Array) -> Array:
        """The change in the log density: finite, even on leaving the support."""
        return np.fmax(after[self.size] - before[self.size], -1e6)


class Kernel:
    """Moves chains by a plain step or by a sampler."""

    def __init__(self, step: StepLike, target: ExactTarget, rng: Generator) -> None:
        self.target, self.rng = target, rng
        self.plain = not isinstance(step, Sampler)
        self.sampler = step if isinstance(step, Sampler) else FunctionSampler(step)

    def needs_tuning(self) -> bool:
        guard = Guard(self.target.size, self.target.scalar)
        return bool(self.sampler.prepare(guard).tuner(1, self.target.size))

    def tune(self, steps: int = 300) -> None:
        """Tune on chains of their own, and hold the result fixed from then on."""
        starts, scalar = self.target.draw(4), self.target.scalar
        runner = Runner(self.sampler, starts, scalar, warmup=steps, record=False)
        for _ in runner.steps(steps, self.rng):
            pass
        self.sampler = runner.sampler

    def follow(self, starts: Array, steps: int, rng: Generator | None = None) -> Array:
        """The paths, (step, chain, parameter), with the starts as step 0."""
        scalar = self.target.scalar
        runner = Runner(self.sampler, starts, scalar, warmup=0, record=False)
        paths = [starts]
        try:
            for move in runner.steps(steps, rng or self.rng):
                paths.append(move.state.position)
        except SamplingError:
            # If a chain had left the support, that is the fault to report.
            if np.isfinite(self.target.log_density(paths[-1])).all():
                raise
            paths += paths[-1:] * (steps + 1 - len(paths))
        return np.array(paths)

    def move(self, before: Array) -> Array:
        """One step from each of these points. Both are (quantity, move)."""
        return self.target.measure(self.follow(before[: self.target.size].T, 1)[1])

    def repeats(self) -> bool:
        """Whether the same random numbers lead to the same paths."""
        starts = self.target.draw(10)
        first, second = (self.follow(starts, 3, default_rng(0)) for _ in "12")
        return np.allclose(first, second, rtol=1e-9, atol=0)
