"""``check_gradient``."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ..common import arguments
from ..common.errors import SamplingError
from ..engine.before import compare_gradient, start_points
from ..engine.guards import Guard
from ..targets.model import Model
from ..targets.target import Target, as_target
from .answers import verdict_on
from .verdict import Verdict


def check_gradient(target: Target, point: ArrayLike | Mapping) -> Verdict:
    """Test a target's gradient against finite differences of its log density.

    Args:
        target: A :class:`Target` with a gradient.
        point: Where to compare them. Choose a point with no zeros, ones or equal
            coordinates, since those can hide a mistake. For a :class:`Model`, a dict
            like its ``start`` will do.
    """
    target = as_target(target)
    if target.gradient is None:
        raise ValueError(
            "This target has gradient=None: give mc.Target(log_density, gradient)."
        )
    if isinstance(target, Model) and isinstance(point, Mapping):
        point = target.flatten(point, "point")
    x, scalar = start_points(arguments.finite("point", point), None, 1)
    with np.errstate(all="ignore"):
        try:
            comparison = compare_gradient(Guard(x.shape[1], scalar).wrap(target), x[0])
        except SamplingError as error:
            return verdict_on(error)
    if not comparison.judged.all():
        raise ValueError(
            f"point={arguments.show(point)}: the log density is not finite on every "
            "side of it. Choose a point well inside the support."
        )
    if comparison.problem:
        return Verdict(False, comparison.problem)
    caveat = " It is zero there, which would hide a wrong sign or factor."
    return Verdict(
        True,
        f"The gradient agrees with finite differences at {arguments.show(point)}."
        f"{caveat * comparison.flat} Try a few other points too.",
    )
