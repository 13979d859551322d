"""τ_xx in fast extension from rest, by quadrature over the molecules' starts.

At Wi ≫ 1 only the component x along the flow matters, and it follows dx/dt = (rate − f/2) x.
Noise acts while a spring is still short. A mode that grows as e^(gt/2), with g = 2 rate − 1/λ,
gathers as much of it as if the variance of its start were larger by 1/(gλ).
"""

import math

import numpy as np
from scipy import integrate, optimize, special

from cases import Array, Polymer
from galerkin import diffusion, spring
from references import Reference

# Starts reach so many deviations. Those beyond are 10⁻¹² of all.
REACH = 7.0
# A chain's starts and time steps. Half as many of each give their error.
POINTS, STEPS = 8192, 160


def own_share(b: float, rate: float) -> float:
    """The error of this picture, as a share of the stress.

    The noise changes the weight of a start n deviations out by n²/(4 rate), which is 5/rate at
    n = 4.5. A third of that is allowed for its higher orders, and 5/b for the other components.
    """
    return 1.7 / rate + 5 / b


def dumbbell(polymer: Polymer, rate: float, time: float, is_biaxial: bool = False) -> Reference:
    """Any finite spring. The time to reach a length is a quadrature too. In biaxial flow x is the
    length in the plane of stretch, and τ_xx gets half of its stress."""
    root = math.sqrt(polymer.b)

    def law(length: Array) -> tuple[Array, Array]:
        """f and the energy."""
        return spring(polymer, root * np.arctanh(length / root))[2:]

    def pull(length: Array) -> Array:
        """f times the mobility along the spring."""
        return np.asarray(law(length)[0] * diffusion(polymer, length)[0])

    taut = optimize.brentq(
        lambda it: pull(np.array(it)) - 2 * rate, 1, root * (1 - 1e-12), xtol=1e-15, rtol=1e-15
    )
    # In y = logit(x/taut) the clock is smooth at both ends. At y = 20 a spring has arrived.
    logits = np.linspace(-20, 20, 40_001)
    lengths = taut * special.expit(logits)
    stiffness = law(lengths)[0]
    clock = integrate.cumulative_trapezoid(
        special.expit(-logits) / (rate - pull(lengths) / 2), logits, initial=0
    )
    count, reach = 200_000, min(REACH, 0.7 * root)
    starts = (np.arange(count) + 0.5) * reach / count
    if is_biaxial:
        # The density is x ∫ Ψ dz. Its logarithm is smooth, so a few hundred nodes hold it.
        nodes = np.linspace(0, reach, 400)
        sums = integrate.trapezoid(np.exp(-law(np.hypot(nodes, nodes[:, None]))[1]), axis=0)
        weights = starts * np.exp(np.interp(starts, nodes, np.log(sums)))
    else:
        # An isotropic Ψ gives one component the density ∫ from |x| of Q Ψ(Q) dQ.
        weights = np.cumsum((starts * np.exp(-law(starts)[1]))[::-1])[::-1]
    widened = starts * math.sqrt(1 + 1 / (2 * rate - 1))
    ends = np.interp(widened, lengths, clock) + time
    tension = np.average(np.interp(ends, clock, stiffness * lengths**2), weights=weights)
    stress = tension / (1 + is_biaxial) - 1
    # Hydrodynamics weakens the noise on a short spring by about h*.
    error = (own_share(polymer.b, rate) + 5 * polymer.h_star / rate) * stress
    return Reference("quadrature over the start", np.array([stress]), np.array([error]))


def three_beads(b: float, rate: float, time: float) -> Reference:
    """FENE springs, whose neighbour pulls them by a quarter of its force."""
    coarse, fine = (chain_stress(b, rate, time, POINTS // it, STEPS // it) for it in (2, 1))
    error = 2 * abs(fine - coarse) + own_share(b, rate) * fine
    return Reference("quadrature over the start", np.array([fine]), np.array([error]))


def chain_stress(b: float, rate: float, time: float, points: int, steps: int) -> float:
    # A Fibonacci-like lattice in polar coordinates, on the quarter x₁ ≥ |x₂| that symmetry leaves.
    index = np.arange(points) + 0.5
    radii, angles = REACH * index / points, (index * (math.sqrt(5) - 1) / 2 % 1 - 0.5) * math.pi / 2
    x = radii * np.array([np.cos(angles), np.sin(angles)])
    weights = radii * np.prod((1 - x**2 / b) ** (b / 2 + 1), axis=0)
    # The sum and the difference of the springs are the modes, with λ = 2 and 2/3.
    even, odd = (math.sqrt(1 + 1 / (2 * rate * it - 1)) / 2 for it in (2, 2 / 3))
    x = even * (x + x[::-1]) + odd * (x - x[::-1])
    forces, step = x / (1 - x**2 / b), time / steps
    earlier = x - step * (rate * x - forces / 2 + forces[::-1] / 4) + (step * rate) ** 2 / 2 * x
    for _ in range(steps):
        # Backward differences of order 2, solved for the forces, which have no bound.
        known, span = (4 * x - earlier) / 3, 2 * step / 3
        earlier = x
        x, forces = implicit_step(b, 1 - span * rate, span, known, forces)
    return float(np.average((x * forces).sum(0), weights=weights) - 2)


def implicit_step(
    b: float, factor: float, span: float, known: Array, forces: Array
) -> tuple[Array, Array]:
    """Newton's method for factor x(F) + span (F/2 − F_neighbour/4) = known."""
    for _ in range(100):
        root = np.sqrt(1 + 4 * forces**2 / b)
        x = 2 * forces / (1 + root)
        misfit = factor * x + span * (forces / 2 - forces[::-1] / 4) - known
        if np.abs(misfit).max() < 1e-9:
            return x, forces
        diagonal, link = factor * 2 / (root * (1 + root)) + span / 2, span / 4
        change = (diagonal[::-1] * misfit + link * misfit[::-1]) / (diagonal.prod(0) - link**2)
        # x(F) is flat at large F, so a full step back could cross zero and swing.
        is_swing = (np.abs(forces) > math.sqrt(b)) & (change / forces > 0.9)
        forces = np.where(is_swing, 0.1 * forces, forces - change)
    raise ArithmeticError("the reference's implicit step does not converge")
