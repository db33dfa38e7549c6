"""A target whose parameters have names and shapes, laid out along one flat vector."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral
from operator import itemgetter
from typing import Any

import numpy as np

from ..common import arguments
from ..common.arguments import Array, show
from .bounds import Bounds
from .target import Target

Shapes = dict[str, tuple[int, ...]]


class Model(Target):
    """A target whose function takes its parameters by name.

    ::

        def log_posterior(intercept, slopes, sigma): ...

        start = {"intercept": 0, "slopes": [0, 0], "sigma": 1}
        model = mc.Model(log_posterior, start, bounds={"sigma": (0, None)})

    Args:
        log_density: Takes an argument for each name in ``start``, and returns a
            number. Any other argument, such as the data, needs a default.
        start: A number or an array for each parameter, which gives their order and
            shapes. Chains that are given no start begin scattered a little round it.
        bounds: A pair ``(low, high)`` for each parameter that has limits, with
            ``None`` for no limit. For an array, each end is one number for all its
            elements, or a list with one for each.
        gradient: ``"numeric"`` or ``"auto"``, as for :class:`Target`. Or a function of
            the same arguments, which returns a dict with each parameter's derivative.

    Attributes:
        names: A name for each coordinate of the flat vector, such as ``"slopes[0]"``.
        shapes: Each parameter's shape, in order.
        start: The start, as a flat vector.
    """

    names: tuple[str, ...]

    def __init__(
        self,
        log_density: Callable[..., Any],
        start: Mapping[str, Any],
        *,
        bounds: Mapping[str, Any] | None = None,
        gradient: Callable[..., Any] | str | None = "numeric",
    ) -> None:
        keys = list(start.keys()) if hasattr(start, "keys") else []
        if not keys or not all(isinstance(name, str) for name in keys):
            raise TypeError(
                f"start={show(start)}: give a dict whose keys are the parameters' "
                'names, such as {"mu": 0, "slopes": [0, 0]}.'
            )
        self.shapes = {
            name: arguments.finite(f"start[{name!r}]", start[name]).shape
            for name in keys
        }
        places = positions(self.shapes)
        self._layout = [(name, places[name], self.shapes[name]) for name in keys]
        self.dimension: int = sum(map(math.prod, self.shapes.values()))
        self.start = self.flatten(start)
        flat = ByName(log_density, self.shapes, takes_all=True).call
        if callable(gradient):
            self._by_hand = ByName(gradient, self.shapes).call
            gradient = self._flat_gradient
        names = [
            f"{name}{list(index)}" if shape else name
            for name, shape in self.shapes.items()
            for index in np.ndindex(shape)
        ]
        pairs = []
        if bounds is not None:
            self._check_names("bounds", bounds, required=())
            for name, shape in self.shapes.items() if len(bounds) else ():
                pairs += _limits(name, bounds.get(name), shape)
        super().__init__(flat, gradient, bounds=pairs or None, names=names)
        if (limits := self.declared_bounds) and not limits.hold(self.start):
            raise ValueError(
                f"start has {limits.complaint(self.start[None], names)}. Start "
                "between the bounds, and not on them."
            )

    def flatten(self, values: Mapping[str, Any], what: str = "The point") -> Array:
        """The flat vector for a dict that has a value for each parameter."""
        # A gradient comes this way at every step, so the slow checks are put off.
        if type(values) is not dict or len(values) != len(self._layout):
            self._check_names(what, values, required=self.shapes)
        x = np.empty(self.dimension)
        for name, at, shape in self._layout:
            value = values.get(name)
            found = () if isinstance(value, float) else np.asarray(value).shape
            if found != shape or value is None:
                self._check_names(what, values, required=self.shapes)
                raise ValueError(
                    f"{what} has {name}={show(value)}: give "
                    f"{f'shape {shape}' if shape else 'one number'}, as in `start`."
                )
            x[at] = value
        return x

    def unflatten(self, x: Any) -> dict[str, Any]:
        """Each parameter's value, from flat vectors that lie along the last axis."""
        every = np.arange(self.dimension)
        return {name: np.take(x, every[at], -1) for name, at, _ in self._layout}

    def indices(self, block: Any) -> list[int]:
        """Where a parameter, or one element, or a list of them is in the vector."""
        places = {name: i for i, name in enumerate(self.names)}
        places |= self.unflatten(np.arange(self.dimension))
        items: Any = [block] if isinstance(block, str | Integral) else list(block)
        unknown = {i: None for i in items if isinstance(i, str) and i not in places}
        self._check_names("block", unknown, required=())
        found = [np.ravel(places.get(item, item)) for item in items]
        return arguments.indices([i for part in found for i in part.tolist()])

    def __repr__(self) -> str:
        parts = (f"{n} of shape {s}" if s else n for n, s in self.shapes.items())
        return f"Model of {', '.join(parts)}"

    def _flat_gradient(self, x: Any) -> Any:
        found = self._by_hand(x)
        if not isinstance(found, dict):
            if not isinstance(found, tuple | list) or len(found) != len(self.shapes):
                return found  # it is flat already
            found = dict(zip(self.shapes, found))
        return self.flatten(found, "The gradient")

    def _check_names(self, what: str, given: Any, required: Iterable[str]) -> None:
        """Refuse names that are misspelt, extra or missing."""
        if not hasattr(given, "keys"):
            raise TypeError(
                f"{what}={show(given)}: give a dict whose keys are among the "
                f"parameters' names, {_quoted(self.shapes)}."
            )
        faults = []
        if extra := [name for name in dict(given) if name not in self.shapes]:
            faults.append(f"has {_quoted(extra)}")
        if missing := [name for name in required if name not in given]:
            faults.append(f"lacks {_quoted(missing)}")
        if faults:
            raise ValueError(
                f"{what} {' and '.join(faults)}, but the parameters are "
                f"{_quoted(self.shapes)}. Use those names."
            )


class ByName:
    """Calls a function of named parameters, given a point as a flat vector."""

    def __init__(self, function: Any, shapes: Shapes, takes_all: bool = False) -> None:
        arguments.function("log_density" if takes_all else "function", function)
        own = inspect.signature(function, follow_wrapped=False).parameters.values()
        in_order = [p.name for p in own if p.kind <= p.POSITIONAL_OR_KEYWORD]
        if not in_order:  # a decorator's (*args, **kwargs) hides the real arguments
            own = inspect.signature(function).parameters.values()
        named = [p for p in own if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
        used = [p.name for p in named if p.name in shapes]
        if any(p.kind is p.VAR_KEYWORD for p in own):
            used += [name for name in shapes if name not in used]
        unknown = [p.name for p in named if p.default is p.empty and p.name not in used]
        unused = [name for name in shapes if name not in used]
        if unknown or unused and (takes_all or not used):
            title = getattr(getattr(function, "func", function), "__name__", "function")
            faults = [f"asks for {_quoted(unknown)}"] * bool(unknown)
            if unused and (takes_all or not unknown):
                faults.append(f"does not take {_quoted(unused)}")
            raise ValueError(
                f"{title}({', '.join(p.name for p in named)}) {' and '.join(faults)}, "
                f"but the parameters are {_quoted(shapes)}. Give its arguments those "
                "names. Any other argument, such as the data, needs a default."
            )
        # This runs at every step, so it passes by position where it can.
        keys = list(map(positions(shapes).get, used))
        self.function, self.shapes = function, shapes
        self.shape = (sum(map(math.prod, shapes.values())),)
        self.split, self.several = itemgetter(*keys), len(keys) > 1
        self.keywords = None if in_order[: len(used)] == used else used

    def call(self, x: Any) -> Any:
        if getattr(x, "shape", None) != self.shape:
            x = self._as_vector(x)
        values = self.split(x) if self.several else (self.split(x),)
        if self.keywords:
            return self.function(**dict(zip(self.keywords, values)))
        return self.function(*values)

    def _as_vector(self, x: Any) -> Any:
        x = x if hasattr(x, "reshape") else np.asarray(x)  # autograd's arrays stay
        if x.ndim > 1 or (x.size,) != self.shape or x.dtype == object:
            raise ValueError(
                f"x={show(x)}: give a flat list of {self.shape[0]} number(s), for "
                f"{_quoted(self.shapes)}. model.flatten makes one from a dict."
            )
        return x.reshape(self.shape)


def positions(shapes: Shapes) -> dict[str, Any]:
    """For each parameter, the index that takes it from the flat vector, in shape."""
    places: dict[str, Any] = {}
    end = 0
    for name, shape in shapes.items():
        start, end = end, end + math.prod(shape)
        if len(shape) > 1:
            places[name] = np.arange(start, end).reshape(shape)
        else:  # a slice or a number is quicker than an array
            places[name] = slice(start, end) if shape else start
    return places


def _limits(name: str, given: Any, shape: tuple[int, ...]) -> list[tuple[float, float]]:
    """The (low, high) of each of a parameter's elements."""
    ends: Any = (None, None) if given is None else given
    try:
        if isinstance(ends, list) and all(isinstance(pair, tuple) for pair in ends):
            ends = tuple(map(list, zip(*ends, strict=True)))  # as Target takes them
        low, high = ends
        if type(low) is type(high) is type(ends):
            raise ValueError  # [[0, 1], [2, 3]] could be two pairs, or two ends
        return list(Bounds(zip(*(np.broadcast_to(end, shape).flat for end in ends))))
    except (TypeError, ValueError):
        each = f" Each end is a number, or a list of shape {shape}." * bool(shape)
        raise ValueError(
            f"bounds[{name!r}]={show(given)}: give a tuple (low, high), with low below "
            f"high and None for no limit, such as (0, None).{each}"
        ) from None


def _quoted(names: Iterable[Any]) -> str:
    return ", ".join(map(repr, names))
