"""Distributions of molar mass as classes: each one's m = M/M_w, and its share of the molecules."""

import math

import numpy as np
from scipy import special

from cases import Array

# The Gaussian tails are cut at so many deviations, where e^(−x²/2) is 10⁻¹⁴.
DEVIATIONS = 8
# Ψ₁ weighs the molecules by λ², which is below this power of m.
HIGHEST_POWER = 4


def log_normal(dispersity: float, count: int) -> tuple[Array, Array]:
    """By number, ln m is Gaussian with the variance v = ln Đ and the mean −3v/2."""
    variance = math.log(dispersity)
    reach = DEVIATIONS * math.sqrt(variance)
    offsets, step = np.linspace(-reach, HIGHEST_POWER * variance + reach, count, retstep=True)
    density = np.exp(-(offsets**2) / (2 * variance)) / math.sqrt(2 * math.pi * variance)
    return np.exp(offsets - 1.5 * variance), density * step


def schulz(dispersity: float, count: int) -> tuple[Array, Array]:
    """By number, x = (k + 1) m has the density x^(k − 1) e^(−x)/Γ(k), with k = 1/(Đ − 1).

    The classes leave out the lightest molecules, which may be many but carry no stress.
    """
    k = 1 / (dispersity - 1)
    # The light end holds 10⁻¹² of the weight, and the heavy end 10⁻¹⁴ of the highest moment.
    ends = special.gammaincinv(k + 1, 1e-12), special.gammainccinv(k + HIGHEST_POWER, 1e-14)
    logs, step = np.linspace(math.log(ends[0]), math.log(ends[1]), count, retstep=True)
    return np.exp(logs) / (k + 1), np.exp(k * logs - np.exp(logs) - special.gammaln(k)) * step


SHAPES = {"log-normal": log_normal, "schulz": schulz}
