"""Warm-up's tuning, and NUTS on real posteriors with no help from the user."""

import pickle

import numpy as np
import pytest
from scipy import special

import mcmc_course as mc
from mcmc_course.samplers.mass import learn_mass
from tests import posteriors
from tests.measures import CHAPTER_3, assert_moments

KINDS = [mc.Metropolis, mc.HMC, mc.NUTS]


@pytest.mark.parametrize("kind", KINDS)
def test_tuning_is_reported_and_frozen_and_leaves_the_sampler_alone(kind):
    sampler = kind(CHAPTER_3)
    before = pickle.dumps(sampler)
    whole = mc.sample(sampler, [0, 0], 40, warmup=100, seed=1)
    assert pickle.dumps(sampler) == before

    rng = np.random.default_rng(1)
    first = mc.sample(sampler, [0, 0], 10, warmup=100, seed=rng)
    fixed = kind(CHAPTER_3, **first.tuning)
    rest = mc.sample(fixed, draws=30, starts=first.last, warmup=0, seed=rng)
    assert np.array_equal(rest.draws, whole.draws[:, 10:])


@pytest.mark.parametrize("scale", [1e-4, 1, 1e4])
def test_metropolis_learns_the_scale_and_the_covariance(scale):
    sd = scale * np.array([1, 30])
    target = mc.targets.Normal([0, 0], np.outer(sd, sd) * [[1, 0.95], [0.95, 1]])
    run = mc.sample(mc.Metropolis(target), [0, 0], 3000, seed=1)
    assert_moments(run.draws, 0, sd)
    # The best proposal in two dimensions is about 2.8 times the target's covariance.
    ratios = np.linalg.eigvals(np.linalg.solve(target.cov, run.tuning["proposal"].cov))
    assert np.all((ratios > 1.4) & (ratios < 5.6))


@pytest.mark.parametrize("kind", [mc.HMC, mc.NUTS])
def test_the_mass_is_learned_across_six_orders_of_magnitude(kind):
    sd = np.array([1e-3, 1, 1e3])
    target = mc.targets.Normal([0, 0, 0], np.diag(sd**2))
    run = mc.sample(kind(target), [0, 0, 0], 300, warmup=500, seed=1)
    assert np.allclose(np.log(run.tuning["mass"] * sd**2), 0, atol=np.log(2))
    assert 0.7 < run.acceptance_rate.mean() < 0.97


def test_a_higher_target_acceptance_gives_a_shorter_step():
    low, high = (
        mc.sample(
            mc.NUTS(CHAPTER_3, mass=1, target_acceptance=rate),
            [0, 0],
            1,
            warmup=150,
            seed=1,
        ).tuning
        for rate in (0.6, 0.95)
    )
    assert high["step_size"] < 0.7 * low["step_size"]
    assert high["mass"] == 1


def test_gibbs_tunes_each_update_that_asks():
    sampler = mc.Gibbs(
        mc.Metropolis(CHAPTER_3, 2.0, block=0), mc.Metropolis(CHAPTER_3, block=1)
    )
    run = mc.sample(sampler, [0, 0], 2000, seed=1)
    assert list(run.tuning) == [1]
    assert_moments(run.draws, [1, 2], [1, 2])
    assert abs(run.stats["update_accepted"][..., 1].mean() - 0.44) < 0.1


def test_nuts_gets_the_eight_schools_right():
    y = np.array([28.0, 8, -3, 7, -1, 1, 18, 12])
    se = np.array([15.0, 10, 16, 11, 9, 11, 10, 18])

    def log_density(x):
        mu, u, eta = x[0], x[1], x[2:]
        misfit = (y - mu - np.exp(u) * eta) / se
        prior = -(mu**2) / 50 - np.log1p(np.exp(2 * u) / 25) + u
        return prior - (eta @ eta + misfit @ misfit) / 2

    def gradient(x):
        mu, tau, eta = x[0], np.exp(x[1]), x[2:]
        pull = (y - mu - tau * eta) / se**2
        by_u = tau * pull @ eta + 1 - 2 * special.expit(2 * x[1] - np.log(25))
        return np.concatenate([[pull.sum() - mu / 25, by_u], tau * pull - eta])

    run = mc.sample(mc.NUTS(mc.Target(log_density, gradient)), np.zeros(10), seed=1)
    pair = np.dstack([run["x1"], np.exp(run["x2"])])
    assert_moments(pair, np.array([4.397, 3.598]), [3.318, 3.220], rounding=0.0005)
    assert mc.ess(run).min() > 400


def test_nuts_gets_a_badly_scaled_regression_right():
    rng, n = np.random.default_rng(1), 100
    X = np.c_[np.ones(n), rng.normal(5e4, 1.5e4, n), rng.normal(0.02, 0.005, n)]
    y = X @ [200, 0.004, -3000] + rng.normal(0, 25, n)

    def log_density(x):  # flat priors on the coefficients and on log sigma
        residual = y - X @ x[:3]
        return -n * x[3] - residual @ residual * np.exp(-2 * x[3]) / 2

    def gradient(x):
        residual, precision = y - X @ x[:3], np.exp(-2 * x[3])
        return np.append(precision * residual @ X, precision * residual @ residual - n)

    sampler = mc.NUTS(mc.Target(log_density, gradient))
    run = mc.sample(sampler, np.zeros(4), 500, seed=1)
    # The coefficients' posterior is Student's t, centred on least squares.
    best, (squares,), *_ = np.linalg.lstsq(X, y)
    sd = np.sqrt(np.diag(np.linalg.inv(X.T @ X)) * squares / (n - 5))
    assert_moments(run.draws[..., :3], best, sd)
    assert mc.ess(run).min() > 200


def test_a_recorded_tree_agrees_with_the_statistics():
    sampler = mc.NUTS(mc.targets.Banana(), 0.15, max_depth=4)
    run = mc.sample(sampler, [0, 0], 300, chains=1, warmup=0, seed=1, record=True)
    stats = {name: values[0] for name, values in run.stats.items()}
    for t, tree in enumerate(run.record["tree"][0]):
        chosen = tree["time"] == tree["choice"][-1]
        assert np.array_equal(tree["position"][chosen & tree["kept"]], run.draws[:, t])
        assert tree["energy"][chosen] == stats["energy"][t]
        assert len(tree["time"]) == stats["n_steps"][t] + 1
        assert tree["doubling"].max() == stats["tree_depth"][t]
        assert tree["kept"].sum() in (1, 2, 4, 8, 16)
    assert np.all(stats["n_steps"][stats["reached_max_treedepth"]] == 15)
    assert stats["reached_max_treedepth"].any()
    assert run.evaluations["gradient"] == stats["n_steps"].sum()


def test_nuts_sees_a_turn_that_hides_between_subtrees():
    # Here an orbit takes almost exactly 64 steps, so the ends of a whole tree can
    # point the same way again and again.
    target = mc.targets.Normal(np.zeros(200), np.eye(200))
    starts = target.draw(100, 1)
    run = mc.sample(mc.NUTS(target, 0.1), draws=1, starts=starts, warmup=0, seed=2)
    assert run.stats["tree_depth"].max() <= 6


@pytest.mark.parametrize("chains", [1, 4])
@pytest.mark.parametrize("make", [posteriors.years, posteriors.collinear])
def test_warm_up_learns_a_regressions_correlations(make, chains):
    posterior = make()
    target, gradients = posterior.counted()
    run = mc.sample(
        mc.NUTS(target), np.zeros(posterior.dimension), chains=chains, seed=1
    )
    assert_moments(run.draws[..., :-1], posterior.mean, posterior.sd)
    assert gradients[0] < 30_000 * chains
    assert mc.ess(run).min() > 500 * chains


@pytest.mark.parametrize(
    "make", [posteriors.normal, posteriors.heavy_tails, posteriors.funnel]
)
def test_the_mass_stays_diagonal_where_a_full_one_would_not_help(make):
    posterior = make()
    sampler = mc.NUTS(posterior.counted()[0], max_depth=6)
    run = mc.sample(sampler, np.zeros(posterior.dimension), 1, warmup=300, seed=1)
    assert run.tuning["mass"].ndim == 1


def test_a_handful_of_draws_gives_a_normals_exact_mass_and_too_few_a_diagonal():
    rng = np.random.default_rng(1)
    root = rng.normal(size=(6, 6)) * np.geomspace(1e-3, 1e3, 6)[:, None]
    precision = np.linalg.inv(root).T @ np.linalg.inv(root)
    x = 0.01 * rng.normal(size=(10, 2, 6)) @ root.T  # they have explored very little
    mass = learn_mass(x, -x @ precision, np.ones(6), last=False)
    np.testing.assert_allclose(root.T @ mass @ root, np.eye(6), atol=1e-4)

    precision = np.linalg.inv(0.8 ** abs(np.subtract.outer(range(60), range(60))))
    x = rng.multivariate_normal(np.zeros(60), np.linalg.inv(precision), size=(100, 2))
    for steps, ndim in [(6, 1), (100, 2)]:
        few = x[:steps]
        assert learn_mass(few, -few @ precision, np.ones(60), last=False).ndim == ndim


@pytest.mark.parametrize("size", [1, 10])
def test_default_hmc_has_no_periodic_paths(size):
    normal = mc.targets.Normal(np.zeros(size), np.eye(size))
    for seed in range(6):
        run = mc.sample(mc.HMC(normal), np.zeros(size), warmup=300, seed=seed)
        assert min(mc.ess(run).min(), mc.ess(run.draws**2).min()) > 700


def test_a_given_step_size_or_jitter_is_left_alone():
    assert mc.HMC(CHAPTER_3, 0.3).jitter == 0
    run = mc.sample(mc.HMC(CHAPTER_3, jitter=0.1), [0, 0], 1, warmup=50, seed=1)
    assert list(run.tuning) == ["step_size", "mass"]


@pytest.mark.parametrize("chains", [1, 4])
def test_metropolis_finds_scales_twelve_orders_apart(chains):
    sd = np.array([1e-6, 1e6])
    target = mc.targets.Normal([0, 0], np.diag(sd**2))
    run = mc.sample(mc.Metropolis(target), [0, 0], 3000, chains=chains, seed=1)
    assert_moments(run.draws, 0, sd)
    assert mc.ess(run).min() > 200 * chains


def test_metropolis_says_when_its_tuning_has_not_settled():
    target = mc.targets.Normal([0, 0], np.diag([1e-6, 1e12]))
    with pytest.warns(mc.SamplingWarning, match="not settled.*parameter 1"):
        mc.sample(mc.Metropolis(target), [0, 0], warmup=40, seed=1)


def test_a_moderate_correlation_is_learned_and_a_frozen_coordinate_keeps_its_mass():
    x = CHAPTER_3.draw(400, 1).reshape(100, 4, 2)
    mass = learn_mass(x, CHAPTER_3.gradient(x), np.ones(2), last=True)
    np.testing.assert_allclose(mass @ CHAPTER_3.cov, np.eye(2), atol=1e-6)

    x[..., 0] = 1
    with np.errstate(all="ignore"):
        mass = learn_mass(x, CHAPTER_3.gradient(x), np.array([7.0, 1]), last=True)
    assert mass == pytest.approx([7, 1 / np.mean((x - x.mean(axis=0))[..., 1] ** 2)])
