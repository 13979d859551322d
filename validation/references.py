"""Values to check entrheo's against, each with its own error."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import integrate, linalg, special

import program
from cases import TENSORS, Array, History, Keys, Polymer, constant
from galerkin import UPPER, Galerkin, diffusion, gauss, reach, spring

COMPONENTS = ["xx", "xy", "xz", "yy", "yz", "zz"]
COLUMNS = [f"{tensor}_{name}" for tensor in ("tau", "c") for name in COMPONENTS]
# The spring-steps of one Brownian reference, and the bias of its step, which is half the default.
WORK = 1.5e8
BIAS = 0.003
# A noisy reference is trusted to so many standard errors, since a case has hundreds of numbers.
COVERAGE = 4


@dataclass(frozen=True)
class Reference:
    name: str
    values: Array
    errors: Array


def exact(name: str, values: Array, share: float = 1e-8) -> Reference:
    return Reference(name, values, share * np.abs(values) + 1e-14 * np.abs(values).max())


def galerkin(polymer: Polymer, solve: Callable[[Galerkin, int], Array]) -> Reference | None:
    """From two sizes of the basis, if they agree."""
    if polymer.beads > 2:
        return None
    with np.errstate(all="ignore"):
        coarse, fine = (solve(Galerkin(polymer, count, count - 2), count + 3) for count in (8, 10))
        errors = 3 * np.abs(fine - coarse) + 1e-7 * np.abs(fine)
        if not errors.max() < 2e-3 * np.abs(fine[..., :6]).max():
            return None
    # A difference can vanish by chance in one row, but not in its neighbours too.
    if fine.ndim == 2:
        errors[:-1] = np.maximum(errors[:-1], errors[1:])
        errors[1:] = np.maximum(
            errors[1:], errors[:-1] * np.minimum(1, np.abs(fine[1:]) / (np.abs(fine[:-1]) + 1e-300))
        )
    return Reference("Galerkin", fine, errors + 1e-13)


def rouse(polymer: Polymer, history: History, times: Array) -> Reference:
    """Each normal mode is an Oldroyd-B dumbbell."""
    modes = np.arange(1, polymer.beads)
    decays = 1 / polymer.rouse_times[:, None, None]
    ends = (modes % 2) * 2 / polymer.beads / np.tan(modes * np.pi / (2 * polymer.beads)) ** 2

    def rates(time: float, flat: Array) -> Array:
        stress = flat.reshape(-1, 3, 3)
        half = history.at(min(time, stop * (1 - 1e-14))) @ (stress + np.eye(3))
        return np.asarray(half + half.transpose(0, 2, 1) - decays * stress).ravel()

    stop = history.stop or history.until
    kinks = history.times[history.times < stop]
    edges, states = np.unique([*kinks, *times[times < stop], stop]), [np.zeros(9 * len(modes))]
    for span in zip(edges, edges[1:], strict=False):
        states.append(
            integrate.solve_ivp(rates, span, states[-1], "DOP853", rtol=1e-11, atol=1e-15).y[:, -1]
        )
    rows = np.array(states).reshape(len(edges), -1, 3, 3)[
        np.searchsorted(edges, np.minimum(times, stop))
    ]
    rows = (rows * np.exp(-np.maximum(times - stop, 0)[:, None, None, None] * decays))[
        ..., UPPER[0], UPPER[1]
    ]
    conformation = np.einsum("p,rpk->rk", ends, rows + np.eye(3)[UPPER])
    return exact("Rouse modes", np.hstack([rows.sum(1), conformation]))


def rouse_steady(polymer: Polymer, kappa: Array) -> Reference:
    modes = np.arange(1, polymer.beads)
    ends = (modes % 2) * 2 / polymer.beads / np.tan(modes * np.pi / (2 * polymer.beads)) ** 2
    decays = [np.eye(3) / (2 * time) - kappa for time in polymer.rouse_times]
    stresses = np.array(
        [linalg.solve_continuous_lyapunov(decay, kappa + kappa.T)[UPPER] for decay in decays]
    )
    return exact("Rouse modes", np.append(stresses.sum(0), ends @ (stresses + np.eye(3)[UPPER])))


def rouse_moduli(polymer: Polymer, frequencies: Array) -> Array:
    products = 1j * np.outer(frequencies, polymer.rouse_times)
    moduli = (products / (1 + products)).sum(1)
    return np.column_stack([moduli.real, moduli.imag])


def boltzmann(polymer: Polymer, kappa: Array) -> Reference:
    """A free-draining dumbbell in diagonal κ has Ψ ∝ Ψ_eq exp(κ:QQ), and τ = 2 κ·c."""
    x, widths = gauss(np.linspace(0, 12 * math.sqrt(polymer.b), 6000), 4)
    length, slope, _, energy = spring(polymer, x)
    order = np.argsort(-np.diag(kappa), kind="stable")
    most, middle, least = np.diag(kappa)[order]
    logs = most * length**2 - energy + np.log(widths * slope * length**2)
    kept = logs > logs.max() - 60
    squares = length[kept, None] ** 2
    # Around the thinnest axis the angle gives Bessel functions, and the cosine is graded toward 0.
    z, shares = gauss(np.append(0, np.geomspace(1e-5, 1, 40)), 8)
    argument = (most - middle) * squares * (1 - z**2) / 2
    weights = np.exp(logs[kept, None] - logs.max() - (most - least) * squares * z**2) * shares
    even, odd = weights * special.i0e(argument), weights * special.i1e(argument)
    parts = [(even + odd) * (1 - z**2) / 2, (even - odd) * (1 - z**2) / 2, even * z**2]
    conformation = (
        np.diag(np.array([np.sum(part * squares) for part in parts])[np.argsort(order)])
        / even.sum()
    )
    return exact(
        "Boltzmann", np.append((2 * kappa @ conformation)[UPPER], conformation[UPPER]), 1e-7
    )


def radial_elements(polymer: Polymer, count: int) -> tuple[Array, Array, Array, Array]:
    """The radial equation of l = 2 in linear finite elements: the nodes' masses, their rotational
    diffusion, the links between them, and the flow's source."""
    edges = np.linspace(0, reach(polymer, 150), count + 1)
    x, widths = (array.reshape(count, 2) for array in gauss(edges, 2))
    length, slope, stiffness, energy = spring(polymer, x)
    weights = widths * slope * length**2 * np.exp(-energy)
    weights /= weights.sum()
    along, across = diffusion(polymer, length)
    rise = (x - edges[:-1, None]) / edges[1]

    def assembled(factor: Array) -> Array:
        left, right = (factor * (1 - rise)).sum(1), (factor * rise).sum(1)
        return np.asarray(np.append(left, 0) + np.append(0, right))

    links = (weights * along / (2 * (slope * edges[1]) ** 2)).sum(1)
    masses, turning = assembled(weights), assembled(3 * weights * across / length**2)
    return masses, turning, links, assembled(weights * stiffness * length**2)


def extrapolated(solve: Callable[[int], Array]) -> Reference:
    """From three counts of elements, whose error is of second order."""
    coarse, middle, fine = (solve(count) for count in (2000, 4000, 8000))
    values = (4 * fine - middle) / 3
    return Reference(
        "finite elements", values, 2 * np.abs(values - (4 * middle - coarse) / 3) + 1e-7 * values
    )


def dumbbell_time(polymer: Polymer) -> Reference:
    """The longest relaxation time of l = 2."""

    def solve(count: int) -> Array:
        masses, turning, links, _ = radial_elements(polymer, count)
        diagonal = (turning + np.append(links, 0) + np.append(0, links)) / masses
        beside = -links / np.sqrt(masses[1:] * masses[:-1])
        # The default tolerance is a share of the largest rate, which is huge at the wall.
        rates = linalg.eigvalsh_tridiagonal(diagonal, beside, "i", (0, 0), tol=1e-12)
        return np.asarray(1 / rates)

    return extrapolated(solve)


def dumbbell_moduli(polymer: Polymer, frequencies: Array) -> Reference:
    def solve(count: int) -> Array:
        (masses, turning, links, source), moduli = radial_elements(polymer, count), []
        for frequency in frequencies:
            diagonal = 1j * frequency * masses + turning + np.append(links, 0) + np.append(0, links)
            bands = np.array([np.append(0, -links), diagonal, np.append(-links, 0)])
            # Scaled by the masses, which span a hundred decades.
            z = linalg.solve_banded((1, 1), bands / masses, source) / masses
            loss = turning @ np.abs(z) ** 2 + links @ np.abs(np.diff(z)) ** 2
            moduli.append([frequency**2 * masses @ np.abs(z) ** 2, frequency * loss])
        return np.asarray(np.array(moduli) / 15)

    return extrapolated(solve)


def brownian(
    polymer: Polymer,
    history: History,
    seed: int,
    samples: int,
    work: float,
    average_from: float | None = None,
) -> Reference:
    """Plain Brownian dynamics with Kramers' stress, another seed and finer steps."""
    is_hookean, springs = polymer.spring == "hookean", polymer.beads - 1
    at_rest = (10 + (0 if is_hookean else 200 / polymer.b)) * (1.5 if springs > 1 else 1)
    at_rest += 10 * polymer.excluded_volume
    taut = polymer.beads**2 * history.rate if springs > 1 and not is_hookean else 0
    pace = 2 * ((at_rest + 16 * history.rate) * (1 + 5 * polymer.h_star) + taut)
    is_weak = history.rate * min(polymer.rouse_times[0], history.stop or history.until) < 1
    cost = springs * (2 + springs / 3 if polymer.h_star else 1) * (1 + is_weak)
    # After a stop only the default rule gives steps that follow the springs.
    steps = (
        pace * history.until
        if history.stop is None
        else pace * history.stop + at_rest * history.until + 2000
    )
    settings: Keys = {
        "method": "brownian",
        "ensemble": int(np.clip(work / (cost * (steps + 5 * samples + 50)), 64, 4e5)),
        "seed": seed + 1,
        "samples": samples,
        "variance_reduction": bool(is_weak),
        "dt": 1 / pace if history.stop is None else None,
        "average_from": average_from,
    }
    result = program.call("run", polymer.keys | program.flow_keys(history, 1) | settings)
    table = result.table if average_from is None else result.fields["average"]
    values, noise = (
        np.column_stack([table[name + end] for name in COLUMNS]) for end in ("", "_se")
    )
    bias = BIAS if history.stop is None else 2 * BIAS
    return Reference("Brownian", values, COVERAGE * noise + bias * np.abs(values))


def course(
    polymer: Polymer, history: History, seed: int, samples: int, work: float = WORK
) -> Reference:
    """Stress and conformation at evenly spaced rows."""
    times = np.linspace(0, history.until, samples + 1)
    if polymer.is_linear:
        return rouse(polymer, history, times)
    found = (
        galerkin(polymer, lambda solver, _: solver.course(history, times)) if history.name else None
    )
    return found or brownian(polymer, history, seed, samples, work)


def steady(polymer: Polymer, name: str, rate: float, seed: int, work: float = WORK) -> Reference:
    kappa, longest = rate * TENSORS[name], float(polymer.rouse_times[0])
    if polymer.is_linear:
        return rouse_steady(polymer, kappa)
    if polymer.beads == 2 and not polymer.h_star and name != "shear":
        return boltzmann(polymer, kappa)
    # Above the coil–stretch transition it may find the unstable state of a Hookean spring.
    found = galerkin(polymer, lambda solver, _: solver.steady(kappa))
    if found and found.values[[6, 9, 11]].min() > 0:
        return found
    weissenberg, contour = rate * longest, polymer.b * (polymer.beads - 1)
    if polymer.spring == "hookean":
        transient = 12.0
    elif name == "shear":
        transient = min(12, 20 * (weissenberg / math.sqrt(contour)) ** (-2 / 3))
    else:
        transient = min(80 / weissenberg, 12 + 300 * weissenberg**2)
    found = brownian(
        polymer, constant(name, rate, 3 * transient * longest), seed, 1, work, transient * longest
    )
    return Reference(found.name, found.values[0], found.errors[0])


def laos(
    polymer: Polymer, amplitude: float, frequency: float, seed: int, work: float = WORK
) -> Reference:
    """G′ and G″ of the odd harmonics to 9."""
    if polymer.is_linear:
        return exact(
            "Rouse modes",
            np.vstack([rouse_moduli(polymer, np.array([frequency])), np.zeros((4, 2))]),
        )
    if found := galerkin(
        polymer, lambda solver, highest: solver.laos(amplitude, frequency, highest)
    ):
        return found
    return sampled_laos(polymer, amplitude, frequency, seed, 64, work)


def sampled_laos(
    polymer: Polymer, amplitude: float, frequency: float, seed: int, phases: int, work: float
) -> Reference:
    """From one Brownian cycle. The errors of its rows are added in full."""
    period = 2 * np.pi / frequency
    cycles = 1 + math.ceil(6 * polymer.rouse_times[0] / period)
    times = np.linspace(0, cycles * period, 128 * cycles + 1)
    # The factor makes up for the chords of the table.
    rates = amplitude * frequency * np.cos(frequency * times) / np.sinc(1 / 128) ** 2
    found = brownian(
        polymer,
        History(times, rates[:, None, None] * TENSORS["shear"]),
        seed,
        phases * cycles,
        work,
    )
    angles = np.outer([1, 3, 5, 7, 9], np.arange(1, phases + 1) * 2 * np.pi / phases)
    waves = 2 / (phases * amplitude) * np.stack([np.sin(angles), np.cos(angles)], 1)
    return Reference(
        found.name, waves @ found.values[-phases:, 1], np.abs(waves) @ found.errors[-phases:, 1]
    )


def moduli(polymer: Polymer, frequencies: Array, seed: int, work: float = WORK) -> Reference:
    """For a kinetic chain only the first frequency, by an oscillation of small amplitude."""
    if polymer.is_linear:
        return exact("Rouse modes", rouse_moduli(polymer, frequencies))
    if polymer.beads == 2:
        return dumbbell_moduli(polymer, frequencies)
    amplitude = 0.1 / min(1, frequencies[0] * polymer.rouse_times[0])
    found = sampled_laos(polymer, amplitude, frequencies[0], seed, 32, work)
    return Reference(found.name, found.values[:1], found.errors[:1])
