"""The commands of the command line, as functions."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

from . import _native
from ._case import build
from ._errors import ComputationError, EntrheoWarning
from ._keys import Keys
from ._result import Result
from ._types import Path

if TYPE_CHECKING:
    from typing_extensions import Unpack


def run(case: Path | None = None, **keys: Unpack[Keys]) -> Result:
    """Stress and conformation against time: the columns `t`, `tau_xx`, …, `c_zz`.

    `case` is a case file. The keywords are its keys, which `entrheo run --help` lists, and
    override it. Beyond those:

    polymer, flow, method, fluid
        The objects `Polymer`, `Flow`, `Method` and `Fluid`. Keywords override them.
    history
        Also `(times, kappas)`, with a 3 × 3 tensor for each time, or a rate if `flow` is set.
    rate, kappa
        Also functions of time. They are sampled into a table, and a pulse shorter than
        `finest_feature` (by default `until` / 1000) may be missed.
    variables, defects
        Functions by name, each from Q to m(Q) and its gradient: the macroscopic variables of a
        closure, and further moments whose defects it reports. `quadrature` is its rule for a
        dumbbell, by default 64 lengths and 16 rings.

    Raises `InputError` for bad input, and `ComputationError` if the run cannot go on.
    """
    return _result(build(case, keys).execute("run"))


def sweep(case: Path | None = None, **keys: Unpack[Keys]) -> Result:
    """Steady material functions at `rates`: a sequence, or "low:high:count". Keys as in `run`."""
    return _result(build(case, keys).execute("sweep"))


def moduli(case: Path | None = None, **keys: Unpack[Keys]) -> Result:
    """G′ and G″ at `frequencies`: a sequence, or "low:high:count". Keys as in `run`."""
    return _result(build(case, keys).execute("moduli"))


def laos(case: Path | None = None, **keys: Unpack[Keys]) -> Result:
    """Large-amplitude oscillation at `frequency` and `amplitude`. Keys as in `run`."""
    return _result(build(case, keys).execute("laos"))


def spectrum(case: Path | None = None, **keys: Unpack[Keys]) -> Result:
    """The longest relaxation times at rest, `modes` of them. Takes the polymer's keys."""
    return _result(build(case, keys).execute("spectrum"))


def info(case: Path | None = None, **keys: Unpack[Keys]) -> Result:
    """The numbers that derive from a case, such as its relaxation times. Keys as in `run`."""
    return _result(build(case, keys).execute("info"))


def compare(case: Path | None = None, **keys: Unpack[Keys]) -> Result:
    """Error against cost, for `methods` such as `["fene-p", "maxent:3"]` and a `reference`.

    The columns are `method`, `stress_error`, `conformation_error` and `seconds`.
    """
    return _result(build(case, keys).compare())


def paper(out: Path, *, threads: int | None = None) -> str:
    """Redraw the figures of Ilg, Karlin and Öttinger in the folder `out`.

    Returns their claims beside the measured values.
    """
    return build(None, {"threads": threads}).paper(out)


def _result(report: _native.Report) -> Result:
    result = Result(report)
    for note in result.notes:
        if note.startswith("warning"):
            warnings.warn(note.removeprefix("warning: "), EntrheoWarning, stacklevel=3)
    try:
        report.deliver()
    except ComputationError as unsaved:
        # The numbers still reach the user.
        unsaved.partial = result
        raise
    if report.failure is not None:
        raise ComputationError(report.failure, result)
    return result
