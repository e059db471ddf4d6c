"""People who wait, walk away from the accident and take a dose. Places are offsets from the accident."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from qra.core.arrays import Floats
from qra.core.compiled import compiled
from qra.core.model_info import ModelInfo
from qra.effects.probit import Probit
from qra.tunnel.immediate_effects import ImmediateEffect

ESCAPE = ModelInfo(
    "escape from a tube",
    "reaction times and walking speeds spread evenly; all walk to the first exit away from the accident; "
    "vehicles give no shelter; doses count for an hour",
    "our assumption",
)


class Air(NamedTuple):
    """The dose and the visibility along the tube, over time."""

    time_s: Floats
    x_m: Floats
    cells: Floats  # (x, time, 3): dose per second, extinction per metre, and dose so far; half die at 1
    slope: float  # of the probit, against the logarithm of the dose

    @classmethod
    def of(cls, time_s: Floats, x_m: Floats, rate: Floats, extinction: Floats, probit: Probit) -> "Air":
        cells = np.zeros((len(x_m), len(time_s), 3))
        cells[..., 0], cells[..., 1] = rate.T, extinction.T
        cells[:, 1:, 2] = np.cumsum((rate[1:] + rate[:-1]) * (np.diff(time_s)[:, None] / 2), axis=0).T
        return cls(time_s, x_m, cells, float(probit.b))

    @classmethod
    def clean(cls) -> "Air":
        return cls(np.array([0.0, 1e-9]), np.array([-1.0, 1.0]), np.zeros((2, 2, 3)), 1.0)

    def standing_lethality(self) -> Floats:
        return ndtr(self.slope * np.log(np.maximum(self.cells[:, -1, 2], 1e-300)))


def walk(
    air: Air,
    effect: ImmediateEffect,
    path_m: Floats,
    stopped_s: Floats,
    people: Floats,
    steps: Floats | None = None,
) -> tuple[Floats, Floats]:
    """Follow people along each path (start, point), from when their vehicle stops there.

    Each row of `people` is a time to set off, a speed and a weight. Returns, for each start and point, the
    share who die if the exit is there, and the mean time of passing it. `steps` limits the points of each
    path, and lets times go unfinished when nothing more can happen.
    """
    place = np.interp(path_m, air.x_m, np.arange(len(air.x_m)) * (1 - 1e-12))
    counts = np.full(len(path_m), path_m.shape[1]) if steps is None else steps
    return _walk(
        air.time_s,
        air.cells,
        air.slope,
        float(effect.time_s),
        effect.at(path_m),
        place,
        np.abs(np.diff(path_m[0])),
        counts.astype(np.int64),
        stopped_s,
        people,
        steps is None,
    )


@compiled
def _read(time_s: Floats, cells: Floats, row: int, now: float, place: float, column: int) -> float:
    cell = int(place)
    across, late = place - cell, min((now - time_s[row]) / (time_s[row + 1] - time_s[row]), 1.0)
    before = cells[cell, row, column] * (1 - across) + cells[cell + 1, row, column] * across
    after = cells[cell, row + 1, column] * (1 - across) + cells[cell + 1, row + 1, column] * across
    return before + late * (after - before)


@compiled
def _row(time_s: Floats, row: int, now: float) -> int:
    while row < len(time_s) - 2 and time_s[row + 1] < now:
        row += 1
    return row


@compiled
def speed_in_smoke_m_s(clear_m_s: float, extinction_per_m: float) -> float:
    """Frantzich and Nilsson's speed, reached gradually by an extinction of 1 per metre."""
    groping_m_s = min(max(0.706 - 0.057 * extinction_per_m, 0.2), clear_m_s)
    return clear_m_s + (groping_m_s - clear_m_s) * min(extinction_per_m, 1.0)


@compiled
def _walk(
    time_s: Floats,
    cells: Floats,
    slope: float,
    effect_s: float,
    lethality: Floats,
    place: Floats,
    strides_m: Floats,
    counts: Floats,
    stopped_s: Floats,
    people: Floats,
    timed: bool,
) -> tuple[Floats, Floats]:
    dead, passing = np.zeros(place.shape), np.zeros(place.shape)
    end_s, harmless = time_s[-1], math.exp(-6 / slope)
    for start in range(len(place)):
        stopped = stopped_s[start]
        first_row = _row(time_s, 0, stopped)
        missed = _read(time_s, cells, first_row, stopped, place[start, 0], 2)
        for person in range(len(people)):
            now, clear, weight = max(people[person, 0], stopped), people[person, 1], people[person, 2]
            row = _row(time_s, first_row, now)
            dose = _read(time_s, cells, row, now, place[start, 0], 2) - missed
            hit = lethality[start, 0] if stopped <= effect_s <= now else 0.0
            rate = _read(time_s, cells, row, now, place[start, 0], 0)
            speed = speed_in_smoke_m_s(clear, _read(time_s, cells, row, now, place[start, 0], 1))
            share, judged = 0.0, harmless
            for point in range(place.shape[1]):
                going = timed or (share < 1 - 1e-6 and now < max(end_s, effect_s))
                if 0 < point < counts[start] and going:
                    stride, here = strides_m[point - 1], place[start, point]
                    guess = now + stride / speed
                    ahead = _row(time_s, row, guess)
                    next_speed = speed_in_smoke_m_s(clear, _read(time_s, cells, ahead, guess, here, 1))
                    span = 2 * stride / (speed + next_speed)
                    row = _row(time_s, row, now + span)
                    next_rate = _read(time_s, cells, row, now + span, here, 0)
                    dose += (rate + next_rate) / 2 * max(min(span, end_s - now), 0.0)
                    if now < effect_s <= now + span:
                        part = (effect_s - now) / span
                        hit = lethality[start, point - 1] * (1 - part) + lethality[start, point] * part
                    now, speed, rate = now + span, next_speed, next_rate
                if dose > judged:
                    share, judged = 0.5 * math.erfc(-slope * math.log(dose) / math.sqrt(2)), dose * 1.000001
                dead[start, point] += weight * (share + hit - share * hit)
                passing[start, point] += weight * now
    return dead, passing
