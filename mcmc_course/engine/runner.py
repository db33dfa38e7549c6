"""During a run: steps a group of chains, and tunes their sampler until warm-up ends.

The chains pool what they learn, so one that is lost far out in the tails would give
them all a uselessly small step. Such a chain is set apart, and warms up by itself.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.random import Generator

from ..common.arguments import Array
from ..samplers.base import Move, Sampler, State
from ..samplers.unbounded import without_bounds
from ..targets.guards import Guard

LONG_ENOUGH = 50  # steps without a move that are too many to be bad luck
FIRST_LOOK = 10  # the step after which a hopeless chain is set apart


class Runner:
    """Steps a private copy of a sampler."""

    def __init__(
        self,
        sampler: Sampler,
        position: Array,
        scalar: bool,
        warmup: int,
        record: bool,
        guard: Guard | None = None,
    ) -> None:
        self.guard = guard or Guard(position.shape[1], scalar)
        self.given, self.sampler = sampler, without_bounds(sampler.prepare(self.guard))
        self.tuner = self.sampler.tuner(warmup, position.shape[1])
        if self.tuner and not warmup:
            raise ValueError(
                "warmup=0 leaves no time to tune the sampler: give a warm-up, or give "
                "the sampler the settings that it lacks (see an earlier run.tuning)."
            )
        self.guard.origin, self.guard.warming = position, True
        self.start, self.state = position, self.sampler.start(position.copy())
        self.warmup, self.record, self.t = warmup, record, 0
        self.spent: dict[str, int] = {}  # the evaluations of warm-up
        self.left_out = np.zeros(len(position), dtype=bool)  # of the tuning
        self.groups: list[tuple[Array, Runner]] = []  # while some chains are set apart
        self.looks = [FIRST_LOOK, warmup // 8, warmup // 4, warmup // 2]
        if len(position) == 1 or warmup < 4 * FIRST_LOOK:
            self.looks = []
        self.earlier: Array | None = None  # the log densities at the last look

    def steps(self, n: int, rng: Generator) -> Iterator[Move]:
        for _ in range(n):
            yield self.step(rng)

    def step(self, rng: Generator) -> Move:
        guard = self.guard
        guard.origin = origin = self.state.position
        if self.t < self.warmup:
            return self._warm_up_apart(rng) if self.groups else self._warm_up(rng)
        if guard.warming:
            guard.warming, self.spent = False, self.guard.evaluations()
        move = self.sampler.step(self.state, rng, self.record)
        self.state = move.state
        if (log_density := self.sampler.user_log_density(move.state)).size:
            move.stats["log_density"] = log_density
        if move.record:
            move = move._replace(record={**move.record, "origin": origin})
        return move

    def _warm_up(self, rng: Generator) -> Move:
        move = self.sampler.step(self.state, rng, False)
        self.state, self.t = move.state, self.t + 1
        if self.tuner:
            self.tuner.update(move.unbounded or move)
            if self.t in self.looks and (lost := self._lost()).any():
                # The tuning so far is spoilt, so both groups begin theirs afresh.
                self.groups = [(rows, self._group(rows)) for rows in (~lost, lost)]
                self.groups[1][1].looks = []
        return move

    def _lost(self) -> Array:
        """The chains that lie far below the best, and show no sign of joining it."""
        now, before, size = self.log_densities(), self.earlier, self.start.shape[1]
        self.earlier, gap = now, now.max() - now
        lost = gap > 1e6 * (usual_gap(size) + abs(now.max()))
        if before is not None and self.t >= self.warmup // 4:
            settled = now.max() - before.max() < usual_gap(size)
            closing = gap < 0.1 * (before.max() - before)
            lost |= (gap > usual_gap(size)) & settled & ~closing
        frozen = self.frozen()  # a few among many hardly lower the acceptance rate
        return frozen if 0.1 < frozen.mean() < 1 else lost

    def _group(self, rows: Array) -> "Runner":
        x, left = self.state.position[rows], self.warmup - self.t
        return Runner(self.given, x, self.guard.scalar, left, False, self.guard)

    def _warm_up_apart(self, rng: Generator) -> Move:
        position = np.empty(self.start.shape)
        for rows, group in self.groups:
            position[rows] = group.step(rng).state.position
        self.state, self.t = State(position), self.t + 1
        if self.t == self.warmup:
            self.left_out = outlying(self.log_densities(), self.frozen(), position)
            best = next(g for rows, g in self.groups if not self.left_out[rows].all())
            self.sampler, self.tuner, self.groups = best.sampler, best.tuner, []
            self.state = self.sampler.start(position)
        return Move(self.state, {}, {})

    def log_densities(self) -> Array:
        """Each chain's, on the scale that it moves on, where bounds cause no spikes."""
        if self.state.log_density.size:
            return self.state.log_density
        x = self.state.position
        total = np.zeros(len(x))
        for target in (t for t in self.guard.targets if t.moved.any()):
            bounds = target.declared_bounds
            total += target.probe(x) + (bounds.log_jacobian(x) if bounds else 0)
        return total

    def frozen(self) -> Array:
        """The chains that have had time to leave their starts, and have not."""
        return (self.state.position == self.start).all(axis=1) & (self.t >= LONG_ENOUGH)

    def evaluations(self) -> dict[str, int]:
        counts = self.guard.evaluations()
        return {name: n - self.spent.get(name, 0) for name, n in counts.items()}

    def guards(self) -> list[Guard]:
        return [self.guard]

    def tuning(self) -> dict[Any, Any]:
        return self.tuner.settings() if self.tuner else {}


def usual_gap(dimension: int) -> float:
    """More than the log densities of chains in one distribution will differ by."""
    return 100 + 10 * dimension


def outlying(log_densities: Array, frozen: Array, position: Array) -> Array:
    """The chains that lie far below the best, or are frozen while others move."""
    frozen = frozen & ~frozen.all()
    best = log_densities[~frozen].max()
    return frozen | (log_densities < best - usual_gap(position.shape[1]))
