"""Parallel tempering, and how warm-up learns its ladder."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from ..common import arguments
from ..common.arguments import Array
from ..common.errors import Message
from ..targets.guards import Guard
from ..targets.target import Target, TargetLike, as_target
from .base import WORKING_COPIES, Move, Sampler, State, Tuner, accept
from .tuning import ideal_acceptance, window_ends

HEATING = 300  # steps that the hot rungs take on their own, before the first swap
GAP = 0.05  # a pair of rungs that swaps less often than this has a gap between them
HOTTEST = 1e4  # where a normal mode is a hundred times as wide
MOST_RUNGS = 40


def tempering_step(
    ladder: State, target: Target, beta: Array, sd: Array, rng: Generator
) -> tuple[State, "TemperingReport"]:
    """Walk on every rung, then offer swaps. Points are (chain, rung, parameter)."""
    # A Metropolis step on each rung's own target, p to the power beta.
    x, log_p = ladder.position, ladder.log_density
    noise = rng.standard_normal(x.shape)
    y = x + sd * noise
    log_p_y = target.log_density(y.reshape(-1, x.shape[2])).reshape(log_p.shape)
    accepted = accept(beta * (log_p_y - log_p), rng)
    x, log_p = np.where(accepted[..., None], y, x), np.where(accepted, log_p_y, log_p)

    # Neighbours trade places: the even pairs first, and then the odd ones.
    swapped = np.zeros((len(x), len(beta) - 1), dtype=bool)
    for first in (0, 1):
        k = np.arange(first, len(beta) - 1, 2)
        log_ratio = (beta[k] - beta[k + 1]) * (log_p[:, k + 1] - log_p[:, k])
        swapped[:, k] = accept(log_ratio, rng)
        chain, pair = np.nonzero(swapped[:, k])
        cold, hot = (chain, k[pair]), (chain, k[pair] + 1)
        x[cold], x[hot] = x[hot], x[cold]
        log_p[cold], log_p[hot] = log_p[hot], log_p[cold]
    return State(x, log_p), TemperingReport(noise, accepted, swapped)


class TemperingReport(NamedTuple):
    noise: Array
    accepted: Array  # (chain, rung)
    swapped: Array  # (chain, pair of rungs)


class Tempering(Sampler):
    """Parallel tempering: hot copies cross between modes, and pass them down.

    Each chain has a ladder of its own, so R-hat keeps its meaning. The run holds the
    draws at temperature 1; ``run.stats["swapped"]`` has a last axis for the pairs of
    neighbouring rungs. The hot rungs are not kept, so a continued run heats them
    afresh, and is not the same as an unbroken one.

    Args:
        target: A :class:`Target`, or a function that returns the log density.
        temperatures: A rising list that begins with 1. The rung at temperature T
            samples the target to the power 1 / T. ``None`` builds a ladder up to
            10,000 during warm-up, with about equal swap rates.
        sd: The sd of the random walk at temperature 1, as a number or one per
            parameter, which each rung multiplies by the square root of its
            temperature. A matrix has a row to multiply for each rung. ``None`` learns
            that matrix during warm-up.
    """

    continuous = True

    def __init__(
        self,
        target: TargetLike,
        temperatures: ArrayLike | None = None,
        *,
        sd: ArrayLike | None = None,
    ) -> None:
        self.target = as_target(target)
        self.temperatures: Any = None if temperatures is None else _rising(temperatures)
        self.sd: Any = None if sd is None else arguments.finite("sd", sd)
        if self.sd is not None:
            arguments.positive("sd", self.sd.ravel())
            rungs = getattr(self.temperatures, "shape", ())
            if self.sd.ndim > 1 and self.sd.shape[:-1] != rungs:
                raise ValueError(
                    f"sd has shape {self.sd.shape}: give a number, one per parameter, "
                    "or a row for each of the temperatures."
                )
        self.hot: State | None = None  # a run's copy keeps the rungs above the first

    def step(self, state: State, rng: Generator, record: bool) -> Move:
        beta = 1 / self.temperatures
        sd = self.sd * np.sqrt(self.temperatures)[:, None]
        cold = state.position[:, None], state.log_density[:, None]
        if self.hot is None or len(self.hot.position) != len(state.position):
            # Swaps with rungs that were still cold would bias the first draws.
            hot = State(*(part.repeat(len(beta) - 1, axis=1) for part in cold))
            for _ in range(HEATING):
                hot, _report = tempering_step(hot, self.target, beta[1:], sd[1:], rng)
            self.hot = hot
        ladder = State(*(np.hstack(parts) for parts in zip(cold, self.hot)))
        (x, log_p, _), report = tempering_step(ladder, self.target, beta, sd, rng)
        self.hot = State(x[:, 1:], log_p[:, 1:])

        stats = {"accepted": report.accepted[:, 0], "swapped": report.swapped}
        shown = {"proposal": x[:, 0], "ladder": x} if record else {}
        return Move(State(x[:, 0], log_p[:, 0]), stats, shown, (report,))

    def prepare(self, guard: Guard) -> Sampler:
        if np.ndim(self.sd):
            arguments.fits("sd", np.atleast_2d(self.sd)[0], guard.dimension)
        prepared: Any = super().prepare(guard)
        prepared.hot = None
        return prepared

    def tuner(self, warmup: int, dimension: int) -> Tuner | None:
        if self.temperatures is not None and self.sd is not None:
            return None
        return LadderTuner(self, warmup, dimension)

    def check_size(self, shape: tuple[int, ...], draws: int, record: bool) -> None:
        rungs, point = np.size(self.temperatures), 8 * shape[1]
        each = WORKING_COPIES * (point + 8) + draws * (1 + record * point)
        arguments.affordable(
            f"A ladder of {rungs:,} temperatures, with draws={draws:,},",
            shape[0] * rungs * each,
            "Give fewer temperatures: 40 is a long ladder.",
        )

    def doubts(self, stats: dict[str, Array]) -> Iterator[Message]:
        if "swapped" not in stats or stats["swapped"][..., 0].size < 10 / GAP:
            return
        # Take this ladder's pairs of rungs, and leave the rest for a sweep's next one.
        pairs = len(self.temperatures) - 1
        own, stats["swapped"] = np.split(stats["swapped"], [pairs], 2)
        rates = own.mean(axis=(0, 1))
        if rates[k := rates.argmin()] < GAP:
            low, high = self.temperatures[k : k + 2]
            yield Message(
                f"The ladder has a gap: temperatures {low:.3g} and {high:.3g} swapped "
                f"in only {rates[k]:.1%} of the steps, so what the hot rungs find may "
                "not reach the draws. Add temperatures between them. If the target "
                "has heavy tails, its hot powers may have no finite integral: then "
                "end the ladder below the gap, or give the target bounds.",
                "ladder_gap",
            )


def _rising(temperatures: ArrayLike) -> Array:
    t = arguments.finite("temperatures", temperatures)
    if t.ndim != 1 or len(t) < 2 or t[0] != 1 or (np.diff(t) <= 0).any():
        raise ValueError(
            f"temperatures={arguments.show(temperatures)}: give a rising list that "
            "begins with 1, such as [1, 3, 10, 30]. They are 1 / beta, and not beta."
        )
    return t


class LadderTuner(Tuner):
    """Evens out the swap rates, and brings each rung's acceptance rate to its ideal."""

    def __init__(self, sampler: Any, warmup: int, dimension: int) -> None:
        self.sampler, self.t = sampler, 0
        self.ends = window_ends(warmup, 50, 1.5) if sampler.temperatures is None else []
        names = ("temperatures", "sd")
        self.learned = [name for name in names if getattr(sampler, name) is None]
        if sampler.temperatures is None:
            # On a normal target, neighbours this far apart swap about half the time.
            pairs = math.ceil(math.log(HOTTEST) * math.sqrt(dimension) / 1.6)
            sampler.temperatures = np.geomspace(1, HOTTEST, min(pairs + 1, MOST_RUNGS))
        if "sd" in self.learned:
            sampler.sd = np.ones((len(sampler.temperatures), dimension))
        self.wanted = ideal_acceptance(dimension)
        self.refusals = np.zeros(len(sampler.temperatures) - 1)

    def update(self, move: Move) -> None:
        (noise, accepted, swapped), sampler = move.parts[0], self.sampler
        self.t += 1
        self.refusals += 1 - swapped.mean(axis=0)
        if "sd" in self.learned:
            # Each coordinate takes the credit or the blame for its share of the jump:
            # a diagonal form of Vihola's (2012) robust adaptive Metropolis.
            share = noise**2 / (noise**2).mean(axis=2, keepdims=True)
            push = (share * (accepted - self.wanted)[..., None]).mean(axis=0)
            gain = min(1.0, 10 * self.t**-0.8) * min(1.0, 2 / noise.shape[2] ** 0.5)
            sampler.sd = np.clip(sampler.sd * np.exp(gain * push), 1e-100, 1e100)
        if self.t in self.ends:
            self._respace()

    def _respace(self) -> None:
        """Put the rungs at equal steps of the summed refusals (Syed et al., 2022)."""
        sampler = self.sampler
        climb = np.r_[0, np.cumsum(self.refusals + 0.5)]
        even = np.linspace(0, climb[-1], len(climb))
        log_temperatures = np.interp(even, climb, np.log(sampler.temperatures))
        sampler.temperatures = np.exp(log_temperatures)
        if "sd" in self.learned:
            logs = [np.interp(even, climb, column) for column in np.log(sampler.sd.T)]
            sampler.sd = np.exp(logs).T
        self.refusals[:] = 0
