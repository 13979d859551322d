"""Arrays and functions as flows, and functions as variables."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import entrheo

SHEAR = [[0, 1, 0], [0, 0, 0], [0, 0, 0]]
LINE = {"b": 50, "dimensions": 1, "flow": "uniaxial", "until": 2}


def shear_stress(**flow):
    return entrheo.run(method="oldroyd-b", until=4, samples=8, **flow)["tau_xy"]


@pytest.mark.parametrize(
    "flow",
    [
        {"history": ([0, 1, 1, 4], [SHEAR, SHEAR, np.zeros((3, 3), int), np.zeros((3, 3))])},
        {"flow": "shear", "history": ([0, 1, 1, 4], [1, 1, 0, 0])},
        {"flow": "shear", "rate": lambda t: t < 1},
        {"flow": "shear", "rate": lambda t: 0 < t <= 1 or t == 4},
        {"kappa": SHEAR, "rate": lambda t: t < 1},
        {"kappa": lambda t: np.multiply(SHEAR, t < 1)},
    ],
)
def test_cessation_of_shear(flow):
    t = np.linspace(0, 4, 9)
    assert_allclose(shear_stress(**flow), np.exp(-np.maximum(t - 1, 0)) - np.exp(-t), atol=1e-6)


def test_a_smooth_function_matches_its_expression():
    sampled = shear_stress(flow="shear", rate=lambda t: math.sin(5 * t))
    assert_allclose(sampled, shear_stress(flow="shear", rate="sin(5*t)"), atol=1e-5)


def test_finest_feature_finds_a_short_pulse():
    stress = shear_stress(
        flow="shear", rate=lambda t: 1e3 * (0.9003 < t < 0.9013), finest_feature=5e-4
    )
    assert stress[2] == pytest.approx(math.exp(0.9008 - 1), rel=1e-5)


@pytest.mark.parametrize(
    ("flow", "message"),
    [
        ({"history": ([0, 1], [SHEAR])}, "shape"),
        ({"history": ([1, 0], [SHEAR, SHEAR])}, "backwards"),
        ({"history": ([0, 4], [SHEAR, SHEAR]), "flow": "planar"}, "drop one"),
        ({"kappa": lambda t: SHEAR, "flow": "planar"}, "keep one"),
        ({"flow": "shear", "rate": lambda t: math.nan}, "not finite"),
        ({"flow": "shear", "rate": lambda t: 1j}, "real"),
    ],
)
def test_bad_flows(flow, message):
    with pytest.raises(entrheo.InputError, match=message):
        shear_stress(**flow)


def power(n):
    return lambda q: (q[0] ** n, n * q ** (n - 1))


def test_own_variables_reproduce_order_one():
    own = entrheo.run(**LINE, variables={"q2": power(2)}, defects={"q4": power(4)})
    built_in = entrheo.run(**LINE, order=1)
    assert_allclose(own["mean_q2"], built_in["c_xx"], rtol=1e-4)
    assert_allclose(own["defect_q4"], built_in["defect_moment"], rtol=1e-3, atol=1e-3)


@pytest.mark.parametrize(
    "keys",
    [
        LINE | {"rate": lambda t: 1 / 0},
        LINE | {"variables": {"bad": lambda q: 1 / 0}},
        LINE | {"variables": {"bad": lambda q: 1 / 0}, "dimensions": 3, "beads": 3},
    ],
)
def test_an_exception_in_a_callback_reaches_the_caller(keys):
    with pytest.raises(ZeroDivisionError):
        entrheo.run(**keys)


def test_a_variable_needs_its_gradient():
    with pytest.raises(entrheo.InputError, match="gradient"):
        entrheo.run(**LINE, variables={"q2": lambda q: q @ q})


def test_a_function_replaces_the_rate_of_a_case_file(scratch):
    sampled = entrheo.run("examples/shear.toml", rate=lambda t: 2)["tau_xy"]
    assert_allclose(sampled, entrheo.run("examples/shear.toml", rate=2)["tau_xy"], atol=1e-5)
