"""A function of time as a table that is linear between rows."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ._errors import InputError
from ._types import Array

# How closely the lines follow the function, as a share of its size.
TOLERANCE = 1e-5
DEFAULT_INTERVALS = 1000
MAX_CALLS = 1_000_000
# A change within this share of the run is a jump.
JUMP_WIDTH = 1e-12


def sample(
    function: Callable[[float], Array], until: float, finest_feature: float | None
) -> tuple[Array, Array]:
    """Times from 0 to `until`, and a row of values for each. A repeated time is a jump."""
    if finest_feature is not None and not until / MAX_CALLS * 4 <= finest_feature < math.inf:
        raise InputError(
            f"finest_feature is {finest_feature}; choose a time from {until / MAX_CALLS * 4:g} on"
        )
    intervals = math.ceil(until / finest_feature) if finest_feature else DEFAULT_INTERVALS
    grid: list[float] = np.linspace(0, until, intervals + 1).tolist()
    known = {time: function(time) for time in grid}
    # Against the peak, one spike would hide the errors everywhere else.
    typical = float(np.abs(list(known.values())).max(axis=1).mean())
    pending = list(pairwise(grid))
    while pending:
        start, end = pending.pop()
        middle = (start + end) / 2
        value = known[middle] = function(middle)
        if len(known) > MAX_CALLS:
            raise InputError(
                f"the function is too rough for {MAX_CALLS} samples; smooth it, or give a history"
            )
        is_curved = _excess(value, (known[start] + known[end]) / 2, typical) > 0
        if is_curved and end - start > JUMP_WIDTH * until:
            pending += [(start, middle), (middle, end)]
    times = np.array(sorted(known))
    values = np.array([known[time] for time in times])
    corners = _corners(times, values, typical)
    times, values = times[corners], values[corners]
    for row in np.flatnonzero(np.diff(times[:-1]) <= JUMP_WIDTH * until):
        times[row + 1] = times[row]
    return times, values


def _excess(values: Array, line: Array, typical: float) -> Array:
    """How far each row is from the line, beyond the tolerance."""
    allowed = TOLERANCE * np.maximum(np.abs(values).max(axis=-1), typical)
    return np.asarray(np.abs(values - line).max(axis=-1) - allowed)


def _corners(times: Array, values: Array, typical: float) -> list[int]:
    """The rows that the lines need, since the solvers stop at each."""
    corners = [0]
    pending = [(0, len(times) - 1)]
    while pending:
        first, last = pending.pop()
        shares = (times[first:last, None] - times[first]) / (times[last] - times[first])
        line = values[first] + shares * (values[last] - values[first])
        excess = _excess(values[first:last], line, typical)
        if excess.max() > 0:
            worst = first + int(excess.argmax())
            pending += [(worst, last), (first, worst)]
        else:
            corners.append(last)
    return corners
