"""The indicator of order 1 in cells, against its true error on the cross-check's flows."""

import argparse
import warnings

import numpy as np

import entrheo
from cases import Array, Case, Keys
from entrheo.cells import Cells
from references import COLUMNS

ROWS = 40
# Shares of the peak stress. The reference's own error is up to 3%.
LARGE, SMALL = 0.1, 0.03


def rows(seed: int) -> tuple[str, Array]:
    """The kind of flow, and for each row the expected and the true error over the peak stress."""
    case = Case(seed)
    polymer = entrheo.Polymer(case.polymer.spring.replace("hookean", "fene"), case.polymer.b)
    case.longest, case.weissenberg = 1.0, case.between(0.3, 300)
    history = case.history()
    keys: Keys = history.keys(1.0) | {"polymer": polymer, "samples": ROWS}
    closure, truth = entrheo.run(**keys, method="maxent", order=1), entrheo.run(**keys)
    own, true = (np.column_stack([it[name] for name in COLUMNS]) for it in (closure, truth))
    gradients = np.array([history.at(time) for time in closure["t"]])
    cells = Cells("maxent", polymer=polymer, gradient_order="kappa")
    expected = cells.indicator(own[:, 6:].copy(), gradients) * np.abs(own[:, :6]).max(axis=1)
    errors = np.abs(own - true)[:, :6].max(axis=1)
    kind = {"shear": "shear", "": "varying"}.get(history.name, "extension")
    return kind, np.column_stack([expected, errors]) / np.abs(own[:, :6]).max()


def ratios(pairs: Array) -> str:
    """How many errors are large, and the expected one over them: median (5 to 95%)."""
    expected, errors = pairs[pairs[:, 1] > LARGE].T
    low, middle, high = np.percentile(expected / errors, [5, 50, 95])
    return f"{len(errors)} | {middle:.2f} ({low:.2f} to {high:.2f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=10000, help="the first seed")
    parser.add_argument("--count", type=int, default=150, help="how many seeds")
    options = parser.parse_args()
    warnings.simplefilter("ignore", entrheo.EntrheoWarning)
    found = [rows(seed) for seed in range(options.first, options.first + options.count)]
    print("| flow | flows | at the peaks | rows | row by row | false alarms |")
    print("|---|---|---|---|---|---|")
    for kind in ("shear", "extension", "varying"):
        tables = [table for own, table in found if own == kind]
        peaks, all_rows = np.array([table.max(axis=0) for table in tables]), np.vstack(tables)
        alarms = np.mean(all_rows[all_rows[:, 1] < SMALL, 0] > LARGE)
        print(f"| {kind} | {ratios(peaks)} | {ratios(all_rows)} | {alarms:.1%} |")


if __name__ == "__main__":
    main()
