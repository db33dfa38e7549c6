"""Compiles the page's Python at build time, so that no reader waits while it is done.

Bytecode belongs to one version of Python, so the compiler is the page's own Pyodide,
under Node. It runs ``precompile.py``. A result is kept under a hash of its inputs.
"""

import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from .. import ROOT
from . import cache, javascript
from .javascript import BROWSER

SCRIPTS = (BROWSER / "precompile.py", BROWSER / "kernel" / "libraries.py")
IN_PYODIDE = """const [folder, call, stdLibURL] = process.argv.slice(1);
require("pyodide").loadPyodide({stdLibURL}).then((pyodide) => {
  pyodide.mountNodeFS("/work", folder);
  pyodide.runPython(`import os; os.chdir("/work"); import precompile; ${call}`);
}).catch((error) => { console.error(error.message); process.exit(1); })"""


def name(file: str) -> str:
    """The name of the zip that holds the bytecode for one of the runtime's files."""
    return f"{file.partition('-')[0].removesuffix('.zip')}-bytecode.zip"


def of_libraries(
    stdlib: Path, wheels: list[Path], packages: dict[str, Any]
) -> list[Path]:
    """A zip for the standard library, and one for each package that is likely used."""
    inputs = {path.name: path.read_bytes() for path in wheels}
    inputs["packages.json"] = json.dumps(packages).encode()
    folder = _compiled("libraries", inputs, stdlib, cache.folder())
    return sorted(folder.iterdir())


def of_sources(files: Mapping[str, bytes], stdlib: Path) -> dict[str, bytes]:
    """The ``__pycache__`` files for the modules among these files."""
    inputs = {f"in/{n}": data for n, data in files.items() if n.endswith(".py")}
    # These change with each edit of the package, so `make clean` should remove them.
    folder = _compiled("sources", inputs, stdlib, ROOT / "_build" / "bytecode")
    paths = folder.rglob("*.pyc")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def _compiled(job: str, inputs: dict[str, bytes], stdlib: Path, home: Path) -> Path:
    """The folder of what a function of ``precompile.py`` makes from these files."""
    inputs = inputs | {path.name: path.read_bytes() for path in SCRIPTS}
    hashes = {file: cache.sha256(data) for file, data in inputs.items()}
    key = json.dumps([hashes, cache.sha256(stdlib.read_bytes())], sort_keys=True)
    result = home / f"bytecode-{cache.sha256(key.encode())[:12]}"
    if not result.exists():
        home.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=home, prefix="partial-") as scratch:
            for file, data in inputs.items():
                Path(scratch, file).parent.mkdir(parents=True, exist_ok=True)
                Path(scratch, file).write_bytes(data)
            Path(scratch, "out").mkdir()
            call = f"precompile.{job}()"
            if javascript.node("--eval", IN_PYODIDE, scratch, call, stdlib):
                raise RuntimeError(f"Pyodide could not compile the {job}: see above.")
            with suppress(OSError):  # another build got there first
                Path(scratch, "out").rename(result)
    return result
