"""The wind profile, and passive and dense clouds."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from qra.core.errors import QraError
from qra.effects.atmosphere import GAS_CONSTANT_J_MOL_K, Atmosphere, nearest_stability
from qra.effects.dispersion import integral
from qra.effects.dispersion.cloud import disperse
from qra.effects.dispersion.parcel import carrying_wind_m_s, make_mixing
from qra.effects.dispersion.passive import sigma_y_m, sigma_z_m
from qra.effects.emission import Emission
from qra.library.substances import build_substance, find_substance
from tests.support.scenes import close

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

CHLORINE, AMMONIA, PROPANE, METHANE, HYDROGEN, PENTANE = (
    build_substance(name, find_substance(name).facts)
    for name in ("chlorine", "ammonia", "propane", "methane", "hydrogen", "pentane")
)
D5 = Atmosphere("D", 5, 288, 0, 0.1)
F15 = Atmosphere("F", 1.5, 283, 0.8, 0.3)
AIR_KG_MOL = 0.028965


def gas(relative_density, mass_kg, duration_s, **more):
    """At the temperature of D5, whose air is dry."""
    substance = replace(METHANE, molar_mass_kg_mol=relative_density * AIR_KG_MOL)
    return Emission(substance=substance, mass_kg=mass_kg, duration_s=duration_s, temperature_k=288, **more)


def reflected_per_m(height_m, source_height_m, sigma_m):
    return norm.pdf(height_m, source_height_m, sigma_m) + norm.pdf(height_m, -source_height_m, sigma_m)


def gaussian_plume_kg_m3(
    rate_kg_s, wind_m_s, *, crosswind_sigma_m, vertical_sigma_m, y_m, height_m, source_height_m
):
    """The textbook's steady point source, over ground that reflects."""
    vertical_per_m = reflected_per_m(height_m, source_height_m, vertical_sigma_m)
    return rate_kg_s / wind_m_s * norm.pdf(y_m, 0, crosswind_sigma_m) * vertical_per_m


def gaussian_puff_kg_m3(
    mass_kg,
    *,
    along_wind_sigma_m,
    crosswind_sigma_m,
    vertical_sigma_m,
    ahead_m,
    y_m,
    height_m,
    source_height_m,
):
    """The same for a release all at once, `ahead_m` downwind of the puff's centre."""
    per_m2 = norm.pdf(ahead_m, 0, along_wind_sigma_m) * norm.pdf(y_m, 0, crosswind_sigma_m)
    return mass_kg * per_m2 * reflected_per_m(height_m, source_height_m, vertical_sigma_m)


def flashing(substance, mass_kg, duration_s, velocity_m_s=40):
    return Emission(
        substance=substance,
        mass_kg=mass_kg,
        duration_s=duration_s,
        temperature_k=substance.boiling_point_k,
        liquid_fraction=0.8,
        height_m=1,
        velocity_m_s=velocity_m_s,
    )


def cloud_of(emission, atmosphere=D5, averaging_s=600, **more):
    return disperse(emission, atmosphere, averaging_s=averaging_s, **more)


def farthest_m(field, level):
    x_m = np.geomspace(1, 1e5, 1200)
    return x_m[field(x_m) > level].max(initial=0)


def random_case(random):
    """Across the ranges and a little beyond: a pool, a flashing jet or burst, or a warm gas."""

    def between(low, high):
        return math.exp(random.uniform(math.log(low), math.log(high)))

    air = Atmosphere(
        "ABCDEF"[random.integers(6)],
        between(0.7, 25),
        random.uniform(255, 315),
        random.choice([0, 1, random.random()]),
        between(5e-5, 2),
    )
    duration_s = random.choice([0, between(0.1, 30), between(30, 1800), 1800])
    mass_kg = between(1, 1.5e5) if duration_s < 30 else between(0.005, 100) * duration_s
    kind = random.integers(3)
    substance = [CHLORINE, AMMONIA, PROPANE, METHANE, HYDROGEN, PENTANE][
        random.integers(3 if kind == 1 else 6)
    ]
    emission = flashing(substance, mass_kg, duration_s, between(5, 200))
    if kind == 0:
        kelvin = min(substance.boiling_point_k, air.temperature_k)
        still = {"liquid_fraction": 0, "height_m": 0, "velocity_m_s": 0}
        emission = replace(emission, temperature_k=kelvin, diameter_m=between(1, 80), **still)
    elif kind == 2:
        speed = random.choice([0, between(10, 2000)])
        emission = replace(emission, temperature_k=air.temperature_k, liquid_fraction=0, velocity_m_s=speed)
    return emission, air


# The wind


def test_neutral_wind_is_logarithmic():
    """Closed form."""
    assert D5.friction_velocity_m_s == close(0.4 * 5 / math.log(101), 1e-12)
    assert D5.wind_at_m_s(2) == close(5 * math.log(21) / math.log(101), 1e-12)


@pytest.mark.parametrize("per_m", [-0.1, 0.05])
def test_wind_is_the_integral_of_businger_and_dyers_shear(per_m):
    """Independent: quadrature of φ/(κ·z)."""
    air = replace(D5, inverse_obukhov_per_m=per_m)

    def shear(z):
        return ((1 - 16 * z * per_m) ** -0.25 if per_m < 0 else 1 + 5 * z * per_m) / (0.4 * z)

    assert air.friction_velocity_m_s == close(5 / quad(shear, 0.1, 10.1)[0], 1e-8)
    assert air.wind_at_m_s(1) == close(air.friction_velocity_m_s * quad(shear, 0.1, 1.1)[0], 1e-8)


@pytest.mark.parametrize("roughness_m", [1e-4, 0.03, 1.5])
def test_classes_keep_their_order_over_any_ground(roughness_m):
    per_m = [Atmosphere(name, 3, 288, 0.5, roughness_m).stratification_per_m for name in "ABCDEF"]
    assert (np.diff(per_m) > 0).all() and per_m[3] == 0
    assert "".join(nearest_stability(value, roughness_m) for value in per_m) == "ABCDEF"


# Published examples


def test_purple_book_6b():
    spread = {"crosswind_sigma_m": 28.8, "vertical_sigma_m": 10.3}
    assert gaussian_plume_kg_m3(100, 5, y_m=0, height_m=1, source_height_m=1, **spread) == close(0.0213, 0.01)


def test_ccps_britter_mcquaid_case():
    """5 % at about 367 m. The example gives no ground, pool or duration: these are the Burro spills'."""
    spill = Emission(
        substance=METHANE, mass_kg=0.23 * 425.6 * 174, duration_s=174, temperature_k=111, diameter_m=27
    )
    cloud = cloud_of(spill, Atmosphere("D", 10.9, 298, 0.5, 0.0002), 20)
    assert 367 / 1.5 < farthest_m(lambda x: cloud.peak_fraction(x, 0, 0), 0.05) < 367 * 1.5


def test_puff_against_britter_and_mcquaids_curves():
    """Their summary of Thorney Island and wind tunnels at α = 0.75, as GasDispersion.jl transcribes it."""
    volume_m3, size_m = 2000, 2000 ** (1 / 3)
    air = Atmosphere("D", math.sqrt(9.81 * size_m) / 10**0.75, 288, 0, 0.01)
    cloud = cloud_of(gas(2, 2 * air.density_kg_m3 * volume_m3, 0, diameter_m=14), air)
    for fraction, beta in {0.05: 1.03, 0.02: 1.185, 0.01: 1.375, 0.005: 1.525, 0.001: 1.8475}.items():
        distance_m = farthest_m(lambda x: cloud.peak_fraction(x, 0, 0), fraction)
        assert 1 / 1.5 < distance_m / (size_m * 10**beta) < 1.5


# Limits with a closed form


@pytest.mark.parametrize("stability", "ABCDEF")
@pytest.mark.parametrize("roughness_m", [0.003, 0.3])
def test_gas_as_dense_as_air_is_a_gaussian_plume_or_puff(stability, roughness_m):
    """Within 8 %: spreading along the wind, which the plume's formula omits, is worth a few."""
    air = replace(D5, stability=stability, roughness_m=roughness_m)
    x_m = np.array([300, 1000, 2000])
    vertical_m = sigma_z_m(x_m, stability, roughness_m)
    wind_m_s = carrying_wind_m_s(air, math.sqrt(2 / math.pi) * vertical_m)
    crosswind_m = sigma_y_m(x_m, stability)
    where = {"vertical_sigma_m": vertical_m, "y_m": crosswind_m / 2, "height_m": 1, "source_height_m": 0}
    plume = gaussian_plume_kg_m3(0.01, wind_m_s, crosswind_sigma_m=crosswind_m, **where)
    assert cloud_of(gas(1, 36, 3600), air).peak_kg_m3(x_m, crosswind_m / 2, 1) == close(plume, 0.08)

    # The peak at a fixed point comes before the centre does, from a smaller puff.
    centres_m = x_m * np.linspace(0.7, 1.1, 200)[:, None]
    puff = gaussian_puff_kg_m3(
        0.01,
        along_wind_sigma_m=0.13 * centres_m,
        crosswind_sigma_m=sigma_y_m(centres_m, stability) / 2,
        vertical_sigma_m=sigma_z_m(centres_m, stability, roughness_m),
        ahead_m=x_m - centres_m,
        y_m=0,
        height_m=1,
        source_height_m=0,
    )
    assert cloud_of(gas(1, 0.01, 0), air).peak_kg_m3(x_m, 0, 1) == close(puff.max(axis=0), 0.08)


@pytest.mark.parametrize("relative_density", [0.07, 1, 2])
def test_free_jet_follows_the_similarity_law(relative_density):
    """Closed form of a top-hat jet: air/source = 4·α·x/(d·√(ρ₀/ρₐ)), here within 15 % for a square one."""
    air, diameter_m, speed_m_s = replace(D5, stability="F", wind_speed_m_s=0.1), 0.02, 500
    rate_kg_s = relative_density * air.density_kg_m3 * speed_m_s * math.pi / 4 * diameter_m**2
    jet = gas(
        relative_density, rate_kg_s * 600, 600, diameter_m=diameter_m, velocity_m_s=speed_m_s, height_m=9
    )
    mole = cloud_of(jet, air, 0).peak_fraction(4, 0, 9)
    air_per_source = (1 - mole) / (mole * relative_density)
    expected = 4 * integral.JET_ENTRAINMENT * 4 / (diameter_m * math.sqrt(relative_density))
    assert air_per_source == close(expected, 0.15)


def test_slumping_area_grows_in_proportion_to_time():
    """The box model's closed form: d(πR²)/dt = 2·Fr·√(π·g'·V), as buoyancy is conserved."""
    air = replace(D5, wind_speed_m_s=0.5, roughness_m=1e-4)
    parcel = cloud_of(gas(2, 2 * air.density_kg_m3 * 2000, 0), air).parcel
    early, late = np.interp([5, 30], parcel.age_s, parcel.across.size_m**2)
    assert (late - early) / 25 == close(2 * 1.15 * math.sqrt(math.pi * 9.80665 * 2000), 0.01)


def test_droplets_cool_the_air_as_they_evaporate():
    """Independent: the heat balance once all has evaporated, and saturation while some has not."""
    emission = flashing(AMMONIA, 1, 1)
    mixing = make_mixing(emission, D5)
    capacity = AMMONIA.gas_heat_capacity_j_kg_k
    heat_j = 0.8 * AMMONIA.heat_of_vaporisation_j_kg + capacity * (288 - AMMONIA.boiling_point_k)
    kelvin, volume_m3 = integral.equilibrium(mixing, 40.0, 0.0, 288.0)
    assert 288 - kelvin == close(heat_j / (capacity + 40 * 1006), 1e-6)
    moles = 40 / AIR_KG_MOL + 1 / AMMONIA.molar_mass_kg_mol
    assert volume_m3 == close(moles * GAS_CONSTANT_J_MOL_K * kelvin / 101_325, 1e-6)
    assert integral.equilibrium(mixing, 40.0, heat_j, 250.0)[0] == close(288, 1e-9)

    kelvin, volume_m3 = integral.equilibrium(mixing, 3.0, 0.0, 288.0)
    vapour_pa = 101_325 - 3 / AIR_KG_MOL * GAS_CONSTANT_J_MOL_K * kelvin / volume_m3
    assert kelvin < AMMONIA.boiling_point_k - 20
    assert vapour_pa == close(AMMONIA.vapour_pressure_pa(kelvin), 0.1)  # by Wagner's equation


def test_fog_gives_its_heat_to_a_cold_cloud():
    """Independent: at under 200 K, all the air's water has frozen, at 2.83 MJ/kg."""
    humid = replace(D5, relative_humidity=1)
    emission = Emission(substance=METHANE, mass_kg=1, duration_s=1, temperature_k=112)
    dry_k, humid_k = (
        integral.equilibrium(make_mixing(emission, air), 1.0, 0.0, 288.0)[0] for air in (D5, humid)
    )
    water_kg = humid.water_vapour_pressure_pa * 0.018015 / (GAS_CONSTANT_J_MOL_K * 288 * humid.density_kg_m3)
    assert humid_k - dry_k == close(water_kg * 2.83e6 / (METHANE.gas_heat_capacity_j_kg_k + 1006), 0.01)


def test_ground_warms_a_cold_cloud():
    """Above the line of adiabatic mixing, and never above the ground."""
    emission = Emission(substance=METHANE, mass_kg=6e4, duration_s=600, temperature_k=112, diameter_m=30)
    parcel = cloud_of(emission, replace(D5, wind_speed_m_s=2)).parcel
    air_kg = 4 * AIR_KG_MOL / METHANE.molar_mass_kg_mol
    adiabatic_k = integral.equilibrium(make_mixing(emission, D5), air_kg, 0.0, 288.0)[0]
    assert np.interp(-0.2, -parcel.mole_fraction, parcel.temperature_k) > adiabatic_k + 5
    assert parcel.temperature_k.max() < 288.01


# Mass


@pytest.mark.parametrize("air", [D5, F15])
@pytest.mark.parametrize(
    "emission", [gas(1, 60, 600), flashing(CHLORINE, 2e4, 0), flashing(AMMONIA, 2e4, 300)]
)
def test_all_the_mass_crosses_a_plane_downwind(emission, air):
    """The dose, integrated over the plane, times the cloud's speed there."""
    cloud = cloud_of(emission, air)
    parcel, x_m = cloud.parcel, 8000
    width_m, sigma_m = (np.interp(x_m, parcel.x_m, size) for size in (parcel.across.size_m, parcel.sigma_z_m))
    y_m, z_m = np.linspace(-3, 3, 81)[:, None] * width_m, np.linspace(0, 7, 40) * sigma_m
    dose_kg_s_m3 = cloud.toxic_load(x_m, y_m, z_m, 1, math.inf) * 60e-6
    speed_m_s = np.interp(x_m, parcel.x_m, np.gradient(parcel.x_m, parcel.age_s))
    crossed_kg = speed_m_s * np.trapezoid(np.trapezoid(dose_kg_s_m3, z_m), y_m[:, 0])
    assert crossed_kg == close(emission.mass_kg, 0.03)


def test_a_blanket_holds_what_was_emitted_while_it_formed():
    """The steady field, integrated over all space upwind of a plane, against rate × travel time."""
    cloud = cloud_of(gas(2.5, 20 * 36_000, 36_000, diameter_m=10), replace(F15, temperature_k=288))
    x_m, y_m = np.linspace(-600, 1500, 106), np.linspace(0, 2000, 51)
    z_m = np.append(0, np.geomspace(0.02, 80, 30))
    field = cloud.peak_kg_m3(x_m[:, None, None], y_m[:, None], z_m)
    held_kg = 2 * np.trapezoid(np.trapezoid(np.trapezoid(field, z_m), y_m), x_m)
    assert held_kg == close(20 * np.interp(1500, cloud.parcel.x_m, cloud.parcel.age_s), 0.05)


SHORT_PLUME = pytest.mark.xfail(
    strict=True, reason="a known miss: a short dense plume's mass is up to a fifth high"
)


@pytest.mark.parametrize(
    "emission",
    [pytest.param(gas(1.5, 2e4, 1000, diameter_m=20), marks=SHORT_PLUME), gas(1, 2e4, 1000, height_m=2)],
)
def test_flammable_mass_is_the_field_above_the_limit(emission):
    """Independent: a sum over cells of the steady field."""
    cloud = cloud_of(emission, averaging_s=20)
    x_m, y_m, z_m = np.arange(-30, 220, 2.0) + 1, np.arange(0, 60, 0.6) + 0.3, np.arange(0, 12, 0.2) + 0.1
    field = cloud.peak_kg_m3(x_m[:, None, None], y_m[:, None], z_m)
    limit_kg_m3 = 0.02 * D5.density_kg_m3 * emission.substance.molar_mass_kg_mol / AIR_KG_MOL
    slices_kg = np.where(field > limit_kg_m3, field, 0).sum(axis=(1, 2)) * 2 * 2 * 0.6 * 0.2
    mass_kg, centre_m = cloud.flammable(0.02)
    assert (mass_kg, centre_m) == close((slices_kg.sum(), slices_kg @ x_m / slices_kg.sum()), 0.05)


def test_flammable_mass_at_its_extremes():
    assert cloud_of(flashing(PROPANE, 2e4, 0)).flammable(0.02)[0] == close(2e4, 0.01)
    cold = Emission(substance=PENTANE, mass_kg=100, duration_s=600, temperature_k=200, diameter_m=20)
    assert cloud_of(cold).flammable(0.014) == (0, 0)


# Toxic load


def test_load_is_concentration_to_the_n_times_time():
    """Closed form near a steady source, in mg/m³ and minutes: not (C·t)ⁿ, and for 30 minutes at most."""
    cloud = cloud_of(flashing(CHLORINE, 1200, 1200))
    mg_m3 = 1e6 * cloud.peak_kg_m3(100, 0, 1)
    assert cloud.toxic_load(100, 0, 1, 2.75) == close(mg_m3**2.75 * 20, 0.02)
    assert cloud.toxic_load(100, 0, 1, 2.75, longest_s=300) == close(mg_m3**2.75 * 5, 1e-4)
    endless = cloud_of(flashing(CHLORINE, 7200, 7200))
    assert endless.toxic_load(100, 0, 1, 2.75) == close(
        (1e6 * endless.peak_kg_m3(100, 0, 1)) ** 2.75 * 30, 1e-4
    )


@pytest.mark.parametrize("exponent", [1, 2.75])
def test_load_of_a_puff_and_its_worst_window(exponent):
    """Independent: the Gaussian puff, second by second, where it moves at the wind's 5 m/s."""
    x_m, centres_m = 2000, 5.0 * np.arange(150, 1200)
    series_kg_m3 = gaussian_puff_kg_m3(
        0.01,
        along_wind_sigma_m=0.13 * centres_m,
        crosswind_sigma_m=sigma_y_m(centres_m, "D") / 2,
        vertical_sigma_m=sigma_z_m(centres_m, "D"),
        ahead_m=x_m - centres_m,
        y_m=0,
        height_m=1,
        source_height_m=0,
    )
    loads, cloud = (1e6 * series_kg_m3) ** exponent / 60, cloud_of(gas(1, 0.01, 0))
    assert cloud.toxic_load(x_m, 0, 1, exponent) == close(loads.sum(), 0.03)
    assert cloud.toxic_load(x_m, 0, 1, exponent, 60) == close(np.convolve(loads, np.ones(60)).max(), 0.03)


def test_ppm_converts_at_the_airs_temperature_once_dilute():
    """The ideal gas at 288 K. At the 239 K of the release, the answer would be 20 % higher."""
    cloud = cloud_of(flashing(CHLORINE, 6000, 600))
    mg_m3_per_ppm = 101_325 * CHLORINE.molar_mass_kg_mol / (GAS_CONSTANT_J_MOL_K * 288)
    x_m, y_m = [1000, 20_000, 1000], [0, 0, 250]
    assert cloud.peak_kg_m3(x_m, y_m, 1) / cloud.peak_fraction(x_m, y_m, 1) == close(mg_m3_per_ppm, 0.002)


def test_meander_dilutes_only_a_long_release():
    """Closed form: (600/18.75)^0.2 = 2."""

    def dilution(duration_s):
        sharp, mean = (cloud_of(gas(1, 10, duration_s), averaging_s=time_s) for time_s in (0, 600))
        return sharp.peak_kg_m3(1000, 0, 1) / mean.peak_kg_m3(1000, 0, 1)

    assert dilution(1800) == close(2, 0.002)
    assert dilution(0) == dilution(10) == 1


# Smoothness


def loads_and_peaks(emission, air, **more):
    cloud, x_m = cloud_of(emission, air, **more), [150, 600, 3000]
    return np.concatenate([cloud.peak_kg_m3(x_m, 0, 1), cloud.toxic_load(x_m, 0, 1, 2) ** 0.5])


@pytest.mark.parametrize("air", [D5, F15])
def test_nothing_jumps_with_duration(air):
    """A jump would keep its size when the step in duration is halved."""
    times_s = np.geomspace(1e-4, 1800, 241)
    results = np.array([loads_and_peaks(flashing(CHLORINE, 1e4, time_s), air) for time_s in times_s])
    assert results[0] == close(loads_and_peaks(flashing(CHLORINE, 1e4, 0), air), 0.002)
    fine, coarse = (np.abs(np.diff(np.log(results[::every]), axis=0)).max(axis=0) for every in (1, 2))
    assert (fine < 0.7 * coarse).all()


@pytest.mark.parametrize("duration_s", [0, 600])
def test_nothing_jumps_with_density(duration_s):
    excess = np.geomspace(1e-6, 3, 80)
    dense = [loads_and_peaks(gas(1 + more, 5000, duration_s), D5) for more in excess]
    neutral = loads_and_peaks(gas(1, 5000, duration_s), D5)
    assert dense[0] == close(neutral, 0.005)
    assert loads_and_peaks(gas(1 - 1e-6, 5000, duration_s), D5) == close(neutral, 0.005)
    assert np.abs(np.diff(np.log(dense), axis=0)).max() < 0.1  # each step is 21 % of the excess


def test_a_burst_in_calm_air_is_round():
    cloud = cloud_of(flashing(PROPANE, 2e4, 0, 120), replace(D5, wind_speed_m_s=0.2))
    ahead_m, aslant_m, aside_m = (
        farthest_m(lambda r, turn=turn: cloud.peak_fraction(r * math.cos(turn), r * math.sin(turn), 1), 0.05)
        for turn in (0, math.pi / 4, math.pi / 2)
    )
    assert [ahead_m, aslant_m] == close([aside_m, aside_m], 0.03)


def test_dense_gas_spreads_upwind_only_in_a_light_wind():
    pool = gas(2.5, 18_000, 1800, diameter_m=10)
    calm, windy = (cloud_of(pool, replace(D5, wind_speed_m_s=speed)) for speed in (1, 10))
    assert (calm.peak_fraction([-40, 0], [0, 80], 0) > 0.01).all()
    assert (windy.peak_fraction([-40, 0], [0, 80], 0) < 1e-5).all()


# Seeded properties


def test_fields_are_sane_everywhere():
    random = np.random.default_rng(1)
    x_m = np.concatenate([-np.geomspace(1, 3000, 8), [0], np.geomspace(0.1, 2e5, 30)])[:, None, None]
    for _ in range(300):
        emission, air = random_case(random)
        cloud = cloud_of(emission, air)
        fraction = cloud.peak_fraction(x_m, [[0], [3], [200]], [0, 1, 30])
        load = cloud.toxic_load(x_m, [[0], [3], [200]], [0, 1, 30], 2)
        assert 0 <= fraction.min() < fraction.max() <= 1
        assert (load >= 0).all()
        assert (load <= 30.001 * (1e6 * cloud.peak_kg_m3(x_m, [[0], [3], [200]], [0, 1, 30])) ** 2).all()
        assert 0 <= cloud.flammable(0.02)[0] <= emission.mass_kg
        assert cloud.reach_m == 1e5 or cloud.peak_kg_m3(cloud.reach_m, 0, 0) < 2e-7


def test_results_do_not_depend_on_the_step():
    random = np.random.default_rng(2)
    for _ in range(100):
        emission, air = random_case(random)
        assert loads_and_peaks(emission, air) == close(loads_and_peaks(emission, air, refinement=4), 0.04)
        coarse, fine = (cloud_of(emission, air, refinement=step).flammable(0.02)[0] for step in (1, 4))
        assert coarse == close(fine, 0.04)


def test_more_mass_never_shortens_a_distance():
    """Through a higher rate or a longer release. Within its own source, a bigger cloud can slump faster."""
    random = np.random.default_rng(3)
    for _ in range(100):
        emission, air = random_case(random)
        faster = replace(emission, mass_kg=1.25 * emission.mass_kg)
        longer = replace(faster, duration_s=1.25 * emission.duration_s)
        x_m = np.geomspace(1, 1e5, 600)
        loads = [cloud_of(case, air).toxic_load(x_m, 0, 1, 2) for case in (emission, faster, longer)]
        peaks = [cloud_of(case, air, 20).peak_fraction(x_m, 0, 0) for case in (emission, faster, longer)]
        for fields, level in ((loads, 1e5), (loads, 1e8), (peaks, 0.02), (peaks, 1e-4)):
            first_m, *others_m = (x_m[field > level].max(initial=0) for field in fields)
            assert first_m < emission.diameter_m or min(others_m) >= 0.98 * first_m


# What the user is told


def test_notices():
    def told(emission, air=D5, distance_m=100):
        return " ".join(cloud_of(emission, air).models_used_at(distance_m).notices)

    chlorine = flashing(CHLORINE, 2e4, 500)
    assert told(chlorine) == told(chlorine, F15) == ""
    assert "distance in m is 2e+04" in told(chlorine, distance_m=20_000)
    assert "wind speed in m/s is 0.5" in told(chlorine, replace(D5, wind_speed_m_s=0.5))
    assert "lighter than air" in told(gas(0.07, 400, 60))
    assert "thinner than the ground is rough" in told(gas(2.5, 5e4, 1800, diameter_m=20), F15)


@pytest.mark.parametrize(
    ("emission", "air", "message"),
    [
        (gas(1, 0, 10), D5, "mass_kg is 0. Give a number above 0"),
        (gas(1, math.nan, 10), D5, "mass_kg is nan. Give a number above 0"),
        (gas(1, 1, -1), D5, "duration_s is -1. Give 0 or more"),
        (gas(1, 1, 1, liquid_fraction=1.2), D5, "liquid_fraction is 1.2. Give a number from 0 to 1"),
        (gas(1, 1, 1), replace(D5, wind_speed_m_s=0), "wind_speed_m_s is 0. Give a number above 0"),
        (gas(1, 1, 1), replace(D5, relative_humidity=80), "humidity is 80. Give a number from 0 to 1"),
        (gas(1, 1, 1), replace(D5, stability="G"), "stability cannot be 'G'"),
    ],
)
def test_bad_input_is_refused(emission, air, message):
    with pytest.raises(QraError, match=message):
        cloud_of(emission, air)


def test_points():
    cloud = cloud_of(gas(2, 100, 10))
    assert cloud.peak_kg_m3([], 0, 1).shape == (0,)
    mixed = cloud.peak_kg_m3([50, 50, 80], [-4, 4, 0], [2, 2, 0])
    assert mixed.tolist() == [cloud.peak_kg_m3(50, 4, 2)] * 2 + [cloud.peak_kg_m3(80, 0, 0)]
    for x_m, height_m in ((math.nan, 1), (10, -1)):
        with pytest.raises(QraError, match="finite coordinates"):
            cloud.peak_fraction(x_m, 0, height_m)
    with pytest.raises(QraError, match="exponent"):
        cloud.toxic_load(10, 0, 1, 0)
    with pytest.raises(QraError, match="flammable limit"):
        cloud.flammable(2.1)
