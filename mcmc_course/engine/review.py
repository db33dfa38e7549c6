"""Says what went wrong during a run, and why, as far as the evidence shows."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..common.arguments import show
from ..run import Run
from ..samplers.functions import Step
from .walk import Walk

LONG_ENOUGH = 50  # steps without a move that are too many to be bad luck


def review(run: Run, walks: Sequence[Walk], cause: str) -> Iterator[tuple[str, str]]:
    """The warnings for a run. A known ``cause`` stands in for its symptoms."""
    count, first = tally(walks, "nan")
    if count and not cause:
        yield (
            (
                f"The log density was NaN at {count:,} proposal(s), first at {first}. "
                "They were rejected, which is right if they lie outside the support: "
                "return -np.inf there to say so, or give the target `bounds`."
            ),
            "nan",
        )
    count, first = tally(walks, "failure")
    failures = (
        f"Your function failed at {count:,} point(s) that the chains were only trying, "
        f"first with {first}. Each counted as a divergence or a rejection, which is "
        "right if the target has no mass there."
    ) * bool(count)
    trouble, kind = cause, "other"
    if run.draws.size and not cause:
        trouble, kind = _stuck(run, walks[0]) or (_copies(run), "copies")
    if trouble or failures:
        yield f"{trouble} {failures}".strip(), kind if trouble else "failure"
    if run.draws.size and not cause:
        doubts = (doubt for walk in walks for doubt in walk.sampler.doubts(run.stats))
        yield from [(doubt, "other") for doubt in doubts][:1]


def tally(walks: Sequence[Walk], kind: str) -> tuple[int, str]:
    """How many incidents of a kind there were, and the first."""
    incidents = [walk.guard.incidents for walk in walks]
    firsts = (i.first[kind] for i in incidents if kind in i.first)
    return sum(i.counts[kind] for i in incidents), next(firsts, "")


def _stuck(run: Run, walk: Walk) -> tuple[str, str] | None:
    name = "update_accepted" if "update_accepted" in run.stats else "accepted"
    stuck = (run._total(name) < 1e-6).reshape(len(run.draws), -1)
    steps = run.draws.shape[1] * run._steps_per_draw
    if not stuck.any() or steps < (LONG_ENOUGH // 5 if stuck.all() else LONG_ENOUGH):
        return None
    kind = "stuck_chain" + "s" * int(stuck.sum() > 1)
    kind = "stuck_update" if stuck.shape[1] > 1 else kind
    which = np.flatnonzero(stuck.any(axis=0)).tolist()
    where = f"in chain(s) {show(np.flatnonzero(stuck.any(axis=1)))}"
    where += f" by update(s) {which}" if stuck.shape[1] > 1 else ""
    updates = getattr(walk.sampler, "updates", [walk.sampler])
    if isinstance(updates[which[0]], Step):
        return (
            f"No move was made {where}. Check that your step returns the new point, "
            "and that its proposals are short enough to be accepted."
        ), kind
    return (
        f"No proposal was accepted {where}. Try a smaller step: a smaller proposal sd "
        "or step_size."
    ), kind


def _copies(run: Run) -> str:
    tail = run.draws[:, -LONG_ENOUGH:]
    if len(tail) < 2 or tail.shape[1] < LONG_ENOUGH:
        return ""
    varied = len(np.unique(tail[0], axis=0)) > LONG_ENOUGH // 5
    if varied and np.allclose(tail[1:], tail[0], rtol=1e-13, atol=0):
        return (
            "The chains are copies of one another. A draw must come from the rng that "
            "it is given, and if vectorized, make one number per chain (size=len(x))."
        )
    return ""
