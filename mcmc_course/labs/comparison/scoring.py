"""Scores a sampler by how far many chains' estimates fall from the right answer."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from ...common.arguments import Array
from ...engine.runner import Runner
from ...samplers.base import FunctionSampler, Sampler
from ...targets.target import Target
from .problems import Problem


class Score(NamedTuple):
    ess: Array  # for each scored coordinate, per 1,000 evaluations
    estimates: Array  # each chain's mean
    spread: Array  # each chain's mean squared distance from the true mean, in sds
    divergent: float  # the share of steps


def score(
    problem: Problem,
    sampler: Sampler,
    rng: Generator,
    budget: int = 1000,
    warmup: int = 0,
    free_warmup: bool = False,
) -> Score:
    """The mean of n independent draws has squared error variance / n. Solve for n.

    The chains stop before they have spent more than ``budget`` evaluations each, on
    average. A density and its gradient at one point count as one.
    """

    def spent() -> int:
        own = sampler.count if isinstance(sampler, OwnStep) else 0
        return max(own, *chains.guard.evaluations().values())

    chains = Runner(sampler, _starts(problem, rng), False, warmup, False)
    total, squares = np.zeros((2, *chains.state.position.shape))
    free, steps, divergent = spent(), 0, 0.0
    with np.errstate(all="ignore"):
        for _ in range(warmup):
            chains.step(rng)
        limit = budget * problem.chains + (spent() if free_warmup else free)
        while steps < budget:
            move = chains.step(rng)
            if steps and spent() > limit:
                break
            offset = move.stats.get("centre", move.state.position) - problem.mean
            total, squares, steps = total + offset, squares + offset**2, steps + 1
            if "diverging" in move.stats:
                divergent += move.stats["diverging"].mean()
        ess = problem.variance / np.mean((total / steps) ** 2, axis=0) * 1000 / budget
    scored, estimates = list(problem.scored), problem.mean + total / steps
    spread = (squares / steps / problem.variance)[:, scored].mean(axis=1)
    return Score(ess[scored], estimates, spread, divergent / steps)


def _starts(problem: Problem, rng: Generator) -> Array:
    """Draws from the target, one from each band of distance from its mean.

    Chains that start far out make much of the error. The bands give every seed its
    fair share of them, which steadies the score and adds no bias.
    """
    squares, n = (problem.draws - problem.mean) ** 2 / problem.variance, problem.chains
    bands = squares[:, problem.scored].sum(axis=1).argsort().reshape(n, -1)
    return problem.draws[bands[range(n), rng.integers(bands.shape[1], size=n)]]


class OwnStep(FunctionSampler):
    """A reader's step, given a target that counts the points it is asked about."""

    def __init__(self, step: Callable[..., Any], target: Target, size: Array) -> None:
        self.count, self.seen = 0, set[bytes]()

        def count(function: Callable[[Array], Any], x: Any) -> Any:
            x = np.asarray(x, dtype=float)
            if x.shape != (2,):
                raise ValueError(f"x has shape {x.shape}: give the target one point.")
            self.count += x.tobytes() not in self.seen
            self.seen.add(x.tobytes())
            return function(x[None])[0] if target.vectorized else function(x)

        def draw(x: Array, rng: Generator) -> Any:
            # The chain's own point is free: any sampler can remember its density.
            self.seen, before = {x.tobytes()}, self.count
            y = step(x, rng, counted, size)
            self.count = max(self.count, before + 1)
            return y

        log_density, gradient = target.log_density, target.gradient
        counted = Target(partial(count, log_density), partial(count, gradient))
        super().__init__(draw)
