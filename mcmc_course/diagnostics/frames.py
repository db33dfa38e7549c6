"""Reads a pandas DataFrame or Series: a row for each draw, a column per parameter."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..common.arguments import Array, show
from .chains import CHAIN, DRAW, Chains, element, naming, numbering, read_array

# Stan's and Turing's columns for the statistics that a summary or a plot uses.
STATISTICS = {
    "energy__": "energy",
    "divergent__": "diverging",
    "hamiltonian_energy": "energy",
    "numerical_error": "diverging",
}


def read_series(series: pd.Series) -> Chains:
    name = "x" if series.name is None else _label(series.name)
    chains = _read_rows(series.to_frame("x"))
    if chains.names != ["x"]:  # a level of the index runs over a vector's elements
        return replace(chains, names=[f"{name}{n[1:]}" for n in chains.parameters])
    return replace(chains, names=None if series.name is None else [name], single=True)


def read_frame(frame: pd.DataFrame) -> Chains:
    _check_separator(frame)
    if "Unnamed: 0" in list(frame.columns):  # the index, after a trip through a file
        frame = frame.set_index("Unnamed: 0").rename_axis(index=None)
    across, down = frame.columns.names, frame.index.names
    if naming(DRAW, across) and (naming(CHAIN, down) or naming(CHAIN, across)):
        frame, across = frame.T, down
    if levels := naming(CHAIN, across):
        if frame.index.nlevels == 1:
            frame = frame.set_axis(frame.index.rename(frame.index.name or "draw"))
        long = frame.stack(levels[0], future_stack=True)
        return read_series(long) if long.ndim == 1 else _read_rows(long)
    if numbering(CHAIN, frame.columns):
        return read_frame(frame.rename_axis(columns="chain"))

    rows, columns = frame.shape
    if naming(DRAW, across) or numbering(DRAW, frame.columns, bare=columns > rows):
        if naming(DRAW, down):
            return _read_rows(frame)
        if not naming(CHAIN, down) and not numbering(CHAIN, frame.index, bare=True):
            raise ValueError(
                f"x seems to have a column for each draw, and its rows are "
                f"{show(list(frame.index))}. If those are parameters, pass x.T. If "
                "they are chains of one parameter, pass x.to_numpy()."
            )
        if naming(DRAW, across):
            return read_frame(frame.rename_axis(index="chain"))
        return read_array(frame.to_numpy())
    return _read_rows(frame)


def _check_separator(frame: pd.DataFrame) -> None:
    """Refuse a file that was read whole into one column."""
    if frame.shape[1] != 1 or frame.empty:
        return
    header, row = str(frame.columns[0]), f"{frame.index[0]}{frame.iloc[0, 0]}"
    for mark, sep in {";": ";", "\t": "\t", "|": "|", " ": r"\s+"}.items():
        if mark in header and mark in row and frame.index.names[0] is None:
            raise ValueError(
                f"x has the one column {show(header)}, so its file was not split into "
                f"columns: read it with pd.read_csv(path, sep={sep!r})."
            )


def _read_rows(frame: pd.DataFrame) -> Chains:
    frame = _posterior(frame)
    chain, draw, frame = _take_axes(frame)
    index = frame.index
    others = [name for name in index.names if name is not None]
    if others and draw is not None:
        keys = pd.DataFrame({"chain": chain, "draw": draw})
        if keys.duplicated().any():
            levels = [chain, draw, *map(index.get_level_values, others)]
            return _read_rows(_widen(frame, levels))
    rows, labels = _arrange(chain, draw, index)
    rows, note = _after_warmup(frame, rows)

    # Stan marks the sampler's own statistics, such as lp__, with two underscores.
    names = [name for name in frame.columns if not str(name).endswith("__")]
    if not names:
        raise ValueError(f"x has no parameters among its columns {show(list(frame))}.")
    draws = np.stack([_numbers(frame[name])[rows] for name in names], axis=-1)
    held = [name for name in STATISTICS if name in frame]
    stats = {STATISTICS[name]: _numbers(frame[name])[rows] for name in held}
    chains = Chains(draws, names, labelled=True, chain_labels=labels, stats=stats)
    return replace(chains, notes={"warmup": note} if note else {})


def _after_warmup(frame: pd.DataFrame, rows: Array) -> tuple[Array, str]:
    """Stan changes its step size at every draw of warm-up, and never afterwards."""
    sizes = _numbers(frame["stepsize__"])[rows] if "stepsize__" in frame else 0 * rows
    changes = np.flatnonzero((abs(np.diff(sizes)) > 0).any(axis=0)) + 1
    if not len(changes):
        return rows, ""
    if len(changes) > 0.9 * changes[-1] and rows.shape[1] - changes[-1] >= 4:
        return rows[:, changes[-1] :], (
            f"The first {changes[-1]:,} draws of each chain were left out: they are "
            "warm-up, since stepsize__ was still changing."
        )
    return rows, (
        "stepsize__ changes within a chain, and all the rows were used. If some are "
        "warm-up, drop them. If they hold several chains, add a column named 'chain'."
    )


def _posterior(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with a plain label on each column, less what is not the posterior."""
    # ArviZ's to_dataframe begins each label with its group, if there are several.
    groups = [c[0] if isinstance(c, tuple) and any(c[1:]) else None for c in frame]
    if "posterior" in groups:
        frame = frame.loc[:, [group in ("posterior", None) for group in groups]]
        bare = [c[1:] if c[:1] == ("posterior",) else c for c in frame]
        frame = frame.set_axis([_label(c) for c in bare], axis=1)
    frame = frame.set_axis([_label(c) for c in frame], axis=1)
    if frame.columns.has_duplicates:
        twice = frame.columns[frame.columns.duplicated()][0]
        raise ValueError(
            f"x has more than one column named {twice!r}. Give parameters distinct "
            "names. To join chains, pass a list with a frame for each."
        )
    if ".log_weight" in frame:
        raise ValueError("x has a column '.log_weight': give unweighted draws.")
    if "warmup" in frame and frame["warmup"].isin([0, 1]).all():
        frame = frame[frame["warmup"] == 0].drop(columns="warmup")
    return frame


def _label(column: Any) -> Any:
    if not isinstance(column, tuple):
        return column
    name, *index = column
    return name if "[" in str(name) else element(name, [i for i in index if i != ""])


def _take_axes(frame: pd.DataFrame) -> tuple[Array, Array | None, pd.DataFrame]:
    """Each row's chain and draw, and the frame without the labels that gave them."""
    found: list[Array | None] = []
    for axis in (CHAIN, DRAW):
        levels = naming(axis, frame.index.names)[:1]
        labels = [frame.index.get_level_values(level) for level in levels]
        for name in naming(axis, frame.columns):
            column = frame[name]
            if _is_index(column, axis, taken=bool(labels)):
                labels.append(column)
                frame = frame.drop(columns=name)
        if labels and labels[0].isna().any():
            raise ValueError(f"x has rows with no {labels[0].name!r}: label them.")
        if axis is CHAIN and len({pd.factorize(x)[0].tobytes() for x in labels}) > 1:
            both = [label.name for label in labels]
            raise ValueError(f"x has both {both}, which disagree: keep the right one.")
        found.append(np.asarray(labels[0]) if labels else None)
        if len(levels) == frame.index.nlevels:
            frame = frame.reset_index(drop=True)
        elif levels:
            frame = frame.droplevel(levels)
    chain, draw = found
    return np.zeros(len(frame), int) if chain is None else chain, draw, frame


def _is_index(column: pd.Series, axis: tuple[str, ...], taken: bool) -> bool:
    """Whether a column named like an axis numbers it, or is only a parameter."""
    if column.dtype.kind == "f" and (column % 1 > 0).any():
        return False
    word = str(column.name).strip("._ ").lower()
    sure = word in axis and word not in ("walker", "step", "sample")
    if column.dtype.kind not in "iuf" or sure and not (taken and axis is DRAW):
        return True
    # An index is sorted, or else takes evenly spaced values about equally often.
    values, counts = np.unique(column.dropna().to_numpy(float), return_counts=True)
    if len(values) < (4 if axis is DRAW else 1 + taken):
        return False
    if column.is_monotonic_increasing or len(values) == 1:
        return True
    gaps = np.diff(values)
    return bool(np.ptp(counts) <= 1 and np.mean(gaps == gaps.min()) > 0.9)


def _widen(frame: pd.DataFrame, levels: list[Any]) -> pd.DataFrame:
    """A column for each element of a vector that was spread over rows, as by xarray."""
    extra = list(range(2, len(levels)))
    index = pd.MultiIndex.from_arrays(levels, names=["chain", "draw", *map(str, extra)])
    sizes = [index.droplevel(axes).nunique() for axes in (extra, [0, 1])]
    if index.has_duplicates or sizes[0] * sizes[1] != len(index):
        raise ValueError(_REPEATS)
    columns = {}
    for name, column in frame.set_axis(index).items():
        wide = column.unstack(extra)
        if wide.eq(wide.iloc[:, 0], axis=0).all(axis=None):  # a scalar, repeated
            columns[name] = wide.iloc[:, 0]
            continue
        for key, values in wide.items():
            columns[element(name, key if len(extra) > 1 else [key])] = values
    return pd.DataFrame(columns)


_REPEATS = (
    "x has more than one row for the same chain and draw. If it holds several chains, "
    "tell them apart in a column named 'chain'. If it has a row for each parameter, "
    "give each a column: x.pivot(index=['chain', 'draw'], columns=..., values=...). "
    "If a parameter is named like a draw, rename it."
)


def _arrange(chain: Array, draw: Array | None, index: Any) -> tuple[Array, list[Any]]:
    """The row that holds each (chain, draw), and the chains' labels."""
    if not len(chain):
        raise ValueError("x has no rows: give at least 4 draws.")
    codes, labels = pd.factorize(chain, sort=True)
    lengths = np.bincount(codes)
    if np.ptp(lengths):
        raise ValueError(
            f"x has chains of {show(lengths)} rows: give chains of equal length. Cut "
            "each to the shortest."
        )
    if draw is None:
        rows = np.argsort(codes, kind="stable").reshape(len(labels), -1)
        _check_row_order(index, rows)
        return rows, labels.tolist()
    draw = _numbers(pd.Series(draw, name="draw"))
    rows = np.lexsort((draw, codes)).reshape(len(labels), -1)
    gaps = np.diff(draw[rows])
    if (gaps == 0).any():
        raise ValueError(_REPEATS)
    if not np.allclose(gaps, gaps[:, :1]):
        raise ValueError(
            "x has gaps in the numbering of its draws, so its rows are not equal "
            "steps apart. Give every draw, or every k-th, and drop no others."
        )
    return rows, labels.tolist()


def _check_row_order(index: Any, rows: Array) -> None:
    """With no draw numbers, refuse rows whose index says that they were rearranged."""
    if index.nlevels > 1:
        raise ValueError(
            f"x has index levels {list(index.names)}: say which is which, as in "
            "x.rename_axis(['chain', 'draw'])."
        )
    if index.dtype.kind not in "iufM":
        return
    steps = np.diff(pd.factorize(index, sort=True)[0][rows])
    if not (steps > 0).all() and not (steps < 0).all():
        raise ValueError(
            "x has no 'draw' column, and its index repeats or is out of order. If it "
            "holds several chains, add a 'chain' column. If its rows were shuffled or "
            "sorted, pass x.sort_index(). If they are in the order in which they were "
            "drawn, pass x.reset_index(drop=True)."
        )


def _numbers(column: pd.Series) -> Array:
    try:
        if column.dtype.kind in "cmM":
            raise TypeError
        return column.to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError):
        raise ValueError(
            f"x has {show(list(column[:3]))} in its column {column.name!r}, and draws "
            "must be real numbers. If that labels the chains, name it 'chain'. If it "
            "labels the parameters, pivot on it. If those are decimal commas, read "
            "the file with decimal=','. Otherwise drop it."
        ) from None
