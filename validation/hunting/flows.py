"""Flows that are constant in stages, and the loads of thinning and creep."""

from dataclasses import dataclass

import numpy as np

from cases import TENSORS, History, Keys, constant
from hunting.case import HuntCase
from hunting.fluids import Fluid

RADIUS = 1e-3


@dataclass(frozen=True)
class Stage:
    """A named flow. At a rate of zero it is rest."""

    name: str
    rate: float
    duration: float

    def keys(self, unit: float) -> Keys:
        flow: Keys = (
            {"flow": self.name, "rate": self.rate / unit} if self.rate else {"flow": "rest"}
        )
        return flow | {"duration": self.duration * unit}


def history_of(stages: list[Stage]) -> History:
    first = stages[0]
    if len(stages) == 1:
        return constant(first.name, first.rate, first.duration)
    edges = np.cumsum([0, *(stage.duration for stage in stages)])
    kappas = [stage.rate * TENSORS[stage.name] for stage in stages]
    return History(np.repeat(edges, 2)[1:-1], np.repeat(kappas, 2, axis=0))


def draw_rate(case: HuntCase, fluid: Fluid) -> float:
    """Sampling is dear in weak flow and in fast flow."""
    weissenberg = case.between(1, 6) if fluid.is_noisy else case.between(0.1, 10)
    return weissenberg / fluid.longest


def draw_stage(case: HuntCase, fluid: Fluid) -> Stage:
    name, rate = case.named_flow(), draw_rate(case, fluid)
    strain = case.between(2, 15) if name == "shear" else case.between(0.5, 2.5)
    return Stage(name, rate, min(strain / rate, 3 * fluid.longest))


def draw_protocol(case: HuntCase, fluid: Fluid) -> list[Stage]:
    pause = Stage("shear", 0, case.between(0.05, 1) * fluid.longest)
    return [draw_stage(case, fluid), pause, draw_stage(case, fluid)]


def draw_step(case: HuntCase, fluid: Fluid) -> tuple[History, Keys]:
    """A ramp and the rest after it, and the keys that make it a step strain."""
    name = case.named_flow()
    strain = case.between(0.3, 5) if name == "shear" else case.between(0.1, 1)
    rise = strain * fluid.longest / case.between(5, 50)
    until = rise + case.between(0.5, 2 if fluid.is_noisy else 8) * fluid.longest
    times = {"rise_time": rise * fluid.time, "until": until * fluid.time}
    return constant(name, strain / rise, until, rise), {"flow": name, "strain": strain} | times


def draw_solvent(case: HuntCase, fluid: Fluid) -> tuple[float, Keys]:
    """Its reduced viscosity, and the keys of the solution."""
    solvent = case.between(1, 10) * fluid.longest
    return solvent, fluid.si_keys | {"solvent_viscosity": solvent * fluid.stress * fluid.time}


def draw_filament(case: HuntCase, fluid: Fluid, solvent: float) -> tuple[float, Keys]:
    """The reduced σ/R₀, and its keys. The solvent alone would start to thin at Wi from 1 to 10."""
    capillary = 3 * solvent * case.between(1, 10) / fluid.longest
    return capillary, {"radius": RADIUS, "surface_tension": capillary * fluid.stress * RADIUS}
