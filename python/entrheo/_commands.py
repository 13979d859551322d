"""Carrying out a command."""

import warnings
from collections.abc import Mapping

from ._case import build
from ._errors import ComputationError, EntrheoWarning
from ._result import Result
from ._types import Path


def execute(command: str, case: Path | Result | None, keywords: Mapping[str, object]) -> Result:
    """Runs the command, gives its warnings, and writes the files that its keys name."""
    if command == "data" and case is not None:
        case, keywords = None, {**keywords, "data": case}
    report = build(case, keywords).execute(command)
    result = Result(report)
    for note in result.notes:
        if note.level == "warning":
            warnings.warn(note.message, EntrheoWarning, stacklevel=3)
    try:
        report.deliver()
    except ComputationError as unsaved:
        # The numbers still reach the user.
        unsaved.partial = result
        raise
    if report.failure is not None:
        raise ComputationError(report.failure, result)
    return result


def paper(out: Path, *, threads: int | None = None) -> str:
    """Redraw the figures of Ilg, Karlin and Öttinger in the folder `out`.

    Returns their claims beside the measured values.
    """
    return build(None, {"threads": threads}).paper(out)
