"""Checks of the numbers that a model is given."""

import math

from qra.core.errors import QraError
from qra.core.messages import Message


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
            span = (
                Message("from {low:g} to {high:g}", low=low, high=high)
                if math.isfinite(high)
                else Message("of at least {low:g}", low=low)
            )
            raise QraError("{name} is {value:g}. Give a number {span}.", name=name, value=value, span=span)
