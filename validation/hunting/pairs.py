"""Each command on a fluid with any features, against the sum of its polymers' references."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

import program
import references
from cases import Array, History, Keys, Polymer
from hunting import columns, flows, maxwell
from hunting.case import MOST_SECONDS, HuntCase
from hunting.fluids import Fluid, draw_fluid, draw_polymer
from outcomes import Comparison
from program import Table, history_table
from references import Reference

ROWS = 8
HARMONICS_TOLERANCE = 0.3
# The spring-steps of the Brownian references of a case: a third of the plain cross-check's.
WORK = 5e7
# The molecules of a sampled reference for thinning and creep, which leave a few percent of noise.
ENSEMBLE = 1000
# Thinning and creep solve for all modes at once, so they take every 40th class, and every 80th
# for the error of that.
STRIDE = 40
# The standard errors of a fit that count as its stated error, and the scatter of its data.
STANDARD_ERRORS, SCATTER = 3, 0.02


def only_stresses(found: Reference) -> Reference:
    return replace(found, values=found.values[..., :6], errors=found.errors[..., :6])


def true_course(case: HuntCase, fluid: Fluid, history: History, work: float = WORK) -> Reference:
    if fluid.typical.is_linear:
        return maxwell.course(fluid.spectrum(), history, ROWS)

    def course(polymer: Polymer, time: float) -> Reference:
        share = work / len(fluid.parts)
        found = references.course(polymer, history.in_unit(time), case.seed, ROWS, share)
        found = only_stresses(found)
        if found.name != "Galerkin":
            return found
        # Its two sizes can agree by chance in one component, so each gets the worst of its row.
        return replace(found, errors=np.outer(found.errors.max(1), np.ones(6)))

    return fluid.summed(course)


def true_moduli(case: HuntCase, fluid: Fluid, frequencies: Array) -> Reference:
    if fluid.typical.is_linear:
        return maxwell.dynamic_moduli(fluid.spectrum(), frequencies)
    work = WORK / len(fluid.parts)
    return fluid.summed(
        lambda polymer, time: references.moduli(polymer, frequencies * time, case.seed, work)
    )


def true_viscosity(case: HuntCase, fluid: Fluid) -> Reference:
    """G″/ω, at a frequency so low that it is the limit."""
    # A sampled chain needs a cycle that it can run through. There G″/ω is low by (ωλ)² at most.
    is_sampled = fluid.typical.beads > 2 and not fluid.typical.is_linear
    product = 0.1 if is_sampled else 1e-12
    frequency = product / (fluid.longest * max(it.time for it in fluid.parts))
    found = true_moduli(case, fluid, np.array([frequency]))
    values, errors = found.values[:, 1] / frequency, found.errors[:, 1] / frequency
    # Excluded volume can double λ.
    return Reference(found.name, values, errors + (2 * product) ** 2 * values)


def run(case: HuntCase) -> Comparison:
    fluid = draw_fluid(case)
    keys = fluid.keys | {"samples": ROWS}
    if "tracks" in case.features:
        stages = [flows.draw_protocol(case, fluid)[:2], [flows.draw_stage(case, fluid)]]
        tracks = [flows.history_of(it) for it in stages]
        result = case.call("run", **keys, history=history_table(tracks, fluid.time))
    elif "stages" in case.features:
        protocol = flows.draw_protocol(case, fluid)
        tracks = [flows.history_of(protocol)]
        result = case.call("run", **keys, stages=[it.keys(fluid.time) for it in protocol])
    else:
        tracks = [flows.history_of([flows.draw_stage(case, fluid)])]
        result = case.call("run", **keys, **tracks[0].keys(fluid.time))
    found = [true_course(case, fluid, track, WORK / len(tracks)) for track in tracks]
    values, errors = np.vstack([it.values for it in found]), np.vstack([it.errors for it in found])
    return case.compare(*columns.stresses(fluid, result), Reference(found[0].name, values, errors))


def step(case: HuntCase) -> Comparison:
    fluid = draw_fluid(case)
    history, keys = flows.draw_step(case, fluid)
    result = case.call("run", **fluid.keys, **keys, samples=ROWS)
    printed = columns.with_errors(result, columns.STRESSES, fluid.stress)
    return case.compare(*printed, true_course(case, fluid, history))


def sweep(case: HuntCase) -> Comparison:
    fluid = draw_fluid(case)
    # A linear spring has no steady state in fast extension.
    name = "shear" if fluid.typical.is_linear else case.named_flow()
    rate, work = flows.draw_rate(case, fluid), WORK / len(fluid.parts)
    result = case.call("sweep", **fluid.keys, flow=name, rates=[rate / fluid.time])
    if fluid.typical.is_linear:
        found = maxwell.shear(fluid.spectrum(), rate)
    else:
        found = only_stresses(
            fluid.summed(lambda it, time: references.steady(it, name, rate * time, case.seed, work))
        )
    xx, xy, _, yy, _, zz = np.eye(6)
    function, row = {"shear": ("eta", xy), "biaxial": ("eta_e", xx - zz)}.get(
        name, ("eta_e", xx - yy)
    )
    weights = np.vstack([np.eye(6), row / rate])
    values, errors = map(
        np.append,
        columns.with_errors(result, columns.STRESSES, fluid.stress),
        columns.with_errors(result, [function], fluid.stress * fluid.time),
    )
    wanted = Reference(found.name, weights @ found.values, np.abs(weights) @ found.errors)
    return case.compare(values, errors, wanted)


def moduli(case: HuntCase) -> Comparison:
    fluid = draw_fluid(case)
    further = [] if fluid.is_noisy else [case.between(1e-4, 0.1), case.between(1e2, 1e6)]
    frequencies = np.array([case.between(0.5, 5), *further]) / fluid.longest
    result = case.call("moduli", **fluid.keys, frequencies=frequencies / fluid.time)
    return case.compare(*columns.moduli(fluid, result), true_moduli(case, fluid, frequencies))


def laos(case: HuntCase) -> Comparison:
    fluid = draw_fluid(case)
    if fluid.is_noisy:
        # Sampling goes on until the small third harmonic meets the tolerance too.
        fluid = fluid.at_tolerance(HARMONICS_TOLERANCE)
    frequency, amplitude = case.between(0.7, 4) / fluid.longest, case.between(0.3, 3)
    result = case.call("laos", **fluid.keys, amplitude=amplitude, frequency=frequency / fluid.time)
    if fluid.typical.is_linear:
        first = maxwell.dynamic_moduli(fluid.spectrum(), np.array([frequency]))
        found = references.exact(
            first.name, np.vstack([first.values, np.zeros((4, 2))]), maxwell.SHARE
        )
    else:
        work = WORK / len(fluid.parts)
        found = fluid.summed(
            lambda it, time: references.laos(it, amplitude, frequency * time, case.seed, work)
        )
    return case.compare(*columns.moduli(fluid, result), found)


def from_spectrum(fluid: Fluid, solve: Callable[[maxwell.Spectrum], Array]) -> Reference:
    is_smooth = "dispersity" in fluid.settings
    values = solve(fluid.spectrum(STRIDE if is_smooth else 1))
    change = np.abs(solve(fluid.spectrum(2 * STRIDE)) - values) if is_smooth else 0
    # The time steps are good to 10⁻⁷ each.
    return Reference(maxwell.NAME, values, change + 1e-5 * np.abs(values))


def sampled(case: HuntCase, fluid: Fluid, command: str, keys: Keys, column: str) -> Reference:
    """By Brownian dynamics with another seed, on explicit modes with plain scales and RPY."""
    explicit = replace(fluid, settings={}, has_modes=True, spelling=None)
    method = {"method": "brownian", "ensemble": ENSEMBLE, "seed": case.seed + 1}
    result = program.call(command, explicit.keys | keys | method, MOST_SECONDS)
    # Its error is two standard errors.
    errors = references.COVERAGE / 2 * result[f"{column}_error"]
    return Reference("Brownian", result[column][-ROWS:, None], errors[-ROWS:, None])


def thinning(case: HuntCase) -> Comparison:
    fluid = draw_fluid(case)
    solvent, solution = flows.draw_solvent(case, fluid)
    capillary, keys = flows.draw_filament(case, fluid, solvent)
    # The solvent alone breaks at 6 η_s R₀/σ. Finite springs may not last much longer.
    end = 6 * solvent / capillary * case.between(0.5, 3 if fluid.typical.is_linear else 0.9)
    rows = end * np.arange(1, ROWS + 1) / ROWS
    keys |= {"times": rows * fluid.time, "until": rows[-1] * fluid.time}
    result = case.call("thinning", **solution, **keys)
    if fluid.typical.is_linear:
        found = from_spectrum(
            fluid, lambda it: flows.RADIUS * maxwell.thinning(it, solvent, capillary, rows)[:, None]
        )
    else:
        keys["solvent_viscosity"] = solution["solvent_viscosity"]
        found = sampled(case, fluid, "thinning", keys, "radius")
    values, errors = columns.with_errors(result, ["radius"])
    return case.compare(values[-ROWS:], errors[-ROWS:], found)


def creep(case: HuntCase) -> Comparison:
    fluid = draw_fluid(case)
    solvent, solution = flows.draw_solvent(case, fluid)
    name = "shear" if fluid.typical.is_linear else case.named_flow()
    stress = (solvent + fluid.longest) * flows.draw_rate(case, fluid)
    rows = case.between(0.5, 2) * fluid.longest * np.arange(1, ROWS + 1) / ROWS
    keys: Keys = {"flow": name, "stress": stress * fluid.stress, "times": rows * fluid.time}
    result = case.call("run", **solution, **keys)
    if fluid.typical.is_linear:
        found = from_spectrum(fluid, lambda it: maxwell.creep(it, solvent, stress, rows)[:, None])
    else:
        keys["solvent_viscosity"] = solution["solvent_viscosity"]
        found = sampled(case, fluid, "run", keys, "strain")
    values, errors = columns.with_errors(result, ["strain"])
    return case.compare(values[-ROWS:], errors[-ROWS:], found)


def scale_accuracy(polymer: Polymer) -> float:
    """How well η₀, the longest time and the size are known. They print no error: those of a
    sampled chain are estimates, and the others are held to what a run can resolve."""
    return 0.03 if polymer.beads > 2 and not polymer.is_linear else 0.003


def info(case: HuntCase) -> Comparison:
    """The zero-shear viscosity and nkT."""
    fluid = draw_fluid(case).at_tolerance(None)
    result = case.call("info", **fluid.si_keys)
    values = np.append(result["polymer_viscosity"] / fluid.time, result["nkt"]) / fluid.stress
    found = true_viscosity(case, fluid)
    modulus = sum(part.modulus for part in fluid.parts) if fluid.has_modes else 1.0
    wanted = Reference(found.name, np.append(found.values, modulus), np.append(found.errors, 0))
    return case.compare(values, scale_accuracy(fluid.typical) * values, wanted)


def fit(case: HuntCase) -> Comparison:
    """The modulus from noisy moduli, which come from the reference."""
    fluid = draw_fluid(case)
    # A sampled chain has a reference at one frequency, so linear springs stand in.
    if fluid.typical.beads > 2:
        fluid = draw_fluid(case, replace(fluid.typical, spring="hookean"))
    frequencies = np.geomspace(0.3, 30, 12) / fluid.longest
    true = true_moduli(case, fluid, frequencies).values * fluid.stress
    noisy = true * np.exp(SCATTER * case.random.normal(size=true.shape))
    data = {
        "omega": frequencies / fluid.time,
        "g_prime": noisy[:, 0],
        "g_double_prime": noisy[:, 1],
    }
    # It starts from twice the truth.
    keys = fluid.keys_with(replace(fluid, stress=2 * fluid.stress).plain_scales)
    result = case.call("fit", **keys, data=Table(data), vary=["modulus"])
    truth = fluid.stress * np.array([it.modulus for it in fluid.parts] if fluid.has_modes else [1])
    wanted = references.exact("the truth", truth)
    return case.compare(result["value"], STANDARD_ERRORS * result["se"], wanted)


def reduce(case: HuntCase) -> Comparison:
    """The modes keep the zero-shear viscosity. They are fitted to a few tracks, which is quick."""
    fluid = draw_fluid(case)
    tracks = [flows.history_of([flows.draw_stage(case, fluid)]) for _ in range(4)]
    keys = fluid.at_tolerance(None).keys
    model = case.call("reduce", **keys, history=history_table(tracks, fluid.time), count=1)
    viscosity = np.nansum([*model["viscosity"], *model["added_viscosity"]], keepdims=True)
    values = viscosity / (fluid.stress * fluid.time)
    return case.compare(values, scale_accuracy(fluid.typical) * values, true_viscosity(case, fluid))


def spectrum(case: HuntCase) -> Comparison:
    """The longest time of the stress. A chain's is the closure's, so it has linear springs."""
    polymer = draw_polymer(case, may_be_linear=False)
    is_chain = polymer.beads > 2
    fluid = draw_fluid(case, replace(polymer, spring="hookean") if is_chain else polymer)
    fluid = fluid.at_tolerance(None)
    result = case.call("spectrum", **fluid.keys, modes=5)
    slowest = max(fluid.parts, key=lambda part: part.time)
    if is_chain:
        found = references.exact("Rouse modes", slowest.polymer.rouse_times[:1])
        times, shares = result["longest_fluctuating"], np.zeros_like(result["mode"])
    else:
        found = references.dumbbell_time(slowest.polymer)
        times, shares = np.where(result["l"] == 2, result["time"], 0), result["relative_error"]
    row = [int(times.argmax())]
    values = times[row] / (fluid.time * slowest.time)
    return case.compare(values, shares[row] * values, found)


def compare(case: HuntCase) -> Comparison:
    """The error that it lists for a closure is that closure's distance from our reference."""
    fluid = draw_fluid(case, draw_polymer(case, may_be_linear=False)).at_tolerance(None)
    has_stages = "stages" in case.features
    stages = flows.draw_protocol(case, fluid) if has_stages else [flows.draw_stage(case, fluid)]
    history, keys = flows.history_of(stages), fluid.keys | {"samples": ROWS}
    flow: Keys = {"stages": [it.keys(fluid.time) for it in stages]}
    flow = flow if has_stages else history.keys(fluid.time)
    closure = case.call("run", **keys, **flow, method="gaussian")
    if "tracks" in case.features:
        flow = {"history": history_table([history, history], fluid.time)}
    listed = case.call("compare", **keys, **flow, methods="gaussian")["stress_error"]
    found = true_course(case, fluid, history)
    stresses = np.column_stack([closure[name] for name in columns.STRESSES]) / fluid.stress
    peak = np.abs(found.values).max()
    distance = np.abs(stresses - found.values).max() / peak
    slack = (1 + distance) * found.errors.max() / peak
    # Its own reference is good to 2·10⁻⁴, or has the noise of 10⁵ chains.
    own = 0.02 if fluid.is_noisy else 1e-3
    wanted = Reference(found.name, np.array([distance]), np.array([slack]))
    return case.compare(listed, own * (1 + listed), wanted)


# Those that take any two features, those that take one at a time here, and the slow ones.
QUICK_COMMANDS = [run, step, sweep, moduli, laos, thinning, creep, info]
OTHER_COMMANDS = [spectrum, compare]
SLOW_COMMANDS = [fit, reduce]
