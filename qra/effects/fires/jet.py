"""Jet fires: a cut cone of flame, sized after Chamberlain or Johnson, and the fire of a gas pipeline."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import shapely

from qra.core.arrays import Booleans, Floats
from qra.core.messages import Message
from qra.core.model_info import ModelInfo, ModelsUsed
from qra.effects.arguments import require_choice, require_not_negative, require_positive, require_within
from qra.effects.atmosphere import GAS_CONSTANT_J_MOL_K, GRAVITY_M_S2, STANDARD_PRESSURE_PA, Atmosphere
from qra.effects.fires.fire import MAX_RADIATED_FRACTION, TRANSMISSIVITY, Fire, heat_of_combustion_j_kg
from qra.effects.fires.solid_flame import SolidFlame
from qra.effects.fires.view_factor import Solid, frustum
from qra.effects.substance import Substance

CHAMBERLAIN = ModelInfo(
    "Chamberlain jet fire model",
    "Chamberlain (1987), as in the Yellow Book (CPR 14E), chapter 6; the ranges are ours",
    "second-hand",
    {
        "rate_kg_s": (0.1, 100),
        "velocity_m_s": (15, 1000),
        "wind_speed_m_s": (0, 15),
        "liquid_fraction": (0, 0.9),
        "molar_mass_g_mol": (16, 60),
    },
)
JOHNSON = ModelInfo(
    "Johnson jet fire model",
    "Johnson, Brightwell and Carsley (1994), for level jets of natural gas; the ranges are ours",
    "unverified",
    {
        "rate_kg_s": (1, 25),
        "velocity_m_s": (200, 1000),
        "wind_speed_m_s": (0, 15),
        "molar_mass_g_mol": (16, 21),
    },
)
HEAVY_FUEL = ModelInfo(
    "radiated fraction of jets of heavy fuels",
    "Cook, Bahrami and Whitehouse (1990): times √(M/21), from 21 to 60 g/mol",
    "unverified",
)

DIRECTIONS = ("horizontal", "vertical")
HEAT_PER_AIR_J_KG = 2.9e6  # that of methane; few fuels release less with a kilogram of air
JOHNSON_ABSORPTION_PER_M = 0.4
FOOT_M, INCH_M, PSI_PA = 0.3048, 0.0254, 6894.757


def jet_fire(
    substance: Substance,
    rate_kg_s: float,
    atmosphere: Atmosphere,
    *,
    velocity_m_s: float,
    diameter_m: float,
    temperature_k: float,
    liquid_fraction: float = 0.0,
    height_m: float = 1.0,
    direction: Literal["horizontal", "vertical"],
) -> SolidFlame:
    """The velocity, diameter, temperature and liquid fraction are those of the expanded jet.

    A horizontal jet points downwind. If it is all gas it follows Johnson; all others follow Chamberlain.
    """
    heat_w = rate_kg_s * heat_of_combustion_j_kg(substance, Message("jet fire"))
    wind_m_s, molar_mass = atmosphere.wind_speed_m_s, substance.molar_mass_kg_mol
    require_positive(
        rate_kg_s=rate_kg_s, velocity_m_s=velocity_m_s, diameter_m=diameter_m, temperature_k=temperature_k
    )
    require_within(0, 1, liquid_fraction=liquid_fraction)
    require_not_negative(height_m=height_m, wind_speed_m_s=wind_m_s)
    require_choice("direction", direction, DIRECTIONS)

    gas_m3_kg = GAS_CONSTANT_J_MOL_K * temperature_k / (atmosphere.pressure_pa * molar_mass)
    jet = Jet(
        rate_kg_s * velocity_m_s,
        velocity_m_s,
        1 / ((1 - liquid_fraction) * gas_m3_kg + liquid_fraction / substance.liquid_density_kg_m3),
        stoichiometric_fraction(substance),
        atmosphere.density_kg_m3,
    )
    used = {
        "rate_kg_s": rate_kg_s,
        "velocity_m_s": velocity_m_s,
        "wind_speed_m_s": wind_m_s,
        "molar_mass_g_mol": 1e3 * molar_mass,
    }
    fraction = 0.21 * math.exp(-0.00323 * velocity_m_s)
    if direction == "horizontal" and liquid_fraction == 0:
        cone, models_used = johnson_cone(jet, wind_m_s), JOHNSON.used(**used)
        fraction += 0.14  # of an opaque flame; it is thinner from the side than from its ends
        side, ends = (-math.expm1(-JOHNSON_ABSORPTION_PER_M * m) for m in (cone.end_width_m, cone.length_m))
    else:
        cone = chamberlain_cone(jet, wind_m_s, 90.0 if direction == "vertical" else 0.0)
        models_used = CHAMBERLAIN.used(**used, liquid_fraction=liquid_fraction)
        fraction += 0.11
        side = ends = 1.0
    heavier, heavy_fuel_model = _heavy_fuel_factor(substance)
    cone = cone._replace(start_width_m=max(cone.start_width_m, min(diameter_m, cone.end_width_m)))
    opaque_w_m2 = min(fraction * heavier, MAX_RADIATED_FRACTION) * heat_w / (cone.side_m2 + cone.ends_m2)

    hole_m = np.array([0.0, 0.0, height_m])
    solid = frustum(hole_m + cone.start_m, hole_m + cone.end_m, cone.start_width_m, cone.end_width_m)
    run_m, _, rise_m = cone.end_m - cone.start_m
    return SolidFlame(
        solid=solid,
        side_w_m2=side * opaque_w_m2,
        ends_w_m2=ends * opaque_w_m2,
        outline_m=_shadow(solid),
        water_vapour_pressure_pa=atmosphere.water_vapour_pressure_pa,
        turns=direction == "horizontal" or wind_m_s > 0,
        facts={
            "flame_length_m": float(np.linalg.norm(cone.end_m)),
            "lift_off_m": float(np.linalg.norm(cone.start_m)),
            "flame_width_m": cone.end_width_m,
            "tilt_deg": round(math.degrees(math.atan2(run_m, rise_m)), 9),
            "emissive_power_kw_m2": max(side, ends) * opaque_w_m2 / 1e3,
            "radiated_fraction": opaque_w_m2 * (side * cone.side_m2 + ends * cone.ends_m2) / heat_w,
        },
        models_used=models_used + heavy_fuel_model + TRANSMISSIVITY.used(),
    )


def stoichiometric_fraction(substance: Substance) -> float:
    """The share of fuel, by mass, in a mixture with just enough air.

    The Yellow Book's rule holds for alkanes and hydrogen. A fuel that needs less air, such as methanol or
    ammonia, shows it by its lower heat of combustion.
    """
    molar_mass = substance.molar_mass_kg_mol
    air_kg_kg = heat_of_combustion_j_kg(substance, Message("jet fire")) / HEAT_PER_AIR_J_KG
    return max(molar_mass / (15.816 * molar_mass + 0.0395), 1 / (1 + air_kg_kg))


def pipeline_impact_radius_m(diameter_m: float, pressure_pa: float) -> float:
    """The potential impact radius of a natural gas pipeline (49 CFR 192.903), from its absolute pressure.

    It is 0.69·d·√p in feet, inches and psig, and stands for 15.8 kW/m² after a full rupture.
    """
    require_positive(diameter_m=diameter_m)
    require_within(STANDARD_PRESSURE_PA, math.inf, pressure_pa=pressure_pa)
    return 0.69 * diameter_m / INCH_M * math.sqrt((pressure_pa - STANDARD_PRESSURE_PA) / PSI_PA) * FOOT_M


def _heavy_fuel_factor(substance: Substance) -> tuple[float, ModelsUsed]:
    """The factor on the radiated fraction: heavier fuels make more soot, which glows."""
    if substance.flame == "clear" or substance.molar_mass_kg_mol <= 0.021:
        return 1.0, ModelsUsed()
    return math.sqrt(min(substance.molar_mass_kg_mol, 0.060) / 0.021), HEAVY_FUEL.used()


def _shadow(solid: Solid) -> Floats:
    """Half the outline, seen from above, of the flame and of the unlit jet that leads to it."""
    corners = np.vstack([solid.base[:, :2], solid.tip[:, :2], [0.0, 0.0]])
    hull = shapely.get_coordinates(shapely.MultiPoint(corners).convex_hull)
    return np.unique(hull[hull[:, 1] >= 0], axis=0)


class Jet(NamedTuple):
    """A jet after its expansion to ambient pressure."""

    momentum_n: float
    velocity_m_s: float
    density_kg_m3: float
    stoichiometric_fraction: float  # of fuel by mass, in a mixture with just enough air
    air_kg_m3: float

    @property
    def source_diameter_m(self) -> float:
        """The diameter of a jet of air with the same speed and momentum."""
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
    """The length of a vertical flame in still air: (0.2 + 0.024·Ri)·(L/Ds)^(2/3) = (2.85/W)^(2/3)."""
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


IMPACT_FLUX_W_M2 = 15_800.0
IMPACT_RADIUS = ModelInfo(
    "impact radius of a gas pipeline",
    "49 CFR 192.903, 0.69·d·√p; the 15.8 kW/m² that it stands for is from memory",
    "unverified",
)


@dataclass(frozen=True)
class AtLeastImpactRadius:
    """A jet fire whose flux is never below that of the point source behind the impact radius.

    In a light wind a free jet stands tall, whereas a real crater would spread the flame along the ground.
    """

    jet: Fire
    radius_m: float
    turns = True
    duration_s = np.inf

    @property
    def extent_m(self) -> float:
        return self.jet.extent_m

    @property
    def facts(self) -> dict[str, float]:
        return self.jet.facts | {"impact_radius_m": self.radius_m}

    @property
    def models_used(self) -> ModelsUsed:
        return self.jet.models_used + IMPACT_RADIUS.used()

    def heat_flux_w_m2(
        self, x_m: Floats | float, y_m: Floats | float, height_m: Floats | float = 1.0
    ) -> Floats:
        point_w_m2 = IMPACT_FLUX_W_M2 * self.radius_m**2 / (np.hypot(x_m, y_m) ** 2 + 1e-9)
        brightest_w_m2 = 1000 * self.jet.facts["emissive_power_kw_m2"]
        return np.maximum(self.jet.heat_flux_w_m2(x_m, y_m, height_m), np.minimum(point_w_m2, brightest_w_m2))

    def engulfs(self, x_m: Floats | float, y_m: Floats | float) -> Booleans:
        return self.jet.engulfs(x_m, y_m)
