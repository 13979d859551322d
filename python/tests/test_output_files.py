"""No output overwrites an input."""

import pytest

import entrheo

MASSES = "molar_mass [kg/mol],weight\n100,1\n200,2\n400,1\n"
CASE = {"b": 50, "flow": "shear", "until": 1}


@pytest.mark.parametrize(
    "output",
    [{"out": "stretch.csv"}, {"fields": "."}, {"checkpoint": "stretch.csv", "method": "brownian"}],
)
def test_a_keyword_overwrites_no_input(output, scratch):
    masses = scratch / "stretch.csv"
    masses.write_text(MASSES)
    with pytest.raises(entrheo.InputError, match="would overwrite the molar masses"):
        entrheo.run(**CASE, masses=masses, **output)
    assert masses.read_text() == MASSES


def test_save_overwrites_no_input(scratch):
    masses = scratch / "masses.csv"
    masses.write_text(MASSES)
    result = entrheo.run(**CASE, masses=masses, method="fene-p")
    with pytest.raises(entrheo.InputError, match="would overwrite the molar masses"):
        result.save("masses.csv")
    assert masses.read_text() == MASSES
