"""Comparisons whose tolerance comes from the Monte Carlo error, and quick runs."""

import numpy as np

import mcmc_course as mc
from mcmc_course.common.errors import collect_warnings
from mcmc_course.course import assert_mean

CHAPTER_3 = mc.targets.Normal([1, 2], [[1, 1], [1, 4]])
SHORT = {"draws": 300, "warmup": 300, "seed": 1}


def told(sampler, initial, **options):
    """The run, and what `sample` had to say about it."""
    with collect_warnings() as messages:
        run = mc.sample(sampler, initial, **SHORT | options)
    return run, messages


def advised(run):
    with collect_warnings() as messages:
        run.summary()
    return " ".join(messages)


def assert_average(values, exact, rounding=0.0):
    """Independent values average to `exact`, within four standard errors."""
    error = np.std(values, axis=0) / np.sqrt(len(values))
    difference = abs(np.mean(values, axis=0) - exact)
    assert np.all(difference <= 4 * error + rounding), (difference, error)


def assert_moments(draws, mean, sd, rounding=0.0):
    """Draws of shape (chain, draw, ...) have this mean and standard deviation."""
    assert_mean(draws, mean, rounding)
    assert_mean((draws - mean) ** 2, np.square(sd), 2 * rounding * np.asarray(sd))


def one_step(sampler, target, chains=200_000):
    """Exact draws, and a run that takes one step from each of them."""
    rng = np.random.default_rng(1)
    starts = target.draw(chains, rng)
    run = mc.sample(sampler, draws=1, starts=starts, warmup=0, seed=rng)
    return starts.reshape(chains, -1), run


def normal_gibbs(target):
    """The Gibbs sampler for a bivariate normal target."""

    def update(i, j):
        slope = target.cov[i, j] / target.cov[j, j]
        sd = np.sqrt(target.cov[i, i] - slope * target.cov[i, j])

        def draw(x, rng):
            return rng.normal(target.mean[i] + slope * (x[:, j] - target.mean[j]), sd)

        return mc.Conditional(draw, i, vectorized=True)

    return mc.Gibbs(update(0, 1), update(1, 0))
