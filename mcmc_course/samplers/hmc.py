"""Hamiltonian Monte Carlo."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from ..common import arguments
from ..common.arguments import Array
from ..targets.guards import Guard
from ..targets.target import Target, TargetLike, as_target
from .base import BlockLike, Move, Sampler, State, Tuner, accept, as_block
from .mass import BlockMass, Mass, as_mass, learn_mass
from .tuning import DualAveraging, variances, window_ends
from .unbounded import without_bounds

DIVERGENCE = 1000.0  # an energy error above this is a divergence, as in Stan
MOST_NUMBERS = 2_000_000  # a window keeps no more than this of its latest draws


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


def leapfrog(
    position: Array,
    momentum: Array,
    slope: Array,  # the gradient of log p at `position`
    gradient: Callable[[Array], Array],
    step_size: Array,
    n_steps: int,
    mass: Mass,
) -> tuple[Array, Array, Array]:
    """Half a kick; then drifts, with whole kicks between them; then half a kick."""
    kick = half_step = 0.5 * step_size
    for _ in range(n_steps):
        momentum = momentum + kick * slope
        position = position + step_size * mass.velocity(momentum)
        slope = gradient(position)
        kick = step_size
    return position, momentum + half_step * slope, slope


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


class Hamiltonian(Sampler):
    """What HMC and NUTS share: a target with a gradient, a step size and a mass."""

    needs_gradient = continuous = True
    target_acceptance = 0.8

    def __init__(
        self,
        target: TargetLike,
        step_size: ArrayLike | None,
        mass: ArrayLike | None,
        block: BlockLike | None,
    ) -> None:
        self.target = as_target(target)
        if self.target.gradient is None:
            raise ValueError(
                f"{type(self).__name__} needs the gradient of the log density, and "
                "this target has none: give mc.Target(log_density, gradient), where "
                'gradient="numeric" or "auto" will do, or an mc.Model.'
            )
        self.step_size: Any = None
        if step_size is not None:
            self.step_size = arguments.positive("step_size", step_size)
        self.mass, self.block = as_mass(mass), as_block(block, self.target)
        self.implied: dict[str, float] = {}  # settings that go with a tuned step

    def dynamics(self, shape: tuple[int, ...]) -> tuple[Array, Mass]:
        """The step size and the mass, spread over points of (chain, parameter)."""
        if self.block is None:
            return np.full(shape, self.step_size), self.mass  # equal shapes are fast
        step_size = np.zeros(shape)
        step_size[:, self.block] = self.step_size
        return step_size, BlockMass(self.mass, self.block)

    def prepare(self, guard: Guard) -> Sampler:
        size = len(arguments.within(self.block, guard.dimension))
        arguments.fits("step_size", self.step_size, size)
        arguments.fits("mass", self.mass.given, size)
        return super().prepare(guard)

    def tuner(self, warmup: int, dimension: int) -> Tuner | None:
        if self.step_size is not None:
            return None
        return HamiltonianTuner(self, warmup, arguments.within(self.block, dimension))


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
        self.check_size((1, x.size), 1, True)
        guard = Guard(x.size, scalar=x.ndim == 0)
        guard.origin = x = x.reshape(1, -1)
        target: Any = without_bounds(self.prepare(guard)).target
        if (bounds := self.target.declared_bounds) and not bounds.hold(x):
            names = target.original.names
            raise ValueError(f"position has {bounds.complaint(x, names)}.")
        flick, (step_size, mass) = m.reshape(1, -1), self.dynamics(x.shape)
        with np.errstate(all="ignore"):
            u = target.scale.remove(x) if bounds else x
            slope = target.gradient(u)
            path = PathRecorder(target, State(u, gradient=slope))
            leapfrog(u, flick, slope, path.gradient, step_size, self.n_steps, mass)
            y, m, energy = (rows[0] for rows in path.trajectory(flick, step_size, mass))
            return Trajectory(target.scale.restore(y) if bounds else y, m, energy)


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


class HamiltonianTuner(Tuner):
    """Tunes the step size all the time, and the mass at the end of each window."""

    learned = ("step_size", "mass")

    def __init__(self, sampler: Any, warmup: int, block: list[int]) -> None:
        self.sampler, self.warmup, self.t = sampler, warmup, 0
        self.block, self.ends = np.array(block), []
        if sampler.mass.given is None:
            self.ends = window_ends(warmup, 6, 1.5)
            sampler.mass = as_mass(np.ones(len(block)))
        self._restart(1.0)

    def _restart(self, step_size: float) -> None:
        self.sampler.step_size = step_size
        self.averaging = DualAveraging(step_size, self.sampler.target_acceptance)
        self.window: list[tuple[Array, Array]] = []

    def update(self, move: Move) -> None:
        self.t += 1
        acceptance = move.stats["acceptance_probability"].mean()
        self.sampler.step_size = self.averaging.update(acceptance)
        x, _, gradient = move.state
        self.window.append((x.take(self.block, 1), gradient.take(self.block, 1)))
        del self.window[: -max(20, MOST_NUMBERS // x.size)]
        if self.t in self.ends:
            x, gradient = np.swapaxes(self.window, 0, 1)
            old = variances(self.sampler.mass.given)
            mass = learn_mass(x, gradient, old, last=self.t == self.ends[-1])
            self.sampler.mass = as_mass(mass)
            heavier = variances(mass) / old
            self._restart(min(self.averaging.best * np.sqrt(heavier).max(), 1.0))
        elif self.t == self.warmup:
            self.sampler.step_size = self.averaging.best

    def settings(self) -> dict[Any, Any]:
        chosen = {"step_size": self.sampler.step_size, "mass": self.sampler.mass.given}
        return chosen | self.sampler.implied
