"""Memory grows no faster than the job, and what is past the limit is refused."""

import tracemalloc
from contextlib import contextmanager

import numpy as np
import pytest

import mcmc_course as mc
from tests.measures import CHAPTER_3, told

BOWL = mc.Target(lambda x: -0.5 * (x**2).sum(axis=1), lambda x: -x, vectorized=True)


@contextmanager
def within_megabytes(most):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < most * 2**20
    finally:
        tracemalloc.stop()


def never_called(x):
    raise AssertionError


NEVER = mc.Target(never_called, never_called)
LADDER = mc.Tempering(NEVER, np.arange(1, 10**6 + 1))
LONG = mc.HMC(NEVER, 0.1, n_steps=10**9)


@pytest.mark.parametrize(
    "sampler, options, named",
    [
        (mc.Metropolis(NEVER), {"draws": 10**11}, "thin"),
        (mc.Metropolis(NEVER), {"chains": 10**8, "draws": 1}, "chains=100,000,000"),
        (mc.Metropolis(NEVER), {"chains": 10**30}, "chains="),
        (LONG, {"record": True}, "n_steps=1,000,000,000"),
        (mc.Gibbs(LONG), {"record": True}, "n_steps"),
        (LADDER, {}, "1,000,000 temperatures"),
        (mc.Gibbs(LADDER), {}, "temperatures"),
        (mc.NUTS(NEVER), {"record": True, "draws": 2 * 10**6}, "trees"),
        (mc.Slice(NEVER), {"record": True, "initial": np.zeros(1000)}, "slice"),
    ],
)
def test_what_cannot_be_stored_is_refused_before_any_work(sampler, options, named):
    with (
        within_megabytes(70),  # the array for the draws, which is never touched
        pytest.raises(ValueError, match="limit is 4 GiB") as error,
    ):
        mc.sample(sampler, **{"initial": 0} | options)
    assert named in str(error.value)


def test_a_path_too_long_to_store_is_refused():
    with pytest.raises(ValueError, match="n_steps.*4 GiB"):
        LONG.trajectory(0, 1)


def test_large_trees_are_refused_as_soon_as_their_size_shows():
    sampler = mc.NUTS(BOWL, 0.01, max_depth=6)
    with pytest.raises(mc.SamplingError, match="record=True.*4 GiB") as error:
        mc.sample(sampler, np.ones(100), 20_000, warmup=0, seed=1, record=True)
    assert 0 < error.value.run.draws.shape[1] <= 10


@pytest.mark.parametrize(
    "sampler, size",
    [
        (mc.Metropolis(BOWL), 10_000),  # its covariance would take 760 MB
        (mc.Slice(BOWL, 3, block=range(200)), 10_000),
    ],
)
def test_many_parameters_take_little_memory(sampler, size):
    warmup = 40 * isinstance(sampler, mc.Metropolis)
    with within_megabytes(20):
        mc.sample(sampler, np.zeros(size), 1, warmup=warmup, seed=1)


def test_a_numeric_gradient_of_many_parameters_takes_little_memory():
    x = np.linspace(1, 2, 4000)
    with within_megabytes(150):  # all the shifted points at once would take 730 MB
        found = mc.Target(BOWL.log_density, "numeric", vectorized=True).gradient([x])
    np.testing.assert_allclose(found, [-x], rtol=1e-4)


def test_a_diagonal_walk_learns_each_scale(monkeypatch):
    monkeypatch.setattr("mcmc_course.samplers.tuning.MOST_CORRELATED", 1)
    run, messages = told(mc.Metropolis(CHAPTER_3), [0, 0], warmup=1000)
    walk = run.tuning["proposal"]
    assert messages == [] and walk.cov is None
    assert walk.sd[1] / walk.sd[0] == pytest.approx(2, rel=0.25)
    assert run.acceptance_rate.mean() == pytest.approx(0.337, abs=0.07)
