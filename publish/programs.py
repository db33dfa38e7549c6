"""Installs a program that the build or the tests need, by the first way that works."""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

Commands = list[list[str]]


def from_debian(*packages: str) -> Commands:
    """The commands that install packages and their system libraries, if we may."""
    if hasattr(os, "geteuid") and os.geteuid() == 0 and shutil.which("apt-get"):
        return [["apt-get", "update"], ["apt-get", "install", "-y", *packages]]
    return []


def from_conda_forge(package: str, prefix: Path) -> Commands:
    """The command that installs a package in a folder, if there is a conda to ask."""
    channel = ["--override-channels", "--channel", "conda-forge"]
    for conda in filter(None, map(shutil.which, ("micromamba", "mamba", "conda"))):
        return [[conda, "create", "-y", "-q", "-p", str(prefix), *channel, package]]
    return []


def ensure(name: str, found: Callable[[], object], *ways: Commands) -> None:
    environment = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    for commands in ways:
        if not found():
            for command in commands:
                subprocess.run(command, env=environment, check=False)
    if not found():
        print(f"WARNING: no {name} could be found or installed.", file=sys.stderr)
