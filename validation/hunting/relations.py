"""Two ways to ask for one result, which must agree within the sum of their stated errors."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from cases import TENSORS, Array, Keys, Polymer
from galerkin import UPPER
from hunting import columns, flows
from hunting.case import HuntCase
from hunting.columns import Printed
from hunting.fluids import Fluid, Part, draw_fluid, draw_polymer
from hunting.pairs import ROWS
from outcomes import Comparison
from program import flow_keys, history_table
from references import Reference

# So many tracks of so few molecules are 17 times as noisy as they should be if they share a seed.
TRACKS, MOLECULES = 300, 16


def agree(case: HuntCase, first: Printed, second: Printed, slack: float = 1e-9) -> Comparison:
    """`slack` is the share by which the two may truly differ."""
    other = Reference(
        "the other way", second[0], slack * np.abs(second[0]) + 1e-12 * np.abs(second[0]).max()
    )
    return case.compare(first[0], first[1] + second[1], other)


def rows(printed: Printed, which: slice) -> Printed:
    return printed[0][which], printed[1][which]


def course(case: HuntCase, fluid: Fluid, flow: Keys, samples: int = ROWS) -> Printed:
    """Each call has a seed of its own, so that noise does not cancel."""
    seed = {"seed": len(case.calls)} if fluid.is_noisy else {}
    keys = fluid.keys | flow | seed | {"method": "auto", "samples": samples}
    return columns.stresses(fluid, case.call("run", **keys))


def draw_start_up(case: HuntCase) -> tuple[Fluid, flows.Stage, Keys]:
    fluid = draw_fluid(case)
    stage = flows.draw_stage(case, fluid)
    return fluid, stage, flows.history_of([stage]).keys(fluid.time)


def end_time(case: HuntCase) -> Comparison:
    fluid, _, flow = draw_start_up(case)
    longer = course(case, fluid, flow | {"until": 2 * flow["until"]}, 2 * ROWS)
    return agree(case, course(case, fluid, flow), rows(longer, slice(ROWS + 1)))


def other_rows(case: HuntCase) -> Comparison:
    fluid, _, flow = draw_start_up(case)
    closer = course(case, fluid, flow, 7 * ROWS)
    return agree(case, course(case, fluid, flow), rows(closer, slice(None, None, 7)))


def rotated(case: HuntCase) -> Comparison:
    """κ′ = R·κ·Rᵀ gives τ′ = R·τ·Rᵀ."""
    fluid, stage, flow = draw_start_up(case)
    turn = Rotation.from_quat(case.random.normal(size=4)).as_matrix()
    kappa = turn @ TENSORS[stage.name] @ turn.T
    turned = course(case, fluid, flow | {"flow": None, "kappa": kappa})

    def transformed(matrix: Array, components: Array) -> Array:
        tensors = components[:, [[0, 1, 2], [1, 3, 4], [2, 4, 5]]]
        return np.asarray((matrix @ tensors @ matrix.T)[:, UPPER[0], UPPER[1]])

    values, errors = course(case, fluid, flow)
    return agree(case, turned, (transformed(turn, values), transformed(np.abs(turn), errors)))


def other_units(case: HuntCase) -> Comparison:
    fluid, stage, flow = draw_start_up(case)
    other = replace(
        fluid, time=case.between(1e-6, 1e3), stress=case.between(1e-5, 1e4), spelling=None
    )
    minutes = {"rate": f"{60 * stage.rate / other.time!r} 1/min"}
    minutes["until"] = f"{1e3 * stage.duration * other.time!r} ms"
    return agree(case, course(case, fluid, flow), course(case, other, flow | minutes))


def split_mode(case: HuntCase) -> Comparison:
    fluid, _, flow = draw_start_up(case)
    first, share = fluid.parts[0], case.between(0.05, 0.95)
    halves = [Part(first.polymer, first.modulus * it, first.time) for it in (share, 1 - share)]
    split = replace(fluid, parts=halves + fluid.parts[1:], has_modes=True)
    return agree(case, course(case, fluid, flow), course(case, split, flow))


def step_or_run(case: HuntCase) -> Comparison:
    fluid = draw_fluid(case)
    history, keys = flows.draw_step(case, fluid)
    result = case.call("run", **fluid.keys, **keys, samples=ROWS)
    stepped = columns.with_errors(result, columns.STRESSES, fluid.stress)
    return agree(case, stepped, course(case, fluid, history.keys(fluid.time)))


def stages_or_history(case: HuntCase) -> Comparison:
    fluid = draw_fluid(case)
    protocol = flows.draw_protocol(case, fluid)
    staged = course(case, fluid, {"stages": [stage.keys(fluid.time) for stage in protocol]})
    return agree(
        case, staged, course(case, fluid, flow_keys(flows.history_of(protocol), fluid.time))
    )


def sweep_or_moduli(case: HuntCase) -> Comparison:
    """At zero rate and frequency, η = G″/ω and Ψ₁ = 2 G′/ω²."""
    fluid = draw_fluid(case)
    # The moduli are short of their limits by (ωλ)², for the slowest class that matters.
    product = 0.03 if fluid.is_noisy else 1e-3
    moduli, times = fluid.spectrum()
    frequency = product / (fluid.time * np.sqrt(moduli @ times**4 / (moduli @ times**2)))
    curve = case.call("sweep", **fluid.keys, flow="shear", rates=[0])
    values, errors = columns.with_errors(curve, ["psi1", "eta"], fluid.stress)
    factors = np.array([frequency**2 / 2, frequency])
    slow = columns.moduli(fluid, case.call("moduli", **fluid.keys, frequencies=[frequency]))
    # Hydrodynamics or excluded volume can double λ.
    return agree(case, (values, errors), (slow[0] / factors, slow[1] / factors), (2 * product) ** 2)


def laos_or_moduli(case: HuntCase) -> Comparison:
    """The first harmonic departs from the moduli with the square of the amplitude."""
    fluid = draw_fluid(case)
    frequency, amplitude = case.between(0.7, 5) / (fluid.longest * fluid.time), 0.02
    result = case.call("laos", **fluid.keys, amplitude=amplitude, frequency=frequency)
    linear = columns.moduli(fluid, case.call("moduli", **fluid.keys, frequencies=[frequency]))
    return agree(case, rows(columns.moduli(fluid, result), slice(1)), linear, amplitude**2)


def identical_tracks(case: HuntCase) -> Comparison:
    """Their mean has the noise of all their molecules, as one run of them all has."""
    fluid, stage, flow = draw_start_up(case)
    keys = fluid.at_tolerance(None).keys | {"method": "brownian", "samples": ROWS}
    tracks = history_table(TRACKS * [flows.history_of([stage])], fluid.time)
    result = case.call("run", **keys, history=tracks, ensemble=MOLECULES, seed=case.seed)
    whole = case.call("run", **keys, **flow, ensemble=TRACKS * MOLECULES, seed=case.seed + 1)
    means, values = (
        np.column_stack([table[name] for name in columns.STRESSES])
        for table in (result.fields["ensemble"], whole.table)
    )
    errors = 3 * np.column_stack([whole[f"{name}_se"] for name in columns.STRESSES])
    return agree(case, (means, errors), (values, errors))


def draw_thinning(case: HuntCase, polymer: Polymer) -> tuple[float, Keys]:
    """The time in s at which the solvent alone would break, and the filament's keys."""
    fluid = draw_fluid(case, polymer)
    solvent, solution = flows.draw_solvent(case, fluid)
    capillary, filament = flows.draw_filament(case, fluid, solvent)
    return 6 * solvent / capillary * fluid.time, solution | filament


def thinning_end_time(case: HuntCase) -> Comparison:
    """After a sudden strain, the first rows do not depend on when the run ends."""
    polymer = replace(draw_polymer(case, may_be_linear=False), b=case.between(100, 1e4))
    viscous, keys = draw_thinning(case, polymer)
    # It turns taut the springs that start 1 to 5 deviations out.
    strain = np.log(np.sqrt(polymer.b) / case.between(1, 5))
    times = viscous * case.between(1e-3, 0.1) * np.array([0, 0.1, 1])
    keys |= {"prestretch": strain, "times": times}
    found = []
    for until in (times[-1], 0.5 * viscous):
        result = case.call("thinning", **keys, until=until)
        # The stress prints no error here, so it is held to the tolerance.
        stress = result["tau_xx"][: len(times)]
        radii, errors = (
            result[name][: len(times)] / flows.RADIUS for name in ("radius", "radius_error")
        )
        allowed = keys.get("tolerance", 0.03) * np.full_like(stress, np.abs(stress).max())
        found.append((np.column_stack([radii, stress]), np.column_stack([errors, allowed])))
    return agree(case, found[0], found[1])


def apparent_time(case: HuntCase) -> Comparison:
    """A run that ends early has the apparent time of the whole one, or none yet."""
    viscous, keys = draw_thinning(case, draw_polymer(case))
    whole = case.call("thinning", **keys)
    until = min(case.between(0.8, 1.6) * viscous, 0.9 * whole["t"][-1])
    results = [case.call("thinning", **keys, until=until), whole]
    summaries = [result.fields["summary"] for result in results]
    if np.isnan(summaries[0]["apparent_time"][0]):
        summaries[0] = summaries[1]
    # A filament that the polymer never slows has no apparent time, which counts as zero here.
    early, final = (
        (np.nan_to_num(it["apparent_time"]), np.nan_to_num(it["apparent_time_error"]))
        for it in summaries
    )
    return agree(case, early, final)


RELATIONS = [
    end_time,
    other_rows,
    rotated,
    other_units,
    split_mode,
    step_or_run,
    stages_or_history,
    sweep_or_moduli,
    laos_or_moduli,
    identical_tracks,
    thinning_end_time,
    apparent_time,
]
