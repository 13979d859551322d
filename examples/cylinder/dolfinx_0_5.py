"""Gives DOLFINx 0.5, as Debian 12 ships it, the few newer calls that this example makes."""

import sys
from importlib import import_module
from types import SimpleNamespace
from typing import Any


def adapt() -> None:
    dolfinx: Any = import_module("dolfinx")
    if not dolfinx.__version__.startswith("0.5."):
        return
    ufl, fem = import_module("ufl"), dolfinx.fem
    gmshio, evaluate = import_module("dolfinx.io.gmshio"), fem.Expression.eval

    def element(family: str, cell: Any, degree: int, shape: tuple[int, ...] = ()) -> Any:
        kind = [ufl.FiniteElement, ufl.VectorElement, ufl.TensorElement][len(shape)]
        return kind(family, ufl.Cell(cell), degree)

    def model_to_mesh(*arguments: Any, gdim: int) -> Any:
        mesh, _, facet_tags = gmshio.model_to_mesh(*arguments, gdim=gdim)
        return SimpleNamespace(mesh=mesh, facet_tags=facet_tags)

    modules: Any = sys.modules
    modules["basix.ufl"] = SimpleNamespace(element=element, mixed_element=ufl.MixedElement)
    modules["dolfinx.io.gmsh"] = SimpleNamespace(model_to_mesh=model_to_mesh)
    fem.functionspace, fem.DirichletBC = fem.FunctionSpace, fem.DirichletBCMetaClass
    fem.Expression.eval = lambda expression, _mesh, cells: evaluate(expression, cells)
