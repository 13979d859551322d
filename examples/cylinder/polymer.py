"""The constitutive model: all that the flow solver asks of entrheo."""

import time

import numpy as np

from entrheo.cells import Cells
from geometry import Array
from options import Options
from stokes import SOLVENT

# In U/R. The strain rate that the shells' grid holds; extension in this flow stays below it.
MAX_STRAIN_RATE = 10.0


class Polymer:
    """Dumbbells whose zero-shear viscosity is 1 − SOLVENT, with λ_H = Wi."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self.seconds = 0.0
        self.cells = self._cells(modulus=1.0)
        slow = np.array([1e-3 / options.wi])
        viscosity = self.cells.stress(self.in_steady_shear(slow))[0, 1] / slow[0]
        self.modulus = float((1 - SOLVENT) / viscosity)
        self.cells = self._cells(self.modulus)

    def _cells(self, modulus: float) -> Cells:
        method, wi = self._options.method, self._options.wi
        return Cells(
            method,
            gradient_order="kappa",
            b=None if method == "oldroyd-b" else self._options.b,
            max_wi=MAX_STRAIN_RATE * wi if method == "shells" else None,
            relaxation_time=wi,
            modulus=modulus,
        )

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
        middle[bad] = self.cells.rest_states(1)
        stress = self.cells.stress(middle)
        stress[bad] = np.nan
        self.seconds += time.process_time() - start
        return stress
