"""``check_sampler``: its arguments and its verdict."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import redirect_stdout
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator, default_rng

from ..common import arguments
from ..common.arguments import Array, Seed
from ..common.errors import SamplingError
from ..samplers.base import Sampler
from .answers import Abridged, modules_called, verdict_on
from .chains import ExactTarget, Kernel, Statistics, StepLike
from .comparison import PairedTest, describe
from .invariance import REFERENCE
from .sequential import BATCH, STEPS, LeftSupport, Progress, SequentialTest
from .verdict import Histogram, Verdict

CHAINS, FEWEST_CHAINS = 20_000, 100
MOVES = 20_000  # fresh ones, to explain a failure with
LOST_SLIP = 0.02  # the most often that a step is found unlike the slip that it makes
SCIPY_TIP = (
    "your step calls scipy.stats, which is slow, above all if it builds a frozen\n"
    "distribution such as stats.norm(0, 1). rng.normal and math.log are far quicker.\n"
    "Or, "
)
UNREPEATABLE = (
    "\nYour step does not take all its random numbers from the rng that it is given, "
    "so this verdict may change from run to run. Use that rng, not np.random or a "
    "generator of your own."
)


def check_sampler(
    step: StepLike,
    target: Any,
    *,
    like: StepLike | Sequence[StepLike] | None = None,
    slips: Mapping[str, StepLike | Sequence[StepLike]] | None = None,
    seed: Seed = None,
    chains: int | None = None,
    progress: bool | None = None,
) -> Verdict:
    """Test whether a step leaves its target unchanged, and moves as another does.

    Chains start from exact draws of the target and take 10 steps each. A valid step
    keeps them distributed as the target. A right step fails less than once in 1,000
    tries, however few the chains, and the same seed gives the same verdict however
    slow the machine. If you interrupt the test, there is no verdict.

    Args:
        step: A function ``step(x, rng)`` that returns the next point, or one of the
            package's samplers. ``x`` is one point, as ``target.draw`` gives them.
        target: A target with exact draws, such as those of
            :mod:`~mcmc_course.targets`: a :class:`Target` with ``draw(n, rng)``.
        like: A step or a sampler that ``step`` must also move like, from the same
            points: as often, as far and in the same directions. Only distributions
            are compared, so any way of writing the same step passes. A list means
            any one of them.
        slips: Sentences, each with a known wrong step or a list of them. A step that
            fails, and moves like one of these, is given its sentence first. They play
            no part in deciding whether a step passes.
        seed: An integer or a ``numpy.random.Generator``.
        chains: The size of the test, 100 or more. Fewer are quicker, and miss more.
            ``None`` is 20,000, or fewer in ten or more dimensions. The test stops early
            on a clear failure, and takes up to four times as many while in doubt.
        progress: Whether to show a progress bar. ``None`` shows one only once the
            test has lasted a few seconds.

    Raises:
        ValueError: If ``like`` or a slip raises or needs tuning, if ``like`` leaves
            the support, or if the test would need more than 4 GiB.
    """
    if not isinstance(step, Sampler):
        arguments.function("step", step)
    models = [] if like is None else _steps("like", like)
    known_slips = _slips({} if slips is None else slips)
    # Streams of their own, so that `like` changes nothing in the step's chains.
    keys = arguments.generator(seed).integers(2**63, size=4)
    for_draws, for_step, for_models, for_diagnosis = map(default_rng, keys)
    exact = ExactTarget(target, for_draws)
    if chains is None:
        chains = max(FEWEST_CHAINS, CHAINS // max(1, exact.size // 5))
    chains = arguments.count("chains", chains, FEWEST_CHAINS)
    # A doubtful test keeps four times as many paths, each with its exact draws.
    size = 4 * chains * (STEPS + 1 + REFERENCE) * (exact.size + 1) * 8
    arguments.affordable(f"chains={chains:,}", size, "Ask for fewer chains.")
    kernel = Kernel(step, exact, for_step)
    smaller = max(FEWEST_CHAINS, chains // 10)
    bar = Progress(
        progress,
        f"in a call of your own, check_sampler(..., chains={smaller}) asks for a "
        "smaller, less sensitive test.",
    )

    with np.errstate(all="ignore"), redirect_stdout(Abridged(sys.stdout)):
        kernels = [Kernel(model, exact, for_models) for model in models]
        test = SequentialTest(kernel, kernels, Statistics(exact), bar)
        diagnosis = Diagnosis(test, min(MOVES, 4 * STEPS * chains), for_diagnosis)
        try:
            if kernel.needs_tuning():
                kernel.tune()
            repeats = kernel.repeats()
            with modules_called() as modules:
                kernel.follow(test.stats.pilot[: exact.size, :3].T, 1, default_rng(0))
            slow = kernel.plain and any(m.startswith("scipy.stats") for m in modules)
            bar.tip = f"Tip: {SCIPY_TIP * slow}{bar.tip}"
            try:
                test.run(chains)
                verdict = _verdict(test, diagnosis)
            except LeftSupport as error:
                verdict = verdict_on(error)
            slip = "" if verdict else diagnosis.slip(known_slips)
        except SamplingError as error:
            return verdict_on(error)
        finally:
            bar.end()
    message = f"{slip}\n{verdict.message}".lstrip() + UNREPEATABLE * (not repeats)
    return replace(verdict, message=message)


def _steps(name: str, given: Any) -> list[StepLike]:
    steps = list(given) if isinstance(given, list | tuple) else [given]
    if not steps or not all(callable(s) or isinstance(s, Sampler) for s in steps):
        raise TypeError(
            f"{name}={arguments.show(given)}: give a function step(x, rng), a sampler, "
            "or a list of one or more of them."
        )
    return steps


def _slips(slips: Any) -> list[tuple[str, StepLike]]:
    if not isinstance(slips, Mapping) or not all(isinstance(s, str) for s in slips):
        raise TypeError(
            f"slips={arguments.show(slips)}: give a dict from sentences to wrong "
            'steps, such as {"Did you forget the log of u?": wrong_step}.'
        )
    return [(s, step) for s in slips for step in _steps(f"slips[{s!r}]", slips[s])]


class Diagnosis:
    """Explains a failure, by single moves from fresh exact draws.

    A wrong step's own chains wander off the target. From the points that they visit,
    the figures for the right step would depend on the mistake.
    """

    def __init__(self, test: SequentialTest, moves: int, rng: Generator) -> None:
        self.test, self.stats, self.rng = test, test.stats, rng
        self.batches = max(4, moves // max(1, test.stats.size // 5) // 500)
        self.made: list[tuple[Array, Array]] = []

    def moves(self, batches: int) -> Iterator[tuple[Array, Array]]:
        """Starts, 500 at a time, and where the step under test went from them."""
        for i in range(batches):
            if i == len(self.made):
                if i % self.batches == 0:
                    self.test.progress.begin("Finding the cause", 500 * self.batches)
                before = self.stats.measure(self.stats.target.draw(500, self.rng))
                self.made.append((before, self.test.step.move(before, self.stats)))
                self.test.progress.advance(500)
            yield self.made[i]

    def difference(self, nearest: PairedTest) -> tuple[str, Histogram]:
        before, ours = np.concatenate(list(self.moves(self.batches)), axis=2)
        nearest.model.rng = self.rng
        return describe(self.stats, before, ours, nearest.answer(before))

    def slip(self, slips: list[tuple[str, StepLike]]) -> str:
        """The sentence of the nearest slip that the step cannot be told from."""
        fits = []
        for sentence, step in slips:
            model = Kernel(step, self.stats.target, self.rng)
            pair = PairedTest(model, self.stats, LOST_SLIP, "slips")
            evidence = pair.evidence
            for i, (before, ours) in enumerate(self.moves(4 * self.batches), 1):
                pair.add(before, ours, pair.answer(before))
                settled = i % self.batches == 0 and not evidence.doubtful
                if evidence.significant or settled:
                    break
            if not evidence.significant:
                fits.append((evidence.strength, sentence))
        return min(fits)[1] if fits else ""


def _verdict(test: SequentialTest, diagnosis: Diagnosis) -> Verdict:
    tries, still = f"{STEPS * test.chains:,}", test.still
    if still.any():
        names = ", ".join(np.array(test.stats.names)[still][:5])
        return Verdict(
            False,
            f"Your step never moves{'' if still.all() else ' ' + names}, in {tries} "
            "tries. Check that it updates every coordinate and returns the new point.",
        )
    chains = f"{test.chains:,} chains that started from exact draws"
    faults, pictures = [], []
    if nearest := test.unlike:
        difference, picture = diagnosis.difference(nearest)
        which = "the nearest right answer" if test.choices > 1 else "that step"
        faults.append(
            f"Your step is not the one asked for: {difference} This compares "
            f"{500 * diagnosis.batches:,} of your steps with {which}, from the same "
            "points."
        )
        pictures.append(picture)
    if test.drifts:
        drift, z, picture = test.invariance.finding()
        faults.append(
            f"Your step {'also ' * len(faults)}does not leave the target unchanged. "
            f"Over {chains}, {drift} in {STEPS} steps. The evidence is {z:.0f} "
            "standard errors strong: too much to be chance."
        )
        pictures.append(picture)
    if faults:
        return Verdict(False, "\n".join(faults), _picture=pictures[0].svg)

    message = f"After {STEPS} steps, {chains} still look like the target"
    if test.comparisons:
        message += (
            ", and they move like the step asked for. This does not prove that there "
            "is no slip too small to see here."
        )
    else:
        message += (
            ". This does not prove that the sampler mixes well, that it can reach "
            "every part of the target, that it is right on other targets, or that it "
            "has no bias too small to see here."
        )
        if test.chains < BATCH:
            message += " That is few chains: more would make a stricter test."
    return Verdict(True, message, _picture=test.invariance.overview().svg)
