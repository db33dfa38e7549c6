"""A setting that is assigned later takes effect everywhere, or is refused."""

import numpy as np
import pytest

import mcmc_course as mc


@pytest.mark.parametrize("chains", [4, 600])
def test_assigning_a_normals_mean_and_covariance_gives_one_answer(chains):
    changed = mc.targets.Normal([0, 0], np.eye(2))
    changed.mean, changed.cov = [1, 2], [[1, 1], [1, 4]]
    fresh = mc.targets.Normal([1, 2], [[1, 1], [1, 4]])
    x = fresh.draw(chains, 1)
    assert np.array_equal(changed.draw(chains, 1), x)
    assert np.array_equal(changed.log_density(x), fresh.log_density(x))
    for array in (changed.mean, changed.cov):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 5


def test_assigning_a_walks_covariance_takes_effect():
    changed, fresh = (mc.proposals.Normal(cov=k * np.eye(2)) for k in (9, 1))
    changed.cov = np.eye(2)
    samplers = (mc.Metropolis(mc.targets.Banana(), p) for p in (changed, fresh))
    a, b = (mc.sample(s, [0, 0], 9, warmup=0, seed=1).draws for s in samplers)
    assert np.array_equal(a, b)
