"""Hamiltonian Monte Carlo."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from ..common import arguments
from ..common.arguments import Array
from ..targets.target import Target, TargetLike, callers, default_names
from .base import BlockLike, Move, State, accept
from .hamiltonian import Hamiltonian
from .leapfrog import DIVERGENCE, Mass, leapfrog
from .unbounded import UnboundedTarget


def hmc_step(
    state: State,
    target: Target,
    step_size: Array,
    n_steps: int,
    mass: Mass,
    rng: Generator,
) -> tuple[State, "HMCReport"]:
    """Flick each puck, follow it, and accept where it ends. A row is a chain."""
    x, log_p_x, slope_x = state
    flick = mass.draw(x.shape, rng)
    y, momentum, slope_y = leapfrog(
        x, flick, slope_x, target.gradient, step_size, n_steps, mass
    )
    # Flipping the momentum here would make the move its own inverse. That changes no
    # energy, and the momentum is about to be thrown away, so the code need not do it.
    log_p_y = target.log_density(y)
    old_energy = mass.kinetic_energy(flick) - log_p_x
    new_energy = mass.kinetic_energy(momentum) - log_p_y
    accepted = accept(old_energy - new_energy, rng)

    state = State(
        np.where(accepted[:, None], y, x),
        np.where(accepted, log_p_y, log_p_x),
        np.where(accepted[:, None], slope_y, slope_x),
    )
    return state, HMCReport(flick, y, old_energy, new_energy, accepted)


class HMCReport(NamedTuple):
    flick: Array
    proposal: Array
    old_energy: Array
    new_energy: Array
    accepted: Array


class Trajectory(NamedTuple):
    """A leapfrog path, with one row for the start and one for each step."""

    position: Array
    momentum: Array
    energy: Array


class HMC(Hamiltonian):
    """Hamiltonian Monte Carlo: flick the puck, follow it, accept where it ends.

    Args:
        target: A :class:`Target` with a gradient.
        step_size: The leapfrog step: a number, or one per parameter. ``None`` learns
            it during warm-up, and the mass too unless ``mass`` is given.
        n_steps: The number of leapfrog steps in each trajectory.
        mass: The covariance of the momentum, as a diagonal or a full matrix. The
            inverse of the target's covariance is the ideal choice.
        jitter: Each trajectory's step size is multiplied by a uniform draw between
            ``1 - jitter`` and ``1 + jitter``, which breaks up periodic paths. By
            default it is 0.2 if the step size is learned, and 0 if you give it.
        block: The coordinates to move, by index or by a :class:`Model`'s names; all
            of them by default. The step size and the mass are for these alone.
    """

    def __init__(
        self,
        target: TargetLike,
        step_size: ArrayLike | None = None,
        n_steps: int = 20,
        *,
        mass: ArrayLike | None = None,
        jitter: float | None = None,
        block: BlockLike | None = None,
    ) -> None:
        super().__init__(target, step_size, mass, block)
        self.n_steps = arguments.count("n_steps", n_steps)
        if jitter is None and step_size is None:
            jitter = self.implied["jitter"] = 0.2
        self.jitter = arguments.number("jitter", jitter, 0, 1) if jitter else 0.0

    def step(self, state: State, rng: Generator, record: bool) -> Move:
        chains = len(state.position)
        step_size, mass = self.dynamics(state.position.shape)
        if self.jitter:
            step_size *= 1 + self.jitter * rng.uniform(-1, 1, (chains, 1))
        target = PathRecorder(self.target, state) if record else self.target
        state, report = hmc_step(state, target, step_size, self.n_steps, mass, rng)

        error = np.fmin(report.new_energy - report.old_energy, np.inf)  # NaN is inf
        stats = {
            "accepted": report.accepted,
            "acceptance_probability": np.exp(-np.maximum(error, 0)),
            "energy": np.where(report.accepted, report.new_energy, report.old_energy),
            "diverging": error > DIVERGENCE,
            "n_steps": np.full(chains, self.n_steps),
        }
        if not isinstance(target, PathRecorder):
            return Move(state, stats, {})
        path = target.trajectory(report.flick, step_size, mass)
        shown = dict(zip(("path", "path_momentum", "path_energy"), path))
        shown |= {"proposal": report.proposal, "log_ratio": -error}
        return Move(state, stats, shown)

    def check_size(self, shape: tuple[int, ...], draws: int, record: bool) -> None:
        points = record * shape[0] * (draws + 2) * (self.n_steps + 1)
        arguments.affordable(
            f"Recording paths of n_steps={self.n_steps:,}",
            8 * points * (2 * shape[1] + 1),
            "Take fewer steps, or record fewer draws.",
        )

    def trajectory(self, position: ArrayLike, momentum: ArrayLike) -> Trajectory:
        """Follow one path from a position and momentum of your choice.

        With ``bounds``, the momenta and energies are those of the unbounded scale.

        Returns:
            A named tuple of ``position`` and ``momentum`` of shape
            (n_steps + 1, parameter), and ``energy`` of shape (n_steps + 1,).
        """
        if self.step_size is None:
            raise ValueError("step_size=None: give a step size to follow a trajectory.")
        x = arguments.finite("position", position)
        m = arguments.finite("momentum", momentum).ravel()
        arguments.fits("momentum", m, x.size)
        self.fit(x.size)
        self.check_size((1, x.size), 1, True)
        density, slope = callers(self.target, x.size, scalar=x.ndim == 0)
        density.excuse = slope.excuse = _has_diverged
        x, flick = x.reshape(1, -1), m.reshape(1, -1)
        step_size, mass = self.dynamics(x.shape)
        target = Target(density.call, lambda y: np.where(step_size, slope.call(y), 0))
        with np.errstate(all="ignore"):
            if bounds := self.target.declared_bounds:
                if not bounds.hold(x):
                    names = self.target.names or default_names(x.size)
                    raise ValueError(f"position has {bounds.complaint(x, names)}.")
                target = UnboundedTarget(target, bounds, self.block)
                x = (scale := target.scale).remove(x)
            first = target.gradient(x)
            path = PathRecorder(target, State(x, gradient=first))
            leapfrog(x, flick, first, path.gradient, step_size, self.n_steps, mass)
            y, m, energy = (rows[0] for rows in path.trajectory(flick, step_size, mass))
            return Trajectory(scale.restore(y) if bounds else y, m, energy)


def _has_diverged(error: Exception, x: Array) -> bool:
    far_out = isinstance(error, ValueError) and not (abs(x) < 1e30).all()
    return far_out or isinstance(error, OverflowError)


class PathRecorder(Target):
    """Recovers a whole path, by noting where leapfrog asks for the gradient."""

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
