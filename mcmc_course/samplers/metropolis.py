"""Metropolis-Hastings, and how warm-up learns its random walk."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from ..common import arguments
from ..common.arguments import Array
from ..common.errors import Message
from ..proposals.proposal import Block, BuiltIn, GuardedProposal, Proposal
from ..proposals.random_walk import Normal, RandomWalk, is_plain_walk
from ..targets.guards import Guard
from ..targets.target import Target, TargetLike, as_target
from . import tuning
from .base import BlockLike, Move, Sampler, State, Tuner, accept, as_block

FEWEST_TURNS, MOST_TURNS = 6, 20  # for each coordinate, while the scales are sought


def metropolis_step(
    state: State, target: Target, proposal: Proposal, rng: Generator
) -> tuple[State, "MetropolisReport"]:
    """Propose y, and accept it with probability min(1, ratio). A row is a chain."""
    x, log_p_x = state.position, state.log_density
    y = proposal.draw(x, rng)
    log_p_y = target.log_density(y)
    log_ratio = log_p_y - log_p_x + proposal.log_correction(x, y)
    accepted = accept(log_ratio, rng)  # log(u) < log_ratio

    position = np.where(accepted[:, None], y, x)
    log_density = np.where(accepted, log_p_y, log_p_x)
    return State(position, log_density), MetropolisReport(y, log_ratio, accepted)


class MetropolisReport(NamedTuple):
    proposal: Array
    log_ratio: Array
    accepted: Array


class Metropolis(Sampler):
    """Metropolis-Hastings: propose a candidate, then accept it or stay put.

    Args:
        target: A :class:`Target`, or a function that returns the log density.
        proposal: One of :mod:`~mcmc_course.proposals`. A number, or one per
            parameter, is the sd of a normal random walk. ``None`` learns a normal
            random walk's scale and covariance during warm-up; beyond 500 parameters,
            only an sd for each.
        block: The coordinates to move, by index or by a :class:`Model`'s names; all
            of them by default. The proposal sees only these coordinates.
    """

    def __init__(
        self,
        target: TargetLike,
        proposal: Proposal | ArrayLike | None = None,
        *,
        block: BlockLike | None = None,
    ) -> None:
        self.target = as_target(target)
        self.proposal: Any = _as_proposal(proposal)
        self.block = as_block(block, self.target)
        self.unsettled = ""  # what the tuner has to say, if it ran out of time

    @property
    def continuous(self) -> bool:  # type: ignore[override]
        return self.proposal is None or is_plain_walk(self.proposal)

    def step(self, state: State, rng: Generator, record: bool) -> Move:
        proposal = Block(self.proposal, self.block) if self.block else self.proposal
        state, report = metropolis_step(state, self.target, proposal, rng)
        shown = {"proposal": report.proposal, "log_ratio": report.log_ratio}
        return Move(state, {"accepted": report.accepted}, shown if record else {})

    def prepare(self, guard: Guard) -> Sampler:
        size = len(arguments.within(self.block, guard.dimension))
        prepared: Any = super().prepare(guard)
        if isinstance(proposal := self.proposal, BuiltIn):
            proposal = proposal.prepare(size, guard)
        if not self.continuous:  # it says where to look, and on the user's scale
            prepared.proposal = GuardedProposal(proposal)
        return prepared

    def tuner(self, warmup: int, dimension: int) -> Tuner | None:
        if self.proposal is not None:
            return None
        return RandomWalkTuner(self, warmup, arguments.within(self.block, dimension))

    def doubts(self, stats: dict[str, Array]) -> Iterator[Message]:
        if self.unsettled:
            yield Message(self.unsettled, "unsettled")


def _as_proposal(proposal: Any) -> Proposal | None:
    if isinstance(proposal, type) or np.asarray(proposal).dtype == object:
        if isinstance(proposal, type) or not isinstance(proposal, Proposal | None):
            raise TypeError(
                f"proposal={arguments.show(proposal)}: give an sd, a proposal such as "
                "mc.proposals.Uniform(1.0), or an object with the methods "
                "draw(x, rng) and log_correction(x, y)."
            )
        return proposal
    return Normal(arguments.positive("proposal sd", proposal))


class RandomWalkTuner(Tuner):
    """Learns a normal proposal: its shape from the draws, its scale from acceptance."""

    learned = ("proposal",)

    def __init__(self, sampler: Any, warmup: int, block: list[int]) -> None:
        self.sampler, self.block, size = sampler, np.array(block), len(block)
        turns = min(warmup // (4 * size), MOST_TURNS)
        one_at_a_time = size * turns if turns >= FEWEST_TURNS else 0
        self.t, self.warmup = -one_at_a_time, warmup - one_at_a_time
        self.ends = tuning.window_ends(self.warmup, 15, 1.15)
        self.ideal_scale = 2.38 / math.sqrt(size)  # on a normal target
        self.wanted = tuning.ideal_acceptance(size)
        self.diagonal = size > tuning.MOST_CORRELATED  # then a shape is only variances
        self._restart(self._uncorrelated(np.ones(size)))
        if one_at_a_time:
            sampler.proposal = ComponentwiseWalk(size)

    def _uncorrelated(self, variances: Array) -> Array:
        return variances if self.diagonal else np.diag(variances)

    def _restart(self, shape: Array) -> None:
        self.shape, self.moves = shape, 0.0
        self.unit = Normal(np.sqrt(shape)) if self.diagonal else Normal(cov=shape)
        self.averaging = tuning.DualAveraging(self.ideal_scale, self.wanted, gamma=0.2)
        self.spread = tuning.RunningCovariance(self.diagonal)
        self.sampler.proposal = self.unit.scaled(self.ideal_scale)

    def update(self, move: Move) -> None:
        self.t += 1
        accepted = move.stats["accepted"]
        if self.t <= 0:
            self.sampler.proposal.update(accepted.mean())
            if self.t == 0:
                variances = (self.sampler.proposal.sd / 2.38) ** 2
                self._restart(self._uncorrelated(variances))
            return
        scale = self.averaging.update(accepted.mean())
        self.moves += accepted.sum()
        self.spread.add(move.state.position[:, self.block])
        if self.t in self.ends:
            self._restart(self._new_shape())
        elif self.t < self.warmup:
            self.sampler.proposal = self.unit.scaled(scale)
        else:
            self.sampler.proposal = self.unit.scaled(self.averaging.best)
            self.sampler.unsettled = self._unsettled(move.state)

    def _new_shape(self) -> Array:
        """Blend the window's covariance with the one that the proposal implies.

        A walk needs about d moves for each independent draw, and about d of those to
        estimate a covariance, so the window's weight grows with moves / d^2. A
        variance needs only a few independent draws, however large d is.
        """
        implied = self.shape * (self.averaging.best / self.ideal_scale) ** 2
        needed = len(self.block) * (20 if self.diagonal else 2 * len(self.block))
        weight = self.moves / (self.moves + needed)
        shape = weight * self.spread.estimate() + (1 - weight) * implied
        ridge = 1e-12 * self._uncorrelated(tuning.variances(shape))
        shape = (shape + shape.T) / 2 + ridge
        usable = (tuning.variances(shape) > 1e-150).all() and (abs(shape) < 1e150).all()
        return shape if usable else self.shape

    def _unsettled(self, state: State) -> str:
        """A warning, if 20 supposed sds along an axis hardly change the density."""
        x, log_p = state.position[:4], state.log_density[:4]
        scale = self.averaging.best / self.ideal_scale
        supposed = np.sqrt(tuning.variances(self.shape)) * scale
        stride = math.ceil(len(self.block) / tuning.MOST_CORRELATED)
        for i, sd in zip(self.block[::stride], supposed[::stride]):
            jump = 20 * sd * (np.arange(x.shape[1]) == i)
            there = self.sampler.target.probe(np.vstack([x + jump, x - jump]))
            if (abs(there - np.tile(log_p, 2)) < 1).all():
                return (
                    "Tuning had not settled when warm-up ended: the proposal is far "
                    f"too short along parameter {i} (counting from 0), so the draws "
                    "understate its spread. Give a longer warm-up, or a rough sd for "
                    "each parameter as the proposal, or rescale the parameters."
                )
        return ""

    def settings(self) -> dict[Any, Any]:
        return {"proposal": self.sampler.proposal if self.t >= 0 else self.unit}


class ComponentwiseWalk(RandomWalk):
    """Finds each coordinate's scale by moving one at a time.

    A walk that moves them all is held to the narrowest, and never learns how wide the
    others are. This one takes ever larger factors until it overshoots, then smaller.
    """

    def __init__(self, size: int) -> None:
        self.sd, self.push = np.ones(size), np.zeros(size)
        self.gain = np.full(size, 2.0)
        self.overshot, self.i = np.zeros(size, dtype=bool), 0

    def noise(self, shape: tuple[int, ...], rng: Generator) -> Array:
        noise = np.zeros(shape)
        noise[:, self.i] = self.sd[self.i] * rng.standard_normal(shape[0])
        return noise

    def update(self, acceptance: float) -> None:
        i, push = self.i, acceptance - 0.44
        if push * self.push[i] < 0:
            self.gain[i], self.overshot[i] = max(self.gain[i] / 2, 0.5), True
        elif not self.overshot[i]:
            self.gain[i] = min(1.5 * self.gain[i], 10)
        self.sd[i] *= math.exp(self.gain[i] * push)
        self.push[i], self.i = push, (i + 1) % len(self.sd)
