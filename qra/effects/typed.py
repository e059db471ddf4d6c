"""Footprints that a study types in: zones of uniform lethality, or an intensity against distance."""

import math
from dataclasses import astuple, dataclass
from functools import cached_property

import numpy as np

from qra.core.arrays import Floats
from qra.core.compiled import compiled
from qra.effects.footprint import Arcs
from qra.effects.probit import LETHALITY_CUT_OFF, Probit


@dataclass(frozen=True)
class Zone:
    """An ellipse whose centre lies `centre_m` downwind of the accident."""

    centre_m: float
    half_length_m: float
    half_width_m: float
    outdoors: float
    indoors: float

    @property
    def is_centred_circle(self) -> bool:
        return self.centre_m == 0 and self.half_length_m == self.half_width_m

    def tips_m(self) -> list[float]:
        """Distances from the accident at which the outline is tangent to a circle."""
        length, width, centre = self.half_length_m, self.half_width_m, self.centre_m
        tips = [abs(centre - length), abs(centre + length)]
        excess = width**2 - length**2
        if abs(centre) * length < abs(excess):
            tips.append(width * np.sqrt(1 + centre**2 / excess))
        return tips


@dataclass(frozen=True)
class Zones:
    """Where zones overlap, the highest lethality holds, outdoors and indoors apart."""

    zones: tuple[Zone, ...]

    @cached_property
    def _lethal(self) -> list[Zone]:
        return [zone for zone in self.zones if zone.outdoors > 0 or zone.indoors > 0]

    @cached_property
    def turns(self) -> bool:
        return not all(zone.is_centred_circle for zone in self._lethal)

    @cached_property
    def reach_m(self) -> float:
        return float(max([0.0, *self.steps_m, *self.tips_m]))

    @cached_property
    def steps_m(self) -> Floats:
        return np.unique([zone.half_length_m for zone in self._lethal if zone.is_centred_circle])

    @cached_property
    def tips_m(self) -> Floats:
        tips = [tip for zone in self._lethal if not zone.is_centred_circle for tip in zone.tips_m()]
        return np.unique([tip for tip in tips if tip > 0])

    @cached_property
    def _table(self) -> Floats:
        return np.array(list(map(astuple, self._lethal)), float).reshape(-1, 5)

    def arcs(self, radii_m: Floats) -> Arcs:
        half = 1 + 2 * sum(not zone.is_centred_circle for zone in self._lethal)
        edges = np.empty((len(radii_m), 2 * half + 1))
        outdoors, indoors = np.empty((2, len(radii_m), 2 * half))
        # The accident's own place has no bearing.
        _fill_arcs(self._table, np.maximum(radii_m, 1e-9, dtype=float), edges, outdoors, indoors)
        return Arcs(edges, outdoors, indoors, outdoors)


@compiled
def _fill_arcs(zones: Floats, radii_m: Floats, edges_rad: Floats, outdoors: Floats, indoors: Floats) -> None:
    """A row of `zones` holds the fields of a `Zone`. Each ellipse cuts half a circle twice at most."""
    half = outdoors.shape[1] // 2
    cosines = np.empty(half + 1)  # of the edges from 0 to π
    for circle in range(len(radii_m)):
        radius, count = radii_m[circle], 1
        cosines[0], cosines[half] = 1.0, -1.0
        for zone in range(len(zones)):
            centre, length, width = zones[zone, 0], zones[zone, 1], zones[zone, 2]
            if centre == 0 and length == width:
                continue
            # With y² = r² − x², the ellipse's equation is a quadratic in the downwind distance x.
            flatness = (width / length) ** 2
            square, half_linear = flatness - 1, -flatness * centre
            constant = flatness * centre**2 + radius**2 - width**2
            # This form of the roots holds as the ellipse becomes a circle.
            pivot = -(half_linear + math.copysign(np.sqrt(half_linear**2 - square * constant), half_linear))
            for root in (pivot / square, constant / pivot):
                cosine, rank = 1.0 if math.isnan(root) else min(max(root / radius, -1.0), 1.0), count
                while cosines[rank - 1] < cosine:
                    cosines[rank], rank = cosines[rank - 1], rank - 1
                cosines[rank], count = cosine, count + 1
        edges_rad[circle, half] = 0.0
        for arc in range(half):
            end, outside, inside = cosines[arc + 1], 0.0, 0.0
            middle = (cosines[arc] + end) / 2
            for zone in range(len(zones)):
                centre, length, width = zones[zone, 0], zones[zone, 1], zones[zone, 2]
                if centre == 0 and length == width:
                    holds = radius <= length
                else:
                    along, aside = (radius * middle - centre) * width, radius * length
                    holds = along**2 + aside**2 * (1 - middle**2) <= (length * width) ** 2
                if holds:
                    outside, inside = max(outside, zones[zone, 3]), max(inside, zones[zone, 4])
            angle = 0.0 if end == 1 else math.pi if end == -1 else math.acos(end)
            edges_rad[circle, half + arc + 1], edges_rad[circle, half - arc - 1] = angle, -angle
            outdoors[circle, half + arc] = outdoors[circle, half - arc - 1] = outside
            indoors[circle, half + arc] = indoors[circle, half - arc - 1] = inside


@dataclass(frozen=True, eq=False)
class Profile:
    """Intensity is linear between rows, holds its first value before them and is zero beyond.

    `intensity` and `exposure` are in the probit's units. The profile applies within `opening_rad`,
    centred downwind.
    """

    distance_m: Floats
    intensity: Floats
    exposure: float
    probit: Probit
    indoor_factor: float = 1.0
    opening_rad: float = 2 * np.pi

    @property
    def turns(self) -> bool:
        return self.opening_rad < 2 * np.pi

    @property
    def reach_m(self) -> float:
        return float(self.steps_m.max(initial=0.0))

    @cached_property
    def steps_m(self) -> Floats:
        excess = self.intensity - self.probit.intensity(LETHALITY_CUT_OFF, self.exposure)
        lethal = excess >= 0
        row = np.flatnonzero(lethal[:-1] != lethal[1:])
        share = excess[row] / (excess[row] - excess[row + 1])
        cut_offs = self.distance_m[row] + share * np.diff(self.distance_m)[row]
        return np.append(cut_offs, self.distance_m[-1:] if lethal[-1] else [])

    @property
    def tips_m(self) -> Floats:
        return np.zeros(0)

    def lethality(self, radii_m: Floats) -> Floats:
        return self.probit.lethality(
            np.interp(radii_m, self.distance_m, self.intensity, right=0), self.exposure
        )

    def arcs(self, radii_m: Floats) -> Arcs:
        half = self.opening_rad / 2
        outdoors = self.lethality(radii_m)[:, None] * np.array([0.0, 1.0, 0.0])
        edges = np.tile([-np.pi, -half, half, np.pi], (len(radii_m), 1))
        return Arcs(edges, outdoors, outdoors * self.indoor_factor, outdoors)
