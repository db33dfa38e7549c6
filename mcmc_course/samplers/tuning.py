"""What the tuners share: dual averaging, and windows of draws.

A tuner changes one run's private copy of a sampler, pooling what all its chains have
seen, and stops for good when warm-up ends: a chain whose kernel keeps changing need
not have the target as its stationary distribution.
"""

import math
from typing import Any

import numpy as np

from ..common.arguments import Array

MOST_CORRELATED = 500  # beyond this many parameters, no full matrix is learned


class DualAveraging:
    """Finds the step size that gives a wanted acceptance rate.

    The scheme and its constants are from Hoffman and Gelman (2014), section 3.2.
    """

    def __init__(self, step_size: float, wanted: float, gamma: float = 0.05) -> None:
        self.anchor = self.log_average = math.log(step_size)
        self.wanted, self.gamma = wanted, gamma
        self.t, self.shortfall = 0, 0.0

    def update(self, acceptance: float) -> float:
        """The next step size to try."""
        self.t += 1
        self.shortfall += (self.wanted - acceptance - self.shortfall) / (self.t + 10)
        log_step = self.anchor - math.sqrt(self.t) / self.gamma * self.shortfall
        log_step = min(max(log_step, -100), 100)
        self.log_average += self.t**-0.75 * (log_step - self.log_average)
        return math.exp(log_step)

    @property
    def best(self) -> float:
        """An average of the recent tries, which is steadier than the last one."""
        return math.exp(self.log_average)


class RunningCovariance:
    """The covariance within chains, or only its diagonal, by Welford's method."""

    def __init__(self, diagonal: bool) -> None:
        self.n, self.diagonal = 0, diagonal
        self.mean: Any = 0.0
        self.scatter: Any = 0.0

    def add(self, x: Array) -> None:
        self.n += 1
        before = x - self.mean
        self.mean = self.mean + before / self.n
        after = x - self.mean
        products = (before * after).sum(axis=0) if self.diagonal else before.T @ after
        self.scatter = self.scatter + products / len(x)

    def estimate(self) -> Array:
        return self.scatter / (self.n - 1)


def variances(covariance: Array) -> Array:
    """The diagonal of a matrix, which may be stored as nothing but that."""
    return np.diag(covariance) if covariance.ndim == 2 else covariance


def ideal_acceptance(dimension: int) -> float:
    """The best rate for a random walk on a normal target: from 0.44 down to 0.234."""
    return 0.234 + (0.44 - 0.234) / dimension


def window_ends(warmup: int, first: int, growth: float) -> list[int]:
    """The steps at which growing windows end.

    The last window stretches to 85% of warm-up. The rest is for settling the step
    size, which needs at least 20 steps.
    """
    stop = warmup - max(20, int(0.15 * warmup))
    ends, end, length = [], 0, float(first)
    while end + length * (1 + growth) <= stop:
        end += round(length)
        ends.append(end)
        length *= growth
    return [*ends, stop] if stop >= first else []
