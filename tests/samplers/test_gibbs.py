"""Blocks, and samplers inside a sweep."""

import numpy as np
import pytest
from scipy import special, stats

import mcmc_course as mc
from tests.measures import CHAPTER_3, advised, assert_moments, told


def mixture(x):
    """z is 0 or 1, and x given z is N(3z, 1)."""
    return -((x[0] - 3 * x[1]) ** 2) / 2


def slope(x):
    return [3 * x[1] - x[0], np.nan]


DRAW_Z = mc.Conditional(lambda x, rng: rng.random() < special.expit(3 * x[0] - 4.5), 1)


@pytest.mark.parametrize("gradient", [slope, "numeric"])
@pytest.mark.parametrize("kind", [mc.NUTS, lambda p, block: mc.HMC(p, 0.5, 3, block=0)])
def test_a_block_keeps_leapfrog_from_a_discrete_parameter(kind, gradient):
    def strict(x):
        assert x[1] in (0, 1)
        return mixture(x)

    sweep = mc.Gibbs(kind(mc.Target(strict, gradient), block=0), DRAW_Z)
    run, messages = told(sweep, [0, 0], draws=700, warmup=100)
    assert messages == []
    assert_moments(run["x1"], 1.5, np.sqrt(3.25))  # 1.803


@pytest.mark.parametrize("kind", [mc.NUTS, mc.Slice, mc.Metropolis])
def test_without_the_block_it_is_asked_for(kind):
    sweep = mc.Gibbs(kind(mc.Target(mixture, "numeric"), 0.5), DRAW_Z)
    _, (message,) = told(sweep, [0, 0], draws=2, warmup=0)
    assert message.kind == "discrete" and "x2" in message and "block=[0]" in message


@pytest.mark.parametrize("mass", [None, [2, 0.5], [[2, 0.6], [0.6, 1]]])
@pytest.mark.parametrize("kind", [mc.HMC, mc.NUTS])
def test_a_block_moves_as_a_smaller_target_does(kind, mass):
    wide = mc.Target(
        lambda x: CHAPTER_3.log_density(x[[2, 0]]) - x[1],
        lambda x: np.insert(CHAPTER_3.gradient(x[[2, 0]])[::-1], 1, -1),
    )
    options = {"draws": 5, "warmup": 0, "seed": 1, "record": True}
    part = kind(wide, [0.3, 0.4], mass=mass, block=[2, 0])
    whole = kind(CHAPTER_3, [0.3, 0.4], mass=mass)
    a, b = mc.sample(part, [0, 7, 1], **options), mc.sample(whole, [1, 0], **options)
    np.testing.assert_allclose(a.draws[..., [2, 0]], b.draws)
    assert (a["x2"] == 7).all()
    if kind is mc.HMC:
        path = part.trajectory([0, 7, 1], [2, 9, 1]).position[:, [2, 0]]
        np.testing.assert_allclose(path, whole.trajectory([1, 0], [1, 2]).position)
    else:
        trees = a.record["tree"][0, 0], b.record["tree"][0, 0]
        assert np.array_equal(trees[0]["time"], trees[1]["time"])


@pytest.mark.parametrize("kind", [mc.NUTS, mc.Slice, mc.Metropolis])
def test_bounds_do_not_round_a_parameter_outside_the_block(kind):
    def log_density(x):
        return -x[0] + (0 if x[1] == 3 else np.nan)

    target = mc.Target(log_density, "numeric", bounds=[(0, None), (0, None)])
    run, messages = told(kind(target, 0.5, block=0), [1, 3], warmup=0, draws=20)
    assert messages == [] and run.acceptance_rate.min() > 0.5


def test_the_depth_warning_comes_through_a_sweep():
    cut_short = mc.NUTS(CHAPTER_3, 0.05, max_depth=2)
    sweep = mc.Gibbs(cut_short, mc.NUTS(CHAPTER_3, 0.8))
    assert "cut short by max_depth" in advised(
        told(sweep, [0, 0], draws=20, warmup=0)[0]
    )


@pytest.mark.parametrize("order", [1, -1])
def test_a_gap_is_named_on_its_own_ladder(order):
    ladders = [mc.Tempering(CHAPTER_3, t, sd=1) for t in ([1, 2, 500], [1, 3, 6, 9])]
    run, (message,) = told(mc.Gibbs(*ladders[::order]), [0, 0], warmup=0)
    assert message.kind == "ladder_gap" and "temperatures 2 and 500" in message
    assert run.stats["swapped"].shape == (4, 300, 5)


@pytest.mark.parametrize("sweep", [True, False])
def test_a_coordinate_in_no_block_is_named(sweep):
    target = mc.Target(lambda x: stats.norm.logpdf(x).sum(), names=["a", "b", "c"])
    if sweep:
        sampler = mc.Gibbs(*(mc.Metropolis(target, 2, block=i) for i in (0, 2)))
        starts = np.zeros((2, 3))
    else:
        sampler, starts = mc.Metropolis(target, 2, block=[0, 2]), np.eye(3)
    run, (message,) = told(sampler, None, starts=starts, draws=20, warmup=0)
    assert message.kind == "unmoved" and "moves b:" in message
    assert advised(run) == message


def test_a_subclass_of_gibbs_may_have_its_own_arguments():
    class OneAtATime(mc.Gibbs):
        def __init__(self, target):
            super().__init__(*(mc.Metropolis(target, 2, block=i) for i in (0, 1)))

    sweep = OneAtATime(CHAPTER_3)
    a, b = (told(s, [0, 0], warmup=0)[0] for s in (sweep, mc.Gibbs(*sweep.updates)))
    assert np.array_equal(a.draws, b.draws)
