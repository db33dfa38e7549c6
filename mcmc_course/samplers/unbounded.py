"""Runs a sampler on the scale where its target has no bounds.

Between steps the position is on the user's scale, so that starts, draws and the other
updates of a sweep need to know nothing of this.
"""

from copy import copy
from typing import Any

import numpy as np
from numpy.random import Generator

from ..common.arguments import Array
from ..common.errors import SamplingError
from ..targets.guards import Guard
from ..targets.target import Target
from .base import UNKNOWN, Move, Sampler, State, Tuner

POINTS = ("proposal", "path", "interval", "ladder")  # the records that are positions


class UnboundedTarget(Target):
    """The density of u, which is the density of x times the Jacobian |dx/du|.

    Only the block changes scale, so that the other coordinates reach the user's
    function unrounded. Their Jacobian is a constant, which is included so that the
    updates of a sweep can share one value.
    """

    def __init__(self, original: Any, block: list[int] | None) -> None:
        super().__init__(self._log_density, self._gradient, vectorized=True)
        self.original, self.limits = original, original.declared_bounds
        self.scale = self.limits.only(block)

    def log_density_at(self, x: Array) -> Array:
        values = self.original.log_density(x) + self.limits.log_jacobian(x)
        return np.fmax(values, -np.inf)  # where x has rounded onto a bound, NaN is -inf

    def gradient_at(self, x: Array) -> Array:
        return self.scale.chain_rule(x, self.original.gradient(x))

    def probe(self, u: Array) -> Array:
        x = self.scale.restore(u)
        return self.original.probe(x) + self.limits.log_jacobian(x)

    def _log_density(self, u: Array) -> Array:
        return self.log_density_at(self.scale.restore(u))

    def _gradient(self, u: Array) -> Array:
        return self.gradient_at(self.scale.restore(u))


class Unbounded(Sampler):
    """Goes over to u, takes the inner sampler's step there, and comes back to x."""

    target: UnboundedTarget

    def __init__(self, sampler: Sampler) -> None:
        self.inner, self.needs_gradient = copy(sampler), sampler.needs_gradient
        self.target = self.inner.target = UnboundedTarget(sampler.target, sampler.block)

    def start(self, x: Array) -> State:
        target = self.target
        if not target.limits.hold(x).all():
            complaint = target.limits.complaint(x, target.original.names)
            raise SamplingError(f"An update of the sweep drew {complaint}.")
        gradient = target.gradient_at(x) if self.needs_gradient else UNKNOWN
        return State(x, target.log_density_at(x), gradient)

    def step(self, state: State, rng: Generator, record: bool) -> Move:
        x, scale = state.position, self.target.scale
        u = scale.remove(x)
        move = self.inner.step(state._replace(position=u), rng, record)

        def back(points: Array) -> Array:
            """On the user's scale. What did not move is not rounded either."""
            shape = (len(x), *[1] * (points.ndim - 2), -1)
            still = points == u.reshape(shape)
            return np.where(still, x.reshape(shape), scale.restore(points))

        state = move.state._replace(position=back(move.state.position))
        shown = {k: back(v) if k in POINTS else v for k, v in move.record.items()}
        for i, tree in enumerate(shown.get("tree", ())):
            points = tree["position"]
            tree["position"] = np.where(points == u[i], x[i], scale.restore(points))
        return Move(state, move.stats, shown, unbounded=move)

    def prepare(self, guard: Guard) -> Sampler:
        inner = copy(self.inner)
        inner.target = self.target.original
        return inner.prepare(guard)

    def tuner(self, warmup: int, dimension: int) -> Tuner | None:
        return self.inner.tuner(warmup, dimension)

    def shares_target(self, other: Sampler) -> bool:
        mine = self.target.original
        return isinstance(other, Unbounded) and other.target.original is mine

    def user_log_density(self, state: State) -> Array:
        return state.log_density - self.target.limits.log_jacobian(state.position)

    def leaves(self) -> list[Any]:
        return [self.inner]


def without_bounds(sampler: Sampler) -> Sampler:
    """A prepared sampler that, if it is continuous, never meets its target's bounds."""
    bounded = sampler.continuous and sampler.target.declared_bounds
    return Unbounded(sampler) if bounded else sampler
