"""Models of steady fires: pool fires and jet fires."""

from typing import Literal

from qra.core.errors import QraError
from qra.core.messages import Message
from qra.effects.fires.fire import Fire
from qra.effects.hazards import Hazard, fire_hazard
from qra.effects.models import EffectContext, ReleaseParameters, effect_model, key
from qra.effects.models.releases import POOL_AND_CLOUD_PROPERTIES, with_release

NATURAL_GAS_KG_MOL = (0.015, 0.021)


class JetParameters(ReleaseParameters):
    direction: Literal["horizontal", "vertical"] | None = key(
        help=(
            "Of a jet fire. A horizontal one points downwind.",
            "`horizontal`; `vertical` for a pipeline",
        ),
        open_air_only=True,
    )


@effect_model(
    "pool_fire",
    uses_weather=True,
    in_tunnel="fire",
    unused_properties=("toxic_probit", "schmidt_number"),
    fills_area=True,
)
def pool_fire(parameters: ReleaseParameters, context: EffectContext) -> Hazard:
    """A burning pool, of a stated size or fed by a release."""
    from qra.effects.fires import pool

    substance, surface, air = parameters.fuel(context), parameters.surface, context.atmosphere
    if parameters.is_gas(substance):
        raise parameters.error(
            "substance",
            "{name} is a gas here, and makes no pool. Try `model: jet_fire`.",
            name=substance.name,
        )
    if (diameter_m := parameters.pool_diameter_m()) is not None:
        return fire_hazard(pool.pool_fire(substance, diameter_m, air, surface), context.vulnerability)
    release = parameters.release(substance, context, is_fire=True)
    diameter_m = release.burning_pool_diameter_m(pool.burning_rate_kg_m2_s(substance, surface))
    if not diameter_m:
        raise QraError(
            "all of this release stays in the air, and no pool forms. Try `jet_fire` or `fireball`."
        )
    hazard = fire_hazard(pool.pool_fire(substance, diameter_m, air, surface), context.vulnerability)
    return with_release(hazard, release)


def pool_fire_instead(parameters: ReleaseParameters, context: EffectContext) -> Hazard:
    """For a cargo's bow-tie, which must hold in a climate so cold that its liquefied gas barely flashes."""
    return pool_fire(parameters, context).with_notice(
        Message("little or none of the liquid flashes at this temperature, so it burns as a pool")
    )


@effect_model("jet_fire", uses_weather=True, in_tunnel="fire", unused_properties=POOL_AND_CLOUD_PROPERTIES)
def jet_fire(parameters: JetParameters, context: EffectContext) -> Hazard:
    """A burning jet, from a hole or a broken pipeline."""
    from qra.effects.fires import jet
    from qra.effects.fires.jet import AtLeastImpactRadius

    substance, in_pipe = parameters.fuel(context), "pipe_diameter_mm" in parameters
    release = parameters.release(substance, context, is_fire=True)
    if parameters.is_of_cargo and not release.flash_fraction:
        return pool_fire_instead(parameters, context)
    if not release.jet_velocity_m_s or not release.jet_diameter_m or not release.jet_temperature_k:
        if not release.duration_s:
            raise QraError("this release makes no jet. Give `hole_mm` or `rate_kg_s`.")
        if release.flash_fraction == 1:
            raise QraError("this release makes no jet. Give the gas its `pressure_barg`.")
        raise QraError("this release makes no jet. Try `model: pool_fire`.")
    fire: Fire = jet.jet_fire(
        substance,
        release.fire_rate_kg_s,
        context.atmosphere,
        velocity_m_s=release.jet_velocity_m_s,
        diameter_m=release.jet_diameter_m,
        temperature_k=release.jet_temperature_k,
        liquid_fraction=release.jet_liquid_fraction or 0.0,
        height_m=parameters.height_m,
        direction=parameters.direction or ("vertical" if in_pipe else "horizontal"),
    )
    lightest, heaviest = NATURAL_GAS_KG_MOL
    is_natural_gas = release.flash_fraction == 1 and lightest < substance.molar_mass_kg_mol < heaviest
    if is_natural_gas and in_pipe and "hole_mm" not in parameters:
        pressure_pa = context.atmosphere.pressure_pa + 1e5 * parameters.need("pressure_barg")
        radius_m = jet.pipeline_impact_radius_m(parameters.need("pipe_diameter_mm") / 1000, pressure_pa)
        fire = AtLeastImpactRadius(fire, radius_m)
    hazard = fire_hazard(fire, context.vulnerability).with_facts(burning_kg_s=release.fire_rate_kg_s)
    return with_release(hazard, release)
