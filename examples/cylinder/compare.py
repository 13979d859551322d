"""Four models against the kinetic equation, along the same two streamlines. Needs no DOLFINx.

`streamlines.csv` has the first and the last track of the runs with shells in the README.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import entrheo

STREAMLINES = Path(__file__).with_name("streamlines.csv")
TITLES = {0: "skimming the cylinder", 11: "along the wake's axis"}
# As the solver fits its own modes at Wi = 2.
MAX_WI = 24


def draw(path: Path) -> None:
    """Prints each model's error in τ_xx − τ_yy, as a share of the peak."""
    rows = np.genfromtxt(STREAMLINES, delimiter=",", names=True)
    figure = Figure(figsize=(10, 6.4), layout="constrained")
    panels = zip(figure.subplots(2, 2).flat, "abcd", strict=True)
    for b in (50, 1000):
        modes = entrheo.reduce(b=b, max_wi=MAX_WI)
        for track, title in TITLES.items():
            own = rows[(rows["b"] == b) & (rows["id"] == track)]
            kappas = np.zeros((len(own), 3, 3))
            entries = [own[f"kappa_{axes}"] for axes in ("xx", "xy", "yx", "yy")]
            kappas[:, :2, :2] = np.column_stack(entries).reshape(-1, 2, 2)
            flow: dict[str, Any] = {"history": (own["t"], kappas), "samples": 400}
            results = {
                "kinetic equation": entrheo.run(b=b, **flow, method="brownian", ensemble=200_000),
                "FENE-P": entrheo.run(b=b, **flow, method="fene-p"),
                "three modes": entrheo.run(modes, **flow),
                "two states": entrheo.run(b=b, **flow, method="two-state"),
                "shells": entrheo.run(b=b, **flow, method="shells"),
            }
            curves = {name: it.tau_xx - it.tau_yy for name, it in results.items()}
            truth, times = curves.pop("kinetic equation"), results["shells"].t
            axes, letter = next(panels)
            axes.plot(times, truth, color="0.75", linewidth=5, label="kinetic equation")
            styles = [("#d55e00", "--"), ("#009e73", "-."), ("#0072b2", "-"), ("k", ":")]
            for (name, curve), (colour, style) in zip(curves.items(), styles, strict=True):
                error = np.abs(curve - truth).max() / np.abs(truth).max()
                print(f"b = {b}, {title}: {name} is within {error:.1%}")
                axes.plot(times, curve, style, color=colour, linewidth=1.3, label=name)
            axes.set(title=f"({letter}) b = {b}, {title}", xlabel=r"time ($\lambda_H$)")
            axes.set_ylabel(r"$\tau_{xx} - \tau_{yy}$ (nkT)")
    figure.axes[0].legend(frameon=False)
    figure.savefig(path, dpi=130)


if __name__ == "__main__":
    draw(Path(sys.argv[1] if len(sys.argv) > 1 else "cylinder.png"))
