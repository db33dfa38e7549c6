"""Where the chains begin."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..common import arguments
from ..common.arguments import Array, show
from ..common.errors import warn


def start_points(initial: Any, starts: Any, chains: Any = None) -> tuple[Array, bool]:
    """The start as (chain, parameter), and whether the user's points are numbers."""
    if (initial is None) == (starts is None):
        raise ValueError(
            f"initial={show(initial)}, starts={show(starts)}: give exactly one of "
            "them. `initial` is one point for all chains; `starts` is one per chain."
        )
    chains = None if chains is None else arguments.count("chains", chains)
    if starts is None:
        point = _numbers("initial", initial)
        if point.ndim > 1:
            raise ValueError(
                f"initial={show(initial)} is a matrix, but a point is a flat list. If "
                "your parameter is a matrix, give np.ravel(initial) and reshape it "
                "inside your function. If each row is a chain's start, use `starts`."
            )
        return np.broadcast_to(point, (chains or 4, point.size)), point.ndim == 0
    points = _numbers("starts", starts)
    if points.ndim not in (1, 2):
        raise ValueError(
            f"starts={show(starts)}: give one point per chain, as a list of numbers "
            "or an array of shape (chain, parameter). Flatten a matrix of parameters."
        )
    if chains not in (None, len(points)):
        warn(
            f"chains={chains} is ignored, since `starts` holds {len(points)} point(s) "
            f"and each is one chain. Give {chains} starts, or leave `chains` out.",
            "ignored_argument",
        )
    return points.reshape(len(points), -1), points.ndim == 1


def _numbers(name: str, value: Any) -> Array:
    first = value[0] if isinstance(value, list | tuple) and value else value
    if isinstance(first, Mapping):
        raise TypeError(
            f"{name}={show(value)}: a point is a flat list, and not a dict. For each, "
            f"give list(point.values()), with names={show(list(first))}. Your "
            "functions then get an array in that order."
        )
    return arguments.finite(name, value)
