"""The cases for real fluids: modes, flows that answer to the stress, `reduce`, `data` and `fit`."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.integrate import solve_ivp

import entrheo
import references
from cases import Array, Case, Keys, Units
from checks import call, tensors, warned
from outcomes import Comparison
from references import Reference

ENSEMBLE = 20_000
# The standard errors of a fit that count as its stated error, and the scatter of its data.
STANDARD_ERRORS, SCATTER = 3, 0.02


def modes(case: Case) -> Comparison:
    """Two modes, against the sum of each one's reference."""
    history, samples = case.history(), case.rows()
    other = replace(case.polymer, b=case.between(5, 1e4))
    parts = [(case.polymer, 1.0, 1.0), (other, case.between(0.1, 10), case.between(0.01, 1))]
    tables, values, errors = [], np.zeros((samples + 1, 6)), np.zeros((samples + 1, 6))
    for polymer, modulus, time in parts:
        scales = {"modulus": modulus * case.units.stress, "relaxation_time": time * case.units.time}
        tables.append(polymer.keys | scales)
        found = references.course(polymer, history.in_unit(time), case.seed, samples)
        values += modulus * found.values[:, :6]
        errors += modulus * found.errors[:, :6]
    keys: Keys = {"mode": tables, "samples": samples} | history.keys(case.units.time)
    result = entrheo.run(**keys, threads=1)
    stated = np.outer(result["error_estimate"] / case.units.stress, np.ones(6))
    wanted = Reference("sum of modes", values, errors)
    return Comparison(keys, warned(result), tensors(case, result)[:, :6], stated, wanted)


def with_solvent(case: Case) -> float:
    """Puts the case in SI, with a solvent whose reduced viscosity it returns."""
    time, stress, solvent = case.between(1e-3, 3), case.between(0.01, 10), case.between(0.3, 30)
    keys = {
        "relaxation_time": time,
        "modulus": stress,
        "solvent_viscosity": solvent * stress * time,
    }
    case.units = Units(time, stress, keys)
    return solvent


def sampled(case: Case, command: str, keys: Keys, name: str) -> Reference:
    """The same command by Brownian dynamics, with another seed."""
    solve = getattr(entrheo, command)
    result = solve(**keys, method="brownian", ensemble=ENSEMBLE, seed=case.seed + 1, threads=1)
    return Reference("Brownian", result[name], result[f"{name}_error"])


def hookean_radii(capillary: float, solvent: float, times: Array) -> Reference:
    """R/R₀ from Oldroyd-B's own equations."""

    def rates(_: float, state: Array) -> list[float]:
        strain, along, across = state
        rate = (capillary * np.exp(strain / 2) - along + across) / (3 * solvent)
        return [rate, (2 * rate - 1) * along + 1, 1 - (rate + 1) * across]

    path = solve_ivp(rates, (0, times[-1]), [0, 1, 1], "Radau", times, rtol=1e-10, atol=1e-14)
    return references.exact("Oldroyd-B", np.exp(-path.y[0] / 2), 1e-6)


def thinning(case: Case) -> Comparison:
    solvent = with_solvent(case)
    capillary, radius = 3 * solvent * case.between(1, 100), case.between(2e-4, 3e-3)
    filament = {"radius": radius, "surface_tension": capillary * case.units.stress * radius}
    _, whole = call(entrheo.thinning, case, **filament)
    times = whole["t"][whole["radius"] > 0.02 * radius][-1] * np.sort(case.random.random(12))
    keys, result = call(entrheo.thinning, case, **filament, times=times)
    radii = result["radius"]
    if case.polymer.is_linear:
        # Only its time steps err, by what the manual gives.
        wanted = hookean_radii(capillary, solvent, times / case.units.time)
        return Comparison(keys, warned(result), radii / radius, 1e-3 * radii / radius, wanted)
    wanted = sampled(case, "thinning", keys, "radius")
    return Comparison(keys, warned(result), radii, result["radius_error"], wanted)


def creep(case: Case) -> Comparison:
    solvent, name, unit = with_solvent(case), case.named_flow(), case.units.time
    stress, stop = (1 + solvent) * case.between(0.1, 30), case.between(1, 6)
    times = 1.5 * stop * np.sort([*case.random.random(9), 1])
    if case.polymer.is_linear:
        name = "shear"
    load = {"flow": name, "stress": stress * case.units.stress, "stop": stop * unit}
    keys, result = call(entrheo.run, case, **load, times=times * unit)
    strains = result["strain"][-len(times) :]
    if case.polymer.is_linear:
        # Jeffreys' fluid.
        spans, lag = np.maximum([times, times - stop], 0), solvent / (1 + solvent)
        loaded, freed = stress * (spans - (1 - lag) * np.expm1(-spans / lag)) / (1 + solvent)
        wanted = references.exact("Jeffreys", loaded - freed)
        return Comparison(keys, warned(result), strains, 1e-3 * strains, wanted)
    wanted = sampled(case, "run", keys, "strain")
    return Comparison(keys, warned(result), result["strain"], result["strain_error"], wanted)


def with_finite_spring(case: Case) -> None:
    case.polymer = replace(case.polymer, spring=case.polymer.spring.replace("hookean", "fene"))


def reduce(case: Case) -> Comparison:
    """The modes on this case's own flow. Their stated error is the worst that `reduce` reports."""
    with_finite_spring(case)
    case.weissenberg = case.between(0.5, 100)
    history, samples = case.history(), case.rows()
    keys, model = call(entrheo.reduce, case, max_wi=max(history.rate, 1))
    result = entrheo.run(model, **history.keys(case.units.time), samples=samples, threads=1)
    found = references.course(case.polymer, history, case.seed, samples)
    wanted = replace(found, values=found.values[:, :6], errors=found.errors[:, :6])
    stated = model.fields["errors"]["error"].max() * np.abs(wanted.values).max()
    values = tensors(case, result)[:, :6]
    return Comparison(keys, warned(model), values, np.full_like(values, stated), wanted)


def fit(case: Case) -> Comparison:
    """A noisy flow curve goes through a file and `data`. The fit must find its fluid."""
    with_finite_spring(case)
    with_solvent(case)
    truth = np.array([case.polymer.b, case.units.time, case.units.stress])
    rates = np.geomspace(0.1, 10 * np.sqrt(case.polymer.b), 15) / case.units.time
    _, curve = call(entrheo.sweep, case, flow="shear", rates=rates, tolerance=0.02)
    noise = np.exp(SCATTER * case.random.normal(size=(2, len(rates))))
    rows = np.column_stack([rates, 1e3 * curve["eta"] * noise[0], curve["n1"] * noise[1]])
    keys = {key: value for key, value in case.polymer.keys.items() if key != "b"}
    keys |= {"vary": ["b", "relaxation_time", "modulus"], "polymer_only": True}
    with TemporaryDirectory() as folder:
        path = Path(folder, "flow.txt")
        names = "Shear Rate [1/s]\tViscosity [mPa·s]\tN1 [Pa]"
        np.savetxt(path, rows, delimiter="\t", header=names, comments="", encoding="utf-16")
        table = entrheo.data(path, table=1).to_pandas()
    result = entrheo.fit(**keys, data=table, threads=1)
    stated = STANDARD_ERRORS * result["se"] / result["value"]
    wanted = Reference("the truth", np.ones(3), np.zeros(3))
    return Comparison(keys, warned(result), 1 + np.log(result["value"] / truth), stated, wanted)


CHECKS = {check.__name__: check for check in (modes, thinning, creep, reduce, fit)}
