"""One column of a lab: a function, and the call that turns it into a scene."""

import inspect
from collections.abc import Callable
from typing import Any, NamedTuple

from ..common.errors import collect_warnings
from .notes import plainly
from .scene import Pool, encode
from .seeds import reseeded


class RunOptions(NamedTuple):
    """What a reader can ask of running Python, besides the controls' settings."""

    run: int = 0  # how many times "New run" has been pressed
    start: tuple[float, float] | None = None  # a click, in shares of the two axes
    segment: int = 0  # which stretch of a chain without end, from 1


AS_WRITTEN = RunOptions()


class View(NamedTuple):
    """A function, and the names of the controls that it depends on.

    A function that is ``steered`` is given the options too, and grants them itself.
    """

    function: Callable[..., Any]
    names: list[str]
    steered: bool = False

    def call(self, settings: dict[str, Any], options: RunOptions = AS_WRITTEN) -> Any:
        given = {name: settings[name] for name in self.names}
        if self.steered:
            return self.function(options, **given)
        seed = inspect.signature(self.function).parameters.get("seed")
        if seed and "seed" not in given and isinstance(seed.default, int):
            return self.function(**given, seed=seed.default + options.run)
        with reseeded(options.run):
            return self.function(**given)

    def scene(
        self, settings: dict[str, Any], pool: Pool, options: RunOptions = AS_WRITTEN
    ) -> dict[str, Any]:
        # A slider's extremes are meant to go wrong: show the warnings inside the lab.
        with collect_warnings() as warnings:
            items = self.call(settings, options)
        return encode(items, plainly(warnings), pool)
