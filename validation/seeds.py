"""Runs a check on many seeds side by side, with a log from which a stopped run goes on."""

import argparse
import json
import os
import shutil
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

import program
from outcomes import Outcome


def common_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=1000, help="how many seeds")
    parser.add_argument("--log", type=Path, help="keep each outcome here, and skip those it has")
    parser.add_argument("--jobs", type=int, help="how many processes; one a core by default")
    return parser


def logged(log: Path | None) -> dict[int, Outcome]:
    outcomes = []
    for line in log.read_text().splitlines() if log and log.exists() else []:
        # A run that was killed may have left half a line.
        with suppress(json.JSONDecodeError):
            outcomes.append(Outcome(**json.loads(line)))
    return {it.seed: it for it in outcomes}


def timed(check: Callable[[int], Outcome], seed: int) -> Outcome:
    """With the processor time of this process and of the programs that it ran."""
    start = sum(os.times()[:4])
    outcome = check(seed)
    outcome.seconds = sum(os.times()[:4]) - start
    return outcome


def run(
    check: Callable[[int], Outcome], seeds: list[int], options: argparse.Namespace
) -> list[Outcome]:
    if not seeds:
        raise SystemExit("error: no seed is left to check")
    if not shutil.which(program.path()):
        raise SystemExit(f"error: there is no program {program.path()}")
    outcomes = logged(options.log)
    with ProcessPoolExecutor(options.jobs) as pool, open(options.log or os.devnull, "a") as log:
        futures = [pool.submit(timed, check, seed) for seed in seeds if seed not in outcomes]
        for future in as_completed(futures):
            outcome = future.result()
            outcomes[outcome.seed] = outcome
            print(json.dumps(asdict(outcome)), file=log, flush=True)
    return [outcomes[seed] for seed in seeds]
