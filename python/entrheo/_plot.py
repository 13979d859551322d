"""Draws the front end's figures with matplotlib."""

from __future__ import annotations

import math
import re
from itertools import cycle

from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import _native

PANEL_INCHES = (5.2, 3.8)


def draw(data: _native.Figure) -> Figure:
    """The panels in two columns."""
    panels = data["panels"]
    columns = 2 if len(panels) > 1 else 1
    rows = max(math.ceil(len(panels) / columns), 1)
    size = (PANEL_INCHES[0] * columns, PANEL_INCHES[1] * rows)
    figure = pyplot.figure(figsize=size, layout="constrained")
    figure.suptitle(_typeset(data["title"]))
    for place, panel in enumerate(panels, start=1):
        _draw_panel(figure.add_subplot(rows, columns, place), panel)
    return figure


def _draw_panel(axes: Axes, panel: _native.Panel) -> None:
    markers = cycle("s^Do")
    for series in panel["series"]:
        x, y, errors = series["x"], series["y"], series["errors"]
        label = _typeset(series["label"])
        colour = series["colour"]
        if series["style"] == "points":
            bars = errors if errors.size else None
            axes.errorbar(x, y, bars, fmt=next(markers), markersize=4, color=colour, label=label)
        else:
            axes.plot(x, y, linestyle=series["style"], color=colour, label=label)
            if errors.size:
                axes.fill_between(x, y - errors, y + errors, color=colour, alpha=0.2, linewidth=0)
    x_label, y_label = map(_typeset, panel["labels"])
    x_scale, y_scale = ("log" if is_log else "linear" for is_log in panel["logarithmic"])
    axes.set(
        title=_typeset(panel["title"]),
        xlabel=x_label,
        ylabel=y_label,
        xscale=x_scale,
        yscale=y_scale,
    )
    if any(series["label"] for series in panel["series"]):
        axes.legend(frameon=False)


def _typeset(text: str) -> str:
    return re.sub(r"_\{([^}]*)\}", r"$_{\\mathrm{\1}}$", text.replace("$", r"\$"))
