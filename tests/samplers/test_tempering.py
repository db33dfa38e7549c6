"""Parallel tempering: the weights of modes, the ladder and its gaps."""

import numpy as np
import pytest

import mcmc_course as mc
from mcmc_course.course import assert_mean
from mcmc_course.engine.runner import Runner
from tests.measures import CHAPTER_3, assert_average, assert_moments


def two_modes(apart, scale=1.0):
    """Weights 0.3 and 0.7, with sds 1 and 0.5."""

    def log_density(x):
        x = x / scale
        left = np.log(0.3) - ((x + apart) ** 2).sum(axis=-1) / 2
        right = np.log(0.7 * 4) - 2 * ((x - apart) ** 2).sum(axis=-1)
        return np.logaddexp(left, right)

    return mc.Target(log_density, vectorized=True)


@pytest.mark.parametrize("apart, scale", [(5, 1), (15, 1), (5, np.array([1e-2, 1e2]))])
def test_with_defaults_and_one_start_it_weighs_the_modes(apart, scale):
    start = -apart * scale * np.ones(2)
    run = mc.sample(mc.Tempering(two_modes(apart, scale)), start, 6000, seed=1)
    right = (run["x1"] > 0) * 1.0
    assert_mean(right, 0.7)
    assert mc.mcse(right) < 0.05  # close enough to tell 0.7 from a half
    assert np.ptp(run.stats["swapped"].mean(axis=(0, 1))) < 0.2


def test_each_rung_samples_its_own_power_and_swaps_at_the_exact_rate():
    sampler = mc.Tempering(CHAPTER_3, [1, 3, 15], sd=[1.5, 3])
    run = mc.sample(sampler, [0, 0], 300, chains=50, warmup=50, seed=1, record=True)
    for rung, t in enumerate([1, 3, 15]):
        assert_moments(run.record["ladder"][:, :, rung], [1, 2], np.sqrt([t, 4 * t]))
    # In two dimensions, rungs whose temperatures have the ratio r swap 2 / (1 + r).
    assert_mean(run.stats["swapped"] * 1.0, [2 / 4, 2 / 6])
    assert np.array_equal(run.record["ladder"][:, :, 0], run.draws)
    assert run.evaluations["log_density"] == 50 * 300 * 3


def test_a_gap_in_the_ladder_is_named():
    with pytest.warns(mc.SamplingWarning, match="gap: temperatures 2 and 500"):
        mc.sample(mc.Tempering(CHAPTER_3, [1, 2, 500]), [0, 0], 300, warmup=200, seed=1)


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_its_tuning_continues_a_run(n_jobs):
    first = mc.sample(
        mc.Tempering(CHAPTER_3), [0, 0], 5, warmup=300, seed=1, n_jobs=n_jobs
    )
    sampler = mc.Tempering(CHAPTER_3, **first.tuning)
    more = mc.sample(sampler, draws=500, starts=first.last, warmup=0, seed=2)
    assert_moments(more.draws, [1, 2], [1, 2])
    assert abs(more.acceptance_rate.mean() - 0.337) < 0.15


@pytest.mark.parametrize("bad", [[1], [2, 4], [1, 0.5, 0.1], [1, 3, 3], 5, [1, np.inf]])
def test_temperatures_must_rise_from_one(bad):
    with pytest.raises(ValueError, match="temperatures=.*give"):
        mc.Tempering(CHAPTER_3, bad)


def test_each_rungs_walk_widens_with_its_target():
    sampler = mc.Tempering(CHAPTER_3, [1, 9], sd=[1.5, 3])
    runner = Runner(sampler, CHAPTER_3.draw(1000, 1), False, warmup=0, record=False)
    cold, hot = runner.step(np.random.default_rng(1)).parts[0].accepted.T
    assert_average(1.0 * cold - hot, 0)
