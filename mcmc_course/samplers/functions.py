"""Samplers made of the user's own function: a whole step, or one conditional draw."""

from collections.abc import Callable, Sequence
from copy import copy
from typing import Any

import numpy as np
from numpy.random import Generator

from ..common import arguments
from ..common.arguments import Array, takes
from ..targets.target import Guards
from .base import Move, Sampler, State

StepFunction = Callable[[Any, Generator], Any]


class Step(Sampler):
    """``step(x, rng)``, which returns the next point. To move is to accept."""

    def __init__(self, draw: StepFunction) -> None:
        self.draw = draw

    def start(self, x: Array) -> State:
        return State(x)

    def step(self, state: State, rng: Generator, record: bool) -> Move:
        y = self._guarded(state.position, rng)
        # A step that returns exp(log(x)) on a rejection has not moved.
        moved = (abs(y - state.position) > 1e-15 * abs(y)).any(axis=1)
        return Move(State(y), {"accepted": moved}, {"proposal": y} if record else {})

    def prepare(self, guards: Guards) -> Sampler:
        prepared = copy(self)
        prepared._guarded = guards.draw("step", self.draw, guards.dimension, False)
        return prepared

    _guarded: StepFunction  # set on a run's copy


class Conditional(Step):
    """One Gibbs update: a draw from a full conditional distribution.

    Args:
        draw: ``draw(x, rng)`` takes the whole current point and returns new values
            for the coordinates in ``block``.
        block: The index of a coordinate, or a list of them.
        vectorized: Whether ``draw`` takes all chains at once, along a leading axis.
    """

    def __init__(
        self,
        draw: StepFunction,
        block: int | Sequence[int],
        *,
        vectorized: bool = False,
    ) -> None:
        arguments.function("draw", draw)
        self.draw, self.vectorized = draw, vectorized
        self.block = arguments.indices(block)

    def step(self, state: State, rng: Generator, record: bool) -> Move:
        y = state.position.copy()
        y[:, self.block] = self._guarded(state.position, rng)
        always = np.ones(len(y), dtype=bool)
        return Move(State(y), {"accepted": always}, {"proposal": y} if record else {})

    def prepare(self, guards: Guards) -> Sampler:
        size = len(arguments.within(self.block, guards.dimension))
        name, prepared = f"conditional draw for block {self.block}", copy(self)
        prepared._guarded = guards.draw(name, self.draw, size, self.vectorized)
        return prepared


def as_sampler(sampler: Any) -> Sampler:
    """The sampler itself, or one made from a function ``step(x, rng)``."""
    if isinstance(sampler, Sampler):
        return sampler
    if callable(sampler) and not isinstance(sampler, type) and takes(sampler, 2):
        return Step(sampler)
    raise TypeError(
        f"sampler={arguments.show(sampler)}: give a sampler, such as "
        "mc.Metropolis(log_density), or a function step(x, rng) that returns the "
        "next point."
    )
