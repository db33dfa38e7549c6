"""The no-U-turn sampler, in its multinomial form.

All the chains double their paths together. A mask says which are still growing, and
whatever is computed for the others is never used.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from ..common import arguments
from ..common.arguments import Array
from ..targets.target import Target, TargetLike
from .base import BlockLike, Move, State, accept
from .hmc import DIVERGENCE, Hamiltonian, leapfrog
from .mass import Mass

TREE_OVERHEAD = 1000  # bytes in a recorded tree, beyond its numbers


def nuts_step(
    paths: Paths, max_depth: int, rng: Generator
) -> tuple[Tree, list[Doubling]]:
    """Double each path, forward or backward at random, until it turns back."""
    tree, doublings = leaf(*paths.start), []
    for depth in range(max_depth):
        # A tree grows at its far end, so to grow the other way, swap its ends.
        back = rng.random(len(tree.growing)) < 0.5
        near, far = choose(back, tree.far, tree.near), choose(back, tree.near, tree.far)
        paths.reverse(back)
        new = build_tree(far, depth, tree.growing, paths, rng)
        # Favouring the new half is valid here, and makes for longer moves.
        switch = new.growing & accept(new.log_weight - tree.log_weight, rng)
        tree = join(Tree(near, far, *tree[2:]), new, switch)
        doublings.append(Doubling(new.growing, tree.choice))
        if not np.count_nonzero(tree.growing):
            break
    return tree, doublings


def build_tree(
    edge: End, depth: int, growing: Array, paths: Paths, rng: Generator
) -> Tree:
    """The next 2**depth points. It stops growing if any part diverges or turns.

    A chain that started inside such a part would have stopped there, and so could not
    come back to our start. Reversibility makes us discard the whole of it.
    """
    if depth == 0:
        return leaf(*paths.advance(edge, growing))  # one leapfrog step
    old = build_tree(edge, depth - 1, growing, paths, rng)
    if not np.count_nonzero(old.growing):
        return old
    new = build_tree(old.far, depth - 1, old.growing, paths, rng)
    log_share = new.log_weight - np.logaddexp(old.log_weight, new.log_weight)
    return join(old, new, accept(log_share, rng))


def join(old: Tree, new: Tree, switch: Array) -> Tree:
    """Two neighbours as one tree, which takes the new one's choice where told to."""
    momentum_sum = old.momentum_sum + new.momentum_sum
    turned = turns(old.near, new.far, momentum_sum)
    if new.near is not new.far:
        # A turn can hide in the seam: check each half plus one point of the other.
        turned |= turns(old.near, new.near, old.momentum_sum + new.near.momentum)
        turned |= turns(old.far, new.far, old.far.momentum + new.momentum_sum)
    choice = choose(switch, new.choice, old.choice)
    log_weight = np.logaddexp(old.log_weight, new.log_weight)
    growing = new.growing & ~turned
    return Tree(old.near, new.far, choice, log_weight, momentum_sum, growing)


def turns(a: End, b: End, momentum_sum: Array) -> Array:
    """Whether either end is moving against the overall direction of travel."""
    ahead = np.vecdot(a.velocity, momentum_sum), np.vecdot(b.velocity, momentum_sum)
    return np.minimum(*ahead) <= 0


def leaf(end: End, point: Point, growing: Array) -> Tree:
    return Tree(end, end, point, -point.energy, end.momentum, growing)


class Tree(NamedTuple):
    """A stretch of each chain's path, reduced to what the algorithm needs of it."""

    near: End
    far: End
    choice: Point  # drawn in proportion to exp(-energy)
    log_weight: Array  # the log of the sum of exp(-energy)
    momentum_sum: Array
    growing: Array  # whether it is free of U-turns and divergences


class NUTS(Hamiltonian):
    """The no-U-turn sampler: HMC that doubles each path until it turns back.

    NUTS picks a point from its path instead of accepting or rejecting the end, so its
    ``accepted`` statistic is the mean acceptance probability along the path.

    Args:
        target: A :class:`Target` with a gradient.
        step_size: The leapfrog step: a number, or one per parameter. ``None`` learns
            it during warm-up, and the mass too unless ``mass`` is given: a full
            matrix if the correlations can be learned and matter, or else a diagonal.
        mass: The covariance of the momentum, as a diagonal or a full matrix.
        target_acceptance: What warm-up aims for. Higher gives smaller steps.
        max_depth: The most doublings in one path.
        block: The coordinates to move, by index or by a :class:`Model`'s names; all
            of them by default. The step size and the mass are for these alone.
    """

    def __init__(
        self,
        target: TargetLike,
        step_size: ArrayLike | None = None,
        *,
        mass: ArrayLike | None = None,
        target_acceptance: float = 0.8,
        max_depth: int = 10,
        block: BlockLike | None = None,
    ) -> None:
        super().__init__(target, step_size, mass, block)
        self.target_acceptance = arguments.number(
            "target_acceptance", target_acceptance, 0, 1
        )
        self.max_depth = arguments.count("max_depth", max_depth)

    def step(self, state: State, rng: Generator, record: bool) -> Move:
        step_size, mass = self.dynamics(state.position.shape)
        momentum = mass.draw(state.position.shape, rng)
        kind = RecordedPaths if record else Paths
        paths = kind(state, momentum, self.target, step_size, mass)
        tree, doublings = nuts_step(paths, self.max_depth, rng)

        position, log_density, gradient, energy = tree.choice
        stats = paths.statistics() | {
            "energy": energy,
            "reached_max_treedepth": tree.growing,
            "step_size": abs(paths.step_size).max(axis=1),
        }
        shown = {}
        if isinstance(paths, RecordedPaths):
            shown = {"proposal": position, "tree": paths.trees(doublings)}
        return Move(State(position, log_density, gradient), stats, shown)

    def check_size(self, shape: tuple[int, ...], draws: int, record: bool) -> None:
        # The smallest tree has two points. Storage watches how large they really are.
        size = record * shape[0] * draws * (TREE_OVERHEAD + 32 * shape[1])
        arguments.affordable(f"Recording draws={draws:,} trees", size, "Record fewer.")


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
