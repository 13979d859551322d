"""Steps the flow and the polymer until they are steady, and reports."""

import logging
import resource
import sys
import time
import traceback
from collections.abc import Callable

import numpy as np
from dolfinx import io
from mpi4py import MPI

import tracks
import wake
from entrheo import EntrheoError, InputError
from geometry import TO_CORNERS, Array, Channel, Corners, per_triangle
from options import Options
from polymer import Polymer
from stokes import Stokes, poiseuille
from transport import Transport

MESH_SIZE, COARSE_MESH_SIZE = 0.03, 0.09
# Steps between factorisations of the advection matrix, and between tests for a steady state.
ROUND = 10


class NotConverged(Exception):
    """Raised on all ranks at once."""


def main(options: Options) -> int:
    # The form compiler would list its every call of the C compiler.
    logging.disable(logging.INFO)
    comm = MPI.COMM_WORLD
    try:
        _run(options, lambda line: print(line, flush=True) if comm.rank == 0 else None)
    except (NotConverged, InputError) as error:
        if comm.rank == 0:
            print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except Exception:
        # The other ranks would wait for ever.
        traceback.print_exc()
        comm.Abort(1)
    return 0


def _run(options: Options, say: Callable[[str], None]) -> None:
    options.out.mkdir(parents=True, exist_ok=True)
    polymer = Polymer(options)
    channel = Channel(COARSE_MESH_SIZE if options.coarse else MESH_SIZE)
    comm, stokes = channel.comm, Stokes(channel, options.damping)
    say(
        f"{comm.allreduce(channel.triangles)} triangles on {comm.size} rank(s), "
        f"{polymer.cells.state_size} numbers in a state, dt = {options.dt:g}"
    )
    stress = _settle(options, channel, stokes, polymer, say)
    drag = stokes.drag()

    velocity, pressure = (part.collapse() for part in stokes.solution.split())
    for name, field in {
        "velocity": velocity,
        "pressure": pressure,
        "stress": stokes.stress,
    }.items():
        field.name = name
        with io.VTKFile(comm, str(options.out / f"{name}.pvd"), "w") as file:
            file.write_function(field)

    speeds = channel.sample(channel.compile(stokes.velocity))
    local = [channel.points, speeds, stokes.gradients()[:, :2, :2].reshape(-1, 4), stress]
    gathered = [comm.gather(per_triangle(TO_CORNERS, values)) for values in local]
    if comm.rank == 0:
        corners = Corners(*(np.concatenate(parts or []) for parts in gathered))
        tracks.write(corners, options.wi, options.out / "tracks.csv")
        try:
            say(wake.report(corners, polymer, options))
        except EntrheoError as error:
            say(f"warning: the wake could not be checked: {error}")
    say(f"results are in {options.out}")
    say(f"{options.method} at Wi = {options.wi:g}: drag {drag:.4f}")


def _settle(
    options: Options, channel: Channel, stokes: Stokes, polymer: Polymer, say: Callable[[str], None]
) -> Array:
    """Returns the steady stress at the Gauss points, or its mean from `average_from` on."""
    comm = channel.comm
    states = polymer.in_steady_shear(poiseuille(channel.points[:, 1])[1])
    stress = np.zeros((len(states), 6))
    stokes.solve(stress)
    is_logarithmic = options.method not in ("two-state", "shells")
    transport = Transport(channel, stokes.velocity, states, options.dt, is_logarithmic)

    def largest(values: Array) -> float:
        return float(comm.allreduce(np.abs(values).max(), MPI.MAX))

    def cost(rounds: int) -> str:
        seconds = comm.allreduce(time.process_time() - start)
        share = comm.allreduce(polymer.seconds) / seconds
        memory = comm.allreduce(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss) / 1024
        spent = f"{seconds:.1f} CPU s, {share:.0%} in the closure"
        return f"{rounds * ROUND} steps, {spent}, {memory:.0f} MB"

    history: list[tuple[Array, Array, float]] = []
    start, span = time.process_time(), ROUND * options.dt / options.wi
    for count in range(1, int(np.ceil(options.max_time / span)) + 1):
        earlier = stress
        for _ in range(ROUND):
            transport.step(states)
            stress = polymer.step(states, stokes.gradients())
            if bad := comm.allreduce(np.isnan(stress[:, 0]).sum()):
                raise NotConverged(f"not converged: {bad} bad cells; lower --dt or --wi")
            stokes.solve(stress)
        change = largest(stress - earlier) / largest(stress) / span
        if count % 5 == 0 or change < options.tolerance:
            say(f"t = {count * span:5.1f} λ_H   change {change:.1e}   force {stokes.drag():.4f}")
        if change < options.tolerance:
            say(f"steady: {cost(count)}")
            return stress
        if count * span >= options.average_from:
            history.append((stress, stokes.solution.x.array.copy(), stokes.drag()))
        transport.update_velocity()
    if not history:
        raise NotConverged(
            f"not converged in {options.max_time:g} λ_H: the stress still changes by {change:.1e} "
            "in one λ_H; raise --max-time, lower --dt or --wi, or set --average-from"
        )
    stresses, solutions, drags = zip(*history, strict=True)
    mean: Array = np.mean(stresses, axis=0)
    stokes.solve(mean)
    stokes.solution.x.array[:] = np.mean(solutions, axis=0)
    say(f"warning: not steady, so these are means; the drag wavers by {np.std(drags):.2g}")
    say(f"averaged: {cost(count)}")
    return mean
