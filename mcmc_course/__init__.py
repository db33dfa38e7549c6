"""Readable Markov chain Monte Carlo: the package behind the course.

The modules ``plots``, ``labs`` and ``course`` load on first use, so importing the
package does not load matplotlib or ipywidgets.
"""

from importlib import import_module
from types import ModuleType

from . import proposals, targets
from .checks import Verdict, check_gradient, check_sampler
from .common.errors import SamplingError, SamplingWarning
from .diagnostics import autocorrelation, ess, mcse, rhat
from .diagnostics.estimators import batch_interval, batch_means
from .diagnostics.summary import summary
from .engine.sampling import sample
from .run import Run
from .samplers.gibbs import Conditional, Gibbs
from .samplers.hmc import HMC
from .samplers.metropolis import Metropolis
from .samplers.nuts import NUTS
from .samplers.slice import Slice
from .samplers.tempering import Tempering
from .targets.model import Model
from .targets.target import Target

__all__ = [
    "HMC",
    "NUTS",
    "Conditional",
    "Gibbs",
    "Metropolis",
    "Model",
    "Run",
    "SamplingError",
    "SamplingWarning",
    "Slice",
    "Target",
    "Tempering",
    "Verdict",
    "autocorrelation",
    "batch_interval",
    "batch_means",
    "check_gradient",
    "check_sampler",
    "ess",
    "mcse",
    "proposals",
    "rhat",
    "sample",
    "summary",
    "targets",
]


def __getattr__(name: str) -> ModuleType:
    if name in ("course", "labs", "plots"):
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
