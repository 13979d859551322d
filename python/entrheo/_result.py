"""What a command returns."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _diagnostics, _display, _native
from ._errors import InputError
from ._types import Array, Path

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame


class Result(Mapping[str, NDArray[Any]]):
    """NumPy arrays by column name: `result["tau_xy"]`, or `result.tau_xy`.

    `fields` holds further tables by name, such as snapshots, and `notes` the remarks on the run.
    `choice` is what `auto` chose in a run, or None, and `statistics` the solver's sizes and counts.
    `model` is a fitted model as the text of a case file, and `export` the text that `export=` asks
    for. `units` has those of `info`.
    """

    def __init__(self, report: _native.Report) -> None:
        self._report: _native.Report | None = report
        self._columns = {name: np.asarray(values) for name, values in report.table().items()}
        self.fields: dict[str, dict[str, Array]] = dict(report.fields())
        self.units = dict(zip(self._columns, report.units, strict=False))
        self.model = report.model
        self.export = report.export
        self.notes = _diagnostics.notes(report)
        self.choice = _diagnostics.choice(report)
        self.statistics: dict[str, float] = dict(report.statistics())

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self._columns:
            raise KeyError(f"no column {name}; choose from {', '.join(self)}")
        return self._columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __getattr__(self, name: str) -> NDArray[Any]:
        if name not in vars(self).get("_columns", ()):
            raise AttributeError(f"a result has no attribute or column {name}")
        return self._columns[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._columns]

    def _ipython_key_completions_(self) -> list[str]:
        return list(self._columns)

    def __repr__(self) -> str:
        return _display.text(self._columns, self.units, self.fields, self.notes)

    def _repr_html_(self) -> str:
        return _display.html(self._columns, self.units, self.fields, self.notes)

    def __getstate__(self) -> dict[str, object]:
        # The numbers can cross between processes, but the native report cannot.
        return vars(self) | {"_report": None}

    def to_pandas(self) -> DataFrame:
        """The columns as a data frame. Needs pandas."""
        _require("pandas")
        from pandas import DataFrame

        return DataFrame(self._columns)

    def plot(
        self,
        ax: Axes | Iterable[Axes] | None = None,
        *,
        x: str | None = None,
        y: str | Sequence[str] | None = None,
    ) -> Figure:
        """The command's natural picture, or the columns `y` against `x`. Needs matplotlib.

        `ax` takes the first panel, and several axes take one each. Without any it makes a figure.
        """
        _require("matplotlib")
        from ._plot import draw, of_columns

        if y is None and x is not None:
            raise InputError("x needs y; name the columns to draw against it")
        if y is None:
            return draw(self._original().figure(), ax)
        return draw(of_columns(self, x or next(iter(self)), [y] if isinstance(y, str) else y), ax)

    def save(self, path: Path) -> None:
        """Write the table as `--out` would, or the picture if `path` ends in .png or .svg."""
        self._original().save(path)

    def _original(self) -> _native.Report:
        if self._report is None:
            raise InputError("a copied result holds only numbers; plot or save the original")
        return self._report


def _require(package: str) -> None:
    if find_spec(package) is None:
        raise ImportError(f"this needs {package}; run `pip install {package}`", name=package)
