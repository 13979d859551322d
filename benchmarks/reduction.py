"""The error of `reduce` on flows that are written here, apart from its own family.

    python benchmarks/reduction.py [--chain]

The reference is Brownian dynamics. An error is the largest of any stress component, over the peak.
"""

import argparse
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

import entrheo

Keys = dict[str, Any]
ROWS = 200
CHAIN = {"b": 100, "beads": 10, "hydrodynamics": "rpy", "h_star": 0.25}


def rough_history(seed: int, size: float, shear: float, longest: float) -> Keys:
    """An Ornstein–Uhlenbeck gradient with entries of this size, on a mean shear."""
    random = np.random.default_rng(seed)
    times = np.linspace(0, min(10, 40 / size), ROWS + 1)
    memory = np.exp(-times[1] * size)
    kappas = random.normal(size=(ROWS + 1, 3, 3))
    for row in range(ROWS):
        kappas[row + 1] = memory * kappas[row] + np.sqrt(1 - memory**2) * kappas[row + 1]
    kappas -= np.trace(kappas, axis1=1, axis2=2)[:, None, None] * np.eye(3) / 3
    kappas *= size
    kappas[:, 0, 1] += shear
    return {"history": (times * longest, kappas / longest)}


def flows(longest: float) -> Iterator[tuple[str, Keys]]:
    """Each kind with its flows, for a polymer with this longest relaxation time."""

    def stopped(wi: float, stop: float) -> Keys:
        return {"rate": wi / longest, "stop": stop * longest, "until": 1.5 * stop * longest}

    wi: float
    for wi in (1, 2, 7, 20, 50, 100):
        yield "shear", {"flow": "shear"} | stopped(wi, 8)
    extensions: dict[str, tuple[float, ...]] = {
        "uniaxial": (0.7, 1.5, 4, 12, 60),
        "planar": (1, 3, 20),
        "biaxial": (1.2, 8),
    }
    for flow, rates in extensions.items():
        for wi in rates:
            yield flow, {"flow": flow} | stopped(wi, min(8, 10 / wi))
    for wi, frequency in ((5, 1), (20, 2), (80, 3)):
        rate = f"{wi / longest}*cos({frequency / longest}*t)"
        yield "oscillation", {"flow": "shear", "rate": rate, "until": 12.6 * longest / frequency}
    t = f"(t/{longest})"
    for rate, until in (
        (f"100*{t}*(1-{t})*exp(-4*{t})*({t}<1)", 3),
        (f"6*exp(-({t}-1.5)^2*2)", 5),
        (f"30*exp(-({t}-0.3)^2*60)", 1.5),
    ):
        yield "pulse", {"flow": "uniaxial", "rate": f"{rate}/{longest}", "until": until * longest}
    for wi, share in ((5, 0.2), (20, 0.05), (50, 0.01)):
        yield "mixed", {"kappa": [0, 1, 0, share, 0, 0, 0, 0, 0]} | stopped(wi, 4)
    for seed, (size, shear) in enumerate(((1, 0), (3, 0), (8, 0), (15, 0), (2, 30), (4, 30))):
        yield "turbulent", rough_history(seed, size, shear, longest)


def stresses(result: entrheo.Result) -> np.ndarray:
    return np.array([result[f"tau_{axes}"] for axes in ("xx", "xy", "xz", "yy", "yz", "zz")])


def error(result: entrheo.Result, truth: np.ndarray) -> float:
    return float(np.abs(stresses(result) - truth).max() / np.abs(truth).max())


def measure(polymer: Keys, count: int, ensemble: int) -> None:
    models: dict[str, Keys] = {"FENE-P": polymer | {"method": "gaussian"}}
    fits: dict[str, Keys] = {
        f"{count} modes": {"count": count},
        "two states": {"model": "two-state"},
    }
    for name, keys in fits.items():
        start = time.perf_counter()
        models[name] = {"case": entrheo.reduce(**polymer, **keys)}
        print(f"{polymer}: {name} took {time.perf_counter() - start:.1f} s")
    errors = []
    for _, flow in flows(entrheo.info(**polymer)["longest_time"][0]):
        flow |= {"samples": ROWS}
        truth = stresses(entrheo.run(**polymer, **flow, method="brownian", ensemble=ensemble))
        errors.append([error(entrheo.run(**keys, **flow), truth) for keys in models.values()])
    for name, each in zip(models, np.transpose(errors), strict=True):
        print(f"{polymer}: {name} {np.median(each):.1%}, {max(each):.1%}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--chain", action="store_true", help="the 10-bead chain, which takes long")
    if parser.parse_args().chain:
        measure(CHAIN, 5, 500)
    else:
        for b in (50, 100, 1000, 3600, 10_000):
            measure({"b": b}, 3, 50_000)


if __name__ == "__main__":
    main()
