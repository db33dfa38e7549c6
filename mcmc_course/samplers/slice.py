"""Slice sampling, by stepping out and shrinking (Neal, 2003)."""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from ..common import arguments
from ..common.arguments import Array
from ..targets.guards import Guard
from ..targets.target import Target, TargetLike, as_target
from .base import UNKNOWN, BlockLike, Move, Sampler, State, Tuner, as_block

MOST_STEPS = 100  # of stepping out, so that a flat density cannot hang the run


def slice_step(
    state: State, target: Target, i: int, width: float, rng: Generator
) -> tuple[State, "SliceReport"]:
    """Move coordinate i to a uniform point of a slice. A row is a chain."""
    x, chains = state.position, len(state.position)
    level = state.log_density + np.log(rng.random(chains))

    def height(rows: Array, values: Array) -> Array:
        points = x[rows]
        points[:, i] = values
        return target.log_density(points)

    # Step out until both ends are off the slice. Placing the interval, and sharing out
    # the steps, at random makes it just as likely from any other point inside it.
    left = x[:, i] - width * rng.random(chains)
    right = left + width
    leftward = rng.integers(MOST_STEPS + 1, size=chains)
    rightward = MOST_STEPS - leftward
    for end, stride, steps in [(left, -width, leftward), (right, width, rightward)]:
        rows = np.flatnonzero(steps)
        while len(rows):
            rows = rows[height(rows, end[rows]) >= level[rows]]
            end[rows] += stride
            steps[rows] -= 1
            rows = rows[steps[rows] > 0]
    report = SliceReport(level, left.copy(), right.copy())

    # Draw from the interval. Each miss becomes its new end, so it shrinks toward x.
    y, log_p, rows = x.copy(), np.empty(chains), np.arange(chains)
    while len(rows):
        y[rows, i] = left[rows] + (right - left)[rows] * rng.random(len(rows))
        log_p[rows] = height(rows, y[rows, i])
        rows = rows[(log_p[rows] < level[rows]) & (y[rows, i] != x[rows, i])]
        left = np.where(y[:, i] < x[:, i], y[:, i], left)
        right = np.where(y[:, i] > x[:, i], y[:, i], right)
    return State(y, log_p), report


class SliceReport(NamedTuple):
    level: Array  # the log of the slice's height
    left: Array  # the interval, after stepping out
    right: Array


class Slice(Sampler):
    """Slice sampling, a coordinate at a time. It needs no gradient, and never rejects.

    Args:
        target: A :class:`Target`, or a function that returns the log density.
        width: The length of the first interval: a number, or one per coordinate
            moved. A poor choice costs time and adds no bias. ``None`` learns the
            widths during warm-up.
        block: The coordinates to move, by index or by a :class:`Model`'s names; all
            of them by default.
    """

    continuous = True

    def __init__(
        self,
        target: TargetLike,
        width: ArrayLike | None = None,
        *,
        block: BlockLike | None = None,
    ) -> None:
        self.target = as_target(target)
        self.width: Any = None if width is None else arguments.positive("width", width)
        self.block = as_block(block, self.target)

    def step(self, state: State, rng: Generator, record: bool) -> Move:
        block = arguments.within(self.block, state.position.shape[1])
        path, reports = [state.position], []
        for i, width in zip(block, np.broadcast_to(self.width, len(block))):
            state, report = slice_step(state, self.target, i, width, rng)
            if record:
                path.append(state.position)
                reports.append(report)

        shown = {}
        if record:
            intervals = np.stack([path[1:], path[1:]], axis=2)
            for interval, i, report in zip(intervals, block, reports):
                interval[:, :, i] = np.c_[report.left, report.right]
            shown = {
                "proposal": state.position,
                "path": np.stack(path, axis=1),
                "level": np.stack([report.level for report in reports], axis=1),
                "interval": intervals.swapaxes(0, 1),
            }
        moved = (state.position != path[0]).any(axis=1)
        return Move(state, {"accepted": moved}, shown)

    def prepare(self, guard: Guard) -> Sampler:
        size = len(arguments.within(self.block, guard.dimension))
        arguments.fits("width", self.width, size)
        return super().prepare(guard)

    def tuner(self, warmup: int, dimension: int) -> Tuner | None:
        if self.width is not None:
            return None
        return SliceTuner(self, arguments.within(self.block, dimension))

    def check_size(self, shape: tuple[int, ...], draws: int, record: bool) -> None:
        moved = len(arguments.within(self.block, shape[1]))
        size = 8 * record * shape[0] * (draws + 1) * 3 * moved * shape[1]
        what = f"Recording {moved:,} slice(s) for each of draws={draws:,}"
        arguments.affordable(what, size, "Record fewer draws, or a smaller block.")


class SliceTuner(Tuner):
    """Sets each width to a few times the mean of its coordinate's recent jumps."""

    def __init__(self, sampler: Any, block: list[int]) -> None:
        self.sampler, self.block, self.t, self.before = sampler, block, 0, UNKNOWN
        self.learned, sampler.width = ["width"], np.ones(len(block))

    def update(self, move: Move) -> None:
        x = move.state.position[:, self.block]
        if self.t:
            # Two uniform points lie a third of their interval apart, on average. The
            # early jumps, which a poor width or a far start distorts, are forgotten.
            wanted, weight = 3 * abs(x - self.before).mean(axis=0), 9 / (self.t + 9)
            width = (1 - weight) * self.sampler.width + weight * wanted
            self.sampler.width = np.clip(width, 1e-100, 1e100)
        self.t, self.before = self.t + 1, x
