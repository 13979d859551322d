"""Cases aimed at sharp turns: the onset of taut springs, the coil–stretch transition, and the
flows in which `auto` is on the verge of trusting a closure."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, special
from scipy.spatial.transform import Rotation

import references
from cases import TENSORS, Array, Polymer
from galerkin import UPPER
from hunting import columns, flows, onset
from hunting.boltzmann import uniaxial_viscosities
from hunting.case import HuntCase
from hunting.fluids import FINITE_SPRINGS, Fluid, draw_fluid, draw_polymer
from hunting.pairs import ROWS, only_stresses, true_course
from outcomes import Comparison
from program import history_table
from references import Reference

EXTENSIONS = ["uniaxial", "planar", "biaxial"]


@dataclass(frozen=True)
class Onset:
    """A fast extension, and the true τ_xx at its end."""

    fluid: Fluid
    stage: flows.Stage
    stress: Reference


def tail_start(weissenberg: float, ratio: float, dimensions: int) -> float:
    """The n at which the molecules beyond n deviations carry `ratio` times the others' stress.

    Each of them has 2 Wi b, while the others have b/n² in each of the stretched `dimensions`.
    """

    def excess(n: float) -> float:
        share = special.gammaincc(dimensions / 2, n**2 / 2)
        return float(2 * weissenberg * n**2 * share / dimensions - ratio)

    return float(optimize.brentq(excess, 2, onset.REACH))


def draw_onset(case: HuntCase) -> Onset:
    """The flow ends when the first molecules, about one in 10⁵, have turned taut. They carry much
    of the stress, and an ensemble of thousands holds none of them."""
    is_chain = "chain" in case.features
    spring = "fene" if is_chain else case.choose(FINITE_SPRINGS)
    polymer = replace(
        draw_polymer(case, may_be_linear=False), spring=spring, b=case.between(1e3, 1e5)
    )
    # At the default tolerance, since a loose one would cover the tail.
    fluid = draw_fluid(case, polymer).at_tolerance(None)
    name = case.choose(EXTENSIONS[:2] if is_chain else EXTENSIONS)
    # The lightest fraction is the first to turn taut. Its Wi must be large for the reference.
    lightest = fluid.parts[0]
    weissenberg = case.between(500, 5000)
    deviations = tail_start(weissenberg, case.between(0.1, 1), 1 + (name == "biaxial"))
    rate, strain = weissenberg / lightest.time, math.log(math.sqrt(lightest.polymer.b) / deviations)

    def stress(part: Polymer, time: float) -> Reference:
        if is_chain:
            return onset.three_beads(part.b, rate * time, strain / (rate * time))
        return onset.dumbbell(part, rate * time, strain / (rate * time), name == "biaxial")

    return Onset(fluid, flows.Stage(name, rate, strain / rate), fluid.summed(stress))


def at_end(case: HuntCase, drawn: Onset, axis: Array | None = None, **flow: object) -> Comparison:
    """The normal stress along `axis`, which is x by default, in the last row of a run."""
    result = case.call("run", **drawn.fluid.keys, **flow, samples=ROWS)
    values, errors = columns.stresses(drawn.fluid, result)
    axis = np.eye(3)[0] if axis is None else axis
    weights = (np.outer(axis, axis) * (2 - np.eye(3)))[UPPER]
    return case.compare(values[-1:] @ weights, errors[-1:] @ np.abs(weights), drawn.stress)


def onset_in_run(case: HuntCase) -> Comparison:
    drawn = draw_onset(case)
    return at_end(case, drawn, **flows.history_of([drawn.stage]).keys(drawn.fluid.time))


def onset_after_wait(case: HuntCase) -> Comparison:
    drawn = draw_onset(case)
    stages = [flows.Stage("shear", 0, case.between(0.01, 3)), drawn.stage]
    return at_end(case, drawn, stages=[it.keys(drawn.fluid.time) for it in stages])


def onset_in_history(case: HuntCase) -> Comparison:
    """A table of κ, in a rotated frame."""
    drawn, turn = draw_onset(case), Rotation.from_quat(case.random.normal(size=4)).as_matrix()
    history = flows.history_of([drawn.stage])
    turned = replace(history, kappas=turn @ history.kappas @ turn.T)
    return at_end(case, drawn, turn[:, 0], history=history_table([turned], drawn.fluid.time))


def onset_in_step(case: HuntCase) -> Comparison:
    drawn = draw_onset(case)
    fluid, stage = drawn.fluid, drawn.stage
    rise = stage.duration * fluid.time
    ramp = {"flow": stage.name, "strain": stage.rate * stage.duration, "rise_time": rise}
    result = case.call("run", **fluid.keys, **ramp, times=[rise, 3 * rise])
    values, errors = columns.with_errors(result, ["tau_xx"], fluid.stress)
    row = int(np.abs(result["t"] - rise).argmin())
    return case.compare(values[row], errors[row], drawn.stress)


ONSETS = [onset_in_run, onset_after_wait, onset_in_history, onset_in_step]


def coil_stretch(case: HuntCase) -> Comparison:
    """Steady uniaxial flow near Wi = ½: of one polymer, or of a distribution's heavy tail."""
    fluid = draw_fluid(case, Polymer("fene", case.between(100, 1e4), 2, 0), widest=5)
    is_smooth = "dispersity" in fluid.settings
    span = (1e-3, 1) if is_smooth else (0.4, 0.6)
    rates = np.sort([case.between(*span) for _ in range(2)])
    result = case.call("sweep", **fluid.keys, flow="uniaxial", rates=rates / fluid.time)
    b, moduli, times = np.array([[it.polymer.b, it.modulus, it.time] for it in fluid.parts]).T
    terms = np.array([moduli * times * uniaxial_viscosities(b, rate * times) for rate in rates])
    values = terms.sum(1, keepdims=True)
    change = np.abs(2 * terms[:, ::2].sum(1, keepdims=True) - values) if is_smooth else 0
    # The rule for each class is good to 10⁻⁶.
    wanted = Reference("Boltzmann", values, change + 1e-6 * values)
    return case.compare(*columns.with_errors(result, ["eta_e"], fluid.stress * fluid.time), wanted)


def coil_stretch_in_run(case: HuntCase) -> Comparison:
    """A long run near Wi = ½, of any spring in any extension, ends at Boltzmann's distribution."""
    fluid = draw_fluid(case, draw_polymer(case, may_be_linear=False))
    name, heaviest = case.choose(EXTENSIONS), fluid.parts[-1]
    rate = case.between(0.4, 0.8) / heaviest.time
    # The slowest time peaks at the transition, below √b λ_H. So e⁻¹⁵ of the start is left.
    until = 15 * math.sqrt(heaviest.polymer.b) * heaviest.time
    flow = flows.history_of([flows.Stage(name, rate, until)]).keys(fluid.time)
    values, errors = columns.stresses(fluid, case.call("run", **fluid.keys, **flow, samples=ROWS))
    found = fluid.summed(lambda it, time: references.boltzmann(it, rate * time * TENSORS[name]))
    return case.compare(values[-1], errors[-1], only_stresses(found))


def brief_flow(case: HuntCase) -> Comparison:
    """A chain, at the default tolerance, up to the strain at which its mean field begins to err."""
    polymer = replace(draw_polymer(case, may_be_linear=False), b=case.between(10, 3000))
    fluid, name = draw_fluid(case, polymer).at_tolerance(None), case.named_flow()
    rate = case.between(2, 30) / fluid.longest
    # Peterlin's springs err by about ⟨Q²⟩/b, which stays below the tolerance at this stretch.
    stretch = math.sqrt(1 + case.between(0.001, 0.03) * polymer.b)
    strain = stretch if name == "shear" else math.log(stretch)
    history = flows.history_of([flows.Stage(name, rate, strain / rate)])
    result = case.call("run", **fluid.keys, **history.keys(fluid.time), samples=ROWS)
    return case.compare(*columns.stresses(fluid, result), true_course(case, fluid, history))
