"""What Metropolis needs of a proposal."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from ..common.arguments import Array, show
from ..common.errors import SamplingError
from ..targets.calls import checked
from ..targets.guards import Guard


@runtime_checkable
class Proposal(Protocol):
    """What Metropolis needs of a proposal. Points have shape (chain, parameter)."""

    def draw(self, x: Array, rng: np.random.Generator) -> Array:
        """Draw a candidate y from q(y | x) for each chain."""

    def log_correction(self, x: Array, y: Array) -> Array | float:
        """log q(x | y) - log q(y | x) for each chain; 0 if q is symmetric."""


class BuiltIn(Proposal):
    """A proposal of ours, which can check its settings before a run."""

    def prepare(self, size: int, guard: Guard) -> Proposal:
        """The proposal to use on ``size`` coordinates in one run."""
        raise NotImplementedError


@dataclass
class Block:
    """Applies a proposal to some of the coordinates, and leaves the rest alone."""

    proposal: Proposal
    block: list[int]

    def draw(self, x: Array, rng: np.random.Generator) -> Array:
        y = x.copy()
        y[:, self.block] = self.proposal.draw(x[:, self.block], rng)
        return y

    def log_correction(self, x: Array, y: Array) -> Array | float:
        return self.proposal.log_correction(x[:, self.block], y[:, self.block])


@dataclass
class GuardedProposal:
    """A proposal that can neither change the chain nor misshape it."""

    original: Proposal

    def draw(self, x: Array, rng: np.random.Generator) -> Array:
        y = self.original.draw(x.copy(), rng)
        y = checked("proposal's draw", y, x.shape, x, False)
        if not np.isfinite(y).all():
            raise SamplingError(
                f"The proposal drew {show(y)} from {show(x)}: it must draw finite "
                "numbers."
            )
        return y

    def log_correction(self, x: Array, y: Array) -> Array | float:
        value = self.original.log_correction(x.copy(), y.copy())
        if np.ndim(value) == 0 and value == 0:  # a symmetric proposal
            return 0.0
        value = checked("proposal's log_correction", value, (len(x),), x, False)
        if np.isnan(value).any():
            i = np.isnan(value).argmax()
            raise SamplingError(
                f"The proposal's log_correction is NaN from {show(x[i])} to "
                f"{show(y[i])}. Return -np.inf where the way back is impossible."
            )
        return value
