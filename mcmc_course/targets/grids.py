"""Evaluates a target on a grid, for drawing."""

from typing import Any

import numpy as np

from ..common.arguments import Array
from .target import TargetLike, as_target

Limits = tuple[float, float]


def log_density_at(target: TargetLike, points: Array) -> Array:
    """The log density at each row of points, with -inf in place of NaN."""
    points = np.asarray(points, dtype=float)
    with np.errstate(all="ignore"):
        values = as_target(target).at_rows(points, scalar=points.shape[1] == 1)
    return np.where(np.isnan(values), -np.inf, values)


def log_density_grid(
    target: TargetLike, xlim: Limits, ylim: Limits, n: int = 141
) -> tuple[Array, Array, Array]:
    x, y = np.meshgrid(np.linspace(*xlim, n), np.linspace(*ylim, n))
    return x, y, log_density_at(target, np.c_[x.ravel(), y.ravel()]).reshape(x.shape)


def density_curve(exact: Any, limits: Limits) -> tuple[Array, Array]:
    """The density of a normalized target or a frozen SciPy distribution."""
    x = np.linspace(*limits, 301)
    if hasattr(exact, "pdf"):
        return x, exact.pdf(x)
    return x, np.exp(log_density_at(exact, x[:, None]))
