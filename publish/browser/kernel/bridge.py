"""What the worker's JavaScript calls. Each way, everything is passed as JSON."""

import base64
import hashlib
import json
import sys
from collections.abc import Callable
from typing import Any

from .libraries import DownloadFailed, Libraries
from .needs import Plan


class Bridge:
    """
    Args:
        packages: The manifest's packages.
        read: Gives a package's bytes, downloading them if it must. It is handed a
            hash function, because the browser's own cannot be waited for.
        send: Passes a message to the page.
    """

    def __init__(self, packages: str, read: Any, send: Callable[[str], None]) -> None:
        self.send = lambda message: send(json.dumps(message, default=_encode))

        def read_now(name: str) -> bytes:
            try:
                return read(name, _sha256).to_bytes()
            except Exception as error:
                raise DownloadFailed(getattr(error, "message", error)) from None

        self.libraries = Libraries(json.loads(packages), read_now)
        sys.meta_path.insert(0, self.libraries)

        from . import runner, shell  # only now can IPython and NumPy be imported

        self.runner = runner.Runner(shell.start())

    def wanted(self, request: str) -> str:
        """The packages that a run is sure to need, to be downloaded beforehand."""
        plan = Plan(**json.loads(request))
        return json.dumps(self.libraries.wanted(plan.modules))

    def run(self, request: str) -> str:
        cells = json.loads(request)
        result = self.runner.run(Plan(**cells), self.send)
        needs = [
            Plan(**cells | {"wanted": i}).needs for i in range(len(cells["sources"]))
        ]
        return json.dumps(result | {"needs": needs})

    def answer(self, request: str, cell: int | None = None) -> str:
        return self.runner.answer(request, cell)


def _sha256(array: Any) -> str:
    return hashlib.sha256(array.to_bytes()).hexdigest()


def _encode(value: Any) -> str:
    return base64.b64encode(value).decode() if isinstance(value, bytes) else str(value)
