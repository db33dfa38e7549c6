"""Learns a ladder's temperatures, and the random walk on each rung."""

import math
from typing import Any

import numpy as np

from ..base import Move, Tuner
from .estimates import window_ends

HOTTEST = 1e4  # where a normal mode is a hundred times as wide
MOST_RUNGS = 40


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
        self.wanted = 0.234 + (0.44 - 0.234) / dimension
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
        sampler.temperatures = np.exp(
            np.interp(even, climb, np.log(sampler.temperatures))
        )
        if "sd" in self.learned:
            logs = [np.interp(even, climb, column) for column in np.log(sampler.sd.T)]
            sampler.sd = np.exp(logs).T
        self.refusals[:] = 0
