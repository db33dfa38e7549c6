"""Runs a returned notebook in its own kernel, and puts its answers to the checks."""

import ast
import json
import math
import re
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from subprocess import DEVNULL
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_notebook

from publish import ROOT
from publish.chapter import EXERCISE_HEADING, Exercise
from publish.notebooks.assignment import CHAPTER

JUDGE = "__import__('importlib').import_module('tools.homework.judge')"
PREPARE = (
    f"__import__('sys').path.append({str(ROOT)!r}); {JUDGE}.remember_the_package()"
)


@dataclass
class Result:
    status: str = "marked"
    notes: list[str] = field(default_factory=list)
    marks: dict[str, list[str]] = field(default_factory=dict)  # number: [mark, why]


class Client(NotebookClient):
    """Keeps only errors and results, so that endless printing fills no memory."""

    def output(self, outs: list, msg: dict, display_id: Any, cell_index: int) -> Any:
        if msg["msg_type"] in ("error", "execute_result"):
            return super().output(outs, msg, None, cell_index)
        return None

    def run(self, source: str) -> NotebookNode | None:
        """Run some code, and give its error or its result."""
        self.nb.cells = [new_code_cell(source)]
        return next(reversed(self.execute_cell(self.nb.cells[0], 0).outputs), None)


def read_cells(path: Path) -> list[tuple[str, str]]:
    """Each cell's kind and text. Its outputs, tags and choice of kernel are ignored."""
    cells = json.loads(path.read_bytes())["cells"]
    if not isinstance(cells, list):
        raise TypeError("its cells are not a list")
    return [(cell["cell_type"], "".join(cell["source"])) for cell in cells]


def steps(
    cells: list[tuple[str, str]], exercises: list[Exercise]
) -> Iterator[tuple[int, str] | Exercise]:
    """The numbered code cells, and each exercise where its part of the notebook ends.

    It cannot wait until the end, because a later exercise may reuse its names. One
    whose heading is missing has to.
    """
    waiting, current = {exercise.number: exercise for exercise in exercises}, ""
    # The notebook's own calls of the checks would only double the time.
    calls = {exercise.call for exercise in exercises}
    for position, (kind, text) in enumerate(cells, start=1):
        if kind == "code":
            lines = [line for line in text.split("\n") if line.rstrip() not in calls]
            yield position, "\n".join(lines)
        elif kind == "markdown":
            numbers = EXERCISE_HEADING.findall(text)
            if numbers or re.search(f"^{CHAPTER}", text, re.MULTILINE):
                if current in waiting and current not in numbers[-1:]:
                    yield waiting.pop(current)
                current = numbers[-1] if numbers else ""
    yield from waiting.values()


def mark(path: Path, exercises: list[Exercise], seconds: float) -> Result:
    """The marks made before a hang or a crash are kept."""
    try:
        cells = read_cells(path)
    except OSError as error:
        return Result("not a notebook", [f"It cannot be read: {error.strerror}."])
    except (ValueError, KeyError, TypeError, RecursionError):
        return Result("not a notebook", ["It is not in Jupyter's format."])

    # With no folders to look in, "python3" can only be the Python that runs this.
    manager = AsyncKernelManager(
        kernel_name="python3", kernel_spec_manager=KernelSpecManager(kernel_dirs=[])
    )
    client = Client(new_notebook(), manager, allow_errors=True, startup_timeout=300)
    client.shutdown_kernel = "immediate"
    result, where = Result(), "before its first cell"
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        client.setup_kernel(
            cwd=folder, cleanup_kc=True, stdout=DEVNULL, stderr=DEVNULL
        ),
    ):
        if problem := client.run(PREPARE):
            raise RuntimeError(f"Marking could not start: {problem}")
        deadline = time.monotonic() + seconds
        client.timeout_func = lambda _: max(1, math.ceil(deadline - time.monotonic()))
        try:
            for step in steps(cells, exercises):
                if time.monotonic() > deadline:
                    raise CellTimeoutError
                if isinstance(step, Exercise):
                    where = f"in the check of exercise {step.number}"
                    result.marks[step.number] = _check(client, step)
                else:
                    where = f"in cell {step[0]}"
                    if (output := client.run(step[1])) and "ename" in output:
                        result.notes.append(f"Cell {step[0]} raised {_error(output)}.")
        except CellTimeoutError:
            result.status = "timed out"
            result.notes.insert(0, f"Stopped after {seconds:g} seconds, {where}.")
        except DeadKernelError:
            result.status = "crashed"
            result.notes.insert(0, f"Python died {where}.")
    return result


def _check(client: Client, exercise: Exercise) -> list[str]:
    arguments = exercise.code_for_check(), exercise.call, exercise.answers
    output: Any = client.run(f"{JUDGE}.judge(*{arguments!r}, globals())")
    try:
        mark, why = json.loads(ast.literal_eval(output["data"]["text/plain"]))
    except (KeyError, TypeError, ValueError, SyntaxError):
        reason = _error(output) if output and "ename" in output else "no verdict"
        return ["not marked", f"The check itself could not run: {reason}."]
    return [str(mark), str(why)]


def _error(output: NotebookNode) -> str:
    return f"{output.ename}: {output.evalue[:200]}"
