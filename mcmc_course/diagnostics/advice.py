"""What a summary's numbers suggest that the user should try."""

import numpy as np
import pandas as pd

from .draws import RunLike

MAX_RHAT, MIN_ESS = 1.01, 400  # as recommended by Vehtari et al. (2021)


def advice(run: RunLike, table: pd.DataFrame, remarks: list[str]) -> list[str]:
    """The warnings for a summary, beginning with the diagnostics' own remarks."""
    if cause := getattr(run, "_model_fault", "") or getattr(run, "_cause", ""):
        return [cause]  # the rest would be symptoms
    advice = list(dict.fromkeys(remarks))  # each diagnostic makes the same ones
    if run.divergences:
        advice.append(_on_divergences(run))
    if len(high := table["r_hat"][table["r_hat"] > MAX_RHAT]):
        advice.append(
            f"R-hat is above {MAX_RHAT} for {_listed(high)} (up to {high.max():.3f}): "
            "the chains do not yet agree, so do not use these estimates. Look at "
            "run.plot(). Chains that drift need a longer warm-up, and slow ones more "
            "draws; chains that sit apart may have found separate modes."
        )
    least = table[["ess_bulk", "ess_tail"]].min(axis=1)
    if len(few := least[least < MIN_ESS]):
        advice.append(
            f"The effective sample size is below {MIN_ESS} for {_listed(few)} (down "
            f"to {few.min():.0f}): too few effective draws to trust the estimates or "
            "their errors. Try more draws, or a better-tuned sampler."
        )
    if (share := np.mean(run.stats.get("reached_max_treedepth", 0))) > 0.05:
        advice.append(
            f"{share:.0%} of the paths were cut short by max_depth. That wastes time "
            "but adds no bias. The steps are short for the target's longest "
            "direction: try another mass or parameterization, or a larger max_depth."
        )
    return advice


def _on_divergences(run: RunLike) -> str:
    exits = getattr(run, "_boundary_exits", 0) or getattr(run, "_exits", 0)
    if exits >= run.divergences / 2:
        return (
            f"{run.divergences:,} step(s) diverged, and the paths kept crossing a "
            "boundary of the support. Declare it, as in mc.Target(..., bounds=[(0, "
            "1)]), so that the sampler moves on a scale that has none. If it is not a "
            "fixed limit on each parameter, change variables yourself."
        )
    return (
        f"{run.divergences:,} step(s) diverged: the chains may be missing a sharply "
        "curved part of the target, which would bias the estimates. Try a smaller "
        "step (for NUTS, target_acceptance=0.95). If that fails, reparameterize: in a "
        "hierarchy, use the non-centred form."
    )


def _listed(column: pd.Series) -> str:
    more = f" and {len(column) - 5} more" if len(column) > 5 else ""
    return ", ".join(column.index[:5]) + more
