"""Where along a route its expected deaths gather."""

from typing import NamedTuple

import numpy as np

from qra.core.arrays import Floats
from qra.risk.source import Source
from qra.risk.worst_window import TIE

# Our choices. The stretches together never cover more than half of a route.
MAX_STRETCHES, LONGEST_STRETCH_M = 5, 500.0
LEAST_LISTED_SHARE = 0.01  # of the worst stretch's deaths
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


def gathered(start_m: Floats, end_m: Floats, by_row: Floats, at_m: Floats) -> Floats:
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
        before, after = (gathered(start_m, end_m, expected, at_m) for at_m in (firsts_m, lasts_m))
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
        least = max(least, LEAST_LISTED_SHARE * most)
        shares = row_shares(first_m, last_m).reshape(laps, -1).sum(0)
        first_m -= total_m * (first_m > total_m - ROUNDING_M)
        last_m -= total_m * (last_m > total_m + ROUNDING_M)
        found.append(Stretch(max(first_m, 0.0), last_m, shares))
    return found
