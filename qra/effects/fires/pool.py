"""Pool fires: a cylinder of flame that leans with the wind (Yellow Book, chapter 6)."""

import math

import numpy as np

from qra.core.arrays import Floats
from qra.core.errors import QraError
from qra.core.messages import Message
from qra.core.model_info import ModelInfo, ModelsUsed
from qra.effects.arguments import require_choice, require_not_negative, require_positive, require_within
from qra.effects.atmosphere import GRAVITY_M_S2, Atmosphere
from qra.effects.fires.fire import MAX_RADIATED_FRACTION, TRANSMISSIVITY, heat_of_combustion_j_kg
from qra.effects.fires.solid_flame import SolidFlame
from qra.effects.fires.view_factor import leaning_cylinder
from qra.effects.substance import Substance

POOL_FIRE = ModelInfo(
    "pool fire model",
    "Yellow Book (CPR 14E), chapter 6: Thomas's flame length, and its tilt; the ranges are ours",
    "second-hand",
    {"pool_diameter_m": (1, 80), "wind_speed_m_s": (0, 15)},
)
SOOTY_FLAME = ModelInfo(
    "emissive power of sooty flames", "Mudan and Croce: 140 and 20 kW/m², 0.12 /m", "second-hand"
)
UNSMOKED_FLAME = ModelInfo(
    "radiated fraction of pool fires with little smoke",
    "luminous 0.25, the middle of the usual 0.1 to 0.4; clear 0.21, as NIST measured on 1 m of methanol; "
    "at most 300 kW/m²",
    "our assumption",
)
BURGESS = ModelInfo(
    "estimate of the burning rate", "Burgess's rule, as in Assael and Kakosimos (2010)", "second-hand"
)
ON_WATER = ModelInfo(
    "burning rate of liquefied gases on water",
    "Cook, Bahrami and Whitehouse (1990): 2.5 times that on land",
    "unverified",
)

SURFACES = ("land", "water")
RADIATED_FRACTIONS = {"luminous": 0.25, "clear": 0.21}
BRIGHTEST_POOL_W_M2 = 300e3
SOOT_W_M2 = 20e3
GROUND_K = 288.15
PERSON_HEIGHT_M = 1.0


def burning_rate_kg_m2_s(substance: Substance, surface: str = "land") -> float:
    """The burning rate of a pool wider than a few metres."""
    return _burning_rate(substance, surface)[0]


def _burning_rate(substance: Substance, surface: str) -> tuple[float, ModelsUsed]:
    heat_j_kg = heat_of_combustion_j_kg(substance, Message("pool fire"))
    require_choice("surface", surface, SURFACES)
    rate, models_used = substance.burning_rate_kg_m2_s, ModelsUsed()
    if rate is None:
        warming_j_kg = substance.liquid_heat_capacity_j_kg_k * max(substance.boiling_point_k - GROUND_K, 0.0)
        rate, models_used = (
            1e-3 * heat_j_kg / (substance.heat_of_vaporisation_j_kg + warming_j_kg),
            BURGESS.used(),
        )
    require_positive(burning_rate_kg_m2_s=rate)
    if surface == "water" and substance.boiling_point_k < 273.15:  # the water boils it too
        return 2.5 * rate, models_used + ON_WATER.used()
    return rate, models_used


def thomas_length_m(diameter_m: float, rate_kg_m2_s: float, wind_m_s: float, air_kg_m3: float) -> float:
    """The flame's length along its axis, with the wind at 10 m."""
    plume_m_s = (GRAVITY_M_S2 * rate_kg_m2_s * diameter_m / air_kg_m3) ** (1 / 3)
    burning = rate_kg_m2_s / (air_kg_m3 * math.sqrt(GRAVITY_M_S2 * diameter_m))
    return 55 * diameter_m * burning**0.67 * max(wind_m_s / plume_m_s, 1.0) ** -0.21


def flame_tilt_rad(diameter_m: float, wind_m_s: float, viscosity_m2_s: float) -> float:
    """From the vertical: tan θ / cos θ = 0.666·Fr^0.333·Re^0.117, a quadratic in sin θ."""
    froude, reynolds = wind_m_s**2 / (GRAVITY_M_S2 * diameter_m), wind_m_s * diameter_m / viscosity_m2_s
    lean = 0.666 * froude**0.333 * reynolds**0.117
    return math.asin(2 * lean / (1 + math.sqrt(1 + 4 * lean**2)))


def mudan_croce_w_m2(diameter_m: float) -> float:
    """The mean emissive power of a sooty flame, which hides more of itself as it grows."""
    bright = math.exp(-0.12 * diameter_m)
    return 140e3 * bright + SOOT_W_M2 * (1 - bright)


def sutherland_viscosity_m2_s(atmosphere: Atmosphere) -> float:
    temperature_k = atmosphere.temperature_k
    return 1.458e-6 * temperature_k**1.5 / (temperature_k + 110.4) / atmosphere.density_kg_m3


def pool_fire(
    substance: Substance,
    diameter_m: float,
    atmosphere: Atmosphere,
    surface: str = "land",
    *,
    radiated_fraction: float | None = None,
    soot_cover: float = 0.0,
    air_viscosity_m2_s: float | None = None,
) -> SolidFlame:
    """A round pool, centred on the source.

    The emissive power follows from the substance's kind of flame. With `radiated_fraction` it is instead
    the Yellow Book's balance of heat, with the share `soot_cover` of the flame hidden by smoke.
    """
    rate, models_used = _burning_rate(substance, surface)
    wind_m_s = atmosphere.wind_speed_m_s
    if air_viscosity_m2_s is None:
        air_viscosity_m2_s = sutherland_viscosity_m2_s(atmosphere)
    require_positive(diameter_m=diameter_m, air_viscosity_m2_s=air_viscosity_m2_s)
    require_not_negative(wind_speed_m_s=wind_m_s)
    length_m = thomas_length_m(diameter_m, rate, wind_m_s, atmosphere.density_kg_m3)
    tilt_rad = flame_tilt_rad(diameter_m, wind_m_s, air_viscosity_m2_s)
    # The heat released for each square metre of the flame's side and top.
    heat_w_m2 = (
        rate * heat_of_combustion_j_kg(substance, Message("pool fire")) / (1 + 4 * length_m / diameter_m)
    )
    power_w_m2, brightness = _emissive_power(substance, diameter_m, heat_w_m2, radiated_fraction, soot_cover)
    models_used += POOL_FIRE.used(pool_diameter_m=diameter_m, wind_speed_m_s=wind_m_s)
    lean_m = min(PERSON_HEIGHT_M * math.tan(tilt_rad), length_m * math.sin(tilt_rad))
    return SolidFlame(
        solid=leaning_cylinder(diameter_m, length_m, tilt_rad),
        side_w_m2=power_w_m2,
        ends_w_m2=power_w_m2,
        outline_m=_stretched_circle(diameter_m / 2, lean_m),
        water_vapour_pressure_pa=atmosphere.water_vapour_pressure_pa,
        turns=wind_m_s > 0,
        facts={
            "pool_diameter_m": diameter_m,
            "burning_rate_kg_m2_s": rate,
            "flame_length_m": length_m,
            "tilt_deg": math.degrees(tilt_rad),
            "emissive_power_kw_m2": power_w_m2 / 1e3,
            "radiated_fraction": power_w_m2 / heat_w_m2,
        },
        models_used=models_used + brightness + TRANSMISSIVITY.used(),
    )


def _emissive_power(
    substance: Substance, diameter_m: float, heat_w_m2: float, fraction: float | None, soot_cover: float
) -> tuple[float, ModelsUsed]:
    if fraction is not None:
        require_positive(radiated_fraction=fraction)
        require_within(0, 1, radiated_fraction=fraction, soot_cover=soot_cover)
        bare_w_m2 = fraction * heat_w_m2
        return (1 - soot_cover) * bare_w_m2 + soot_cover * min(SOOT_W_M2, bare_w_m2), ModelsUsed()
    if soot_cover:
        raise QraError("soot_cover has no effect alone: give radiated_fraction too")
    if substance.flame is None:
        raise QraError(
            "the flame of {name} is not known: give it as sooty, luminous or clear", name=substance.name
        )
    if substance.flame == "sooty":
        return min(mudan_croce_w_m2(diameter_m), MAX_RADIATED_FRACTION * heat_w_m2), SOOTY_FLAME.used()
    return min(RADIATED_FRACTIONS[substance.flame] * heat_w_m2, BRIGHTEST_POOL_W_M2), UNSMOKED_FLAME.used()


def _stretched_circle(radius_m: float, stretch_m: float) -> Floats:
    """Half the outline of a circle whose downwind half is moved downwind, from its upwind end."""
    angles = np.linspace(math.pi, 0.0, 182)
    along_m = radius_m * np.cos(angles) + stretch_m * (angles < math.pi / 2)
    return np.column_stack([along_m, radius_m * np.sin(angles)])
