"""``check_gradient``."""

import numpy as np
from numpy.typing import ArrayLike

from ..common import arguments
from ..common.errors import SamplingError
from ..engine.gradients import compare_gradient
from ..engine.guards import Guard
from ..engine.starts import start_points
from ..targets.target import Target, as_target
from .answers import verdict_on
from .verdict import Verdict


def check_gradient(target: Target, point: ArrayLike) -> Verdict:
    """Test a target's gradient against finite differences of its log density.

    Args:
        target: A :class:`Target` with a gradient.
        point: Where to compare them. Choose a point with no zeros, ones or equal
            coordinates, since those can hide a mistake.
    """
    target = as_target(target)
    if target.gradient is None:
        raise ValueError(
            "This target has gradient=None: give mc.Target(log_density, gradient)."
        )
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
