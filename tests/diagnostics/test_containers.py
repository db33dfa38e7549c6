"""The same draws give the same numbers however they are held, or a clear refusal."""

import io
import re
import tracemalloc
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import signal

import mcmc_course as mc
from mcmc_course.common.errors import collect_warnings
from mcmc_course.diagnostics.draws import one_parameter

# Three parameters that differ in place and memory, so that any mix-up shows.
NOISE = np.random.default_rng(1).normal(size=(3, 4, 120))
X = np.dstack([signal.lfilter([1], [1, -0.4 * i], NOISE[i]) + i for i in range(3)])
X = np.round(X * 4096) / 4096  # so that a CSV file holds them exactly
A, NAMES, VECTOR = X[:, :, 0], ["a", "b", "c"], ["a", "v[0]", "v[1]"]
RUN = mc.Run(X, NAMES, {"accepted": np.ones(A.shape, bool)}, X[:, -1])
INDEX = pd.MultiIndex.from_product([range(4), range(120)], names=["chain", "draw"])
INDEXED = pd.DataFrame(X.reshape(-1, 3), INDEX, NAMES)
WIDE = INDEXED.reset_index()
FRAMES = [pd.DataFrame(chain, columns=NAMES) for chain in X]
DATASET = xr.Dataset(
    {"a": (("chain", "draw"), A), "v": (("chain", "draw", "k"), X[:, :, 1:])},
    {"chain": range(4), "draw": range(120)},
)
STAN = WIDE.rename(columns={"chain": "chain__", "draw": "iter__"})
R = WIDE.rename(columns={"chain": ".chain", "draw": ".iteration"})
R = R.assign(**{".chain": R[".chain"] + 1, ".draw": range(1, 481)})


def shuffled(frame):
    return frame.sample(frac=1, random_state=1)


def through_csv(frame):
    return pd.read_csv(io.StringIO(frame.to_csv()))


def masked(x, where):
    x = np.ma.array(x.copy())
    x[where] = 1e6
    x[where] = np.ma.masked
    return x


def arviz_frame(*groups):
    """The columns that InferenceData.to_dataframe gives."""
    labels = [(*groups, "a"), (*groups, "v[0]", 0), (*groups, "v[1]", 1)]
    labels[0] = labels[0] if groups else "a"
    frame = WIDE.set_axis(["chain", "draw", *labels], axis=1)
    if groups:
        frame[("sample_stats", "lp")] = 1.0
    return frame


LABELLED = {
    "columns": WIDE,
    "columns, shuffled": shuffled(WIDE),
    "columns, by draw": WIDE.sort_values("draw", kind="stable").drop(columns="draw"),
    "named chains": shuffled(WIDE.assign(chain=WIDE["chain"].map("c{}".format))),
    "thinned numbering": WIDE.assign(draw=WIDE["draw"] * 5.0 + 1000),
    "index": shuffled(INDEXED.swaplevel()),
    "index and column": shuffled(WIDE.set_index("draw")),
    "concat": pd.concat(FRAMES, keys=range(4), names=["chain"]),
    "chains across": INDEXED.unstack("chain"),
    "transposed": INDEXED.T,
    "nullable": WIDE.convert_dtypes(),
    "Stan": through_csv(shuffled(STAN.assign(lp__=-1.0, stepsize__=0.1))),
    "R": through_csv(shuffled(R)),
    "warm-up rows": pd.concat([WIDE[:9].assign(warmup=1), WIDE.assign(warmup=0)]),
    "records": WIDE.to_records(index=False),
    "dict": {name: RUN[name] for name in NAMES},
    "dict of columns": shuffled(WIDE).to_dict("list"),
    "dict of Series": dict(shuffled(INDEXED).items()),
    "dict of groups": {"posterior": {name: RUN[name] for name in NAMES}},
    "dict of chains": {f"chain {i}": frame for i, frame in enumerate(FRAMES)},
    "list of frames": [FRAMES[0], *(frame[NAMES[::-1]] for frame in FRAMES[1:])],
    "list of runs": [replace(RUN, draws=X[:1]), replace(RUN, draws=X[1:])],
    "ArviZ": RUN.to_arviz(),
}
WITH_A_VECTOR = {
    "dict of arrays": {"a": A, "v": X[:, :, 1:]},
    "dict of DataArrays": dict(DATASET.transpose("k", "draw", "chain").items()),
    "Dataset": DATASET.assign(data=("k", [1, 2])),
    "Dataset, reordered": DATASET.transpose("k", "draw", "chain").roll(
        draw=7, roll_coords=True
    ),
    "Dataset, stacked": DATASET.stack(sample=["draw", "chain"]),
    "Dataset's frame": shuffled(DATASET.to_dataframe()),
    "DataTree": xr.DataTree.from_dict({"posterior": DATASET, "prior": DATASET * 0}),
    "DataTree's group": xr.DataTree.from_dict({"posterior": DATASET})["posterior"],
    "ArviZ's frame": arviz_frame(),
    "ArviZ's frame of groups": arviz_frame("posterior"),
}


@pytest.mark.parametrize("case", [*LABELLED, *WITH_A_VECTOR])
def test_labelled_draws_give_a_labelled_result(case):
    x, names = (
        (LABELLED[case], NAMES) if case in LABELLED else (WITH_A_VECTOR[case], VECTOR)
    )
    for diagnostic in (mc.ess, mc.rhat, mc.mcse):
        assert diagnostic(x).to_dict() == dict(zip(names, diagnostic(X)))


@pytest.mark.parametrize(
    "x",
    [
        shuffled(INDEXED["a"]),
        pd.DataFrame(A),
        through_csv(pd.DataFrame(A)),
        pd.DataFrame(A.T).add_prefix("chain_"),
        pd.DataFrame(A.T).add_prefix("chain_").T,
        shuffled(WIDE.pivot(index="draw", columns="chain", values="a")),
        shuffled(WIDE.pivot(index="draw", columns="chain", values="a")).T,
        [pd.Series(chain, name=i) for i, chain in enumerate(A)],
        {f"chain{i}": chain for i, chain in enumerate(A)},
        DATASET["a"].T,
        DATASET["a"].rename(chain="walker", draw="step").T,
        DATASET["a"].rename(draw="time"),
        xr.DataArray(A),
        np.ma.array(A),
        masked(np.pad(A, ((0, 1), (0, 0))), 4),
        masked(np.pad(A, ((0, 0), (9, 0))), np.s_[:, :9]),
        list(masked(np.pad(A, ((0, 0), (0, 9))), np.s_[:, -9:])),
    ],
)
def test_the_chains_of_one_quantity_give_one_number(x):
    assert type(mc.ess(x)) is float and mc.ess(x) == mc.ess(A)
    assert np.array_equal(mc.batch_means(x, 10), mc.batch_means(A, 10))


def test_one_chain():
    expected = mc.ess(X[:1])
    assert mc.ess(FRAMES[0]).to_dict() == dict(zip(NAMES, expected))
    assert mc.ess(pd.DataFrame(X[0])).to_dict() == dict(enumerate(expected))
    for x in ({"a": A[0], "v": X[0, :, 1:]}, DATASET.sel(chain=0)):
        assert mc.ess(x).to_dict() == dict(zip(VECTOR, expected))
    for x in (FRAMES[0]["a"], DATASET["a"][0], masked(np.r_[0, A[0]], 0)):
        assert mc.ess(x) == expected[0]
        assert mc.batch_means(x, 10).shape == (12,)


def test_a_parameter_may_be_named_like_an_axis():
    frame = WIDE.assign(step=WIDE["c"].round(), sample=WIDE["a"])
    assert mc.ess(frame)[["step", "sample"]].tolist() == [
        mc.ess(X[..., 2].round()),
        mc.ess(A),
    ]


def test_a_column_with_any_fraction_does_not_count_draws():
    frame = FRAMES[0].assign(step=FRAMES[0]["a"].clip(lower=0))
    assert mc.ess(frame)["step"] == mc.ess(A[0].clip(min=0))


def test_the_elements_of_a_vector_or_a_matrix_keep_their_labels():
    vector = DATASET["v"].assign_coords(k=["up", "down"])
    for x in (vector, vector.to_series()):
        assert mc.ess(x).to_dict() == dict(zip(["v[up]", "v[down]"], mc.ess(X)[1:]))
    matrix = np.stack([X, X**2], axis=2)
    for x in (
        {"m": matrix},
        xr.DataArray(matrix, None, ["chain", "draw", "i", "j"], "m"),
    ):
        assert mc.ess(x)["m[1, 0]"] == mc.ess(A**2)


def test_results_with_more_axes_are_labelled_too():
    rho, means = mc.autocorrelation(R, 5), mc.batch_means(R, 10)
    assert rho.index.name == "lag" and rho.loc[3, "b"] == mc.autocorrelation(X, 5)[3, 1]
    assert means.loc[(4, 1), "c"] == pytest.approx(X[3, 10:20, 2].mean())
    for ours, plain in zip(mc.batch_interval(R, 10), mc.batch_interval(X, 10)):
        assert ours.to_dict() == dict(zip(NAMES, plain))


def test_anything_with_draws_and_names_is_read_as_a_run():
    for x in (RUN, X, SimpleNamespace(draws=X.tolist(), names=NAMES)):
        assert type(mc.ess(x)) is np.ndarray and np.array_equal(mc.ess(x), mc.ess(X))


def test_messages_use_the_labels():
    with pytest.warns(mc.SamplingWarning, match="Stuck: chain 3 never"):
        mc.ess(R.assign(a=R["a"].where(R[".chain"] != 3, 0)))
    with pytest.warns(mc.SamplingWarning, match="All draws of b are equal"):
        assert mc.ess(R.assign(b=1)).isna().tolist() == [False, True, False]
    with pytest.raises(ValueError, match="nan at chain 2, draw 5 of c"):
        mc.ess(R.assign(c=R["c"].drop(125)).drop(columns=["a", "b"]))
    with pytest.warns(mc.SamplingWarning, match="same draws twice"):
        mc.ess([RUN, RUN])


@pytest.mark.parametrize(
    ("x", "cause"),
    [
        (WIDE[1:], "119, 120.*equal length"),
        (WIDE[:0], "no rows"),
        (WIDE[WIDE["draw"] != 7], "gaps"),
        (WIDE.drop(columns="chain"), "column named 'chain'"),
        (WIDE.drop(columns="chain").rename_axis("id"), "column named 'chain'"),
        (WIDE.assign(chain=WIDE["chain"].drop(3)), "no 'chain'"),
        (WIDE.assign(walker=WIDE["draw"] % 2), "'chain', 'walker'.*disagree"),
        (WIDE.assign(model="first"), "column 'model'"),
        (WIDE.assign(day=pd.Timestamp(0)), "column 'day'"),
        (WIDE.melt(["chain", "draw"]), "pivot"),
        (WIDE[["chain", "draw"]], "no parameters"),
        (R.assign(**{".log_weight": 0.0}), "unweighted"),
        (shuffled(WIDE.drop(columns="draw")), "sort_index"),
        (
            INDEXED["a"].swaplevel().sort_index().droplevel(1).rename_axis(None),
            "repeats",
        ),
        (pd.concat(FRAMES), "add a 'chain' column"),
        (pd.concat(FRAMES, keys=range(4)), "rename_axis"),
        (pd.concat(FRAMES, axis=1), "more than one column named 'a'"),
        (FRAMES[0].T, "parameters, pass x.T"),
        ({}, "empty"),
        ({"a": A, "b": A[:, 1:]}, "shapes.*equal length"),
        ({"a": A.T}, r"x\['a'\].*swapaxes\(0, 1\)"),
        ({"a": A, "b": "text"}, r"x\['b'\].*real numbers"),
        ({"first": RUN, "second": RUN}, "several sets"),
        (FRAMES[0].to_dict("records"), "pandas.DataFrame"),
        ([RUN, replace(RUN, names=VECTOR)], "same names"),
        ([RUN, RUN.discard(1)], "120, 119.*equal length"),
        ([INDEXED["a"], INDEXED["b"]], "give a dict"),
        (DATASET["a"].rename(chain="i", draw="j"), "none is 'draw'"),
        (DATASET["v"].rename(draw="j").transpose("chain", "k", "j"), "none is 'draw'"),
        (DATASET["v"].expand_dims(j=9, axis=1).sel(draw=0), "none is 'draw'"),
        (DATASET.drop_sel(draw=7), "gaps"),
        (xr.concat([DATASET, DATASET], "draw"), "repeats"),
        (DATASET.assign(b=DATASET["a"].mean("chain")), "with a chain and a draw"),
        (xr.DataTree.from_dict({"prior": DATASET}), "'prior'.*no 'posterior'"),
        (masked(A, np.s_[0, 5]), "1 masked"),
        (masked(A, np.s_[:, 5]), "4 masked"),
        (masked(A, np.s_[:]), "480 masked"),
        ({"a": masked(A, 0), "b": A}, "120 masked"),
        (SimpleNamespace(draws=X, names=["a"]), "a name for each"),
        (A * 1j, "real numbers"),
        (X[:, :, :0], "no draws"),
    ],
)
def test_what_is_ambiguous_is_refused_by_name(x, cause):
    with pytest.raises(ValueError, match=cause):
        mc.ess(x)


@pytest.mark.parametrize(
    ("x", "condition", "meant"),
    [
        (A.T, "chains of one parameter", A),
        (A[:2].T, "chains of one parameter", A[:2]),
        (X[0], "columns are parameters", X[:1]),
        (X.swapaxes(0, 1), "emcee's", X),
        (X[:2].swapaxes(0, 1), "emcee's", X[:2]),
        (X.swapaxes(0, 1).T, r"is \(parameter, chain, draw\)", X),
        (X.swapaxes(1, 2), r"is \(chain, parameter, draw\)", X),
    ],
)
def test_following_the_advice_on_axes_gives_the_right_number(x, condition, meant):
    with collect_warnings() as messages:
        try:
            mc.ess(x)
        except ValueError as error:
            messages.append(str(error))
    remedy = re.search(rf"{condition}.*?, pass (.*?)\.( |$)", messages[0])[1]
    assert np.array_equal(mc.ess(eval(remedy)), mc.ess(meant))


@pytest.mark.parametrize("hold", [lambda x: x, lambda x: shuffled(x.to_dataframe())])
def test_memory_is_linear_in_the_draws(hold):
    def peak(n):
        values = np.random.default_rng(1).normal(size=(4, n, 3))
        x = hold(xr.Dataset({"v": (("chain", "draw", "k"), values)}))
        tracemalloc.start()
        mc.ess(x)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    assert peak(10_000) < 15 * peak(1000)


def test_a_plot_gets_the_first_parameter_unless_it_names_another():
    for x, name, label, expected in [
        (RUN, None, "a", A),
        (WIDE, "c", "c", X[:, :, 2]),
        (A, None, "x", A),
        (X[:, :, :1], "any label", "any label", A),
        (xr.DataArray(A, name="a"), None, "a", A),
    ]:
        draws, shown = one_parameter(x, name)
        assert shown == label and np.array_equal(draws, expected)
    with pytest.raises(ValueError, match="pick one"):
        one_parameter(xr.DataArray(X[:, :, :2], name="v"), None)
