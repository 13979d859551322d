"""Taylor–Hood Stokes flow under a given polymer stress. The total viscosity is 1."""

import numpy as np
import ufl
from basix.ufl import element, mixed_element
from dolfinx import fem
from dolfinx.fem import petsc
from petsc4py import PETSc

from geometry import (
    AXIS,
    CYLINDER,
    ENDS,
    HALF_HEIGHT,
    TO_CORNERS,
    WALL,
    Array,
    Channel,
    per_triangle,
)

SOLVENT = 0.59
# Fixes the pressure's constant.
COMPRESSIBILITY = 1e-10


def poiseuille(y: Array) -> tuple[Array, Array]:
    """The velocity and the shear rate far from the cylinder."""
    return 1.5 * (1 - (y / HALF_HEIGHT) ** 2), -3 * y / HALF_HEIGHT**2


def direct_solver(matrix: PETSc.Mat) -> PETSc.KSP:
    solver = PETSc.KSP().create(matrix.comm)
    solver.setOperators(matrix)
    solver.setType("preonly")
    solver.getPC().setType("lu")
    solver.getPC().setFactorSolverType("mumps")
    return solver


class Stokes:
    """The matrix holds the viscosity `damping` and is factorised once. What is not the solvent's is
    taken off again with the last velocity, which damps the coupling and cancels when steady."""

    def __init__(self, channel: Channel, damping: float) -> None:
        mesh, self._channel = channel.mesh, channel
        quadratic = element("Lagrange", "triangle", 2, shape=(2,))
        space = fem.functionspace(
            mesh, mixed_element([quadratic, element("Lagrange", "triangle", 1)])
        )
        self.solution = fem.Function(space)
        tensors = fem.functionspace(mesh, element("DG", "triangle", 1, shape=(2, 2)))
        self.stress = fem.Function(tensors, name="stress")
        self._stress_dofs = channel.corner_dofs(tensors)
        self.velocity, pressure = ufl.split(self.solution)
        self._gradient = channel.compile(ufl.grad(self.velocity))

        along, _ = space.sub(0).sub(0).collapse()
        zero, profile = fem.Function(along), fem.Function(along)
        profile.interpolate(lambda x: poiseuille(x[1])[0])

        def fix(component: int, value: fem.Function, tag: int) -> fem.DirichletBC:
            part = space.sub(0).sub(component)
            dofs = fem.locate_dofs_topological((part, along), 1, channel.facets(tag))
            return fem.dirichletbc(value, dofs, part)

        self._fixed = [fix(1, zero, tag) for tag in (CYLINDER, AXIS, WALL, ENDS)]
        self._fixed += [fix(0, zero, CYLINDER), fix(0, zero, WALL), fix(0, profile, ENDS)]

        (u, p), (v, q) = ufl.TrialFunctions(space), ufl.TestFunctions(space)
        dx = ufl.dx(degree=4)
        viscous = ufl.inner(2 * damping * ufl.sym(ufl.grad(u)), ufl.grad(v))
        constraint = p * ufl.div(v) + q * ufl.div(u) + COMPRESSIBILITY * p * q
        self._operator = fem.form((viscous - constraint) * dx)
        strain_rate = 2 * ufl.sym(ufl.grad(self.velocity))
        excess = self.stress - (damping - SOLVENT) * strain_rate
        self._load = fem.form(-ufl.inner(excess, ufl.grad(v)) * dx)
        matrix = petsc.assemble_matrix(self._operator, bcs=self._fixed)
        matrix.assemble()
        self._solver, self._right = direct_solver(matrix), petsc.assemble_vector(self._load)
        self._left = self._right.duplicate()

        # The momentum residual, tested with e_x on the cylinder, is more exact than the traction.
        probe, part = fem.Function(space), space.sub(0).sub(0)
        probe.x.array[fem.locate_dofs_topological(part, 1, channel.facets(CYLINDER))] = 1
        probe.x.scatter_forward()
        total = SOLVENT * strain_rate + self.stress - pressure * ufl.Identity(2)
        self._drag = fem.form(-2 * ufl.inner(total, ufl.grad(ufl.split(probe)[0])) * dx)

    def solve(self, stress: Array) -> None:
        """`stress` has entrheo's six components at each Gauss point."""
        corners = per_triangle(TO_CORNERS, stress[:, [0, 1, 1, 3]])
        self.stress.x.array.reshape(-1, 4)[self._stress_dofs] = corners
        self.stress.x.scatter_forward()
        with self._right.localForm() as local:
            local.set(0)
        petsc.assemble_vector(self._right, self._load)
        petsc.apply_lifting(self._right, [self._operator], [self._fixed])
        self._right.ghostUpdate(PETSc.InsertMode.ADD, PETSc.ScatterMode.REVERSE)
        petsc.set_bc(self._right, self._fixed)
        self._solver.solve(self._right, self._left)
        self.solution.x.array[: self._left.local_size] = self._left.array
        self.solution.x.scatter_forward()

    def gradients(self) -> Array:
        """∂v_i/∂x_j at the Gauss points, less the trace that a weak constraint leaves."""
        plane = self._channel.sample(self._gradient).reshape(-1, 2, 2)
        kappa = np.zeros((len(plane), 3, 3))
        kappa[:, :2, :2] = plane - np.einsum("nii,jk->njk", plane, np.eye(2) / 2)
        return kappa

    def drag(self) -> float:
        """F/(η₀U) on the whole cylinder."""
        return float(self._channel.comm.allreduce(fem.assemble_scalar(self._drag)))
