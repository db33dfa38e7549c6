"""Keeps the draws of a run as they arrive."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..common import arguments
from ..common.arguments import Array
from ..common.errors import SamplingError
from ..run import TALLIED, Run
from ..samplers.base import Move
from ..samplers.nuts import TREE_OVERHEAD


class Storage:
    """Arrays that are allocated once, with the draws first so that writing is fast."""

    def __init__(self, position: Array, draws: int, thin: int) -> None:
        self.size, self.thin, self.last = draws, thin, position
        self.steps = self.kept = self.bytes = self.tree_bytes = 0
        # Until a step shows which statistics there are, assume the one that all give.
        self.stats: dict[str, Array] = {"accepted": np.zeros((0, len(position)), bool)}
        self.record: dict[str, Array] = {}
        self.tallies: dict[str, Array] = {}  # sums over each draw's `thin` steps
        self.draws = self._allocate({"draws": position})["draws"]

    def _allocate(self, rows: Mapping[str, Array]) -> dict[str, Array]:
        self.bytes += self.size * sum(row.nbytes for row in rows.values())
        self._afford(self.bytes)
        return {
            name: np.zeros((self.size, *row.shape), row.dtype)
            for name, row in rows.items()
        }

    def _afford(self, size: float) -> None:
        what = f"draws={self.size:,} in {len(self.last):,} chain(s)"
        remedy = "Keep fewer draws, and use `thin` to run for just as long."
        arguments.affordable(
            what + " with record=True" * any(self.record), size, remedy
        )

    def _count(self, trees: Array) -> None:
        """NUTS's trees vary in size. From ten draws on, expect more of the same."""
        for tree in trees:
            self.tree_bytes += TREE_OVERHEAD + sum(a.nbytes for a in tree.values())
        expected = self.tree_bytes * self.size / max(self.kept, 10)
        try:
            self._afford(self.bytes + expected)
        except ValueError as error:
            raise SamplingError(*error.args) from None

    def add(self, move: Move) -> None:
        """Take in one step after warm-up."""
        position, info = move.state.position, move.stats
        if not self.steps:
            self.stats, self.record = self._allocate(info), self._allocate(move.record)
            if self.thin > 1:
                self.tallies = self._allocate(
                    {name: info[name].astype(float) for name in TALLIED if name in info}
                )
        i = self.kept
        for name, tally in self.tallies.items():
            tally[i] += info[name]
        self.steps += 1
        if self.steps % self.thin == 0:
            self.draws[i] = position
            for name, stat in self.stats.items():
                stat[i] = info[name]
            for name, recorded in self.record.items():
                recorded[i] = move.record[name]
            self.kept += 1
        self.last = position
        if "tree" in self.record and self.kept > i:
            self._count(move.record["tree"])

    def run(self, names: Any, scalar: bool, runner: Any, shapes: Any = None) -> Run:
        """The draws kept so far."""

        def by_chain(arrays: dict[str, Array]) -> dict[str, Array]:
            return {k: v[: self.kept].swapaxes(0, 1) for k, v in arrays.items()}

        return Run(
            draws=self.draws[: self.kept].swapaxes(0, 1),
            names=list(names),
            stats=by_chain(self.stats),
            last=np.array(self.last[:, 0] if scalar else self.last),
            record=by_chain(self.record),
            tuning=runner.tuning(),
            evaluations=runner.evaluations(),
            shapes=shapes,
            _steps_per_draw=self.thin,
            _tallies=by_chain(self.tallies),
        )
