"""Stress and conformation of dilute polymer solutions in any homogeneous flow.

>>> import entrheo
>>> result = entrheo.run(spring="fene", b=50, flow="shear", rate=1, until=30)
>>> stress = result["tau_xy"]
"""

from . import _declared, _native, cells
from ._commands import paper
from ._declared import *  # noqa: F403
from ._diagnostics import Candidate, Choice, Note
from ._errors import ComputationError, EntrheoError, EntrheoWarning, InputError
from ._result import Result

__version__: str = _native.VERSION

__all__ = [
    "Candidate",
    "Choice",
    "ComputationError",
    "EntrheoError",
    "EntrheoWarning",
    "InputError",
    "Note",
    "Result",
    "cells",
    "paper",
]
__all__ += _declared.__all__
