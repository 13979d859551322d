"""Checks that no code asks which method it holds, and that Fortran knows every model of cells."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

CRATES = Path(__file__).resolve().parent.parent / "crates"

# The only files that may tell methods, or models of cells, apart.
REGISTRIES = ["entrheo/src/select/method.rs", "entrheo/src/cells/models.rs"]
QUESTIONS = [
    # A variant of Method, or a pattern of a model or a kernel. Making a model is no question.
    r"\bMethod::[A-Z]",
    r"\bAnyKernel::[A-Z]",
    r"(matches!\([^;]*|let |[=!]= )CellModel::[A-Z]",
    r"CellModel::[A-Z]\w*(\([^)]*\))? *(=>|\||[=!]=)",
    # The same by name or number.
    r"(method\.name\(\)|facts(\(\))?\.(name|number)|identity\(\)\.\d) *[=!]= *[\"\d]",
    r"match [\w.]*(method\.name\(\)|facts(\(\))?\.(name|number))",
]


def questions(source: str) -> Iterator[int]:
    """The numbers of the lines that ask."""
    for number, line in enumerate(source.split("#[cfg(test)]")[0].splitlines(), 1):
        if any(re.search(pattern, line.split("//")[0]) for pattern in QUESTIONS):
            yield number


def faults() -> Iterator[str]:
    for file in sorted(set(CRATES.glob("*/src/**/*.rs")) - {CRATES / it for it in REGISTRIES}):
        for line in questions(file.read_text(encoding="utf-8")):
            yield f"{file}:{line}: this asks which method it holds; let the method say it"
    header, module = (
        (CRATES / "entrheo-c/include" / name).read_text(encoding="utf-8")
        for name in ("entrheo.h", "entrheo.f90")
    )
    for name, number in re.findall(r"#define ENTRHEO_(MODEL_\w+) (\d+)", header):
        if not re.search(rf"\b{name.lower()} = {number}\b", module):
            yield f"entrheo.f90 lacks {name.lower()} = {number}; add it"


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or None)
