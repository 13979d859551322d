"""The cross-check that hunts: features in pairs, round trips, relations, and aimed cases.

A case is scored as in crosscheck.py. It fails if it scores above 2 without a warning about its
accuracy, or if the program crashes or leaves out an error. Warned and refused cases are listed, and
counted apart.
"""

import os
import shlex
import sys
from functools import partial
from pathlib import Path

# The cases run side by side, each on one core.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import program
import seeds
from hunting.plans import plan_of
from hunting.search import climb, usual_steps
from outcomes import Outcome, report

# So that a program which refuses or warns all the time does not pass.
LEAST_WITHIN = 0.85


def check(seed: int, steps: int | None) -> Outcome:
    steps = usual_steps(seed) if steps is None else steps
    outcome = climb(seed, steps)
    flags = f"--program {shlex.quote(program.path())} --first {seed} --count 1 --climb {steps}"
    outcome.command = f"python validation/hunt.py {flags}"
    return outcome


def main() -> None:
    parser = seeds.common_parser(__doc__)
    parser.add_argument("--program", type=Path, help="the binary; the Python package's by default")
    parser.add_argument("--climb", type=int, metavar="STEPS", help="for every seed, not a share")
    words = "a group, a check or a feature"
    parser.add_argument("--only", nargs="+", default=[], help=f"{words} that each case must have")
    parser.add_argument("--without", nargs="+", default=[], help=f"{words} that none may have")
    options = parser.parse_args()
    if options.program:
        os.environ[program.VARIABLE] = str(options.program.absolute())
    wanted = [
        seed
        for seed in range(options.first, options.first + options.count)
        if plan_of(seed).words >= set(options.only)
        and plan_of(seed).words.isdisjoint(options.without)
    ]
    outcomes = seeds.run(partial(check, steps=options.climb), wanted, options)
    sys.exit(0 if report(sorted(outcomes, key=lambda it: it.kind), LEAST_WITHIN) else 1)


if __name__ == "__main__":
    main()
