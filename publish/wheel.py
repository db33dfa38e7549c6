"""Builds the package's wheel, with no network."""

import hashlib
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from . import ROOT

CACHE = ROOT / "_build" / "wheels"
BUILD = "from setuptools.build_meta import build_wheel; build_wheel('dist')"


def sources() -> list[Path]:
    """The files that the wheel is made from, relative to the repository."""
    package = [
        path.relative_to(ROOT)
        for path in sorted((ROOT / "mcmc_course").rglob("*"))
        if path.is_file() and "__pycache__" not in path.parts
    ]
    return [*map(Path, ("pyproject.toml", "README.md", "LICENSE")), *package]


def wheel() -> Path:
    """The wheel of the package as it stands. It is rebuilt only after a change."""
    digest = hashlib.sha256()
    for path in sources():
        digest.update(path.as_posix().encode() + (ROOT / path).read_bytes())
    folder = CACHE / digest.hexdigest()[:16]
    if not folder.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        # In a copy, because setuptools would reuse whatever it found in build/.
        with tempfile.TemporaryDirectory(dir=CACHE) as copy:
            for path in sources():
                Path(copy, path).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(ROOT / path, Path(copy, path))
            command = [sys.executable, "-c", BUILD]
            result = subprocess.run(command, cwd=copy, capture_output=True, text=True)
            if result.returncode:
                raise RuntimeError(f"The wheel could not be built:\n{result.stderr}")
            try:
                Path(copy, "dist").rename(folder)
            except OSError:
                if not folder.exists():  # if it does, another process was quicker
                    raise
    return next(folder.glob("*.whl"))
