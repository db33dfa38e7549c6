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


@dataclass(frozen=True)
class Chains:
    """Draws whose axes are in a known order.

    Attributes:
        draws: Floats of shape (chain, draw, parameter).
        names: A label for each parameter, or None if the container had none.
        single: The container held one quantity, so a result has no parameter axis.
        labelled: Results go back as pandas objects, under ``names``.
        axes_doubt: Why unlabelled axes may be in another order, if they may.
        chain_labels: What the container called its chains, if anything.
        stats: The sampler's statistics, of shape (chain, draw).
        model_fault: What sampling showed to be wrong with the model itself.
        boundary_exits: The leapfrog steps that left the support.
        on_warmup: What was done about warm-up among the draws, until it has been said.
    """

    draws: Array
    names: Sequence[Any] | None = None
    single: bool = False
    labelled: bool = False
    axes_doubt: str = ""
    chain_labels: Sequence[Any] | None = None
    stats: dict[str, Array] = field(default_factory=dict)
    model_fault: str = ""
    boundary_exits: int = 0
    on_warmup: str = ""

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
    kept, labels = unmask(draws)
    doubt = _doubt_about_axes(values.shape)
    return Chains(kept, single=values.ndim < 3, axes_doubt=doubt, chain_labels=labels)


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


def unmask(draws: Array) -> tuple[Array, list[int] | None]:
    """The draws without those that are masked, and the chains that are left."""
    if not np.ma.is_masked(draws):
        return np.asarray(draws), None
    hidden = np.ma.getmaskarray(draws)
    chains = np.flatnonzero(~hidden.all(axis=(1, 2)))
    steps = np.flatnonzero(~hidden.all(axis=(0, 2)))
    kept = np.ix_(chains, steps)
    if not len(chains) or hidden[kept].any() or np.diff(steps, 2).any():
        raise ValueError(
            f"x has {hidden.sum():,} masked value(s), and what is left is not chains "
            "of equal length with no gaps. Mask only whole chains, or the same "
            "stretch at the start or the end of every chain."
        )
    return np.asarray(draws)[kept], chains.tolist()


def _doubt_about_axes(shape: tuple[int, ...]) -> str:
    """What to do if a bare array's shape suggests another order of axes, or ""."""
    if len(shape) == 2 and shape[0] > shape[1]:
        return (
            f"x has shape {shape}, so its axes look swapped: the order is (chain, "
            "draw). If its columns are parameters, pass x[None]. Only if they are "
            "chains of one parameter, pass x.T."
        )
    remedies = []
    if len(shape) == 3 and shape[0] > shape[1]:
        remedies.append(
            "If it is (draw, chain, parameter), as emcee's (step, walker, parameter) "
            "is, pass x.swapaxes(0, 1)."
        )
    if len(shape) == 3 and shape[2] > 10 * shape[1]:
        remedies.append(
            "If it is (parameter, chain, draw), pass np.moveaxis(x, 0, -1). If it is "
            "(chain, parameter, draw), pass np.swapaxes(x, 1, 2)."
        )
    if not remedies:
        return ""
    return (
        f"x has shape {shape}, so its axes look swapped: the order is (chain, draw, "
        f"parameter). {' '.join(remedies)}"
    )
