"""Outflow from the middle of a section of pipeline, through a hole or from both ends of a rupture."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qra.core.arrays import Floats
from qra.core.model_info import ModelInfo, ModelsUsed
from qra.effects.atmosphere import GRAVITY_M_S2, Atmosphere
from qra.effects.releases import outflow
from qra.effects.releases.history import COUNTED_S, History
from qra.effects.releases.storage import REDUCED_TEMPERATURE, Storage

GAS_PIPELINE = ModelInfo(
    "gas pipeline model",
    "an integral model of isothermal flow with friction, checked on a numerical solution of that flow",
    "our assumption",
)
LIQUID_PIPELINE = ModelInfo(
    "liquid pipeline model",
    "the liquid expands (bulk modulus 1 GPa), is pumped until the shut-off, and drains under its head",
    "our assumption",
)
FLASHING_PIPELINE = ModelInfo(
    "flashing pipeline model",
    "a zone of boiling liquid grows back along the pipe, and its friction slows the outflow",
    "our assumption",
)
WALL_ROUGHNESS_M = 4.5e-5  # commercial steel
BULK_MODULUS_PA = 1e9  # fuels have 0.9 to 1.6 GPa; liquefied gases are softer, but then boil out anyway
HOLE_COEFFICIENT = 0.62
USUAL_SHUT_OFF_S = COUNTED_S  # nobody is assumed to close a valve


@dataclass(frozen=True)
class Breach:
    pipe_diameter_m: float
    length_m: float  # of the whole section between valves
    hole_diameter_m: float | None  # None for a rupture

    @property
    def bore_m2(self) -> float:
        return outflow.circle_m2(self.pipe_diameter_m)

    @property
    def opening_m2(self) -> float:
        """The area of the opening, times its discharge coefficient."""
        if self.hole_diameter_m is None:
            return 2 * self.bore_m2
        return HOLE_COEFFICIENT * outflow.circle_m2(self.hole_diameter_m)

    @property
    def friction_per_m(self) -> float:
        """Darcy's factor of a fully rough pipe (von Kármán), over the diameter."""
        return (2 * math.log10(3.7 * self.pipe_diameter_m / WALL_ROUGHNESS_M)) ** -2 / self.pipe_diameter_m


@dataclass(frozen=True)
class Emptying:
    """How a section empties when it is shut at both ends."""

    content_kg: float  # what can leave
    first_kg_s: float
    released_kg: Callable[[Floats], Floats]  # against time
    models_used: ModelsUsed
    two_phase_m_s: float | None = None  # the expanded jet of a liquid that flashes inside the pipe


def gas_emptying(storage: Storage, breach: Breach, atmosphere: Atmosphere, steps: int = 800) -> Emptying:
    """Gas, which the ground keeps at its temperature. Each half of the section feeds half the opening.

    A zone of falling pressure grows back along the pipe, with a flow that rises evenly along it.
    Once it has reached the valves, the rate is in proportion to what is left, as from a vessel.
    """
    pressure_pa, bores_m2 = storage.pressure_pa, 2 * breach.bore_m2
    density_kg_m3, models_used = outflow.gas_density(storage)
    whole_kg, outside = density_kg_m3 * breach.bore_m2 * breach.length_m, atmosphere.pressure_pa / pressure_pa
    content_kg, ratio = whole_kg * (1 - outside), storage.substance.heat_capacity_ratio
    nozzle_flux = float(outflow.gas_flux(pressure_pa, density_kg_m3, ratio, atmosphere.pressure_pa))
    mach = min(-math.log(outside), 1.0)  # behind the wave of decompression, which is all that feeds the gap
    wave_flux = math.sqrt(pressure_pa * density_kg_m3) * mach * math.exp(-mach)
    first_kg_s = min(breach.opening_m2 * nozzle_flux, bores_m2 * wave_flux)
    # Along the zone p² falls as the cube of the distance, so friction fixes rate² × mass released.
    emptied = 1 - float(np.sqrt(1 - (1 - outside**2) * ((np.arange(64) + 0.5) / 64) ** 3).mean())
    constant = 3 * emptied * (1 - outside**2) * pressure_pa * density_kg_m3**2 * bores_m2**3
    constant /= breach.friction_per_m
    # The time is integrated over ln(content / what is left), which it follows almost in a straight line.
    logs = np.append(0.0, np.geomspace(1e-7, 30, steps))
    zone_kg = np.minimum(-content_kg * np.expm1(-(logs[1:] + logs[:-1]) / 2), emptied * whole_kg)
    slowness_s_kg = np.sqrt(first_kg_s**-2 + zone_kg / constant * (1 - zone_kg / content_kg) ** 2)
    times_s = np.append(0.0, np.cumsum(content_kg * slowness_s_kg * np.diff(logs)))

    def released_kg(time_s: Floats) -> Floats:
        return -content_kg * np.expm1(-np.interp(time_s, times_s, logs))

    return Emptying(content_kg, first_kg_s, released_kg, models_used + GAS_PIPELINE.used())


def liquid_emptying(storage: Storage, breach: Breach, atmosphere: Atmosphere) -> Emptying:
    """The compressed liquid expands; the rest drains down an even slope, or boils out if that is faster."""
    density_kg_m3, head_m = storage.liquid_density_kg_m3, storage.liquid_head_m
    overpressure_pa = storage.overpressure_pa(atmosphere)
    saturation_pa = storage.substance.vapour_pressure_pa(storage.temperature_k)
    boiling_pa = min(max(saturation_pa - atmosphere.pressure_pa, 0.0), overpressure_pa)
    liquid_kg = density_kg_m3 * breach.bore_m2 * breach.length_m
    resistance = (
        breach.opening_m2**-2 + breach.friction_per_m * breach.length_m / 2 / (2 * breach.bore_m2) ** 2
    )
    draining_kg_s = density_kg_m3 * math.sqrt(2 * GRAVITY_M_S2 * head_m / resistance)
    flux = outflow.bernoulli_flux(density_kg_m3, overpressure_pa, head_m)
    two_phase_m_s, models_used = None, outflow.LIQUID_OUTFLOW.used() + LIQUID_PIPELINE.used()
    boiling_kg_s, slowing_kg = 0.0, 1.0
    if boiling_pa > 1:
        omega, saturation_pa = outflow.leung_omega(storage), atmosphere.pressure_pa + boiling_pa
        throat = outflow.leung_throat(omega, saturation_pa, density_kg_m3, atmosphere.pressure_pa)
        boiling_kg_s = min(
            2 * breach.bore_m2 * throat.flux_kg_m2_s,
            breach.opening_m2 * outflow.bernoulli_flux(density_kg_m3, boiling_pa, 0.0),
        )
        # Friction alone gives rate² × mass released = a constant, from ∫(ρ_liquid − ρ)·ρ dp along the zone.
        pressures_pa = saturation_pa - boiling_pa * ((np.arange(64) + 0.5) / 64) ** 2
        shares = 1 / (1 + omega * (saturation_pa / pressures_pa - 1))
        voids = float(((1 - shares) * shares) @ (2 * np.arange(64) + 1)) / 64**2
        constant = (
            2 * (2 * breach.bore_m2) ** 3 * density_kg_m3**2 * boiling_pa * voids / breach.friction_per_m
        )
        slowing_kg = constant / boiling_kg_s**2
        if breach.hole_diameter_m is None:
            two_phase_m_s = throat.expanded_velocity_m_s
        reduced = storage.temperature_k / storage.substance.critical_temperature_k
        models_used += outflow.TWO_PHASE_OUTFLOW.used(**{REDUCED_TEMPERATURE: reduced})
        models_used += FLASHING_PIPELINE.used()
    squeeze_pa = overpressure_pa - boiling_pa
    squeezed_kg = liquid_kg * squeeze_pa / BULK_MODULUS_PA
    lasting_kg_s = max(draining_kg_s, boiling_kg_s)
    # No more than the opening passes, nor than a wave of decompression can bring to it (Joukowsky).
    wave_kg_s = 2 * breach.bore_m2 * squeeze_pa * math.sqrt(density_kg_m3 / BULK_MODULUS_PA)
    expanding_kg_s = max(min(breach.opening_m2 * flux - lasting_kg_s, wave_kg_s), 0.0)

    def released_kg(time_s: Floats) -> Floats:
        mass_kg = slowing_kg * np.expm1(np.log1p(1.5 * boiling_kg_s * time_s / slowing_kg) / 1.5)
        if draining_kg_s > 0:
            mass_kg = np.maximum(mass_kg, outflow.drained_kg(time_s, liquid_kg, draining_kg_s, 0.0))
        mass_kg = np.minimum(mass_kg, liquid_kg)
        if squeezed_kg > 0:
            mass_kg -= squeezed_kg * np.expm1(-time_s * expanding_kg_s / squeezed_kg)
        return mass_kg

    return Emptying(
        liquid_kg + squeezed_kg, lasting_kg_s + expanding_kg_s, released_kg, models_used, two_phase_m_s
    )


def pumped_history(emptying: Emptying, pumped_kg_s: float, shut_off_s: float, steps: int = 400) -> History:
    """Until the shut-off, the pumps supply part of the outflow, and the section empties that much slower."""
    pace = max(1 - pumped_kg_s / emptying.first_kg_s, 0.0) if emptying.first_kg_s else 0.0
    time_s = np.append(0.0, np.geomspace(1e-4, COUNTED_S, steps))
    if pumped_kg_s > 0 and 0 < shut_off_s < COUNTED_S - 0.1:
        # The emptying may start afresh at the shut-off, and needs short steps again.
        after_s = shut_off_s + (COUNTED_S - shut_off_s) * time_s / COUNTED_S
        time_s = np.concatenate([time_s[time_s < shut_off_s * (1 - 1e-9)], after_s])
    pumping_s = np.minimum(time_s, shut_off_s)
    mass_kg = pumped_kg_s * pumping_s + emptying.released_kg(time_s - (1 - pace) * pumping_s)
    return History(time_s, mass_kg)
