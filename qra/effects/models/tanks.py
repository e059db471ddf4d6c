"""Models of a tank that bursts: the fireball of a BLEVE, and the blast of the vessel."""

from typing import Literal

from qra.core.errors import QraError
from qra.core.messages import Message
from qra.effects.explosions import blast
from qra.effects.fires import fireball as physics
from qra.effects.hazards import Hazard, blast_hazard, fire_hazard
from qra.effects.models import (
    SHIPPED,
    DelayedParameters,
    EffectContext,
    ReleaseParameters,
    TankBurst,
    effect_model,
    key,
)
from qra.effects.models.fires import pool_fire, pool_fire_instead
from qra.effects.models.releases import COMBUSTION_PROPERTIES, OUTFLOW_KEYS, POOL_AND_CLOUD_PROPERTIES
from qra.effects.releases.storage import Storage
from qra.effects.substance import Substance

FIREBALL_ONLY_SHARE = 0.8  # with this share in a fireball, what is left makes a far smaller fire


class TankParameters(DelayedParameters, ReleaseParameters):
    def burst_pressure_pa(self, substance: Substance, context: EffectContext) -> float:
        """The absolute pressure of a tank that a fire has heated, unless the study gives it."""
        ambient_pa = context.atmosphere.pressure_pa
        if "pressure_barg" in self or self.is_gas(substance):
            return float(ambient_pa + 1e5 * self.need("pressure_barg", Message("a vessel of gas")))
        if substance.carried_as != "liquefied":
            return float(ambient_pa + 1e5 * context.defaults.take("fixed", "burst_pressure_barg"))
        hot_k = context.defaults.take("fixed", "burst_temperature_c") + 273.15
        return substance.vapour_pressure_pa(min(hot_k, 0.98 * substance.critical_temperature_k))

    def liquid_temperature_k(self, substance: Substance) -> float | None:
        celsius = None if self.is_gas(substance) else self.temperature_c
        return None if celsius is None else celsius + 273.15


class FireballParameters(TankParameters):
    burst_by: Literal["fire", "impact"] = key(
        help="What bursts the tank of a fireball, which sets [what burns](effects.md#models).",
        default=SHIPPED,
    )

    def is_torn_open(self, substance: Substance) -> bool:
        """Whether a tank of liquid fails at the temperature of its storage, so that only a part burns."""
        return not self.is_gas(substance) and self.burst_by == "impact"


def _fireball_in_tunnel(
    parameters: FireballParameters, context: EffectContext, hazard: Hazard
) -> TankBurst | Literal["fire"]:
    if (burning_kg := hazard.facts.get("burning_kg")) is None:
        return "fire"  # a cargo's fireball is a pool fire where too little flashes
    substance = parameters.fuel(context)
    if parameters.is_torn_open(substance):
        storage = parameters.storage(substance, context.atmosphere)
        mass_kg, pressure_pa = parameters.inventory_kg(storage) or 0.0, storage.pressure_pa
    else:
        mass_kg, pressure_pa = burning_kg, parameters.burst_pressure_pa(substance, context)
    return TankBurst(substance, mass_kg, burning_kg, pressure_pa, parameters.is_gas(substance))


@effect_model(
    "fireball",
    uses_weather=False,
    in_tunnel=_fireball_in_tunnel,
    unused_properties=POOL_AND_CLOUD_PROPERTIES,
    delay="fire",
)
def fireball(parameters: FireballParameters, context: EffectContext) -> Hazard:
    """The flame and heat of a BLEVE."""
    substance, air = parameters.fuel(context), context.atmosphere

    def ball(mass_kg: float, pressure_pa: float) -> Hazard:
        fire = physics.fireball(substance, mass_kg, air, burst_pressure_pa=pressure_pa)
        return fire_hazard(fire, context.vulnerability).with_facts(burning_kg=mass_kg)

    if not parameters.is_torn_open(substance):
        if "volume_m3" in parameters:
            mass_kg = parameters.inventory_kg(parameters.storage(substance, air)) or 0.0
        else:
            mass_kg = float(parameters.need("mass_kg"))
        return ball(mass_kg, parameters.burst_pressure_pa(substance, context))
    if outflow := sorted(name for name in OUTFLOW_KEYS if name in parameters):
        raise parameters.error(outflow[0], "a fireball takes all of its mass at once. Remove this key.")
    release = parameters.release(substance, context)
    share = min(1, context.defaults.take("fixed", "fireball_flash_factor") * release.flash_fraction)
    if share:
        hazard = ball(share * release.mass_kg, parameters.storage(substance, air).pressure_pa)
        if (
            share >= FIREBALL_ONLY_SHARE
            or pool_fire(parameters, context).footprint.reach_m <= hazard.footprint.reach_m
        ):
            return hazard
    if parameters.is_of_cargo:
        return pool_fire_instead(parameters, context)
    if not share:
        raise QraError(
            "{name} does not flash at this temperature. Try `burst_by: fire`, or a pool_fire.",
            name=substance.name,
        )
    return hazard.with_notice(
        Message(
            "only {share:.0%} of the mass is in the fireball, and a pool_fire of the rest reaches farther",
            share=share,
        )
    )


def _vessel_in_tunnel(parameters: TankParameters, context: EffectContext, _: Hazard) -> TankBurst:
    substance = parameters.released_substance(context)
    if is_gas := parameters.is_gas(substance):
        mass_kg = parameters.inventory_kg(parameters.storage(substance, context.atmosphere))
    else:
        mass_kg = parameters.mass_kg
    return TankBurst(
        substance,
        mass_kg=mass_kg or 0.0,
        burning_kg=0.0,
        pressure_pa=parameters.burst_pressure_pa(substance, context),
        is_gas=is_gas,
        volume_m3=parameters.volume_m3,
        liquid_temperature_k=parameters.liquid_temperature_k(substance),
    )


@effect_model(
    "vessel_burst",
    uses_weather=False,
    in_tunnel=_vessel_in_tunnel,
    unused_properties=(*COMBUSTION_PROPERTIES, *POOL_AND_CLOUD_PROPERTIES),
    delay="fire",
)
def vessel_burst(parameters: TankParameters, context: EffectContext) -> Hazard:
    """The blast of a vessel under pressure. Its content need not burn."""
    substance = parameters.released_substance(context)
    liquid_k = parameters.liquid_temperature_k(substance)
    pressure_pa = parameters.burst_pressure_pa(substance, context)
    if liquid_k is not None:
        Storage(substance, "liquefied", liquid_k, pressure_pa)  # which refuses a liquid that would boil
    volume_m3, liquid_kg = parameters.need("volume_m3", Message("a vessel")), 0.0
    if not parameters.is_gas(substance):
        liquid_kg = parameters.need("mass_kg", Message("a vessel of liquid, unless `state: gas`,"))
    wave = blast.vessel_burst(
        substance,
        volume_m3,
        pressure_pa,
        context.atmosphere.pressure_pa,
        liquid_mass_kg=liquid_kg,
        liquid_temperature_k=liquid_k,
    )
    return blast_hazard(wave, context.vulnerability)
