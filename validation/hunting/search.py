"""Runs a seed's plan, and climbs from there towards a higher score."""

import numpy as np

from hunting.case import HuntCase
from hunting.pairs import SLOW_COMMANDS
from hunting.plans import Plan, plan_of
from outcomes import Outcome, judge

# One seed in so many climbs unasked, by so many steps, if it has no feature that needs sampling.
CLIMB_EVERY, CLIMB_STEPS = 8, 4
SAMPLED = {"chain", "excluded_volume"}
# A step's deviation in each draw, as a share of its range: a few steps cross a third of it.
STRIDE = 0.15


def attempt(seed: int, plan: Plan, shifts: dict[int, float]) -> tuple[Outcome, int]:
    """The outcome, and the count of the case's draws."""
    case = HuntCase(seed, plan.features, shifts)
    outcome = judge(Outcome(seed, plan.kind, ""), lambda: plan.check(case))
    features = " + ".join(sorted(plan.features)) or "plain"
    outcome.detail = "\n    ".join([f"{features}; {outcome.detail}", *case.calls])
    return outcome, case.draws


def usual_steps(seed: int) -> int:
    plan = plan_of(seed)
    # A climb repeats the case, so the dear ones stay where they are.
    is_dear = plan.features & SAMPLED or plan.check in SLOW_COMMANDS
    return CLIMB_STEPS if seed % CLIMB_EVERY == 0 and not is_dear else 0


def climb(seed: int, steps: int) -> Outcome:
    """Each step moves all draws at random, or the way that last raised the score. It stops at a
    failure, which is what it looks for, and does not start from a refusal, which has no score."""
    plan, random = plan_of(seed), np.random.default_rng([seed, 3])
    best, draws = attempt(seed, plan, {})
    place, move = np.zeros(draws), STRIDE * random.normal(size=draws)
    for _ in range(steps):
        if best.is_failed or best.refusal:
            break
        trial, _ = attempt(seed, plan, dict(enumerate(place + move)))
        if trial.is_failed or trial.nearness > best.nearness:
            best, place = trial, place + move
        else:
            move = STRIDE * random.normal(size=draws)
    return best
