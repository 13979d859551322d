"""What NumPy would drop from a value without a word."""

import numpy as np

from ._errors import InputError


def refuse_disguised(name: str, value: object) -> None:
    """Refuses masked entries and values that carry a unit, at any depth of lists."""
    if isinstance(value, list | tuple):
        for item in value:
            if not isinstance(item, float | int):
                refuse_disguised(name, item)
    elif isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
        raise InputError(f"{name} has masked values; remove their rows, or fill them in")
    elif _has_unit(value):
        raise InputError(f"{name} carries a unit; give plain numbers, in SI or in reduced units")


def _has_unit(value: object) -> bool:
    """True of NumPy's times, and of the quantities of pint, unyt and astropy."""
    is_time = getattr(getattr(value, "dtype", None), "kind", "") in ("m", "M")
    return is_time or hasattr(value, "to") and (hasattr(value, "units") or hasattr(value, "unit"))
