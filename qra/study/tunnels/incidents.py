"""What a physical effect is inside a tunnel, as its model declares."""

import math

from qra.effects.models import EffectContext, ReleaseParameters, TankBurst
from qra.effects.models.parameters import EffectSpec
from qra.effects.models.registry import LEAK_FATES, LeakFate, effect_models, model_keys
from qra.study.effects.physics import Physics
from qra.study.routes.road_users import delay_s
from qra.tunnel.incidents import Burst, Charge, Incident, Leak

TUBE_WEATHER = "D3"  # for the source terms, which barely depend on it


def build_incident(effect: EffectSpec, physics: Physics) -> Incident:
    model, keys = effect_models()[effect.model], model_keys()
    for name, setting in sorted(effect.settings.items()):
        if keys[name].open_air_only and setting.origin:
            setting.origin.warn("this counts in the open air only: in a tunnel, the tube takes its place.")
    atmosphere = physics.weather.atmosphere(TUBE_WEATHER)
    parameters, context = model.parameters(effect, physics.defaults), physics.context(effect, atmosphere)
    if callable(model.in_tunnel):
        hazard = physics.build_hazard(effect, atmosphere)
        inside = model.in_tunnel(parameters, context, hazard)
        model.check_hazard(hazard, inside if isinstance(inside, str) else None)
    else:
        inside = model.in_tunnel
    if isinstance(inside, TankBurst):
        return Burst(**inside._asdict(), delay_s=delay_s(effect, physics.defaults))
    if inside == "impossible":
        raise parameters.error(
            "model",
            "this can happen in a tunnel, where a {model} cannot be computed. Choose another model.",
            model=effect.model,
        )
    if inside == "charge":
        tnt_kg = physics.build_hazard(effect, atmosphere).facts["tnt_kg"]
        return Charge(tnt_kg=tnt_kg, delay_s=delay_s(effect, physics.defaults))
    if inside not in LEAK_FATES or not isinstance(parameters, ReleaseParameters):
        raise TypeError(f"{model.name}: `in_tunnel` gave {inside!r}, and a leak needs a fate and a release")
    for name in sorted(effect.settings.keys() - ReleaseParameters.keys.keys()):
        if not (keys[name].open_air_only or parameters.is_of_cargo):
            raise parameters.error(
                name, "in a tunnel this is a leak, which makes no use of this key. Remove it."
            )
    return _leak(parameters, context, inside)


def _leak(parameters: ReleaseParameters, context: EffectContext, fate: LeakFate) -> Leak:
    substance = parameters.released_substance(context)
    if (diameter_m := parameters.pool_diameter_m()) is not None:
        storage = parameters.storage(substance, context.atmosphere)
        layer_m3 = math.pi / 4 * diameter_m**2 * context.defaults.take("tunnel", "pool_depth_m")
        mass_kg = parameters.inventory_kg(storage) or layer_m3 * storage.liquid_density_kg_m3
        return Leak(substance=substance, mass_kg=mass_kg, duration_s=0.0, airborne_fraction=0.0, fate=fate)
    release = parameters.release(substance, context, is_fire=fate == "fire")
    return Leak(
        substance=substance,
        mass_kg=release.mass_kg,
        # An outflow that falls keeps its first rate here, since the first minutes decide who escapes.
        duration_s=release.duration_s and min(release.duration_s, release.mass_kg / release.fire_rate_kg_s),
        airborne_fraction=release.airborne_fraction,
        fate=fate,
    )
