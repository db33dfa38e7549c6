"""Moved."""

from .runner import Runner as Walk

__all__ = ["Walk"]
