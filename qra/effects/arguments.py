"""Checks of the numbers that a model is given."""

import math

from qra.core.errors import QraError


def require_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise QraError(f"{name} is {value:g}. Give a number above 0.")


def require_not_negative(**values: float) -> None:
    for name, value in values.items():
        if not 0 <= value < math.inf:
            raise QraError(f"{name} is {value:g}. Give 0 or more.")


def require_within(low: float, high: float, **values: float) -> None:
    for name, value in values.items():
        if not (low <= value <= high and math.isfinite(value)):
            span = f"from {low:g} to {high:g}" if math.isfinite(high) else f"of at least {low:g}"
            raise QraError(f"{name} is {value:g}. Give a number {span}.")
