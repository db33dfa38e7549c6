"""The shape of a Metropolis proposal, drawn round the point that it leaves from."""

from typing import Any

import numpy as np

from .. import proposals
from ..common.arguments import Array
from ..common.style import ORANGE
from ..samplers.base import Sampler
from ..samplers.metropolis import Metropolis
from ..targets.guards import Guard
from .panel import Panel

CIRCLE = np.exp(2j * np.pi * np.arange(49) / 48).view(float).reshape(-1, 2)
SQUARE = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]])
# The distances, in sds, that hold 50% and 95% of a normal on a line and in a plane.
RADII = {1: (0.674, 1.960), 2: (1.177, 2.448)}
CLOUD = 40  # the draws that stand for a proposal whose shape is not known
LOOK: dict[str, Any] = {"color": ORANGE, "label": "reach"}


def draw_proposals(
    panel: Panel,
    sampler: Sampler,
    tuning: dict[Any, Any],
    points: Array,
    start: Array,
    stop: Array,
) -> None:
    """Show at each point the proposal of the update that comes next."""
    updates = getattr(sampler, "updates", [sampler])
    for i, update in enumerate(updates):
        # With bounds, a walk's shape is on another scale than the picture's.
        if not isinstance(update, Metropolis) or update.target.declared_bounds:
            continue
        if update.proposal is None:
            settings = tuning if update is sampler else tuning[i]
            update = Metropolis(update.target, block=update.block, **settings)
        turn = slice(i, None, len(updates))
        _draw(panel, update, points[turn], start[turn], stop[turn])


def _draw(panel: Panel, update: Any, x: Array, start: Array, stop: Array) -> None:
    block = list(update.block or range(x.shape[1]))
    seen = np.eye(x.shape[1])[:2, block]  # from the block to the picture's two axes
    noise, centres = update.proposal, x.copy()
    if isinstance(noise, proposals.Autoregressive):
        centres[:, block], noise = noise._mean(x[:, block]), noise.noise
    when: dict[str, Any] = {"start": start, "stop": stop}
    if outlines := _outlines(noise, seen):
        for outline in outlines:
            panel._stamp(centres[:, :2], outline, alpha=0.13, **when, **LOOK)
        return

    proposal = update.prepare(Guard(x.shape[1], False)).proposal
    clouds = x[:, None].repeat(CLOUD, axis=1)
    for cloud in clouds:  # one seed, so that the cloud moves only if the proposal does
        cloud[:, block] = proposal.draw(cloud[:, block], np.random.default_rng(0))
    when = {"start": start[:, None], "stop": stop[:, None]}
    panel.points(clouds[..., 0], clouds[..., 1], size=2, alpha=0.45, **when, **LOOK)


def _outlines(noise: Any, seen: Array) -> list[Array]:
    """A uniform walk's box, or the ellipses that hold 50% and 95% of a normal one."""
    ones = np.ones(seen.shape[1])
    if type(noise) is proposals.Uniform:
        return [SQUARE * (seen @ (noise.half_width * ones))]
    if type(noise) is not proposals.Normal:
        return []
    cov = np.diag(noise.sd**2 * ones) if noise.cov is None else noise.cov
    variances, axes = np.linalg.eigh(seen @ cov @ seen.T)
    ellipse = CIRCLE * np.sqrt(abs(variances)) @ axes.T
    return [radius * ellipse for radius in RADII[max(int(seen.sum()), 1)]]
