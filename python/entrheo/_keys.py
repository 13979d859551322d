"""Every keyword, for type checkers and editors."""

from collections.abc import Sequence
from typing import TypedDict

from numpy.typing import ArrayLike

from ._objects import Flow, Fluid, Method, Polymer
from ._types import History, Kappa, Path, Quantities, Quantity, Rate, Stages, Variables


class Keys(TypedDict, total=False):
    """The keys of a case, table by table, and the objects that group them."""

    polymer: Polymer
    spring: str
    b: float
    beads: int
    dimensions: int
    hydrodynamics: str
    h_star: float
    excluded_volume: float
    excluded_range: float

    flow: str | Flow
    kappa: Kappa
    history: History
    gradient_order: str
    stages: Stages
    rate: Rate
    weissenberg: Quantity
    rates: Quantities
    frequencies: Quantities
    frequency: Quantity
    amplitude: float
    strain: float
    rise_time: Quantity
    stop: Quantity
    until: Quantity
    samples: int
    start: ArrayLike
    finest_feature: float

    method: str | Method
    tolerance: float
    shells: int
    rank: int
    averaging: str
    order: int
    integrator: str
    step_tolerance: float
    points: int
    dt: Quantity
    ensemble: int
    seed: int
    variance_reduction: bool
    trajectories: int
    average_from: Quantity
    checkpoint: Path
    checkpoint_interval: float
    variables: Variables
    defects: Variables
    quadrature: tuple[int, int]

    fluid: Fluid
    relaxation_time: Quantity
    longest_time: Quantity
    polymer_viscosity: Quantity
    solvent_viscosity: Quantity
    molar_mass: Quantity
    concentration: Quantity
    temperature: Quantity
    contour_length: Quantity
    kuhn_length: Quantity
    gyration_radius: Quantity
    convention: str
    l2: float

    methods: str | Sequence[str]
    reference: str
    modes: int
    multipliers: bool
    error_estimate: bool
    defect_norm: bool
    snapshots: Quantities
    fields: Path
    out: Path
    plot: Path
    threads: int
