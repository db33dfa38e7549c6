"""What Metropolis needs of a proposal."""

from typing import Protocol, runtime_checkable

import numpy as np

from ..common.arguments import Array
from ..targets.target import Guards


@runtime_checkable
class Proposal(Protocol):
    """What Metropolis needs of a proposal. Points have shape (chain, parameter)."""

    def draw(self, x: Array, rng: np.random.Generator) -> Array:
        """Draw a candidate y from q(y | x) for each chain."""

    def log_correction(self, x: Array, y: Array) -> Array | float:
        """log q(x | y) - log q(y | x) for each chain; 0 if q is symmetric."""


class BuiltIn(Proposal):
    """A proposal of ours, which can check its settings before a run."""

    def prepare(self, size: int, guards: Guards) -> Proposal:
        """The proposal to use on ``size`` coordinates in one run."""
        raise NotImplementedError


class Block:
    """Applies a proposal to some of the coordinates, and leaves the rest alone."""

    def __init__(self, proposal: Proposal, block: list[int]) -> None:
        self.proposal, self.block = proposal, block

    def draw(self, x: Array, rng: np.random.Generator) -> Array:
        y = x.copy()
        y[:, self.block] = self.proposal.draw(x[:, self.block], rng)
        return y

    def log_correction(self, x: Array, y: Array) -> Array | float:
        return self.proposal.log_correction(x[:, self.block], y[:, self.block])
