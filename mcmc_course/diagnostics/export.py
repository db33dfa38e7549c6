"""Hands a run to ArviZ, whose interface changed between 0.23 and 1.0."""

import warnings
from functools import partial
from types import ModuleType
from typing import Any

from ..common.arguments import Array


def import_arviz() -> ModuleType:
    """ArviZ, without the notice about version 1 that 0.23 gives on import."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        import arviz
    return arviz


def convert(groups: dict[str, dict[str, Array]]) -> Any:
    """ArviZ's container, from each group's arrays of shape (chain, draw, ...)."""
    names = [name for group in groups.values() for name in group]
    if clash := {"chain", "draw"} & set(names):
        raise ValueError(
            f"ArviZ keeps {sorted(clash)} for its own axes. Give that parameter "
            "another name."
        )
    arviz, stored = import_arviz(), _without_slashes(names)
    old = arviz.__version__.startswith("0.")
    groups = {
        title: {n if old else stored.get(n, n): x.copy() for n, x in group.items()}
        for title, group in groups.items()
    }
    with warnings.catch_warnings():
        # ArviZ suspects swapped axes when chains outnumber draws; ours are right.
        warnings.filterwarnings("ignore", "More chains|Found chain dimension")
        data = arviz.from_dict(**groups) if old else arviz.from_dict(groups)
    if stored and old:  # an InferenceData can hold such names, until it is saved
        data.to_netcdf = partial(_save_renamed, data)
    return data


def _without_slashes(names: list[str]) -> dict[str, str]:
    """New names for those with a "/", which NetCDF and DataTree take for a path."""
    renamed: dict[str, str] = {}
    for name in {name: None for name in names if "/" in name}:
        new = name.replace("/", "_per_")
        while new in names or new in renamed.values():
            new += "_"
        renamed[name] = new
    return renamed


def _save_renamed(data: Any, *args: Any, **kwargs: Any) -> Any:
    groups = {group: data[group] for group in data.groups()}
    for group, held in groups.items():
        groups[group] = held.rename_vars(_without_slashes(list(held.data_vars)))
    return type(data)(attrs=data.attrs, **groups).to_netcdf(*args, **kwargs)
