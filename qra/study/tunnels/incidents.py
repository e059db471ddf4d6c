"""What a physical effect is inside a tunnel: the same release, without the open air."""

import math
from typing import Literal

from qra.effects.atmosphere import Atmosphere
from qra.effects.substance import Substance
from qra.library.effect_specs import EffectSpec, Keys
from qra.study.effects.models import build_hazard, burst_pressure_pa
from qra.study.effects.physics import UNUSED_PROPERTIES, Physics
from qra.study.effects.releases import mass_of, pool_diameter_m, release_of, storage_of
from qra.study.routes.road_users import delay_s
from qra.tunnel.incidents import Burst, Charge, Incident, Leak

STILL_AIR = "D3"  # for the source terms, which barely depend on it
OPEN_AIR_KEYS = ("bund_area_m2", "blast_strength", "congested_share", "direction", "height_m", "surface")
FATES: dict[str, Literal["fire", "toxic", "flash_fire", "explosion"]] = {
    "toxic_cloud": "toxic",
    "flash_fire": "flash_fire",
    "vapour_cloud_explosion": "explosion",
}


def incident_of(recipe: EffectSpec, physics: Physics) -> Incident:
    atmosphere, keys = physics.weather.atmosphere(STILL_AIR), Keys(recipe, physics.defaults)
    for key in OPEN_AIR_KEYS:
        if key in recipe.settings and (origin := recipe.settings[key].origin):
            origin.warn("this counts in the open air only: in a tunnel, the tube takes its place.")
    is_burst = recipe.model in ("fireball", "vessel_burst", "tnt_explosion")
    facts = build_hazard(recipe, atmosphere, physics).facts if is_burst else {}
    if recipe.model == "tnt_explosion":
        return Charge(tnt_kg=facts["tnt_kg"], delay_s=delay_s(recipe, physics.defaults))
    substance = physics.substance(keys.get("substance"), UNUSED_PROPERTIES[recipe.model])
    # A cargo's fireball is a pool fire where too little flashes.
    if recipe.model == "vessel_burst" or "burning_kg" in facts:
        return _burst(keys, substance, facts.get("burning_kg", 0.0), atmosphere, physics)
    fate = FATES.get(recipe.model, "fire")
    if (diameter_m := pool_diameter_m(keys)) is not None:
        storage = storage_of(keys, substance, atmosphere)
        layer_m3 = math.pi / 4 * diameter_m**2 * physics.defaults.take("tunnel", "pool_depth_m")
        mass_kg = mass_of(keys, storage) or layer_m3 * storage.liquid_density_kg_m3
        return Leak(substance=substance, mass_kg=mass_kg, duration_s=0.0, airborne_fraction=0.0, fate=fate)
    release = release_of(keys, substance, atmosphere, physics)
    return Leak(
        substance=substance,
        mass_kg=release.mass_kg,
        # An outflow that falls keeps its first rate here, since the first minutes decide who escapes.
        duration_s=release.duration_s and min(release.duration_s, release.mass_kg / release.fire_rate_kg_s),
        airborne_fraction=release.airborne_fraction,
        fate=fate,
    )


def _burst(
    keys: Keys, substance: Substance, burning_kg: float, atmosphere: Atmosphere, physics: Physics
) -> Burst:
    is_gas, is_vessel = (
        (keys.get("state") or substance.carried_as) == "gas",
        keys.recipe.model == "vessel_burst",
    )
    torn = not is_gas and not is_vessel and keys.or_default("burst_by") == "impact"
    if is_vessel:
        mass_kg = (
            mass_of(keys, storage_of(keys, substance, atmosphere)) if is_gas else keys.get("mass_kg")
        ) or 0.0
    else:
        mass_kg = (mass_of(keys, storage_of(keys, substance, atmosphere)) or 0.0) if torn else burning_kg
    celsius = keys.get("temperature_c") if is_vessel and not is_gas else None
    return Burst(
        substance=substance,
        mass_kg=mass_kg,
        burning_kg=burning_kg,
        pressure_pa=storage_of(keys, substance, atmosphere).pressure_pa
        if torn
        else burst_pressure_pa(keys, substance, atmosphere, physics),
        volume_m3=keys.get("volume_m3") if is_vessel else None,
        is_gas=is_gas,
        liquid_temperature_k=None if celsius is None else celsius + 273.15,
        delay_s=delay_s(keys.recipe, physics.defaults),
    )
