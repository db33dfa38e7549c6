"""Finds Node and npm, and runs them."""

import os
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path
from typing import Any

from . import cache

OLDEST = 18  # what esbuild and Pyodide ask for
VERSION = "24.16.0"  # what is installed, where the version can be chosen


def conda_prefix() -> Path:
    return cache.folder() / f"node-{VERSION}"


def is_usable(folder: str) -> bool:
    node = shutil.which("node", path=folder)
    if not (node and shutil.which("npm", path=folder)):
        return False
    said = subprocess.run([node, "--version"], capture_output=True, check=False).stdout
    major = re.match(rb"v(\d+)", said)
    return major is not None and int(major[1]) >= OLDEST


def find() -> str | None:
    """The first folder with npm and a recent Node: on PATH, or where we put them."""
    prefix = conda_prefix()  # Windows has no bin
    ours = [str(prefix / "bin"), str(prefix), sysconfig.get_path("scripts")]
    return next(filter(is_usable, os.get_exec_path() + ours), None)


def run(
    program: str, *arguments: str | Path, env: dict[str, str], **options: Any
) -> subprocess.CompletedProcess[str]:
    """Run ``node`` or ``npm``. The latter looks for the former on its PATH."""
    if not (folder := find()):
        raise cache.Unreachable(
            f"Node {OLDEST} or later, with npm, is missing: run python -m tools.node"
        )
    path = os.pathsep.join([folder, *os.get_exec_path()])
    command = [str(shutil.which(program, path=folder)), *map(str, arguments)]
    return subprocess.run(
        command, env=env | {"PATH": path}, text=True, check=False, **options
    )
