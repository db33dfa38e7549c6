"""Moved."""

from ..common.arguments import takes
from .base import FunctionSampler as Step
from .gibbs import Conditional

__all__ = ["Conditional", "Step", "takes"]
