"""The worst stretch of a given length, found by sliding it along the route."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from qra.core.arrays import Floats, ragged
from qra.risk.fn_curve import FNCurve
from qra.risk.societal.consequences import Consequences
from qra.risk.societal.histogram import CLASS_EDGES
from qra.risk.source import Source

WINDOWS_AT_ONCE = 1024
TIE = 1e-6  # among windows whose scores differ by less than this share, the first counts as the worst


class Window(NamedTuple):
    """On a loop, a window may pass the route's end, and then ends before it starts."""

    start_m: float
    end_m: float
    curve: FNCurve


def most_deadly(
    source: Source, consequences: Consequences, expected_by_row: Floats, length_m: float
) -> Window:
    """The stretch with the most expected deaths."""
    starts_m = _starts_m(source, length_m)
    expected = _overlaps(source, starts_m, length_m) @ expected_by_row
    return _best(source, consequences, starts_m, length_m, expected)


def highest_scoring(
    source: Source,
    consequences: Consequences,
    score: Callable[[Floats], Floats],
    from_deaths: float,
    length_m: float,
) -> Window:
    """The stretch with the highest score, from the sums (windows, classes, 2) of its accidents.

    Classes that are empty or under `from_deaths` may be left out of those sums.
    """
    starts_m, scores = _starts_m(source, length_m), []
    for first in range(0, len(starts_m), WINDOWS_AT_ONCE):
        overlaps, by_row = _terms(source, consequences, starts_m[first : first + WINDOWS_AT_ONCE], length_m)
        used = (from_deaths / 1.02 <= CLASS_EDGES) & by_row[..., 0].any(0)
        used[0] = True  # so that at least one class is left
        scores.append(score(_sums(overlaps, by_row[:, used])))
    return _best(source, consequences, starts_m, length_m, np.concatenate(scores))


def _wraps(source: Source, length_m: float) -> bool:
    return source.centreline is not None and source.centreline.is_loop and source.end_m[-1] > length_m


def _starts_m(source: Source, length_m: float) -> Floats:
    """Frequency is even over a segment, so the worst window has an end at a segment's end."""
    starts_m, total_m = np.concatenate([source.start_m, source.end_m - length_m]), source.end_m[-1]
    if _wraps(source, length_m):
        return np.unique((starts_m % total_m).round(6))
    return np.unique(starts_m.clip(0, max(0, total_m - length_m)).round(6))


def _overlaps(source: Source, starts_m: Floats, length_m: float) -> csr_array:
    """The share of each segment that lies in each window."""
    laps_m = np.array([[0], [source.end_m[-1]]] if _wraps(source, length_m) else [[0]])
    from_m, to_m, rows = (source.start_m + laps_m).ravel(), (source.end_m + laps_m).ravel(), len(source.end_m)
    first = np.searchsorted(to_m, starts_m, side="right")
    window, rank = ragged(np.searchsorted(from_m, starts_m + length_m) - first)
    row, start_m = first[window] + rank, starts_m[window]
    inside_m = np.minimum(to_m[row], start_m + length_m) - np.maximum(from_m[row], start_m)
    share = inside_m * (inside_m > 1e-5) / (to_m - from_m)[row]
    return csr_array((share, (window, row % rows)), shape=(len(starts_m), rows))


def _terms(
    source: Source, consequences: Consequences, starts_m: Floats, length_m: float
) -> tuple[csr_array, Floats]:
    """The overlaps with the segments that these windows meet, and those segments' sums."""
    overlaps = _overlaps(source, starts_m, length_m)
    rows = np.unique(overlaps.indices)
    return overlaps[:, rows], consequences.by_row(source.frequency_per_year, rows)


def _sums(overlaps: csr_array, by_row: Floats) -> Floats:
    return (overlaps @ by_row.reshape(len(by_row), -1)).reshape(overlaps.shape[0], -1, 2)


def _best(
    source: Source, consequences: Consequences, starts_m: Floats, length_m: float, scores: Floats
) -> Window:
    start_m = starts_m[[np.argmax(scores >= scores.max() * (1 - TIE))]]
    curve = FNCurve(_sums(*_terms(source, consequences, start_m, length_m))[0])
    end_m, total_m = start_m[0] + length_m, source.end_m[-1]
    if end_m > total_m:
        end_m = end_m - total_m if _wraps(source, length_m) and end_m > total_m + 1e-5 else total_m
    return Window(float(start_m[0]), float(end_m), curve)
