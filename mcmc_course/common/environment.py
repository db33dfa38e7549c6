"""Whether a notebook is being built into the book, or has a reader who is waiting."""

import os
from collections.abc import Iterator
from typing import TypeVar

BOOK_VARIABLE = "MCMC_COURSE_BOOK"  # the book's Sphinx extension sets it
PROGRESS_DELAY = 3.0  # seconds before an unasked-for progress bar appears

T = TypeVar("T")


def building_book() -> bool:
    return os.environ.get(BOOK_VARIABLE) == "1"


def with_progress(
    steps: Iterator[T], total: int, progress: bool | None, label: str
) -> Iterator[T]:
    """The same steps, with a bar: at once, never, or (None) after a few seconds."""
    if progress is False or building_book():
        return steps
    # tqdm's text bar works in notebooks too, and leaves no widget behind.
    from tqdm import tqdm

    delay = 0 if progress else PROGRESS_DELAY
    return iter(tqdm(steps, label, total, unit="step", delay=delay))
