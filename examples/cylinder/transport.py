"""Advection of the states: linear upwind discontinuous Galerkin, with Crank–Nicolson steps."""

import numpy as np
import ufl
from dolfinx import fem
from dolfinx.fem import petsc
from petsc4py import PETSc
from ufl.core.expr import Expr

from geometry import ENDS, TO_CORNERS, TO_POINTS, Array, Channel, per_triangle
from stokes import direct_solver


class Transport:
    """One factorised matrix serves every entry of the state. `inflow` holds at the inlet.

    Conformations travel as their logarithms, after Fattal and Kupferman: they grow exponentially in
    layers that are thinner than the mesh, where a linear element would overshoot below zero.
    """

    def __init__(
        self,
        channel: Channel,
        velocity: Expr,
        inflow: Array,
        dt: float,
        is_logarithmic: bool,
    ) -> None:
        self._is_logarithmic = is_logarithmic
        inflow = tensor_function(np.log, inflow) if is_logarithmic else inflow
        space = fem.functionspace(channel.mesh, ("DG", 1))
        self._dofs = channel.corner_dofs(space)
        s, v = ufl.TrialFunction(space), ufl.TestFunction(space)
        outward = ufl.dot(velocity, ufl.FacetNormal(channel.mesh))
        entering = (abs(outward) - outward) / 2
        ends = ufl.Measure("ds", subdomain_data=channel.boundaries)(ENDS, degree=4)
        gauss = ufl.dx(degree=2)
        half_step = fem.Constant(channel.mesh, dt / 2)
        inlet = half_step * entering * s * v * ends
        # This form keeps a constant exactly, and so the total probability of the shells.
        inside = s * v * gauss + half_step * ufl.dot(velocity, ufl.grad(s)) * v * ufl.dx(degree=4)
        upwind = half_step * ufl.jump(s) * ufl.jump(entering * v) * ufl.dS(degree=4)
        self._form = fem.form(inside + upwind + inlet)
        self._matrix = petsc.create_matrix(self._form)
        self._solver = direct_solver(self._matrix)
        self.update_velocity()

        weights = petsc.assemble_vector(fem.form(v * gauss))
        self._weights = per_triangle(TO_CORNERS.T, weights.array[self._dofs, None])
        # In a plane flow the xz and yz entries of each tensor stay zero. Tensors end the state.
        self._entries = np.flatnonzero(~np.isin(np.arange(-inflow.shape[1], 0) % 6, (2, 4)))
        sizes = ((len(self._dofs), None), (None, len(self._entries)))
        self._right = PETSc.Mat().createDense(sizes, comm=channel.comm).setUp()
        self._right.assemble()
        self._middle = self._right.duplicate()

        inlet_matrix = petsc.assemble_matrix(fem.form(inlet))
        inlet_matrix.assemble()
        corners = per_triangle(TO_CORNERS, inflow[:, self._entries])
        self._right.getDenseArray()[self._dofs] = corners
        influx = inlet_matrix.matMult(self._right)
        self._influx = influx.getDenseArray()[self._dofs]

    def update_velocity(self) -> None:
        self._matrix.zeroEntries()
        petsc.assemble_matrix(self._matrix, self._form)
        self._matrix.assemble()
        # The KSP would not notice the new entries.
        self._solver.getPC().setUp()

    def step(self, states: Array) -> None:
        """Moves the states at the Gauss points by one step, in place."""
        if self._is_logarithmic:
            states[:] = tensor_function(np.log, states)
        old = states[:, self._entries]
        load = per_triangle(TO_POINTS.T, self._weights * old) + self._influx
        self._right.getDenseArray()[self._dofs] = load
        self._solver.getPC().getFactorMatrix().matSolve(self._right, self._middle)
        middle = per_triangle(TO_POINTS, self._middle.getDenseArray()[self._dofs])
        states[:, self._entries] = 2 * middle - old
        if self._is_logarithmic:
            states[:] = tensor_function(np.exp, states)


def tensor_function(function: np.ufunc, states: Array) -> Array:
    """The function of each tensor in the states, whose xz and yz entries are zero."""
    xx, xy, _, yy, _, zz = states.reshape(-1, 6).T
    mean, radius = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy) + 1e-9
    high, low = function(mean + radius), function(mean - radius)
    middle, slope = (high + low) / 2, (high - low) / (2 * radius)
    entries = [middle + slope * (xx - mean), slope * xy, 0 * xy]
    entries += [middle + slope * (yy - mean), 0 * xy, function(zz)]
    return np.column_stack(entries).reshape(states.shape)
