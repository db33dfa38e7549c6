"""check_sampler(..., like=): is it the step that was asked for?"""

import re

import numpy as np
import pytest

import mcmc_course as mc
from tests.checks.lookalikes import ALIKE, UNLIKE, WALK
from tests.checks.steps import COIN, NORMAL, RIDGE, TRUNCATED, retry, walk
from tests.measures import CHAPTER_3


def check(step, target, like, chains=2000):
    return mc.check_sampler(step, target, like=like, seed=1, chains=chains)


def tier(name):
    """Doubling a path in plain Python is slow: those cases wait for the full tier."""
    return pytest.param(name, marks=[pytest.mark.full] * name.startswith("doubling"))


@pytest.mark.parametrize("name", [*map(tier, ALIKE)])
def test_the_same_kernel_passes(name):
    verdict = check(*ALIKE[name])
    assert verdict, verdict
    assert "move like the step asked for" in verdict.message


@pytest.mark.parametrize("name", [*map(tier, UNLIKE)])
def test_another_kernel_fails_and_is_told_why(name):
    case, reason = UNLIKE[name]
    verdict = check(*case)
    assert not verdict
    assert re.search(reason, verdict.message), verdict


def test_the_rates_in_the_message_are_right():
    verdict = check(mc.Metropolis(NORMAL, 1.0), NORMAL, mc.Metropolis(NORMAL, 4.0))
    found = re.search(r"accept (\d+)% where this step accepts (\d+)%", verdict.message)
    exact = 2 / np.pi * np.arctan(2 / np.array([1.0, 4.0]))
    error = 0.5 / np.sqrt(2000)  # even if each chain's steps were all alike
    assert np.allclose(np.float64(found.groups()) / 100, exact, atol=4 * error)


def test_the_ratio_of_lengths_is_right():
    def keeping(share):
        return lambda x, rng: share * x + (1 - share**2) ** 0.5 * rng.normal()

    # A move is normal with variance 2 (1 - share), so the ratio is sqrt(0.9 / 0.1).
    verdict = check(keeping(0.1), NORMAL, keeping(0.9))
    ratio = float(re.search(r"are (\S+) times as long", verdict.message)[1])
    assert ratio == pytest.approx(3, abs=0.15)


def test_when_both_tests_fail_the_difference_comes_first():
    verdict = check(lambda x, rng: retry(x, rng, 2.4), NORMAL, walk)
    difference, drift = verdict.message.split("\n")
    assert "you accept 100%" in difference
    assert "also does not leave the target unchanged" in drift


def test_being_like_a_wrong_step_is_not_enough():
    def wrong(x, rng):
        return 0.7 * rng.normal()

    assert check(wrong, NORMAL, wrong).message.startswith("Your step does not leave")


def test_a_coordinate_may_stay_put_if_the_step_asked_for_leaves_it():
    def first_only(x, rng):
        return [rng.normal(0.8 * x[1], 0.6), x[1]]

    assert check(first_only, RIDGE, first_only, chains=200)
    assert "never moves x2" in check(first_only, CHAPTER_3, WALK, chains=200).message


def test_rounding_is_not_a_move():
    verdict = check(lambda x, rng: np.exp(np.log(x)), TRUNCATED, None, chains=100)
    assert "never moves" in verdict.message


def untouched(x, rng):
    raise NotImplementedError


@pytest.mark.parametrize(
    "like, error, message",
    [
        (lambda x, rng: 1 / 0, ValueError, "fault is in like=.*ZeroDivisionError"),
        (untouched, ValueError, "fault is in like="),
        (lambda x, rng: x + 1, ValueError, "fault is in like=.*left the support"),
        (mc.Metropolis(COIN), ValueError, "like= is a sampler that tunes itself"),
        (0.3, TypeError, "like=0.3"),
        ([], TypeError, r"like=\[\]"),
    ],
)
def test_a_fault_in_like_is_the_callers(like, error, message):
    with pytest.raises(error, match=message):
        check(mc.Metropolis(COIN, 0.3), COIN, like)


def test_an_untouched_starter_is_not_done():
    assert not check(untouched, CHAPTER_3, WALK).attempted


def test_correlated_noise_is_named_in_three_dimensions():
    target = mc.targets.Normal(np.zeros(3), np.eye(3))
    noise = mc.proposals.Normal(cov=[[1, 0, 0.4], [0, 1, 0], [0.4, 0, 1]])
    verdict = check(mc.Metropolis(target, noise), target, mc.Metropolis(target, 1.0))
    assert "you move x1 and x3 the same way" in verdict.message
