"""From an emission and the weather to the life of one parcel: its place, size and dilution at each age."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import erf

from qra.core.arrays import Floats
from qra.core.errors import QraError
from qra.effects.atmosphere import GAS_CONSTANT_J_MOL_K, WIND_HEIGHT_M, Atmosphere
from qra.effects.dispersion import integral, passive
from qra.effects.dispersion.integral import EDGE_SOFTNESS, ROOT_TWO_PI, Flow, Mixing
from qra.effects.emission import Emission

FARTHEST_M = 100_000.0
CHANGE_PER_STEP = 0.08
# Exponents of the wind's power law. Second-hand, from open transcriptions of ALOHA's heavy-gas model.
WIND_EXPONENTS = {"A": 0.108, "B": 0.112, "C": 0.120, "D": 0.142, "E": 0.203, "F": 0.253}
MIXING_HEIGHTS_M = {"A": 1500, "B": 1500, "C": 1000, "D": 500, "E": 200, "F": 100}  # our assumption

_LOG_HEIGHTS = np.linspace(math.log(1e-4), math.log(2000), 400)
_HEIGHTS_M = np.exp(_LOG_HEIGHTS)
_DISTANCES_M = np.geomspace(passive.NEAREST_M, 1e7, 100)


@dataclass(frozen=True)
class Extent:
    """A flat core with Gaussian edges, along one horizontal axis."""

    size_m: Floats  # the integral of a profile whose peak is 1
    edge_m: Floats  # σ

    @classmethod
    def blurred(cls, side_m: Floats, sigma_m: Floats) -> "Extent":
        """As high at its centre as a uniform `side_m` that turbulence has spread by `sigma_m`."""
        size_m = side_m / erf(side_m / (math.sqrt(8) * np.maximum(sigma_m, 1e-12)))
        return cls(size_m, np.minimum(np.hypot(sigma_m, EDGE_SOFTNESS * size_m), size_m / ROOT_TWO_PI))

    @property
    def half_core_m(self) -> Floats:
        return np.maximum(self.size_m - ROOT_TWO_PI * self.edge_m, 0) / 2


@dataclass(frozen=True)
class Parcel:
    """Each array has one value for each age."""

    age_s: Floats
    x_m: Floats
    along: Extent
    across: Extent  # with meander
    centre_height_m: Floats
    sigma_z_m: Floats
    # In the middle of the cloud, without meander.
    concentration_kg_m3: Floats
    mole_fraction: Floats
    temperature_k: Floats
    richardson: Floats


def make_mixing(emission: Emission, atmosphere: Atmosphere) -> Mixing:
    substance = emission.substance
    gas_j_kg_k, liquid_j_kg_k = substance.gas_heat_capacity_j_kg_k, substance.liquid_heat_capacity_j_kg_k
    below_boiling_k = substance.boiling_point_k - emission.temperature_k
    latent_j_kg = substance.heat_of_vaporisation_j_kg + (liquid_j_kg_k - gas_j_kg_k) * below_boiling_k
    sensible_j_kg = gas_j_kg_k * (emission.temperature_k - atmosphere.temperature_k)
    air_mol_m3 = atmosphere.pressure_pa / (GAS_CONSTANT_J_MOL_K * atmosphere.temperature_k)
    values = (
        substance.molar_mass_kg_mol,
        substance.boiling_point_k,
        substance.heat_of_vaporisation_j_kg,
        gas_j_kg_k,
        liquid_j_kg_k,
        sensible_j_kg - emission.liquid_fraction * latent_j_kg,
        atmosphere.temperature_k,
        atmosphere.pressure_pa,
        atmosphere.density_kg_m3 / air_mol_m3,
        atmosphere.water_vapour_pressure_pa / atmosphere.pressure_pa,
    )
    return Mixing(*map(float, values))  # an integer would compile the model again


def carrying_wind_m_s(atmosphere: Atmosphere, centroid_m: Floats) -> Floats:
    """The speed of a cloud: the wind at 0.6 of its centroid's height (van Ulden, 1978).

    A cloud that lies among the obstacles moves with the air between them, taken as the wind at 2·z₀.
    None is faster than the wind at 10 m, with which the σ curves are used.
    """
    height_m = np.hypot(0.6 * centroid_m, 2 * atmosphere.roughness_m)
    return atmosphere.wind_at_m_s(np.minimum(height_m, WIND_HEIGHT_M))


def _passive_deepening(atmosphere: Atmosphere) -> Floats:
    """d(depth)/dx of a passive cloud of each tabled depth, which stops at the mixing height."""
    distances_m = _DISTANCES_M * np.array([[1], [1.001]])
    depths_m = math.sqrt(math.pi / 2) * passive.sigma_z_m(
        distances_m, atmosphere.stability, atmosphere.roughness_m
    )
    slopes = (depths_m[1] - depths_m[0]) / (0.001 * _DISTANCES_M)
    free = np.interp(_LOG_HEIGHTS, np.log(depths_m[0]), slopes, left=depths_m[0, 0] / passive.NEAREST_M)
    return free * np.maximum(1 - (_HEIGHTS_M / MIXING_HEIGHTS_M[atmosphere.stability]) ** 4, 0)


def _make_flow(emission: Emission, atmosphere: Atmosphere) -> Flow:
    stability = atmosphere.stability
    return Flow(
        mass_kg=float(emission.mass_kg),
        duration_s=float(emission.duration_s),
        source_diameter_m=float(emission.diameter_m),
        air_density_kg_m3=atmosphere.density_kg_m3,
        friction_velocity_m_s=atmosphere.friction_velocity_m_s,
        wind_10_m_s=float(atmosphere.wind_speed_m_s),
        wind_exponent=WIND_EXPONENTS[stability],
        sigma_y_slope=float(passive.sigma_y_m(1, stability, averaging_s=0)),
        sigma_y_start_m=passive.NEAREST_M,
        sigma_y_power=passive.CROSSWIND[stability][1],
        sigma_x_slope=passive.ALONG_WIND,
        table_start=float(_LOG_HEIGHTS[0]),
        table_step=float(_LOG_HEIGHTS[1] - _LOG_HEIGHTS[0]),
        carrying_wind_m_s=carrying_wind_m_s(atmosphere, _HEIGHTS_M),
        passive_deepening=_passive_deepening(atmosphere),
    )


def _at_source(emission: Emission, mixing: Mixing, flow: Flow) -> Floats:
    """The first row of the march."""
    # The vapour of a liquid below its boiling point exists only with the air that it saturates.
    saturated = min(max(integral.saturated_fraction(mixing, float(emission.temperature_k)), 1e-4), 1)
    vapour_mol = (1 - emission.liquid_fraction) / mixing.molar_mass_kg_mol
    air_kg = max(vapour_mol * (1 / saturated - 1) * mixing.air_molar_mass_kg_mol, 1e-3)
    temperature_k, volume_m3_kg = integral.equilibrium(mixing, air_kg, 0.0, mixing.air_temperature_k)
    volume_m3 = emission.mass_kg * volume_m3_kg

    # A jet shorter than the cloud is wide is a burst, so that nothing jumps at a duration of 0.
    jet_m = emission.velocity_m_s * emission.duration_s
    forward_m_s = emission.velocity_m_s * jet_m**2 / (jet_m**2 + volume_m3 ** (2 / 3))

    # The cloud covers its source, and is no taller than it is wide.
    side_m = volume_m3 ** (1 / 3)
    for _ in range(12):
        centroid_m = math.hypot(emission.height_m, 2 / math.pi * side_m)
        wind_m_s = float(np.interp(centroid_m, _HEIGHTS_M, flow.carrying_wind_m_s))
        fed_m = (wind_m_s + forward_m_s / (1 + air_kg)) * emission.duration_s
        side_m = math.sqrt(volume_m3 / max(fed_m, volume_m3 ** (1 / 3)))

    row = np.zeros(integral.COLUMNS)
    row[integral.AIR], row[integral.TEMPERATURE] = air_kg, temperature_k
    row[integral.SIDE] = max(side_m, emission.diameter_m * math.sqrt(math.pi) / 2)
    row[integral.DEPTH], row[integral.CENTRE] = side_m, emission.height_m
    row[integral.FORWARD], row[integral.OUTWARD] = forward_m_s, emission.velocity_m_s - forward_m_s
    return row


def follow(emission: Emission, atmosphere: Atmosphere, averaging_s: float, refinement: float) -> Parcel:
    mixing, flow = make_mixing(emission, atmosphere), _make_flow(emission, atmosphere)
    rows = np.empty((math.ceil(integral.MAX_STEPS * refinement), integral.COLUMNS))
    rows[0] = _at_source(emission, mixing, flow)
    count = integral.march(mixing, flow, rows, CHANGE_PER_STEP / refinement, FARTHEST_M)
    columns = rows[:count].T.copy()
    if not count or not np.isfinite(columns).all():
        raise QraError(
            "the dispersion of {mass_kg:g} kg of {name} in a wind of {wind_speed_m_s:g} m/s has no solution. "
            "Check the release and the weather.",
            mass_kg=emission.mass_kg,
            name=emission.substance.name,
            wind_speed_m_s=atmosphere.wind_speed_m_s,
        )
    x_m, side_m = columns[integral.X], columns[integral.SIDE]
    # The wind can swing a cloud about only for as long as the release lasts.
    meander_s = min(averaging_s, emission.duration_s)
    sigma_y_m = passive.sigma_y_m(columns[integral.DRIFT], atmosphere.stability, meander_s)
    air_per_mole = columns[integral.AIR] * mixing.molar_mass_kg_mol / mixing.air_molar_mass_kg_mol
    return Parcel(
        age_s=columns[integral.AGE],
        x_m=x_m,
        along=Extent.blurred(side_m, passive.ALONG_WIND * x_m),
        across=Extent.blurred(side_m, sigma_y_m),
        centre_height_m=columns[integral.CENTRE],
        sigma_z_m=columns[integral.DEPTH] * math.sqrt(2 / math.pi),
        concentration_kg_m3=1 / columns[integral.VOLUME],
        mole_fraction=1 / (1 + air_per_mole),
        temperature_k=columns[integral.TEMPERATURE],
        richardson=columns[integral.RICHARDSON],
    )
