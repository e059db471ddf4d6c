"""Footprints drawn from a field of intensity that is symmetric about the wind's axis."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qra.core.arrays import Floats
from qra.effects.footprint import Arcs
from qra.effects.vulnerability import DoseResponse

Field = Callable[[Floats, Floats], Floats]  # of metres downwind and crosswind
NEAREST_M = 0.1
LOG_DEPTH = 12.0  # how far under the first level the logarithm of an intensity may fall
# Close together near the axis, where a long plume is narrow.
ANGLES_RAD = np.concatenate([[0], np.geomspace(1.5e-3, 0.6, 46)[:-1], np.linspace(0.6, np.pi, 30)])
SCOUTS_RAD = np.array([0, 0.06, 0.2, 0.6, np.pi / 2, np.pi])
RINGS = 64


@dataclass(frozen=True, eq=False)
class Radial:
    """A footprint that is the same in all directions, and never stronger farther out."""

    radii_m: Floats
    log_intensity: Floats
    response: DoseResponse
    steps_m: Floats
    turns = False

    @classmethod
    def from_field(cls, field: Field, response: DoseResponse, limit_m: float) -> "Radial":
        radii_m = np.geomspace(NEAREST_M, limit_m, 4000)
        logs = np.maximum.accumulate(_logs(field(radii_m, 0 * radii_m), response)[::-1])[::-1]
        steps_m = [_crossings(radii_m, logs, level) for level in np.log(response.jumps)]
        return cls(radii_m, logs, response, np.unique(np.concatenate(steps_m)))

    @property
    def reach_m(self) -> float:
        return float(self.steps_m.max(initial=0))

    @property
    def tips_m(self) -> Floats:
        return np.zeros(0)

    def arcs(self, radii_m: Floats) -> Arcs:
        intensity = np.exp(np.interp(radii_m, self.radii_m, self.log_intensity)) * (radii_m <= self.reach_m)
        return Arcs(np.tile([-np.pi, np.pi], (len(radii_m), 1)), *self.response.shares(intensity[:, None]))


@dataclass(frozen=True, eq=False)
class Banded:
    """Nested bands of lethality around the wind's axis, each at its mean on every circle.

    Where a field is not strongest on the axis, its bands are moved there and keep their areas.
    """

    radii_m: Floats
    squared_angles: Floats  # (radii, levels): of each band's outer edge; squared, it is linear near a tip
    means: Floats  # (radii, sides, levels)
    tips_m: Floats
    turns = True

    @classmethod
    def from_field(cls, field: Field, response: DoseResponse, limit_m: float) -> "Banded":
        levels = np.log(response.levels)
        radii_m, tips_m = _choose_radii(field, response, limit_m)
        logs = _logs(
            field(radii_m[:, None] * np.cos(ANGLES_RAD), radii_m[:, None] * np.sin(ANGLES_RAD)), response
        )
        # Between two angles the logarithm is taken as linear, which gives the share above each level.
        low, high = np.minimum(logs[:, 1:], logs[:, :-1]), np.maximum(logs[:, 1:], logs[:, :-1])
        above = ((high[..., None] - levels) / np.maximum(high - low, 1e-12)[..., None]).clip(0, 1)
        above *= np.diff(ANGLES_RAD)[:, None]
        within = above - np.pad(above[..., 1:], ((0, 0), (0, 0), (0, 1)))
        ring, cell, band = np.nonzero(within > 0)
        bottoms, tops = levels + 1e-9, np.append(levels[1:] - 1e-9, np.inf)
        middles = sum(side[ring, cell].clip(bottoms[band], tops[band]) for side in (low, high)) / 2
        widths, shape = within.sum(1), (len(radii_m), len(levels))
        # A band that is empty on a circle takes the value with which it will appear.
        empty = response.shares(np.exp(logs.max(1)[:, None].clip(bottoms, tops)))
        means = []
        for shares, filler in zip(response.shares(np.exp(middles)), empty, strict=True):
            sums = np.bincount(ring * shape[1] + band, shares * within[ring, cell, band], shape[0] * shape[1])
            means.append(np.where(widths > 0, sums.reshape(shape) / np.where(widths > 0, widths, 1), filler))
        return cls(radii_m, np.minimum(above.sum(1), np.pi) ** 2, np.stack(means, axis=1), tips_m)

    @property
    def reach_m(self) -> float:
        return float(self.radii_m[-1]) if self.squared_angles.any() else 0.0

    @property
    def steps_m(self) -> Floats:
        return np.zeros(0)

    def arcs(self, radii_m: Floats) -> Arcs:
        place = np.interp(radii_m, self.radii_m, np.arange(len(self.radii_m)))
        row = np.minimum(place.astype(int), len(self.radii_m) - 2)
        share = (place - row)[:, None]
        angles = np.sqrt((1 - share) * self.squared_angles[row] + share * self.squared_angles[row + 1])
        angles[radii_m > self.reach_m] = 0
        means = (1 - share[:, None]) * self.means[row] + share[:, None] * self.means[row + 1]
        ends = np.full((len(radii_m), 1), np.pi)
        # From upwind on the left, in through the bands to the axis, and out again.
        values = np.pad(np.concatenate([means, means[..., -2::-1]], axis=2), ((0, 0), (0, 0), (1, 1)))
        return Arcs(np.hstack([-ends, -angles, angles[:, ::-1], ends]), *values.transpose(1, 0, 2))


def farthest_m(values_at: Callable[[Floats], Floats], level: float, limit_m: float) -> float:
    """The greatest distance at which a function is still at the level, or 0."""
    distances_m = np.geomspace(NEAREST_M, max(limit_m, 2 * NEAREST_M), 500)
    for _ in range(3):
        reached = np.flatnonzero(values_at(distances_m) >= level)
        if not len(reached):
            return 0.0
        if reached[-1] == len(distances_m) - 1:
            return float(distances_m[-1])
        distances_m = np.linspace(distances_m[reached[-1]], distances_m[reached[-1] + 1], 17)
    return float(distances_m[0])


def _logs(intensity: Floats, response: DoseResponse) -> Floats:
    if not np.isfinite(intensity).all():
        raise FloatingPointError("a physical model gave an intensity that is not finite")  # not translated
    return np.log(np.maximum(intensity, response.levels[0] * np.exp(-LOG_DEPTH)))


def _crossings(radii_m: Floats, logs: Floats, level: float) -> Floats:
    """Where a line of values passes the level, and its end if it is still above."""
    inside = logs >= level
    row = np.flatnonzero(inside[1:] != inside[:-1])
    found = radii_m[row] + (level - logs[row]) / (logs[row + 1] - logs[row]) * np.diff(radii_m)[row]
    return np.append(found, radii_m[-1:] if inside[-1] else [])


def _choose_radii(field: Field, response: DoseResponse, limit_m: float) -> tuple[Floats, Floats]:
    """The radii of circles out to the reach, with one wherever a band ends on the axis; and the tips."""

    def scout(radii_m: Floats, angles_rad: Floats) -> Floats:
        return _logs(
            field(np.outer(np.cos(angles_rad), radii_m), np.outer(np.sin(angles_rad), radii_m)), response
        )

    coarse_m = np.geomspace(NEAREST_M, limit_m, 120)
    reached = np.flatnonzero(scout(coarse_m, SCOUTS_RAD).max(0) >= np.log(response.levels[0]))
    bound_m = coarse_m[min(reached[-1] + 1, len(coarse_m) - 1)] if len(reached) else limit_m
    fine_m = np.linspace(0, np.sqrt(bound_m), 201)[1:] ** 2
    logs = scout(fine_m, SCOUTS_RAD)
    reach_m = _crossings(fine_m, logs.max(0), np.log(response.levels[0])).max(initial=0)
    if not reach_m:
        return np.array([NEAREST_M, 2 * NEAREST_M]), np.zeros(0)
    ends = {
        level: np.concatenate([_crossings(fine_m, logs[side], np.log(level)) for side in (0, -1)])
        for level in response.levels
    }
    even_m = reach_m * np.linspace(0, 1, RINGS + 1)[1:] ** 1.7
    # A front that is blunt opens within a short distance of its tip.
    fronts_m = np.outer([ends[level].max(initial=0) for level in response.jumps], [0.99, 0.997]).ravel()
    radii_m = np.unique(np.concatenate([even_m, fronts_m[fronts_m > 0], *ends.values()]).clip(max=reach_m))
    return radii_m, np.unique(
        np.concatenate([[reach_m], *(ends[level] for level in response.jumps)]).clip(max=reach_m)
    )
