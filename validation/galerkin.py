"""A dumbbell's kinetic equation by Galerkin's method, which shares nothing with entrheo's solvers.

With Ψ = Ψ_eq φ, and φ and g from polynomials in |Q| times spherical harmonics,

    d⟨g φ⟩/dt = ⟨(κ·Q·∇g) φ⟩ − ½ ⟨∇g·D·∇φ⟩

It converges fast where the springs stay far from full stretch, and takes flows that keep the plane
z = 0. States are departures from rest, so a tail or a harmonic keeps its digits.
"""

import math

import numpy as np
from scipy import linalg

from cases import TENSORS, Array, History, Polymer

UPPER = np.triu_indices(3)


def spring(polymer: Polymer, x: Array) -> tuple[Array, Array, Array, Array]:
    """|Q|, d|Q|/dx, f and the energy at x = √b atanh(|Q|/√b), with the beads' repulsion."""
    length, slope, stiffness, energy = bare_spring(polymer, x)
    # At the default range of 1, the energy z exp(−Q²/2) takes as much from f.
    repulsion = polymer.excluded_volume * np.exp(-(length**2) / 2)
    return length, slope, stiffness - repulsion, energy + repulsion


def bare_spring(polymer: Polymer, x: Array) -> tuple[Array, Array, Array, Array]:
    if polymer.spring == "hookean":
        return x, np.ones_like(x), np.ones_like(x), x**2 / 2
    b = polymer.b
    r, gap = np.tanh(x / math.sqrt(b)), 2 / (1 + np.exp(2 * x / math.sqrt(b)))
    slack, cosine = gap * (1 + r), np.sin(np.pi * gap / 2)
    stiffness, energy = {
        "fene": (1 / slack, -np.log(slack) / 2),
        "tan": (np.sinc(r / 2) / cosine, -4 * np.log(cosine) / np.pi**2),
        "cohen": ((1 - r**2 / 3) / slack, r**2 / 6 - np.log(slack) / 3),
        "wormlike": (((1 + gap) / gap**2 + 4) / 6, r**2 * (1 / gap + 2) / 6),
    }[polymer.spring]
    return math.sqrt(b) * r, slack, stiffness, b * energy


def diffusion(polymer: Polymer, length: Array) -> tuple[Array, Array]:
    """The eigenvalues of D along and across Q."""
    if not polymer.h_star:
        return np.ones_like(length), np.ones_like(length)
    s = length / (math.sqrt(math.pi) * polymer.h_star)
    along = np.where(s < 2, 3 * s / 16, 1 - 1.5 / s + s**-3)
    return along, np.where(s < 2, 9 * s / 32, 1 - 0.75 / s - 0.5 * s**-3)


def reach(polymer: Polymer, depth: float) -> float:
    """The x at which the energy reaches `depth`."""
    x = np.linspace(0.01, 40, 4000)
    return float(x[min(int(np.searchsorted(bare_spring(polymer, x)[3], depth)), len(x) - 1)])


def gauss(edges: Array, order: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(order)
    halves = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + halves * (nodes + 1)).ravel(), (halves * weights).ravel()


def harmonics(degree: int) -> tuple[Array, Array, Array, Array]:
    """Directions, their weights, and orthonormal functions on them with their surface gradients."""
    z, weights = gauss(np.array([-1.0, 1]), degree + 3)
    angles = np.linspace(0, 2 * np.pi, 2 * degree + 6, endpoint=False)[:, None] + 0.1
    ring = np.sqrt(1 - z**2)
    u = np.stack([ring * np.cos(angles), ring * np.sin(angles), z + 0 * angles], -1).reshape(-1, 3)
    weights = np.tile(weights, len(angles)) / (2 * len(angles))
    powers = np.array(
        [(i, degree - k - i, k) for k in range(0, degree + 1, 2) for i in range(degree - k + 1)]
    )
    values = np.prod(u[:, None, :] ** powers, -1)
    lowered = [np.prod(u[:, None, :] ** np.maximum(powers - axis, 0), -1) for axis in np.eye(3)]
    slopes = powers * np.stack(lowered, -1) - degree * values[:, :, None] * u[:, None, :]
    laplacian = np.einsum("p,pai,pbi->ab", weights, slopes, slopes)
    _, mixtures = linalg.eigh(laplacian, values.T * weights @ values)
    return u, weights, values @ mixtures, np.einsum("pai,ab->pbi", slopes, mixtures)


def polynomials(length: Array, weights: Array, count: int, power: int) -> tuple[Array, Array]:
    """Orthonormal polynomials in |Q|^power, and their slopes."""
    values, slopes = [np.ones_like(length)], [np.zeros_like(length)]
    for _ in range(count - 1):
        value = values[-1] * length**power
        slope = slopes[-1] * length**power + power * values[-1] * length ** (power - 1)
        for known, known_slope in 2 * list(zip(values, slopes, strict=True)):
            overlap = weights @ (known * value)
            value, slope = value - overlap * known, slope - overlap * known_slope
        norm = math.sqrt(weights @ value**2)
        values.append(value / norm)
        slopes.append(slope / norm)
    return np.array(values), np.array(slopes)


class Galerkin:
    """dφ/dt = (flow(κ) − decay) φ + source(κ), for the coefficients of all but the constant."""

    def __init__(self, polymer: Polymer, count: int, degree: int) -> None:
        x, widths = gauss(np.linspace(0, reach(polymer, 120), 200), 8)
        length, slope, stiffness, energy = spring(polymer, x)
        weights = widths * slope * length**2 * np.exp(-energy)
        weights /= weights.sum()
        is_even = not polymer.h_star and polymer.spring != "wormlike"
        values, slopes = polynomials(
            length, weights, count if is_even else 3 * count // 2, 1 + is_even
        )
        along, across = diffusion(polymer, length)
        self.u, self.shares, self.shapes, self.turns = harmonics(degree)
        self.stretch = (slopes * length * weights) @ values.T
        rotary = np.einsum("p,pai,pai->a", self.shares, self.turns, self.turns)
        radial = np.kron((slopes * along * weights) @ slopes.T, np.eye(len(rotary)))
        turning = np.kron((values * across / length**2 * weights) @ values.T, np.diag(rotary))
        self.decay = (radial + turning)[1:, 1:] / 2
        dyads = (self.u[:, UPPER[0]] * self.u[:, UPPER[1]]).T * self.shares @ self.shapes
        # The constant function may have come out as −1.
        self.sign = np.sign(self.shapes[0, 0])
        means = [values @ (weights * length**2 * factor) for factor in (stiffness, 1)]
        moments = np.vstack([np.kron(mean, dyads) for mean in means])
        self.moments = moments[:, 1:]
        self.rest = np.concatenate([np.zeros(6), self.sign * moments[6:, 0]])

    def flow(self, kappa: Array) -> tuple[Array, Array]:
        """The matrix and the source."""
        image, weighted = self.u @ kappa.T, self.shapes * self.shares[:, None]
        stretching = (self.shapes.T * np.sum(self.u * image, 1)) @ weighted
        turning = np.einsum("pai,pi->ap", self.turns, image) @ weighted
        whole = np.kron(self.stretch, stretching) + np.kron(np.eye(len(self.stretch)), turning)
        return whole[1:, 1:], self.sign * whole[1:, 0]

    def steady(self, kappa: Array) -> Array:
        """The six components of the stress, then those of the conformation."""
        matrix, source = self.flow(kappa)
        return np.asarray(self.rest + self.moments @ np.linalg.solve(self.decay - matrix, source))

    def course(self, history: History, times: Array) -> Array:
        """The same at evenly spaced `times`, in a constant flow that may stop."""
        matrix, source = self.flow(history.kappas[0])
        stop = history.stop or history.until
        generator = np.block([[matrix - self.decay, source[:, None]], [np.zeros(len(source) + 1)]])
        start = np.append(np.zeros(len(source)), 1)
        states = [start]
        if times[1] <= stop:
            stride = linalg.expm(generator * times[1])
            states += [start := stride @ start for time in times[1:] if time <= stop * (1 + 1e-12)]
        last = (linalg.expm(generator * max(stop - times[len(states) - 1], 0)) @ start)[:-1]
        rates, modes = np.linalg.eigh(self.decay)
        later = [
            modes @ (np.exp(-rates * (time - stop)) * (last @ modes))
            for time in times[len(states) :]
        ]
        return np.asarray(
            self.rest + np.array([state[:-1] for state in states] + later) @ self.moments.T
        )

    def laos(self, amplitude: float, frequency: float, highest: int) -> Array:
        """G′ and G″ of the odd harmonics to 9, by a balance of those to `highest`."""
        matrix, source = self.flow(amplitude * frequency / 2 * TENSORS["shear"])
        # From the top down, φ_n = ratio_n φ_(n−1), with the state of rest as a last entry.
        size, ratios = len(source), [np.zeros(matrix.shape, complex)]
        for n in range(highest, 0, -1):
            system = 1j * n * frequency * np.eye(size) + self.decay - matrix @ ratios[-1]
            ratios.append(
                np.linalg.solve(system, np.column_stack([matrix, source]) if n == 1 else matrix)
            )
        first = ratios.pop()
        loop = 2 * matrix @ first.real
        state = first @ np.append(np.linalg.solve(self.decay - loop[:, :-1], loop[:, -1]), 1)
        stresses = [self.moments[1] @ state]
        stresses += [self.moments[1] @ (state := ratio @ state) for ratio in ratios[:0:-1]]
        odd = 2 * np.array(stresses[:9:2]) / amplitude
        return np.column_stack([-odd.imag, odd.real])
