"""Reads xarray's containers, and so ArviZ's, by the names of their dimensions."""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from .chains import CHAIN, DRAW, Chains, element, naming, numbers, read_array


def read_groups(x: Any) -> Chains:
    """The posterior of an InferenceData or a DataTree."""
    if "posterior" not in x:
        raise ValueError(
            f"x has the groups {list(x)}, and no 'posterior': pass the one you mean."
        )
    stats = {}
    for name in ("energy", "reached_max_treedepth", "diverging", "n_divergent"):
        if "sample_stats" in x and name in x["sample_stats"]:
            stats[name] = read_variable(x["sample_stats"][name]).draws[:, :, 0]
    if "n_divergent" in stats:  # it also counts the steps that thinning dropped
        stats["diverging"] = stats.pop("n_divergent")
    return replace(read_dataset(x["posterior"]), stats=stats)


def read_dataset(x: Any) -> Chains:
    variables = list(x.data_vars.values())
    drawn = naming(DRAW, x.dims)[:1]  # a variable without this axis is fixed data
    parts = [read_variable(v) for v in variables if set(drawn) <= set(v.dims)]
    if len({part.draws.shape[:2] for part in parts}) != 1:
        dims = {v.name: v.dims for v in variables}
        raise ValueError(f"x holds {dims}: give variables with a chain and a draw.")
    draws = np.concatenate([part.draws for part in parts], axis=2)
    names = [name for part in parts for name in part.parameters]
    return Chains(draws, names, labelled=True, chain_labels=parts[0].chain_labels)


def read_variable(x: Any) -> Chains:
    if x.dims == tuple(f"dim_{i}" for i in range(x.ndim)):  # xarray's own: no meaning
        bare = read_array(x.values)
        return replace(bare, names=[x.name]) if bare.single and x.name else bare
    # arviz.extract stacks chain and draw into one dimension.
    x = x.unstack([d for d in x.dims if naming(CHAIN, _levels(x, d))])
    chain, draw = _axes(x)
    if draw in x.indexes and x[draw].dtype.kind in "iuf":
        x = x if x.indexes[draw].is_monotonic_increasing else x.sortby(draw)
        gaps = np.diff(x[draw])
        if not gaps.all() or not np.allclose(gaps, gaps[:1]):
            raise ValueError(
                f"x has repeats or gaps in its {draw!r} coordinate. Join chains along "
                "'chain', and give every draw, or every k-th."
            )
    x = x.transpose(*chain, draw, ...)
    rest = x.dims[len(chain) + 1 :]
    name = "x" if x.name is None else x.name
    names = [element(name, i) for i in product(*(x[d].values for d in rest))]
    labels = x[chain[0]].values.tolist() if chain else [0]
    values = numbers(x.values, str(name)).reshape(
        len(labels), x.sizes[draw], len(names)
    )
    return Chains(values, names, single=not rest, labelled=True, chain_labels=labels)


def _levels(x: Any, dimension: Any) -> list[Any]:
    index = x.indexes.get(dimension)
    return list(index.names) if index is not None and index.nlevels > 1 else []


def _axes(x: Any) -> tuple[list[Any], Any]:
    """The chains' dimension, in a list since there may be none, and the draws'."""
    chain = naming(CHAIN, x.dims)[:1]
    if named := naming(DRAW, x.dims):
        return chain, named[0]
    # Under another name, the draws must be the longest axis, in its usual place.
    place = 0 if x.ndim == 1 else 1
    usual = x.ndim and list(x.dims[:place]) == chain and x.shape[place] == max(x.shape)
    if usual and not naming(DRAW, x.coords):
        return chain, x.dims[place]
    raise ValueError(
        f"x has dimensions {x.dims}, and none is 'draw'. Name the draws' dimension "
        "'draw' and the chains' 'chain', with x.rename."
    )
