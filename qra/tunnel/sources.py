"""The heat or gas that an incident puts into the tube, over time."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qra.core.arrays import Floats
from qra.core.messages import Message
from qra.core.model_info import ModelInfo, ModelsUsed
from qra.effects.atmosphere import GAS_CONSTANT_J_MOL_K
from qra.effects.fires.fire import heat_of_combustion_j_kg
from qra.effects.fires.pool import BURGESS, burning_rate_kg_m2_s
from qra.effects.releases.pool import CONCRETE_EFFUSIVITY, EVAPORATION, mackay_matsugu
from qra.tunnel.incidents import Leak, LorryFire
from qra.tunnel.transport import Pool
from qra.tunnel.tube import Tube

LORRY_FIRE = ModelInfo(
    "lorry fire",
    "ultra-fast t² growth (NFPA 204), with the yields of New Zealand's design fire (C/VM2)",
    "unverified",
    {"peak_mw": (5, 200)},
)
FUEL_SMOKE = ModelInfo(
    "smoke of fuels", "Tewarson's yields for kerosene and propane (SFPE Handbook)", "unverified"
)
AIR_SUPPLY = ModelInfo(
    "air supply of a tunnel fire",
    "the air flow, or 0.5·A·√H kg/s from each side if that is more; up to 0.2 kg/kg more CO as it runs out",
    "our assumption",
)
TUNNEL_POOL = ModelInfo(
    "pool in a tunnel",
    "Ingason's width of a running spill (unverified), on a cross-fall of 2 %, with drains that take 100 l/s",
    "our assumption",
)
GROWTH_W_S2 = 187.6
HEAT_PER_AIR_J_KG = 3e6
AT_ONCE_S = 10.0  # the shortest release
CROSS_FALL_PERCENT = 2.0
DRAIN_M3_S = 0.1


class Yields(NamedTuple):
    """What a fire gives off, in kilograms for each joule."""

    monoxide: float
    dioxide: float
    soot: float


LORRY_YIELDS = Yields(0.04 / 20e6, 1.5 / 20e6, 0.07 / 20e6)
FUEL_YIELDS_KG_KG = {"sooty": (0.012, 2.83, 0.042), "luminous": (0.005, 2.85, 0.024), "clear": (0, 0, 0)}


@dataclass(frozen=True, eq=False)
class Source:
    rate: Floats  # in each interval of time: watts of a fire, or kg/s of a gas
    models: ModelsUsed
    pool_m2: float = 0.0  # at its largest
    yields: Yields = LORRY_YIELDS
    pool: Pool | None = None


def steady_kg_s(time_s: Floats, mass_kg: float, duration_s: float, start_s: float = 0.0) -> Floats:
    """The mean rate in each interval, so that no mass is lost between steps."""
    share = np.clip((time_s - start_s) / max(duration_s, AT_ONCE_S), 0, 1)
    return mass_kg * np.diff(share) / np.diff(time_s)


def air_limit_w(tube: Tube, speed_m_s: Floats) -> Floats:
    """The most heat that the air can feed."""
    flux_kg_m2_s = np.maximum(tube.air_kg_m3 * np.abs(speed_m_s), math.sqrt(tube.height_m))
    return HEAT_PER_AIR_J_KG * tube.area_m2 * flux_kg_m2_s


def lorry_fire(tube: Tube, fire: LorryFire, time_s: Floats, speed_m_s: Floats) -> Source:
    """A fire that grows to its peak and stays there."""
    heat_w = np.minimum(GROWTH_W_S2 * ((time_s[1:] + time_s[:-1]) / 2) ** 2, fire.peak_w)
    models = LORRY_FIRE.used(peak_mw=fire.peak_w / 1e6) + AIR_SUPPLY.used()
    return Source(np.minimum(heat_w, air_limit_w(tube, speed_m_s)), models)


def fuel_fire(tube: Tube, leak: Leak, time_s: Floats, speed_m_s: Floats) -> Source:
    """What is airborne burns as a jet, and the pool burns with the air that is left."""
    substance = leak.substance
    heat_j_kg = heat_of_combustion_j_kg(substance, Message("fire"))
    most_kg_s = air_limit_w(tube, speed_m_s) / heat_j_kg
    burnt_kg_s = np.minimum(_airborne_kg_s(leak, time_s), most_kg_s)
    models, areas_m2, pool_kg_s = FUEL_SMOKE.used() + AIR_SUPPLY.used(), 0 * most_kg_s, 0 * most_kg_s
    if leak.airborne_fraction < 1:
        flux = np.full_like(most_kg_s, burning_rate_kg_m2_s(substance))
        pool_kg_s, areas_m2 = _pool(tube, leak, time_s, flux, most_kg_s - burnt_kg_s)
        burnt_kg_s = burnt_kg_s + pool_kg_s
        models += TUNNEL_POOL.used() + (ModelsUsed() if substance.burning_rate_kg_m2_s else BURGESS.used())
    monoxide, dioxide, soot = FUEL_YIELDS_KG_KG[substance.flame or "sooty"]
    if dioxide:
        starved = np.clip(2 * burnt_kg_s / most_kg_s - 1, 0, 1)
        monoxide += 0.2 * float(np.average(starved, weights=burnt_kg_s * np.diff(time_s)))
    yields = Yields(monoxide / heat_j_kg, dioxide / heat_j_kg, soot / heat_j_kg)
    pool = _pool_extent(tube, areas_m2, pool_kg_s, burnt_kg_s)
    return Source(burnt_kg_s * heat_j_kg, models, float(areas_m2.max()), yields, pool)


def vapour(tube: Tube, leak: Leak, time_s: Floats, speed_m_s: Floats) -> Source:
    """The gas from a leak: its airborne part, and the evaporation of a pool.

    The pool does not cool below the air's temperature or its own boiling point.
    """
    airborne_kg_s, substance = _airborne_kg_s(leak, time_s), leak.substance
    if leak.airborne_fraction == 1:
        return Source(airborne_kg_s, ModelsUsed())
    kelvin = min(tube.air_temperature_k, substance.boiling_point_k)
    saturated_kg_m3 = substance.vapour_pressure_pa(kelvin) * substance.molar_mass_kg_mol
    saturated_kg_m3 /= GAS_CONSTANT_J_MOL_K * kelvin
    transfer_m_s = mackay_matsugu(1.0, tube.width_m, substance.schmidt_number)
    flux = saturated_kg_m3 * transfer_m_s * np.maximum(np.abs(speed_m_s), 1.0) ** 0.78
    road_j_m2 = 2 * CONCRETE_EFFUSIVITY * (tube.air_temperature_k - kelvin) * np.sqrt(time_s / math.pi)
    flux += np.diff(road_j_m2) / np.diff(time_s) / substance.heat_of_vaporisation_j_kg
    pool_kg_s, areas_m2 = _pool(tube, leak, time_s, flux, np.full_like(flux, np.inf))
    rate_kg_s, models = airborne_kg_s + pool_kg_s, TUNNEL_POOL.used() + EVAPORATION.used()
    pool = _pool_extent(tube, areas_m2, pool_kg_s, rate_kg_s)
    return Source(rate_kg_s, models, float(areas_m2.max()), pool=pool)


def drained_area_m2(tube: Tube, spill_m3_s: float) -> float:
    """The road that a spill wets on its way to a drain."""
    if tube.drainage == "none":
        return math.inf
    stream_m = min(2 * (1000 * spill_m3_s) ** 0.46, tube.width_m)
    run_m = tube.width_m * math.hypot(1, tube.gradient_percent / CROSS_FALL_PERCENT)
    if tube.drainage == "gullies":
        run_m += (tube.drain_spacing_m or 0.0) / 2
    return stream_m * run_m


def _airborne_kg_s(leak: Leak, time_s: Floats) -> Floats:
    return steady_kg_s(time_s, leak.mass_kg * leak.airborne_fraction, leak.duration_s)


def _pool_extent(tube: Tube, areas_m2: Floats, pool_kg_s: Floats, total_kg_s: Floats) -> Pool:
    """A pool spreads both ways on the level, and only downhill once the slope matches the cross-fall."""
    half_m, uphill = areas_m2 / tube.width_m / 2, np.clip(tube.gradient_percent / CROSS_FALL_PERCENT, -1, 1)
    return Pool(half_m * (1 + uphill), half_m * (1 - uphill), pool_kg_s / np.maximum(total_kg_s, 1e-300))


def _pool(
    tube: Tube, leak: Leak, time_s: Floats, flux_kg_m2_s: Floats, most_kg_s: Floats
) -> tuple[Floats, Floats]:
    """What a pool gives off in each interval, and its area."""
    density = leak.substance.liquid_density_kg_m3
    feed_kg_s = steady_kg_s(time_s, leak.mass_kg * (1 - leak.airborne_fraction), leak.duration_s)
    layer_kg_m2 = density * max(0.01 / (1 + abs(tube.gradient_percent) / CROSS_FALL_PERCENT), 0.003)
    undrained_kg = drained_area_m2(tube, feed_kg_s.max() / density) * layer_kg_m2
    road_m2 = tube.width_m * tube.length_m
    mass_kg, areas_m2, given_kg_s = 0.0, [], []
    columns = (np.diff(time_s), feed_kg_s, flux_kg_m2_s, most_kg_s)
    for span_s, feed, flux, most in zip(*(column.tolist() for column in columns), strict=True):
        mass_kg += feed * span_s
        # Implicit in the area, so that a steady pool has its true size at any step.
        kept = 1 / (1 + flux * span_s / layer_kg_m2)
        mass_kg -= min(max(mass_kg - undrained_kg / kept, 0.0), DRAIN_M3_S * density * span_s)
        lost_kg = min(mass_kg * (1 - kept), flux * road_m2 * span_s, most * span_s)
        mass_kg -= lost_kg
        areas_m2.append(min(mass_kg / layer_kg_m2, road_m2))
        given_kg_s.append(lost_kg / span_s)
    return np.array(given_kg_s), np.array(areas_m2)
