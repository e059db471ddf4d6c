"""The physical models that a study can name, each from its keys to a hazard in one weather class."""

from collections.abc import Callable
from dataclasses import replace
from itertools import chain

from qra.core.errors import QraError
from qra.core.messages import Message
from qra.core.model_info import ModelsUsed
from qra.effects import hazards
from qra.effects.atmosphere import Atmosphere
from qra.effects.dispersion.cloud import Cloud, disperse
from qra.effects.explosions import blast
from qra.effects.fires.fire import Fire
from qra.effects.fires.fireball import fireball
from qra.effects.fires.jet import jet_fire, pipeline_impact_radius_m
from qra.effects.fires.pipeline import AtLeastImpactRadius
from qra.effects.fires.pool import burning_rate_kg_m2_s, pool_fire
from qra.effects.hazards import Hazard
from qra.effects.releases.release import Release, Storage
from qra.effects.releases.variants import WORST_OF, variants_of
from qra.effects.substance import Substance
from qra.io.document import LocatedError
from qra.library.effect_specs import OUTFLOW_KEYS, EffectSpec, Keys
from qra.study.effects.physics import UNUSED_PROPERTIES, Physics
from qra.study.effects.releases import mass_of, pool_diameter_m, release_of, storage_of

NATURAL_GAS_KG_MOL = (0.015, 0.021)
MOSTLY = 0.8  # with this share in a fireball, what is left makes a far smaller fire
MIN_FLAMMABLE_KG = 1e-6  # stands in for none, since a blast needs some energy


def build_hazard(recipe: EffectSpec, atmosphere: Atmosphere, physics: Physics) -> Hazard:
    keys = Keys(recipe, physics.defaults)
    try:
        hazard = MODELS[recipe.model](keys, atmosphere, physics)
    except LocatedError:
        raise
    except QraError as error:
        raise recipe.origin.error(
            Message("for {label}, {error}", label=recipe.label, error=error) if recipe.label else str(error)
        ) from None
    keys.refuse_unread(but=("delay_s",) if recipe.model in ("fireball", "vessel_burst") else ())
    physics.defaults.note_models(hazard.basis)
    return hazard


def _substance(keys: Keys, physics: Physics, use: str) -> Substance:
    text, model = keys.need("substance", Message("a {model}", model=keys.recipe.model)), keys.recipe.model
    try:
        substance = physics.substance(text, UNUSED_PROPERTIES[model])
    except QraError as error:
        raise keys.error("substance", error.message) from None
    if use == "fire" and substance.heat_of_combustion_j_kg is None:
        other = "toxic_cloud" if substance.toxic_probit else "vessel_burst"
        raise keys.error(
            "substance",
            "{name} does not burn, so it makes no {model}. Try `model: {other}`.",
            name=substance.name,
            model=model,
            other=other,
        )
    if use == "toxic" and substance.toxic_probit is None:
        other = ", or try `model: flash_fire`" if substance.lower_flammable_limit else ""
        raise keys.error(
            "substance",
            "{name} has no toxic probit. Give its `toxic_probit` under `substances`{other}.",
            name=substance.name,
            other=other,
        )
    return substance


def _after(release: Release, hazard: Hazard) -> Hazard:
    facts = {"released_kg": release.mass_kg, "rate_kg_s": release.rate_kg_s, "duration_s": release.duration_s}
    facts |= {"flash_fraction": release.flash_fraction, "spill_diameter_m": release.pool_diameter_m}
    facts = {key: value for key, value in facts.items() if 0 < value < float("inf")}
    return replace(hazard, facts=facts | dict(hazard.facts), basis=release.basis + hazard.basis)


def _stages(keys: Keys, release: Release, atmosphere: Atmosphere, physics: Physics) -> list[list[Cloud]]:
    flammable = keys.recipe.model != "toxic_cloud"
    averaging_s = physics.defaults.take(
        "fixed", "flammable_averaging_s" if flammable else "toxic_averaging_s"
    )
    stages = variants_of(release, flammable)
    if any(len(variants) > 1 for variants in stages):
        physics.defaults.note_models(WORST_OF.used())
    if "surface" in keys and keys.get("surface") == "water":
        physics.weather.warn_of_water()
    return [
        [physics.once(disperse, one, atmosphere, averaging_s=averaging_s) for one in variants]
        for variants in stages
    ]


def _toxic_cloud(keys: Keys, atmosphere: Atmosphere, physics: Physics) -> Hazard:
    substance = _substance(keys, physics, "toxic")
    assert substance.toxic_probit is not None
    release = release_of(keys, substance, atmosphere, physics)
    stages = _stages(keys, release, atmosphere, physics)
    return _after(release, hazards.of_toxic_clouds(stages, substance.toxic_probit, physics.rules))


def _flash_fire(keys: Keys, atmosphere: Atmosphere, physics: Physics) -> Hazard:
    substance = _substance(keys, physics, "fire")
    release = release_of(keys, substance, atmosphere, physics)
    clouds = list(chain(*_stages(keys, release, atmosphere, physics)))
    return _after(release, hazards.of_flash_fire(clouds, substance.lower_flammable_limit or 1))


def _vapour_cloud_explosion(keys: Keys, atmosphere: Atmosphere, physics: Physics) -> Hazard:
    substance = _substance(keys, physics, "fire")
    release, limit = release_of(keys, substance, atmosphere, physics), substance.lower_flammable_limit or 1
    clouds = list(chain(*_stages(keys, release, atmosphere, physics)))
    mass_kg, centre_m = max((cloud.flammable(limit) for cloud in clouds), default=(0.0, 0.0))
    burning_kg = max(keys.or_default("congested_share") * mass_kg, MIN_FLAMMABLE_KG)
    energy_j = burning_kg * (substance.heat_of_combustion_j_kg or 0)
    wave = blast.multi_energy(energy_j, keys.or_default("blast_strength"), atmosphere.pressure_pa)
    hazard = hazards.of_cloud_explosion(clouds, limit, wave, centre_m, physics.rules)
    return _after(release, replace(hazard, facts={"flammable_kg": mass_kg, **hazard.facts}))


def _pool_fire(keys: Keys, atmosphere: Atmosphere, physics: Physics) -> Hazard:
    substance, surface = _substance(keys, physics, "fire"), keys.or_default("surface")
    if (keys.get("state") or substance.carried_as) == "gas":
        raise keys.error(
            "substance",
            "{name} is a gas here, and makes no pool. Try `model: jet_fire`.",
            name=substance.name,
        )
    if (diameter_m := pool_diameter_m(keys)) is not None:
        return hazards.of_fire(pool_fire(substance, diameter_m, atmosphere, surface), physics.rules)
    release = release_of(keys, substance, atmosphere, physics)
    diameter_m = release.burning_pool_diameter_m(burning_rate_kg_m2_s(substance, surface))
    if not diameter_m:
        raise QraError(
            "all of this release stays in the air, and no pool forms. Try `jet_fire` or `fireball`."
        )
    return _after(
        release, hazards.of_fire(pool_fire(substance, diameter_m, atmosphere, surface), physics.rules)
    )


def _as_pool_fire(keys: Keys, atmosphere: Atmosphere, physics: Physics) -> Hazard:
    """A cargo's bow-tie holds in any climate, though a liquefied gas may be near its boiling point."""
    notice = "little or none of the liquid flashes at this temperature, so it burns as a pool"
    return _with_notice(_pool_fire(keys, atmosphere, physics), notice)


def _with_notice(hazard: Hazard, notice: str) -> Hazard:
    return replace(hazard, basis=hazard.basis + ModelsUsed(notices=(notice,)))


def _jet_fire(keys: Keys, atmosphere: Atmosphere, physics: Physics) -> Hazard:
    substance = _substance(keys, physics, "fire")
    release = release_of(keys, substance, atmosphere, physics)
    if keys.recipe.label and not release.flash_fraction:
        return _as_pool_fire(keys, atmosphere, physics)
    if not release.jet_velocity_m_s or not release.jet_diameter_m or not release.jet_temperature_k:
        cure = "Give the gas its `pressure_barg`" if release.flash_fraction == 1 else "Try `model: pool_fire`"
        raise QraError(
            "this release makes no jet. {value}.",
            value=cure if release.duration_s else "Give `hole_mm` or `rate_kg_s`",
        )
    fire: Fire = jet_fire(
        substance,
        release.fire_rate_kg_s,
        atmosphere,
        velocity_m_s=release.jet_velocity_m_s,
        diameter_m=release.jet_diameter_m,
        temperature_k=release.jet_temperature_k,
        liquid_fraction=release.jet_liquid_fraction or 0.0,
        height_m=keys.or_default("height_m"),
        direction=keys.get("direction") or ("vertical" if "pipe_diameter_mm" in keys else "horizontal"),
    )
    is_natural_gas = (
        release.flash_fraction == 1
        and NATURAL_GAS_KG_MOL[0] < substance.molar_mass_kg_mol < NATURAL_GAS_KG_MOL[1]
    )
    if is_natural_gas and "pipe_diameter_mm" in keys and "hole_mm" not in keys:
        pressure_pa = atmosphere.pressure_pa + 1e5 * keys.get("pressure_barg")
        fire = AtLeastImpactRadius(
            fire, pipeline_impact_radius_m(keys.get("pipe_diameter_mm") / 1000, pressure_pa)
        )
    hazard = hazards.of_fire(fire, physics.rules)
    return _after(release, replace(hazard, facts={"burning_kg_s": release.fire_rate_kg_s, **hazard.facts}))


def _fireball(keys: Keys, atmosphere: Atmosphere, physics: Physics) -> Hazard:
    substance = _substance(keys, physics, "fire")
    if (keys.get("state") or substance.carried_as) == "gas" or keys.or_default("burst_by") == "fire":
        mass_kg, pressure_pa = (
            _whole_mass_kg(keys, substance, atmosphere),
            burst_pressure_pa(keys, substance, atmosphere, physics),
        )
        return _ball(substance, mass_kg, pressure_pa, atmosphere, physics)
    for key in keys.recipe.settings.keys() & OUTFLOW_KEYS:
        raise keys.error(key, "a fireball takes all of its mass at once. Remove this key.")
    release = release_of(keys, substance, atmosphere, physics)
    share = min(1, physics.defaults.take("fixed", "fireball_flash_factor") * release.flash_fraction)
    if not share:
        if keys.recipe.label:
            return _as_pool_fire(keys, atmosphere, physics)
        raise QraError(
            "{name} does not flash at this temperature. Try `burst_by: fire`, or a pool_fire.",
            name=substance.name,
        )
    ball = _ball(
        substance,
        share * release.mass_kg,
        storage_of(keys, substance, atmosphere).pressure_pa,
        atmosphere,
        physics,
    )
    if share >= MOSTLY or _pool_fire(keys, atmosphere, physics).footprint.reach_m <= ball.footprint.reach_m:
        return ball
    if keys.recipe.label:
        return _as_pool_fire(keys, atmosphere, physics)
    return _with_notice(
        ball,
        Message(
            "only {share:.0%} of the mass is in the fireball, and a pool_fire of the rest reaches farther",
            share=share,
        ),
    )


def _ball(
    substance: Substance, mass_kg: float, pressure_pa: float, atmosphere: Atmosphere, physics: Physics
) -> Hazard:
    hazard = hazards.of_fire(
        fireball(substance, mass_kg, atmosphere, burst_pressure_pa=pressure_pa), physics.rules
    )
    return replace(hazard, facts={"burning_kg": mass_kg, **hazard.facts})


def _whole_mass_kg(keys: Keys, substance: Substance, atmosphere: Atmosphere) -> float:
    if "volume_m3" in keys:
        return mass_of(keys, storage_of(keys, substance, atmosphere)) or 0.0
    return float(keys.need("mass_kg", Message("a {model}", model=keys.recipe.model)))


def burst_pressure_pa(keys: Keys, substance: Substance, atmosphere: Atmosphere, physics: Physics) -> float:
    """Of a tank that a fire has heated, unless the study gives the pressure."""
    if "pressure_barg" in keys or (keys.get("state") or substance.carried_as) == "gas":
        return float(atmosphere.pressure_pa + 1e5 * keys.need("pressure_barg", "a vessel of gas"))
    if substance.carried_as != "liquefied":
        return float(atmosphere.pressure_pa + 1e5 * physics.defaults.take("fixed", "burst_pressure_barg"))
    hot_k = physics.defaults.take("fixed", "burst_temperature_c") + 273.15
    return substance.vapour_pressure_pa(min(hot_k, 0.98 * substance.critical_temperature_k))


def _vessel_burst(keys: Keys, atmosphere: Atmosphere, physics: Physics) -> Hazard:
    substance = _substance(keys, physics, "other")
    is_gas = (keys.get("state") or substance.carried_as) == "gas"
    celsius = None if is_gas else keys.get("temperature_c")
    pressure_pa = burst_pressure_pa(keys, substance, atmosphere, physics)
    if celsius is not None:
        Storage(
            substance, "liquefied", celsius + 273.15, pressure_pa
        )  # which refuses a liquid that would boil
    wave = blast.vessel_burst(
        substance,
        keys.need("volume_m3", "a vessel"),
        pressure_pa,
        atmosphere.pressure_pa,
        liquid_mass_kg=0.0 if is_gas else keys.need("mass_kg", "a vessel of liquid, unless `state: gas`,"),
        liquid_temperature_k=None if celsius is None else celsius + 273.15,
    )
    return hazards.of_blast(wave, physics.rules)


def _tnt_explosion(keys: Keys, atmosphere: Atmosphere, physics: Physics) -> Hazard:
    if "tnt_kg" in keys or "substance" not in keys:
        return hazards.of_blast(
            blast.tnt_equivalent(keys.need("tnt_kg", "an explosive"), atmosphere.pressure_pa), physics.rules
        )
    substance = _substance(keys, physics, "fire")
    tnt_kg = blast.tnt_mass_kg(substance, keys.need("mass_kg", "a cloud"), keys.or_default("efficiency"))
    hazard = hazards.of_blast(blast.tnt_equivalent(tnt_kg, atmosphere.pressure_pa), physics.rules)
    return replace(hazard, basis=hazard.basis + blast.TNT_ENERGY.used())


MODELS: dict[str, Callable[[Keys, Atmosphere, Physics], Hazard]] = {
    "toxic_cloud": _toxic_cloud,
    "flash_fire": _flash_fire,
    "vapour_cloud_explosion": _vapour_cloud_explosion,
    "pool_fire": _pool_fire,
    "jet_fire": _jet_fire,
    "fireball": _fireball,
    "vessel_burst": _vessel_burst,
    "tnt_explosion": _tnt_explosion,
}
