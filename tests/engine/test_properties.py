"""What must hold for every shape and setting."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mcmc_course as mc

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=40)
settings.load_profile("quick")

small, seeds = st.integers(1, 4), st.integers(0, 2**32)
samplers = st.sampled_from(
    [
        lambda target: mc.Metropolis(target, 0.5),
        lambda target: mc.HMC(target, 0.3, 3, jitter=0.1),
        lambda target: mc.NUTS(target, 0.6),
        lambda target: mc.Gibbs(mc.Metropolis(target, 0.5), mc.HMC(target, 0.3, 2)),
    ]
)


def bowl(vectorized=False):
    return mc.Target(
        lambda x: -0.5 * (x**2).sum(axis=-1), lambda x: -x, vectorized=vectorized
    )


@given(samplers, small, small, st.sampled_from([list, tuple, np.array, pd.Series]))
def test_draws_are_floats_by_chain_draw_and_parameter(make, chains, size, kind):
    run = mc.sample(make(bowl()), kind(range(size)), 3, chains=chains, warmup=2, seed=1)
    assert run.draws.shape == (chains, 3, size) and run.draws.dtype == float
    assert run.last.shape == (chains, size) and len(run.names) == size
    assert run.acceptance_rate.shape == (chains,)
    assert all(stat.shape[:2] == (chains, 3) for stat in run.stats.values())


@given(small, st.none() | small, st.booleans())
def test_a_function_gets_points_in_the_form_of_the_start(chains, size, vectorized):
    point, seen = () if size is None else (size,), set()

    def log_density(x):
        seen.add(np.shape(x)[vectorized:])
        return np.zeros(len(x)) if vectorized else 0.0

    sampler = mc.Metropolis(mc.Target(log_density, vectorized=vectorized), 1)
    run = mc.sample(sampler, draws=2, starts=np.zeros((chains, *point)), warmup=0)
    assert seen == {point}
    assert run.last.shape == (chains, *point)


@given(samplers, small, small, seeds)
def test_vectorizing_changes_no_draw(make, chains, size, seed):
    starts = np.random.default_rng(seed).normal(size=(chains, size))
    plain, vectorized = (
        mc.sample(make(bowl(flag)), draws=5, starts=starts, warmup=0, seed=seed)
        for flag in (False, True)
    )
    np.testing.assert_allclose(plain.draws, vectorized.draws)


@given(samplers, small, st.integers(0, 5), small, seeds)
def test_warm_up_and_thinning_select_from_one_chain(make, draws, warmup, thin, seed):
    sampler, steps = make(bowl()), warmup + draws * thin
    whole = mc.sample(sampler, [0, 1], steps, warmup=0, seed=seed)
    run = mc.sample(sampler, [0, 1], draws, warmup=warmup, thin=thin, seed=seed)
    later = whole.discard(warmup).thin(thin)
    np.testing.assert_array_equal(run.draws, whole.draws[:, warmup + thin - 1 :: thin])
    np.testing.assert_array_equal(run.draws, later.draws)
    np.testing.assert_array_equal(run.last, run.draws[:, -1])
    rate = whole.stats["accepted"][:, warmup:].mean(axis=1)
    np.testing.assert_allclose([run.acceptance_rate, later.acceptance_rate], [rate] * 2)


@given(small, st.integers(4, 60), seeds, st.floats(-100, 100), st.floats(-1e3, 1e3))
def test_diagnostics_ignore_units_and_chain_order(chains, draws, seed, power, shift):
    x = np.random.default_rng(seed).normal(size=(chains, 2 * draws)).cumsum(axis=1)
    y = (x[::-1] + shift) * 10.0**power
    for method in ("bulk", "tail", "mean"):
        assert mc.ess(y, method) == pytest.approx(mc.ess(x, method), rel=1e-6)
    assert mc.rhat(y, "split") == pytest.approx(mc.rhat(x, "split"), rel=1e-6)
    assert mc.mcse(y) == pytest.approx(mc.mcse(x) * 10.0**power, rel=1e-6, abs=0)
    assert mc.ess(np.sinh(x)) == pytest.approx(mc.ess(x))  # ranks are all it sees
    assert 0 < mc.ess(x) <= x.size * max(np.log10(x.size), 1) + 1e-9


def log_density(x):
    """The last parameter is positive. Any leading axes are for many points."""
    return -0.5 * (x[..., :-1] ** 2).sum(axis=-1) + np.log(x[..., -1]) - x[..., -1]


def gradient(x):
    return np.concatenate([-x[..., :-1], 1 / x[..., -1:] - 1], axis=-1)


class Subclass(mc.Target):
    def __init__(self, bounds):
        super().__init__(self.log_density, bounds=bounds)

    def log_density(self, x):
        return log_density(x)

    def gradient(self, x):
        return gradient(x)


def forms(size):
    """One model, handed in as each kind of target."""
    bounds = [(None, None)] * size + [(0, None)]
    yield mc.Target(log_density, gradient, bounds=bounds)
    yield mc.Target(log_density, gradient, bounds=bounds, vectorized=True)
    yield Subclass(bounds)
    yield mc.Model(
        lambda s, a: log_density(np.append(a, s)),
        {"a": np.zeros(size), "s": 1},
        bounds={"s": (0, None)},
        gradient=lambda a, s: {"s": 1 / s - 1, "a": -a},
    )


class Renamed(mc.proposals.Normal):
    """A subclass that changes nothing of how it steps."""


@pytest.mark.parametrize(
    "make",
    [
        mc.Metropolis,
        mc.Slice,
        lambda target: mc.HMC(target, n_steps=2),
        lambda target: mc.NUTS(target, max_depth=2),
        lambda target: mc.Tempering(target, [1, 2]),
    ],
)
@settings(max_examples=3)
@given(small, st.integers(1, 3), seeds)
def test_a_run_does_not_depend_on_how_its_model_was_given(make, size, chains, seed):
    starts = np.random.default_rng(seed).uniform(0.5, 2, (chains, size + 1))
    samplers = [make(target) for target in forms(size)]
    first, *others = (
        mc.sample(sampler, draws=3, starts=starts, warmup=30, seed=seed)
        for sampler in [*samplers, mc.Gibbs(samplers[0])]
    )
    for run in others:
        np.testing.assert_array_equal(run.draws, first.draws)
        for name, stat in first.stats.items():
            np.testing.assert_array_equal(run.stats[name], stat)


@settings(max_examples=5)
@given(small, seeds)
def test_a_subclass_that_steps_alike_gives_the_same_run(size, seed):
    target, start = next(forms(size)), np.ones(size + 1)
    a, b = (
        mc.sample(mc.Metropolis(target, walk), start, 9, warmup=0, seed=seed).draws
        for walk in (0.5, Renamed(0.5))
    )
    np.testing.assert_array_equal(a, b)
