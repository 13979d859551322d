"""Measurements and the settings of a fit, as the texts that a case reads."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _native
from ._arrays import refuse_disguised
from ._errors import InputError
from ._text import as_text


def set_data(case: _native.Case, data: Any) -> None:
    """Each table in memory gets a name, and is read as a file of its columns would be."""
    is_list = isinstance(data, list | tuple) and all(map(_is_table, data))
    names = []
    for number, table in enumerate(data if is_list else [data], start=1):
        if isinstance(table, str | os.PathLike):
            names.append(os.fsdecode(table))
        else:
            names.append(f"table {number}")
            case.add_table(names[-1], _as_file(table))
    case.set("data", "\n".join(names))


def _is_table(item: Any) -> bool:
    return isinstance(item, str | os.PathLike) or hasattr(item, "keys") or np.ndim(item) == 2


def _as_file(table: Any) -> str:
    names = (
        list(table.keys())
        if hasattr(table, "keys")
        else getattr(getattr(table, "dtype", None), "names", None)
    )
    if names is None:
        refuse_disguised("data", table)
        if not isinstance(table, np.ndarray) or table.ndim != 2:
            raise InputError(
                'give data as a file, as {"rate": …, "eta": …}, or as an array with columns='
            )
        return "\n".join("\t".join(map(str, row)) for row in table.tolist())
    refuse_disguised("data", [table[name] for name in names])
    try:
        columns = np.broadcast_arrays(*(np.atleast_1d(table[name]) for name in names))
    except ValueError as error:
        raise InputError(
            "the columns of data differ in length; give each a value for every row"
        ) from error
    if any(column.ndim != 1 for column in columns):
        raise InputError("a column of data has several dimensions; give each as a list of numbers")
    rows = [names, *zip(*(column.tolist() for column in columns), strict=True)]
    return "\n".join(
        "\t".join(" ".join(str("" if cell is None else cell).split()) for cell in row)
        for row in rows
    )


def _span(ends: Any) -> str:
    return ":".join("" if end is None else as_text("an end", end) for end in ends)


def bounds_text(bounds: Any) -> Any:
    if not isinstance(bounds, Mapping):
        return bounds
    return [f"{name}={_span(ends)}" for name, ends in bounds.items()]


def range_text(limits: Any) -> Any:
    """One pair of ends, or one for each table."""
    if isinstance(limits, str) or not np.iterable(limits):
        return limits
    if all(isinstance(it, list | tuple) or ":" in str(it) for it in limits):
        return [it if isinstance(it, str) else _span(it) for it in limits]
    return _span(limits)
