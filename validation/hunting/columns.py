"""What a result prints, with its stated errors, in the fluid's reduced units."""

import numpy as np

from cases import Array
from hunting.fluids import Fluid
from program import Result
from references import COLUMNS

Printed = tuple[Array, Array]
STRESSES = COLUMNS[:6]


def with_errors(result: Result, names: list[str], unit: float = 1.0) -> Printed:
    values, errors = (
        np.column_stack([result[name + suffix] for name in names]) for suffix in ("", "_error")
    )
    return values / unit, errors / unit


def stresses(fluid: Fluid, result: Result) -> Printed:
    """Of a plain run, which has one error for each row."""
    values = np.column_stack([result[name] for name in STRESSES]) / fluid.stress
    return values, np.outer(result["error_estimate"] / fluid.stress, np.ones(6))


def moduli(fluid: Fluid, result: Result) -> Printed:
    return with_errors(result, ["g_prime", "g_double_prime"], fluid.stress)
