"""Chains in separate processes.

The chains go out to joblib's workers for a round of about a second, and then report
back. So the caller sees the same stream of steps as from a single process, and
progress, interruption and errors all work in the same way.
"""

import pickle
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import cloudpickle
import joblib
import numpy as np

from ..common import arguments
from ..common.arguments import Array
from ..common.errors import SamplingError
from ..samplers.base import Move, State
from ..targets.guards import Guard
from .runner import Runner, outlying

ROUND_SECONDS = 1.0
ROUND_STEPS = 2048  # bounds the memory that a round needs
RUNNER_BYTES = 10_000  # about the least that one takes, with its packed copy


class ParallelRunner:
    """One Runner per chain, behind the interface of a single Runner."""

    def __init__(
        self, make: Callable[[Array], Runner], position: Array, n_jobs: int
    ) -> None:
        self.n_jobs = -1 if n_jobs == -1 else arguments.count("n_jobs", n_jobs)
        what = f"n_jobs={n_jobs} with {len(position):,} chains"
        arguments.affordable(what, RUNNER_BYTES * len(position), "Use n_jobs=1.")
        self.runners = [make(x[None]) for x in position]
        self.left_out = np.zeros(len(position), dtype=bool)
        self.leader = 0  # the chain whose tuning they all take

    def __getattr__(self, name: str) -> Any:
        """The sampler, its warm-up and tuning, and the guard are the leader's."""
        return getattr(self.runners[self.leader], name)

    def log_densities(self) -> Array:
        return np.concatenate([runner.log_densities() for runner in self.runners])

    def evaluations(self) -> dict[str, int]:
        counts = [runner.evaluations() for runner in self.runners]
        return {name: sum(count[name] for count in counts) for name in counts[0]}

    def guards(self) -> list[Guard]:
        return [runner.guard for runner in self.runners]

    def steps(self, n: int, rng: np.random.Generator) -> Iterator[Move]:
        with joblib.Parallel(self.n_jobs, batch_size=1) as parallel:
            yield from self._rounds(self.warmup, rng, parallel)
            if self.tuner:
                self._agree()
            yield from self._rounds(n - self.warmup, rng, parallel)

    def _agree(self) -> None:
        """Each chain has tuned itself. Give them all the most central one's tuning."""
        x = np.concatenate([runner.state.position for runner in self.runners])
        frozen = np.concatenate([runner.frozen() for runner in self.runners])
        self.left_out = outlying(self.log_densities(), frozen, x)
        kept = np.flatnonzero(~self.left_out)
        ranks = x[kept].argsort(axis=0).argsort(axis=0)
        self.leader = int(kept[abs(ranks - ranks.mean()).sum(axis=1).argmin()])
        for runner in self.runners:
            if runner.tuner:
                runner.tuner.adopt(self.tuner)

    def _rounds(
        self, n: int, rng: np.random.Generator, parallel: Any
    ) -> Iterator[Move]:
        length = 1
        while n:
            # One key per step keeps the draws independent of the rounds' lengths
            # and leaves `rng` where a continued run needs it.
            keys = rng.integers(2**63, size=min(length, n))
            n -= len(keys)
            began = time.perf_counter()
            tasks = [
                joblib.delayed(_run_round)(self._pack(runner), chain, keys)
                for chain, runner in enumerate(self.runners)
            ]
            try:
                results = parallel(tasks)
            except Exception as loss:  # the user's errors come back as results
                raise SamplingError(
                    f"A worker process was lost ({type(loss).__name__}): it crashed, "
                    "or was killed, perhaps for want of memory. This error's `run` "
                    "holds the draws so far. Try fewer processes, or n_jobs=1."
                ) from loss
            if time.perf_counter() - began < ROUND_SECONDS:
                length = min(4 * length, ROUND_STEPS)
            self.runners = [pickle.loads(result.runner) for result in results]
            for moves in zip(*(result.moves for result in results)):
                states, stats, records, *_ = zip(*moves)
                position = np.concatenate([state.position for state in states])
                yield Move(State(position), _merge(stats), _merge(records))
            for result in results:
                if result.errors:
                    error, *cause = map(_unpack_error, result.errors)
                    raise error from (cause[0] if cause else None)

    def _pack(self, runner: Runner) -> bytes:
        """As bytes, each task gets a copy of its own, with its arrays writable."""
        try:
            return cloudpickle.dumps(runner)
        except (pickle.PicklingError, TypeError) as error:
            raise TypeError(
                f"n_jobs={self.n_jobs}: your functions cannot be sent to another "
                f"process ({error}). Make that object inside them, or use n_jobs=1."
            ) from error


class RoundResult(NamedTuple):
    """One chain's report on one round."""

    runner: bytes
    moves: list[Move]
    errors: list[tuple[bytes, str]]  # what stopped it, and the cause of that


def _run_round(packed: bytes, chain: int, keys: Array) -> RoundResult:
    runner, moves, errors = pickle.loads(packed), [], []
    try:
        with np.errstate(all="ignore"):
            for key in keys:
                move = runner.step(np.random.default_rng([key, chain]))
                moves.append(Move(State(move.state.position), move.stats, move.record))
    except (Exception, KeyboardInterrupt) as error:
        errors = [_pack_error(e) for e in (error, error.__cause__) if e is not None]
    return RoundResult(cloudpickle.dumps(runner), moves, errors)


def _pack_error(error: BaseException) -> tuple[bytes, str]:
    """Pickle would call the class with error.args, which its __init__ may refuse."""
    try:
        return cloudpickle.dumps((type(error), error.args, vars(error))), repr(error)
    except Exception:  # it holds something that cannot travel
        return b"", repr(error)


def _unpack_error(packed: tuple[bytes, str]) -> BaseException:
    try:
        kind, args, attributes = pickle.loads(packed[0])
    except Exception:
        return RuntimeError(packed[1])
    error = kind.__new__(kind, *args)
    error.args = args
    vars(error).update(attributes)
    return error


def _merge(rows: Sequence[Mapping[str, Array]]) -> dict[str, Array]:
    """Join the chains' arrays along the chain axis."""
    return {key: np.concatenate([row[key] for row in rows]) for key in rows[0]}
