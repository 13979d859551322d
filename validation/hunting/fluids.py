"""A fluid with a case's features: its keys, and the single polymers that it is the sum of."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from cases import GAS_CONSTANT, Array, Keys, Polymer
from hunting.case import HuntCase
from hunting.masses import SHAPES
from references import Reference

FEATURES = ["distribution", "modes", "rpy", "oseen", "excluded_volume", "chain", "si"]
FINITE_SPRINGS = ["fene", "fene", "wormlike", "cohen", "tan"]
# The manual's floor for the b of light chains.
LEAST_B = 3.5
# Smooth sums over so many classes hold to rounding, and one with a kink to about 10⁻⁵.
CLASSES = 4001
# The tolerances of what is sampled run from the default to one that takes a fortieth of its work,
# and at which `auto` often trusts a closure.
TOLERANCES = (0.03, 0.2)
# Only a closure takes Oseen's tensor. With less than this, it would refuse most finite springs.
OSEEN_TOLERANCE = 0.5


@dataclass(frozen=True)
class Part:
    """One polymer, with its nkT and λ_H in the fluid's units."""

    polymer: Polymer
    modulus: float
    time: float


@dataclass(frozen=True)
class Fluid:
    """`time` and `stress` are its units in s and Pa. `settings` are keys that hold no scale."""

    typical: Polymer
    parts: list[Part]
    settings: Keys
    has_modes: bool
    time: float = 1.0
    stress: float = 1.0
    # Keys of the scales that are not plain numbers of s and Pa.
    spelling: Callable[[Part], Keys] | None = None

    @property
    def longest(self) -> float:
        """The typical polymer's longest Rouse time."""
        return float(self.typical.rouse_times[0])

    @property
    def is_noisy(self) -> bool:
        return is_noisy(self.typical)

    @property
    def keys(self) -> Keys:
        """In reduced units if it can be."""
        is_reduced = not self.has_modes and self.time == self.stress == 1
        return self.keys_with(lambda _: {}) if is_reduced else self.si_keys

    @property
    def si_keys(self) -> Keys:
        return self.keys_with(self.spelling or self.plain_scales)

    def at_tolerance(self, tolerance: float | None) -> "Fluid":
        """None is the default."""
        return replace(self, settings=self.settings | {"tolerance": tolerance})

    def plain_scales(self, part: Part) -> Keys:
        return {"relaxation_time": part.time * self.time, "modulus": part.modulus * self.stress}

    def keys_with(self, scales: Callable[[Part], Keys]) -> Keys:
        """`scales` gives those of each mode, or of the whole."""
        if not self.has_modes:
            return self.typical.keys | self.settings | scales(Part(self.typical, 1, 1))
        tables = [{"b": part.polymer.keys.get("b")} | scales(part) for part in self.parts]
        shared = {key: value for key, value in self.typical.keys.items() if key != "b"}
        modes = [{key: value for key, value in it.items() if value is not None} for it in tables]
        return shared | self.settings | {"mode": modes}

    def spectrum(self, stride: int = 1) -> tuple[Array, Array]:
        """The moduli and times of a linear fluid's Rouse modes, from every so many classes."""
        parts, rouse = self.parts[::stride], self.typical.rouse_times
        moduli = np.repeat([stride * part.modulus for part in parts], len(rouse))
        return moduli, np.outer([part.time for part in parts], rouse).ravel()

    def summed(self, stresses: Callable[[Polymer, float], Reference]) -> Reference:
        """The sum of the `stresses` of each polymer, given its λ_H."""
        found = [stresses(part.polymer, part.time) for part in self.parts]
        moduli = [part.modulus for part in self.parts]
        return Reference(
            " + ".join(sorted({it.name for it in found})),
            np.tensordot(moduli, [it.values for it in found], 1),
            np.tensordot(moduli, [it.errors for it in found], 1),
        )


def is_noisy(polymer: Polymer) -> bool:
    """Whether entrheo can only sample it."""
    return bool(polymer.excluded_volume) or (polymer.beads > 2 and not polymer.is_linear)


def draw_polymer(case: HuntCase, may_be_linear: bool = True) -> Polymer:
    has_hydrodynamics = bool(case.features & {"rpy", "oseen"})
    has_repulsion = "excluded_volume" in case.features
    # Linear springs are the more frequent where they can be, as they have exact references.
    is_linear = may_be_linear and not has_hydrodynamics and not has_repulsion and case.happens(0.6)
    beads = int(case.random.integers(3, 11)) if is_linear else 3
    return Polymer(
        "hookean" if is_linear else case.choose(FINITE_SPRINGS),
        # Longer springs have an onset, where a sampled reference lacks the tail too.
        case.between(20, 300),
        beads if "chain" in case.features else 2,
        case.between(0.01, 0.3) if has_hydrodynamics else 0.0,
        case.between(1, 5) if has_repulsion else 0.0,
    )


def classes(typical: Polymer, masses: Array, shares: Array, exponent: float) -> list[Part]:
    """b ∝ M^(2 − 2ν) and λ_H ∝ M^3ν."""
    sizes = np.maximum(typical.b * masses ** (2 - 2 * exponent), LEAST_B)
    return [
        Part(replace(typical, b=float(b)), float(share), float(mass ** (3 * exponent)))
        for b, share, mass in zip(sizes, shares, masses, strict=True)
    ]


def draw_fluid(
    case: HuntCase, typical: Polymer | None = None, widest: float | None = None
) -> Fluid:
    """A distribution is smooth, up to the dispersity `widest`, if that is given or the springs are
    linear. Otherwise it has two measured fractions, as each needs a reference of its own."""
    typical = typical or draw_polymer(case)
    settings: Keys = {"tolerance": case.between(*TOLERANCES)} if is_noisy(typical) else {}
    if "oseen" in case.features:
        settings = {"hydrodynamics": "oseen", "tolerance": OSEEN_TOLERANCE}
    parts, dispersity, mass = [Part(typical, 1, 1)], 1.0, case.between(300, 3e4)
    if "modes" in case.features:
        # The second is so much quicker that the tail of the stress is the first one's.
        other = replace(typical, b=case.between(20, 300))
        parts.append(Part(other, case.between(0.3, 5), case.between(0.08, 0.2)))
    if "distribution" in case.features:
        exponent = 0.588 if case.happens(0.4) else 0.5
        settings["flory_exponent"] = exponent
        if widest or typical.is_linear:
            shape, dispersity = case.choose(list(SHAPES)), case.between(1.1, widest or 20)
            masses, shares = SHAPES[shape](dispersity, CLASSES)
            settings |= {"dispersity": dispersity, "distribution": shape}
        else:
            # Equal weights on either side of M_w.
            masses = 1 + case.between(0.2, 0.6) * np.array([-1, 1])
            dispersity = float(np.mean(1 / masses))
            shares = 0.5 / (masses * dispersity)
            settings["masses"] = ",".join(f"{mass * it:.12g}:0.5" for it in masses)
        parts = classes(typical, masses, shares, exponent)
    fluid = Fluid(typical, parts, settings, "modes" in case.features)
    return in_si(case, fluid, mass, dispersity) if "si" in case.features else fluid


def in_si(case: HuntCase, fluid: Fluid, mass: float, dispersity: float) -> Fluid:
    """As a chemist gives it, for an M_w of `mass` in kg/mol: nkT = cRT/M_n."""
    time, ppm = case.between(1e-4, 3), case.between(1, 100)

    def spelling(part: Part) -> Keys:
        return {
            "relaxation_time": f"{1e3 * time * part.time:.12g} ms",
            "molar_mass": f"{mass:.12g} kDa",
            "concentration": f"{ppm * part.modulus:.12g} ppm",
        }

    stress = 1e-3 * ppm * GAS_CONSTANT * 298.15 * dispersity / mass
    settings = fluid.settings | {"temperature": "25 C"}
    return replace(fluid, settings=settings, time=time, stress=stress, spelling=spelling)
