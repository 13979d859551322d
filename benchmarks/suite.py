"""Every benchmark beside its baseline. Start it with `benchmarks/run`."""

import sys
from collections.abc import Callable

from baselines import scipy_seconds
from measure import peak_memory, process_time

SHEAR = "run --spring fene --b 50 --flow shear --rate 10 --until 10"


def curve(method: str, samples: int = 200) -> str:
    seconds = process_time(f"{SHEAR} --samples {samples} {method}")
    memory = peak_memory(f"{SHEAR} {method}")
    return f"{seconds / scipy_seconds():.2f} B  ({seconds * 1e3:.2f} ms, {memory:.0f} MB)"


BENCHMARKS: dict[str, Callable[[], str]] = {
    "baseline B": lambda: f"{scipy_seconds() * 1e3:.2f} ms",
    "order-3 curve": lambda: curve("--method maxent --order 3"),
    "Fokker-Planck, shear_wi10 to 1e-3": lambda: curve("--method fokker-planck", samples=50),
}


def main() -> None:
    for name, measure in BENCHMARKS.items():
        if len(sys.argv) == 1 or any(part in name for part in sys.argv[1:]):
            print(f"{name:36}{measure()}", flush=True)


if __name__ == "__main__":
    main()
