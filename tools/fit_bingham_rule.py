"""Fit the contour rule in crates/entrheo/src/numerics/bingham.rs and print it as Rust.

The Bingham integrals are inverse Laplace transforms at t = 1 of
s^(-1/2) (s + p)^(-1/2 - j) (s + q)^(-1/2 - k). The rule sum_n Re[w_n F(s_n)] starts as Talbot's
and is tuned by least squares on the relative error, for j + k <= 3 and all 0 <= p <= q.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

Complex = NDArray[np.complex128]
Real = NDArray[np.float64]

NODES = 7
POWERS = [(j, k) for j in range(4) for k in range(4 - j)]


def talbot(count: int) -> tuple[Complex, Complex]:
    """Upper half of the contour of Trefethen, Weideman and Schmelzer (2006)."""
    theta = (np.arange(count) + 0.5) * np.pi / count
    angle = 0.6407 * theta
    nodes = 2 * count * (0.5017 * theta / np.tan(angle) - 0.6122 + 0.2645j * theta)
    slope = 0.5017 * (1 / np.tan(angle) - angle / np.sin(angle) ** 2) + 0.2645j
    return nodes, -2j * np.exp(nodes) * slope


def transforms(nodes: Complex, gaps: Real) -> Complex:
    """One row per (j, k, p, q), one column per node; without the factor s^(-1/2)."""
    first, second = np.triu_indices(len(gaps))
    p, q = gaps[first, None] + nodes, gaps[second, None] + nodes
    return np.concatenate([1 / (np.sqrt(p) * np.sqrt(q) * p**j * q**k) for j, k in POWERS])


def exact(gaps: Real) -> Real:
    nodes, weights = talbot(14)
    return np.real(transforms(nodes, gaps) @ (weights / np.sqrt(nodes)))


def design(nodes: Complex, gaps: Real, truth: Real) -> Real:
    scaled = transforms(nodes, gaps) / truth[:, None]
    return np.hstack([scaled.real, -scaled.imag])


def main() -> None:
    gaps = np.concatenate([np.linspace(0, 4, 9), np.geomspace(5, 300, 25), [1e3, 1e4, 1e8]])
    truth = exact(gaps)
    # The sixth moments serve only Newton's method; the isotropic state matters most.
    rows = len(truth) // len(POWERS)
    emphasis = np.repeat([0.03 if j + k == 3 else 1.0 for j, k in POWERS], rows)
    emphasis[::rows] *= 1000

    def solve(parts: Real) -> tuple[Real, Real]:
        matrix = design(parts[:NODES] + 1j * parts[NODES:], gaps, truth) * emphasis[:, None]
        norms = np.linalg.norm(matrix, axis=0)
        weights = np.linalg.lstsq(matrix / norms, emphasis, rcond=1e-16)[0] / norms
        return weights, (matrix @ weights - emphasis) * 1e9

    start = talbot(NODES)[0]
    parts = np.concatenate([start.real, start.imag])
    for step in (1e-3, 1e-3, 1e-4):
        parts = least_squares(
            lambda x: solve(x)[1], parts, jac="3-point", diff_step=step, max_nfev=200
        ).x
    weights = solve(parts)[0]

    check = np.concatenate([[0], np.geomspace(0.01, 1e9, 150)])
    nodes = parts[:NODES] + 1j * parts[NODES:]
    errors = np.abs(design(nodes, check, exact(check)) @ weights - 1).reshape(len(POWERS), -1)
    for (j, k), error in zip(POWERS, errors, strict=True):
        print(f"// j = {j}, k = {k}: relative error {error.max():.1e}, {error[0]:.1e} at rest")
    for row in np.column_stack([parts.reshape(2, -1).T, weights.reshape(2, -1).T]):
        print(f"{[float(value) for value in row]},")


if __name__ == "__main__":
    main()
