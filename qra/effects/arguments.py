"""Checks of what a model is given. The `as_*` functions take anything that a user of the API may pass."""

import math
import reprlib
from collections.abc import Collection
from typing import Any

import numpy as np

from qra.core.arrays import Floats
from qra.core.errors import QraError, suggestion


def require_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise QraError("{name} is {value:g}. Give a number above 0.", name=name, value=value)


def require_not_negative(**values: float) -> None:
    for name, value in values.items():
        if not 0 <= value < math.inf:
            raise QraError("{name} is {value:g}. Give 0 or more.", name=name, value=value)


def require_within(low: float, high: float, **values: float) -> None:
    for name, value in values.items():
        if not (low <= value <= high and math.isfinite(value)):
            if math.isinf(high):
                raise QraError(
                    "{name} is {value:g}. Give a number of at least {low:g}.", name=name, value=value, low=low
                )
            raise QraError(
                "{name} is {value:g}. Give a number from {low:g} to {high:g}.",
                name=name,
                value=value,
                low=low,
                high=high,
            )


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise QraError(
            "{key} cannot be '{value}'. {cure}", key=name, value=str(value), cure=suggestion(value, choices)
        )


def as_array(name: str, value: Any, low: float, high: float) -> Floats:
    """Real numbers of any shape. The bounds are those of a sound input, and catch most wrong units."""
    try:
        array = np.asarray(value)
    except ValueError:  # rows of different lengths
        array = np.asarray(None)
    if array.dtype.kind not in "iuf" or np.ma.is_masked(value):
        raise QraError("{name} is {value}. Give real numbers only.", name=name, value=reprlib.repr(value))
    array = array.astype(float)
    if (wrong := ~((array >= low) & (array <= high))).any():
        raise QraError(
            "{key} is {value!r}. Check its unit, and give a number from {low:g} to {high:g}.",
            key=name,
            value=float(array[wrong][0]),
            low=low,
            high=high,
        )
    return array


def as_number(name: str, value: Any, low: float, high: float) -> float:
    if (array := as_array(name, value, low, high)).ndim:
        raise QraError("{name} takes one number. Call the function once for each value.", name=name)
    return float(array)


def broadcast(**arrays: Floats) -> tuple[Floats, ...]:
    try:
        return tuple(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise QraError("these shapes do not broadcast together: {shapes}.", shapes=shapes) from None
