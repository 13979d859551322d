"""The baselines that every figure is a ratio to, measured in the same run."""

from functools import cache

import numpy as np
from measure import best_time
from numpy.typing import NDArray
from scipy.integrate import solve_ivp


@cache
def scipy_seconds() -> float:
    """B: FENE-P start-up of shear by LSODA, b = 50, Wi = 5, 200 points to t = 10."""
    b, rate = 50.0, 5.0

    def change(_: float, c: NDArray[np.float64]) -> list[float]:
        xx, xy, yy, zz = c
        f = 1 / (1 - (xx + yy + zz) / b)
        return [2 * rate * xy - f * xx + 1, rate * yy - f * xy, 1 - f * yy, 1 - f * zz]

    rest, times = b / (b + 3), np.linspace(0, 10, 200)
    start = [rest, 0.0, rest, rest]
    return best_time(
        lambda: solve_ivp(change, (0, 10), start, "LSODA", t_eval=times, rtol=1e-6, atol=1e-9)
    )
