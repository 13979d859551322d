"""Values that NumPy or a result file would change without a word."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import entrheo
from entrheo.cells import Cells

LINE = {"b": 50, "dimensions": 1, "flow": "uniaxial", "samples": 2}
TIMES = np.array([0.0, 1, 2])


def square(q):
    return q[0] ** 2, 2 * q


def fourth(q):
    return q[0] ** 4, 4 * q**3


@pytest.mark.parametrize(
    "keys",
    [
        {"history": (TIMES, np.ma.masked_greater([1.0, 999, 1], 10))},
        {"history": (np.ma.masked_equal(TIMES, 1), np.ones(3))},
        {"history": (TIMES, [1.0, np.ma.masked, 1.0])},
        {"rate": lambda time: np.ma.masked, "until": 1},
        {"until": 1, "snapshots": np.ma.masked_equal([0.5, 1], 1)},
    ],
)
def test_masked_values_are_refused(keys):
    with pytest.raises(entrheo.InputError, match="masked"):
        entrheo.run(method="oldroyd-b", flow="shear", **keys)


def test_an_array_with_nothing_masked_is_read():
    result = entrheo.run(method="oldroyd-b", flow="shear", history=(TIMES, np.ma.ones(3)))
    assert_allclose(result["tau_xy"][-1], 1 - np.exp(-2), rtol=1e-6)


def test_masked_gradients_and_times_with_units_are_refused():
    cells = Cells("oldroyd-b", gradient_order="kappa")
    with pytest.raises(entrheo.InputError, match="masked"):
        cells.advance(cells.rest_states(1), np.ma.masked_all((1, 9)), 0.1)
    with pytest.raises(entrheo.InputError, match="unit"):
        entrheo.run(method="oldroyd-b", flow="shear", until=np.timedelta64(5, "ns"))


@pytest.mark.parametrize("name", ["a.json", "a.npz"])
def test_a_result_of_own_variables_needs_them_again(scratch, name):
    first = entrheo.run(**LINE, until=1, variables={"square": square}, out=name)
    with pytest.raises(entrheo.InputError, match="variables"):
        entrheo.run(name)
    assert_allclose(entrheo.run(name, variables={"square": square})["tau_xx"], first["tau_xx"])
    assert_allclose(entrheo.run(name, method="maxent", order=1)["c_xx"], first["c_xx"], rtol=1e-4)


def test_the_name_of_a_variable_does_not_set_its_unit():
    keys = {"variables": {"time": square}, "defects": {"lifetime": fourth}, "quadrature": (24, 2)}
    reduced = entrheo.run(**LINE, **keys, rate=1, until=1)
    fluid = {"relaxation_time": 0.1, "convention": "basilisk", "polymer_viscosity": 0.5}
    with pytest.warns(entrheo.EntrheoWarning, match="three dimensions"):
        si = entrheo.run(**LINE, **keys, **fluid, rate=10, until=0.1)
    for name, unit in [("mean_time", 1), ("defect_lifetime", 10), ("quadrature_error", 5)]:
        assert reduced[name][-1] != 0
        assert_allclose(si[name], unit * reduced[name], rtol=1e-3)
