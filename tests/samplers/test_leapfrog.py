"""The properties of leapfrog that make HMC exact, and efficient."""

import numpy as np
import pytest

import mcmc_course as mc
from mcmc_course.samplers.hmc import leapfrog
from mcmc_course.samplers.mass import as_mass
from tests.measures import CHAPTER_3

X, M = np.array([0.4, -0.7]), np.array([0.9, 0.3])
pytestmark = pytest.mark.parametrize("mass", [None, [2, 0.5], [[2, 0.6], [0.6, 1]]])
CURVED = [mc.targets.Banana(), mc.targets.Funnel(), mc.targets.Mixture()]


def end(hmc, x, m):
    path = hmc.trajectory(x, m)
    return np.r_[path.position[-1], path.momentum[-1]]


@pytest.mark.parametrize("target", CURVED)
def test_it_is_reversible(target, mass):
    hmc = mc.HMC(target, [0.1, 0.15], 15, mass=mass)
    x, m = np.split(end(hmc, X, M), 2)
    assert abs(x - X).max() > 0.1
    np.testing.assert_allclose(end(hmc, x, -m), np.r_[X, -M], atol=1e-10)


@pytest.mark.parametrize("target", CURVED)
def test_it_preserves_volume(target, mass):
    hmc = mc.HMC(target, [0.1, 0.15], 15, mass=mass)
    jacobian = [
        (end(hmc, X + h[:2], M + h[2:]) - end(hmc, X - h[:2], M - h[2:])) / 2e-6
        for h in 1e-6 * np.eye(4)
    ]
    assert np.linalg.det(jacobian) == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("target", CURVED)
def test_halving_the_step_quarters_the_energy_error(target, mass):
    coarse, fine = (
        np.ptp(mc.HMC(target, 1 / n, n, mass=mass).trajectory(X, M).energy)
        for n in (50, 100)
    )
    assert coarse / fine == pytest.approx(4, rel=0.02)


@pytest.mark.parametrize("n_steps", [1, 7])
def test_each_leapfrog_step_costs_exactly_one_gradient(n_steps, mass):
    calls = []

    def gradient(x):
        calls.append(x)
        return -x

    hmc = mc.HMC(mc.Target(lambda x: -0.5 * x @ x, gradient), 0.3, n_steps, mass=mass)
    counts = []
    for draws in (10, 30):
        calls.clear()
        run = mc.sample(hmc, X, draws, chains=3, warmup=0, seed=1)
        counts.append(len(calls))
    assert counts[1] - counts[0] == 20 * 3 * n_steps
    assert run.evaluations["gradient"] == 30 * 3 * n_steps


def test_one_step_is_the_textbook_formula(mass):
    inverse = np.linalg.inv(mass if np.ndim(mass) == 2 else np.diag(mass or [1.0, 1.0]))
    half = M + 0.1 * CHAPTER_3.gradient(X)
    x = X + 0.2 * inverse @ half
    expected = np.r_[x, half + 0.1 * CHAPTER_3.gradient(x)]
    np.testing.assert_allclose(
        end(mc.HMC(CHAPTER_3, 0.2, 1, mass=mass), X, M), expected
    )


def test_a_recorded_path_ends_where_the_integrator_does(mass):
    start = X, M, CHAPTER_3.gradient(X)
    x, m, _ = leapfrog(*start, CHAPTER_3.gradient, 0.2, 5, as_mass(mass))
    recorded = end(mc.HMC(CHAPTER_3, 0.2, 5, mass=mass), X, M)
    np.testing.assert_allclose(recorded, np.r_[x, m])
