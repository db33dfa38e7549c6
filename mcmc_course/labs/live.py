"""A lab that is computed as the reader goes: in a notebook, or in the page's Python."""

import json
import uuid
from typing import Any

from ..common.errors import collect_warnings
from .controls import Positions, layout
from .scene import Pool, encode
from .view import AS_WRITTEN, RunOptions, View

MIME = "application/vnd.mcmc-lab"
REMEMBERED = 30  # labs in the page, where each run of a lab's cell makes another
NOT_RANDOM = "This picture uses no new random numbers, so a new run looks the same."


class LiveView:
    """Remembers what a column shows, and computes it again only if it must change."""

    def __init__(self, view: View, settings: dict[str, Any]) -> None:
        """Compute the opening scene. An error here is raised in the cell."""
        self.view, self.settings, self.options = view, settings, AS_WRITTEN
        self.shown = self._compute()

    def show(self, settings: dict[str, Any], options: RunOptions) -> dict[str, Any]:
        """A scene and its pool. An error becomes a note."""
        same = all(settings[name] is self.settings[name] for name in self.view.names)
        if same and options == self.options:
            return self.shown
        before, new_run = self.shown, same and options.run > self.options.run
        self.settings, self.options = settings, options
        try:
            self.shown = self._compute()
        except Exception as error:  # JupyterLab would hide it in its log
            note = f"The lab's function raised {type(error).__name__}: {error}"
            self.shown = {"scene": encode([], [note], Pool()), "pool": []}
        if new_run and self.shown == before:
            notes = [*before["scene"]["notes"], NOT_RANDOM]
            return before | {"scene": before["scene"] | {"notes": notes}}
        return self.shown

    def _compute(self) -> dict[str, Any]:
        scene = self.view.scene(self.settings, pool := Pool(), self.options)
        return {"scene": scene, "pool": pool.values}


_labs: dict[str, tuple[list[LiveView], list[Positions]]] = {}


def offer(name: str, views: list[View], controls: list[Positions]) -> str:
    """Keep a lab for :func:`answer`, and describe it to the page."""
    opening = {control.name: control.values[control.index] for control in controls}
    columns, key = [LiveView(view, opening) for view in views], uuid.uuid4().hex
    controls = [_refined(control, views, opening) for control in controls]
    if len(_labs) >= REMEMBERED:
        del _labs[next(iter(_labs))]
    _labs[key] = columns, controls
    return json.dumps({"key": key, "layout": layout(name, views, controls)})


def answer(request: str) -> str:
    """The scenes for the page's positions and options, or null if its lab is gone."""
    asked = json.loads(request)
    if asked["key"] not in _labs:
        return "null"
    (columns, controls), options = _labs[asked["key"]], RunOptions(**asked["options"])
    settings = {c.name: c.values[i] for c, i in zip(controls, asked["positions"])}
    return json.dumps([column.show(settings, options) for column in columns])


def _refined(
    control: Positions, views: list[View], opening: dict[str, Any]
) -> Positions:
    """The control with values between its own, unless the lab only looks results up."""
    finer = control.finer()
    added = [value for value in finer.values if value not in control.values]
    view = next(view for view in views if control.name in view.names)
    if added and not view.takes_options:
        try:
            with collect_warnings():
                view.call(opening | {control.name: added[0]})
        except Exception:
            return control
    return finer
