"""A hunting case: draws that a search can move, and a record of what was asked of entrheo."""

from collections import defaultdict
from typing import Any

import numpy as np

import program
from cases import Array, Case
from outcomes import Comparison
from program import Result
from references import Reference

# The processor seconds after which a call is given up: over ten times the mean of a case.
MOST_SECONDS = 15


class HuntCase(Case):
    """`shifts` move the continuous draws, in their order, by shares of their ranges."""

    def __init__(self, seed: int, features: frozenset[str], shifts: dict[int, float]) -> None:
        # The stream differs from those of the plain case with this seed.
        self.seed, self.random = seed, np.random.default_rng([seed, 2])
        self.features, self.shifts, self.draws = features, defaultdict(float, shifts), 0
        self.calls: list[str] = []
        self.warnings: list[str] = []

    def between(self, low: float, high: float) -> float:
        """Uniform in the logarithm, to four digits so that a call is short to print."""
        share = np.clip(self.random.random() + self.shifts[self.draws], 0, 1)
        self.draws += 1
        return float(f"{low * (high / low) ** share:.4g}")

    def happens(self, chance: float) -> bool:
        return bool(self.random.random() < chance)

    def call(self, command: str, **keys: Any) -> Result:
        self.calls.append(program.shell_line(command, keys))
        result = program.call(command, keys, MOST_SECONDS)
        self.warnings += result.warnings
        return result

    def compare(self, values: Array, errors: Array, reference: Reference) -> Comparison:
        return Comparison({}, self.warnings, values, errors, reference)
