"""The constitutive model: all that the flow solver asks of entrheo."""

import time
from pathlib import Path

import numpy as np

import entrheo
from entrheo.cells import BadCellsError, Cells
from geometry import Array
from options import Options
from stokes import SOLVENT

# In U/R. The strain rate that the shells' grid holds; extension in this flow stays below it.
MAX_STRAIN_RATE = 10.0
# In U/R. About the largest shear rate, which is on the cylinder.
FITTED_RATE = 12.0


class Polymer:
    """Dumbbells whose zero-shear viscosity is 1 − SOLVENT, with λ_H = Wi."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self.seconds = 0.0
        self._modes: Path | entrheo.Result | None = options.model
        if options.method == "modes" and options.model is None:
            self._modes = entrheo.reduce(
                b=options.b, count=3, max_wi=FITTED_RATE * options.wi, threads=1
            )
        self.cells = self._cells(modulus=1.0)
        slow = np.array([1e-3 / options.wi])
        viscosity = self.cells.stress(self.in_steady_shear(slow))[0, 1] / slow[0]
        self.modulus = float((1 - SOLVENT) / (viscosity + self.cells.added_viscosity))
        self.cells = self._cells(self.modulus)

    def _cells(self, modulus: float) -> Cells:
        method, wi = self._options.method, self._options.wi
        return Cells(
            "fene-p" if method == "modes" else method,
            gradient_order="kappa",
            b=None if method in ("oldroyd-b", "modes") else self._options.b,
            modes=self._modes,
            max_wi=MAX_STRAIN_RATE * wi if method == "shells" else None,
            relaxation_time=wi,
            modulus=modulus,
        )

    def stress(self, states: Array, gradients: Array) -> Array:
        """With the Newtonian part that fitted modes may have."""
        strain_rate = (gradients + gradients.transpose(0, 2, 1)).reshape(-1, 9)[
            :, [0, 1, 2, 4, 5, 8]
        ]
        return self.cells.stress(states) + self.cells.added_viscosity * strain_rate

    def in_steady_shear(self, rates: Array) -> Array:
        states, gradients = self.cells.rest_states(len(rates)), np.zeros((len(rates), 3, 3))
        gradients[:, 0, 1] = rates
        for _ in range(40):
            self.cells.advance(states, gradients, self._options.wi / 2)
        return states

    def step(self, states: Array, gradients: Array) -> Array:
        """Advances the states in place. Returns the stress, which is NaN in bad cells.

        Advection and this step undo each other in a steady flow. The mean of the states before
        and after is the steady state to second order in dt, so the stress is taken there.
        """
        start = time.process_time()
        self.cells.repair(states)
        before = states.copy()
        bad = self.cells.advance(states, gradients, self._options.dt)
        middle = (before + states) / 2
        try:
            stress = self.stress(middle, gradients)
        except BadCellsError as error:
            stress, bad = error.values, np.union1d(bad, error.indices)
        stress[bad] = np.nan
        self.seconds += time.process_time() - start
        return stress
