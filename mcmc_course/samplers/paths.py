"""The leapfrog steps of one NUTS draw, for the chains that still want them."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from ..common.arguments import Array
from ..targets.target import Target
from .base import State
from .leapfrog import DIVERGENCE, Mass, leapfrog

TREE_OVERHEAD = 1000  # bytes in a recorded tree, beyond its numbers


class End(NamedTuple):
    """An end of each chain's path: what it takes to go on, or to see a U-turn."""

    position: Array
    momentum: Array
    gradient: Array
    velocity: Array


class Point(NamedTuple):
    """A candidate for each chain's next draw."""

    position: Array
    log_density: Array
    gradient: Array
    energy: Array


class Doubling(NamedTuple):
    kept: Array  # whether the new half was free of U-turns and divergences
    choice: Point  # the favoured point after it


Record = TypeVar("Record", End, Point)
Leaf = tuple[End, Point, Array]


def choose(which: Array, yes: Record, no: Record) -> Record:
    """``yes`` for some of the chains and ``no`` for the others."""
    count = np.count_nonzero(which)
    if yes is no or count in (0, len(which)):
        return yes if count else no
    masks = which, which.repeat(no.position.shape[1]).reshape(no.position.shape)
    return type(yes)(*[np.where(masks[a.ndim - 1], a, b) for a, b in zip(yes, no)])


class Paths:
    """Moves each chain's puck in its own direction of time, and counts the steps."""

    def __init__(
        self, state: State, momentum: Array, target: Target, size: Array, mass: Mass
    ) -> None:
        self.target, self.mass = target, mass
        self.step_size = size  # (chain, parameter), and negative to go backward
        self.energies: list[Array] = []
        self.masks: list[Array] = []  # the chains that took each step
        end, point = self._measure(momentum, *state)
        self.start: Leaf = end, point, np.ones(len(momentum), dtype=bool)
        self.limit = point.energy + DIVERGENCE

    def reverse(self, which: Array) -> None:
        self.step_size = np.where(which[:, None], -self.step_size, self.step_size)

    def advance(self, edge: End, growing: Array) -> Leaf:
        """One leapfrog step. A chain that diverges stops growing."""
        log_density, gradient = self.target.log_density, self.target.gradient
        if len(rows := growing.nonzero()[0]) < len(growing):
            log_density = partial(_only, rows, log_density)
            gradient = partial(_only, rows, gradient)
        x, momentum, slope = leapfrog(*edge[:3], gradient, self.step_size, 1, self.mass)
        end, point = self._measure(momentum, x, log_density(x), slope)
        self.energies.append(point.energy)
        self.masks.append(growing)
        return end, point, growing & (point.energy <= self.limit)

    def _measure(
        self, momentum: Array, x: Array, log_density: Array, slope: Array
    ) -> tuple[End, Point]:
        velocity = self.mass.velocity(momentum)
        energy = 0.5 * np.vecdot(momentum, velocity) - log_density
        return End(x, momentum, slope, velocity), Point(x, log_density, slope, energy)

    def statistics(self) -> dict[str, Array]:
        taken, energies = np.array(self.masks), np.array(self.energies)
        error = np.fmin(energies - self.start[1].energy, np.inf)  # NaN is inf
        n_steps = taken.sum(axis=0)
        acceptance = (taken * np.exp(-np.maximum(error, 0))).sum(axis=0) / n_steps
        return {
            "accepted": acceptance,
            "acceptance_probability": acceptance,
            "diverging": (taken & (error > DIVERGENCE)).any(axis=0),
            "n_steps": n_steps,
            "tree_depth": np.log2(n_steps).astype(int) + 1,
        }


class RecordedPaths(Paths):
    """Keeps every point as well, for an animation."""

    steps: tuple[tuple[End, Array], ...] = ()  # each with its direction

    def advance(self, edge: End, growing: Array) -> Leaf:
        leaf = super().advance(edge, growing)
        self.steps += ((leaf[0], np.sign(self.step_size.sum(axis=1)).astype(int)),)
        return leaf

    def trees(self, doublings: list[Doubling]) -> Array:
        """A dictionary for each chain, with its points in the order of their making."""
        ends = [self.start[0], *(end for end, _ in self.steps)]
        position, momentum = np.swapaxes([end[:2] for end in ends], 0, 1)
        energy = np.fmin([self.start[1].energy, *self.energies], np.inf)
        sign = np.array([0 * self.steps[0][1], *(sign for _, sign in self.steps)])
        time = np.where(sign > 0, (sign > 0).cumsum(axis=0), -(sign < 0).cumsum(axis=0))
        trees = []
        for i, n in enumerate(1 + np.sum(self.masks, axis=0)):
            doubling = np.array([k.bit_length() for k in range(n)])
            own, x = doublings[: doubling[-1]], position[:n, i]
            chosen = [(x == d.choice.position[i]).all(axis=1).argmax() for d in own]
            tree = {"position": x, "momentum": momentum[:n, i], "energy": energy[:n, i]}
            tree |= {"time": time[:n, i], "doubling": doubling}
            tree["kept"] = np.array([True, *(d.kept[i] for d in own)])[doubling]
            tree["choice"] = time[chosen, i]
            trees.append({key: value.copy() for key, value in tree.items()})
        return np.array(trees, dtype=object)


def _only(rows: Array, function: Callable[[Array], Array], x: Array) -> Array:
    """The function at these rows, and zero at the others."""
    found = function(x.take(rows, axis=0))
    values = np.zeros(x.shape[: found.ndim])
    values[rows] = found
    return values
