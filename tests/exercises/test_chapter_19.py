"""Chapter 19's checks, tried on wrong answers and on right ones."""

import math

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import special, stats

from tests.exercises.chapter import assert_fails, load
from tests.pages import chapter


@pytest.fixture(scope="module")
def book():
    checks = "check_pixel", "check_pumps", "check_zeros"
    return load(19, *checks, "my_pixel", "neighbour_sum")


def pixel(neighbours=2, copy=1):
    def chance(s, seen, beta, error):
        pull = neighbours * beta * s + copy * seen * math.log((1 - error) / error)
        return (1 + math.tanh(pull / 2)) / 2

    return chance


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        (pixel(copy=0), "ignores what was seen"),
        (pixel(neighbours=0), "ignores the neighbours"),
        (pixel(neighbours=1), "half as much"),
        (pixel(copy=2), "twice as much"),
        (pixel(copy=-1), "seen rightly"),
        (pixel(-2, -1), "chance of -1"),
        (lambda s, seen, beta, error: np.exp(beta * s) * (1 - error), "the total"),
        (lambda s, seen, beta, error: pixel()(s, 1, beta, error), "seen to be +1"),
        (lambda s, seen, beta, error: special.expit(2 * beta * (s + seen)), "not beta"),
        (lambda s, seen, beta, error: pixel()(s, seen, 0.7, 0.2), "beta=0.3"),
        (lambda s, seen, beta, error: [0.5, 0.5], "one number"),
    ],
)
def test_a_wrong_conditional_fails(book, answer, reason):
    assert_fails(book.check_pixel(answer), reason)


def test_a_conditional_written_with_log_odds_passes(book):
    assert book.check_pixel(pixel())


def test_the_picture_is_restored_once_the_conditional_passes(book):
    (cell,) = (cell for cell in chapter("19_discrete").code if cell.id == "restore")
    scope = {"np": np, "plt": plt, **vars(book)}
    exec(cell.source, scope)
    assert "restored" not in scope

    scope["my_pixel"] = pixel()
    exec(cell.source, scope)
    plt.close("all")
    assert np.mean(scope["copy"] != scope["picture"]) == pytest.approx(0.2, abs=0.025)
    assert np.mean(np.sign(scope["restored"]) != scope["picture"]) < 0.05


def pumps(missing, shape=12, prior_rate=4):
    def step(rate, rng):
        return rng.gamma(shape, 1 / (prior_rate + 11.4 + np.sum(missing(rate, rng))))

    return step


def survivors(rate, rng):
    return 6 + rng.exponential(1 / rate, 6)


@pytest.mark.parametrize(
    "step",
    [
        pumps(lambda rate, rng: [6] * 6),
        pumps(lambda rate, rng: rng.exponential(1 / rate, 6)),
        pumps(lambda rate, rng: 6 + rng.exponential(rate, 6)),
        pumps(lambda rate, rng: np.maximum(6, rng.exponential(1 / rate, 6))),
        pumps(lambda rate, rng: 6 * (6 + 1 / rate)),
        pumps(lambda rate, rng: 6 * (6 + rng.exponential(1 / rate))),
        pumps(survivors, shape=6),
        pumps(survivors, prior_rate=0),
        pumps(survivors, prior_rate=1 / 4),
    ],
    ids=[
        "failed at 6",
        "not truncated",
        "rate for scale",
        "clipped",
        "the mean for a draw",
        "one draw for all",
        "counts only failures",
        "no prior rate",
        "the prior's scale for its rate",
    ],
)
def test_wrong_lifetimes_fail(book, step):
    assert_fails(book.check_pumps(step), "does not leave the target unchanged")


def test_exact_draws_are_not_augmentation(book):
    verdict = book.check_pumps(lambda rate, rng: rng.gamma(6, 1 / 51.4))
    assert_fails(verdict, "not the one asked for")


def test_lifetimes_by_inversion_pass(book):
    def by_inversion(rate, rng):
        return [-math.log(rng.uniform(0, math.exp(-6 * rate))) / rate for _ in range(6)]

    assert book.check_pumps(pumps(by_inversion))


def each(counts, share, rate):
    return share * (counts == 0) + (1 - share) * stats.poisson.pmf(counts, rate)


def one_kind_for_all(counts, share, rate):
    poisson = stats.poisson.pmf(counts, rate).prod()
    return np.log(share * (counts == 0).all() + (1 - share) * poisson)


def zeros_unweighted(counts, share, rate):
    zero = share + math.exp(-rate)
    return np.log(np.where(counts == 0, zero, each(counts, share, rate))).sum()


def zeros_never_claim(counts, share, rate):
    return np.log(np.where(counts == 0, share, each(counts, share, rate))).sum()


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        (zeros_never_claim, "two ways"),
        (one_kind_for_all, "of their own"),
        (lambda k, w, rate: np.log(each(k, w, rate)).mean(), "do not average"),
        (lambda k, w, rate: -np.log(each(k, w, rate)).sum(), "minus the log"),
        (lambda k, w, rate: np.log10(each(k, w, rate)).sum(), "natural"),
        (zeros_unweighted, "chance of its kind"),
        (lambda k, w, rate: np.log(each(k, 1 - w, rate)).sum(), "1 - share"),
        (lambda k, w, rate: stats.poisson.logpmf(k, rate).sum(), "1 - share"),
        (
            lambda k, w, rate: np.log(w + (1 - w) * stats.poisson.pmf(k, rate)).sum(),
            "claiming kind",
        ),
        (lambda k, w, rate: each(k, w, rate).prod(), "its logarithm"),
        (lambda k, w, rate: np.log(each(k, w, rate)), "one number"),
    ],
)
def test_a_wrong_sum_fails(book, answer, reason):
    assert_fails(book.check_zeros(answer), reason)


def test_a_sum_without_its_factorials_passes(book):
    def answer(counts, share, rate):
        zeros = np.sum(counts == 0)
        others = (len(counts) - zeros) * (math.log(1 - share) - rate)
        zero = math.log(share + (1 - share) * math.exp(-rate))
        return zeros * zero + others + special.xlogy(counts.sum(), rate)

    assert book.check_zeros(answer)
