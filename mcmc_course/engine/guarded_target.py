"""A target as a sampler sees it: vectorized, and never NaN or +inf."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from ..common.arguments import Array
from ..common.errors import SamplingError
from ..targets.calls import describe
from ..targets.differences import central_differences
from ..targets.target import Target, callers

RUNAWAY = 1e30  # whatever a function does out here is the step size's fault


class Incidents:
    """What the user's functions did during a run."""

    def __init__(self, scalar: bool) -> None:
        self.scalar = scalar
        self.counts: Counter[str] = Counter()  # "nan", "failure" and "boundary"
        self.first: dict[str, str] = {}
        self.origin: Array = np.zeros((1, 1))  # where the chains stand
        self.warming = False

    def note(self, kind: str, x: Array, what: str = "") -> None:
        self.counts[kind] += 1
        if kind not in self.first:
            self.first[kind] = what + describe(x, self.scalar)

    def far_out(self, x: Array) -> Any:
        """Whether each point is well beyond the chains, where exp begins to fail."""
        reach = 30 + 2 * abs(self.origin).max(axis=0)
        return ~(abs(x) < np.minimum(reach, RUNAWAY)).all(axis=-1)


class GuardedTarget(Target):
    def __init__(
        self, original: Target, dimension: int, scalar: bool, incidents: Incidents
    ) -> None:
        self.original, self.scalar, self.incidents = original, scalar, incidents
        self.leapfrog = False  # whether HMC or NUTS uses it
        self.moved = np.zeros(dimension, dtype=bool)  # by the samplers that use it
        self.density, self.slope = callers(original, dimension, scalar)
        self.density.excuse, self.slope.excuse = self._excuse, self._excuse_gradient
        self.differences = replace(self.density, excuse=_always)
        gradient = self._numeric if original.numeric else self.slope.call
        super().__init__(self._log_density, gradient, vectorized=True)
        self.names, self.declared_bounds = original.names, original.declared_bounds

    def guards(self, target: Target) -> bool:
        """Whether this stands for that target, under whatever name."""
        parts = ("log_density", "gradient", "declared_bounds")
        return all(getattr(self.original, p) == getattr(target, p) for p in parts)

    def evaluations(self) -> tuple[int, int]:
        return self.density.count + self.differences.count, self.slope.count

    def describe(self, point: Array) -> str:
        return describe(point, self.scalar)

    def unscreened(self, x: Array) -> Array:
        """The log density as the user's function gives it, NaN and errors included."""
        return replace(self.density, excuse=None).call(x)

    def unscreened_gradient(self, x: Array) -> Array:
        if self.original.numeric:
            return self._numeric(x)
        return replace(self.slope, excuse=None).call(x)

    def probe(self, x: Array) -> Array:
        """The log density, with -inf where it raises. Nothing is counted."""
        return replace(self.differences).call(x)

    def _log_density(self, x: Array) -> Array:
        values = self.density.call(x)
        if not values[values.argmax()] < np.inf:  # argmax finds NaN too
            self._screen(values, x)
        if self.leapfrog and values[values.argmin()] == -np.inf:
            self._note_boundary(x[values == -np.inf])
        return values

    def _numeric(self, x: Array) -> Array:
        self.slope.count += len(x)
        return central_differences(self.differences.call, x)

    def _excuse(self, error: Exception, x: Array) -> bool:
        """Whether an error only means that a step went much too far."""
        numerical = isinstance(error, ArithmeticError | ValueError)
        if not (abs(x) < RUNAWAY).all():
            return numerical or self.leapfrog
        expected = isinstance(error, OverflowError | np.linalg.LinAlgError)
        if not (numerical and self.incidents.far_out(x) or expected and self.leapfrog):
            return False
        # Warm-up tries absurd steps on purpose, and a sound model may overflow there.
        if not (self.incidents.warming and isinstance(error, ArithmeticError)):
            self.incidents.note("failure", x, f"{error!r} at ")
        return True

    def _excuse_gradient(self, error: Exception, x: Array) -> bool:
        """A gradient need not exist where there is no density."""
        if self._excuse(error, x):
            return True
        if np.isfinite(self.probe(x[None])).all():
            return False
        self.incidents.note("failure", x, f"{error!r} at ")
        self._note_boundary(x[None])
        return True

    def _note_boundary(self, x: Array) -> None:
        """Count the leapfrog steps that left the support by an undeclared edge."""
        if not self.incidents.warming:
            x = x[self.declared_bounds.hold(x)] if self.declared_bounds else x
            self.incidents.counts["boundary"] += int((~self.incidents.far_out(x)).sum())

    def _screen(self, values: Array, x: Array) -> None:
        """Turn NaN into a rejection, and refuse +inf."""
        odd = ~(values < np.inf)
        # Far along a leapfrog path, inf - inf says nothing about the model.
        telling = odd & ~self.incidents.far_out(x) if self.leapfrog else odd
        for i in np.flatnonzero(telling):
            if values[i] == np.inf:
                raise SamplingError(
                    f"The log density is +inf at {self.describe(x[i])}, and a chain "
                    "could never leave there. Look for a division by zero or a wrong "
                    "sign, or return -np.inf at such points."
                )
            self.incidents.note("nan", x[i])
        values[odd] = -np.inf


def _always(error: Exception, x: Array) -> bool:
    return True
