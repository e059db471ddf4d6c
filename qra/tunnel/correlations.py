"""Published formulas for smoke in a tube, and for what it does to people."""

import math

import numpy as np

from qra.core.arrays import Booleans, Floats
from qra.core.model_info import ModelInfo, ModelsUsed
from qra.effects.atmosphere import GRAVITY_M_S2
from qra.effects.probit import Probit
from qra.tunnel.tube import Tube

KENNEDY = ModelInfo("critical velocity", "Kennedy's formula, from a transcription", "second-hand")
BACKLAYER = ModelInfo(
    "length of a backlayer", "Li, Lei and Ingason (2010), from a transcription", "second-hand"
)
PURSER = ModelInfo(
    "dose of smoke and heat",
    "Purser's doses, from a transcription; the dose that incapacitates counts as death",
    "second-hand",
)
SUSCEPTIBILITY = ModelInfo(
    "spread of tolerance to smoke",
    "ISO 13571: log-normal, with a median of 1 and a spread of 1",
    "unverified",
)
WALKING = ModelInfo(
    "walking speed in smoke", "Frantzich and Nilsson (2003), from a transcription", "second-hand"
)
CEILING_FLAME = ModelInfo(
    "flame length under a ceiling", "Ingason, Li and Lönnermark, Tunnel Fire Dynamics (2015)", "unverified"
)
BACKLAYER_MODELS = ModelsUsed((KENNEDY, BACKLAYER))
SMOKE_MODELS = BACKLAYER_MODELS + ModelsUsed((PURSER, SUSCEPTIBILITY, WALKING))
AIR_J_KG_K = 1005.0
BACKLAYER_HEIGHTS = 18.5
OXYGEN_PERCENT = 20.9
INCAPACITATION = Probit(5.0, 1.0, 1.0)


def air_j_m3(tube: Tube) -> float:
    """ρ·cp·T: the heat that swells air by one cubic metre, at any temperature."""
    return tube.air_kg_m3 * AIR_J_KG_K * tube.air_temperature_k


def kennedy_m_s(tube: Tube, heat_w: Floats | float, forward: Booleans | bool = True) -> Floats:
    """The air speed that holds smoke back. It is higher where the air blows downhill."""
    downhill = np.where(forward, -tube.gradient_percent, tube.gradient_percent).clip(0)
    swelling_m_s = np.maximum(heat_w, 1e-9) / (air_j_m3(tube) * tube.area_m2)
    cube = (0.606 * (1 + 0.0374 * downhill**0.8)) ** 3 * GRAVITY_M_S2 * tube.height_m * swelling_m_s
    speed_m_s = np.cbrt(cube)
    for _ in range(30):  # each round cuts the error by three at least
        speed_m_s = np.cbrt(cube / (1 + swelling_m_s / speed_m_s))
    return speed_m_s


def li_backlayer_m(tube: Tube, heat_w: float, speed_m_s: float) -> float:
    """How far smoke runs against the air. The model has its own backlayer; this one is to compare."""
    wave_m_s = math.sqrt(GRAVITY_M_S2 * tube.height_m)
    critical = min(0.43, 0.81 * (heat_w / (air_j_m3(tube) * wave_m_s * tube.height_m**2)) ** (1 / 3))
    return max(BACKLAYER_HEIGHTS * tube.height_m * math.log(critical * wave_m_s / speed_m_s), 0.0)


def ceiling_flame_m(tube: Tube, heat_w: float) -> float:
    """The length of a flame under the ceiling, on one side of the fire."""
    wave_m_s = math.sqrt(GRAVITY_M_S2 * tube.height_m)
    return 6.0 * tube.height_m * heat_w / (air_j_m3(tube) * wave_m_s * tube.area_m2)


def purser_gas_per_min(
    monoxide_ppm: Floats | float, dioxide_percent: Floats | float, oxygen_percent: Floats | float
) -> Floats:
    """The share of an incapacitating dose of smoke gases that is taken in a minute."""
    breathing = np.exp(0.1903 * dioxide_percent + 2.0004) / 7.1
    suffocation = np.exp(0.54 * (OXYGEN_PERCENT - oxygen_percent) - 8.13)
    return 2.764e-5 * np.power(monoxide_ppm, 1.036) * breathing + suffocation


def purser_heat_per_min(celsius: Floats | float) -> Floats:
    """The share of an incapacitating dose of hot air that is taken in a minute."""
    return np.maximum(celsius, 0.0) ** 3.4 / 5e7
