"""Runs a cell as if the cells that it needs had just been run, in order.

Each run starts with no names. A needed step whose code and inputs are what they were
is not run again: the names that it made are put back.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .libraries import DownloadFailed
from .needs import Chunk, Plan
from .output import Output
from .shell import Shell
from .tracebacks import describe, missing_module

Send = Callable[[dict[str, Any]], None]
Key = tuple[int, str]  # a cell's index, and an import's source or else ""


@dataclass(eq=False)
class Result:
    """What a step made, and from what."""

    source: str
    inputs: list["Result"]
    names: dict[str, Any]


class Runner:
    def __init__(self, shell: Shell) -> None:
        self.shell = shell
        self.blank = dict(shell.user_ns)
        self.results: dict[Key, Result] = {}
        self.scopes: dict[int, dict[str, Any]] = {}  # as each cell left the names

    def run(self, plan: Plan, send: Send) -> dict[str, Any]:
        """Run a plan. Only its last cell's output is shown."""
        wanted = plan.cells[-1]
        self.shell.output = output = Output(send)
        self.use(self.blank)
        done: dict[int, Result] = {}
        for n in plan.order:
            step, cell = plan.steps[n], plan.cells[n]
            inputs = [done[m] for m in sorted(plan.links[n])]
            result = self.results.get(_key(plan, n))
            if (
                result
                and (result.source, result.inputs) == (step.source, inputs)
                and (cell != wanted or step.is_import)
            ):
                self.shell.user_ns.update(result.names)
            else:
                output.silent = cell != wanted
                send({"kind": "step", "cell": cell, "importing": step.is_import})
                self.forget(plan, n)
                names, error = self.execute(step, cell)
                if error:
                    return self.failure(error, cell, wanted)
                result = Result(step.source, inputs, names)
                self.results[_key(plan, n)] = result
            done[n] = result
        self.scopes[wanted] = dict(self.shell.user_ns)
        verdicts = self.shell.verdicts
        return {"status": "done", "passed": bool(verdicts) and all(verdicts)}

    def execute(self, step: Chunk, cell: int) -> tuple[dict, BaseException | None]:
        before = dict(self.shell.user_ns)
        error = self.shell.run_step(step.source, cell)
        made = {
            name: value
            for name, value in self.shell.user_ns.items()
            if name in step.defines or name not in before or before[name] is not value
        }
        return made, error

    def forget(self, plan: Plan, n: int) -> None:
        """Drop a step's last result, and those whose objects it is about to alter."""
        self.results.pop(_key(plan, n), None)
        for m in plan.links[n]:
            earlier = plan.steps[m]
            altered = plan.steps[n].changes & set(earlier.defines)
            if altered and not earlier.is_import:
                self.forget(plan, m)

    def failure(self, error: BaseException, cell: int, wanted: int) -> dict[str, Any]:
        if isinstance(error, DownloadFailed):
            return {"status": "offline", "text": str(error)}
        if module := missing_module(error):
            return {"status": "missing", "cell": cell, "text": module}
        return {"status": "error", "cell": cell, "text": describe(error, cell)}

    def answer(self, request: str, cell: int | None) -> str:
        """Work out a lab's scene, with the names as the lab's own cell left them."""
        from mcmc_course.labs.live import answer

        if cell is not None and cell in self.scopes:
            self.use(self.scopes[cell])
        self.shell.output = Output(lambda message: None)
        return answer(request)

    def use(self, names: dict[str, Any]) -> None:
        # In place, because every function that a cell has defined refers to this dict.
        self.shell.user_ns.clear()
        self.shell.user_ns.update(names)


def _key(plan: Plan, n: int) -> Key:
    step = plan.steps[n]
    return plan.cells[n], step.source if step.is_import else ""
