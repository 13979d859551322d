"""What the user gave is what a run then measures."""

from dataclasses import replace

import numpy as np

import references
from cases import Array, Keys
from hunting import columns, flows
from hunting.case import HuntCase
from hunting.fluids import Fluid, draw_fluid, draw_polymer
from hunting.pairs import scale_accuracy
from outcomes import Comparison
from references import COVERAGE, Reference

# The rows of a tail, in longest times. By the first, the second mode has lost e⁻³ or more.
TAIL = np.array([1.5, 2.75, 4.0])
# The molecules that measure a size, to about 0.3%.
ENSEMBLE = 20_000


def given(values: Array, accuracy: float) -> Reference:
    return Reference("as given", values, accuracy * np.abs(values))


def draw_scales(case: HuntCase, fluid: Fluid) -> tuple[float, float, Keys]:
    """The whole fluid's longest time and viscosity, and the keys that give them."""
    longest, viscosity = case.between(1e-3, 10), case.between(1e-3, 1)
    shares = sum(it.modulus * it.time for it in fluid.parts) if fluid.has_modes else 1.0
    keys = fluid.keys_with(
        lambda part: {
            "longest_time": longest * part.time,
            "polymer_viscosity": viscosity * part.modulus * part.time / shares,
        }
    )
    return longest, viscosity, keys


def viscosity(case: HuntCase) -> Comparison:
    """At a rate of zero, η is `polymer_viscosity`, and η_E three times that."""
    fluid = draw_fluid(case)
    _, wanted, keys = draw_scales(case, fluid)
    accuracy = scale_accuracy(fluid.typical)
    if case.happens(0.5):
        result = case.call("sweep", **keys, flow="shear", rates=[0])
        printed = columns.with_errors(result, ["eta"])
        return case.compare(*printed, given(np.array([[wanted]]), accuracy))
    result = case.call("sweep", **keys, flow="uniaxial", rates=[0])
    values = np.append(result["eta_e"] / wanted, result["trouton"])
    errors = values * result["eta_e_error"] / result["eta_e"]
    return case.compare(values, errors, given(np.full(2, 3.0), accuracy))


def tail_time(case: HuntCase, keys: Keys, longest: float) -> tuple[float, float, float]:
    """The time of decay after a small step, its stated error, and what quicker modes may add."""
    ramp = {"flow": "shear", "strain": 0.1, "rise_time": 0.02 * longest}
    result = case.call("run", **keys, **ramp, times=TAIL * longest)
    moduli, errors = result["modulus"][-len(TAIL) :], result["modulus_error"][-len(TAIL) :]
    early, late = np.diff(TAIL) / -np.diff(np.log(np.abs(moduli)))
    stated = late**2 * np.sum(np.abs(errors / moduli)[1:]) / (TAIL[2] - TAIL[1])
    # Quicker modes more than halve from one span to the next, so less than the change is left.
    return longest * late, longest * stated, longest * abs(late - early)


def from_mean_time(case: HuntCase, keys: Keys, longest: float) -> tuple[float, float, float]:
    """The same for three beads, whose tail would take minutes to sample.

    Two modes with the ratio r of times have Ψ₁/2η = λ (1 + r²)/(1 + r). That is within 1% of
    5λ/6 from r = 0.3 to 0.55, and the springs' own quicker modes take up to 7% more.
    """
    result = case.call("sweep", **keys, flow="shear", rates=[0])
    (values,), (errors,) = columns.with_errors(result, ["psi1", "eta"])
    measured = 1.2 * values[0] / (2 * values[1])
    return measured, measured * np.sum(errors / values), 0.08 * longest


def spring_time(case: HuntCase) -> Comparison:
    """With the λ_H that `info` derives, our own dumbbell has the given `longest_time`."""
    fluid = draw_fluid(case, draw_polymer(case, may_be_linear=False)).at_tolerance(None)
    longest, _, keys = draw_scales(case, fluid)
    found = references.dumbbell_time(fluid.typical)
    values = case.call("info", **keys)["lambda_h"]
    wanted = Reference(found.name, longest / found.values, longest * found.errors / found.values**2)
    return case.compare(values, scale_accuracy(fluid.typical) * values, wanted)


def longest_time(case: HuntCase) -> Comparison:
    """The tail of a step strain decays with `longest_time`, and `weissenberg` is on that time."""
    fluid = draw_fluid(case)
    longest, _, keys = draw_scales(case, fluid)
    is_sampled_chain = fluid.is_noisy and fluid.typical.beads > 2
    measure = from_mean_time if is_sampled_chain else tail_time
    measured, stated, left = measure(case, keys, longest)
    # At Wi = 1 the strain is t over the longest time, whatever solves the flow.
    brief = case.call("run", **keys, flow="shear", weissenberg=1, until=0.1 * longest, samples=1)
    values = np.array([measured, brief["t"][-1] / brief["strain"][-1]])
    slack = np.array([left + scale_accuracy(fluid.typical) * longest, 0])
    wanted = Reference("as given", np.full(2, longest), slack)
    return case.compare(values, np.array([stated, 1e-6 * longest]), wanted)


def size(case: HuntCase) -> Comparison:
    """Molecules at rest have the `gyration_radius`."""
    fluid, radius = draw_fluid(case), case.between(2e-8, 1e-6)
    keys = fluid.typical.keys | {"relaxation_time": 1, "modulus": 1, "gyration_radius": radius}
    unit = case.call("info", **keys)["length_unit"]
    rest = {"flow": "shear", "rate": 0, "until": 0.01, "samples": 1}
    result = case.call("run", **keys, **rest, method="brownian", ensemble=ENSEMBLE, seed=case.seed)
    if fluid.typical.beads > 2:
        measured, noise = result["gyration_radius"], result["gyration_radius_se"]
    else:
        # R_g² = tr c/4. The three components are nearly independent.
        names = ["c_xx", "c_yy", "c_zz"]
        measured = np.sqrt(np.sum([result[name] for name in names], axis=0) / 4)
        noise = np.linalg.norm([result[f"{name}_se"] for name in names], axis=0) / (8 * measured)
    wanted = given(np.full(2, radius), scale_accuracy(fluid.typical))
    return case.compare(unit * measured, COVERAGE * unit * noise, wanted)


def named_model(case: HuntCase) -> Comparison:
    """A closure that is asked for by name has the given scales, and `thinning` reports them."""
    method, beads = (
        case.choose(["zimm", "zimm", "rouse", "fene-p"]),
        int(case.random.integers(3, 12)),
    )
    longest, wanted = case.between(1e-3, 10), case.between(1e-3, 1)
    keys: Keys = {"method": method, "longest_time": longest, "polymer_viscosity": wanted}
    keys |= {"b": case.between(10, 1e4)} if method == "fene-p" else {"beads": beads}
    keys |= {"h_star": case.between(0.1, 0.3)} if method == "zimm" else {}
    measured, stated, left = tail_time(case, keys, longest)
    curve = case.call("sweep", **keys, flow="shear", rates=[0])
    filament = {"radius": flows.RADIUS, "surface_tension": 30 * wanted * flows.RADIUS / longest}
    summary = case.call("thinning", **keys, **filament, solvent_viscosity=wanted).fields["summary"]
    values = np.array(
        [measured / longest, summary["longest_time"][0] / longest, curve["eta"][0] / wanted]
    )
    errors = np.array([stated / longest, 1e-6, curve["eta_error"][0] / wanted])
    # A step of 0.1 stiffens a FENE-P spring by up to 10⁻³.
    slack = np.array([left / longest + 1e-3, 0, 1e-5])
    return case.compare(values, errors, Reference("as given", np.ones(3), slack))


def other_codes(case: HuntCase) -> Comparison:
    """The FENE-P fluid that `info` offers to rheoTool has this fluid's viscosity and time."""
    b = case.between(500, 1e4)
    fluid = draw_fluid(case)
    fluid = draw_fluid(case, replace(fluid.typical, spring="fene", b=b)).at_tolerance(None)
    longest, wanted, keys = draw_scales(case, fluid)
    result = case.call("info", **keys)
    values = np.append(result["rheotool_etaP"] / wanted, result["rheotool_lambda"] / longest)
    # FENE-P's own times differ from its lambda, and from a real spring's, by less than 10/b.
    errors = np.full(2, scale_accuracy(fluid.typical))
    return case.compare(values, errors, given(np.ones(2), 10 / b))
