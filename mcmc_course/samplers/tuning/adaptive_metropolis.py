"""Learns a normal random walk."""

import math
from typing import Any

import numpy as np
from numpy.random import Generator

from ...common.arguments import Array
from ...proposals.random_walk import Normal, RandomWalk
from ..base import Move, State, Tuner
from .estimates import MOST_CORRELATED, DualAveraging, RunningCovariance, window_ends

FEWEST_TURNS, MOST_TURNS = 6, 20  # for each coordinate, while the scales are sought


class ComponentwiseWalk(RandomWalk):
    """Finds each coordinate's scale by moving one at a time.

    A walk that moves them all is held to the narrowest, and never learns how wide the
    others are. This one takes ever larger factors until it overshoots, then smaller.
    """

    def __init__(self, size: int) -> None:
        self.sd, self.push = np.ones(size), np.zeros(size)
        self.gain = np.full(size, 2.0)
        self.overshot, self.i = np.zeros(size, dtype=bool), 0

    def noise(self, shape: tuple[int, ...], rng: Generator) -> Array:
        noise = np.zeros(shape)
        noise[:, self.i] = self.sd[self.i] * rng.standard_normal(shape[0])
        return noise

    def update(self, acceptance: float) -> None:
        i, push = self.i, acceptance - 0.44
        if push * self.push[i] < 0:
            self.gain[i], self.overshot[i] = max(self.gain[i] / 2, 0.5), True
        elif not self.overshot[i]:
            self.gain[i] = min(1.5 * self.gain[i], 10)
        self.sd[i] *= math.exp(self.gain[i] * push)
        self.push[i], self.i = push, (i + 1) % len(self.sd)


class RandomWalkTuner(Tuner):
    """Learns a normal proposal: its shape from the draws, its scale from acceptance."""

    def __init__(self, sampler: Any, warmup: int, block: list[int]) -> None:
        self.sampler, self.block, size = sampler, np.array(block), len(block)
        turns = min(warmup // (4 * size), MOST_TURNS)
        one_at_a_time = size * turns if turns >= FEWEST_TURNS else 0
        self.t, self.warmup = -one_at_a_time, warmup - one_at_a_time
        self.ends = window_ends(self.warmup, 15, 1.15)
        # The best scale and rate for a normal target: from 0.44 down to 0.234.
        self.ideal_scale = 2.38 / math.sqrt(size)
        self.wanted = 0.234 + (0.44 - 0.234) / size
        self.diagonal = size > MOST_CORRELATED  # then a shape is a vector of variances
        self._restart(self._uncorrelated(np.ones(size)))
        if one_at_a_time:
            sampler.proposal = ComponentwiseWalk(size)

    def _uncorrelated(self, variances: Array) -> Array:
        return variances if self.diagonal else np.diag(variances)

    def _variances(self, shape: Array) -> Array:
        return shape if self.diagonal else np.diag(shape)

    def _restart(self, shape: Array) -> None:
        self.shape, self.moves = shape, 0.0
        self.unit = Normal(np.sqrt(shape)) if self.diagonal else Normal(cov=shape)
        self.averaging = DualAveraging(self.ideal_scale, self.wanted, gamma=0.2)
        self.spread = RunningCovariance(self.diagonal)
        self.sampler.proposal = self.unit.scaled(self.ideal_scale)

    def update(self, move: Move) -> None:
        self.t += 1
        accepted = move.stats["accepted"]
        if self.t <= 0:
            self.sampler.proposal.update(accepted.mean())
            if self.t == 0:
                self._restart(
                    self._uncorrelated((self.sampler.proposal.sd / 2.38) ** 2)
                )
            return
        scale = self.averaging.update(accepted.mean())
        self.moves += accepted.sum()
        self.spread.add(move.state.position[:, self.block])
        if self.t in self.ends:
            self._restart(self._new_shape())
        elif self.t < self.warmup:
            self.sampler.proposal = self.unit.scaled(scale)
        else:
            self.sampler.proposal = self.unit.scaled(self.averaging.best)
            self.sampler.unsettled = self._unsettled(move.state)

    def _new_shape(self) -> Array:
        """Blend the window's covariance with the one that the proposal implies.

        A walk needs about d moves for each independent draw, and about d of those to
        estimate a covariance, so the window's weight grows with moves / d^2. A
        variance needs only a few independent draws, however large d is.
        """
        implied = self.shape * (self.averaging.best / self.ideal_scale) ** 2
        needed = len(self.block) * (20 if self.diagonal else 2 * len(self.block))
        weight = self.moves / (self.moves + needed)
        shape = weight * self.spread.estimate() + (1 - weight) * implied
        shape = (shape + shape.T) / 2 + 1e-12 * self._uncorrelated(
            self._variances(shape)
        )
        usable = (self._variances(shape) > 1e-150).all() and (abs(shape) < 1e150).all()
        return shape if usable else self.shape

    def _unsettled(self, state: State) -> str:
        """A warning, if 20 supposed sds along an axis hardly change the density."""
        x, log_p = state.position[:4], state.log_density[:4]
        scale = self.averaging.best / self.ideal_scale
        supposed = np.sqrt(self._variances(self.shape)) * scale
        stride = math.ceil(len(self.block) / MOST_CORRELATED)
        for i, sd in zip(self.block[::stride], supposed[::stride]):
            jump = 20 * sd * (np.arange(x.shape[1]) == i)
            there = self.sampler.target.probe(np.vstack([x + jump, x - jump]))
            if (abs(there - np.tile(log_p, 2)) < 1).all():
                return (
                    "Tuning had not settled when warm-up ended: the proposal is far "
                    f"too short along parameter {i} (counting from 0), so the draws "
                    "understate its spread. Give a longer warm-up, or a rough sd for "
                    "each parameter as the proposal, or rescale the parameters."
                )
        return ""

    def settings(self) -> dict[Any, Any]:
        return {"proposal": self.sampler.proposal if self.t >= 0 else self.unit}
