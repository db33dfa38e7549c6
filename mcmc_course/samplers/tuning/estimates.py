"""What the tuners learn from: acceptance rates, and windows of draws."""

import math
from typing import Any

from ...common.arguments import Array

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
