"""check_gradient."""

import re

import numpy as np
import pytest

import mcmc_course as mc
from tests.checks.steps import COIN


def test_check_gradient_names_the_coordinate():
    def target(factor):
        return mc.Target(
            lambda x: -np.sum(x**4), lambda x: -4 * x**3 * factor, names=["a", "b", "c"]
        )

    point = [0.3, -1.2, 2.1]
    assert mc.check_gradient(target(1), point)
    verdict = mc.check_gradient(target(np.array([1, 1.01, 1])), point)
    assert not verdict
    assert re.findall(r"for (\w) \(index", str(verdict)) == ["b"]
    assert "sign" in str(mc.check_gradient(target(-1), point))


@pytest.mark.parametrize("scale", [1e-8, 1, 1e8])
def test_check_gradient_works_in_any_units(scale):
    def target(factor):
        return mc.Target(
            lambda x: -np.cosh(x / scale),
            lambda x: -factor * np.sinh(x / scale) / scale,
        )

    assert mc.check_gradient(target(1), 0.7 * scale)
    assert not mc.check_gradient(target(1.01), 0.7 * scale)


def test_check_gradient_refuses_a_point_outside_the_support():
    with pytest.raises(ValueError, match="inside the support"):
        mc.check_gradient(COIN, 1.5)


def test_a_models_point_may_be_given_by_name():
    def model(factor):
        return mc.Model(
            lambda a, b: -(a**2) - b**4,
            {"a": 0, "b": 0},
            gradient=lambda a, b: {"a": -2 * a, "b": -factor * b**3},
        )

    assert mc.check_gradient(model(4), {"b": 0.3, "a": 1.2})
    assert "for b" in mc.check_gradient(model(3), {"b": 0.3, "a": 1.2}).message
