"""Moved."""

from .before import Comparison, compare_gradient

__all__ = ["Comparison", "compare_gradient"]
