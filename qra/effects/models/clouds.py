"""Models of clouds that drift with the wind: toxic clouds, flash fires and vapour cloud explosions."""

from itertools import chain
from typing import TYPE_CHECKING

from qra.effects.explosions.blast import multi_energy
from qra.effects.hazards import Hazard, cloud_explosion_hazard, flash_fire_hazard, toxic_hazard
from qra.effects.models import SHIPPED, EffectContext, ReleaseParameters, effect_model, key
from qra.effects.models.releases import COMBUSTION_PROPERTIES, with_release

if TYPE_CHECKING:
    from qra.effects.dispersion.cloud import Cloud
    from qra.effects.releases.release import Release

MIN_FLAMMABLE_KG = 1e-6  # stands for none, since a blast needs some energy
_UNUSED_IF_FLAMMABLE = ("burning_rate_kg_m2_s", "toxic_probit", "flame")


class CloudExplosionParameters(ReleaseParameters):
    blast_strength: int = key(
        help="The curve of the multi-energy method, for a vapour cloud explosion.",
        default=SHIPPED,
        open_air_only=True,
        ge=1,
        le=10,
    )
    congested_share: float = key(
        help="The share of the flammable mass that makes the blast of a vapour cloud explosion.",
        default=SHIPPED,
        open_air_only=True,
        gt=0,
        le=1,
    )


@effect_model("toxic_cloud", uses_weather=True, in_tunnel="toxic", unused_properties=COMBUSTION_PROPERTIES)
def toxic_cloud(parameters: ReleaseParameters, context: EffectContext) -> Hazard:
    """A cloud that kills by the toxic load over its passage."""
    substance = parameters.released_substance(context)
    if substance.toxic_probit is None:
        raise parameters.error(
            "substance",
            "{name} has no toxic probit. Give its `toxic_probit` under `substances`, or try "
            "`model: flash_fire`."
            if substance.lower_flammable_limit
            else "{name} has no toxic probit. Give its `toxic_probit` under `substances`.",
            name=substance.name,
        )
    release = parameters.release(substance, context)
    stages = _disperse(release, parameters, context, flammable=False)
    return with_release(toxic_hazard(stages, substance.toxic_probit, context.vulnerability), release)


@effect_model("flash_fire", uses_weather=True, in_tunnel="flash_fire", unused_properties=_UNUSED_IF_FLAMMABLE)
def flash_fire(parameters: ReleaseParameters, context: EffectContext) -> Hazard:
    """A cloud that burns, and kills all within its lower flammable limit."""
    substance = parameters.fuel(context)
    release = parameters.release(substance, context)
    clouds = list(chain(*_disperse(release, parameters, context, flammable=True)))
    return with_release(flash_fire_hazard(clouds, substance.lower_flammable_limit or 1), release)


@effect_model(
    "vapour_cloud_explosion", uses_weather=True, in_tunnel="explosion", unused_properties=_UNUSED_IF_FLAMMABLE
)
def vapour_cloud_explosion(parameters: CloudExplosionParameters, context: EffectContext) -> Hazard:
    """A flash fire, and a blast from the cloud's centre (VCE)."""
    substance = parameters.fuel(context)
    release, limit = parameters.release(substance, context), substance.lower_flammable_limit or 1
    clouds = list(chain(*_disperse(release, parameters, context, flammable=True)))
    mass_kg, centre_m = max((cloud.flammable(limit) for cloud in clouds), default=(0.0, 0.0))
    burning_kg = max(parameters.congested_share * mass_kg, MIN_FLAMMABLE_KG)
    energy_j = burning_kg * (substance.heat_of_combustion_j_kg or 0)
    blast = multi_energy(energy_j, parameters.blast_strength, context.atmosphere.pressure_pa)
    hazard = cloud_explosion_hazard(clouds, limit, blast, centre_m, context.vulnerability)
    return with_release(hazard.with_facts(flammable_kg=mass_kg), release)


def _disperse(
    release: "Release", parameters: ReleaseParameters, context: EffectContext, flammable: bool
) -> list[list["Cloud"]]:
    """For each stage of the release, the cloud of each of its variants."""
    from qra.effects.dispersion.cloud import disperse
    from qra.effects.releases.variants import WORST_OF, emission_variants

    averaging_s = context.defaults.take(
        "fixed", "flammable_averaging_s" if flammable else "toxic_averaging_s"
    )
    stages = emission_variants(release, flammable)
    if any(len(variants) > 1 for variants in stages):
        context.defaults.note_models(WORST_OF.used())
    if "surface" in parameters and parameters.surface == "water":
        context.warn_of_water()
    return [
        [context.once(disperse, emission, context.atmosphere, averaging_s=averaging_s) for emission in stage]
        for stage in stages
    ]
