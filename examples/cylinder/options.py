"""The command line."""

import argparse
import math
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Options:
    method: str
    wi: float
    b: float
    model: Path | None
    ranks: int
    coarse: bool
    dt: float
    damping: float
    tolerance: float
    max_time: float
    average_from: float
    out: Path


def positive(text: str) -> float:
    if not 0 < (value := float(text)) < math.inf:
        raise argparse.ArgumentTypeError("give a positive number")
    return value


def parse() -> Options:
    parser = argparse.ArgumentParser(
        description="Creeping flow past a confined cylinder. The last line ends with the drag."
    )
    add = parser.add_argument
    methods = ["oldroyd-b", "fene-p", "modes", "two-state", "maxent", "shells"]
    add("--method", required=True, choices=methods)
    add("--wi", required=True, type=positive, help="λ_H U/R, on the mean velocity")
    add("--b", type=positive, default=50.0, help="extensibility of a FENE spring (default 50)")
    add("--model", type=Path, help="for modes: a file of `reduce` (default: three, fitted here)")
    add("--ranks", type=int, default=1, help="MPI processes (default 1)")
    add("--coarse", action="store_true", help="a mesh three times as coarse")
    add("--dt", type=positive, help="time step in R/U (default: Wi/10, at most 0.02)")
    add("--damping", type=positive, default=1.0, help="viscosity on both sides, in η₀ (default 1)")
    add("--tolerance", type=positive, default=1e-4, help="of the change in one λ_H (default 1e-4)")
    add("--max-time", type=positive, default=60.0, help="give up after so many λ_H (default 60)")
    add("--average-from", type=positive, default=math.inf, help="if not steady, average from here")
    add("--out", type=Path, help="folder for the results (default cylinder-METHOD-WI)")
    given = parser.parse_args()
    if given.ranks < 1:
        parser.error("--ranks must be at least 1")
    if given.model and given.method != "modes":
        parser.error("--model is for --method modes")
    given.dt = given.dt or min(given.wi / 10, 0.02)
    given.out = given.out or Path(f"cylinder-{given.method}-{given.wi:g}")
    return Options(**vars(given))
