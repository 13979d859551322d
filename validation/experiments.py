"""Capillary thinning against published experiments.

    python validation/experiments.py [DRIPPING_CURVE]

The curve is R/R0 against time for 0.021 wt% polyacrylamide, from the project dosertools.
"""

import sys
from typing import Any

import entrheo

# Anna and McKinley, J. Rheol. 45, 115 (2001), as digitised in C2D2.jl: M in g/mol,
# η₀ in Pa s, and in s the longest time in shear and the apparent time in thinning.
BOGER_FLUIDS = [(2e6, 39.2, 3.7, 3.19), (6.5e6, 46.1, 31.1, 27.8), (20e6, 55.5, 155, 152)]
SOLVENT_VISCOSITY, SURFACE_TENSION, RADIUS = 34, 0.0378, 0.66e-3
# Of polystyrene, in g/mol.
KUHN_MASS = 720
BEADS = 5


def boger_fluids() -> None:
    print("| M (10⁶ g/mol) | b | longest time | measured | dumbbell | FENE-P | 5 beads |")
    for mass, viscosity, longest, measured in BOGER_FLUIDS:
        b = 3 * mass / KUHN_MASS
        models: list[dict[str, Any]] = [
            {"b": b},
            {"b": b, "method": "fene-p"},
            {"b": b / (BEADS - 1), "beads": BEADS},
        ]
        times = [
            entrheo.thinning(
                **model,
                longest_time=longest,
                polymer_viscosity=viscosity - SOLVENT_VISCOSITY,
                solvent_viscosity=SOLVENT_VISCOSITY,
                surface_tension=SURFACE_TENSION,
                radius=RADIUS,
            ).fields["summary"]["apparent_time"][0]
            for model in models
        ]
        cells = (f"{value:.3g}" for value in (longest, measured, *times))
        print("", f"{mass / 1e6:g}", f"{b:.0f}", *cells, "", sep=" | ")


def dripping(path: str) -> None:
    """The file has no radius. Water and 1 mm stand in, which mostly sets the modulus."""
    curve = entrheo.data(path, table=1)
    water: dict[str, Any] = {"solvent_viscosity": 1e-3, "surface_tension": 0.07, "radius": 1e-3}
    # With this modulus a Hookean filament thins exponentially over the whole range.
    hookean: dict[str, Any] = {"method": "oldroyd-b", "modulus": 1, "vary": "relaxation_time"}
    finite: dict[str, Any] = {"vary": "relaxation_time,modulus,b"}
    models = [
        (0.045, hookean),
        (0.02, hookean),
        (0.02, finite | {"method": "fene-p"}),
        (0.02, finite),
    ]
    for least, model in models:
        end = curve.t[curve.relative_radius < least][0]
        kept = (curve.relative_radius < 0.1) & (curve.t < end)
        data = {"t": curve.t[kept], "R/R0": curve.relative_radius[kept]}
        print(f"{least} < R/R0 < 0.1:", *entrheo.fit(data=data, **model, **water).notes, sep="\n")


if __name__ == "__main__":
    boger_fluids()
    for argument in sys.argv[1:]:
        dripping(argument)
