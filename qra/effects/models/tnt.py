"""The model of an explosive, or of a fuel taken as its equivalent in TNT."""

from dataclasses import replace

from qra.core.messages import Message
from qra.effects.explosions.blast import TNT_ENERGY, tnt_equivalent, tnt_mass_kg
from qra.effects.hazards import Hazard, blast_hazard
from qra.effects.models import SHIPPED, EffectContext, ReleaseParameters, effect_model, key
from qra.effects.models.releases import POOL_AND_CLOUD_PROPERTIES


class TntParameters(ReleaseParameters):
    tnt_kg: float | None = key(help="The mass of TNT.", ge=1e-3, le=1e8)
    efficiency: float = key(
        help="For a `tnt_explosion` of a `substance` and its `mass_kg`: the share of its energy that makes "
        "the blast.",
        default=SHIPPED,
        gt=0,
        le=1,
    )


@effect_model(
    "tnt_explosion", uses_weather=False, in_tunnel="charge", unused_properties=POOL_AND_CLOUD_PROPERTIES
)
def tnt_explosion(parameters: TntParameters, context: EffectContext) -> Hazard:
    """The blast of a charge of TNT on the ground."""
    ambient_pa = context.atmosphere.pressure_pa
    if "tnt_kg" in parameters or "substance" not in parameters:
        tnt_kg = parameters.need("tnt_kg", Message("an explosive"))
        return blast_hazard(tnt_equivalent(tnt_kg, ambient_pa), context.vulnerability)
    substance = parameters.fuel(context)
    tnt_kg = tnt_mass_kg(substance, parameters.need("mass_kg", Message("a cloud")), parameters.efficiency)
    hazard = blast_hazard(tnt_equivalent(tnt_kg, ambient_pa), context.vulnerability)
    return replace(hazard, models_used=hazard.models_used + TNT_ENERGY.used())
