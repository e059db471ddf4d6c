"""The integral model: one parcel of a release, followed as it ages. docs/dispersion.md has the equations.

The parcel mixes as part of the whole cloud, whose length is the parcel's own joined with the distance
that the wind covers during the release. The same equations then hold for a puff, a plume and anything
between, and they give the passive σ curves once the density is that of air.

Compiled functions can call only those of their own file, so the thermodynamics are here too.
"""

import math
from typing import NamedTuple

import numpy as np

from qra.core.arrays import Floats
from qra.core.compiled import compiled

# Repeated from atmosphere.py, since the compiled cache would not notice a change there.
GRAVITY_M_S2 = 9.80665
GAS_CONSTANT_J_MOL_K = 8.314462618

AIR_HEAT_CAPACITY_J_KG_K = 1006.0
WATER_CONDENSATION_J_MOL = 45_080.0
WATER_FREEZING_J_MOL = 5_950.0
FRONT_FROUDE = 1.15  # van Ulden
EDGE_ENTRAINMENT = 0.59  # DEGADIS
JET_ENTRAINMENT = 0.05  # gives Chen and Rodi's decay along the axis, 5·d/x
COLLAPSE_ASPECT = 8 / (3 * 0.41)  # HEGADAS
COLLAPSED_DRAG = 3 * 0.41 * 5  # HEGADAS
EDGE_SOFTNESS = 0.1  # the least σ of a cloud's edge, over its width
ROOT_TWO_PI = math.sqrt(2 * math.pi)
MAX_STEPS = 4000  # at a refinement of 1; a few hundred are usual

# The state: position; the part of it that is due to the wind; air and heat taken in per kg of substance;
# the side of the square that gravity and momentum have spread; the height of the centre; and forward and
# outward momentum per kg of substance.
X, DRIFT, AIR, HEAT, SIDE, CENTRE, FORWARD, OUTWARD = range(8)
# What follows from a state. FRONT_LOSS passes 1 when turbulence destroys the gravity front.
AGE, DEPTH, VOLUME, TEMPERATURE, RICHARDSON, FRONT_LOSS, PACE = range(8, 15)
COLUMNS = 15


class Mixing(NamedTuple):
    """A substance, and the humid air that it mixes with."""

    molar_mass_kg_mol: float
    boiling_point_k: float
    heat_of_vaporisation_j_kg: float
    gas_heat_capacity_j_kg_k: float
    liquid_heat_capacity_j_kg_k: float
    enthalpy_j_kg: float  # as emitted, over that of its gas at the air's temperature
    air_temperature_k: float
    pressure_pa: float
    air_molar_mass_kg_mol: float
    air_water_fraction: float  # by moles


class Flow(NamedTuple):
    """A release and its wind. The tables are against the logarithm of a height in m, in even steps."""

    mass_kg: float
    duration_s: float
    source_diameter_m: float
    air_density_kg_m3: float
    friction_velocity_m_s: float
    wind_10_m_s: float
    wind_exponent: float
    sigma_y_slope: float  # σy/x up to `sigma_y_start_m`, without meander
    sigma_y_start_m: float
    sigma_y_power: float
    sigma_x_slope: float
    table_start: float
    table_step: float
    carrying_wind_m_s: Floats  # by the height of the cloud's centroid
    passive_deepening: Floats  # d(depth)/dx, by depth


@compiled
def saturated_fraction(mixing: Mixing, temperature_k: float) -> float:
    """The vapour pressure over the air's pressure: Clausius and Clapeyron, from the boiling point."""
    slope_k = mixing.heat_of_vaporisation_j_kg * mixing.molar_mass_kg_mol / GAS_CONSTANT_J_MOL_K
    return 101_325 / mixing.pressure_pa * math.exp(slope_k * (1 / mixing.boiling_point_k - 1 / temperature_k))


@compiled
def _phases(mixing: Mixing, air_kg: float, temperature_k: float) -> tuple[float, float]:
    """Enthalpy in J and moles of gas, of 1 kg of substance and its air. Droplets and fog do not mix."""
    substance_mol, air_mol = 1 / mixing.molar_mass_kg_mol, air_kg / mixing.air_molar_mass_kg_mol
    water_mol = air_mol * mixing.air_water_fraction
    saturated = saturated_fraction(mixing, temperature_k)
    celsius = max(temperature_k, 100.0) - 273.15
    humid = 610.94 * math.exp(17.625 * celsius / (celsius + 243.04)) / mixing.pressure_pa
    # Neither, either or both condense: the true case is the one that leaves least gas.
    gas_mol = air_mol + substance_mol
    if saturated < 1:
        gas_mol = min(gas_mol, air_mol / (1 - saturated))
    if humid < 1:
        gas_mol = min(gas_mol, (air_mol - water_mol + substance_mol) / (1 - humid))
    if saturated + humid < 1:
        gas_mol = min(gas_mol, (air_mol - water_mol) / (1 - saturated - humid))
    droplets_kg = max(substance_mol - saturated * gas_mol, 0.0) * mixing.molar_mass_kg_mol
    fog_mol = max(water_mol - humid * gas_mol, 0.0)
    excess_j_kg_k = mixing.liquid_heat_capacity_j_kg_k - mixing.gas_heat_capacity_j_kg_k
    latent_j_kg = mixing.heat_of_vaporisation_j_kg + excess_j_kg_k * (mixing.boiling_point_k - temperature_k)
    fog_j_mol = WATER_CONDENSATION_J_MOL + WATER_FREEZING_J_MOL * min(max(-celsius / 10, 0.0), 1.0)
    capacity_j_k = mixing.gas_heat_capacity_j_kg_k + air_kg * AIR_HEAT_CAPACITY_J_KG_K
    sensible_j = capacity_j_k * (temperature_k - mixing.air_temperature_k)
    return sensible_j - droplets_kg * latent_j_kg - fog_mol * fog_j_mol, gas_mol


@compiled
def equilibrium(mixing: Mixing, air_kg: float, heat_j: float, guess_k: float) -> tuple[float, float]:
    """Temperature in K and volume in m³ of 1 kg of substance with that much air and added heat."""
    low_k, high_k, temperature_k, gas_mol = 2.0, 3000.0, guess_k, 0.0
    for _ in range(80):  # Newton's method, kept in a bracket since the enthalpy has kinks
        enthalpy_j, gas_mol = _phases(mixing, air_kg, temperature_k)
        excess_j = enthalpy_j - mixing.enthalpy_j_kg - heat_j
        if excess_j > 0:
            high_k = temperature_k
        else:
            low_k = temperature_k
        change_k = -excess_j * 1e-6 / (_phases(mixing, air_kg, temperature_k + 1e-6)[0] - enthalpy_j)
        if abs(change_k) < 1e-9:
            break
        temperature_k += change_k
        if not low_k < temperature_k < high_k:
            temperature_k = (low_k + high_k) / 2
    return temperature_k, gas_mol * GAS_CONSTANT_J_MOL_K * temperature_k / mixing.pressure_pa


@compiled
def _look_up(flow: Flow, table: Floats, height_m: float) -> float:
    place = min(max((math.log(height_m) - flow.table_start) / flow.table_step, 0.0), len(table) - 1.001)
    row = int(place)
    return table[row] + (place - row) * (table[row + 1] - table[row])


@compiled
def _plan(flow: Flow, side_m: float, x_m: float, drift_m: float) -> tuple[float, float, float]:
    """The parcel's width, its length and the σ of its ends: the square, blurred by turbulence."""
    bend = max(drift_m / flow.sigma_y_start_m, 1.0) ** (flow.sigma_y_power - 1)
    sigma_y_m = flow.sigma_y_slope * max(drift_m, 1e-9) * bend  # a jet's speed adds nothing to the eddies
    sigma_x_m = flow.sigma_x_slope * max(x_m, 1e-9)
    width_m = side_m / math.erf(side_m / (math.sqrt(8) * sigma_y_m))
    length_m = side_m / math.erf(side_m / (math.sqrt(8) * sigma_x_m))
    return width_m, length_m, min(math.hypot(sigma_x_m, EDGE_SOFTNESS * length_m), length_m / ROOT_TWO_PI)


@compiled
def _cloud_length_m(length_m: float, end_m: float, fed_m: float) -> float:
    """Mass over the greatest mass per metre, of parcels strung evenly along `fed_m`."""
    core_m = max(length_m - ROOT_TWO_PI * end_m, 0.0)
    if fed_m <= core_m:
        return length_m
    ends_m = ROOT_TWO_PI * end_m * math.erf((fed_m - core_m) / (math.sqrt(8) * end_m))
    return fed_m * length_m / (core_m + ends_m)


@compiled
def _section(flow: Flow, depth_m: float, centre_m: float) -> tuple[float, float, float]:
    """Contact with the ground (0 to 1), thickness in m, and wind in m/s. Depth is √(π/2)·σz."""
    contact = math.exp(-math.pi * (centre_m / depth_m) ** 2)
    centroid_m = math.hypot(centre_m, 2 / math.pi * depth_m)
    return contact, 2 * depth_m / (1 + contact), _look_up(flow, flow.carrying_wind_m_s, centroid_m)


@compiled
def _ground_heat_w_m2_k(mixing: Mixing, flow: Flow, temperature_k: float, capacity_j_m3_k: float) -> float:
    """The greater of natural and forced convection, as in DEGADIS."""
    gas_kmol_m3 = mixing.pressure_pa / (1000 * GAS_CONSTANT_J_MOL_K * temperature_k)
    natural = 18 * (gas_kmol_m3**2 * max(mixing.air_temperature_k - temperature_k, 0.0)) ** (1 / 3)
    return max(natural, 1.22 * capacity_j_m3_k * flow.friction_velocity_m_s**2 / flow.wind_10_m_s)


@compiled
def _rates(mixing: Mixing, flow: Flow, row: Floats, rates: Floats) -> None:
    """Complete a row from its state, starting from the values that it holds, and give d(state)/dt."""
    air_kg, side_m, centre_m = row[AIR], row[SIDE], row[CENTRE]
    temperature_k, volume_m3_kg = equilibrium(mixing, air_kg, row[HEAT], row[TEMPERATURE])
    density_ratio = (1 + air_kg) / volume_m3_kg / flow.air_density_kg_m3
    jet_m_s, burst_m_s = row[FORWARD] / (1 + air_kg), row[OUTWARD] / (1 + air_kg)
    width_m, length_m, end_m = _plan(flow, side_m, row[X], row[DRIFT])

    # The depth that holds the volume. A deeper plume is also faster, hence `swelling`, d(ln V)/d(ln depth).
    depth_m, side_view_m2 = row[DEPTH], flow.mass_kg * volume_m3_kg / width_m
    for _ in range(40):
        _, thicker_m, faster_m_s = _section(flow, depth_m * 1.001, centre_m)
        longer_m = _cloud_length_m(length_m, end_m, (faster_m_s + jet_m_s) * flow.duration_s)
        contact, thickness_m, wind_m_s = _section(flow, depth_m, centre_m)
        cloud_m = _cloud_length_m(length_m, end_m, (wind_m_s + jet_m_s) * flow.duration_s)
        swelling = (thicker_m * longer_m / (thickness_m * cloud_m) - 1) / 0.001
        misfit = math.log(side_view_m2 / (thickness_m * cloud_m))
        depth_m *= math.exp(misfit / max(swelling, 0.8))
        if abs(misfit) < 1e-5:
            break
    speed_m_s = wind_m_s + jet_m_s

    capacity_j_m3_k = (mixing.gas_heat_capacity_j_kg_k + air_kg * AIR_HEAT_CAPACITY_J_KG_K) / volume_m3_kg
    transfer_w_m2_k = contact * _ground_heat_w_m2_k(mixing, flow, temperature_k, capacity_j_m3_k)
    heating_w_m2 = transfer_w_m2_k * max(mixing.air_temperature_k - temperature_k, 0.0)
    convection_m3_s3 = GRAVITY_M_S2 * heating_w_m2 * thickness_m / (capacity_j_m3_k * temperature_k)
    stirring_m_s = math.sqrt(flow.friction_velocity_m_s**2 + 0.25 * convection_m3_s3 ** (2 / 3))
    head_m2_s2 = GRAVITY_M_S2 * (density_ratio - 1) * thickness_m
    richardson = head_m2_s2 / stirring_m_s**2
    dense = max(richardson, 0.0)  # a light cloud is given no lift, which is prudent

    # Gravity spreads the cloud behind a front, until turbulence destroys that for good. Over the source
    # the cloud is still being filled, and its thinness says nothing of the front.
    froude = min(FRONT_FROUDE, 2 / math.sqrt(density_ratio))  # no faster than a dam break (Ritter)
    free_front_m_s = froude * stirring_m_s * math.sqrt(dense)
    aspect, damping = width_m / (2 * thickness_m), math.sqrt(1 + 0.8 * dense)
    loss = aspect / (COLLAPSE_ASPECT * math.sqrt(dense + 1e-12) * damping)
    loss = max(row[FRONT_LOSS], loss * min(row[X] / (flow.source_diameter_m + 1e-9), 1.0))
    intact = 1 / (1 + loss**8)
    creep_m_s = min(stirring_m_s * dense * damping / (COLLAPSED_DRAG * aspect), free_front_m_s)
    front_m_s = contact * (intact * free_front_m_s + (1 - intact) * creep_m_s)
    slumping_m_s = front_m_s * (2 - (2 - math.sqrt(math.pi)) * side_m / cloud_m)  # a strip, or a disc

    # Each way of taking in air, as a share of the volume per second. Through the top, the resistance of
    # the density step adds to that of the air's own stratification.
    passive = swelling * wind_m_s * _look_up(flow, flow.passive_deepening, depth_m) / depth_m
    passive *= stirring_m_s / flow.friction_velocity_m_s
    step_s_m = 0.099 * dense**1.04 / (0.35 * (1 + flow.wind_exponent) * stirring_m_s)
    top = passive / (1 + passive * contact * thickness_m * step_s_m)
    edge = EDGE_ENTRAINMENT * 2 * side_m * slumping_m_s / (width_m * cloud_m)
    nudge_s = 1e-3 * end_m / speed_m_s
    later = _plan(flow, side_m, row[X] + speed_m_s * nudge_s, row[DRIFT] + wind_m_s * nudge_s)
    wider_m, later_m, later_end_m = later
    later_m = _cloud_length_m(later_m, later_end_m, speed_m_s * flow.duration_s)
    eddies = max(wider_m * later_m / (width_m * cloud_m) - 1, 0.0) / nudge_s
    inflow_m_s = JET_ENTRAINMENT * jet_m_s * math.sqrt(density_ratio)
    layering = contact * max(head_m2_s2, 0.0) / (density_ratio * jet_m_s**2 + 1e-12)
    ellison_turner = max(1 - 1.25 * layering, 0.0) / (1 + 5 * layering)
    jet = inflow_m_s * ((2 - contact) * ellison_turner / thickness_m + 2 / width_m)
    flaring_m_s = 2 * inflow_m_s * (1 + jet_m_s / (speed_m_s * density_ratio))  # it also widens as it slows
    swell_m_s = 2 * max(burst_m_s - free_front_m_s, 0.0)  # a burst is over once slumping is faster
    intake = max(top, jet) + edge + eddies + 3 * swell_m_s / width_m

    drag_per_m = contact * (flow.friction_velocity_m_s / wind_m_s) ** 2 / (density_ratio * thickness_m)
    braking = drag_per_m * (jet_m_s + 2 * wind_m_s)
    sinking = math.sqrt(max(head_m2_s2, 0.0) / density_ratio) / math.hypot(centre_m, depth_m)
    rates[X], rates[DRIFT] = speed_m_s, wind_m_s
    rates[AIR] = flow.air_density_kg_m3 * volume_m3_kg * intake
    rates[HEAT] = heating_w_m2 * volume_m3_kg / thickness_m
    rates[SIDE] = slumping_m_s + swell_m_s + flaring_m_s
    rates[CENTRE] = -sinking * centre_m
    rates[FORWARD] = -braking * row[FORWARD]
    rates[OUTWARD] = -drag_per_m * burst_m_s * row[OUTWARD]

    warming = transfer_w_m2_k / (capacity_j_m3_k * thickness_m)
    relaxing = warming + braking + drag_per_m * burst_m_s + sinking * centre_m / (centre_m + 0.01 * depth_m)
    moving = max(speed_m_s / end_m, sinking * centre_m / depth_m)  # in its own σ per second
    row[PACE] = max(intake, rates[SIDE] / width_m, 0.16 * moving, 0.25 * relaxing)
    row[DEPTH], row[VOLUME], row[TEMPERATURE] = depth_m, volume_m3_kg, temperature_k
    row[RICHARDSON], row[FRONT_LOSS] = richardson, loss


@compiled
def march(mixing: Mixing, flow: Flow, rows: Floats, change: float, farthest_m: float) -> int:
    """Fill `rows` from the first by the midpoint rule, and return their number, or 0 if they run out.

    Each step changes the cloud by about the share `change`. The march goes well past `farthest_m`,
    since older parcels still reach back there.
    """
    rates, middle = np.empty(AGE), np.empty(COLUMNS)
    for step in range(len(rows) - 1):
        row, following = rows[step], rows[step + 1]
        _rates(mixing, flow, row, rates)
        if row[X] > 2.5 * farthest_m:
            return step + 1
        step_s = change / row[PACE]
        for column in range(COLUMNS):
            middle[column] = row[column] + (rates[column] * step_s / 2 if column < AGE else 0.0)
        _rates(mixing, flow, middle, rates)
        for column in range(COLUMNS):
            following[column] = row[column] + rates[column] * step_s if column < AGE else middle[column]
        following[AGE] += step_s
        # A sinking that has become negligible no longer limits the step, which may then overshoot.
        following[CENTRE] = min(max(following[CENTRE], 0.0), row[CENTRE])
    return 0
