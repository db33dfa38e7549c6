"""Moved."""

from .before import start_points

__all__ = ["start_points"]
