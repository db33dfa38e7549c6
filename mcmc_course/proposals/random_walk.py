"""Random walks: symmetric noise, added to the current point or to a function of it."""

from copy import copy
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..common import arguments
from ..common.arguments import Array
from ..targets.guards import Guard
from .proposal import BuiltIn, Proposal


class RandomWalk(BuiltIn):
    """y = x + noise, where the noise is symmetric about zero."""

    def noise(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        raise NotImplementedError

    def draw(self, x: Array, rng: np.random.Generator) -> Array:
        return x + self.noise(x.shape, rng)

    def log_correction(self, x: Array, y: Array) -> float:
        return 0.0


class Normal(RandomWalk):
    """A normal random walk.

    Args:
        sd: The standard deviation of a step: a number, or one per parameter.
        cov: The covariance matrix of a step, instead of ``sd``.
    """

    sd: Any = None  # for a subclass that has settings of its own
    cov: Any = None
    _factor: Any = None

    def __init__(
        self, sd: ArrayLike | None = None, *, cov: ArrayLike | None = None
    ) -> None:
        if (sd is None) == (cov is None):
            raise ValueError(f"sd={sd!r}, cov={cov!r}: give exactly one of them.")
        self.sd = None if sd is None else arguments.positive("sd", sd)
        self._factor = None if cov is None else arguments.cholesky("cov", cov)
        self.cov = None if cov is None else np.array(cov, dtype=float, ndmin=2)

    def __repr__(self) -> str:
        name, value = ("sd", self.sd) if self.cov is None else ("cov", self.cov)
        return f"Normal({name}={arguments.show(value)})"

    def prepare(self, size: int, guard: Guard) -> Proposal:
        arguments.fits("sd", self.sd, size)
        arguments.fits("cov", self.cov, size)
        factor = self._factor
        if factor is not None and not np.allclose(factor @ factor.T, self.cov, atol=0):
            self._factor = arguments.cholesky("cov", self.cov)  # cov has been assigned
        return self

    def scaled(self, factor: float) -> "Normal":
        """The same walk with every step multiplied by ``factor``."""
        walk = copy(self)
        if self.sd is not None:
            walk.sd = factor * self.sd
        if self.cov is not None:
            walk.cov, walk._factor = factor**2 * self.cov, factor * self._factor
        return walk

    def noise(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        z = rng.standard_normal(shape)
        return z * self.sd if self._factor is None else z.dot(self._factor.T)

    def log_noise_density(self, noise: Array) -> Array:
        """The log density of the noise, up to a constant."""
        if self._factor is None:
            z = noise / self.sd
        else:
            z = np.linalg.solve(self._factor, noise.T).T
        return -0.5 * (z**2).sum(axis=1)


class Uniform(RandomWalk):
    """A random walk that is uniform on a box.

    Args:
        half_width: The longest step: a number, or one per parameter.
    """

    half_width: Any = None

    def __init__(self, half_width: ArrayLike) -> None:
        self.half_width = arguments.positive("half_width", half_width)

    def prepare(self, size: int, guard: Guard) -> Proposal:
        arguments.fits("half_width", self.half_width, size)
        return self

    def noise(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        return self.half_width * rng.uniform(-1, 1, size=shape)

    def log_noise_density(self, noise: Array) -> Array:
        return np.where((abs(noise) <= self.half_width).all(axis=1), 0.0, -np.inf)


def is_plain_walk(proposal: Any) -> bool:
    """Whether it steps as Normal or Uniform does. A subclass of them may not."""
    kind = Normal if isinstance(proposal, Normal) else Uniform
    return all(
        getattr(getattr(proposal, name, None), "__func__", None) is getattr(kind, name)
        for name in ("draw", "noise", "log_correction")
    )


class Autoregressive(BuiltIn):
    """y = center + matrix (x - center) + noise.

    Args:
        center: The point that candidates are pulled toward, or reflected through.
        matrix: A square matrix, or a number that multiplies the identity: 1 is a
            random walk, 0 is an independence proposal and -1 is a reflection.
        noise: A :class:`Normal` or :class:`Uniform` random walk.
    """

    def __init__(
        self, center: ArrayLike, matrix: ArrayLike, noise: Normal | Uniform
    ) -> None:
        self.center = arguments.finite("center", center)
        self.matrix = arguments.finite("matrix", matrix)
        if self.center.ndim > 1:
            raise ValueError(f"center={arguments.show(center)}: give one point.")
        if self.matrix.ndim and self.matrix.shape != (len(self.matrix),) * 2:
            raise ValueError(
                f"matrix={arguments.show(matrix)}: give a number or a square matrix."
            )
        if not is_plain_walk(noise):
            raise TypeError(
                f"noise={arguments.show(noise)}: give mc.proposals.Normal(...) or "
                "mc.proposals.Uniform(...), with their own way of stepping."
            )
        self.noise = noise

    def prepare(self, size: int, guard: Guard) -> Proposal:
        arguments.fits("center", self.center, size)
        arguments.fits("matrix", self.matrix, size)
        self.noise.prepare(size, guard)
        return self

    def _mean(self, x: Array) -> Array:
        return self.center + np.dot(x - self.center, self.matrix.T)

    def draw(self, x: Array, rng: np.random.Generator) -> Array:
        return self.noise.draw(self._mean(x), rng)

    def log_correction(self, x: Array, y: Array) -> Array:
        log_q = self.noise.log_noise_density
        return log_q(x - self._mean(y)) - log_q(y - self._mean(x))
