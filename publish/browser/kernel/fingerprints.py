"""Tells whether an object is still as it was, without keeping a copy of it."""

import gc
import pickle
import sys
import zlib
from functools import _lru_cache_wrapper
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import numpy as np

VALUES = (int, float, complex, str, bytes, bool, type(None), np.number, np.bool_)
# Costly to read, and changed by being drawn.
OPAQUE = [("matplotlib.artist", "Artist"), ("ipywidgets", "Widget")]


def is_check(value: object) -> bool:
    """Whether this is what ``course.exercise`` makes."""
    return isinstance(value, FunctionType) and "verdict" in vars(value)


class Fingerprint:
    """An object as it is now, with all that can be reached from it.

    Two things change whenever they are used: a random generator's state, and a check's
    latest verdict. They are small, so they are copied, and can be put back.
    """

    def __init__(self, value: object) -> None:
        self.value = value
        self.digest, owners = _read(value)
        self.states = [(owner, _state(owner)) for owner in owners]

    @property
    def intact(self) -> bool:
        """Whether ``restore`` would leave it as it was. If unreadable, it would not."""
        return self.digest is not None and _read(self.value)[0] == self.digest

    def matches(self, value: object) -> bool:
        """Whether this is the same object in the same state, or an equal constant."""
        if isinstance(value, VALUES):
            return _read(value)[0] == self.digest
        still = all(_state(owner) == state for owner, state in self.states)
        return value is self.value and still and self.intact

    def advanced_to(self, later: "Fingerprint") -> bool:
        """Whether a random generator in it was used between the two."""
        pairs = zip(self.states, later.states)
        return any(a != b for (owner, a), (_, b) in pairs if not is_check(owner))

    def restore(self) -> None:
        for owner, state in self.states:
            if is_check(owner):
                owner.verdict = state
            else:
                owner.state = pickle.loads(state)


def _state(owner: Any) -> Any:
    return owner.verdict if is_check(owner) else pickle.dumps(owner.state)


def _read(value: object) -> tuple[tuple[int, int] | None, list[Any]]:
    digest = _Digest()
    reader = _Reader(digest)
    try:
        reader.dump(value)
    except Exception:  # a generator, say, or an open file
        return None, []
    return (digest.crc, digest.adler), reader.owners


class _Digest:
    """A file that keeps only two checksums of what is written to it."""

    crc, adler = 0, 1

    def write(self, data: Any) -> None:
        data = data.raw() if isinstance(data, pickle.PickleBuffer) else data
        self.crc, self.adler = (
            zlib.crc32(data, self.crc),
            zlib.adler32(data, self.adler),
        )


class _Reader(pickle.Pickler):
    """Pickles for the digest alone, so it can look inside functions and classes."""

    def __init__(self, digest: _Digest) -> None:
        super().__init__(digest, protocol=5)
        self.owners: list[Any] = []
        self.opaque = tuple(
            getattr(sys.modules[module], name)
            for module, name in OPAQUE
            if module in sys.modules
        )

    def reducer_override(self, obj: Any) -> Any:
        if obj is int:  # which every stand-in below refers to
            return NotImplemented
        if isinstance(obj, self.opaque):
            raise pickle.PicklingError
        if isinstance(obj, np.random.BitGenerator):
            self.owners.append(obj)
            inside: Any = getattr(obj.seed_seq, "n_children_spawned", None)
        elif isinstance(obj, FunctionType):
            if is_check(obj):
                self.owners.append(obj)
            inside = _inside_function(obj)
        elif isinstance(obj, type):
            own = obj.__module__ == "__main__"
            inside = (obj.__bases__, _attributes(obj)) if own else None
        elif isinstance(obj, _lru_cache_wrapper):
            # A caller may alter what it remembers, which only this call can reach.
            inside = gc.get_referents(obj) if obj.__module__ == "__main__" else None
        elif isinstance(obj, property):
            inside = (obj.fget, obj.fset)
        elif isinstance(obj, staticmethod | classmethod):
            inside = obj.__func__
        elif isinstance(obj, ModuleType | CodeType):
            inside = None  # a change to a module is one to the cells' surroundings
        elif isinstance(obj, MappingProxyType):
            inside = dict(obj)
        else:
            return NotImplemented
        return int, (id(obj),), inside


def _inside_function(function: FunctionType) -> Any:
    enclosed = []
    for cell in function.__closure__ or ():
        try:
            enclosed.append(cell.cell_contents)
        except ValueError:  # not yet assigned
            enclosed.append(None)
    attributes = {k: v for k, v in vars(function).items() if k != "verdict"}
    defaults = function.__defaults__, function.__kwdefaults__
    return function.__code__, defaults, enclosed, attributes


def _attributes(kind: type) -> dict[str, Any]:
    internal = {"__dict__", "__weakref__", "__slotnames__", "_abc_impl"}
    return {name: value for name, value in vars(kind).items() if name not in internal}
