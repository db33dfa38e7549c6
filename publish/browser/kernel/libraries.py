"""Unpacks each of Pyodide's packages when something first imports it."""

import importlib
import io
import sysconfig
import zipfile
from collections.abc import Callable, Iterable
from contextlib import chdir
from typing import Any

SHARED_LIBRARIES = "/usr/lib"
IMPLIED = {"mcmc_course.labs": "matplotlib"}  # it imports this only when it draws


class DownloadFailed(BaseException):
    """Not an Exception, or an exercise's check would blame the reader's answer."""


class Libraries:
    """A finder that finds nothing, but puts the files where the next one looks.

    Pyodide's own loader would link every compiled module of a package at once. This
    way only those that are imported get linked.

    Args:
        packages: The manifest's entries, by name.
        read: Gives a package's bytes, or raises DownloadFailed.
    """

    def __init__(self, packages: dict[str, Any], read: Callable[[str], bytes]) -> None:
        self.packages, self.read = packages, read
        self.absent = {m: name for name, p in packages.items() for m in p["modules"]}

    def wanted(self, modules: Iterable[str]) -> list[str]:
        """The packages that importing these modules is known to need."""
        tops = {IMPLIED.get(module, module).partition(".")[0] for module in modules}
        return sorted({self.absent[top] for top in tops if top in self.absent})

    def find_spec(self, module: str, path: Any, target: Any = None) -> None:
        if name := self.absent.get(module):
            for other in self.packages[name]["depends"]:
                if self.packages[other]["shared"]:
                    self.link(other)
            self.unpack(name, sysconfig.get_path("purelib"))
            self.absent = {m: n for m, n in self.absent.items() if n != name}
            importlib.invalidate_caches()

    def unpack(self, name: str, folder: str) -> list[str]:
        with zipfile.ZipFile(io.BytesIO(self.read(name))) as archive:
            archive.extractall(folder)
            return archive.namelist()

    def link(self, name: str) -> None:
        import ctypes

        for file in self.unpack(name, SHARED_LIBRARIES):
            # The modules that need it find it only if it was linked by its bare name.
            with chdir(SHARED_LIBRARIES):
                ctypes.CDLL(f"./{file}")
