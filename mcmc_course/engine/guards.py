"""The boundary between a user's functions and the samplers.

A sampler works on arrays of shape (chain, parameter) and trusts what it gets back.
The guard makes that safe: it hands each function a copy of the point in the form it
expects, and checks what the function returns.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from ..common.arguments import Array, show
from ..common.errors import SamplingError
from ..proposals.random_walk import Normal, Uniform
from ..targets.calls import Caller, checked, describe
from ..targets.target import Target
from .guarded_target import GuardedTarget, Incidents


class Guard:
    """Calls the user's functions during one run, and counts what happens."""

    def __init__(self, dimension: int, scalar: bool) -> None:
        self.dimension = dimension
        self.scalar = scalar  # whether the user's points are bare numbers
        self.targets: list[GuardedTarget] = []
        self.incidents = Incidents(scalar)

    def wrap(
        self, target: Target, *, block: list[int] | None = None, leapfrog: bool = False
    ) -> GuardedTarget:
        """The safe form of a target; samplers that share a target share this too."""
        target = target.original if isinstance(target, GuardedTarget) else target
        sizes = {
            "parameter(s)": target.dimension,
            "name(s)": target.names and len(target.names),
            "pair(s) of bounds": target.declared_bounds and len(target.declared_bounds),
        }
        for what, size in sizes.items():
            if size and size != self.dimension:
                raise ValueError(
                    f"The target has {size} {what}, but the start has length "
                    f"{self.dimension}. The two must agree."
                )
        known = next((t for t in self.targets if t.guards(target)), None)
        if known is None:
            known = GuardedTarget(target, self.dimension, self.scalar, self.incidents)
            self.targets.append(known)
        known.leapfrog |= leapfrog
        known.moved[slice(None) if block is None else block] = True
        return known

    def resized(self, size: int) -> "Guard":
        return self if size == self.dimension else Guard(size, self.scalar)

    def proposal(self, proposal: Any) -> Any:
        # These call no code of the user's, as a subclass of them might.
        if type(proposal) in (Normal, Uniform, GuardedProposal):
            return proposal
        return GuardedProposal(proposal)

    def draw(
        self, name: str, function: Callable[..., Any], size: int, vectorized: bool
    ) -> Callable[[Array, Generator], Array]:
        return partial(
            _finite_draw, Caller(name, function, (size,), self.scalar, vectorized)
        )

    def describe(self, point: Array) -> str:
        return describe(point, self.scalar)

    def evaluations(self) -> dict[str, int]:
        """How many points the targets' functions have been given."""
        counts = np.array([(0, 0), *(t.evaluations() for t in self.targets)]).sum(
            axis=0
        )
        return dict(zip(("log_density", "gradient"), counts.tolist()))


def _finite_draw(caller: Caller, x: Array, rng: Generator) -> Array:
    values = caller.call(x, rng)
    if not np.isfinite(values).all():
        i = np.isfinite(values).all(axis=1).argmin()
        raise SamplingError(
            f"The {caller.name} returned {values[i]} at "
            f"{describe(x[i], caller.scalar)}. It must return finite numbers, "
            "with no NaN: try it at that point."
        )
    return values


@dataclass
class GuardedProposal:
    """A proposal that can neither change the chain nor misshape it."""

    original: Any

    def draw(self, x: Array, rng: Generator) -> Array:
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
