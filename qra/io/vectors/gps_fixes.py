"""Finding the points of a GPS track that are not part of the trip. The limits are our assumptions."""

import numpy as np

from qra.core.arrays import Booleans, Floats, Integers
from qra.core.messages import Message

METRES_PER_DEGREE = 111_195.0
STOP_M = 60.0  # the fixes of a standing receiver stay this close to each other
MIN_TURNS = 4  # of over 90°, to make a stop: a manoeuvre or a staircase of streets has fewer
MAX_FIXES_BETWEEN_TURNS = 6
FAR_FROM_ZERO_DEG = 1.0
SPIKE_M, SPIKE_RATIO = 500.0, 10  # one point this far off, and so many times the way between its neighbours


def steps_m(degrees: Floats) -> Floats:
    """Metres east and north from each point to the next, roughly: enough to compare with a tolerance."""
    steps = np.diff(degrees, axis=0)
    east = ((steps[:, 0] + 180) % 360 - 180) * np.cos(np.radians(degrees[1:, 1]))
    return METRES_PER_DEGREE * np.column_stack([east, steps[:, 1]])


def turns_back(steps: Floats) -> Booleans:
    """Whether each step turns back from the one before. A right angle, however rounded, does not."""
    lengths = np.hypot(*steps.T)
    return (steps[1:] * steps[:-1]).sum(1) < -0.1 * lengths[1:] * lengths[:-1]


def clean_gps_fixes(degrees: Floats, line: Integers) -> tuple[Booleans, list[str]]:
    """Which points of these lines to keep, and the warnings. `line` numbers the lines in rising order."""
    keep, notes = np.ones(len(degrees), bool), list[str]()
    zero = (degrees == 0).all(1)
    if zero.any() and not zero.all() and np.abs(degrees[~zero]).max(1).min() > FAR_FROM_ZERO_DEG:
        keep = ~zero
        notes.append(
            Message("{count} point(s) at (0, 0), where a GPS had no fix, are left out.", count=zero.sum())
        )
    kept = np.flatnonzero(keep)
    moves = (np.diff(degrees[kept], axis=0) != 0).any(1) | (np.diff(line[kept]) != 0)
    kept = kept[np.append(True, moves)[: len(kept)]]
    notes += _spikes(degrees[kept], line[kept])
    if len(kept) < MIN_TURNS + 2:
        return keep, notes
    steps = steps_m(degrees[kept])
    lengths_m, places = np.hypot(*steps.T), np.vstack([[0, 0], steps.cumsum(0)])
    short = (lengths_m < STOP_M) & (np.diff(line[kept]) == 0)
    stops = _stops(np.flatnonzero(turns_back(steps) & short[1:] & short[:-1]) + 1, places, line[kept])
    for first, last in stops:
        cloud = places[first : last + 1]
        keep[kept[first] : kept[last + 1]] = False
        keep[kept[first + np.hypot(*(cloud - np.median(cloud, axis=0)).T).argmin()]] = True
    if stops:
        wander_m = sum(lengths_m[first:last].sum() for first, last in stops)
        longitude, latitude = degrees[kept[stops[0][0]]]
        notes.append(
            Message(
                "the line zigzags on the spot at {count} place(s), as a GPS does at a stop, first at "
                "({longitude:.5f}, {latitude:.5f}). Each counts as one point, not as {wander_m:,.0f} m in "
                "all.",
                count=len(stops),
                longitude=longitude,
                latitude=latitude,
                wander_m=wander_m,
            )
        )
    return keep, notes


def _spikes(degrees: Floats, line: Integers) -> list[str]:
    """A warning of single points far off the line. They are kept, since a spur to a depot may look so."""
    steps = steps_m(degrees)
    off_m, across_m = np.hypot(*steps[1:].T), np.hypot(*(steps[1:] + steps[:-1]).T)
    spikes = (line[2:] == line[:-2]) & (across_m > 0) & (off_m > np.maximum(SPIKE_M, SPIKE_RATIO * across_m))
    if not spikes.any():
        return []
    longitude, latitude = degrees[1 + spikes.argmax()]
    return [
        Message(
            "the line jumps to a single point and back at {count} place(s), first to ({longitude:.5f}, "
            "{latitude:.5f}), and those {length_m:,.0f} m count. Delete any point that is false.",
            count=spikes.sum(),
            longitude=longitude,
            latitude=latitude,
            length_m=2 * off_m[spikes].sum(),
        )
    ]


def _stops(turns: Integers, places: Floats, line: Integers) -> list[tuple[int, int]]:
    groups: list[list[int]] = []
    for turn in turns.tolist():
        if (
            groups
            and turn - groups[-1][-1] <= MAX_FIXES_BETWEEN_TURNS
            and line[turn] == line[groups[-1][0]]
            and np.hypot(*(places[groups[-1][-1] : turn + 1] - places[groups[-1][0]]).T).max() < STOP_M
        ):
            groups[-1].append(turn)
        else:
            groups.append([turn])
    return [(group[0], group[-1]) for group in groups if len(group) >= MIN_TURNS]
