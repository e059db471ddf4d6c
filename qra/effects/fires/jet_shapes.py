"""The size and lie of a jet flame, as a cut cone."""

import math
from typing import NamedTuple

import numpy as np

from qra.core.arrays import Floats
from qra.effects.atmosphere import GRAVITY_M_S2


class Jet(NamedTuple):
    """After its expansion to ambient pressure."""

    momentum_n: float
    velocity_m_s: float
    density_kg_m3: float
    stoichiometric_fraction: float  # of fuel by mass, in a mixture with just enough air
    air_kg_m3: float

    @property
    def source_diameter_m(self) -> float:
        """Of a jet of air with the same speed and momentum."""
        return math.sqrt(4 * self.momentum_n / (math.pi * self.air_kg_m3)) / self.velocity_m_s

    @property
    def buoyancy_per_m(self) -> float:
        """Times a length, this is Chamberlain's Richardson number."""
        return (math.pi * self.air_kg_m3 * GRAVITY_M_S2 / (4 * self.momentum_n)) ** (1 / 3)


class Cone(NamedTuple):
    start_m: Floats  # (x, 0, z) from the hole
    end_m: Floats
    start_width_m: float
    end_width_m: float

    @property
    def length_m(self) -> float:
        return float(np.linalg.norm(self.end_m - self.start_m))

    @property
    def side_m2(self) -> float:
        slant_m = math.hypot(self.length_m, (self.end_width_m - self.start_width_m) / 2)
        return math.pi / 2 * (self.start_width_m + self.end_width_m) * slant_m

    @property
    def ends_m2(self) -> float:
        return math.pi / 4 * (self.start_width_m**2 + self.end_width_m**2)


def kalghatgi_length_m(jet: Jet) -> float:
    """Of a vertical flame in still air: (0.2 + 0.024·Ri)·(L/Ds)^(2/3) = (2.85/W)^(2/3)."""
    momentum_length_m = 2.85 * jet.source_diameter_m / jet.stoichiometric_fraction
    length_m = momentum_length_m
    for _ in range(60):  # each round cuts the error in the logarithm to 0.4 of itself, or less
        length_m = (
            length_m**0.6 * (momentum_length_m / (0.2 + 0.024 * jet.buoyancy_per_m * length_m) ** 1.5) ** 0.4
        )
    return length_m


def chamberlain_cone(jet: Jet, wind_m_s: float, elevation_deg: float) -> Cone:
    """Chamberlain (1987), for a hole that points `elevation_deg` above downwind. His angles are degrees."""
    still_m, source_m = kalghatgi_length_m(jet), jet.source_diameter_m
    ratio = wind_m_s / jet.velocity_m_s
    length_m = still_m * (0.51 * math.exp(-0.4 * wind_m_s) + 0.49) * (1 - 6.07e-3 * (elevation_deg - 90))
    push = 8000 * ratio if ratio <= 0.05 else 134 + 1726 * math.sqrt(ratio - 0.026)
    bend_deg = (elevation_deg - 90) * (1 - math.exp(-25.6 * ratio)) + push / (jet.buoyancy_per_m * still_m)
    bend_rad = math.radians(min(bend_deg, elevation_deg))  # no wind bends a flame below the level
    share = 0.185 * math.exp(-20 * ratio) + 0.015
    lift_m = length_m * (math.sin(share * bend_rad) / math.sin(bend_rad) if bend_rad else share)
    cone_m = math.sqrt(length_m**2 - (lift_m * math.sin(bend_rad)) ** 2) - lift_m * math.cos(bend_rad)
    mixing = math.exp(-70 * jet.buoyancy_per_m * source_m * ratio * (1000 * math.exp(-100 * ratio) + 0.8))
    narrowing = 1 - (1 - math.sqrt(jet.air_kg_m3 / jet.density_kg_m3) / 15) * mixing
    start_m = lift_m * _pointing(math.radians(elevation_deg))
    return Cone(
        start_m,
        start_m + cone_m * _pointing(math.radians(elevation_deg) - bend_rad),
        source_m * (13.5 * math.exp(-6 * ratio) + 1.5) * narrowing,
        length_m * (0.18 * math.exp(-1.5 * ratio) + 0.31) * (1 - 0.47 * math.exp(-25 * ratio)),
    )


def johnson_cone(jet: Jet, wind_m_s: float) -> Cone:
    """Johnson, Brightwell and Carsley (1994), for level jets of gas with the wind behind them."""
    still_m = kalghatgi_length_m(jet)
    richardson = jet.buoyancy_per_m * still_m
    wind = math.sqrt(math.pi * jet.air_kg_m3 / (4 * jet.momentum_n)) * still_m * wind_m_s
    calm_run = 0.55 + 0.45 * math.exp(-0.168 * richardson - 0.3 * max(richardson - 5.11, 0.0) ** 2)
    stretch = 0.082 * (1 - math.exp(-0.5 * max(richardson - 3.3, 0.0)))
    run_m = still_m * min(calm_run * (1 + stretch * wind), 1.0)
    rise_m = still_m * (1 + 1 / richardson) ** -8.78 * max(1 - 0.02 * richardson * wind, 0.0)
    length_m = math.hypot(run_m, rise_m)
    # The limit is ours: far above the rates that were tested, the lift-off would outgrow the flame.
    lift_m = min(0.141 * math.sqrt(jet.momentum_n * jet.air_kg_m3), run_m / 2)
    start_width_m = min(lift_m * max(0.081 * richardson - 0.18, 0.12), length_m)
    end_width_m = length_m * (0.0396 * richardson - 0.004 - wind * (0.0094 + 9.5e-7 * richardson**5))
    return Cone(
        np.array([lift_m, 0.0, 0.0]),
        np.array([run_m, 0.0, rise_m]),
        start_width_m,
        min(max(end_width_m, start_width_m), length_m),
    )


def _pointing(elevation_rad: float) -> Floats:
    return np.array([math.cos(elevation_rad), 0.0, math.sin(elevation_rad)])
