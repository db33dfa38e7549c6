"""Chapter 17's checks, tried on wrong answers and on right ones."""

import numpy as np
import pytest
from scipy import special, stats

from tests.exercises.chapter import assert_fails, load


@pytest.fixture(scope="module")
def book():
    checks = "check_quantile", "check_ruin", "check_systematic", "check_count_filter"
    return load(17, *checks)


def quantile(weights=special.softmax, together=True, offset=0):
    def answer(x, log_w, prob):
        w = weights(log_w)[np.argsort(x)] if together else weights(log_w)
        place = np.searchsorted(np.cumsum(w), prob) + offset
        return np.sort(x)[np.clip(place, 0, len(x) - 1)]

    return answer


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        (quantile(together=False), "sorted along with the draws"),
        (quantile(np.exp), "Are the weights normalized"),
        (quantile(lambda log_w: special.softmax(0 * log_w)), "weigh"),
        (quantile(lambda log_w: np.exp(log_w) / np.exp(log_w).sum()), "the largest"),
        (quantile(offset=-1), "weigh only"),
        (quantile(offset=1), "already weigh"),
        (lambda x, log_w, prob: np.quantile(x * np.exp(log_w), prob), "not one of"),
    ],
    ids=["unsorted", "raw", "unweighted", "underflow", "early", "late", "products"],
)
def test_a_wrong_quantile_fails(book, answer, reason):
    assert_fails(book.check_quantile(answer), reason)


@pytest.mark.parametrize(
    ("centre", "reason"),
    [
        (lambda log_w: 0, "2000 is taken off"),
        (np.min, "-2000 are added"),
        (np.mean, "-2000 are added"),
    ],
    ids=["nothing", "smallest", "average"],
)
def test_a_quantile_that_breaks_on_extreme_weights_is_told_why(book, centre, reason):
    def answer(x, log_w, prob):
        w = np.exp(log_w - centre(log_w))[np.argsort(x)]
        return np.sort(x)[np.cumsum(w / w.sum()) >= prob][0]

    assert_fails(book.check_quantile(answer), reason)


def test_a_quantile_found_by_a_loop_passes(book):
    def answer(x, log_w, prob):
        log_w -= special.logsumexp(log_w)
        for value, weight in sorted(zip(x, np.exp(log_w))):
            prob -= weight
            if prob <= 0:
                return value

    assert book.check_quantile(answer)


def ruin(mean=4, term=lambda log_w, ruined: np.exp(log_w.sum(axis=1)) * ruined):
    def answer(n, rng):
        x = rng.exponential(mean, (n, 10))
        log_w = stats.expon.logpdf(x) - stats.expon.logpdf(x, scale=mean)
        return term(log_w, x.sum(axis=1) > 40)

    return answer


@pytest.mark.parametrize(
    ("term", "reason"),
    [
        (lambda log_w, ruined: ruined, "density over the proposal's"),
        (lambda log_w, ruined: np.exp(-log_w.sum(1)) * ruined, "over the proposal's"),
        (lambda log_w, ruined: np.exp(log_w).sum(1) * ruined, "all ten claims"),
        (lambda log_w, ruined: np.exp(log_w.sum(1)) * ruined / 4**9, "all ten claims"),
        (lambda log_w, ruined: special.softmax(log_w.sum(1)) * ruined, "normalized"),
        (lambda log_w, ruined: np.exp(log_w.sum(1)), "0 without ruin"),
        (lambda log_w, ruined: np.exp(log_w.sum(1))[ruined], "zeros included"),
        (lambda log_w, ruined: log_w.sum(1) * ruined, "not their logarithms"),
    ],
    ids=["none", "inverted", "added", "one 4", "normalized", "all", "dropped", "logs"],
)
def test_wrong_weights_for_ruin_fail(book, term, reason):
    assert_fails(book.check_ruin(ruin(term=term)), reason)


@pytest.mark.parametrize(
    ("mean", "reason"),
    [(1, "Every term is zero"), (2, "relative variance"), (10, "relative variance")],
)
def test_a_poor_proposal_for_ruin_fails(book, mean, reason):
    assert_fails(book.check_ruin(ruin(mean)), reason)


def test_shifted_claims_fail_for_the_years_that_they_miss(book):
    def answer(n, rng):
        x = 3 + rng.exponential(1, (n, 10))
        w = stats.expon.pdf(x) / stats.expon.pdf(x, loc=3)
        return w.prod(axis=1) * (x.sum(axis=1) > 40)

    assert_fails(book.check_ruin(answer), "every ruinous year")


def test_a_mean_passed_as_a_shift_is_named(book):
    def answer(n, rng):
        x = rng.exponential(4, (n, 10))
        with np.errstate(all="ignore"):
            w = stats.expon.pdf(x) / stats.expon.pdf(x, 4)
            return w.prod(axis=1) * (x.sum(axis=1) > 40)

    assert_fails(book.check_ruin(answer), "scale=")


def test_other_good_proposals_for_ruin_pass(book):
    def beyond_40(n, rng):
        total = 40 + rng.exponential(1.3, n)
        return list(stats.gamma.pdf(total, 10) / stats.expon.pdf(total, 40, 1.3))

    for answer in (beyond_40, ruin(3.5), ruin(5)):
        assert book.check_ruin(answer)


def pointing(offsets):
    def answer(w, rng):
        pointers = (offsets(len(w), rng) + np.arange(len(w))) / len(w)
        return np.searchsorted(np.cumsum(w), pointers)

    return answer


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        (lambda w, rng: rng.choice(len(w), len(w), p=w), "Evenly spaced"),
        (pointing(lambda n, rng: rng.random(n)), "share one random number"),
        (pointing(lambda n, rng: 0.5), "Is u random"),
        (pointing(lambda n, rng: rng.random() / n), "uniform from 0 to 1"),
        (pointing(lambda n, rng: rng.random() + 1), "each from 0 to 5"),
        (lambda w, rng: w, "indices"),
    ],
    ids=["multinomial", "stratified", "fixed", "divided twice", "from 1", "weights"],
)
def test_other_resampling_fails(book, answer, reason):
    assert_fails(book.check_systematic(answer), reason)


def test_systematic_resampling_by_counting_copies_passes(book):
    def answer(w, rng):
        passed = np.floor(len(w) * np.r_[0, np.cumsum(w)] + rng.uniform())
        return [i for i, m in enumerate(np.diff(passed)) for _ in range(int(m))]

    assert book.check_systematic(answer)


def count_filter(
    *,
    first_sd=0.3,
    weight=lambda y, x: stats.poisson.pmf(y, np.exp(x)),
    gain=lambda w: np.log(w.mean()),
    pick=lambda x, w, rng: rng.choice(x, len(x), p=w / w.sum()),
    step=lambda n, rng: rng.normal(0, 0.5, n),
):
    def answer(counts, n, rng):
        x, log_lik = rng.normal(1, first_sd, n), 0
        for y in counts:
            w = weight(y, x)
            log_lik += gain(w)
            x = pick(x, w, rng) + step(n, rng)
        return log_lik

    return answer


@pytest.mark.parametrize(
    ("slip", "reason"),
    [
        ({"first_sd": np.hypot(0.3, 0.5)}, "with no step"),
        ({"weight": lambda y, x: np.exp(y * x - np.exp(x))}, "factorial"),
        ({"gain": lambda w: np.log(w.sum())}, "average weight"),
        ({"gain": lambda w: np.log(w).mean()}, "logarithm of the average"),
        ({"pick": lambda x, w, rng: x}, "resample by weight"),
        ({"pick": lambda x, w, rng: rng.choice(x, len(x))}, "resample by weight"),
        ({"step": lambda n, rng: rng.normal(0, 0.5)}, "its own step"),
        ({"step": lambda n, rng: rng.normal(0, 0.5**2, n)}, "sd 0.5"),
        ({"step": lambda n, rng: rng.normal(0, 0.5**0.5, n)}, "sd 0.5"),
        ({"step": lambda n, rng: rng.normal(0, 0.6, n)}, "size of the step"),
    ],
)
def test_a_wrong_filter_fails(book, slip, reason):
    assert_fails(book.check_count_filter(count_filter(**slip)), reason)


@pytest.mark.parametrize("resample_below", [1.1, 0.5])
def test_a_filter_on_the_log_scale_passes(book, resample_below):
    def answer(counts, n, rng):
        x, log_w = 1 + 0.3 * rng.standard_normal(n), np.zeros(n)
        for t, y in enumerate(counts):
            w = special.softmax(log_w)
            if t and 1 / (w @ w) < resample_below * n:
                x = np.repeat(x, rng.multinomial(n, w))
                log_w[:] = special.logsumexp(log_w) - np.log(n)
            if t:
                x = rng.normal(x, 0.5)
            log_w += stats.poisson.logpmf(y, np.exp(x))
        return special.logsumexp(log_w) - np.log(n)

    assert book.check_count_filter(answer)


def test_more_than_for_at_least_fails(book):
    def answer(x, log_w, prob):
        return np.sort(x)[np.cumsum(special.softmax(log_w)[np.argsort(x)]) > prob][0]

    assert_fails(book.check_quantile(answer), "is >=, and not >")


@pytest.mark.parametrize("mean", [3.3, 4, 5])
def test_self_normalized_weights_fail_whatever_the_random_numbers(book, mean):
    def term(log_w, ruined):
        return len(ruined) * special.softmax(log_w.sum(axis=1)) * ruined

    for skip in range(8):

        def answer(n, rng, skip=skip):
            return ruin(mean, term)(n, rng.spawn(skip + 1)[-1])

        assert_fails(book.check_ruin(answer), "not normalized")
        assert book.check_ruin(lambda n, rng, s=skip: ruin()(n, rng.spawn(s + 1)[-1]))
