"""The one form that every container is read into, and how to tell its axes apart."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..common.arguments import Array, show

# What samplers call the two axes, the surest first.
CHAIN = ("chain", "chain_id", "walker")
DRAW = ("draw", "iteration", "iter", "step", "sample")


@dataclass
class Chains:
    """Draws whose axes are in a known order.

    Attributes:
        draws: Floats of shape (chain, draw, parameter). Masked ones are left out.
        names: A label for each parameter, or None if the container had none.
        single: The container held one quantity, so a result has no parameter axis.
        labelled: Results go back as pandas objects, under ``names``.
        chain_labels: What the container called its chains, if anything.
        stats: The sampler's statistics, of shape (chain, draw).
        boundary_exits: The leapfrog steps that left the support.
        notes: What there is to say of their "axes", "warmup" or "model".
    """

    draws: Array
    names: Sequence[Any] | None = None
    single: bool = False
    labelled: bool = False
    chain_labels: Sequence[Any] | None = None
    stats: dict[str, Array] = field(default_factory=dict)
    boundary_exits: int = 0
    notes: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        hidden, self.draws = np.ma.getmask(self.draws), np.asarray(self.draws)
        if not np.any(hidden):
            return
        chains = np.flatnonzero(~np.all(hidden, axis=(1, 2)))
        steps = np.flatnonzero(~np.all(hidden, axis=(0, 2)))
        kept = np.ix_(chains, steps)
        if not len(chains) or np.array(hidden)[kept].any() or np.diff(steps, 2).any():
            raise ValueError(
                f"x has {hidden.sum():,} masked value(s), and what is left is not "
                "chains of equal length with no gaps. Mask only whole chains, or the "
                "same stretch at the start or the end of every chain."
            )
        self.draws, self.chain_labels = self.draws[kept], chains.tolist()

    @property
    def parameters(self) -> list[Any]:
        size = self.draws.shape[2]
        unnamed = ["x"] if self.single else (f"parameter {i}" for i in range(size))
        return list(self.names or unnamed)

    @property
    def chains(self) -> list[Any]:
        return list(self.chain_labels or range(len(self.draws)))


def naming(axis: tuple[str, ...], labels: Iterable[Any]) -> list[Any]:
    """The labels that name this axis, such as "Chains", ".chain" and "chain__"."""
    words = [(str(x).strip("._ ").lower().removesuffix("s"), x) for x in labels]
    return [label for name in axis for word, label in words if word == name]


def numbering(axis: tuple[str, ...], labels: Iterable[Any], bare: bool = False) -> bool:
    """Whether the labels run like "chain 1", "chain 2" or, if ``bare``, like 1, 2."""
    pattern = re.compile(rf"(({'|'.join(axis)})[\W_]*){'?' * bare}\d+\]?", re.I)
    matches = [pattern.fullmatch(str(label)) for label in labels]
    return bool(matches) and all(matches)


def element(name: Any, index: Iterable[Any]) -> Any:
    """The label of one element of a vector or a matrix: "theta[0, 2]"."""
    inside = ", ".join(map(str, index))
    return f"{name}[{inside}]" if inside else name


def read_array(x: Any) -> Chains:
    """A bare array, in which only the order of the axes says which is which."""
    values = numbers(x)
    if not 1 <= values.ndim <= 3:
        raise ValueError(
            f"x has shape {values.shape}: give (draw,), (chain, draw) or "
            "(chain, draw, parameter). For a matrix at each draw, pass {'x': x}."
        )
    draws = values if values.ndim == 3 else np.atleast_2d(values)[:, :, None]
    notes = _doubt_about_axes(values.shape)
    return Chains(draws, single=values.ndim < 3, notes=notes)


def numbers(x: Any, what: str = "x") -> Array:
    """An array of floats, which keeps any mask."""
    listed = x if isinstance(x, list | tuple) else [x]
    convert: Any = np.ma.asarray if any(map(np.ma.isMA, listed)) else np.asarray
    try:
        values = convert(x)
    except ValueError:
        raise ValueError(
            f"{what}={show(x)}: give chains of equal length. Cut each to the shortest."
        ) from None
    try:
        if values.dtype.kind in "cmM":
            raise TypeError
        return values.astype(float, copy=False)
    except (TypeError, ValueError):
        raise ValueError(
            f"{what}={show(x)} is not an array of real numbers: give the draws."
        ) from None


def _doubt_about_axes(shape: tuple[int, ...]) -> dict[str, str]:
    """What to do, if a bare array's shape suggests another order of axes."""
    remedy = ""
    if len(shape) == 2 and shape[0] > shape[1]:
        remedy += (
            " If its columns are parameters, pass x[None]. Only if they are chains of "
            "one parameter, pass x.T."
        )
    if len(shape) == 3 and shape[0] > shape[1]:
        remedy += (
            " If it is (draw, chain, parameter), as emcee's (step, walker, parameter) "
            "is, pass x.swapaxes(0, 1)."
        )
    if len(shape) == 3 and shape[2] > 10 * shape[1]:
        remedy += (
            " If it is (parameter, chain, draw), pass np.moveaxis(x, 0, -1). If it is "
            "(chain, parameter, draw), pass np.swapaxes(x, 1, 2)."
        )
    order = ", ".join(["chain", "draw", "parameter"][: len(shape)])
    doubt = f"x has shape {shape}, so its axes look swapped: the order is ({order})."
    return {"axes": doubt + remedy} if remedy else {}
