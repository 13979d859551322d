"""Keys in groups, for those who prefer objects to keywords. None leaves a key unset."""

from dataclasses import KW_ONLY, dataclass

from numpy.typing import ArrayLike

from ._types import History, Kappa, Path, Quantities, Quantity, Rate, Stages, Variables


@dataclass(frozen=True)
class Polymer:
    """The molecule: `Polymer("fene", b=50)`."""

    spring: str | None = None
    b: float | None = None
    _: KW_ONLY
    beads: int | None = None
    dimensions: int | None = None
    hydrodynamics: str | None = None
    h_star: float | None = None
    excluded_volume: float | None = None
    excluded_range: float | None = None


@dataclass(frozen=True)
class Flow:
    """The velocity gradient and the times: `Flow("shear", rate=1, until=10)`."""

    flow: str | None = None
    _: KW_ONLY
    kappa: Kappa | None = None
    history: History | None = None
    gradient_order: str | None = None
    stages: Stages | None = None
    rate: Rate | None = None
    weissenberg: Quantity | None = None
    rates: Quantities | None = None
    frequencies: Quantities | None = None
    frequency: Quantity | None = None
    amplitude: float | None = None
    strain: float | None = None
    rise_time: Quantity | None = None
    stop: Quantity | None = None
    until: Quantity | None = None
    samples: int | None = None
    start: ArrayLike | None = None
    finest_feature: float | None = None


@dataclass(frozen=True)
class Method:
    """How to solve: `Method("maxent", order=3)`."""

    method: str | None = None
    _: KW_ONLY
    tolerance: float | None = None
    shells: int | None = None
    rank: int | None = None
    averaging: str | None = None
    order: int | None = None
    integrator: str | None = None
    step_tolerance: float | None = None
    points: int | None = None
    dt: Quantity | None = None
    ensemble: int | None = None
    seed: int | None = None
    variance_reduction: bool | None = None
    trajectories: int | None = None
    average_from: Quantity | None = None
    checkpoint: Path | None = None
    checkpoint_interval: float | None = None
    variables: Variables | None = None
    defects: Variables | None = None
    quadrature: tuple[int, int] | None = None


@dataclass(frozen=True, kw_only=True)
class Fluid:
    """The solution, in SI numbers or with units: `Fluid(relaxation_time="12 ms", ...)`."""

    relaxation_time: Quantity | None = None
    longest_time: Quantity | None = None
    polymer_viscosity: Quantity | None = None
    solvent_viscosity: Quantity | None = None
    molar_mass: Quantity | None = None
    concentration: Quantity | None = None
    temperature: Quantity | None = None
    contour_length: Quantity | None = None
    kuhn_length: Quantity | None = None
    gyration_radius: Quantity | None = None
    convention: str | None = None
    l2: float | None = None
