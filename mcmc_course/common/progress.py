"""Moved."""

from .environment import PROGRESS_DELAY, with_progress

__all__ = ["PROGRESS_DELAY", "with_progress"]
