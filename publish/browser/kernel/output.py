"""Sends what a cell prints and displays to the page, and cuts a flood short."""

import io
import time
from collections.abc import Callable
from typing import Any

MOST_CHARACTERS, MOST_LINES = 50_000, 500
MOST_DISPLAYS, MOST_DISPLAYED = 50, 20_000_000  # in number, and in characters
MOST_MARKUP = 1_000_000  # the browser would freeze laying out more
PROMPT_WRITES = 200  # after this many, the pieces of a line are sent together
LAB = "application/vnd.mcmc-lab"
REDRAW = 0.05  # the fewest seconds between two states of a progress bar
CUT = "There was too much output, so the rest is not shown."


class Output:
    """The output of one run of one cell. While it is ``silent``, that is dropped."""

    def __init__(self, send: Callable[[dict[str, Any]], None]) -> None:
        self.send = send
        self.silent = False
        self.characters = self.lines = self.displays = self.displayed = 0
        self.writes = 0
        self.is_cut = self.has_lab = False
        self.held: dict[str, Any] | None = None
        self.drawn = 0.0

    def write(self, stream: str, text: str) -> None:
        if self.silent or not text or self.is_full():
            return
        if "\r" in text and "\n" not in text and len(text) < 500:  # it redraws a line
            if self.held and not self.held["text"].startswith("\r"):
                self.flush()
            self.held = {"kind": stream, "text": text}
            if time.monotonic() - self.drawn > REDRAW:
                self.flush()
            return
        lines = text[: MOST_CHARACTERS - self.characters].splitlines(keepends=True)
        shown = "".join(lines[: MOST_LINES - self.lines])
        self.characters += len(shown)
        self.lines += shown.count("\n")
        self.writes += 1
        if self.held and self.held["kind"] != stream:
            self.flush()
        self.held = {"kind": stream, "text": (self.held or {}).get("text", "") + shown}
        # Nothing can be sent while the cell computes, so only a flood is held back.
        overdue = time.monotonic() - self.drawn > REDRAW
        if self.writes <= PROMPT_WRITES or "\n" in shown or overdue:
            self.flush()
        if shown != text:
            self.cut()

    def is_full(self) -> bool:
        if self.characters >= MOST_CHARACTERS or self.lines >= MOST_LINES:
            self.cut()
            return True
        return False

    def flush(self) -> None:
        if self.held:
            self.send(self.held)
            self.held, self.drawn = None, time.monotonic()

    def has_room(self) -> bool:
        """Whether another display would be shown."""
        if self.displays >= MOST_DISPLAYS or self.displayed >= MOST_DISPLAYED:
            self.cut()
            return False
        return not self.silent

    def display(self, data: dict[str, Any], metadata: dict[str, Any]) -> None:
        if not data or not self.has_room():
            return
        self.flush()
        data = {kind: v for kind, v in data.items() if isinstance(v, str | bytes)}
        if len(data.get("text/html", "")) > MOST_MARKUP:
            del data["text/html"]
            self.cut()
        for kind in ("text/plain", "text/markdown", "text/latex"):
            if len(data.get(kind, "")) > MOST_CHARACTERS:
                data[kind] = data[kind][:MOST_CHARACTERS]
                self.cut()
        self.displays += 1
        self.has_lab |= LAB in data
        self.displayed += sum(map(len, data.values()))
        width = metadata.get("image/png", {}).get("width")
        self.send({"kind": "display", "data": data, "width": width})

    def clear(self) -> None:
        if not self.silent and time.monotonic() - self.drawn > REDRAW:
            self.characters = self.lines = self.displays = self.displayed = 0
            self.is_cut, self.held, self.drawn = False, None, time.monotonic()
            self.send({"kind": "clear"})

    def cut(self) -> None:
        if not self.is_cut:
            self.is_cut = True
            self.flush()
            self.send({"kind": "note", "text": CUT})


class Stream(io.TextIOBase):
    """Stands in for ``sys.stdout`` or ``sys.stderr``."""

    encoding = "utf-8"

    def __init__(self, name: str, current: Callable[[], Output]) -> None:
        self.name, self.current = name, current

    def write(self, text: str) -> int:
        if not isinstance(text, str):
            raise TypeError(f"write() argument must be str, not {type(text).__name__}")
        self.current().write(self.name, text)
        return len(text)
