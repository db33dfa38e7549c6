"""The no-U-turn sampler, in its multinomial form.

All the chains double their paths together. A mask says which are still growing, and
whatever is computed for the others is never used.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from ..common import arguments
from ..common.arguments import Array
from ..targets.target import TargetLike
from .base import BlockLike, Move, State, accept
from .hmc import Hamiltonian
from .paths import TREE_OVERHEAD, Doubling, End, Paths, Point, RecordedPaths, choose


def nuts_step(
    paths: Paths, max_depth: int, rng: Generator
) -> tuple["Tree", list[Doubling]]:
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
) -> "Tree":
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


def join(old: "Tree", new: "Tree", switch: Array) -> "Tree":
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


def leaf(end: End, point: Point, growing: Array) -> "Tree":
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
