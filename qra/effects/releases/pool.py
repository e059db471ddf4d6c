"""A pool that spreads, cools, boils and evaporates, on land or water."""

import math
from dataclasses import dataclass

import numpy as np

from qra.core.arrays import Floats
from qra.core.compiled import compiled
from qra.core.messages import Message
from qra.core.model_info import ModelInfo, ModelsUsed
from qra.effects.atmosphere import GAS_CONSTANT_J_MOL_K, GRAVITY_M_S2, Atmosphere
from qra.effects.releases.history import COUNTED_S, History
from qra.effects.releases.outflow import circle_diameter_m
from qra.effects.releases.storage import Ground
from qra.effects.substance import Substance

EVAPORATION = ModelInfo(
    "evaporation model",
    "Mackay and Matsugu (1973), from a transcription",
    "second-hand",
    {"wind_speed_m_s": (1, 15)},  # our range: the formula gives nothing in still air
)
POOL = ModelInfo(
    "pool model",
    "after the Yellow Book (CPR 14E), chapter 3: spreading by gravity, and heat from concrete or water",
    "unverified",
)
POOL_SETTING = ModelInfo(
    "setting of a pool",
    "10 mm deep at least on land; ground at the air's temperature; sunshine by stability class",
    "our assumption",
)
MIN_DEPTH_M = {"land": 0.01, "water": 0.0018}
CONCRETE_EFFUSIVITY = 1.3 / math.sqrt(5.9e-7)  # conductivity over the root of diffusivity, W·√s/m²/K
WATER_TRANSFER_W_M2_K = 500.0
WATER_DENSITY_KG_M3 = 1000.0
SUNSHINE_W_M2 = {"A": 500.0, "B": 350.0, "C": 200.0, "D": 100.0, "E": 0.0, "F": 0.0}
AIR_HEAT_CAPACITY_J_KG_K, AIR_PRANDTL = 1005.0, 0.71
STEPS = 300


@dataclass(frozen=True)
class Pool:
    vapour: History
    area_m2: Floats  # in each interval of `vapour`
    temperature_k: Floats
    models_used: ModelsUsed

    @property
    def largest_diameter_m(self) -> float:
        return circle_diameter_m(float(self.area_m2.max()))


def mackay_matsugu(wind_speed_m_s: float, diameter_m: float, schmidt_number: float) -> float:
    """The coefficient of mass transfer in m/s, for the wind at 10 m."""
    return 0.004786 * wind_speed_m_s**0.78 * diameter_m**-0.11 * schmidt_number**-0.67


def spreading_gravity_m_s2(density_kg_m3: float, ground: Ground) -> float:
    """Gravity, reduced on water by buoyancy. A liquid that would sink is treated as just afloat."""
    afloat = max(1 - density_kg_m3 / WATER_DENSITY_KG_M3, 0.05)
    return GRAVITY_M_S2 * (afloat if ground.surface == "water" else 1.0)


def vaporise(
    substance: Substance,
    feed: History,
    feed_k: float,
    atmosphere: Atmosphere,
    ground: Ground,
    area_m2: float | None = None,
    topped_up: bool = False,
    steps: int = STEPS,
) -> Pool:
    """Follow a pool for the counted time. It spreads from a point, unless it is given its area."""
    boiling_k, air_k = substance.boiling_point_at(atmosphere.pressure_pa), atmosphere.temperature_k
    density_kg_m3, on_water = substance.liquid_density_at(feed_k), ground.surface == "water"
    time_s = COUNTED_S * np.linspace(0, 1, steps + 1) ** 3
    kelvins = np.linspace(0.6 * min(feed_k, air_k), boiling_k, 64)
    saturated_kg_m3 = np.array([substance.vapour_pressure_pa(kelvin) for kelvin in kelvins.tolist()])
    saturated_kg_m3 *= substance.molar_mass_kg_mol / (GAS_CONSTANT_J_MOL_K * kelvins)
    # Heat crosses the air's boundary layer as vapour does (Chilton and Colburn).
    air_j_m3_k = atmosphere.density_kg_m3 * AIR_HEAT_CAPACITY_J_KG_K
    air_j_m3_k *= (substance.schmidt_number / AIR_PRANDTL) ** 0.67
    vapour_kg, areas_m2, temperatures_k = _follow(
        time_s,
        np.interp(time_s, feed.time_s, feed.mass_kg),
        float(feed_k),
        float(air_k),
        kelvins,
        np.log(np.maximum(saturated_kg_m3, 1e-200)),
        (
            density_kg_m3,
            float(substance.liquid_heat_capacity_j_kg_k),
            substance.heat_of_vaporisation_at(min(boiling_k, air_k)),
        ),
        (
            float(area_m2 or 0),
            float(area_m2 or ground.bund_area_m2 or math.inf),
            MIN_DEPTH_M[ground.surface],
            spreading_gravity_m_s2(density_kg_m3, ground),
        ),
        (
            mackay_matsugu(atmosphere.wind_speed_m_s, circle_diameter_m(1.0), substance.schmidt_number),
            air_j_m3_k,
            SUNSHINE_W_M2[atmosphere.stability],
            WATER_TRANSFER_W_M2_K if on_water else 0.0,
            0.0 if on_water else CONCRETE_EFFUSIVITY,
        ),
        topped_up,
    )
    models_used = (
        POOL.used() + POOL_SETTING.used() + EVAPORATION.used(wind_speed_m_s=atmosphere.wind_speed_m_s)
    )
    if on_water and density_kg_m3 > WATER_DENSITY_KG_M3:
        floating = Message("{name} is denser than water, but is treated as floating", name=substance.name)
        models_used += ModelsUsed.notice(floating)
    return Pool(History(time_s, vapour_kg), areas_m2, temperatures_k, models_used)


def burning_area_m2(feed: History, density_kg_m3: float, ground: Ground, burning_kg_m2_s: float) -> float:
    """The largest area of a pool that burns from the start."""
    layer_kg_m2 = density_kg_m3 * MIN_DEPTH_M[ground.surface]
    # At its least depth the pool tends to the area that burns what is fed.
    area_m2 = largest_m2 = feed.mass_kg[0] / layer_kg_m2
    approaches = -np.expm1(-np.diff(feed.time_s) * burning_kg_m2_s / layer_kg_m2)
    for rate_kg_s, approach in zip(feed.rates_kg_s.tolist(), approaches.tolist(), strict=True):
        area_m2 += (rate_kg_s / burning_kg_m2_s - area_m2) * approach
        largest_m2 = max(largest_m2, area_m2)
    # A large spill burns out before it is that thin: dA/dt = 2·√(2πgV) while dV/dt = −A·burning/ρ.
    spread = math.sqrt(2 * math.pi * spreading_gravity_m_s2(density_kg_m3, ground))
    volume_m3 = feed.total_kg / density_kg_m3
    burnt_out_m2 = math.sqrt(8 / 3 * spread * volume_m3**1.5 * density_kg_m3 / burning_kg_m2_s)
    return float(min(largest_m2, burnt_out_m2, ground.bund_area_m2 or math.inf))


@compiled
def _follow(
    time_s: Floats,
    fed_kg: Floats,
    feed_k: float,
    air_k: float,
    kelvins: Floats,
    log_saturated: Floats,
    liquid: tuple[float, float, float],
    spreading: tuple[float, float, float, float],
    transfer: tuple[float, float, float, float, float],
    topped_up: bool,
) -> tuple[Floats, Floats, Floats]:
    """Each step balances heat at the temperature that it ends with, which holds for any step length."""
    density, capacity, latent = liquid
    area, largest, least_depth, gravity = spreading
    mass_transfer, air_capacity, sunshine, water_transfer, effusivity = transfer
    count, fixed = len(time_s) - 1, area > 0
    vapour, areas, temperatures = np.zeros(count + 1), np.zeros(count), np.zeros(count)
    # The ground answers each change of area × chill with a flux that fades as 1/√t (Duhamel).
    ramps, chill, drawn = np.zeros(count), 0.0, 0.0
    conduction = 4 / 3 * effusivity / math.sqrt(math.pi)
    mass, kelvin, rate = fed_kg[0], feed_k, 0.0
    boiling, spacing = kelvins[-1], kelvins[1] - kelvins[0]
    for step in range(count):
        now, span = time_s[step + 1], time_s[step + 1] - time_s[step]
        added = fed_kg[step + 1] - fed_kg[step]
        if topped_up:
            added = rate * span
        vapour[step + 1], areas[step], temperatures[step] = vapour[step], area, kelvin
        if mass + added <= 1e-12 * fed_kg[-1]:
            continue
        # dr/dt = √(2g·(depth − least depth)) makes the root of the spare volume fall steadily.
        spare = (mass + (added - rate * span) / 2) / density - area * least_depth
        before = area
        if spare > 0:
            root = max(math.sqrt(spare) - least_depth * math.sqrt(2 * math.pi * gravity) * span, 0.0)
            area = min(area + (spare - root * root) / least_depth, largest)
        if water_transfer > 0 and area > 0 and not fixed:
            # On water a pool draws in as it thins. On land it stays in the hollows that it has wetted.
            flux = rate / before if before > 0 else 0.0
            area = min(area, (mass + added) / (density * least_depth + flux * span))
        if area <= 0:
            mass += added
            continue
        earlier, older = 0.0, now * math.sqrt(now)
        for past in range(step):
            age = now - time_s[past + 1]
            newer = age * math.sqrt(age)
            earlier += ramps[past] * (older - newer)
            older = newer
        fresh = conduction * math.sqrt(span)
        exposure = (min(before, area) + area) / 2 * span
        swept = mass_transfer * area**-0.055 * exposure  # the volume of air that leaves saturated
        # The heat to spare at a temperature T is `gain − stiffness × T`.
        coupling = swept * air_capacity + water_transfer * exposure + fresh * area
        stiffness = coupling + (mass + added) * capacity
        gain = coupling * air_k + (mass * kelvin + added * feed_k) * capacity + sunshine * exposure
        gain += conduction * earlier - fresh * chill - drawn
        kelvin = boiling
        lost = (gain - stiffness * boiling) / latent
        if lost < swept * math.exp(log_saturated[-1]):
            for _ in range(30):  # Newton's method, from above
                place = min(max(int((kelvin - kelvins[0]) / spacing), 0), len(kelvins) - 2)
                slope = (log_saturated[place + 1] - log_saturated[place]) / spacing
                lost = swept * math.exp(log_saturated[place] + slope * (kelvin - kelvins[place]))
                change = (gain - stiffness * kelvin - latent * lost) / (stiffness + latent * lost * slope)
                kelvin += change
                if abs(change) < 1e-7:
                    break
        new_chill = area * (air_k - kelvin)
        ramps[step] = (new_chill - chill) / span
        drawn = conduction * earlier + fresh * (new_chill - chill)
        chill = new_chill
        if not topped_up:
            lost = min(lost, mass + added)
            mass = mass + added - lost
        rate = lost / span
        vapour[step + 1], areas[step], temperatures[step] = vapour[step] + lost, area, kelvin
    return vapour, areas, temperatures
