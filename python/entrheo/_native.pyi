from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeAlias, TypedDict, final, type_check_only

from numpy.typing import NDArray

from ._types import Array, Path

_Functions: TypeAlias = Sequence[tuple[str, Callable[[Array], tuple[float, list[float]]]]]

VERSION: str

@type_check_only
class Series(TypedDict):
    label: str
    colour: str
    style: Literal["solid", "dashed", "dotted", "dashdot", "points"]
    x: Array
    y: Array
    errors: Array

@type_check_only
class Panel(TypedDict):
    title: str
    labels: list[str]
    logarithmic: list[bool]
    series: list[Series]

@type_check_only
class Figure(TypedDict):
    title: str
    caption: str
    panels: list[Panel]

@type_check_only
class CandidateData(TypedDict):
    method: str
    settings: dict[str, int]
    verdict: Literal["estimated", "failed", "too slow"]
    error: float | None

@type_check_only
class ChoiceData(TypedDict):
    chosen: CandidateData
    passed_over: list[CandidateData]
    tolerance: float

@type_check_only
class KeyData(TypedDict):
    name: str
    section: str
    annotation: str
    help: str
    commands: list[str]

@type_check_only
class CommandData(TypedDict):
    name: str
    about: str
    notes: str

@final
class Report:
    @property
    def failure(self) -> str | None: ...
    @property
    def model(self) -> str | None: ...
    @property
    def export(self) -> str | None: ...
    @property
    def units(self) -> list[str]: ...
    def table(self) -> dict[str, NDArray[Any] | list[str]]: ...
    def fields(self) -> list[tuple[str, dict[str, Array]]]: ...
    def notes(self) -> list[tuple[str, Literal["info", "remark", "warning"], str]]: ...
    def choice(self) -> ChoiceData | None: ...
    def statistics(self) -> list[tuple[str, float]]: ...
    def figure(self) -> Figure: ...
    def save(self, path: Path) -> None: ...
    def deliver(self) -> None: ...

@final
class Case:
    def __new__(cls, file: Path | None) -> Case: ...
    @staticmethod
    def from_text(text: str) -> Case: ...
    def set(self, name: str, text: str) -> None: ...
    def add_table(self, name: str, text: str) -> None: ...
    def text(self, name: str) -> str | None: ...
    def gradient(self) -> list[list[float]]: ...
    def set_history(self, rows: Array) -> None: ...
    def set_variables(
        self, variables: _Functions, defects: _Functions, quadrature: tuple[int, int] | None
    ) -> None: ...
    def execute(self, name: str) -> Report: ...
    def paper(self, folder: Path) -> str: ...

@final
class Cells:
    def __new__(
        cls,
        case: Case,
        model: str,
        max_wi: float,
        transposed: bool,
        units: tuple[float, float],
        is_model: bool,
    ) -> Cells: ...
    def rest_state(self) -> list[float]: ...
    def added_viscosity(self) -> float: ...
    def modes(self) -> list[tuple[str, float, float, float, str | None]]: ...
    def flaw(self, state: Array, gradient: Array, factor: float, dt: float) -> str: ...
    def advance(
        self, states: Array, gradients: Array, factors: Array | None, dt: float
    ) -> list[int]: ...
    def repair(self, states: Array) -> list[int]: ...
    def stress(self, states: Array, factors: Array | None, out: Array) -> list[int]: ...
    def conformation(self, states: Array, out: Array) -> list[int]: ...
    def indicator(self, states: Array, gradients: Array, out: Array) -> list[int]: ...

def mode_keys() -> list[str]: ...
def keys() -> list[KeyData]: ...
def commands() -> list[CommandData]: ...
def main(arguments: Sequence[str]) -> int: ...
