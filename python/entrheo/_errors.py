"""Exceptions and warnings. The native module imports them from here."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._result import Result


class EntrheoError(Exception):
    """The base of this package's exceptions."""


class InputError(EntrheoError, ValueError):
    """The input is wrong or not supported."""


class ComputationError(EntrheoError):
    """The input is valid, but the work could not go on. `partial` holds the rows so far, if any."""

    def __init__(self, message: str, partial: Result | None = None) -> None:
        super().__init__(message)
        self.partial = partial


class EntrheoWarning(UserWarning):
    """A result needs care."""
