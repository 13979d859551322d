"""The baselines that every figure is a ratio to, measured in the same run."""

import ctypes
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from statistics import median

import numpy as np
from measure import best_time
from numpy.typing import NDArray
from scipy.integrate import solve_ivp


def scipy_seconds() -> float:
    """B: FENE-P start-up of shear by LSODA, b = 50, Wi = 5, 200 points to t = 10."""
    b, rate = 50.0, 5.0

    def change(_: float, c: NDArray[np.float64]) -> list[float]:
        xx, xy, yy, zz = c
        f = 1 / (1 - (xx + yy + zz) / b)
        return [2 * rate * xy - f * xx + 1, rate * yy - f * xy, 1 - f * yy, 1 - f * zz]

    rest, times = b / (b + 3), np.linspace(0, 10, 200)
    start = [rest, 0.0, rest, rest]
    return best_time(
        lambda: solve_ivp(change, (0, 10), start, "LSODA", t_eval=times, rtol=1e-6, atol=1e-9), 0.5
    )


def in_units_of_b(seconds: Callable[[], float]) -> tuple[float, float]:
    """The median ratio to B and the shortest time, in three turns, as a machine's speed drifts."""
    pairs = [(seconds(), scipy_seconds()) for _ in range(3)]
    return median(own / baseline for own, baseline in pairs), min(own for own, _ in pairs)


LAMMPS_SETUP = """
units lj
atom_style bond
atom_modify map array
newton on off
boundary f f f
region box block -1e4 1e4 -1e4 1e4 -1e4 1e4
create_box 1 box bond/types 1 extra/bond/per/atom 1 extra/special/per/atom 1
mass 1 1
"""

# In reduced units ζ = 4, so shear at Wi = 1 drags a bead with the force 4y.
LAMMPS_DYNAMICS = """
bond_style fene
bond_coeff 1 1 7.0710678 0 0
special_bonds fene
atom_modify sort 0 0
neighbor 0 nsq
neigh_modify once yes
variable drag atom 4*y
fix shear all addforce v_drag 0 0
fix move all brownian 1 1 gamma_t 4
timestep 0.01
run 0 post no
"""


@cache
def lammps_rate() -> float:
    """L: dumbbell-steps a second of LAMMPS, for 5,000 FENE dumbbells in shear with dt = 0.01."""
    # The wheel needs the MPI library that pip puts beside it.
    ctypes.CDLL(str(Path(sys.prefix) / "lib/libmpi.so.12"), ctypes.RTLD_GLOBAL)
    from lammps import lammps

    dumbbells, steps = 5000, 200
    beads = 2 * dumbbells
    positions = np.random.default_rng(0).normal(scale=0.7, size=3 * beads)
    solver = lammps(cmdargs=["-screen", "none", "-log", "none", "-nocite"])
    solver.commands_string(LAMMPS_SETUP)
    solver.create_atoms(beads, list(range(1, beads + 1)), [1] * beads, positions.tolist())
    solver.commands_list(
        [f"create_bonds single/bond 1 {n} {n + 1} special no" for n in range(1, beads, 2)]
    )
    solver.commands_string(LAMMPS_DYNAMICS)
    seconds = best_time(lambda: solver.command(f"run {steps} pre no post no"))
    solver.close()
    return dumbbells * steps / seconds
