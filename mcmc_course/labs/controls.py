"""Reads an ipywidgets control as a finite list of positions."""

from copy import copy
from itertools import pairwise
from numbers import Integral, Real
from typing import Any

import numpy as np

from ..common.arguments import show
from .view import View

FINER = 4  # the parts into which running Python divides each notch of a slider


class Control:
    """An ipywidgets control with options. Without any, give :func:`lab` the widget.

    Args:
        widget: A slider, dropdown, set of buttons or checkbox.
        reset_by: The name of another control. When that one changes, this one goes
            back to its opening value.
        between: Whether a slider of numbers may reach values between its own, once
            Python runs in the page. It never does if the lab's function raises there.
    """

    def __init__(
        self, widget: Any, *, reset_by: str | None = None, between: bool = True
    ) -> None:
        self.widget, self.reset_by, self.between = widget, reset_by, between


class Positions:
    """A control's values, their labels, and the index of the one that is chosen."""

    def __init__(self, name: str, given: Any) -> None:
        import ipywidgets as widgets

        control = given if isinstance(given, Control) else Control(given)
        self.name, self.reset_by, self.between = name, control.reset_by, control.between
        self.widget = widget = control.widget
        choosers = (widgets.Dropdown, widgets.RadioButtons, widgets.ToggleButtons)
        self.menu = isinstance(widget, (widgets.Checkbox, *choosers))
        if isinstance(widget, (widgets.SelectionSlider, *choosers)):
            self.values = list(widget._options_values)
            self.labels = list(widget._options_labels)
        elif isinstance(widget, widgets.Checkbox):
            self.values, self.labels = [False, True], ["no", "yes"]
        elif isinstance(widget, widgets.IntSlider | widgets.FloatSlider):
            self.values = self._notches()
            self.labels = [f"{value:,.10g}" for value in self.values]
        elif isinstance(widget, widgets.FloatLogSlider):
            self.values = [widget.base**power for power in self._notches()]
            self.labels = [format(v, widget.readout_format) for v in self.values]
        else:
            raise TypeError(
                f"{name}={show(widget)}: give an ipywidgets IntSlider, FloatSlider, "
                "FloatLogSlider, SelectionSlider, Dropdown, RadioButtons, "
                "ToggleButtons or Checkbox."
            )
        self.title = widget.description = widget.description or name
        widget.style.description_width = "initial"
        widget.layout.width = widget.layout.width or "340px"

    def _notches(self) -> list[Any]:
        low, high, step = self.widget.min, self.widget.max, self.widget.step
        count = int((high - low) / step + 1e-9) + 1
        return [round(low + i * step, 12) for i in range(count)]

    @property
    def index(self) -> int:
        """The position nearest to the widget's value."""
        if hasattr(self.widget, "index"):
            return self.labels.index(self.widget._options_labels[self.widget.index])
        return int(np.argmin([abs(value - self.widget.value) for value in self.values]))

    def finer(self) -> "Positions":
        """A copy with round numbers between these, if it is a slider of numbers."""
        numeric = not self.menu and all(map(_shows, self.values, self.labels))
        if not (numeric and self.between):
            return self
        whole = all(isinstance(value, Integral) for value in self.values)
        finer = copy(self)
        finer.values, finer.labels = self.values[:1], self.labels[:1]
        for (a, b), label in zip(pairwise(self.values), self.labels[1:]):
            added = _between(a, b, whole)
            finer.values += [*added, b]
            finer.labels += [*(f"{value:.10g}" for value in added), label]
        return finer


def layout(name: str, views: list[View], controls: list[Positions]) -> dict[str, Any]:
    """A lab without its scenes, for the scripts. A control's index stands for it."""
    used = [[i for i, c in enumerate(controls) if c.name in v.names] for v in views]
    shown = ("name", "title", "labels", "index", "menu", "reset_by")
    return {
        "name": name,
        "controls": [{key: getattr(c, key) for key in shown} for c in controls],
        "views": used,
        "shared": [i for i in used[0] if all(i in others for others in used)],
        "playground": any(view.takes_options for view in views),
    }


def _shows(value: Any, label: str) -> bool:
    """Whether a label is its value, and not a name for it."""
    try:
        number = float(label.replace(",", ""))
    except ValueError:
        return False
    return isinstance(value, Real) and bool(np.isclose(number, float(value), rtol=0.01))


def _between(a: float, b: float, whole: bool) -> list[Any]:
    if a == b or not np.isfinite([a, b]).all():
        return []
    spaced = (np.geomspace if a * b > 0 else np.linspace)(a, b, FINER + 1)[1:-1]
    rounded = (round(float(v)) if whole else _short(v, abs(b - a)) for v in spaced)
    return [value for value in dict.fromkeys(rounded) if value not in (a, b)]


def _short(value: float, gap: float) -> float:
    """Two significant figures, of the value or of the gap if that is smaller."""
    size = min(abs(value), gap) if abs(value) > 1e-9 * gap else gap
    return round(float(value), 1 - int(np.floor(np.log10(size)))) + 0.0
