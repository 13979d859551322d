"""Exact results for a sum of upper-convected Maxwell modes, given as their moduli and times."""

from collections.abc import Callable

import numpy as np
from scipy import integrate, linalg, special

from cases import Array, History
from galerkin import UPPER
from references import Reference, exact

Spectrum = tuple[Array, Array]
NAME = "Rouse modes of all classes"
# What the cut ends of a distribution and rounding leave.
SHARE = 1e-7
# The terms of a series in the strain of A, below 4 in a third of a stage: 4²⁴/24! = 5·10⁻¹⁰.
TERMS = 24


def course(spectrum: Spectrum, history: History, samples: int) -> Reference:
    """The stress at evenly spaced rows, where κ is constant between jumps.

    Each mode follows dτ/dt = (A − 1/λ) τ + κ + κᵀ with A τ = κ·τ + τ·κᵀ. So a span h adds
    Σ_n λⁿ P(n, h/λ) Aⁿ⁻¹ (κ + κᵀ) to what is left of τ, with the incomplete gamma function P.
    """
    moduli, times = spectrum
    rows = np.linspace(0, history.until, samples + 1)
    # Thirds of each stage keep the series short.
    thirds = np.linspace(history.times[:-1], history.times[1:], 4)
    edges = np.unique([*rows, *thirds.ravel()])
    stresses, found = np.zeros((len(times), 3, 3)), [np.zeros((3, 3))]
    for start, end in zip(edges, edges[1:], strict=False):
        kappa, span = history.at((start + end) / 2), end - start
        motion = linalg.expm(kappa * span)
        stresses = np.exp(-span / times)[:, None, None] * (motion @ stresses @ motion.T)
        term = kappa + kappa.T
        for power in range(1, TERMS):
            # In this form the slowest modes do not overflow.
            kummer = special.hyp1f1(power, power + 1, -span / times)
            weights = span**power / special.factorial(power) * kummer
            stresses += weights[:, None, None] * term
            term = kappa @ term + term @ kappa.T
        found.append(np.tensordot(moduli, stresses, 1))
    return exact(NAME, np.array(found)[np.searchsorted(edges, rows)][:, UPPER[0], UPPER[1]], SHARE)


def shear(spectrum: Spectrum, rate: float) -> Reference:
    """The steady stress: τ_xy = Σ G λ rate and τ_xx = 2 Σ G (λ rate)²."""
    moduli, products = spectrum[0], rate * spectrum[1]
    return exact(NAME, np.array([2 * moduli @ products**2, moduli @ products, 0, 0, 0, 0]), SHARE)


def dynamic_moduli(spectrum: Spectrum, frequencies: Array) -> Reference:
    products = np.outer(frequencies, spectrum[1])
    parts = [products**power / (1 + products**2) @ spectrum[0] for power in (2, 1)]
    return Reference(NAME, np.column_stack(parts), SHARE * np.column_stack(parts))


def balanced(rates: Callable[[float, Array], Array], size: int, rows: Array) -> Array:
    """The first unknown, a strain, at `rows`. All start at zero."""
    path = integrate.solve_ivp(
        rates, (0, rows[-1]), np.zeros(size), "BDF", rows, vectorized=True, rtol=1e-7, atol=1e-11
    )
    return np.asarray(path.y[0])


def creep(spectrum: Spectrum, solvent: float, stress: float, rows: Array) -> Array:
    """The strain in shear, where η_s rate + τ_xy is the `stress`."""
    moduli, times = spectrum[0], spectrum[1][:, None]

    def rates(_: float, state: Array) -> Array:
        rate = (stress - moduli @ state[1:]) / solvent
        return np.vstack([rate, rate - state[1:] / times])

    return balanced(rates, 1 + len(moduli), rows)


def thinning(spectrum: Spectrum, solvent: float, capillary: float, rows: Array) -> Array:
    """R/R₀, where σ/R = 3 η_s rate + τ_xx − τ_yy."""
    moduli, times = spectrum[0], spectrum[1][:, None]

    def rates(_: float, state: Array) -> Array:
        along, across = np.split(state[1:], 2)
        rate = (capillary * np.exp(state[0] / 2) - moduli @ (along - across)) / (3 * solvent)
        return np.vstack(
            [rate, 2 * rate * (along + 1) - along / times, -rate * (across + 1) - across / times]
        )

    return np.exp(-balanced(rates, 1 + 2 * len(moduli), rows) / 2)
