"""Proposals for Metropolis-Hastings.

To write your own, give a class the two methods of :class:`Proposal`.
"""

from .independent import Independent, PseudoRejection
from .proposal import Proposal
from .random_walk import Autoregressive, Normal, Uniform

__all__ = [
    "Autoregressive",
    "Independent",
    "Normal",
    "Proposal",
    "PseudoRejection",
    "Uniform",
]
