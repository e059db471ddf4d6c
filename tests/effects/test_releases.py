"""Source terms, against worked examples, closed forms and independent calculations."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import erfcx

from qra.core.errors import QraError
from qra.effects.atmosphere import Atmosphere
from qra.effects.releases import flash, outflow, pipeline, pool
from qra.effects.releases.history import History
from qra.effects.releases.release import (
    Ground,
    release_at_once,
    release_at_rate,
    release_from_pipeline,
    release_from_pool,
    release_through_hole,
)
from qra.effects.releases.storage import usual_storage
from qra.library.substances import build_substance, find_substance, substance_library
from tests.support.scenes import close

pytestmark = pytest.mark.filterwarnings("error")
AIR = Atmosphere("D", 5.0, 288.15, 0.7, 0.1)
NIGHT, MIN_SWING = replace(AIR, stability="F"), replace(AIR, stability="F", wind_speed_m_s=1e-9)
LAND, WATER = Ground(), Ground("water")
R, G = 8.314462618, 9.80665


def substance(name, **changes):
    return replace(build_substance(name, find_substance(name).facts), **changes)


def held(name, air=AIR, **given):
    return usual_storage(substance(name), air, **given)


def emitted_kg(release):
    return sum(emission.mass_kg for emission in release.emissions)


def load(release):
    """∫q² dt over the steady emissions."""
    return sum(each.mass_kg**2 / each.duration_s for each in release.emissions if each.duration_s)


def test_yellow_book_hydrogen():
    """Example 2.6.2.1."""
    release = release_through_hole(held("hydrogen", pressure_pa=50e5), 1e6, 0.1, AIR, LAND)
    assert release.initial_rate_kg_s == close(15.31, 0.01)
    assert release.fire_rate_kg_s == close(15.31, 0.01)


def test_yellow_book_acrylonitrile():
    """Example 2.6.4.1, with the library's own density."""
    release = release_through_hole(held("acrylonitrile", liquid_head_m=11.12), 5e6, 0.1, AIR, LAND)
    assert release.initial_rate_kg_s == close(58.44, 0.01)
    assert release.fire_rate_kg_s == close(58.44, 0.01)


def test_gas_at_a_small_overpressure_obeys_bernoulli():
    assert outflow.gas_flux(100_100, 1.2, 1.4, 100_000) == close(math.sqrt(2 * 1.2 * 100), 1e-3)


def test_choked_blow_down():
    """Closed form: m/m₀ = (1 + (γ−1)/2 · q₀t/m₀)^(−2/(γ−1))."""
    storage = held("hydrogen", pressure_pa=200e5)
    release, ratio = release_through_hole(storage, 400, 0.01, AIR, LAND, 0, 0.62, 600), 1.4068
    left = (1 + (ratio - 1) / 2 * release.initial_rate_kg_s * 600 / 400) ** (-2 / (ratio - 1))
    assert release.unreleased_kg == close(400 * left, 1e-3)
    assert release.mass_kg == close(400 * (1 - left), 1e-3)


def test_a_tank_drains_as_torricelli_says():
    """The rate falls evenly to 0 in 2M/q₀, so ∫q²/∫q is 2q₀/3."""
    storage = held("diesel", liquid_head_m=3)
    first_kg_s = 0.62 * math.pi * 0.05**2 * storage.liquid_density_kg_m3 * math.sqrt(2 * G * 3)
    release = release_through_hole(storage, 1e4, 0.1, AIR, LAND)
    assert release.mass_kg == close(1e4, 1e-12) and release.rate_kg_s == close(first_kg_s * 2 / 3, 1e-3)
    halfway = release_through_hole(storage, 1e4, 0.1, AIR, LAND, longest_s=1e4 / first_kg_s)
    assert halfway.mass_kg == close(7500, 1e-3)


@pytest.mark.parametrize(
    ("name", "fraction", "flux"),
    [
        ("chlorine", 0.1635, 7801),
        ("ammonia", 0.1615, 5133),
        ("propane", 0.3244, 5538),
        ("butane", 0.0944, 1845),
    ],
)
def test_flash_and_two_phase_flux(name, fraction, flux):
    """From CoolProp 8 at 15 °C: an isenthalpic flash, and the largest flux along the isentrope."""
    storage = held(name)
    omega, density = outflow.leung_omega(storage), storage.liquid_density_kg_m3
    assert flash.flash(storage, AIR).vapour_fraction == close(fraction, 0.01)
    assert outflow.leung_throat(omega, storage.pressure_pa, density, 101_325)[0] == close(flux, 0.05)


def test_rain_out():
    """The Purple Book's rule at its corners. A jet that flashes well leaves no pool."""
    shares = [flash.purple_book_airborne(x) for x in (0, 0.05, 0.1, 0.23, 0.36, 0.9)]
    assert shares == close([0, 0.1, 0.2, 0.6, 1, 1], 1e-12)
    jet = release_at_rate(held("propane"), 30, 600, AIR, LAND, 1.5)
    (emission,) = jet.emissions
    assert jet.pool_diameter_m == jet.burning_pool_diameter_m(0.1) == 0
    assert (emission.mass_kg, emission.duration_s, emission.height_m) == close((18_000, 600, 1.5), 1e-9)
    assert emission.liquid_fraction == close(1 - jet.flash_fraction, 1e-9)


def test_carbon_dioxide_leaves_snow_and_no_pool():
    release = release_at_once(held("CO2"), 2e4, AIR, LAND)
    (puff,) = release.emissions
    assert release.pool_mass_kg == 0 and puff.mass_kg == 2e4 and 0 < puff.liquid_fraction < 1
    assert puff.temperature_k == puff.substance.boiling_point_k


def test_a_gas_jet_keeps_mass_momentum_and_energy():
    """Closed forms for a choked nozzle: thrust = A·((γ+1)·p* − p_air)."""
    storage = held("hydrogen", pressure_pa=50e5)
    jet, ratio = release_through_hole(storage, 1e8, 0.1, AIR, LAND, 0, 1.0), 1.4068
    constant = R / storage.substance.molar_mass_kg_mol
    throat_pa = 50e5 * (2 / (ratio + 1)) ** (ratio / (ratio - 1))
    velocity, kelvin = jet.jet_velocity_m_s, jet.jet_temperature_k
    assert jet.fire_rate_kg_s * velocity == close(
        math.pi * 0.05**2 * ((ratio + 1) * throat_pa - 101_325), 1e-3
    )
    assert kelvin + velocity**2 / 2 * (ratio - 1) / (ratio * constant) == close(288.15, 1e-6)
    area_m2 = math.pi * jet.jet_diameter_m**2 / 4
    assert area_m2 * velocity * 101_325 / (constant * kelvin) == close(jet.fire_rate_kg_s, 1e-6)


def test_a_vent_has_no_momentum():
    (emission,) = release_at_rate(held("SO2", state="gas"), 0.05, 600, AIR, LAND, 0.46).emissions
    assert emission.velocity_m_s == emission.liquid_fraction == 0
    assert (emission.mass_kg, emission.duration_s, emission.temperature_k) == close((30, 600, 288.15), 1e-9)


def test_evaporation_follows_mackay_and_matsugu():
    """Diesel evaporates too slowly to cool."""
    diesel = substance("diesel")
    (emission,) = release_from_pool(held("diesel"), 20, None, NIGHT, LAND).emissions
    transfer_m_s = 0.004786 * 5**0.78 * 20**-0.11 * diesel.schmidt_number**-0.67
    vapour_kg_m3 = diesel.vapour_pressure_pa(288.15) * diesel.molar_mass_kg_mol / (R * 288.15)
    assert emission.mass_kg == close(transfer_m_s * vapour_kg_m3 * math.pi * 100 * 1800, 0.01)


def test_a_cold_pool_boils_on_heat_from_a_half_space():
    """Closed form: 2kΔT·√(t/πα) for each m²."""
    lng = substance("lng")
    vapour = pool.vaporise(lng, History.at_once(1e5), lng.boiling_point_k, MIN_SWING, LAND, 100).vapour
    for time_s in (20, 1800):
        heat_j_m2 = 2 * 1.3 * (288.15 - lng.boiling_point_k) * math.sqrt(time_s / (math.pi * 5.9e-7))
        assert vapour.mass_at(time_s) == close(100 * heat_j_m2 / lng.heat_of_vaporisation_j_kg, 1e-3)


def test_the_ground_warms_a_pool_that_does_not_evaporate():
    """Closed form for a stirred layer on a half-space: ΔT/ΔT₀ = exp(β²t)·erfc(β√t)."""
    diesel = substance("diesel")
    found = pool.vaporise(diesel, History.at_once(2000), 268.15, MIN_SWING, LAND, 100)
    beta = 1.3 / math.sqrt(5.9e-7) / (20 * diesel.liquid_heat_capacity_j_kg_k)
    assert 288.15 - found.temperature_k[-1] == close(20 * erfcx(beta * math.sqrt(1800)), 2e-3)


def test_a_volatile_pool_cools_until_its_heat_balances():
    """On water the steady balance is algebraic."""
    pentane = substance("pentane")
    found = pool.vaporise(pentane, History.at_once(5000), 288.15, NIGHT, WATER, 100)
    kelvin, transfer = found.temperature_k[-1], pool.mackay_matsugu(5, 11.284, pentane.schmidt_number)
    flux = transfer * pentane.vapour_pressure_pa(kelvin) * pentane.molar_mass_kg_mol / (R * kelvin)
    from_air = transfer * NIGHT.density_kg_m3 * 1005 * (pentane.schmidt_number / 0.71) ** 0.67
    assert found.vapour.rates_kg_s[-1] == close(100 * flux, 2e-3)
    assert flux * pentane.heat_of_vaporisation_at(288.15) == close((500 + from_air) * (288.15 - kelvin), 0.01)


def test_spreading_and_boiling_against_an_ode_solver():
    lng = substance("lng")
    flux = 500 * (288.15 - lng.boiling_point_k) / lng.heat_of_vaporisation_j_kg
    gravity = G * (1 - lng.liquid_density_kg_m3 / 1000)

    def slopes(_, state):
        area_m2, volume_m3 = state
        spare_m3 = max(volume_m3 - 0.0018 * area_m2, 0)
        return 2 * math.sqrt(2 * math.pi * gravity * spare_m3), -flux * area_m2 / lng.liquid_density_kg_m3

    solved = solve_ivp(slopes, (0, 200), [0, 1e5 / lng.liquid_density_kg_m3], rtol=1e-8)
    release = release_at_once(held("lng"), 1e5, MIN_SWING, WATER)
    assert release.pool_diameter_m == close(math.sqrt(4 * solved.y[0].max() / math.pi), 0.02)
    assert emitted_kg(release) == close(1e5, 1e-6)


def test_a_fed_pool_on_water_settles_where_it_boils_what_it_gets():
    lng = substance("lng")
    flux = 500 * (288.15 - lng.boiling_point_k) / lng.heat_of_vaporisation_j_kg
    strong = release_at_rate(held("lng"), 100, 1800, MIN_SWING, WATER).emissions[0]
    assert strong.mass_kg / strong.duration_s == close(100, 0.02)
    assert strong.diameter_m == close(math.sqrt(400 / (math.pi * flux)), 0.02)


def test_pool_sizes():
    """A 10 mm layer, the bund, and the area that burns what is fed."""
    diesel, bund = held("diesel"), Ground(bund_area_m2=25 * math.pi)
    spill = release_at_once(diesel, 833 * math.pi, AIR, LAND)
    assert (spill.pool_diameter_m, spill.burning_pool_diameter_m(0.045)) == close((20, 20), 1e-3)
    bunded = release_at_rate(diesel, 50, 1800, AIR, bund)
    assert (bunded.pool_diameter_m, bunded.burning_pool_diameter_m(0.045)) == close((10, 10), 1e-9)
    fed = release_at_rate(diesel, 4.5 * math.pi, 1800, AIR, LAND)
    assert fed.burning_pool_diameter_m(0.045) == close(20, 1e-3)
    assert release_from_pool(diesel, 46, None, AIR, LAND).burning_pool_diameter_m(0.045) == close(46, 1e-9)


def test_stages_keep_the_mass_and_the_load_of_a_blow_down():
    storage = held("carbon monoxide", pressure_pa=100e5)
    history = outflow.blow_down(storage, 1000, 0.62 * math.pi * 0.025**2, AIR)
    release = release_through_hole(storage, 1000, 0.05, AIR, LAND)
    assert len(release.emissions) == 2
    assert emitted_kg(release) == close(history.total_kg, 1e-9)
    assert load(release) == close(history.rates_kg_s @ np.diff(history.mass_kg), 1e-9)


def isothermal_pipe_kg_m2(length_m, friction_per_m, density_kg_m3, pressure_pa, times_s, cells=300):
    """Mass that leaves an open end, by finite volumes on the equations of flow (Rusanov's fluxes)."""
    sound, width = math.sqrt(pressure_pa / density_kg_m3), length_m / cells
    state, step_s, found = np.array([[density_kg_m3], [0.0]]).repeat(cells, 1), 0.4 * width / sound, []
    for count in np.diff(np.round(np.array([0, *times_s]) / step_s)).astype(int):
        for _ in range(count):
            speed = state[1] / state[0]
            flux = np.array([state[1], state[1] * speed + sound**2 * state[0]])
            waves = sound + np.maximum(abs(speed[1:]), abs(speed[:-1]))
            inner = (flux[:, 1:] + flux[:, :-1] - waves * np.diff(state)) / 2
            last = max(state[0, -1] * math.exp(min(speed[-1] / sound - 1, 0)), 101_325 / sound**2)
            leaving = speed[-1] + sound * math.log(state[0, -1] / last)
            ends = [0, sound**2 * state[0, 0]], [last * leaving, last * (leaving**2 + sound**2)]
            state -= step_s / width * np.diff(np.column_stack([ends[0], inner, ends[1]]))
            state[1] /= 1 + step_s * friction_per_m / 2 * abs(state[1] / state[0])
        found.append((density_kg_m3 - state[0].mean()) * length_m)
    return np.array(found)


@pytest.mark.parametrize(("diameter_m", "length_m"), [(0.762, 3e4), (0.3, 1e4)])
def test_a_gas_rupture_against_the_equations_of_flow(diameter_m, length_m):
    storage, breach = held("methane", pressure_pa=70e5), pipeline.Breach(diameter_m, length_m, None)
    density, times_s = outflow.gas_density(storage)[0], np.array([20.0, 60.0, 200.0])
    expected = isothermal_pipe_kg_m2(length_m / 2, breach.friction_per_m, density, 70e5, times_s)
    expected *= 2 * breach.bore_m2
    assert pipeline.gas_emptying(storage, breach, AIR).released_kg(times_s) == close(expected, 0.15)
    release = release_from_pipeline(storage, diameter_m, length_m, None, AIR, LAND)
    assert release.fire_rate_kg_s == close(expected[0] / 20, 0.15)


@pytest.mark.parametrize("name", ["methane", "petrol", "propane"])
def test_a_pumped_line_leaks_like_a_vessel_at_its_pressure(name):
    storage = held(name, pressure_pa=60e5)
    leak = release_from_pipeline(storage, 0.4, 2e4, 0.01, AIR, LAND, pumped_kg_s=100)
    vessel = release_through_hole(storage, 1e9, 0.01, AIR, LAND)
    assert leak.mass_kg == close(vessel.mass_kg, 0.01)


def test_a_level_liquid_line_loses_what_is_pumped_and_what_expands():
    storage = held("diesel", pressure_pa=101_325 + 50e5, liquid_head_m=0)
    release = release_from_pipeline(storage, 0.3, 1e4, None, AIR, LAND, 100, 300)
    assert release.mass_kg == close(100 * 300 + 833 * math.pi * 0.15**2 * 1e4 * 50e5 / 1e9, 1e-6)


@pytest.mark.parametrize("steps", [100, 1600])
def test_released_mass_does_not_depend_on_the_step(steps):
    gas, liquid = held("methane", pressure_pa=70e5), held("petrol")
    emptying = pipeline.gas_emptying(gas, pipeline.Breach(0.3, 2e4, None), AIR)
    for history in (
        lambda **step: outflow.blow_down(gas, 500, 1e-3, AIR, **step),
        lambda **step: outflow.drain(liquid, 5000, 5e-3, AIR, **step),
        lambda **step: pipeline.pumped_history(emptying, 30, 300, **step),
    ):
        assert history(steps=steps).total_kg == close(history().total_kg, 1e-5)
        assert history(steps=steps).mass_at(20) == close(history().mass_at(20), 3e-3)
        assert history(steps=steps).steady_rate_kg_s == close(history().steady_rate_kg_s, 3e-3)


@pytest.mark.parametrize("ground", [LAND, WATER])
@pytest.mark.parametrize("feed", [History.at_once(2e4), History.steady(20, 600)])
@pytest.mark.parametrize("name", ["lng", "ammonia", "acrolein", "heptane"])
def test_a_pool_does_not_depend_on_the_step(name, feed, ground):
    liquid = substance(name)
    kelvin = min(liquid.boiling_point_k, 288.15)
    usual, fine = (pool.vaporise(liquid, feed, kelvin, AIR, ground, steps=n) for n in (pool.STEPS, 2000))
    for time_s in (60, 600, 1800):
        assert usual.vapour.mass_at(time_s) == close(fine.vapour.mass_at(time_s), 0.02)
    assert usual.largest_diameter_m == close(fine.largest_diameter_m, 0.02)


def test_what_is_cut_off_shows():
    release = release_at_rate(held("chlorine"), 1, 3000, AIR, LAND)
    assert (release.mass_kg, release.unreleased_kg, release.duration_s) == close((1800, 1200, 1800), 1e-9)
    assert "first 1800 s" in release.models_used.notices[0]


@pytest.mark.parametrize(
    ("release", "notice"),
    [
        (lambda: release_at_rate(held("HF"), 1, 60, AIR, LAND), "cluster"),
        (lambda: release_at_once(held("bromine"), 100, AIR, WATER), "denser than water"),
        (lambda: release_at_once(held("hydrogen"), 100, AIR, LAND), "no pressure"),
        (lambda: release_at_once(held("petrol"), 100, MIN_SWING, LAND), "wind_speed_m_s"),
        (lambda: release_through_hole(held("H2", pressure_pa=7e7), 5, 0.01, AIR, LAND), "compressibility"),
        (
            lambda: release_through_hole(held("CNG", pressure_pa=25e6), 5, 0.01, AIR, LAND),
            "critical pressure",
        ),
    ],
)
def test_notices(release, notice):
    assert any(notice in text for text in release().models_used.notices)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: held("chlorine", state="liquid"), "boils"),
        (lambda: held("propane", pressure_pa=3e5), "boils"),
        (lambda: held("methane", state="liquefied"), "above its critical point"),
        (lambda: held("pentane", state="gas"), "not a gas"),
        (lambda: held("CO2", state="refrigerated"), "solid"),
        (lambda: held("chlorine", temperature_k=15), "frozen"),
        (lambda: held("methane", pressure_pa=70), "absolute"),
        (lambda: held("petrol", liquid_head_m=-1), "liquid_head_m"),
        (lambda: Ground("sand"), "surface cannot be 'sand'"),
        (lambda: Ground(bund_area_m2=0), "bund_area_m2"),
        (lambda: release_through_hole(held("hydrogen"), 10, 0.01, AIR, LAND), "no pressure"),
        (
            lambda: release_through_hole(held("petrol", liquid_head_m=0), 10, 0.01, AIR, LAND),
            "nothing drives",
        ),
        (lambda: release_through_hole(held("petrol"), 10, 0.01, AIR, LAND, 0, 62), "discharge_coefficient"),
        (lambda: release_at_once(held("petrol"), math.nan, AIR, LAND), "mass_kg"),
        (lambda: release_from_pool(held("CO2"), 10, None, AIR, LAND), "no pool"),
        (lambda: release_from_pipeline(held("lpg"), 0.2, 1e3, 0.3, AIR, LAND), "wider"),
        (lambda: release_from_pipeline(held("lpg"), 200, 1e3, None, AIR, LAND), "unit"),
        (lambda: release_from_pipeline(held("petrol"), 0.2, 1e3, 0.02, AIR, LAND, 50), "pressure"),
    ],
)
def test_what_is_impossible_is_refused(attempt, message):
    with pytest.raises(QraError, match=message):
        attempt()


@pytest.mark.parametrize("kind", ["once", "hole"])
def test_no_jump_as_a_liquid_starts_to_flash(kind):
    """Across the boiling point and every corner of the rain-out rules, in steps of 0.1 K."""
    butane, figures = substance("butane"), []
    for kelvin in np.arange(270, 302, 0.1):
        storage = usual_storage(butane, AIR, temperature_k=kelvin)
        if kind == "once":
            release = release_at_once(storage, 2e4, AIR, LAND)
        else:
            release = release_through_hole(storage, 2e4, 0.05, AIR, LAND)
        figures.append((emitted_kg(release), math.sqrt(load(release))))
    assert np.abs(np.diff(np.log(figures), axis=0)).max() < 0.06


def random_release(random, name):
    """A way to release `name` as a function of its size, over wide ranges."""

    def spread(low, high):
        return float(np.exp(random.uniform(math.log(low), math.log(high))))

    pure = substance(name)
    stability, kelvin = "ABCDEF"[random.integers(6)], random.uniform(245, 320)
    air = Atmosphere(stability, spread(0.3, 25), kelvin, 0.7, 0.1, random.choice([101_325.0, 80_000.0]))
    ground = Ground(random.choice(["land", "water"]), spread(1, 1e4) if random.random() < 0.3 else None)
    state = "liquefied" if pure.carried_as == "liquid" else None  # a hot day may boil it
    storage = usual_storage(pure, air, state, liquid_head_m=spread(0.1, 30))
    if storage.is_gas or random.random() < 0.3:
        storage = replace(storage, pressure_pa=storage.pressure_pa + spread(1e3, 5e7))
    mass_kg, hole_m, time_s, pipe_m = spread(0.1, 1e7), spread(1e-3, 1), spread(0.1, 5000), spread(0.02, 1.5)
    gap_m = pipe_m * spread(0.01, 1) if random.random() < 0.5 else None
    pumped = spread(1, 500) * (storage.overpressure_pa(air) > 1) * (random.random() < 0.5), time_s
    length_m, pool_kg = spread(10, 1e5), mass_kg if random.random() < 0.5 else None
    ways = [
        lambda size: release_at_once(storage, size * mass_kg, air, ground),
        lambda size: release_at_rate(storage, size * mass_kg / 1e3, time_s, air, ground, 1),
        lambda size: release_through_hole(storage, size * mass_kg, hole_m, air, ground, 1),
        lambda size: release_from_pipeline(storage, pipe_m, length_m * size, gap_m, air, ground, *pumped),
        lambda size: release_from_pool(storage, size * hole_m * 100, pool_kg, air, ground),
    ]
    kind = random.integers(4 if storage.is_gas or pure.sublimes else 5)
    return ways[kind], {0: mass_kg, 1: mass_kg / 1e3 * time_s, 2: mass_kg}.get(kind), kind == 3


@pytest.mark.parametrize(("seed", "name"), list(enumerate(substance_library())))
def test_properties_across_the_ranges(seed, name):
    random = np.random.default_rng(seed)
    for _ in range(30):
        way, stock_kg, piped = random_release(random, name)
        release, larger = way(1), way(1.5)
        numbers = [value for value in vars(release).values() if isinstance(value, float)]
        assert all(0 <= number < math.inf for number in [*numbers, release.burning_pool_diameter_m(0.05)])
        if stock_kg:
            assert release.mass_kg + release.unreleased_kg == close(stock_kg, 1e-9)
        airborne_kg = release.airborne_fraction * release.mass_kg
        assert airborne_kg + release.pool_mass_kg == close(release.mass_kg, 1e-9)
        assert airborne_kg * (1 - 1e-6) <= emitted_kg(release) <= release.mass_kg * (1 + 1e-6)
        if release.duration_s:
            assert release.rate_kg_s * release.duration_s == close(release.mass_kg, 1e-9)
            assert release.fire_rate_kg_s <= release.initial_rate_kg_s * 1.001
        assert 1 <= len(release.emissions) <= 3
        assert sum(emission.duration_s for emission in release.emissions) <= 1800 * (1 + 1e-9)
        for emission in release.emissions:
            assert emission.mass_kg > 0 and 0 <= emission.liquid_fraction < 1
            assert 10 < emission.temperature_k < 400
            assert math.isfinite(emission.diameter_m + emission.velocity_m_s)
        if not piped:  # a longer line also has more friction
            assert emitted_kg(larger) >= emitted_kg(release) * 0.99
