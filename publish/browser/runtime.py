"""Fetches the page's Python into the cache.

npm's ``pyodide`` has the interpreter and the official lock, which gives the hash of
each package. The packages come from Pyodide's release, or failing that from a mirror.
"""

import json
import re
import subprocess
import sys
import urllib.request
import zipfile
from collections.abc import Callable, Iterator
from http.client import HTTPException
from pathlib import Path
from typing import Any

from . import cache, javascript
from .javascript import BROWSER

VERSION = json.loads((BROWSER / "package.json").read_text())["dependencies"]["pyodide"]
RELEASE = f"https://cdn.jsdelivr.net/pyodide/v{VERSION}/full/"
CORE = (
    "pyodide.js",
    "pyodide.asm.js",
    "pyodide.asm.wasm",
    "python_stdlib.zip",
    "pyodide-lock.json",
)
LIBRARIES = ("ipython", "joblib", "matplotlib", "numpy", "pandas", "scipy")
UNUSED = {"matplotlib-pyodide"}  # it draws on the page, which a worker cannot reach
MIRROR_FOLDER = "provisa_notebook/assets/pyodide"

Source = Callable[[list[str]], Iterator[tuple[str, bytes]]]


def packages() -> dict[str, dict[str, Any]]:
    """The lock's entries for the libraries and all that they depend on."""
    lock = javascript.modules() / "pyodide" / "pyodide-lock.json"
    entries = json.loads(lock.read_text())["packages"]
    chosen, waiting = {}, list(LIBRARIES)
    while waiting:
        name = waiting.pop()
        depends = {d.replace("_", "-") for d in entries[name]["depends"]} - UNUSED
        chosen[name] = entries[name] | {"depends": sorted(depends)}
        waiting += depends - set(chosen)
    return dict(sorted(chosen.items()))


def from_release(names: list[str], url: str = RELEASE) -> Iterator[tuple[str, bytes]]:
    for name in names:
        with urllib.request.urlopen(url + name, timeout=20) as response:
            yield name, response.read()


def from_mirror(names: list[str]) -> Iterator[tuple[str, bytes]]:
    with cache.scratch() as scratch:
        (wheel,) = pip_download(BROWSER / "mirror.txt", scratch)
        with zipfile.ZipFile(wheel) as archive:
            for name in names:
                yield name, archive.read(f"{MIRROR_FOLDER}/{name}")


def pip_download(requirements: Path, folder: Path) -> list[Path]:
    command = [
        *(sys.executable, "-m", "pip", "download", "--quiet", "--retries=1"),
        *("--no-deps", "--only-binary=:all:", "--python-version=3.12"),
        *("--require-hashes", f"--requirement={requirements}", f"--dest={folder}"),
    ]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode:
        raise cache.Unreachable(f"pip failed: {result.stderr[-400:]}")
    return sorted(folder.glob("*.whl"))


def fetch(hashes: dict[str, str], folder: Path, sources: list[Source]) -> list[Path]:
    """Put the named files in the folder, each from the first source with its hash."""

    def missing() -> list[str]:
        return [
            name
            for name, digest in hashes.items()
            if not (folder / name).exists()
            or cache.sha256((folder / name).read_bytes()) != digest
        ]

    folder.mkdir(exist_ok=True)
    problems = []
    for source in sources:
        if not (names := missing()):
            return [folder / name for name in hashes]
        try:
            for name, data in source(names):
                if cache.sha256(data) != hashes[name]:
                    problems.append(f"{name} was refused: its hash is not the lock's")
                    continue
                with cache.scratch() as scratch:
                    (scratch / name).write_bytes(data)
                    (scratch / name).replace(folder / name)
        except (OSError, HTTPException, KeyError, cache.Unreachable) as error:
            problems.append(str(error))
    if missing():
        raise cache.Unreachable("; ".join(problems))
    return [folder / name for name in hashes]


def files(sources: tuple[Source, ...] = (from_release, from_mirror)) -> list[Path]:
    """The interpreter and its packages, as Pyodide's release has them."""
    hashes = {entry["file_name"]: entry["sha256"] for entry in packages().values()}
    wheels = fetch(hashes, cache.folder() / f"pyodide-{VERSION}", list(sources))
    return [javascript.modules() / "pyodide" / name for name in CORE] + wheels


def pure_wheels() -> list[Path]:
    """The wheels that ``requirements.txt`` pins."""
    pins = BROWSER / "requirements.txt"
    wanted = re.findall(r"^(\S+)==(\S+) --hash=sha256:(\w+)", pins.read_text(), re.M)
    hashes = {f"{n}-{version}-py3-none-any.whl": h for n, version, h in wanted}

    def from_index(names: list[str]) -> Iterator[tuple[str, bytes]]:
        with cache.scratch() as scratch:
            pip_download(pins, scratch)
            yield from ((name, (scratch / name).read_bytes()) for name in names)

    return fetch(hashes, cache.folder() / "wheels", [from_index])
