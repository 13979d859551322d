"""Material functions, units and records, against Oldroyd-B's closed forms."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import entrheo

FLUID = entrheo.Fluid(relaxation_time="20 ms", polymer_viscosity="3 mPa s")


def test_sweep_in_si_units():
    result = entrheo.sweep(method="oldroyd-b", fluid=FLUID, flow="shear", rates=np.array([1, 80]))
    assert_allclose(result["eta"], 3e-3, rtol=1e-5)
    assert_allclose(result["psi1"], 2 * 3e-3 * 0.02, rtol=1e-5)


def test_moduli():
    omega = np.array([0.5, 2])
    result = entrheo.moduli(method="oldroyd-b", frequencies=omega)
    assert_allclose(result["g_prime"], omega**2 / (1 + omega**2), rtol=1e-4)
    assert_allclose(result["g_double_prime"], omega / (1 + omega**2), rtol=1e-4)


def test_laos_of_hookean_springs_has_one_harmonic():
    result = entrheo.laos(method="oldroyd-b", frequency=1, amplitude=3)
    assert_allclose(result["g_prime"], 0.5 * (result["harmonic"] == 1), atol=1e-4)


def test_info():
    result = entrheo.info(spring="hookean", fluid=FLUID)
    assert_allclose(result["lambda_h"], 0.02)


def test_stages():
    stages = [{"flow": "shear", "rate": 2, "duration": 1}, {"flow": "rest", "duration": 1}]
    stress = entrheo.run(method="oldroyd-b", stages=stages)["tau_xy"]
    assert stress[-1] == pytest.approx(2 * (1 - 1 / np.e) / np.e, rel=1e-5)


def test_records_load_without_entrheo(scratch):
    result = entrheo.run("examples/shear.toml", out="a.npz")
    result.save("a.json")
    with np.load("a.npz") as arrays:
        assert_array_equal(arrays["tau_xy"], result["tau_xy"])
    record = json.loads((scratch / "a.json").read_text(encoding="utf-8"))
    assert_array_equal(record["table"]["tau_xy"], result["tau_xy"])
