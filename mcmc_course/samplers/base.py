"""What every sampler has in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from ..common import arguments
from ..common.arguments import Array, takes
from ..common.errors import Message
from ..targets.guards import Guard
from ..targets.model import Model
from ..targets.target import Target

UNKNOWN: Array = np.empty(0)
WORKING_COPIES = 8  # of each point and its log density, that a step holds at once

BlockLike = int | str | Sequence[int | str]
StepFunction = Callable[[Any, Generator], Any]


class State(NamedTuple):
    """Where the chains are, and what is already known about the target there."""

    position: Array  # (chain, parameter)
    log_density: Array = UNKNOWN  # (chain,)
    gradient: Array = UNKNOWN  # (chain, parameter)


class Move(NamedTuple):
    """One step as the engine stores it. Every array has the chains first."""

    state: State
    stats: dict[str, Array]  # for run.stats, with "accepted" among them
    record: Mapping[str, Array]  # for run.record, if it was asked for
    parts: tuple[Any, ...] = ()  # the moves of the samplers inside this one
    unbounded: "Move | None" = None  # the same move, on the scale where it was made


class Tuner(ABC):
    """Adjusts one run's copy of a sampler after each step of warm-up, and no later."""

    sampler: Any
    learned: Sequence[str]  # the names of the settings that it chooses

    @abstractmethod
    def update(self, move: Move) -> None: ...

    def settings(self) -> dict[Any, Any]:
        """What it has chosen, as arguments for the sampler's constructor."""
        return {name: getattr(self.sampler, name) for name in self.learned}

    def adopt(self, other: Any) -> None:
        """Give the sampler what another chain's tuner has chosen."""
        for name in self.learned:
            setattr(self.sampler, name, getattr(other.sampler, name))


class Sampler(ABC):
    """The settings for one step of a Markov chain, taken by all chains at once."""

    target: Target
    block: list[int] | None = None  # the coordinates that it moves; None for all
    needs_gradient = False
    continuous = False  # whether it is known to take whole numbers to fractions

    def prepare(self, guard: Guard) -> "Sampler":
        """A copy for one run, with its settings checked and its functions guarded."""
        prepared = copy(self)
        prepared.target = guard.wrap(self.target, self.block, self.needs_gradient)
        return prepared

    def start(self, x: Array) -> State:
        """All that ``step`` needs to know about these positions."""
        if not hasattr(self, "target"):
            return State(x)
        log_p = self.target.log_density(x)
        gradient = self.target.gradient(x) if self.needs_gradient else UNKNOWN
        return State(x, log_p, gradient)

    @abstractmethod
    def step(self, state: State, rng: Generator, record: bool) -> Move:
        """Call the kernel, and say what of its report is to be stored."""

    def tuner(self, warmup: int, dimension: int) -> Tuner | None:
        """A tuner, if the sampler was given settings to learn."""
        return None

    def shares_target(self, other: "Sampler") -> bool:
        """Whether the other's log density and gradient will do for this one."""
        return hasattr(self, "target") and self.target is getattr(other, "target", None)

    def user_log_density(self, state: State) -> Array:
        """The log density after a step, as the user's function gives it, if known."""
        return state.log_density

    def leaves(self) -> list[Any]:
        """The samplers that take the steps: itself, unless it only holds others."""
        return [self]

    def check_size(self, shape: tuple[int, ...], draws: int, record: bool) -> None:  # noqa: B027
        """Refuse settings that need too much memory, for (chain, parameter) points."""

    def doubts(self, stats: dict[str, Array]) -> Iterator[Message]:
        """Warnings about a finished run that only this sampler can give."""
        return iter(())


def accept(log_ratio: Array, rng: Generator) -> Array:
    """True with probability min(1, ratio). A NaN ratio compares as False."""
    return np.log(rng.random(log_ratio.shape)) < log_ratio


class FunctionSampler(Sampler):
    """``step(x, rng)``, which returns the next point. To move is to accept."""

    def __init__(self, draw: StepFunction) -> None:
        self.draw = draw

    def step(self, state: State, rng: Generator, record: bool) -> Move:
        y = self._guarded(state.position, rng)
        # A step that returns exp(log(x)) on a rejection has not moved.
        moved = (abs(y - state.position) > 1e-15 * abs(y)).any(axis=1)
        return Move(State(y), {"accepted": moved}, {"proposal": y} if record else {})

    def prepare(self, guard: Guard) -> Sampler:
        prepared = copy(self)
        prepared._guarded = guard.draw("step", self.draw, guard.dimension, False)
        return prepared

    _guarded: StepFunction  # set on a run's copy


def as_sampler(sampler: Any) -> Sampler:
    """The sampler itself, or one made from a function ``step(x, rng)``."""
    if isinstance(sampler, Sampler):
        return sampler
    if callable(sampler) and not isinstance(sampler, type) and takes(sampler, 2):
        return FunctionSampler(sampler)
    raise TypeError(
        f"sampler={arguments.show(sampler)}: give a sampler, such as "
        "mc.Metropolis(log_density), or a function step(x, rng) that returns the "
        "next point."
    )


def model_of(sampler: Sampler) -> Model | None:
    """The Model whose parameters a sampler moves, if it has one."""
    targets = (getattr(leaf, "target", None) for leaf in sampler.leaves())
    models = [target for target in targets if isinstance(target, Model)]
    for other in models[1:]:
        if other.names != models[0].names:
            raise ValueError(
                f"One update has a {models[0]!r}, and another a {other!r}. Give every "
                "Model in a sweep the same parameters, in the same order."
            )
    return models[0] if models else None


def as_block(block: BlockLike | None, target: Target) -> list[int] | None:
    """The indices of a block, which a Model lets the user give by name."""
    if block is None:
        return None
    read = target.indices if isinstance(target, Model) else arguments.indices
    return read(block)
