"""Python functions as macroscopic variables."""

from collections.abc import Callable, Mapping
from numbers import Integral
from typing import Any

import numpy as np

from . import _native
from ._errors import InputError
from ._types import Array, Variable

Checked = Callable[[Array], tuple[float, list[float]]]


def set_variables(case: _native.Case, variables: object, defects: object, quadrature: Any) -> None:
    """Make the closure in `variables` the method of the case."""
    if quadrature is not None:
        if np.shape(quadrature) != (2,) or not all(
            isinstance(count, Integral) and 0 < int(count) < 2**31 for count in quadrature
        ):
            raise InputError("quadrature must be two counts, such as (64, 16)")
        quadrature = tuple(quadrature)
    case.set_variables(_named("variables", variables), _named("defects", defects), quadrature)


def _named(key: str, functions: object) -> list[tuple[str, Checked]]:
    if not isinstance(functions, Mapping) or not all(map(callable, functions.values())):
        raise InputError(f'{key} must map names to functions, as in {{"xx": function}}')
    return [(str(name), _checked(name, function)) for name, function in functions.items()]


def _checked(name: str, function: Variable) -> Checked:
    def checked(q: Array) -> tuple[float, list[float]]:
        returned = function(q)
        try:
            value, gradient = returned
            return float(value), np.asarray(gradient, dtype=np.float64).reshape(q.size).tolist()
        except (TypeError, ValueError) as error:
            raise InputError(
                f"{name} must return a number and its gradient, of length {q.size}"
            ) from error

    return checked
