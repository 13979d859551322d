"""The score of a case, and the report on many."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cases import Array, Keys
from program import Refusal
from references import Reference

# The warnings that say that a number may be off. Others, as of an odd unit, excuse nothing.
ABOUT_ACCURACY = re.compile(
    "not resolved|tolerance|larger errors|out of balance|not at equilibrium|its bias"
    "|do not determine|error means little|does not suit|fitted up to"
)


@dataclass(frozen=True)
class Comparison:
    """`errors` are the stated ones."""

    keys: Keys
    warnings: list[str]
    values: Array
    errors: Array
    reference: Reference


@dataclass
class Outcome:
    """A `refusal` says why there is no result. A `breakdown` is a crash, or a missing column."""

    seed: int
    kind: str
    # The command that repeats it.
    command: str
    seconds: float = 0.0
    refusal: str = ""
    breakdown: str = ""
    score: float = 0.0
    # The error over that which would fail. A search climbs this, as the score is often zero.
    nearness: float = 0.0
    is_warned: bool = False
    # Whether most of the reference's errors are below 1% of their values.
    is_sharp: bool = False
    detail: str = ""

    @property
    def is_within(self) -> bool:
        return not self.refusal and not self.breakdown and self.score <= 1

    @property
    def is_failed(self) -> bool:
        return bool(self.breakdown) or (self.score > 2 and not self.is_warned)

    @property
    def verdict(self) -> str:
        if self.refusal:
            return f"refused, {self.refusal}"
        cause = (
            self.breakdown or f"{'warned' if self.is_warned else 'silent'}, score {self.score:.3g}"
        )
        return f"FAILED, {cause}" if self.is_failed else cause


def score(outcome: Outcome, found: Comparison) -> None:
    reference = found.reference
    if found.values.shape != reference.values.shape:
        raise ValueError(f"{found.values.shape} numbers for {reference.values.shape}")
    distances = np.abs(found.values - reference.values)
    excess = np.maximum(distances - reference.errors, 0)
    with np.errstate(over="ignore"):
        scores = np.nan_to_num(excess / np.maximum(found.errors, 1e-300), nan=np.inf)
        outcome.nearness = float(np.max(distances / (2 * found.errors + reference.errors + 1e-300)))
    worst = np.unravel_index(scores.argmax(), scores.shape)
    is_large = np.abs(reference.values) > 0.1 * np.abs(reference.values).max()
    shares = reference.errors[is_large] / np.abs(reference.values[is_large])
    outcome.score = float(scores[worst])
    outcome.is_warned = any(map(ABOUT_ACCURACY.search, found.warnings))
    outcome.is_sharp = bool(shares.size and np.median(shares) < 0.01)
    keys = {key: "…" if key == "history" else value for key, value in found.keys.items()}
    got, wanted = (f"{it.values[worst]:.7g} ± {it.errors[worst]:.2g}" for it in (found, reference))
    place = f"at {tuple(map(int, worst))}: {got} for {wanted} ({reference.name})"
    outcome.detail = "; ".join([place, *([str(keys)] if keys else []), *found.warnings])


def judge(outcome: Outcome, check: Callable[[], Comparison]) -> Outcome:
    """Fills in the outcome. Whatever the check raises ends this case alone."""
    try:
        score(outcome, check())
    except Refusal as error:
        outcome.refusal = str(error)
    except KeyboardInterrupt:
        raise
    # A panic in Rust is no `Exception`.
    except BaseException as error:
        outcome.breakdown = f"{type(error).__name__}: {error}"
    return outcome


def report(outcomes: list[Outcome], least_within: float) -> bool:
    """Prints the cases that miss, and the table of the manual. True if none failed, and that share
    of them is within."""
    groups: dict[str, list[Outcome]] = defaultdict(list)
    for it in outcomes:
        groups[it.kind].append(it)
        if not it.is_within:
            print(f"seed {it.seed}, {it.kind}: {it.verdict}; {it.detail}\n    {it.command}")
    print("| cases | count | sharp reference | within | warned | refused | failed | worst score |")
    print("|---|---|---|---|---|---|---|---|")
    for name, group in (groups | {"all": outcomes}).items():
        counts = [
            sum(bool(getattr(it, field)) for it in group)
            for field in ("is_sharp", "is_within", "is_warned", "refusal", "is_failed")
        ]
        cells = [name, len(group), *counts, f"{max(it.score for it in group):.2g}"]
        print(f"| {' | '.join(map(str, cells))} |")
    within = sum(it.is_within for it in outcomes)
    failed = sum(it.is_failed for it in outcomes)
    print(f"{within} passed, {failed} failed, {len(outcomes) - within - failed} counted apart")
    print(f"{sum(it.seconds for it in outcomes):.0f} s of one core")
    return within >= least_within * len(outcomes) and not failed
