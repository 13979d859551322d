"""The hunt's own tests. They need no program."""

from collections.abc import Callable
from functools import cache
from itertools import combinations, product

import numpy as np
import pytest

import program
import references
from cases import TENSORS, Case, Keys, Polymer
from hunting import maxwell, onset, search
from hunting.boltzmann import uniaxial_viscosities
from hunting.case import HuntCase
from hunting.fluids import CLASSES
from hunting.masses import SHAPES
from hunting.plans import RULED_OUT, Plan, plan_of
from outcomes import Comparison, Outcome, judge, report
from references import Reference

FLUIDS = ["distribution", "modes", "rpy", "oseen", "excluded_volume", "chain", "si"]
FLOWS = ["stages", "tracks"]
COMMANDS = ["run", "step", "creep", "sweep", "moduli", "laos", "thinning", "info", "spectrum"]
COMMANDS += ["compare", "fit", "reduce"]


def words_of(command: str, keys: Keys) -> set[str]:
    """The command and the features, as read from what the program is given."""
    keys = {key: value for key, value in keys.items() if value is not None}
    history = keys.get("history")
    marks = {
        "distribution": "dispersity" in keys or "masses" in keys,
        "modes": "mode" in keys,
        "excluded_volume": "excluded_volume" in keys,
        "chain": keys.get("beads", 2) > 2,
        "si": "temperature" in keys,
        "stages": "stages" in keys,
        "tracks": history is not None and "id" in history.columns,
    }
    command = "step" if "strain" in keys else "creep" if "stress" in keys else command
    return {command, keys.get("hydrodynamics", "")} | {it for it, is_on in marks.items() if is_on}


@cache
def asked(seed: int) -> set[str]:
    """The words of the call that a seed of the pairs checks."""
    plan, words = plan_of(seed), set()

    def call(command: str, keys: Keys, _seconds: int | None = None) -> program.Result:
        # `compare` comes after a run of the closure.
        if keys.get("method") == "gaussian":
            return program.Result({}, {}, [])
        words.update(words_of(command, keys))
        raise program.Refusal

    with pytest.MonkeyPatch.context() as patch, pytest.raises(program.Refusal):
        patch.setattr(program, "call", call)
        plan.check(HuntCase(seed, plan.features, {}))
    return words


@pytest.mark.parametrize("first", [0, 777])
def test_a_thousand_seeds_give_the_program_every_pair(first: int) -> None:
    seeds = [it for it in range(first, first + 1000) if plan_of(it).group == "pair"]
    seen = {frozenset(pair) for seed in seeds for pair in combinations(asked(seed), 2)}
    pairs = [*combinations(FLUIDS + FLOWS, 2), *product(COMMANDS, FLUIDS)]
    pairs += [*product(["run", "compare"], FLOWS), ("reduce", "tracks")]
    assert [it for it in pairs if frozenset(it) not in seen and set(it) not in RULED_OUT] == []


def test_the_random_cases_keep_their_seeds() -> None:
    reduced, chain = Case(40414), Case(40463)
    assert (reduced.kind, reduced.polymer.spring, round(reduced.polymer.b)) == (
        "reduce",
        "wormlike",
        141,
    )
    assert (chain.kind, chain.polymer.beads, round(chain.weissenberg, 2)) == ("run", 14, 0.48)


@pytest.mark.parametrize(
    ("b", "time", "stress"), [(1e3, 0.002, 98.7), (1e5, 0.004, 3286), (1e5, 0.0043, 10_121)]
)
def test_the_onset_has_its_known_stress(b: float, time: float, stress: float) -> None:
    found = onset.dumbbell(Polymer("fene", b, 2, 0), 1000, time)
    assert abs(found.values[0] - stress) < found.errors[0] < 0.01 * stress


def test_the_onset_of_a_chain_is_that_of_a_huge_ensemble() -> None:
    found = onset.three_beads(1e4, 100, 0.032)
    assert abs(found.values[0] - 1604) < found.errors[0] < 50


def test_biaxial_onset_runs_from_hookean_growth_to_the_steady_state() -> None:
    polymer = Polymer("fene", 1e4, 2, 0)
    early, late = (onset.dumbbell(polymer, 500, it, is_biaxial=True) for it in (0.002, 0.04))
    assert early.values[0] == pytest.approx(np.expm1(0.002 * 999) * 1000 / 999, rel=4e-3)
    steady = references.boltzmann(polymer, 500 * TENSORS["biaxial"])
    assert abs(late.values[0] - steady.values[0]) < late.errors[0]


def test_classes_of_mass_sum_to_known_viscosities() -> None:
    masses, shares = SHAPES["schulz"](20, CLASSES)
    # Γ(k + 3/2)/(Γ(k) (k + 1)^(3/2)), with k = 1/19.
    assert maxwell.shear((shares, masses**1.5), 1).values[1] == pytest.approx(0.044565, rel=2e-5)
    masses, shares = SHAPES["log-normal"](3, CLASSES)
    each = uniaxial_viscosities(np.maximum(1000 * masses, 3.5), 0.003 * masses**1.5)
    assert shares * masses**1.5 @ each == pytest.approx(5.8815, rel=1e-3)


def off_by(errors: float, *warnings: str) -> Comparison:
    truth = Reference("the truth", np.zeros(1), np.zeros(1))
    return Comparison({}, list(warnings), np.array([errors]), np.ones(1), truth)


def raising(error: Exception) -> Callable[[], Comparison]:
    def check() -> Comparison:
        raise error

    return check


@pytest.mark.parametrize(
    ("check", "is_within", "is_failed"),
    [
        (lambda: off_by(0.9), True, False),
        (lambda: off_by(1.9), False, False),
        (lambda: off_by(2.1), False, True),
        (lambda: off_by(np.nan), False, True),
        (lambda: off_by(9, "eta is not resolved to 3%"), False, False),
        (lambda: off_by(9, "molar_mass is read as 4e6 kg/mol"), False, True),
        (raising(program.Refusal("too fast")), False, False),
        (raising(KeyError("radius_error")), False, True),
    ],
)
def test_a_silent_error_fails_and_a_warned_one_is_counted_apart(
    check: Callable[[], Comparison], is_within: bool, is_failed: bool
) -> None:
    outcome = judge(Outcome(0, "", ""), check)
    assert (outcome.is_within, outcome.is_failed) == (is_within, is_failed)
    assert report([outcome], least_within=0) != is_failed
    assert report([outcome], least_within=1) == is_within


def test_the_search_climbs_to_a_corner_that_draws_miss(monkeypatch: pytest.MonkeyPatch) -> None:
    def corner(case: HuntCase) -> Comparison:
        # It fails in 0.15% of the cube.
        return off_by(sum(np.log10(case.between(1, 10)) for _ in range(3)) / 1.4)

    monkeypatch.setattr(search, "plan_of", lambda _: Plan("aimed", corner, frozenset()))
    drawn, climbed = (
        sum(search.climb(it, steps).is_failed for it in range(20)) for steps in (0, 30)
    )
    # As many draws at random would find it for about one seed of the twenty.
    assert drawn == 0 and climbed >= 10
