"""Unpacks each of Pyodide's packages when something first imports it."""

import inspect
import io
import os
import sys
import sysconfig
import zipfile
from collections.abc import Callable, Iterable
from contextlib import chdir
from functools import lru_cache
from types import ModuleType
from typing import Any

SHARED_LIBRARIES = "/usr/lib"
SKIPPED = ("/", ".pyi", ".h", ".pxd")  # folders, and what only other tools read
IMPLIED = {"mcmc_course.labs": "matplotlib"}  # it imports this only when it draws


class DownloadFailed(BaseException):
    """Not an Exception, or an exercise's check would blame the reader's answer."""


class Libraries:
    """A finder that finds nothing, but puts the files where the next one looks.

    Pyodide's own loader would link every compiled module of a package at once. This
    way only those that are imported get linked.

    Args:
        packages: The manifest's entries, by name.
        read: Gives the bytes of one of the manifest's files, or raises DownloadFailed.
    """

    def __init__(self, packages: dict[str, Any], read: Callable[[str], bytes]) -> None:
        self.packages, self.read = packages, read
        self.absent = {m: name for name, p in packages.items() for m in p["modules"]}
        _leave_out_the_terminal()
        # Importing matplotlib tidies the same few hundred docstrings 7,000 times.
        inspect.cleandoc = lru_cache(maxsize=1024)(inspect.cleandoc)

    def wanted(self, modules: Iterable[str]) -> list[str]:
        """The packages that importing these modules is known to need."""
        tops = {IMPLIED.get(module, module).partition(".")[0] for module in modules}
        return sorted({self.absent[top] for top in tops if top in self.absent})

    def find_spec(self, module: str, path: Any, target: Any = None) -> None:
        if name := self.absent.get(module):
            package, folder = self.packages[name], sysconfig.get_path("purelib")
            for other in map(self.packages.__getitem__, package["depends"]):
                if other["shared"]:
                    self.link(other["file"])
            self.unpack(package["file"], folder)
            if bytecode := package.get("bytecode"):
                self.unpack(bytecode["file"], folder)
            self.absent = {m: n for m, n in self.absent.items() if n != name}
            # importlib.invalidate_caches() would reread the standard library's zip,
            # once for each of its packages that is in use.
            sys.path_importer_cache.pop(folder, None)

    def unpack(self, file: str, folder: str) -> list[str]:
        with zipfile.ZipFile(io.BytesIO(self.read(file))) as archive:
            names = [name for name in archive.namelist() if not name.endswith(SKIPPED)]
            for parent in {os.path.dirname(name) for name in names}:
                os.makedirs(f"{folder}/{parent}", exist_ok=True)
            for name in names:
                with open(f"{folder}/{name}", "wb", buffering=0) as target:
                    target.write(archive.read(name))
            return names

    def link(self, file: str) -> None:
        import ctypes

        for library in self.unpack(file, SHARED_LIBRARIES):
            # The modules that need it find it only if it was linked by its bare name.
            with chdir(SHARED_LIBRARIES):
                ctypes.CDLL(f"./{library}")


def _leave_out_the_terminal() -> None:
    """Spare ``import IPython`` its terminal, and with it all of prompt_toolkit."""

    def embed(**options: Any) -> None:
        raise NotImplementedError("IPython.embed() needs a terminal.")

    module = sys.modules["IPython.terminal.embed"] = ModuleType(
        "IPython.terminal.embed"
    )
    vars(module)["embed"] = embed
