"""Where downloads are kept between builds: the user's cache, outside the checkout."""

import hashlib
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs

VARIABLE = "MCMC_COURSE_CACHE"


class Unreachable(Exception):
    """Something that the build fetches is not cached, and no source gave it."""


def folder() -> Path:
    path = Path(os.environ.get(VARIABLE) or platformdirs.user_cache_dir("mcmc-course"))
    path.mkdir(parents=True, exist_ok=True)
    return path


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


@contextmanager
def scratch() -> Iterator[Path]:
    """A folder to work in. Moving a result out of it is atomic, so builds can race."""
    with tempfile.TemporaryDirectory(dir=folder(), prefix="partial-") as path:
        yield Path(path)
