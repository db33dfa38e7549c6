"""Checks the draws, applies a statistic to each parameter, and labels the results."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..common.arguments import Array
from ..common.errors import warn
from .chains import Chains
from .draws import Draws, as_chains


def per_parameter(
    statistic: Callable[[Array], Any],
    x: Draws,
    constant: Any = np.nan,
    rows: str | None = None,
) -> Any:
    """Apply a statistic of (chain, draw) to each parameter of x.

    A parameter whose draws are all equal gets ``constant``, unless that is None.
    One that is not finite throughout gets NaN.
    ``rows`` names the last axis of a statistic that gives an array.
    """
    chains = as_chains(x)
    finite = _find_finite(chains)
    frozen = _find_frozen(chains, finite)
    with np.errstate(divide="ignore", invalid="ignore"):
        found: dict[Any, Any] = {
            i: constant
            if frozen[i] and constant is not None
            else statistic(np.ascontiguousarray(chains.draws[:, :, i]))
            for i in np.flatnonzero(finite)
        }
    blank = np.full(np.shape(found[finite.argmax()]), np.nan)
    results = [found.get(i, blank) for i in range(len(finite))]
    if chains.single:
        return results[0] if np.ndim(results[0]) else float(results[0])
    stacked = np.stack(results, axis=-1)
    return _label(stacked, chains, rows) if chains.labelled else stacked


def _find_finite(chains: Chains) -> Array:
    """Which parameters have only finite draws. It refuses draws that are of no use."""
    draws, doubt = chains.draws, chains.notes.get("axes", "")
    if draws.shape[1] < 4:
        raise ValueError(
            f"x has {draws.shape[1]} draw(s) per chain: give at least 4 draws. "
            f"{doubt if max(draws.shape) >= 4 else ''}".strip()
        )
    if not draws.size:
        raise ValueError(f"x has shape {draws.shape}, and so no draws: give some.")
    finite: Any = np.isfinite(draws).all(axis=(0, 1))
    if not finite.all():
        chain, draw, i = np.argwhere(~np.isfinite(draws))[0]
        where = (
            f"x holds {draws[chain, draw, i]} at chain {chains.chains[chain]}, draw "
            f"{draw}{'' if chains.single else f' of {chains.parameters[i]}'}. Draws "
            "must be finite, with no NaN or inf: find where this one came from."
        )
        if not finite.any():
            raise ValueError(where)
        which = listed(chains.parameters, ~finite)
        warn(f"{where} The results for {which} are NaN.", "not_finite")
    if doubt:
        warn(doubt, "axes")
    return finite


def _find_frozen(chains: Chains, finite: Array) -> Array:
    """Which parameters are constant. It warns of those, and of stuck chains."""
    draws = chains.draws
    still = (draws == draws[:, :1]).all(axis=1) & finite  # (chain, parameter)
    frozen = still.all(axis=0) & (draws[:, 0] == draws[0, 0]).all(axis=0)
    if frozen.any():
        which = "" if chains.single else f" of {listed(chains.parameters, frozen)}"
        warn(
            f"All draws{which} are equal, so ESS and R-hat are undefined (NaN). "
            "Check that the sampler updates every parameter, or try a smaller step.",
            "constant",
        )
    still &= ~frozen
    stuck = still.any(axis=1)
    if stuck.any() and draws.shape[1] >= min(20, len(draws)):  # short chains often idle
        counted = " (counting from 0)" * (chains.chains == list(range(len(draws))))
        which = listed(chains.parameters, still.any(axis=0))
        remedy = "Try a smaller step or another start."
        if not still[stuck][:, finite & ~frozen].all():
            remedy = (
                "Other parameters do move. Check that the sampler updates this one; if "
                "it is one of the sampler's own settings, leave it out."
            )
        warn(
            f"Stuck: chain {listed(chains.chains, stuck, 10)}{counted} never moves"
            f"{'' if chains.single else f' in {which}'}. {remedy}",
            "frozen_chains" if stuck.sum() > 1 else "frozen_chain",
        )
    return frozen


def listed(labels: Any, chosen: Any, most: int = 5) -> str:
    """The first few of the chosen labels, for a message."""
    some = [str(labels[i]) for i in np.flatnonzero(chosen)]
    return ", ".join(some[:most]) + f" and {len(some) - most} more" * (len(some) > most)


def _label(values: Array, chains: Chains, rows: str | None) -> Any:
    """A Series over the parameters, or a DataFrame with a column for each."""
    import pandas as pd

    if values.ndim == 1:
        return pd.Series(values, chains.parameters)
    index = pd.RangeIndex(values.shape[-2], name=rows)
    if values.ndim == 3:
        index = pd.MultiIndex.from_product(
            [chains.chains, index], names=["chain", rows]
        )
    return pd.DataFrame(values.reshape(len(index), -1), index, chains.parameters)
