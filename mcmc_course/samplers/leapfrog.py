"""The leapfrog integrator, which moves a puck over -log p, and the puck's mass."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from ..common import arguments
from ..common.arguments import Array

DIVERGENCE = 1000.0  # an energy error above this is a divergence, as in Stan


def leapfrog(
    position: Array,
    momentum: Array,
    slope: Array,  # the gradient of log p at `position`
    gradient: Callable[[Array], Array],
    step_size: Array,
    n_steps: int,
    mass: "Mass",
) -> tuple[Array, Array, Array]:
    """Half a kick; then drifts, with whole kicks between them; then half a kick."""
    kick = half_step = 0.5 * step_size
    for _ in range(n_steps):
        momentum = momentum + kick * slope
        position = position + step_size * mass.velocity(momentum)
        slope = gradient(position)
        kick = step_size
    return position, momentum + half_step * slope, slope


class Mass:
    """The covariance M of the momentum: here I. Momenta are (chain, parameter)."""

    given: Any = None  # as the argument `mass` would give it

    def draw(self, shape: tuple[int, ...], rng: Generator) -> Array:
        """Momenta from N(0, M)."""
        return rng.standard_normal(shape)

    def velocity(self, momentum: Array) -> Array:
        """M^-1 m."""
        return momentum

    def kinetic_energy(self, momentum: Array) -> Array:
        """m' M^-1 m / 2."""
        return 0.5 * np.vecdot(momentum, self.velocity(momentum))


class DiagonalMass(Mass):
    def __init__(self, diagonal: ArrayLike) -> None:
        self.given = arguments.positive("mass", diagonal)
        self.root = np.sqrt(self.given)

    def draw(self, shape: tuple[int, ...], rng: Generator) -> Array:
        return rng.standard_normal(shape) * self.root

    def velocity(self, momentum: Array) -> Array:
        return momentum / self.given


class FullMass(Mass):
    def __init__(self, matrix: ArrayLike) -> None:
        self.given = arguments.finite("mass", matrix)
        self.root = arguments.cholesky("mass", matrix)
        # Invert with a unit diagonal, so that the parameters' units do not matter.
        scale = np.sqrt(np.diag(self.given))
        inverse_root = np.linalg.inv(self.root / scale[:, None]) / scale
        self.inverse = inverse_root.T @ inverse_root

    def draw(self, shape: tuple[int, ...], rng: Generator) -> Array:
        return rng.standard_normal(shape).dot(self.root.T)

    def velocity(self, momentum: Array) -> Array:
        return momentum.dot(self.inverse)


class BlockMass(Mass):
    """A mass on a block of coordinates. The others get no momentum, and never move."""

    def __init__(self, mass: Mass, block: list[int]) -> None:
        self.mass, self.block = mass, block

    def draw(self, shape: tuple[int, ...], rng: Generator) -> Array:
        momentum = np.zeros(shape)
        momentum[:, self.block] = self.mass.draw((shape[0], len(self.block)), rng)
        return momentum

    def velocity(self, momentum: Array) -> Array:
        velocity = np.zeros(momentum.shape)
        velocity[:, self.block] = self.mass.velocity(momentum[:, self.block])
        return velocity


def as_mass(mass: ArrayLike | None) -> Mass:
    """The identity (None), a diagonal, or a full matrix."""
    if mass is None:
        return Mass()
    is_full = arguments.finite("mass", mass).ndim == 2
    return FullMass(mass) if is_full else DiagonalMass(mass)
