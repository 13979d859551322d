"""The velocity gradient along streamlines, as `entrheo reduce --history` takes it."""

from pathlib import Path

import numpy as np

from geometry import Array, Corners

# The fluid that passes close to the cylinder is stretched the most, so the tracks crowd there.
STARTS = [(-4.0, y) for y in np.geomspace(0.01, 1.6, 11)] + [(1.05, 0.0)]
END, LONGEST = 6.0, 60.0
# The longest step, in R and in R/U.
STRIDE, TIME_STEP = 0.04, 0.1


def write(corners: Corners, wi: float, path: Path) -> None:
    """In the polymer's units: times in λ_H."""
    points = corners.points.reshape(-1, 3, 2)
    centres = points.mean(axis=1)
    values = np.hstack([corners.velocity, corners.gradient]).reshape(len(points), 3, -1)
    to_weights = np.linalg.inv(np.concatenate([points, np.ones((len(points), 3, 1))], axis=2))

    def at(place: Array) -> Array:
        near = np.argpartition(((centres - place) ** 2).sum(axis=1), 8)[:8]
        weights = np.append(place, 1) @ to_weights[near]
        inside = weights.min(axis=1).argmax()
        return np.asarray(weights[inside] @ values[near[inside]])

    rows = []
    for number, start in enumerate(STARTS):
        place, time = np.array(start), 0.0
        while place[0] < END and time < LONGEST:
            here = at(place)
            rows.append([number, time / wi, *(wi * here[2:])])
            step = min(TIME_STEP, STRIDE / np.hypot(*here[:2]))
            place = place + step * at(place + step / 2 * here[:2])[:2]
            place[1], time = abs(place[1]) * (start[1] > 0), time + step
    header = "id,t,kappa_xx,kappa_xy,kappa_yx,kappa_yy"
    np.savetxt(path, rows, "%.8g", ",", header=header, comments="")
