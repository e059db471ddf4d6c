"""From the chainages that a user gives to a share of each segment of a route."""

from typing import NamedTuple

import numpy as np

from qra.core.arrays import Floats
from qra.core.errors import QraError
from qra.core.messages import Message
from qra.risk.source import Source

ROUNDING_M = 5.0  # results show chainages to 10 m, so a route's end may be typed that much too far
TOLERANCE_M = 1e-5


class Span(NamedTuple):
    """A stretch of a route. On a loop it may pass the route's end, and then ends before it starts."""

    start_m: float
    end_m: float


def resolve_span(source: Source, from_km: float | None, to_km: float | None, km: float | None) -> Span:
    """An end that is not given is the route's. `km` alone stands for the segment that holds it."""
    if km is not None:
        if (from_km, to_km) != (None, None):
            raise QraError("both a single chainage and a stretch are given. Give one of the two.")
        at_m = _chainage_m(source, km)
        row = max(int(np.searchsorted(source.start_m, at_m + TOLERANCE_M)) - 1, 0)
        if at_m > source.end_m[row] + TOLERANCE_M:
            raise _gap_error(source, at_m)
        return Span(float(source.start_m[row]), float(source.end_m[row]))
    span = Span(
        0.0 if from_km is None else _chainage_m(source, from_km),
        float(source.end_m[-1]) if to_km is None else _chainage_m(source, to_km),
    )
    is_loop = source.centreline is not None and source.centreline.is_loop
    if abs(span.end_m - span.start_m) <= TOLERANCE_M or (span.end_m < span.start_m and not is_loop):
        raise QraError(
            "the stretch from km {start_km:g} to {end_km:g} of '{name}' is empty. Give the lower chainage "
            "first, or ask for one place with `--km`.",
            start_km=span.start_m / 1000,
            end_km=span.end_m / 1000,
            name=source.name,
        )
    if not shares_in(source, span).any():
        raise _gap_error(source, span.start_m)
    return span


def shares_in(source: Source, span: Span) -> Floats:
    """Frequency is even over a segment, so one that is cut counts for its length inside."""
    if span.end_m < span.start_m:
        return shares_in(source, Span(span.start_m, np.inf)) + shares_in(source, Span(0, span.end_m))
    inside_m = np.minimum(source.end_m, span.end_m) - np.maximum(source.start_m, span.start_m)
    return inside_m * (inside_m > TOLERANCE_M) / (source.end_m - source.start_m)


def _chainage_m(source: Source, km: float) -> float:
    end_m = float(source.end_m[-1])
    if not 0 <= 1000 * km <= end_m + ROUNDING_M:
        message = Message(
            "km {km:g} is not on '{name}', which runs from km 0 to {end_km:.3f}.",
            km=km,
            name=source.name,
            end_km=end_m / 1000,
        )
        if 0 < km <= end_m + ROUNDING_M:
            message += " " + Message("If these are metres, give {km}.", km=f"{km / 1000:g}")
        raise QraError(message)
    return min(1000.0 * km, end_m)


def _gap_error(source: Source, at_m: float) -> QraError:
    after = min(int(np.searchsorted(source.start_m, at_m)), len(source.start_m) - 1)
    return QraError(
        "'{name}' has a gap from km {from_km:.3f} to {to_km:.3f}, where no accident is counted. Ask for a "
        "place outside it.",
        name=source.name,
        from_km=source.end_m[after - 1] / 1000,
        to_km=source.start_m[after] / 1000,
    )
