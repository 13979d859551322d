"""The standing cross-check: every command's default and every model of cells, on seeded cases.

A case scores the largest error among its numbers, beyond the reference's own, over the stated one.
The check passes if 95% of the cases score at most 1, and none scores above 2 without a warning.
A failed or refused case counts against the 95%.
"""

import argparse
import json
import os
import sys
import time
import warnings
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import asdict, dataclass
from pathlib import Path

# The cases run side by side, each on one core.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

import checks
import entrheo
import fluid_checks
from cases import ALL_KINDS, Case

CHECKS = checks.CHECKS | fluid_checks.CHECKS


@dataclass
class Outcome:
    seed: int
    kind: str
    is_chain: bool
    seconds: float = 0.0
    failure: str = ""
    score: float = 0.0
    is_warned: bool = False
    # Whether most of the reference's errors are below 1% of their values.
    is_sharp: bool = False
    reference: str = ""
    detail: str = ""

    @property
    def is_within(self) -> bool:
        return not self.failure and self.score <= 1

    @property
    def is_silent(self) -> bool:
        return self.score > 2 and not self.is_warned


def check(seed: int) -> Outcome:
    warnings.simplefilter("ignore", entrheo.EntrheoWarning)
    case, start = Case(seed), time.process_time()
    outcome = Outcome(seed, case.kind, case.polymer.beads > 2)
    try:
        found = CHECKS[case.kind](case)
    except (entrheo.InputError, entrheo.ComputationError) as error:
        outcome.failure, outcome.detail = str(error), f"{case.polymer}, Wi = {case.weissenberg:.3g}"
    else:
        reference = found.reference
        excess = np.maximum(np.abs(found.values - reference.values) - reference.errors, 0)
        scores = np.nan_to_num(excess / np.maximum(found.errors, 1e-300), nan=np.inf)
        worst = np.unravel_index(scores.argmax(), scores.shape)
        is_large = np.abs(reference.values) > 0.1 * np.abs(reference.values).max()
        outcome.score, outcome.reference = float(scores[worst]), reference.name
        outcome.is_warned = any(note.level == "warning" for note in found.notes)
        outcome.is_sharp = bool(
            np.median(reference.errors[is_large] / np.abs(reference.values[is_large])) < 0.01
        )
        keys = {key: "…" if key == "history" else value for key, value in found.keys.items()}
        got, wanted = (
            f"{it.values[worst]:.7g} ± {it.errors[worst]:.2g}" for it in (found, reference)
        )
        outcome.detail = f"at {tuple(map(int, worst))}: {got} for {wanted}; {keys}; {found.notes}"
    outcome.seconds = time.process_time() - start
    return outcome


def report(outcomes: list[Outcome]) -> bool:
    """Prints the table of the manual, and the cases that miss. True if the check passes."""
    groups: dict[str, list[Outcome]] = defaultdict(list)
    for outcome in sorted(
        outcomes, key=lambda it: (it.is_chain, ALL_KINDS.index(it.kind), it.seed)
    ):
        groups[f"{outcome.kind}, {'chains' if outcome.is_chain else 'dumbbells'}"].append(outcome)
        if not outcome.is_within:
            print(
                f"seed {outcome.seed}, {outcome.kind}:",
                outcome.failure or outcome.score,
                outcome.detail,
            )
    print("| cases | count | sharp reference | within | warned | failed | worst score |")
    print("|---|---|---|---|---|---|---|")
    for name, group in (groups | {"all": outcomes}).items():
        counts = [
            sum(bool(getattr(it, field)) for it in group)
            for field in ("is_sharp", "is_within", "is_warned", "failure")
        ]
        print("", name, len(group), *counts, f"{max(it.score for it in group):.2g}", "", sep=" | ")
    within = sum(outcome.is_within for outcome in outcomes)
    print(f"{within} passed, {len(outcomes) - within} failed")
    return within >= 0.95 * len(outcomes) and not any(outcome.is_silent for outcome in outcomes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=1000, help="how many seeds")
    parser.add_argument("--kinds", nargs="+", choices=ALL_KINDS, default=ALL_KINDS)
    parser.add_argument("--beads", type=int, nargs=2, default=[2, 20], help="skip other lengths")
    parser.add_argument("--log", type=Path, help="keep each outcome here, and skip those it has")
    options = parser.parse_args()
    lengths = range(options.beads[0], options.beads[1] + 1)
    cases = map(Case, range(options.first, options.first + options.count))
    seeds = [it.seed for it in cases if it.kind in options.kinds and it.polymer.beads in lengths]
    lines = options.log.read_text().splitlines() if options.log and options.log.exists() else []
    outcomes = {it.seed: it for it in (Outcome(**json.loads(line)) for line in lines)}
    with ProcessPoolExecutor() as pool, open(options.log or os.devnull, "a") as log:
        for future in as_completed(
            [pool.submit(check, seed) for seed in seeds if seed not in outcomes]
        ):
            outcome = outcomes[future.result().seed] = future.result()
            print(json.dumps(asdict(outcome)), file=log, flush=True)
    sys.exit(0 if report([outcomes[seed] for seed in seeds]) else 1)


if __name__ == "__main__":
    main()
