"""Moved."""

from ..targets.guards import Guard

__all__ = ["Guard"]
