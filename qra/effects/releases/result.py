"""What a release comes to, and how an outflow is shared between a jet and a pool."""

from dataclasses import dataclass, field, replace

from qra.core.model_info import ModelsUsed
from qra.effects.arguments import require_not_negative, require_positive
from qra.effects.atmosphere import Atmosphere
from qra.effects.emission import Emission
from qra.effects.releases import flash, outflow
from qra.effects.releases.history import FIRE_S, History
from qra.effects.releases.outflow import diameter_of
from qra.effects.releases.pool import burning_area_m2, vaporise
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
    basis: ModelsUsed = field(default_factory=ModelsUsed)
    # What a pool that spreads needs to burn: its feed, its density and its ground.
    _spill: tuple[History, float, Ground] | None = field(default=None, repr=False, compare=False)

    def burning_pool_diameter_m(self, burning_rate_kg_m2_s: float) -> float:
        """At its largest, when lit from the start: 0 if there is no pool."""
        require_positive(burning_rate_kg_m2_s=burning_rate_kg_m2_s)
        if self._spill is None:
            return self.pool_diameter_m
        return diameter_of(burning_area_m2(*self._spill, burning_rate_kg_m2_s))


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
    basis: ModelsUsed,
    two_phase_m_s: float | None = None,
) -> Release:
    """Share an outflow between a jet and a pool."""
    require_not_negative(height_m=height_m)
    substance, flashed, ambient_pa = (
        storage.substance,
        flash.flash(storage, atmosphere),
        atmosphere.pressure_pa,
    )
    vapour, overpressure_pa = flashed.vapour_fraction, storage.overpressure_pa(atmosphere)
    airborne = 1.0 if substance.sublimes else flash.de_vaull_king_airborne(vapour)
    basis += cautions(storage) + flashed.basis + STAGES.used()
    if 0 < vapour < 1 and not substance.sublimes:
        basis += flash.RAIN_OUT_OF_JET.used()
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
        return velocity_m_s, diameter_of(flow_kg_s / flux) if flux else 0.0, kelvin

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
        basis += pool.basis
        release = replace(
            release,
            pool_mass_kg=feed.total_kg,
            pool_diameter_m=pool.largest_diameter_m,
            _spill=(feed, substance.liquid_density_at(flashed.temperature_k), ground),
        )
    return replace(release, emissions=steady_stages(substance, jet, pool), basis=basis)
