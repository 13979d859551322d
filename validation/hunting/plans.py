"""What each seed hunts. Consecutive seeds walk through a round of plans, and rounds differ."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np

from hunting import aimed, pairs, relations, round_trips
from hunting.case import HuntCase
from hunting.fluids import FEATURES
from outcomes import Comparison

Check = Callable[[HuntCase], Comparison]

# Pairs that the manual rules out: each gives the modes, the tensor or the flow, and Brownian
# dynamics, which excluded volume needs, refuses Oseen's tensor. With either of those two, one
# method alone applies, so there is nothing to compare and no kinetic spectrum.
RULED_OUT = [
    {"distribution", "modes"},
    {"rpy", "oseen"},
    {"stages", "tracks"},
    {"oseen", "excluded_volume"},
    *({it, feature} for it in ("spectrum", "compare") for feature in ("oseen", "excluded_volume")),
]
FLOWS = ["stages", "tracks"]
# Features that a relation cannot have: a distribution has no modes to split, and Brownian dynamics
# by name refuses Oseen's tensor. A smooth distribution on hundreds of tracks is too slow.
UNFIT: dict[Check, set[str]] = {
    relations.split_mode: {"distribution"},
    relations.identical_tracks: {"oseen", "distribution"},
}
# So many of the pairs with `fit` and `reduce` come in a round, so that 1000 seeds have them all.
SLOW_PAIRS = 3


@dataclass(frozen=True)
class Plan:
    group: str
    check: Check
    features: frozenset[str]

    @property
    def kind(self) -> str:
        return f"{self.group}: {self.check.__name__}"

    @property
    def words(self) -> frozenset[str]:
        """Those that select it."""
        return self.features | {self.group, self.check.__name__}


def plan(group: str, check: Check, *features: str) -> Plan:
    return Plan(group, check, frozenset(filter(None, features)))


def pair_plans(turn: int) -> list[Plan]:
    """Each feature with each command, and each two features with a command that takes turns."""
    quick = pairs.QUICK_COMMANDS
    plans = [plan("pair", command, feature) for command in quick for feature in FEATURES]
    plans += [plan("pair", it, flow) for it in (pairs.run, pairs.compare) for flow in FLOWS]
    others = [plan("pair", it, feature) for it in pairs.OTHER_COMMANDS for feature in FEATURES]
    plans += [it for it in others if it.words - {"pair"} not in RULED_OUT]
    allowed = [it for it in combinations(FEATURES + FLOWS, 2) if set(it) not in RULED_OUT]
    for index, both in enumerate(allowed):
        command = pairs.run if both[1] in FLOWS else quick[(turn + index) % len(quick)]
        plans.append(plan("pair", command, *both))
    # `reduce` always has tracks.
    slow = [plan("pair", command, it) for it in FEATURES for command in pairs.SLOW_COMMANDS]
    return plans + [slow[(turn * SLOW_PAIRS + it) % len(slow)] for it in range(SLOW_PAIRS)]


def round_trip_plans(turn: int) -> list[Plan]:
    """A distribution has no single tail or size, and rheoTool's parameters are a dumbbell's."""
    interactions = ["rpy", "excluded_volume"]
    interaction = interactions[turn % 2]
    singles = [[""], ["modes"], ["rpy"], ["oseen"], ["excluded_volume"], ["chain"]]
    mixed = [["chain", interaction], ["distribution", ["", *interactions][turn % 3]]]
    trips: dict[Check, list[list[str]]] = {
        round_trips.viscosity: singles + mixed,
        round_trips.longest_time: singles + mixed[:1],
        round_trips.spring_time: [[""], ["excluded_volume"], interactions],
        round_trips.size: [[""], ["chain"], ["excluded_volume"], ["chain", "excluded_volume"]],
        round_trips.named_model: [[""], [""]],
        round_trips.other_codes: [[interaction]],
    }
    return [plan("round_trip", check, *it) for check, lists in trips.items() for it in lists]


def relation_plans(turn: int) -> list[Plan]:
    """Each relation twice, with features that take turns."""
    plans = []
    for index, check in enumerate(relations.RELATIONS):
        features = ["", *(it for it in FEATURES if it not in UNFIT.get(check, set()))]
        plans += [
            plan("relation", check, features[(2 * turn + index + it) % len(features)])
            for it in range(2)
        ]
    return plans


def aimed_plans(turn: int) -> list[Plan]:
    """Each way to reach the onset, with features that take turns."""
    onsets = aimed.ONSETS
    features = ["", "si", "distribution", "rpy", "chain"]
    plans = [
        plan("aimed", check, features[(turn + index) % len(features)])
        for index, check in enumerate(onsets)
    ]
    transitions = [[""], ["modes"], ["distribution"], ["distribution"], ["distribution", "si"]]
    plans += [plan("aimed", aimed.coil_stretch, *it) for it in transitions]
    plans += [plan("aimed", aimed.coil_stretch_in_run, it) for it in ("", "distribution")]
    return plans + [plan("aimed", aimed.brief_flow, "chain", it) for it in ("", "rpy")]


@cache
def round_of(turn: int) -> list[Plan]:
    """Shuffled, so that any slice of seeds has some of each group."""
    plans = pair_plans(turn) + round_trip_plans(turn) + relation_plans(turn) + aimed_plans(turn)
    return [plans[index] for index in np.random.default_rng(turn).permutation(len(plans))]


def plan_of(seed: int) -> Plan:
    turn, place = divmod(seed, len(round_of(0)))
    return round_of(turn)[place]
