import numpy as np
import pytest

from tests.exercises.chapter import assert_fails, load


@pytest.fixture(scope="module")
def check():
    return load(14, "check_transform").check_transform


def funnel(a, b, sd=3, power=0.5):
    return np.exp(power * sd * b) * a, sd * b


@pytest.mark.parametrize(
    "transform",
    [
        lambda z: np.array(funnel(z[1], -z[0])),
        lambda z: list(funnel((z[0] + z[1]) / 2**0.5, (z[0] - z[1]) / 2**0.5)),
    ],
)
def test_either_normal_may_make_either_coordinate(check, transform):
    assert check(transform)


@pytest.mark.parametrize(
    ("transform", "reason"),
    [
        (lambda z: funnel(*z, power=1), "x1, divided by"),
        (lambda z: (np.exp(z[1] / 2) * z[0], 3 * z[1]), "x1, divided by"),
        (lambda z: funnel(*z, sd=9), "x2 should be normal with mean 0 and sd 3"),
        (lambda z: funnel(*z)[::-1], "x2 should be normal"),
        (lambda z: funnel(z[0], z[0]), "Use both normals"),
    ],
)
def test_a_wrong_transform_fails(check, transform, reason):
    assert_fails(check(transform), reason)


def test_drawing_afresh_fails(check):
    rng = np.random.default_rng(1)
    assert_fails(check(lambda z: funnel(*rng.normal(size=2))), "from z alone")


def test_the_advice_fits_the_slip(check):
    verdict = check(lambda z: (np.exp(z[1] / 2) * z[0], 3 * z[1]))
    assert_fails(verdict, "depends on x2 itself")
    assert_fails(check(lambda z: funnel(*z, power=1)), "is the variance of x1")
