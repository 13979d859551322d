"""Stress and conformation of dilute polymer solutions in any homogeneous flow.

>>> import entrheo
>>> result = entrheo.run(spring="fene", b=50, flow="shear", rate=1, until=30)
>>> stress = result["tau_xy"]
"""

from . import _native, cells
from ._commands import compare, info, laos, moduli, paper, run, spectrum, sweep
from ._errors import ComputationError, EntrheoError, EntrheoWarning, InputError
from ._objects import Flow, Fluid, Method, Polymer
from ._result import Result

__version__: str = _native.VERSION

__all__ = [
    "ComputationError",
    "EntrheoError",
    "EntrheoWarning",
    "Flow",
    "Fluid",
    "InputError",
    "Method",
    "Polymer",
    "Result",
    "cells",
    "compare",
    "info",
    "laos",
    "moduli",
    "paper",
    "run",
    "spectrum",
    "sweep",
]
