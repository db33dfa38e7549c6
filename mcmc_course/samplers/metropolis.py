"""Metropolis-Hastings."""

from collections.abc import Iterator, Mapping
from copy import copy
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from ..common import arguments
from ..common.arguments import Array
from ..common.errors import Message
from ..proposals.proposal import Block, BuiltIn, GuardedProposal, Proposal
from ..proposals.random_walk import Normal, is_plain_walk
from ..targets.guards import Guard
from ..targets.target import Target, TargetLike, as_target
from .base import BlockLike, Move, Sampler, State, Tuner, accept, as_block
from .tuning.adaptive_metropolis import RandomWalkTuner
from .unbounded import without_bounds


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
        prepared, proposal = copy(self), self.proposal
        block = arguments.within(self.block, guard.dimension)
        prepared.target = guard.wrap(self.target, block=block)
        if isinstance(proposal, BuiltIn):
            proposal = proposal.prepare(len(block), guard)
        if self.continuous:
            return without_bounds(prepared)
        # Any other proposal says where to look, and says it on the user's scale.
        prepared.proposal = GuardedProposal(proposal)
        return prepared

    def tuner(self, warmup: int, dimension: int) -> Tuner | None:
        if self.proposal is not None:
            return None
        return RandomWalkTuner(self, warmup, arguments.within(self.block, dimension))

    def doubts(self, stats: Mapping[str, Array]) -> Iterator[Message]:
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
