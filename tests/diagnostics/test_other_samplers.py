"""Other samplers' output is read rightly or questioned. A failing run never passes."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import mcmc_course as mc
from mcmc_course.common.errors import collect_warnings

RNG = np.random.default_rng(1)
GOOD = np.round(RNG.normal(size=(4, 300)) * 4096) / 4096  # exact in a CSV file
APART = GOOD + np.array([0, 0, 0, 1])[:, None]
INDEX = pd.MultiIndex.from_product([range(4), range(300)], names=["chain", "draw"])
TABLE = pd.DataFrame({"good": GOOD.flat, "apart": APART.flat}, INDEX).reset_index()
RHAT = {"good": mc.rhat(GOOD), "apart": mc.rhat(APART)}


def heard(function, x):
    """The result, and each warning under its kind."""
    with collect_warnings() as messages:
        result = function(x)
    assert len({message.kind for message in messages}) == len(messages)
    return result, {message.kind: message for message in messages}


def cmdstan(warmup, jitter=0.0):
    """A frame for each chain, from a file in CmdStan's form."""
    frames, rng = [], np.random.default_rng(2)
    for i, chain in enumerate(APART):
        step = np.r_[rng.random(warmup), 0.5 + i / 10 + jitter * rng.random(300)]
        mu = np.r_[5 * rng.normal(size=warmup), chain]
        rows = [f"-1,{size},0,{x}\n" for size, x in zip(step, mu)]
        rows.insert(warmup, "# Adaptation terminated\n")
        text = "# model = m\nlp__,stepsize__,divergent__,mu\n" + "".join(rows)
        frames.append(pd.read_csv(io.StringIO(text), comment="#"))
    return frames


@pytest.mark.parametrize(
    "hold",
    [
        list,
        lambda frames: pd.concat(frames, keys=range(4), names=["chain"]),
        lambda frames: [frame.to_dict("list") for frame in frames],
    ],
)
def test_cmdstans_saved_warmup_is_dropped_and_that_is_said_once(hold):
    frames = cmdstan(200)
    for frame in frames:
        frame.loc[3, "divergent__"] = 1  # as is usual in warm-up
    table, said = heard(mc.summary, hold(frames))
    assert table.loc["mu", "r_hat"] == mc.rhat(APART) > 1.05
    assert table.loc["mu", "ess_bulk"] == mc.ess(APART)
    assert set(said) == {"warmup", "r_hat", "low_ess"}
    assert "first 200 draws" in said["warmup"]
    assert mc.rhat(hold(cmdstan(0)))["mu"] == mc.rhat(APART)


@pytest.mark.parametrize(
    "x",
    [
        cmdstan(200, jitter=0.1),
        pd.concat(cmdstan(0), ignore_index=True),
        pd.concat(cmdstan(200), ignore_index=True),
    ],
)
def test_a_step_size_that_changes_in_another_way_is_questioned(x):
    assert "all the rows were used" in heard(mc.rhat, x)[1]["warmup"]


@pytest.mark.parametrize("shapes", [[(1,)], [(1,), (1,)], [(1,), (3,)], [(4, 5)]])
def test_pyjags_axes_are_questioned_and_the_remedy_works(shapes):
    x = {f"p{i}": np.broadcast_to(APART.T, (*s, 300, 4)) for i, s in enumerate(shapes)}
    try:
        said = heard(mc.rhat, x)[1]["axes"]
    except ValueError as error:
        said = str(error)
    remedy = said.split("PyJAGS's are, pass ")[1].split(" for each")[0]
    mended = {name: eval(remedy, {"np": np, "value": x[name]}) for name in x}
    assert set(mc.rhat(mended)) == {mc.rhat(APART)}


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_one_column_that_is_not_finite_spoils_no_other(bad):
    x = TABLE.assign(odd=np.where(TABLE.index == 305, bad, GOOD.flat), empty=bad)
    rhat, said = heard(mc.rhat, x)
    assert rhat.dropna().to_dict() == RHAT and len(rhat) == 4
    assert f"{bad} at chain 0, draw 0 of empty" in said["not_finite"]
    assert "odd, empty are NaN" in said["not_finite"]
    for function in (mc.summary, lambda x: mc.autocorrelation(x, 3).T):
        table = heard(function, x)[0]
        assert table.loc[["odd", "empty"]].isna().all(axis=None)
        assert table[:2].equals(heard(function, TABLE)[0])


def test_turings_step_size_is_named_and_its_divergences_are_counted():
    x = TABLE.rename(columns={"draw": "iteration"}).assign(
        step_size=0.3 + TABLE["chain"] / 10, numerical_error=TABLE["draw"] % 100 == 0
    )
    table, said = heard(mc.summary, x)
    assert table["r_hat"][:2].to_dict() == RHAT
    assert "never moves in step_size." in said["frozen_chains"]
    assert "smaller step" not in said["frozen_chains"]
    assert said["divergences"].startswith("12 step(s)")


@pytest.mark.parametrize("name", ["steps", "walkers", "step", "walker", "draws"])
@pytest.mark.parametrize("mean", [0.5, 8, 8000])
def test_a_count_that_is_named_like_an_axis_is_a_parameter(name, mean):
    counts = np.random.default_rng(3).poisson(mean, (4, 300))
    x = TABLE.assign(**{name: counts.ravel()})
    for held in (x, x.drop(columns="draw")):
        assert mc.rhat(held).to_dict() == {**RHAT, name: mc.rhat(counts)}
    assert mc.rhat({name: counts[0]})[name] == mc.rhat(counts[0])


def test_such_a_name_is_an_axis_if_it_plainly_is_one():
    x = TABLE.rename(columns={"chain": "walkers", "draw": "steps"})
    for held in (x, x.sample(frac=1, random_state=1), x.sort_values("steps")):
        assert mc.rhat(held).to_dict() == RHAT
    for held, cause in [
        (x[:-50], "equal length"),
        (x.sort_values("steps")[:-1], "equal length"),
        (x[x["steps"] != 7], "gaps"),
        (x.drop(columns="walkers"), "column named 'chain'"),
    ]:
        with pytest.raises(ValueError, match=cause):
            mc.rhat(held)


@pytest.mark.parametrize(
    ("written", "read", "remedy"),
    [
        ({"sep": ";"}, {}, "sep=';'"),
        ({"sep": ";", "decimal": ",", "float_format": "%.3f"}, {}, "sep=';'"),
        ({"sep": "\t"}, {}, r"sep='\\t'"),
        ({"sep": " "}, {}, "sep="),
        ({"sep": ";", "decimal": ","}, {"sep": ";"}, "decimal=','"),
    ],
)
def test_a_file_that_was_misread_gets_the_argument_that_it_needs(written, read, remedy):
    x = pd.read_csv(io.StringIO(TABLE.to_csv(index=False, **written)), **read)
    with pytest.raises(ValueError, match=remedy):
        mc.rhat(x)


def test_a_run_that_diverged_fails_however_it_is_held():
    diverging = np.zeros((4, 300), bool)
    diverging[3, :10] = True
    stats = {"accepted": ~diverging, "diverging": diverging}
    run = mc.Run(GOOD[..., None], ["a"], stats, GOOD[:, -1]).thin(2)
    other = replace(run, draws=-run.draws, stats={}, _tallies={})
    stan = pd.DataFrame({"a": GOOD.flat, "divergent__": diverging.flat}, INDEX)
    for held in (run, run.to_arviz(), [other, run], stan):
        assert heard(mc.summary, held)[1]["divergences"].startswith("10 step(s)")
