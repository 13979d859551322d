"""The kinds of value that keys take."""

from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
Path: TypeAlias = str | PathLike[str]
# A number, or a text with a unit, such as "12 ms".
Quantity: TypeAlias = float | str
Quantities: TypeAlias = str | Sequence[Quantity] | Array
Rate: TypeAlias = Quantity | Callable[[float], float]
Kappa: TypeAlias = ArrayLike | Callable[[float], ArrayLike]
History: TypeAlias = Path | tuple[ArrayLike, ArrayLike]
Stages: TypeAlias = Sequence[Mapping[str, ArrayLike]]
Modes: TypeAlias = Sequence["Group | Mapping[str, Quantity]"]
# From Q to m(Q) and its gradient.
Variable: TypeAlias = Callable[[Array], tuple[float, ArrayLike]]
Variables: TypeAlias = Mapping[str, Variable]


class Group:
    """The keys of one table of a case, as an object. Its class has the name of the table."""
