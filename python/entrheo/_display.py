"""A result as a short table, for the prompt and for notebooks."""

from collections.abc import Iterable, Mapping
from html import escape
from typing import Any, TypeAlias

from numpy.typing import NDArray

Columns: TypeAlias = Mapping[str, NDArray[Any]]

# The rows at each end of a long table, and the letters in a line.
EDGE = 5
WIDTH = 100


def _cells(columns: Columns, units: Mapping[str, str]) -> list[list[str]]:
    """The header and the rows. One row with units reads better as a column."""

    def cell(value: Any) -> str:
        return value if isinstance(value, str) else f"{value:.5g}"

    if units:
        return [
            ["quantity", "value", "unit"],
            *([it, cell(columns[it][0]), units[it]] for it in units),
        ]
    count = _count(columns)
    rows = range(count) if count <= 2 * EDGE + 1 else [*range(EDGE), None, *range(-EDGE, 0)]
    body = [
        ["…" if row is None else cell(values[row]) for values in columns.values()] for row in rows
    ]
    return [list(columns), *body]


def _count(columns: Columns) -> int:
    return len(next(iter(columns.values()), ()))


def _footer(fields: Iterable[str], notes: Iterable[str]) -> list[str]:
    names = ", ".join(fields)
    return [*([f"fields: {names}"] if names else []), *notes]


def text(
    columns: Columns, units: Mapping[str, str], fields: Iterable[str], notes: Iterable[str]
) -> str:
    cells = _cells(columns, units)
    widths = [2 + max(map(len, column)) for column in zip(*cells, strict=True)]
    shown = sum(sum(widths[: index + 1]) <= WIDTH for index in range(len(widths)))
    lines = ["".join(map(str.rjust, row[:shown], widths)) for row in cells]
    more = [f"more columns: {', '.join(cells[0][shown:])}"] if shown < len(widths) else []
    head = f"<Result: {_count(columns)} rows of {len(columns)} columns>"
    return "\n".join([head, *lines, *more, *_footer(fields, notes)])


def html(
    columns: Columns, units: Mapping[str, str], fields: Iterable[str], notes: Iterable[str]
) -> str:
    def row(cells: list[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    header, *body = _cells(columns, units)
    table = row(header, "th") + "".join(row(cells, "td") for cells in body)
    footer = "\n".join([f"{_count(columns)} rows", *_footer(fields, notes)])
    return f"<table>{table}</table><pre>{escape(footer)}</pre>"
