"""Where along a route its risk gathers: the worst window of a given length, and the worst stretches."""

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


# Our choices. The stretches together never cover more than half of a route.
MAX_STRETCHES, LONGEST_STRETCH_M = 5, 500.0
MIN_LISTED_SHARE = 0.01  # of the worst stretch's deaths
TRIM_SHARE = 1e-3  # of a stretch's highest deaths per km: ends under this are trimmed
ROUNDING_M = 1e-5


class Stretch(NamedTuple):
    """On a loop, a stretch may pass the route's end, and then ends before it starts."""

    start_m: float
    end_m: float
    shares: Floats  # the share of each row that lies in the stretch


def holding_half(amounts: Floats, sizes: Floats) -> float | None:
    """The least size that holds half of the amounts, each of which is spread evenly over its own size."""
    held = (amounts > 0) & (sizes > 0)
    if not held.any():
        return None
    order = np.flatnonzero(held)[np.argsort(-amounts[held] / sizes[held])]
    amount, size = (np.append(0, values[order].cumsum()) for values in (amounts, sizes))
    return float(np.interp(amount[-1] / 2, amount, size))


def running_sum(start_m: Floats, end_m: Floats, by_row: Floats, at_m: Floats) -> Floats:
    """The running sum of `by_row` up to each chainage, with each row's value spread evenly along it."""
    sums = np.append(0, by_row.cumsum())
    row = (np.searchsorted(start_m, at_m, side="right") - 1).clip(0)
    return sums[row] + by_row[row] * ((at_m - start_m[row]) / (end_m - start_m)[row]).clip(0, 1)


def worst_stretches(source: Source, expected_by_row: Floats) -> list[Stretch]:
    """The stretch with the most expected deaths, then the worst of what is left, and so on.

    A stretch is shorter where it meets another, and any end with almost no deaths is trimmed.
    """
    assert source.centreline is not None
    length_m = min(LONGEST_STRETCH_M, source.centreline.length_m / (2 * MAX_STRETCHES))
    total_m, laps = float(source.end_m[-1]), 2 if source.centreline.is_loop else 1
    start_m, end_m = (
        np.concatenate([ends_m + lap * total_m for lap in range(laps)])
        for ends_m in (source.start_m, source.end_m)
    )
    expected = np.tile(expected_by_row, laps)

    def row_shares(first_m: float, last_m: float) -> Floats:
        inside_m = np.minimum(end_m, last_m) - np.maximum(start_m, first_m)
        return inside_m * (inside_m > ROUNDING_M) / (end_m - start_m)

    def worst_in(low_m: float, high_m: float) -> tuple[float, float, float]:
        # Deaths are even over a row, so the worst window has an end at a row's end, or at a limit.
        firsts_m = np.sort(np.concatenate([start_m, end_m - length_m])).clip(
            low_m, max(low_m, high_m - length_m)
        )
        lasts_m = np.minimum(firsts_m + length_m, high_m)
        before, after = (running_sum(start_m, end_m, expected, at_m) for at_m in (firsts_m, lasts_m))
        best = np.argmax(after - before >= (after - before).max() * (1 - TIE))
        return float(after[best] - before[best]), float(firsts_m[best]), float(lasts_m[best])

    free, least = {(0.0, laps * total_m): worst_in(0.0, laps * total_m)}, 0.0
    found: list[Stretch] = []
    while len(found) < MAX_STRETCHES:
        most = max(worst[0] for worst in free.values())
        if most <= least:
            break
        low_m, high_m = min(span for span, worst in free.items() if worst[0] >= most * (1 - TIE))
        _, first_m, last_m = free.pop((low_m, high_m))
        rates = row_shares(first_m, last_m).astype(bool) * expected / (end_m - start_m)
        rows = np.flatnonzero(rates > TRIM_SHARE * rates.max())
        if len(rows) == 0:
            break
        first_m, last_m = max(first_m, float(start_m[rows[0]])), min(last_m, float(end_m[rows[-1]]))
        left = [(low_m, first_m), (last_m, high_m)]
        if laps == 2 and not found:  # the first stretch opens the loop
            left = [(last_m, first_m + total_m)]
        free |= {span: worst_in(*span) for span in left}
        least = max(least, MIN_LISTED_SHARE * most)
        shares = row_shares(first_m, last_m).reshape(laps, -1).sum(0)
        first_m -= total_m * (first_m > total_m - ROUNDING_M)
        last_m -= total_m * (last_m > total_m + ROUNDING_M)
        found.append(Stretch(max(first_m, 0.0), last_m, shares))
    return found
