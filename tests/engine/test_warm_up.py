"""Chains that share a warm-up cannot spoil one another."""

import numpy as np
import pytest
from scipy.signal import lfilter

import mcmc_course as mc
from tests.measures import assert_moments, told

SERIES = lfilter([1, 0.5], [1], np.random.default_rng(0).normal(size=200))


def log_density(theta):
    """An MA(1) model. Beyond theta = 1 its residuals grow exponentially."""
    errors = lfilter([1], [1, theta], SERIES)
    return -errors @ errors / 2


def gradient(theta):
    errors = lfilter([1], [1, theta], SERIES)
    return errors @ lfilter([0, 1], [1, theta], errors)


MA1 = mc.Target(log_density, gradient)
GRID = np.linspace(0, 1, 501)
WEIGHTS = np.exp([log_density(theta) for theta in GRID])
MEAN = np.average(GRID, weights=WEIGHTS)
SD = np.sqrt(np.average((GRID - MEAN) ** 2, weights=WEIGHTS))
NUTS = mc.NUTS(MA1, max_depth=4)  # so that the lost chain wastes little time


@pytest.mark.parametrize(
    "sampler, starts, n_jobs",
    [
        (NUTS, [0, 0.5, -0.5, 1.3], 1),
        (NUTS, [1.3, 0], 2),
        (NUTS, [2, -1.5, 0, 1.3], 1),
        (mc.HMC(MA1, n_steps=3), [0, 0.5, -0.5, 1.3], 1),
        (mc.Gibbs(NUTS), [0, 0.5, -0.5, 1.3], 1),
    ],
)
def test_an_outlying_start_is_named_and_the_others_are_right(sampler, starts, n_jobs):
    options = {"starts": starts, "warmup": 100, "n_jobs": n_jobs}
    run, (message,) = told(sampler, None, **options)
    good = np.abs(starts) < 1
    assert message.kind == "outlying_start" and "1.3" in message
    assert str(np.flatnonzero(~good).tolist()) in message
    assert_moments(run["x"][good], MEAN, SD)
    assert mc.ess(run["x"][good]) > 50


@pytest.mark.parametrize(
    "sampler, far",
    [
        (NUTS, 1.05),
        (mc.Metropolis(MA1), 1.3),
        (mc.Slice(MA1), 1.3),
        (mc.Tempering(MA1, [1, 3]), 1.3),
    ],
)
def test_a_chain_that_finds_its_way_in_joins_the_others(sampler, far):
    run, messages = told(sampler, None, starts=[0, 0.5, -0.5, far])
    assert messages == []
    assert_moments(run["x"], MEAN, SD)


def test_a_chain_on_a_spike_does_not_shrink_the_others_steps():
    spike = mc.Target(lambda x: 5000.0 if x == 7 else -x * x / 2, lambda x: -x)
    run, (message,) = told(mc.NUTS(spike, max_depth=3), None, starts=[0, 1, 7])
    assert "[2]" in message and "7.0" in message
    assert run.tuning["step_size"] > 0.5
    assert_moments(run["x"][:2], 0, 1)


def test_with_no_tuning_a_stuck_outlier_is_still_blamed_on_its_start():
    _, (message,) = told(mc.NUTS(MA1, 0.05), None, starts=[0.5, 1.3], warmup=0)
    assert "1.3" in message and "smaller" not in message and "tuned" not in message


def test_one_frozen_chain_among_many_is_left_in_the_tuning():
    def log_density(x):
        return np.where(x == 7, 50, -x * x / 2)

    sampler = mc.Metropolis(mc.Target(log_density, vectorized=True))
    _, (message,) = told(sampler, None, starts=[0] * 19 + [7], draws=50)
    assert message.kind == "stuck_chain"
