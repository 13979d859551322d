"""The wake's picture, and its centre line against the kinetic equation."""

import numpy as np
from matplotlib.colors import SymLogNorm
from matplotlib.figure import Figure

import entrheo
from geometry import HALF_HEIGHT, Array, Corners
from options import Options
from polymer import Polymer

LENGTH = 6.0


def report(corners: Corners, polymer: Polymer, options: Options) -> str:
    """Writes wake.csv and wake.png, and says how far the stress is from the reference."""
    x, times, rates, field = _centre_line(corners)
    # Oldroyd-B is the exact solution of the kinetic equation for Hookean springs.
    hookean = options.method == "oldroyd-b"
    name = "oldroyd-b" if hookean else "fokker-planck"
    fine = np.linspace(0, times[-1], 4001)
    exact = entrheo.run(
        polymer=entrheo.Polymer("hookean") if hookean else entrheo.Polymer("fene", options.b),
        method=name,
        flow="planar",
        history=(times / options.wi, rates * options.wi),
        samples=len(fine) - 1,
        threads=1,
    )
    difference = polymer.modulus * (exact["tau_xx"] - exact["tau_yy"])
    reference = np.interp(times, exact["t"] * options.wi, difference)
    closure = np.interp(times, fine, _follow(polymer, fine, np.interp(fine, times, rates)))

    table = np.column_stack([x, times, rates, field, closure, reference])
    header = "x,t,kappa_xx,n1_field,n1_closure,n1_reference"
    np.savetxt(options.out / "wake.csv", table, "%.8g", ",", header=header, comments="")
    curves = {"finite elements": field, "closure in κ(t)": closure, f"{name} in κ(t)": reference}
    _draw(corners, x, curves, options)
    peak = np.abs(reference).max()
    # The first point is the assumed start from rest, so it measures nothing.
    errors = [np.abs(values - reference)[1:].max() / peak for values in (closure, field)]
    return (
        f"wake: τ_xx − τ_yy of {name} peaks at {peak:.3f}; the closure is within "
        f"{errors[0]:.2%} of that, the field within {errors[1]:.2%}"
    )


def _centre_line(corners: Corners) -> tuple[Array, Array, Array, Array]:
    """x, a particle's time, κ_xx and τ_xx − τ_yy at the middle of each edge behind the cylinder."""
    x, y = corners.points.T
    on_line = ((np.abs(y) < 1e-9) & (x > 0) & (x < LENGTH)).reshape(-1, 3)
    on_line[on_line.sum(axis=1) != 2] = False
    edges = np.flatnonzero(on_line).reshape(-1, 2)
    edges = edges[np.argsort(x[edges].mean(axis=1))]
    x, rates = x[edges].mean(axis=1), corners.gradient[edges, 0].mean(axis=1)
    speed = corners.velocity[edges, 0].mean(axis=1)
    field = (corners.stress[:, 0] - corners.stress[:, 3])[edges].mean(axis=1)
    # The polymer is at rest at the stagnation point, which a particle takes for ever to leave.
    first = np.flatnonzero(speed < 1e-3).max(initial=-1) + 1
    x, rates, speed, field = x[first:], rates[first:], speed[first:], field[first:]
    # The geometric mean is exact where the speed grows as the square of the distance.
    durations = np.diff(x) / np.sqrt(speed[1:] * speed[:-1])
    return x, np.concatenate([[0], np.cumsum(durations)]), rates, field


def _follow(polymer: Polymer, times: Array, rates: Array) -> Array:
    """τ_xx − τ_yy of one cell in planar extension, from rest."""
    state, differences = polymer.cells.rest_states(1), [0.0]
    for dt, rate in zip(np.diff(times), (rates[1:] + rates[:-1]) / 2, strict=True):
        gradient = np.diag([rate, -rate, 0.0])[None]
        polymer.cells.advance(state, gradient, dt)
        stress = polymer.stress(state, gradient)[0]
        differences.append(stress[0] - stress[3])
    return np.array(differences)


def _draw(corners: Corners, x: Array, curves: dict[str, Array], options: Options) -> None:
    figure = Figure(figsize=(8, 5.2), layout="constrained")
    above, below = figure.subplots(2, sharex=True)
    triangles = np.arange(len(corners.points)).reshape(-1, 3)
    colours = above.tripcolor(
        *corners.points.T,
        triangles,
        corners.stress[:, 0],
        shading="gouraud",
        norm=SymLogNorm(1, vmin=0),
    )
    figure.colorbar(colours, ax=above, label="τ_xx (η₀U/R)")
    above.set(xlim=(-2, LENGTH), ylim=(0, HALF_HEIGHT), aspect="equal", ylabel="y/R")
    above.set_title(f"{options.method} at Wi = {options.wi:g}")
    for (label, values), style in zip(curves.items(), [".", "-", "k--"], strict=True):
        below.plot(x, values, style, label=label)
    below.set(xlabel="x/R", ylabel="τ_xx − τ_yy at y = 0 (η₀U/R)")
    below.legend()
    figure.savefig(options.out / "wake.png", dpi=130)
