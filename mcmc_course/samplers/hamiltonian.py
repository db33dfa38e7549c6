"""The settings that HMC and NUTS share."""

from copy import copy
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..common import arguments
from ..common.arguments import Array
from ..targets.target import Guards, TargetLike, as_target
from .base import BlockLike, Sampler, Tuner, as_block
from .leapfrog import BlockMass, Mass, as_mass
from .tuning.step_and_mass import HamiltonianTuner
from .unbounded import without_bounds


class Hamiltonian(Sampler):
    """A target with a gradient, a step size and a mass."""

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
                "this target has gradient=None: give mc.Target(log_density, gradient), "
                'or mc.Target(log_density, gradient="numeric") or "auto".'
            )
        self.step_size: Any = None
        if step_size is not None:
            self.step_size = arguments.positive("step_size", step_size)
        self.mass, self.block = as_mass(mass), as_block(block, self.target)
        self.implied: dict[str, float] = {}  # settings that go with a tuned step

    def fit(self, dimension: int) -> None:
        size = len(arguments.within(self.block, dimension))
        arguments.fits("step_size", self.step_size, size)
        arguments.fits("mass", self.mass.given, size)

    def dynamics(self, shape: tuple[int, ...]) -> tuple[Array, Mass]:
        """The step size and the mass, spread over points of (chain, parameter)."""
        if self.block is None:
            return np.full(shape, self.step_size), self.mass  # equal shapes are fast
        step_size = np.zeros(shape)
        step_size[:, self.block] = self.step_size
        return step_size, BlockMass(self.mass, self.block)

    def prepare(self, guards: Guards) -> Sampler:
        self.fit(guards.dimension)
        prepared = copy(self)
        prepared.target = guards.wrap(self.target, block=self.block, leapfrog=True)
        return without_bounds(prepared)

    def tuner(self, warmup: int, dimension: int) -> Tuner | None:
        if self.step_size is not None:
            return None
        return HamiltonianTuner(self, warmup, arguments.within(self.block, dimension))
