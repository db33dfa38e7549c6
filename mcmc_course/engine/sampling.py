"""The one loop that drives any sampler."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..common import arguments
from ..common.arguments import Seed
from ..common.environment import with_progress
from ..common.errors import SamplingError, warn
from ..run import Run
from ..samplers.base import Sampler, StepFunction, as_sampler, model_of
from .after import find_cause, review, tally
from .before import check_setup, scatter, start_points
from .runner import Runner
from .storage import Storage


def sample(
    sampler: Sampler | StepFunction,
    initial: ArrayLike | Mapping[str, Any] | None = None,
    draws: int = 1000,
    *,
    starts: ArrayLike | Sequence[Mapping[str, Any]] | None = None,
    chains: int | None = None,
    warmup: int = 1000,
    thin: int = 1,
    seed: Seed = None,
    record: bool = False,
    progress: bool | None = None,
    n_jobs: int = 1,
    names: Sequence[str] | None = None,
) -> Run:
    """Run Markov chains and return their draws.

    If you interrupt it, it returns the draws made so far, with a warning.

    Args:
        sampler: A :class:`Metropolis`, :class:`NUTS` or other sampler. Or a function
            ``step(x, rng)`` of your own that returns the next point; its acceptance
            rate is the share of its steps that moved.
        initial: One starting point for all chains: a number or a list, or for a
            :class:`Model` a dict. A Model needs none: its chains then begin scattered
            a little round its ``start``.
        draws: The number of draws to *keep* from each chain.
        starts: One starting point per chain, instead of ``initial`` and ``chains``.
            With ``starts=run.last``, ``warmup=0`` and the same ``Generator`` as
            ``seed``, a run continues exactly where it stopped.
        chains: The number of chains: 4 by default.
        warmup: Steps to take first and not store. Any tuning happens here.
        thin: Keep the last of every ``thin`` steps.
        seed: An integer or a ``numpy.random.Generator``.
        record: Also keep proposals, half-steps and paths, in ``run.record``.
        progress: Whether to show a progress bar. ``None`` shows one only once the
            run has lasted a few seconds.
        n_jobs: The number of processes to spread the chains over; -1 for one per
            core. Worthwhile when the log density is slow.
        names: The parameters' names, if the target does not have them.

    Raises:
        SamplingError: If one of your functions raises or returns something unusable.
            Its ``run`` holds the draws made so far.
        ValueError: If an argument is wrong, or the run would need more than 4 GiB.
    """
    draws, thin = arguments.count("draws", draws), arguments.count("thin", thin)
    warmup = arguments.count("warmup", warmup, minimum=0)
    sampler, rng = as_sampler(sampler), arguments.generator(seed)
    model = model_of(sampler)
    shapes = None
    if model and names is None:
        names, shapes = model.names, model.shapes
    position, scalar = start_points(initial, starts, chains, model)
    storage = Storage(position, draws, thin)
    sampler.check_size(position.shape, draws, bool(record))
    total = warmup + draws * thin

    # A rejected NaN or overflow is routine. What matters is reported once, at the end.
    with np.errstate(all="ignore"):
        names = check_setup(sampler, position, scalar, names)
        if model and initial is None and starts is None:
            storage.last = position = scatter(sampler, model, position, rng)
        runner: Any
        make = partial(Runner, sampler, scalar=scalar, warmup=warmup, record=record)
        if n_jobs == 1:
            runner = make(position)
        else:
            from .processes import ParallelRunner

            runner = ParallelRunner(make, position, n_jobs)
        steps = with_progress(runner.steps(total, rng), total, progress, "Sampling")
        try:
            for move in islice(steps, warmup):
                storage.last = move.state.position
            for move in steps:
                storage.add(move)
        except SamplingError as error:
            error.run = storage.run(names, scalar, runner, shapes)
            raise
        except KeyboardInterrupt:
            warn(
                f"Sampling was interrupted: this run holds {storage.kept:,} of the "
                f"{draws:,} draws per chain that you asked for.",
                "interrupted",
            )
        run = storage.run(names, scalar, runner, shapes)
        cause = find_cause(run, position, runner)

    for message in review(run, runner, cause):
        warn(message)
    exits = tally(runner, "boundary")[0]
    return replace(run, _model_fault=cause or "", _boundary_exits=exits)
