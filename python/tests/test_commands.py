"""Keywords, objects, results and errors."""

import pickle
import runpy
import signal
import subprocess
import sys
import sysconfig
import threading
from pathlib import Path

import numpy as np
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose, assert_array_equal

import entrheo
from entrheo._text import as_text

ROOT = Path(__file__).parents[2]
SHEAR = {"spring": "fene", "b": 50, "flow": "shear", "rate": 1, "until": 30}


def test_steady_shear_matches_the_kinetic_equation():
    stress = entrheo.run(**SHEAR, method="maxent", order=3)["tau_xy"]
    assert isinstance(stress, np.ndarray)
    table = np.loadtxt(ROOT / "reference/kinetic_3d/shear_wi1.csv", delimiter=",", skiprows=3)
    assert stress[-1] == pytest.approx(table[-1, 2], rel=1e-3)


def test_keywords_override_objects_and_files(scratch):
    by_objects = entrheo.run(
        polymer=entrheo.Polymer("fene", 50),
        flow=entrheo.Flow("shear", rate=7, until=10, samples=200),
        method=entrheo.Method("maxent", order=np.int64(3)),
        rate=2,
    )
    assert_array_equal(by_objects["tau_xy"], entrheo.run("examples/shear.toml", rate=2)["tau_xy"])


def test_the_typed_file_is_current():
    generator = runpy.run_path(str(ROOT / "tools" / "generate_python.py"))
    current = generator["TARGET"].read_text(encoding="utf-8")
    assert current == generator["source"](), "run tools/generate_python.py"


def test_help_lists_the_keys_that_apply():
    assert "hookean, fene (default), tan" in entrheo.run.__doc__
    assert "\nrates : " in entrheo.sweep.__doc__ and "\nrates : " not in entrheo.run.__doc__
    assert "\nh_star : float" in entrheo.Polymer.__doc__ and "until" not in entrheo.Polymer.__doc__


def test_notes_are_strings_with_a_level():
    with pytest.warns(entrheo.EntrheoWarning):
        result = entrheo.run(spring="hookean", b=5, kappa=0.1 * np.eye(3), until=1)
    remark, warning, info = pickle.loads(pickle.dumps(result)).notes
    assert [remark.level, warning.level, info.level] == ["remark", "warning", "info"]
    assert (
        remark == "note: a Hookean spring has no b, so b is not used" == f"note: {remark.message}"
    )
    assert warning == f"warning: {warning.message}" and info == info.message


def test_the_choice_of_auto_can_be_run_alone():
    case = {"b": 50, "flow": "shear", "rate": 100, "until": 1}
    result = entrheo.run(**case, tolerance=0.02)
    choice = result.choice
    assert choice.tolerance == 0.02 and choice.chosen.verdict == "estimated"
    assert choice.chosen.method == "brownian" and choice.chosen.error <= 0.02
    assert [other.verdict for other in choice.passed_over] == ["too slow"]
    alone = entrheo.run(**case, method=choice.chosen.method, **choice.chosen.settings)
    assert_allclose(alone["tau_xx"], result["tau_xx"], atol=result["error_estimate"].max())
    assert alone.choice is None and pickle.loads(pickle.dumps(result)).choice == choice


def test_statistics_give_the_sizes_in_use():
    assert entrheo.run(**SHEAR, shells=24).statistics["shells"] == 24
    sampled = entrheo.run(**SHEAR | {"until": 1}, ensemble=64, dt=0.0025, samples=1).statistics
    assert sampled["ensemble"] == 64 and sampled["steps"] == 400


def test_stages_become_inline_tables():
    stages = [
        {"flow": "shear", "rate": np.float64(2), "duration": "1 µs"},
        {"kappa": [[1, 2], [3, 4]]},
    ]
    expected = '[{flow = "shear", rate = 2.0, duration = "1 µs"}, {kappa = [1, 2, 3, 4]}]'
    assert as_text("stages", stages) == expected


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sprng": "fene"}, "did you mean `spring`"),
        ({"b": float("nan")}, "finite"),
        ({"b": {}}, "give a number"),
        ({"modes": 3}, "run does not take modes"),
        ({"threads": 0}, "choose from 1"),
        ({"polymer": "fene"}, "entrheo.Polymer"),
        ({"out": "stress.doc"}, "end the name"),
    ],
)
def test_bad_input_names_its_remedy(keys, message):
    with pytest.raises(entrheo.InputError, match=message):
        entrheo.run(**SHEAR | keys)


def test_a_failure_keeps_its_rows():
    with pytest.raises(entrheo.ComputationError) as caught:
        entrheo.run(method="oldroyd-b", flow="uniaxial", rate=10, until=100)
    assert 0 < caught.value.partial["t"][-1] < 100


def test_warnings_point_at_the_caller():
    with pytest.warns(entrheo.EntrheoWarning, match="trace") as caught:
        entrheo.run(b=50, kappa=np.eye(3), until=1, method="fene-p")
    assert caught[0].filename == __file__


def test_files_match_the_command_line(scratch):
    command = [Path(sysconfig.get_path("scripts")) / "entrheo", "run", "examples/shear.toml"]
    printed = subprocess.run(command, capture_output=True, check=True).stdout
    entrheo.run("examples/shear.toml", out="a.csv").save(scratch / "b.csv")
    assert Path("a.csv").read_bytes() == Path("b.csv").read_bytes() == printed
    assert subprocess.run([*command, "--b", "-1"], capture_output=True).returncode == 2


def test_results_convert(monkeypatch):
    result = entrheo.run(**SHEAR, order=2, snapshots=[1])
    assert set(result.fields["distribution"]["t"]) == {1}
    assert_array_equal(result.to_pandas()["c_xx"], pickle.loads(pickle.dumps(result))["c_xx"])
    axes = result.plot().axes[0]
    assert axes.get_xlabel() == r"time (λ$_{\mathrm{H}}$)"
    assert any(np.array_equal(line.get_ydata(), result["tau_xy"]) for line in axes.lines)
    pyplot.close("all")
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        result.to_pandas()


def test_spectrum_and_compare():
    # The slowest mode is Q itself, which relaxes in 2 λ_H.
    assert_allclose(entrheo.spectrum(spring="hookean", threads=1)["time"].max(), 2, rtol=1e-6)
    table = entrheo.compare(**SHEAR, methods=["fene-p", "maxent:2"], reference="maxent:4")
    assert list(table["method"]) == ["fene-p", "maxent:2"]
    assert table["stress_error"][0] > table["stress_error"][1] > 0


def test_ctrl_c_stops_a_run():
    # The timer's thread can run only while the GIL is released.
    timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        entrheo.run(**SHEAR | {"until": 1e6}, method="brownian", threads=2)
    signal.signal(signal.SIGINT, previous)


def test_a_result_shows_itself_and_draws_into_given_axes():
    result = entrheo.run(b=50, flow="shear", rate=2, until=3, method="fene-p")
    assert "n1" in dir(result) and "n1" in result._ipython_key_completions_()
    assert f"{result.tau_xy[-1]:.5g}" in repr(result) and "<th>n1</th>" in result._repr_html_()
    assert "λ_H" in repr(entrheo.info(b=50))
    figure, (first, second) = pyplot.subplots(2)
    assert result.plot(ax=first) is figure and "viscosity" in first.get_ylabel()
    result.plot(second, x="strain", y=["n1", "n2"])
    assert list(second.lines[0].get_xdata()) == list(result.strain)
    pyplot.close(figure)
