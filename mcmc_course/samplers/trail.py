"""Recovers the whole of a leapfrog path, of which the kernel needs only the end."""

from typing import NamedTuple

import numpy as np

from ..common.arguments import Array
from ..targets.target import Target, callers, default_names
from .base import State
from .leapfrog import leapfrog
from .mass import Mass
from .unbounded import UnboundedTarget


class Trajectory(NamedTuple):
    """A leapfrog path, with one row for the start and one for each step."""

    position: Array
    momentum: Array
    energy: Array


class Trail(Target):
    """A target that notes each place where leapfrog asks for its gradient."""

    def __init__(self, target: Target, start: State) -> None:
        super().__init__(target.log_density, self._noted, vectorized=True)
        self.target = target
        self.positions, self.slopes = [start.position], [start.gradient]

    def _noted(self, x: Array) -> Array:
        self.positions.append(x)
        self.slopes.append(self.target.gradient(x))
        return self.slopes[-1]

    def trajectory(self, flick: Array, step_size: Array, mass: Mass) -> Trajectory:
        """The path as (chain, step, ...). Each step adds two half kicks."""
        momenta = [flick]
        for before, after in zip(self.slopes, self.slopes[1:]):
            momenta.append(momenta[-1] + 0.5 * step_size * (before + after))
        energies = [
            mass.kinetic_energy(m) - self.log_density(x)
            for x, m in zip(self.positions, momenta)
        ]
        columns = self.positions, momenta, energies
        return Trajectory(*(np.stack(column, axis=1) for column in columns))


def follow(
    target: Target, x: Array, m: Array, step_size: Array, n_steps: int, mass: Mass
) -> Trajectory:
    """One puck's path, on a target that no engine has guarded."""
    start, flick, bounds = x.reshape(1, -1), m.reshape(1, -1), target.declared_bounds
    density, slope = callers(target, x.size, scalar=x.ndim == 0)
    density.excuse = slope.excuse = _has_diverged
    surface = Target(density.call, slope.call)
    if bounds:
        if not bounds.hold(start):
            names = target.names or default_names(x.size)
            raise ValueError(f"position has {bounds.complaint(start, names)}.")
        surface, start = UnboundedTarget(surface, bounds), bounds.remove(start)
    trail = Trail(surface, State(start, gradient=surface.gradient(start)))
    leapfrog(start, flick, trail.slopes[0], trail.gradient, step_size, n_steps, mass)
    position, momentum, energy = (
        c[0] for c in trail.trajectory(flick, step_size, mass)
    )
    return Trajectory(
        bounds.restore(position) if bounds else position, momentum, energy
    )


def _has_diverged(error: Exception, x: Array) -> bool:
    far_out = isinstance(error, ValueError) and not (abs(x) < 1e30).all()
    return far_out or isinstance(error, OverflowError)
