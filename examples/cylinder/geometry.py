"""The upper half of the channel, in units of the cylinder's radius and the mean velocity."""

from dataclasses import dataclass

import gmsh
import numpy as np
from dolfinx import fem
from dolfinx.io.gmsh import model_to_mesh
from mpi4py import MPI
from numpy.typing import NDArray
from ufl import SpatialCoordinate
from ufl.core.expr import Expr

Array = NDArray[np.float64]

HALF_HEIGHT = 2.0
HALF_LENGTH = 15.0
CYLINDER, AXIS, WALL, ENDS = 1, 2, 3, 4

# The polymer lives at each triangle's three Gauss points. Row q holds point q's barycentric
# coordinates, so the matrix takes a linear field from the corners to the points.
TO_POINTS = np.full((3, 3), 1 / 6) + np.eye(3) / 2
TO_CORNERS = np.linalg.inv(TO_POINTS)


@dataclass(frozen=True)
class Corners:
    """Fields at the three corners of each triangle, one triangle after another."""

    points: Array
    velocity: Array
    # By rows, in the plane.
    gradient: Array
    stress: Array


class Channel:
    """A mesh whose triangles have sides of `size` on the cylinder and in the near wake."""

    def __init__(self, size: float) -> None:
        self.comm = MPI.COMM_WORLD
        gmsh.initialize()
        if self.comm.rank == 0:
            _triangulate(size)
        made = model_to_mesh(gmsh.model, self.comm, 0, gdim=2)
        assert made.facet_tags is not None
        self.mesh, self.boundaries = made.mesh, made.facet_tags
        gmsh.finalize()
        self.triangles: int = self.mesh.topology.index_map(2).size_local
        self.points = self.sample(self.compile(SpatialCoordinate(self.mesh)))

    def facets(self, tag: int) -> NDArray[np.int32]:
        return np.asarray(self.boundaries.indices[self.boundaries.values == tag])

    def corner_dofs(self, space: fem.FunctionSpace) -> NDArray[np.int32]:
        """Where a discontinuous linear space keeps the corners of this rank's triangles."""
        return np.concatenate([space.dofmap.cell_dofs(cell) for cell in range(self.triangles)])

    def compile(self, expression: Expr) -> fem.Expression:
        return fem.Expression(expression, TO_POINTS[:, 1:].copy())

    def sample(self, expression: fem.Expression) -> Array:
        """A row for each Gauss point of this rank."""
        values = expression.eval(self.mesh, np.arange(self.triangles, dtype=np.int32))
        return np.asarray(values).reshape(3 * self.triangles, -1)


def per_triangle(matrix: Array, rows: Array) -> Array:
    """Applies a 3 × 3 matrix to the three rows of each triangle."""
    return (matrix @ rows.reshape(len(rows) // 3, 3, -1)).reshape(rows.shape)


def _triangulate(size: float) -> None:
    gmsh.option.setNumber("General.Terminal", 0)
    geo, x, y = gmsh.model.geo, HALF_LENGTH, HALF_HEIGHT
    outline = [(-1, 0), (0, 1), (1, 0), (x, 0), (x, y), (-x, y), (-x, 0)]
    points, centre = [geo.addPoint(*point, 0) for point in outline], geo.addPoint(0, 0, 0)
    curves = [geo.addCircleArc(points[i], centre, points[i + 1]) for i in range(2)]
    curves += [geo.addLine(points[i], points[(i + 1) % 7]) for i in range(2, 7)]
    surface = geo.addPlaneSurface([geo.addCurveLoop(curves)])
    geo.synchronize()
    for tag, members in {CYLINDER: [0, 1], AXIS: [2, 6], WALL: [4], ENDS: [3, 5]}.items():
        gmsh.model.addPhysicalGroup(1, [curves[i] for i in members], tag)
    gmsh.model.addPhysicalGroup(2, [surface], 1)

    def local_size(_dim: int, _tag: int, x: float, y: float, *_: float) -> float:
        from_wake = np.hypot(x - np.clip(x, 1, 3), y)
        return float(size * min(1 + 3 * min(np.hypot(x, y) - 1, from_wake), 12))

    gmsh.model.mesh.setSizeCallback(local_size)
    gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
    gmsh.model.mesh.generate(2)
    # Curved sides: the corners of a polygon would stretch the polymer.
    gmsh.model.mesh.setOrder(2)
