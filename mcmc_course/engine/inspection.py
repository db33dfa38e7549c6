"""Looks for the common mistakes before a run."""

from contextlib import suppress
from typing import Any

import numpy as np

from ..common import arguments
from ..common.arguments import Array, show
from ..common.errors import SamplingError, warn
from ..samplers.base import Sampler
from ..targets.target import default_names
from .gradients import compare_gradient
from .guarded_target import GuardedTarget
from .guards import Guard


def inspect(
    sampler: Sampler, position: Array, scalar: bool, names: Any
) -> tuple[str, ...]:
    """Check the sampler and its start. Returns the parameters' names."""
    guard = Guard(position.shape[1], scalar)
    guard.incidents.origin = position
    sampler.prepare(guard)
    if names is None:
        own = (target.names for target in guard.targets if target.names)
        names = next(own, default_names(guard.dimension))
    names = arguments.labels(names)
    arguments.fits("names", names, guard.dimension)
    for target in guard.targets:
        _check_start(target, position, names)
        if target.leapfrog and not target.original.numeric:
            _check_gradient(target, position)
    return names


def _check_start(target: GuardedTarget, position: Array, names: Any) -> None:
    if (bounds := target.declared_bounds) and not bounds.hold(position).all():
        raise ValueError(
            f"The start has {bounds.complaint(position, names)}. Choose "
            "`initial` or `starts` between the bounds, and not on them."
        )
    values = target.unscreened(position)
    if not np.isfinite(values).all():
        i = np.isfinite(values).argmin()
        raise ValueError(
            f"The log density is {values[i]} at the start "
            f"{target.describe(position[i])}. Choose `initial` or `starts` "
            "inside the support, where the log density is finite."
        )
    if target.original.vectorized and len(position) == position.shape[1] > 1:
        # With as many chains as parameters, x[0] for x[:, 0] has the right shape.
        try:
            target.unscreened(np.concatenate([position, position[:1]]))
        except SamplingError as error:
            raise ValueError(
                "vectorized=True, but the log density does not return one value per "
                "chain. Each row of its argument is a chain: write x[:, 0] for the "
                "first parameter and sum with axis=1."
            ) from error


def _check_gradient(target: GuardedTarget, position: Array) -> None:
    gradient = target.unscreened_gradient(position)
    if not np.isfinite(gradient).all():
        i = np.isfinite(gradient).all(axis=1).argmin()
        raise ValueError(
            f"The gradient is {show(gradient[i])} at the start "
            f"{target.describe(position[i])}. Start where it is finite."
        )
    # At a mode the gradient is zero whatever its sign, so look a little way off too.
    start = position[0]
    nudge = 0.01 * (1 + np.arange(len(start)) / len(start))
    for point in (start, start + nudge * np.where(start == 0, 1, start)):
        with suppress(SamplingError):  # a neighbour may lie outside the support
            if problem := compare_gradient(target, point, most=100).problem:
                warn(
                    f"{problem} The sampler will be slow, or will not move at all.",
                    "gradient",
                )
                return
