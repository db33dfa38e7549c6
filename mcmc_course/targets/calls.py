"""The one way to call a user's function, and to say why it failed."""

import traceback
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..common.arguments import Array, show, takes
from ..common.errors import SamplingError
from .bounds import Bounds

REAL = np.dtype(float)
DOMAIN_ERRORS = "math domain error", "expected a positive", "expected a nonnegative"


@dataclass(slots=True)
class Caller:
    """Hands the function a copy of each point, and checks what it returns.

    The result is -inf outside the bounds, where the function is never called, and
    wherever it raises an error that is excused.
    """

    name: str
    function: Callable[..., Any]
    shape: tuple[int, ...]  # of the result for one point
    scalar: bool  # whether the user's points are bare numbers
    vectorized: bool
    bounds: Bounds | None = None
    names: tuple[str, ...] | None = None  # if the user gives points by name
    excuse: Callable[[Exception, Array], bool] | None = None
    count: int = 0  # the points that it has been given

    def call(self, x: Array, *extra: Any) -> Array:
        if self.bounds is not None and not (inside := self.bounds.hold(x)).all():
            values = np.full((len(x), *self.shape), -np.inf)
            if inside.any():
                values[inside] = self.call(x[inside], *extra)
            return values
        self.count += len(x)
        points = x[:, 0].copy() if self.scalar else x.copy()
        if not self.vectorized:
            return self._each(points, x, extra)
        try:
            result = self.function(points, *extra)
        except Exception as error:
            return self._blame(error, x, extra)
        shape = (len(x),) + self.shape
        is_real = type(result) is np.ndarray and result.dtype is REAL
        if is_real and result.shape == shape:
            return result.copy()  # the usual case, kept quick
        return checked(self.name, result, shape, x, self.scalar)

    def _each(self, points: Array, x: Array, extra: tuple[Any, ...]) -> Array:
        function, shape = self.function, self.shape
        results, one_number = np.empty((len(x),) + shape), shape in ((), (1,))
        for i in range(len(x)):
            try:
                result = function(points[i], *extra)
            except Exception as error:
                if not (self.excuse and self.excuse(error, x[i])):
                    raise self._failure(error, x[i], extra) from error
                result = np.full(shape, -np.inf)
            if not (one_number and isinstance(result, float)):
                result = checked(self.name, result, shape, x[i], self.scalar)
            results[i] = result
        return results

    def _blame(self, error: Exception, x: Array, extra: tuple[Any, ...]) -> Array:
        """A vectorized function raised. Try each chain alone, to find the point."""
        if takes(self.function, 1 + len(extra)):
            alone = partial(_alone, self.function)
            results = replace(self, function=alone, vectorized=False).call(x, *extra)
            if self.excuse and (results == -np.inf).any():
                return results
        raise self._failure(error, x, extra) from error

    def _failure(self, error: Exception, x: Array, extra: Any) -> SamplingError:
        """Says where the function raised, and why, as far as the evidence shows."""
        text = str(error)
        if isinstance(error, TypeError) and not takes(self.function, 1 + len(extra)):
            cause = (
                "It must take two arguments: the whole point as one array, and the rng."
                if extra
                else "It must take one argument, which holds all the parameters. For a "
                'function of each by name, use mc.Model(f, start={"mu": 0, ...}).'
            )
        elif self.name == "gradient" and _inside_autograd(error):
            cause = (
                "autograd cannot follow plain NumPy, math or SciPy. Write the log "
                "density with autograd.numpy and autograd.scipy (which has stats and "
                'special), or use gradient="numeric".'
            )
        elif "only integers, slices" in text:
            cause = "The point is an array: index it with integers, and not by name."
        elif "values to unpack" in text:
            cause = "Does the start have as many parameters as it expects?"
        elif "scalar variable" in text or "non-iterable numpy.float64" in text:
            cause = "If it expects a list, give a list as the start, and not a number."
        elif self.name == "log density" and any(s in text for s in DOMAIN_ERRORS):
            cause = outside_support(self.bounds)
        else:
            cause = "Try calling it there yourself."
        where = describe(x, self.scalar, self.names)
        return SamplingError(f"The {self.name} raised {error!r} at {where}. {cause}")


def outside_support(bounds: Bounds | None) -> str:
    """What to do about a point at which the log density is not defined."""
    if bounds is None:
        return "Outside the support it should return -np.inf; or give it `bounds`."
    return (
        "That point is inside the bounds. If it is outside the support, narrow them or "
        "return -np.inf there. If not, look for an overflow or a mistake."
    )


def _inside_autograd(error: Exception) -> bool:
    frames = (frame for frame, _ in traceback.walk_tb(error.__traceback__))
    return any(f.f_globals.get("__name__") == "autograd.core" for f in frames)


def _alone(function: Callable[..., Any], point: Array, *extra: Any) -> Any:
    return function(np.array([point]), *extra)


def describe(x: Array, scalar: bool, names: Any = None) -> str:
    """A point, or several, written as the user would write it."""
    if names and len(x) == len(names) <= 20:
        return ", ".join(f"{name}={value:.6g}" for name, value in zip(names, x))
    return show(x[..., 0] if scalar else x)


def checked(
    name: str, result: Any, shape: tuple[int, ...], x: Array, scalar: bool
) -> Array:
    """A function's result at x, as a new float array of the right shape."""
    try:
        array = np.array(result)
    except ValueError:  # a ragged list
        array = np.array(None)
    if array.shape == shape and array.dtype == np.float64:
        return array
    if array.dtype.kind not in "fiub":
        hint = " Is a `return` missing from one of its branches?" * (result is None)
        raise SamplingError(
            f"The {name} returned {show(result)} at {describe(x, scalar)}. It must "
            f"return real numbers.{hint}"
        )
    is_matrix = x.ndim == 1 and (array.size,) == shape  # such as one of a Model's
    if is_matrix or array.squeeze().shape == tuple(n for n in shape if n != 1):
        return array.reshape(shape).astype(float)
    if x.ndim == 2:
        remedy = f"shape {shape}, with the chains along the first axis."
    elif shape:
        remedy = f"{shape[0]} number(s), one per parameter."
    else:
        remedy = "one number, not a vector: is a `sum` missing?"
    raise SamplingError(
        f"The {name} returned shape {array.shape} at {describe(x, scalar)}. "
        f"It must return {remedy}"
    )
