"""The mass of HMC's puck, and how to learn it from the draws of warm-up."""

from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from ..common import arguments
from ..common.arguments import Array
from .tuning import MOST_CORRELATED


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


def learn_mass(x: Array, gradient: Array, old: Array, last: bool) -> Array:
    """A mass, full or diagonal, from a window of shape (step, chain, parameter).

    Chains that have seen little of a direction underrate the variance of the draws
    along it, and that of the gradients too. For a normal target the two errors cancel,
    so that using both gives the right mass at once. The idea is nutpie's.
    """
    x, gradient = x - x.mean(axis=0), gradient - gradient.mean(axis=0)
    variance = np.mean(x**2, axis=(0, 1))
    diagonal = np.sqrt(np.mean(gradient**2, axis=(0, 1)) / variance)
    # A coordinate that did not move keeps its mass: a fixed floor would assume a scale.
    moved = (diagonal > 1e-200) & (diagonal < 1e200)
    if moved.all() and 1 < len(old) <= MOST_CORRELATED:
        unit = np.sqrt(diagonal)
        x, gradient = x * unit, gradient / unit
        if correlations_help(x, gradient):
            return np.outer(unit, unit) * power(balance(x, gradient), -1)
    # By the last window the variance is known, and suits other shapes better.
    return np.where(moved, 1 / variance if last else diagonal, old)


def balance(x: Array, gradient: Array) -> Array:
    """The S that solves S G S = C, for the covariances of gradients G and draws C.

    On a normal target S is its covariance. The small ridge leaves S at the identity
    in any direction that the draws do not span.
    """
    c, g = (np.tensordot(v, v, axes=([0, 1], [0, 1])) for v in (x, gradient))
    c, g = (m / np.diag(m).mean() + 1e-12 * np.eye(len(m)) for m in (c, g))
    # With C = A A' and G = B B', the singular values of B' A keep their precision.
    a, b = np.linalg.cholesky(c), np.linalg.cholesky(g)
    _, singular, rotation = np.linalg.svd(b.T @ a)
    root = a @ rotation.T / np.sqrt(singular)
    return root @ root.T * np.sqrt(np.sum(x**2) / np.sum(gradient**2))


def correlations_help(x: Array, gradient: Array) -> bool:
    """Whether S beats the diagonal clearly, on draws that it was not fitted to.

    The score is the mean of |S^(-1/2) x + S^(1/2) gradient|^2, which is 0 when S makes
    the target a standard normal. Too few draws, a funnel or heavy tails all keep it up.
    """
    halves = [
        (a - a.mean(axis=0), b - b.mean(axis=0))
        for a, b in zip(np.array_split(x, 2), np.array_split(gradient, 2))
    ]
    plain, full = sum(np.sum((a + b) ** 2) for a, b in halves), 0.0
    if not plain > 0.05 * sum(np.sum(a**2) for a, _ in halves):
        return False  # the diagonal is nearly perfect
    if not all(a.any() and b.any() for a, b in halves):
        return False
    for fit, (a, b) in (halves, halves[::-1]):
        s = balance(*fit)
        full += np.sum((a @ power(s, -0.5) + b @ power(s, 0.5)) ** 2)
    return bool(full < 0.5 * plain)


def power(matrix: Array, exponent: float) -> Array:
    """A power of a symmetric positive definite matrix."""
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.maximum(values, 1e-12 * values[-1]) ** exponent) @ vectors.T
