"""The steady uniaxial viscosity of thousands of free-draining FENE dumbbells at once."""

import numpy as np
from scipy import special

from cases import Array

# The nodes in Q², and the e-folds below its peak at which the density is cut.
NODES, DEPTH = 160, 36


def uniaxial_viscosities(b: Array, rates: Array) -> Array:
    """η_E = 2 c_xx + c_yy, from Ψ ∝ (1 − Q²/b)^(b/2) exp(rate Q² (3u² − 1)/2), with u = Q_x/Q."""
    b, rates = b[:, None], rates[:, None]
    nodes, shares = np.polynomial.legendre.leggauss(NODES)
    low, high, rows = np.zeros_like(b), np.sqrt(b), np.arange(len(b))[:, None]
    # The density has one peak, which may be narrow. Each pass closes in on it.
    for _ in range(4):
        lengths = low + (high - low) * (nodes + 1) / 2
        exponents = 1.5 * rates * lengths**2
        # ∫₀¹ exp(a u²) du = exp(a) D(√a)/√a, with Dawson's D.
        angular = special.dawsn(np.sqrt(exponents)) / np.sqrt(exponents)
        logs = (
            b / 2 * np.log1p(-(lengths**2) / b) + rates * lengths**2 + np.log(angular * lengths**2)
        )
        logs -= logs.max(1, keepdims=True)
        edges, is_kept = np.hstack([low, lengths, high]), logs > -DEPTH
        low = edges[rows, is_kept.argmax(1)[:, None]]
        high = edges[rows, NODES + 1 - is_kept[:, ::-1].argmax(1)[:, None]]
    # ⟨u²⟩ on each sphere. Its closed form loses digits at small a, where the series holds.
    along = np.where(
        exponents < 1e-4, 1 / 3 + 4 * exponents / 45, (1 / angular - 1) / (2 * exponents)
    )
    return np.asarray(np.average(lengths**2 * (1 + 3 * along) / 2, 1, np.exp(logs) * shares))
