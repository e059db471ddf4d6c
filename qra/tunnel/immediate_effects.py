"""Flame and blast confined by the tube: what kills in a moment. Places are offsets from the accident."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from qra.core.arrays import Floats
from qra.core.messages import Message
from qra.core.model_info import ModelInfo, ModelsUsed
from qra.effects.atmosphere import AIR_MOLAR_MASS_KG_MOL, GAS_CONSTANT_J_MOL_K
from qra.effects.explosions.blast import Blast, multi_energy, vessel_burst
from qra.effects.fires.fire import heat_of_combustion_j_kg
from qra.effects.substance import Substance
from qra.effects.vulnerability import Vulnerability
from qra.tunnel.incidents import Burst
from qra.tunnel.sources import HEAT_PER_AIR_J_KG
from qra.tunnel.tube import Tube

CONFINEMENT = ModelInfo(
    "flame and blast in a tube",
    "burnt gas fills 8 times the volume of its air; a blast has the pressure of the open-air blast that "
    "fills the same volume (after Silvestrini, 2009), with no friction; reaches scatter by 20 %",
    "our assumption",
)
LATE_IGNITION = ModelInfo(
    "late ignition in a tube",
    "after 1, 3 or 5 minutes; a layer may burn from a mean of a quarter of the lower limit; blast strength 7",
    "our assumption",
)
IGNITIONS_S = (60.0, 180.0, 300.0)
EXPANSION = 8.0
RADIATED_FRACTION = 0.3
STEP_M = 1.0
_SCATTER = np.exp(0.2 * ndtri((np.arange(15) + 0.5) / 15))
_SCATTER /= _SCATTER.mean()  # so that the mean reach is kept


@dataclass(frozen=True, eq=False)
class ImmediateEffect:
    """A flame or a blast, which kills at one moment."""

    time_s: float
    lethality: Floats  # at `offsets_m`

    def at(self, offset_m: Floats) -> Floats:
        middle = len(self.lethality) // 2
        return np.interp(offset_m, STEP_M * np.arange(-middle, middle + 1), self.lethality)

    @property
    def length_m(self) -> float:
        """The length of tube in which the same number would die, if all in it did."""
        return float(self.lethality.sum() * STEP_M)


NO_IMMEDIATE_EFFECT = ImmediateEffect(-1.0, np.zeros(3))


def offsets_m(tube: Tube) -> Floats:
    """Offsets that reach well past either portal, so that the scatter of a reach does not meet the end."""
    count = math.ceil(1.5 * tube.length_m / STEP_M)
    return STEP_M * np.arange(-count, count + 1.0)


def scattered(tube: Tube, time_s: float, lethality: Floats) -> ImmediateEffect:
    """An effect whose lethality is averaged over the scatter of its reach."""
    x_m = offsets_m(tube)
    mean = sum(np.interp(x_m / factor, x_m, lethality) for factor in _SCATTER) / len(_SCATTER)
    return ImmediateEffect(time_s, np.minimum(mean, 1.0))


def flame_m(tube: Tube, heat_j: Floats | float) -> Floats | float:
    """The length of tube that the burnt gas fills."""
    return EXPANSION * heat_j / (HEAT_PER_AIR_J_KG * tube.air_kg_m3 * tube.area_m2)


def flame_lethality(
    tube: Tube, vulnerability: Vulnerability, back_m: float, ahead_m: float, heat_w: float, duration_s: float
) -> Floats:
    """All die under the flame. Each end radiates as a point source, at most as a section full of flame."""
    x_m = offsets_m(tube)
    beyond_m = np.maximum(-back_m - x_m, x_m - ahead_m)
    radiant_w = min(RADIATED_FRACTION * heat_w / 4, 150e3 * tube.area_m2)
    flux_w_m2 = radiant_w / (math.pi * np.maximum(beyond_m, 0) ** 2 + tube.area_m2)
    radiated = vulnerability.to_heat(duration_s).shares(flux_w_m2).outdoors
    return np.maximum(np.clip(0.5 - beyond_m / STEP_M, 0, 1), radiated)


def blast_lethality(tube: Tube, vulnerability: Vulnerability, blast: Blast, centre_m: float = 0.0) -> Floats:
    distance_m = np.abs(offsets_m(tube) - centre_m)
    open_air_m = np.minimum(distance_m, np.cbrt(3 * tube.area_m2 * distance_m / math.pi))
    return vulnerability.to_blast().shares(blast.overpressure_pa(open_air_m)).outdoors


def burst_effect(
    tube: Tube, burst: Burst, vulnerability: Vulnerability
) -> tuple[ImmediateEffect, ModelsUsed]:
    substance, liquid_kg = burst.substance, 0.0 if burst.is_gas else burst.mass_kg
    if burst.is_gas:
        substance = replace(substance, carried_as="gas")
        moles = burst.mass_kg / substance.molar_mass_kg_mol
        needed_m3 = moles * GAS_CONSTANT_J_MOL_K * tube.air_temperature_k / burst.pressure_pa
    else:
        needed_m3 = liquid_kg / substance.liquid_density_kg_m3 / 0.8
    blast = vessel_burst(
        substance,
        burst.volume_m3 or needed_m3,
        burst.pressure_pa,
        liquid_mass_kg=liquid_kg,
        liquid_temperature_k=burst.liquid_temperature_k,
    )
    lethality = blast_lethality(tube, vulnerability, blast)
    if burst.burning_kg:
        heat_j = burst.burning_kg * heat_of_combustion_j_kg(substance, Message("fireball"))
        half_m, duration_s = float(flame_m(tube, heat_j)) / 2, 0.852 * burst.burning_kg**0.26
        flame = flame_lethality(tube, vulnerability, half_m, half_m, heat_j / duration_s, duration_s)
        lethality = np.maximum(lethality, flame)
    return scattered(tube, burst.delay_s, lethality), blast.models_used + CONFINEMENT.used()


def flammable_share(substance: Substance, fraction: Floats) -> Floats:
    """The chance that gas can burn, from its mean over the section: a layer is richer than that mean."""
    ratio = np.maximum(fraction / (substance.lower_flammable_limit or math.inf), 0.25)
    return np.minimum(1 + np.log(ratio) / math.log(4), 1.0)


def ignition_effect(
    tube: Tube,
    substance: Substance,
    time_s: float,
    fraction: Floats,
    vulnerability: Vulnerability,
    explodes: bool,
) -> tuple[ImmediateEffect, ModelsUsed]:
    """A cloud, given at `offsets_m`, burns and drives its burnt gas both ways. Rich gas burns as it goes."""
    x_m, burning = offsets_m(tube), flammable_share(substance, fraction)
    air_kg = tube.air_kg_m3 * tube.area_m2 * STEP_M
    fuel_kg = fraction * air_kg * substance.molar_mass_kg_mol / AIR_MOLAR_MASS_KG_MOL
    heat_j = burning * fuel_kg * heat_of_combustion_j_kg(substance, Message("flash fire"))
    pushed_m = np.cumsum(flame_m(tube, heat_j)) * (1 - 1 / EXPANSION)
    lethality = np.maximum(burning, np.interp(x_m, x_m + pushed_m - pushed_m[-1] / 2, burning))
    models = CONFINEMENT.used() + LATE_IGNITION.used()
    mixed_j = np.minimum(heat_j, HEAT_PER_AIR_J_KG * air_kg * (1 - fraction).clip(0))
    if explodes and mixed_j.sum() > 0:
        blast = multi_energy(float(mixed_j.sum()), 7)
        centre_m = float(np.average(x_m, weights=mixed_j))
        lethality = np.maximum(lethality, blast_lethality(tube, vulnerability, blast, centre_m))
        models += blast.models_used
    return scattered(tube, time_s, lethality), models
