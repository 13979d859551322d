"""What a result says about its run: the notes, and the choice of `auto`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from . import _native


class Note(str):
    """A line as the command prints it. `message` is that line without its prefix."""

    level: Literal["info", "remark", "warning"]
    message: str


@dataclass(frozen=True)
class Candidate:
    """A method that `auto` tried. `run(..., method=method, **settings)` runs it alone.

    `error` is a share of the peak stress, or None unless the verdict is "estimated".
    """

    method: str
    settings: dict[str, int]
    verdict: Literal["estimated", "failed", "too slow"]
    error: float | None


@dataclass(frozen=True)
class Choice:
    """The method that `auto` chose to meet `tolerance`, and those that it tried before."""

    chosen: Candidate
    passed_over: tuple[Candidate, ...]
    tolerance: float


def notes(report: _native.Report) -> list[Note]:
    found = []
    for text, level, message in report.notes():
        note = Note(text)
        note.level = level
        note.message = message
        found.append(note)
    return found


def choice(report: _native.Report) -> Choice | None:
    data = report.choice()
    if data is None:
        return None
    others = tuple(Candidate(**other) for other in data["passed_over"])
    return Choice(Candidate(**data["chosen"]), others, data["tolerance"])
