"""From the keys of a physical effect to its release."""

import math
from typing import Any

from qra.effects.atmosphere import Atmosphere
from qra.effects.releases import release as source
from qra.effects.releases.flash import flash
from qra.effects.releases.history import COUNTED_S
from qra.effects.releases.outflow import gas_density
from qra.effects.releases.release import Ground, Release, Storage
from qra.effects.substance import Substance
from qra.library.effect_specs import Keys
from qra.study.effects.physics import Physics

FORMS = (
    "`mass_kg` alone or with `hole_mm`; `rate_kg_s` and `duration_s`; a pool's `diameter_m`; or "
    "`pipe_diameter_mm`"
)


def storage_of(keys: Keys, substance: Substance, atmosphere: Atmosphere, with_head: bool = False) -> Storage:
    celsius, barg, state = keys.get("temperature_c"), keys.get("pressure_barg"), keys.get("state")
    options: dict[str, Any] = {}
    if with_head and (state or substance.carried_as) != "gas":
        options["liquid_head_m"] = keys.or_default("liquid_head_m")
    if (
        celsius is None
        and barg is None
        and (state or substance.carried_as) == substance.carried_as == "liquid"
    ):
        # In a heat wave, petrol's pure stand-in would boil.
        celsius = min(atmosphere.temperature_k, substance.boiling_point_k - 0.1) - 273.15
    return source.usual_storage(
        substance,
        atmosphere,
        state=state,
        temperature_k=None if celsius is None else celsius + 273.15,
        pressure_pa=None if barg is None else atmosphere.pressure_pa + 1e5 * barg,
        **options,
    )


def mass_of(keys: Keys, storage: Storage) -> float | None:
    """A volume is that of the liquid, or of a vessel of gas. A spill cannot be more than the load."""
    if "volume_m3" not in keys:
        return keys.get("mass_kg")
    mass_kg = keys.get("volume_m3") * (
        gas_density(storage)[0] if storage.is_gas else storage.liquid_density_kg_m3
    )
    return float(
        min(mass_kg, keys.get("mass_kg"))
        if "mass_kg" in keys and not keys.recipe.own & {"mass_kg", "volume_m3"}
        else mass_kg
    )


def pool_diameter_m(keys: Keys) -> float | None:
    if "area_m2" in keys and "diameter_m" not in keys.recipe.own:
        return math.sqrt(4 * keys.get("area_m2") / math.pi)
    return keys.get("diameter_m")


def release_of(keys: Keys, substance: Substance, atmosphere: Atmosphere, physics: Physics) -> Release:
    in_pipe = "pipe_diameter_mm" in keys
    storage = storage_of(keys, substance, atmosphere, with_head="hole_mm" in keys or in_pipe)
    spills = storage.state != "gas"
    ground = Ground(keys.or_default("surface"), keys.get("bund_area_m2")) if spills else Ground()
    if in_pipe:
        return _of_pipeline(keys, storage, atmosphere, ground, physics)
    mass_kg = mass_of(keys, storage)
    if (diameter_m := pool_diameter_m(keys)) is not None:
        if spills and flash(storage, atmosphere).vapour_fraction > 0:
            raise keys.error(
                "diameter_m" if "diameter_m" in keys else "area_m2",
                "{name} flashes as it leaves, and a pool alone would leave that cloud out. Give "
                "`bund_area_m2` in its place, or `state: refrigerated`.",
                name=substance.name,
            )
        return physics.once(source.release_from_pool, storage, diameter_m, mass_kg, atmosphere, ground)
    if "rate_kg_s" in keys or "duration_s" in keys:
        rate_kg_s, duration_s = _steady(keys, mass_kg)
        height_m = keys.or_default("height_m")
        return physics.once(
            source.release_at_rate, storage, rate_kg_s, duration_s, atmosphere, ground, height_m
        )
    if mass_kg is None:
        raise keys.error("mass_kg", "nothing says how much is released. Give {forms}.", forms=FORMS)
    if "hole_mm" not in keys:
        return physics.once(source.release_at_once, storage, mass_kg, atmosphere, ground)
    hole = keys.get("hole_mm") / 1000, atmosphere, ground, keys.or_default("height_m")
    return physics.once(
        source.release_through_hole, storage, mass_kg, *hole, keys.or_default("discharge_coefficient")
    )


def _steady(keys: Keys, mass_kg: float | None) -> tuple[float, float]:
    rate_kg_s, duration_s = keys.get("rate_kg_s"), keys.get("duration_s")
    if rate_kg_s and duration_s:
        if keys.recipe.own & {"mass_kg", "volume_m3"}:
            raise keys.error("duration_s", "a mass, a rate and a duration are one too many. Give two.")
        return rate_kg_s, duration_s
    if mass_kg is not None:
        return (rate_kg_s, mass_kg / rate_kg_s) if rate_kg_s else (mass_kg / duration_s, duration_s)
    if rate_kg_s and keys.recipe.model in ("jet_fire", "pool_fire"):  # a steady fire outlasts any exposure
        return rate_kg_s, COUNTED_S
    missing = "duration_s" if rate_kg_s else "rate_kg_s"
    raise keys.error(missing, "this key is missing. Add it, or `mass_kg`.")


def _of_pipeline(
    keys: Keys, storage: Storage, atmosphere: Atmosphere, ground: Ground, physics: Physics
) -> Release:
    pipe = keys.get("pipe_diameter_mm") / 1000, keys.need("pipe_length_m", "a pipeline")
    hole_m = keys.get("hole_mm") / 1000 if "hole_mm" in keys else None
    if not storage.is_gas:
        keys.need("pumped_kg_s", "a line of liquid, even if it is 0,")
    pumps = (
        {"pumped_kg_s": keys.get("pumped_kg_s"), "shut_off_s": keys.or_default("shut_off_s")}
        if "pumped_kg_s" in keys
        else {}
    )
    return physics.once(source.release_from_pipeline, storage, *pipe, hole_m, atmosphere, ground, **pumps)
