"""A lab that is computed as the reader goes: in a notebook, or in the page's Python."""

from typing import Any

from .scene import Pool, encode
from .view import RunOptions, View

NOT_RANDOM = "This picture uses no new random numbers, so a new run looks the same."


class Session:
    """Remembers what each column shows, and computes only those that must change."""

    def __init__(self, views: list[View], settings: dict[str, Any]) -> None:
        """Compute the opening scenes. An error here is raised in the cell."""
        self.views = views
        self.asked = [(_own(view, settings), RunOptions()) for view in views]
        self.shown = [_compute(view, settings, RunOptions()) for view in views]

    def show(
        self, settings: dict[str, Any], wishes: dict[str, Any]
    ) -> list[dict[str, Any]]:
        """A scene and its pool for each column. An error becomes a note."""
        start = wishes.get("start")
        wanted = RunOptions(
            wishes.get("run", 0), start and tuple(start), wishes.get("lap", 0)
        )
        answer = []
        for i, view in enumerate(self.views):
            before, (values, granted) = self.shown[i], self.asked[i]
            self.asked[i] = _own(view, settings), wanted
            same = all(a is b for a, b in zip(values, self.asked[i][0]))
            if not same or wanted != granted:
                try:
                    self.shown[i] = _compute(view, settings, wanted)
                except Exception as error:  # JupyterLab would hide it in its log
                    note = f"The lab's function raised {type(error).__name__}: {error}"
                    self.shown[i] = {"scene": encode([], [note], Pool()), "pool": []}
            shown = self.shown[i]
            if same and wanted.run > granted.run and shown == before:
                notes = [*shown["scene"]["notes"], NOT_RANDOM]
                shown = shown | {"scene": shown["scene"] | {"notes": notes}}
            answer.append(shown)
        return answer


def _own(view: View, settings: dict[str, Any]) -> list[Any]:
    return [settings[name] for name in view.names]


def _compute(
    view: View, settings: dict[str, Any], wishes: RunOptions
) -> dict[str, Any]:
    pool = Pool()
    return {"scene": view.scene(settings, pool, wishes), "pool": pool.values}
