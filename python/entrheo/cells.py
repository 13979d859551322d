"""A constitutive update for the cells of a flow solver.

>>> import numpy as np
>>> from entrheo.cells import Cells
>>> cells = Cells("fene-p", b=50, gradient_order="kappa")
>>> states = cells.rest_states(1000)
>>> bad = cells.advance(states, np.zeros((1000, 3, 3)), dt=0.1)
"""

from collections.abc import Callable
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import refuse_disguised
from ._case import build
from ._declared import Polymer
from ._errors import ComputationError, InputError
from ._types import Array

__all__ = ["BadCellsError", "Cells"]

Indices: TypeAlias = NDArray[np.intp]

_MODELS = {"oldroyd-b": "gaussian", "fene-p": "gaussian", "maxent": "maxent", "shells": "shells"}
_SPRINGS = {"oldroyd-b": "hookean", "fene-p": "fene"}


class BadCellsError(ComputationError):
    """Some cells have no result. `indices` lists them, and `values` is zero there."""

    def __init__(self, indices: Indices, values: Array) -> None:
        super().__init__(
            f"{len(indices)} bad cells, first cell {indices[0]}; "
            "repair the states, and check that all values are finite"
        )
        self.indices = indices
        self.values = values

    def __reduce__(self) -> tuple[type, tuple[Indices, Array]]:
        return type(self), (self.indices, self.values)


class Cells:
    """Advances dumbbells in many cells at once, with no copy of an array and without the GIL.

    The host owns the states, of shape (n, `state_size`), and advects each column as a passive
    scalar. Gradients have shape (n, 3, 3) or (n, 9). Tensors come as xx, xy, xz, yy, yz, zz. All
    arrays are C-contiguous float64.

    method
        "oldroyd-b", "fene-p", "maxent" (order 1) or "shells".
    gradient_order
        "kappa" if entry i, j is ∂v_i/∂x_j (FEniCS), "transposed" if it is ∂v_j/∂x_i (OpenFOAM).
    b, polymer
        The extensibility of a FENE spring, or any dumbbell. `b` overrides the polymer's.
    max_wi
        For shells: the highest strain rate that their grid must hold, times λ_H.
    relaxation_time, modulus
        λ_H and nkT in the host's units, such as seconds and pascals.
    threads
        For each call. None takes all cores.
    """

    def __init__(
        self,
        method: str,
        *,
        gradient_order: Literal["kappa", "transposed"],
        b: float | None = None,
        polymer: Polymer | None = None,
        max_wi: float | None = None,
        relaxation_time: float = 1.0,
        modulus: float = 1.0,
        threads: int | None = 1,
    ) -> None:
        if method not in _MODELS:
            raise InputError(f"cells have no method {method!r}; choose from {', '.join(_MODELS)}")
        if gradient_order not in ("kappa", "transposed"):
            raise InputError('gradient_order must be "kappa" (∂v_i/∂x_j) or "transposed"')
        if (method == "shells") != (max_wi is not None):
            raise InputError("give max_wi, the highest strain rate times λ_H, for shells alone")
        spring = _SPRINGS.get(method)
        case = build(None, {"polymer": polymer, "b": b, "threads": threads})
        if spring is not None:
            if case.text("spring") not in (None, spring):
                raise InputError(f"{method} has a {spring} spring; drop the polymer's spring")
            case.set("spring", spring)
        # A case needs a flow to be complete. Cells do not read it.
        case.set("flow", "shear")
        case.set("until", "1")
        transposed = gradient_order == "transposed"
        units = (relaxation_time, modulus)
        self._cells = _native.Cells(case, _MODELS[method], max_wi or 0.0, transposed, units)
        self._rest = np.array(self._cells.rest_state())

    @property
    def state_size(self) -> int:
        """The count of numbers in one cell's state."""
        return len(self._rest)

    def rest_states(self, count: int) -> Array:
        """New states of `count` cells at rest."""
        return np.tile(self._rest, (count, 1))

    def advance(self, states: Array, gradients: Array, dt: float) -> Indices:
        """Advance each state in place by `dt`, in its own constant gradient.

        Returns the bad cells, whose states stay as they were.
        """
        flat = self._states(states, written=True)
        kappas = _gradients(gradients, len(states))
        if np.may_share_memory(flat, kappas):
            raise InputError("states and gradients overlap; give each its own memory")
        return np.array(self._cells.advance(flat, kappas, dt), dtype=np.intp)

    def repair(self, states: Array) -> Indices:
        """Move states back into bounds, in place. Returns the cells that are beyond repair."""
        return np.array(self._cells.repair(self._states(states, written=True)), dtype=np.intp)

    def stress(self, states: Array, out: Array | None = None) -> Array:
        """The polymer stress, of shape (n, 6). Raises `BadCellsError` if a state is bad."""
        return _read(self._cells.stress, [self._states(states)], (len(states), 6), out)

    def conformation(self, states: Array, out: Array | None = None) -> Array:
        """⟨QQ⟩ in units of kT/H, of shape (n, 6). Raises `BadCellsError` if a state is bad."""
        return _read(self._cells.conformation, [self._states(states)], (len(states), 6), out)

    def indicator(self, states: Array, gradients: Array, out: Array | None = None) -> Array:
        """A number for each cell, which is small where maxent or shells can be trusted.

        Raises `BadCellsError` if a state or a gradient is bad.
        """
        inputs = [self._states(states), _gradients(gradients, len(states))]
        return _read(self._cells.indicator, inputs, (len(states),), out)

    def _states(self, states: Array, written: bool = False) -> Array:
        flat = _flat("states", states, written)
        if states.shape[1:] != (self.state_size,):
            raise InputError(f"states must have shape (n, {self.state_size}), not {states.shape}")
        return flat


def _flat(name: str, array: object, written: bool = False) -> Array:
    """A flat view. An array that would need a copy is refused."""
    if not isinstance(array, np.ndarray) or array.dtype != np.float64:
        raise InputError(f"{name} must be a NumPy array of float64; use np.array({name}, float)")
    refuse_disguised(name, array)
    if not (array.flags.c_contiguous and array.flags.aligned):
        raise InputError(f"{name} must be C-contiguous and aligned; use {name}.copy()")
    if written and not array.flags.writeable:
        raise InputError(f"{name} is read-only; use {name}.copy()")
    return np.asarray(array).reshape(-1)


def _gradients(gradients: Array, count: int) -> Array:
    flat = _flat("gradients", gradients)
    if gradients.shape not in ((count, 3, 3), (count, 9)):
        raise InputError(
            f"gradients must have shape ({count}, 3, 3) or ({count}, 9), not {gradients.shape}"
        )
    return flat


def _read(
    call: Callable[..., list[int]], inputs: list[Array], shape: tuple[int, ...], out: Array | None
) -> Array:
    values = np.empty(shape) if out is None else out
    flat = _flat("out", values, written=True)
    if values.shape != shape:
        raise InputError(f"out must have shape {shape}, not {values.shape}")
    if any(np.may_share_memory(flat, array) for array in inputs):
        raise InputError("out overlaps an input; give it its own memory")
    if bad := call(*inputs, flat):
        raise BadCellsError(np.array(bad, dtype=np.intp), values)
    return values
