"""The five kinds of release, each followed from the opening to the air, by way of a jet and a pool."""

from dataclasses import dataclass, field, replace

from qra.core.errors import QraError
from qra.core.messages import Message
from qra.core.model_info import ModelsUsed
from qra.effects.arguments import require_not_negative, require_positive
from qra.effects.atmosphere import Atmosphere
from qra.effects.emission import Emission
from qra.effects.releases import flash, outflow, pipeline
from qra.effects.releases.history import COUNTED_S, FIRE_S, History
from qra.effects.releases.outflow import circle_diameter_m, circle_m2
from qra.effects.releases.pool import MIN_DEPTH_M, burning_area_m2, vaporise
from qra.effects.releases.stages import STAGES, steady_stages
from qra.effects.releases.storage import Ground, Storage


@dataclass(frozen=True, kw_only=True)
class Release:
    """What leaves in the first 30 minutes, and where it goes."""

    mass_kg: float
    unreleased_kg: float = 0.0  # still inside at the end
    rate_kg_s: float = 0.0  # the steady outflow that stands for it; 0 for all at once
    duration_s: float = 0.0
    initial_rate_kg_s: float = 0.0
    fire_rate_kg_s: float = 0.0  # the mean over the first 20 s, or over the duration if that is shorter
    # The jet at the air's pressure, at the fire's rate, before rain-out. 0 unless a gas or flashing.
    jet_velocity_m_s: float = 0.0
    jet_diameter_m: float = 0.0
    jet_temperature_k: float = 0.0
    jet_liquid_fraction: float = 0.0
    flash_fraction: float = 0.0  # 1 for a gas
    airborne_fraction: float = 0.0  # vapour and drops that never reach the pool
    pool_mass_kg: float = 0.0
    pool_diameter_m: float = 0.0  # unignited, at its largest
    emissions: tuple[Emission, ...] = ()  # they do not overlap in time, so their toxic loads add
    models_used: ModelsUsed = field(default_factory=ModelsUsed)
    # What a pool that spreads needs to burn: its feed, its density and its ground.
    _spill: tuple[History, float, Ground] | None = field(default=None, repr=False, compare=False)

    def burning_pool_diameter_m(self, burning_rate_kg_m2_s: float) -> float:
        """The largest diameter of the pool if it is lit from the start, or 0 if there is no pool."""
        require_positive(burning_rate_kg_m2_s=burning_rate_kg_m2_s)
        if self._spill is None:
            return self.pool_diameter_m
        return circle_diameter_m(burning_area_m2(*self._spill, burning_rate_kg_m2_s))


def cautions(storage: Storage) -> ModelsUsed:
    return ModelsUsed(notices=(storage.substance.caution,) if storage.substance.caution else ())


def liquid_flux(storage: Storage, atmosphere: Atmosphere) -> float:
    overpressure_pa = storage.overpressure_pa(atmosphere)
    return outflow.bernoulli_flux(storage.liquid_density_kg_m3, overpressure_pa, storage.liquid_head_m)


def jet_and_pool(
    storage: Storage,
    history: History,
    first_kg_s: float,
    atmosphere: Atmosphere,
    ground: Ground,
    height_m: float,
    models_used: ModelsUsed,
    two_phase_m_s: float | None = None,
) -> Release:
    """Share an outflow between a jet and a pool."""
    require_not_negative(height_m=height_m)
    substance, ambient_pa = storage.substance, atmosphere.pressure_pa
    flashed = flash.flash(storage, atmosphere)
    vapour, overpressure_pa = flashed.vapour_fraction, storage.overpressure_pa(atmosphere)
    airborne = 1.0 if substance.sublimes else flash.de_vaull_king_airborne(vapour)
    models_used += cautions(storage) + flashed.models_used + STAGES.used()
    if 0 < vapour < 1 and not substance.sublimes:
        models_used += flash.RAIN_OUT_OF_JET.used()
    rate_kg_s = history.steady_rate_kg_s
    duration_s = history.total_kg / rate_kg_s
    fire_kg_s = history.mass_at(min(FIRE_S, duration_s)) / min(FIRE_S, duration_s)
    release = Release(
        mass_kg=history.total_kg,
        rate_kg_s=rate_kg_s,
        duration_s=duration_s,
        initial_rate_kg_s=first_kg_s,
        fire_rate_kg_s=fire_kg_s,
        flash_fraction=vapour,
        airborne_fraction=airborne,
    )

    def expanded(flow_kg_s: float) -> tuple[float, float, float]:
        """Velocity, diameter and temperature of the jet when this much flows."""
        # The pressure behind the opening has fallen with the rate.
        if storage.is_gas:
            behind_pa = ambient_pa + overpressure_pa * flow_kg_s / first_kg_s
            velocity_m_s, kelvin = flash.gas_jet(storage, behind_pa, ambient_pa)
        else:
            kelvin = flashed.temperature_k
            first_m_s = liquid_flux(storage, atmosphere) / storage.liquid_density_kg_m3
            velocity_m_s = two_phase_m_s or first_m_s * flow_kg_s / first_kg_s
        flux = velocity_m_s * flash.mixture_density(storage, kelvin, vapour, ambient_pa)
        return velocity_m_s, circle_diameter_m(flow_kg_s / flux) if flux else 0.0, kelvin

    jet = pool = None
    if airborne > 0:
        velocity_m_s, diameter_m, kelvin = expanded(fire_kg_s)
        release = replace(
            release,
            jet_velocity_m_s=velocity_m_s,
            jet_diameter_m=diameter_m,
            jet_temperature_k=kelvin,
            jet_liquid_fraction=1 - vapour,
        )
        velocity_m_s, diameter_m, _ = expanded(rate_kg_s)
        state = Emission(
            substance=substance,
            mass_kg=airborne * history.total_kg,
            duration_s=duration_s,
            temperature_k=flashed.temperature_k,  # a gas jet gets its heat back as it slows
            liquid_fraction=max(1 - vapour / airborne, 0.0),
            diameter_m=diameter_m,
            height_m=height_m,
            velocity_m_s=velocity_m_s,
        )
        jet = state, history.share(airborne)
    if airborne < 1:
        feed = history.share(1 - airborne)
        pool = vaporise(substance, feed, flashed.temperature_k, atmosphere, ground)
        models_used += pool.models_used
        release = replace(
            release,
            pool_mass_kg=feed.total_kg,
            pool_diameter_m=pool.largest_diameter_m,
            _spill=(feed, substance.liquid_density_at(flashed.temperature_k), ground),
        )
    return replace(release, emissions=steady_stages(substance, jet, pool), models_used=models_used)


def release_at_once(storage: Storage, mass_kg: float, atmosphere: Atmosphere, ground: Ground) -> Release:
    """A vessel that fails: a puff of what stays airborne, then the vapour of the pool."""
    require_positive(mass_kg=mass_kg)
    substance, flashed = storage.substance, flash.flash(storage, atmosphere)
    airborne = 1.0 if substance.sublimes else flash.purple_book_airborne(flashed.vapour_fraction)
    models_used = cautions(storage) + flashed.models_used
    if 0 < flashed.vapour_fraction < 1 and not substance.sublimes:
        models_used += flash.RAIN_OUT_AT_ONCE.used()
    if storage.overpressure_pa(atmosphere) == 0 and storage.is_gas and substance.carried_as == "gas":
        still = Message("{name} has no pressure, so it is released as a still cloud", name=substance.name)
        models_used += ModelsUsed.notice(still)
    release = Release(mass_kg=mass_kg, flash_fraction=flashed.vapour_fraction, airborne_fraction=airborne)
    puff_kg, early_kg = airborne * mass_kg, 0.0
    if airborne < 1:
        feed = History.at_once(mass_kg - puff_kg)
        pool = vaporise(substance, feed, flashed.temperature_k, atmosphere, ground)
        # The first vapour leaves under the puff, and travels with it.
        early_kg = min(pool.vapour.mass_at(FIRE_S), puff_kg)
        release = replace(
            release,
            pool_mass_kg=feed.total_kg,
            pool_diameter_m=pool.largest_diameter_m,
            emissions=steady_stages(substance, None, pool, early_kg),
            _spill=(feed, substance.liquid_density_at(flashed.temperature_k), ground),
        )
        models_used += pool.models_used + STAGES.used()
    if airborne > 0:
        velocity_m_s, kelvin = flash.burst(storage, atmosphere)
        puff = Emission(
            substance=substance,
            mass_kg=puff_kg + early_kg,
            duration_s=0.0,
            temperature_k=kelvin,
            liquid_fraction=(airborne - flashed.vapour_fraction) * mass_kg / (puff_kg + early_kg),
            velocity_m_s=velocity_m_s,
        )
        release = replace(release, emissions=(puff, *release.emissions))
        if velocity_m_s:
            models_used += flash.EXPANSION_AT_ONCE.used()
    return replace(release, models_used=models_used)


def release_at_rate(
    storage: Storage,
    rate_kg_s: float,
    duration_s: float,
    atmosphere: Atmosphere,
    ground: Ground,
    height_m: float = 0.0,
) -> Release:
    """A steady outflow. A gas at the air's pressure is a vent, with no momentum."""
    require_positive(rate_kg_s=rate_kg_s, duration_s=duration_s)
    history = History.steady(rate_kg_s, min(duration_s, COUNTED_S))
    release = jet_and_pool(storage, history, rate_kg_s, atmosphere, ground, height_m, _cut_short(duration_s))
    return replace(release, unreleased_kg=rate_kg_s * duration_s - release.mass_kg)


def release_through_hole(
    storage: Storage,
    mass_kg: float,
    hole_diameter_m: float,
    atmosphere: Atmosphere,
    ground: Ground,
    height_m: float = 0.0,
    discharge_coefficient: float = 0.62,
    longest_s: float = COUNTED_S,
) -> Release:
    """A hole in the wall of a vessel that holds `mass_kg`: under the liquid, if there is any."""
    require_positive(mass_kg=mass_kg, hole_diameter_m=hole_diameter_m, longest_s=longest_s)
    if not 0 < discharge_coefficient <= 1:
        raise QraError(
            "discharge_coefficient is {value:g}. Give more than 0, and at most 1.",
            value=discharge_coefficient,
        )
    _require_drive(storage, atmosphere)
    area_m2 = discharge_coefficient * circle_m2(hole_diameter_m)
    if storage.is_gas:
        density_kg_m3, models_used = outflow.gas_density(storage)
        ratio = storage.substance.heat_capacity_ratio
        flux = float(outflow.gas_flux(storage.pressure_pa, density_kg_m3, ratio, atmosphere.pressure_pa))
        history = outflow.blow_down(storage, mass_kg, area_m2, atmosphere)
    else:
        flux, models_used = liquid_flux(storage, atmosphere), outflow.LIQUID_OUTFLOW.used()
        history = outflow.drain(storage, mass_kg, area_m2, atmosphere)
    if history.time_s[-1] > COUNTED_S:
        models_used += _cut_short(longest_s)
    history = history.until(min(longest_s, COUNTED_S))
    release = jet_and_pool(storage, history, area_m2 * flux, atmosphere, ground, height_m, models_used)
    return replace(release, unreleased_kg=max(mass_kg - release.mass_kg, 0.0))


def release_from_pipeline(
    storage: Storage,
    pipe_diameter_m: float,
    length_m: float,
    hole_diameter_m: float | None,
    atmosphere: Atmosphere,
    ground: Ground,
    pumped_kg_s: float = 0.0,
    shut_off_s: float = pipeline.USUAL_SHUT_OFF_S,
) -> Release:
    """A hole, or with None a rupture fed from both sides, in the middle of `length_m` between valves.

    The storage's head is the height of the section's ends above the breach.
    """
    require_positive(pipe_diameter_m=pipe_diameter_m, length_m=length_m)
    require_not_negative(pumped_kg_s=pumped_kg_s, shut_off_s=shut_off_s)
    if not 0.005 <= pipe_diameter_m <= 3:
        raise QraError(
            "pipe_diameter_m is {value:g}. Check its unit, and give 0.005 to 3 m.", value=pipe_diameter_m
        )
    if hole_diameter_m is not None:
        require_positive(hole_diameter_m=hole_diameter_m)
        if hole_diameter_m > pipe_diameter_m:
            raise QraError("the hole is wider than the pipe. Give a smaller hole, or none for a rupture.")
        if pumped_kg_s > 0 and storage.overpressure_pa(atmosphere) == 0:
            raise QraError("the leak of a pumped line depends on its pressure. Give that pressure.")
    _require_drive(storage, atmosphere)
    model = pipeline.gas_emptying if storage.is_gas else pipeline.liquid_emptying
    emptying = model(storage, pipeline.Breach(pipe_diameter_m, length_m, hole_diameter_m), atmosphere)
    if hole_diameter_m is not None:
        pumped_kg_s = min(pumped_kg_s, emptying.first_kg_s)  # the rest goes on down the line
    history = pipeline.pumped_history(emptying, pumped_kg_s, shut_off_s)
    first_kg_s = max(emptying.first_kg_s, pumped_kg_s if shut_off_s > 0 else 0.0)
    release = jet_and_pool(
        storage, history, first_kg_s, atmosphere, ground, 0.0, emptying.models_used, emptying.two_phase_m_s
    )
    supplied_kg = emptying.content_kg + pumped_kg_s * min(shut_off_s, COUNTED_S)
    return replace(release, unreleased_kg=max(supplied_kg - release.mass_kg, 0.0))


def release_from_pool(
    storage: Storage, diameter_m: float, mass_kg: float | None, atmosphere: Atmosphere, ground: Ground
) -> Release:
    """A pool of a given size, after any flash. With no mass it is a thin layer that never runs dry."""
    substance = storage.substance
    require_positive(diameter_m=diameter_m)
    if storage.is_gas or substance.sublimes:
        raise QraError(
            "{name} forms no pool here. Release it at a rate, or all at once.", name=substance.name
        )
    area_m2 = min(circle_m2(diameter_m), ground.bund_area_m2 or circle_m2(diameter_m))
    kelvin = flash.flash(storage, atmosphere).temperature_k
    endless = mass_kg is None
    if mass_kg is None:
        mass_kg = area_m2 * MIN_DEPTH_M["land"] * substance.liquid_density_at(kelvin)
    require_positive(mass_kg=mass_kg)
    pool = vaporise(substance, History.at_once(mass_kg), kelvin, atmosphere, ground, area_m2, endless)
    mass_kg += pool.vapour.total_kg if endless else 0.0
    return Release(
        mass_kg=mass_kg,
        pool_mass_kg=mass_kg,
        pool_diameter_m=circle_diameter_m(area_m2),
        emissions=steady_stages(substance, None, pool),
        models_used=cautions(storage) + pool.models_used + STAGES.used(),
    )


def _cut_short(duration_s: float) -> ModelsUsed:
    notice = Message("only the first {counted_s:g} s of the release are counted", counted_s=COUNTED_S)
    return ModelsUsed(notices=(notice,) if duration_s > COUNTED_S else ())


def _require_drive(storage: Storage, atmosphere: Atmosphere) -> None:
    name = storage.substance.name
    if storage.overpressure_pa(atmosphere) < 1:
        if storage.is_gas:
            raise QraError("{name} is a gas with no pressure to drive it out. Give its pressure.", name=name)
        if storage.liquid_head_m == 0:
            raise QraError("nothing drives the {name} out. Give a liquid head or a pressure.", name=name)
