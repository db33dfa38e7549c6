"""Turns draws, however they are held, into (chain, draw, parameter)."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from ..common.arguments import Array, show
from ..common.errors import warn
from .chains import CHAIN, DRAW, Chains, element, naming, numbering, numbers, read_array

Draws = Any  # whatever as_chains reads


def as_chains(x: Draws) -> Chains:
    """Read a run, an array, a labelled container, or a list of runs or containers."""
    chains = _read(x)
    if "warmup" in chains.notes:  # taken out, so that it is said only once
        warn(chains.notes.pop("warmup"), "warmup")
    return chains


def select(x: Draws, names: Any) -> Chains:
    """Only these parameters, or all. A vector's name stands for all its elements."""
    chains = as_chains(x)
    if names is None:
        return chains
    known, chosen = chains.parameters, []
    wholes = [n.split("[")[0] if isinstance(n, str) else n for n in known]
    for name in [names] if np.isscalar(names) else list(names) or [names]:
        found = [i for i, pair in enumerate(zip(known, wholes)) if name in pair]
        if not found:
            choices = list(dict.fromkeys(wholes))
            raise KeyError(f"No parameter is named {name!r}: choose from {choices}.")
        chosen += found
    chosen = list(dict.fromkeys(chosen))
    names = [known[i] for i in chosen]
    return replace(chains, draws=chains.draws[:, :, chosen], names=names)


def pick(x: Draws, name: Any = None) -> Chains:
    """The parameter of that name, or else the first. One quantity takes any name."""
    chains = as_chains(x)
    if chains.names is None and chains.draws.shape[2] > 1:
        raise ValueError(
            f"x has shape {chains.draws.shape}: pick one parameter, x[:, :, i]."
        )
    if chains.single or chains.names is None:
        return replace(chains, names=[name or (chains.names or "x")[0]], single=True)
    chains = select(chains, [chains.names[0] if name in (None, "") else name])
    if len(chains.parameters) > 1:
        raise KeyError(f"{name!r} has elements: choose one of {show(chains.names)}.")
    return replace(chains, single=True)


def one_parameter(x: Draws, name: Any) -> tuple[Array, str]:
    """The (chain, draw) array that a plot should show, and its label."""
    chains = pick(x, name)
    return chains.draws[:, :, 0], str(chains.parameters[0])


def _read(x: Draws) -> Chains:
    if chains := _read_labelled(x):
        return chains
    if isinstance(x, list | tuple) and x and (first := _read_labelled(x[0])):
        return _join([first, *map(_read, x[1:])])
    return read_array(x)


def _read_labelled(x: Any) -> Chains | None:
    if isinstance(x, Chains):
        return x
    if _is(x, "pandas", "DataFrame") or _is(x, "pandas", "Series"):
        from .frames import read_frame, read_series

        return read_frame(x) if x.ndim == 2 else read_series(x)
    if _is(x, "xarray", "DataArray"):
        return _read_variable(x)
    if _is(x, "xarray", "Dataset") or _is(x, "xarray", "DataTree") and not x.children:
        return _read_dataset(x)
    if _is(x, "xarray", "DataTree") or type(x).__name__ == "InferenceData":
        return _read_groups(x)
    if isinstance(x, Mapping):
        return _read_mapping(x)
    if hasattr(x, "draws") and hasattr(x, "names"):
        return _read_run(x)
    # The columns of a structured array, or of another library's table.
    columns = x.dtype.names if _is(x, "numpy", "ndarray") else getattr(x, "columns", [])
    return _read_mapping({c: x[c] for c in columns}) if columns else None


def _is(x: Any, library: str, kind: str) -> bool:
    """isinstance, with no import: a library that is not loaded has made no objects."""
    return isinstance(x, getattr(sys.modules.get(library), kind, ()))


def _read_run(run: Any) -> Chains:
    draws, names = numbers(run.draws, "x.draws"), list(run.names)
    if draws.shape[2:] != (len(names),):
        raise ValueError(
            f"x.draws has shape {draws.shape} and x.names={show(names)}: give (chain, "
            "draw, parameter), with a name for each parameter."
        )
    stats = {**getattr(run, "stats", {}), **getattr(run, "_tallies", {})}
    notes = {"model": fault} if (fault := getattr(run, "_model_fault", "")) else {}
    exits = getattr(run, "_boundary_exits", 0)
    return Chains(draws, names, stats=stats, boundary_exits=exits, notes=notes)


def _read_mapping(x: Mapping[Any, Any]) -> Chains:
    """A value for each parameter, of shape (draw, ...) or (chain, draw, ...)."""
    if not x:
        raise ValueError("x is empty: give the draws of at least one parameter.")
    if isinstance(x.get("posterior"), Mapping):
        return _read(x["posterior"])
    if numbering(CHAIN, x):
        return replace(_read(list(x.values())), chain_labels=None)
    if any(isinstance(v, Mapping) or hasattr(v, "names") for v in x.values()):
        raise ValueError(
            f"x holds several sets of draws, {show(list(x))}. Pass one of them or, if "
            "they are chains of the same model, list(x.values())."
        )
    values = {name: _values(value, f"x[{name!r}]") for name, value in x.items()}
    flat = any(value.ndim == 1 for value in values.values())  # so the draws come first
    shapes = {name: value.shape for name, value in values.items()}
    if () in shapes.values():
        raise ValueError(
            f"x={show(x)} holds a single number: give each parameter all its draws. "
            "For a list with a dict for each draw, pass pandas.DataFrame(x)."
        )
    if len({shape[: 1 if flat else 2] for shape in shapes.values()}) > 1:
        raise ValueError(
            f"x holds arrays of shapes {show(shapes)}: give every parameter the same "
            f"chains, of equal length. {_IF_PYJAGS * (not flat)}".strip()
        )
    columns = all(value.ndim == 1 for value in values.values())
    if columns and naming((*CHAIN, *DRAW, "stepsize"), x):
        import pandas as pd

        return _read(pd.DataFrame(values))

    names, blocks = [], []
    for name, value in values.items():
        value = value[None] if flat else value
        if len(value) > value.shape[1]:
            raise ValueError(
                f"x[{name!r}] has shape {shapes[name]}, which does not look like "
                "(chain, draw, ...). If it is one chain, pass value[None] for each "
                "value. If it is (draw, chain, ...), pass value.swapaxes(0, 1). Many "
                "short chains need xarray or pandas, to say which axis is which."
            )
        names += [element(name, i) for i in np.ndindex(value.shape[2:])]
        blocks.append(value.reshape(*value.shape[:2], -1))
    notes = {} if flat else _doubt_about_axes(shapes)
    return Chains(np.ma.concatenate(blocks, axis=2), names, labelled=True, notes=notes)


_IF_PYJAGS = (
    "If the axes are (..., iteration, chain), as PyJAGS's are, pass "
    "np.moveaxis(value, [-1, -2], [0, 1]) for each value."
)


def _doubt_about_axes(shapes: dict[Any, tuple[int, ...]]) -> dict[str, str]:
    """A question, if a dict's arrays could as well end in the draws and the chains."""
    shape = min(shapes.values(), key=len)
    alike = len({each[-2:] for each in shapes.values()}) == 1 and len(shape) > 2
    one_chain = len(shape) == 3 and shape[0] == 1 < shape[2]
    doubt = (
        f"x holds arrays of shapes {show(shapes)}, read as {shape[0]} chain(s) of "
        f"{shape[1]:,} draws. Are their axes (chain, draw, ...)? {_IF_PYJAGS}"
    )
    return {"axes": doubt} if alike and (one_chain or shape[-2] > shape[1]) else {}


def _values(x: Any, what: str) -> Array:
    """A mapping's value as an array. If it has labels, they set the order of axes."""
    if not (chains := _read_labelled(x)):
        return numbers(x, what)
    draws = chains.draws[:, :, 0] if chains.single else chains.draws
    return draws[0] if len(draws) == 1 and np.ndim(x) < draws.ndim else draws


def _join(parts: Sequence[Chains]) -> Chains:
    """The chains of several runs of one model, side by side."""
    first = parts[0]
    names = [part.parameters for part in parts]
    unnamed = first.single and all(
        part.names is None or numbering(CHAIN, part.names, bare=True) for part in parts
    )
    for other in names:
        if len(other) != len(names[0]) or set(other) != set(names[0]) and not unnamed:
            raise ValueError(
                f"x lists draws of {show(names[0])} and of {show(other)}. A list holds "
                "chains of the same parameters, under the same names. For different "
                "parameters, give a dict."
            )
    if len(set(lengths := [part.draws.shape[1] for part in parts])) > 1:
        raise ValueError(
            f"x lists chains of {show(lengths)} draws: give chains of equal length. "
            "Cut each to the shortest, as run.discard does."
        )
    places = [{name: i for i, name in enumerate(own)} for own in names]
    orders = [[0] if unnamed else [place[n] for n in names[0]] for place in places]
    blocks = [part.draws[:, :, order] for part, order in zip(parts, orders)]
    if len({block.tobytes() for block in blocks}) < len(blocks):
        warn(
            "x lists the same draws twice, which overstates the ESS and the chains' "
            "agreement. Give each run its own seed.",
            "duplicates",
        )
    joined = Chains(np.vstack(blocks), None if unnamed else first.names, first.single)
    # A sampler that does not count divergences has none, but it has no energy either.
    for name in ("diverging", "reached_max_treedepth", "energy"):
        if (all if name == "energy" else any)(name in part.stats for part in parts):
            each = [p.stats.get(name, np.zeros(p.draws.shape[:2])) for p in parts]
            joined.stats[name] = np.vstack(each)
    notes = {topic: note for part in parts for topic, note in part.notes.items()}
    exits = sum(part.boundary_exits for part in parts)
    return replace(joined, labelled=True, boundary_exits=exits, notes=notes)


def _read_groups(x: Any) -> Chains:
    """The posterior of an InferenceData or a DataTree."""
    if "posterior" not in x:
        raise ValueError(
            f"x has the groups {list(x)}, and no 'posterior': pass the one you mean."
        )
    stats = {}
    for name in ("energy", "reached_max_treedepth", "diverging", "n_divergent"):
        if "sample_stats" in x and name in x["sample_stats"]:
            stats[name] = _read_variable(x["sample_stats"][name]).draws[:, :, 0]
    if "n_divergent" in stats:  # it also counts the steps that thinning dropped
        stats["diverging"] = stats.pop("n_divergent")
    return replace(_read_dataset(x["posterior"]), stats=stats)


def _read_dataset(x: Any) -> Chains:
    variables = list(x.data_vars.values())
    drawn = naming(DRAW, x.dims)[:1]  # a variable without this axis is fixed data
    parts = [_read_variable(v) for v in variables if set(drawn) <= set(v.dims)]
    if len({part.draws.shape[:2] for part in parts}) != 1:
        dims = {v.name: v.dims for v in variables}
        raise ValueError(f"x holds {dims}: give variables with a chain and a draw.")
    draws = np.concatenate([part.draws for part in parts], axis=2)
    names = [name for part in parts for name in part.parameters]
    return Chains(draws, names, labelled=True, chain_labels=parts[0].chain_labels)


def _read_variable(x: Any) -> Chains:
    """A DataArray, by the names of its dimensions."""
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
    shape = len(labels), x.sizes[draw], len(names)
    values = numbers(x.values, str(name)).reshape(shape)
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
