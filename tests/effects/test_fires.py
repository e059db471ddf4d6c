import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from qra.core.errors import QraError
from qra.effects.atmosphere import Atmosphere
from qra.effects.fires.fire import transmissivity
from qra.effects.fires.fireball import fireball
from qra.effects.fires.jet import (
    Jet,
    chamberlain_cone,
    jet_fire,
    kalghatgi_length_m,
    pipeline_impact_radius_m,
    stoichiometric_fraction,
)
from qra.effects.fires.pool import burning_rate_kg_m2_s, flame_tilt_rad, pool_fire, sutherland_viscosity_m2_s
from qra.effects.fires.view_factor import frustum, leaning_cylinder, view_factor
from qra.effects.substance import Substance
from tests.support.scenes import close

pytestmark = pytest.mark.filterwarnings("error")

PROPANE = Substance(
    name="propane",
    carried_as="liquefied",
    molar_mass_kg_mol=0.0441,
    boiling_point_k=231.0,
    critical_temperature_k=369.9,
    critical_pressure_pa=42.5e5,
    heat_capacity_ratio=1.13,
    gas_heat_capacity_j_kg_k=1670,
    liquid_heat_capacity_j_kg_k=2500,
    heat_of_vaporisation_j_kg=426e3,
    liquid_density_kg_m3=581,
    heat_of_combustion_j_kg=46.35e6,
    burning_rate_kg_m2_s=0.1,
    flame="luminous",
)


def fuel(name, carried_as, molar_mass, boiling_k, heat, rate, flame):
    """With the properties that fires use; the others stay propane's."""
    return replace(
        PROPANE,
        name=name,
        carried_as=carried_as,
        molar_mass_kg_mol=molar_mass,
        boiling_point_k=boiling_k,
        heat_of_combustion_j_kg=heat,
        burning_rate_kg_m2_s=rate,
        flame=flame,
    )


BENZENE = fuel("benzene", "liquid", 0.0781, 353.2, 40.15e6, 0.085, "sooty")
METHANOL = fuel("methanol", "liquid", 0.03204, 337.7, 19.9e6, 0.017, "clear")
METHANE = fuel("methane", "gas", 0.01604, 111.7, 50e6, 0.14, "luminous")
HYDROGEN = fuel("hydrogen", "gas", 0.002016, 20.4, 120e6, None, "clear")
CHLORINE = fuel("chlorine", "liquefied", 0.0709, 239.1, None, None, None)
FUELS = (PROPANE, BENZENE, METHANOL, METHANE, HYDROGEN)


def air(wind=5.0, humidity=0.7):
    return Atmosphere("D", wind, 288.15, humidity, 0.1)


def jet(substance, rate, atmosphere, direction="horizontal", velocity=700.0, liquid=0.0, **more):
    density = 101_325 * substance.molar_mass_kg_mol / (8.314 * 230) / max(1 - liquid, 0.01)
    given = {"diameter_m": math.sqrt(4 * abs(rate) / (math.pi * density * velocity)), "temperature_k": 230.0}
    return jet_fire(
        substance, rate, atmosphere, velocity_m_s=velocity, liquid_fraction=liquid, direction=direction,
        **given | more,
    )  # fmt: skip


def reach_m(fire, flux_w_m2, bearing_rad=0.0):
    radii = np.geomspace(0.01, 3e4, 1500)
    x, y = radii * math.cos(bearing_rad), radii * math.sin(bearing_rad)
    return radii[(fire.heat_flux_w_m2(x, y) >= flux_w_m2) | fire.engulfs(x, y)].max(initial=0.0)


def random_fires(seed, count, humidity=None):
    """Makers of (fire, heat released in W) for a multiple of the size, across the ranges and beyond."""
    random = np.random.default_rng(seed)
    for _ in range(count):
        substance = FUELS[random.integers(len(FUELS))]
        wind = random.choice([0.0, random.uniform(0, 3), random.uniform(0, 25)])
        weather = air(wind, random.random() if humidity is None else humidity)
        diameter, rate, mass, pressure, velocity = 10 ** random.uniform(
            [-0.5, -2, 0, 5, 0.5], [2.4, 4.3, 6.5, 8, 3.4]
        )
        direction, liquid = random.choice(["horizontal", "vertical"]), random.choice([0.0, random.random()])

        def pool(times, s=substance, w=weather, d=diameter):
            area = times * math.pi * d**2 / 4
            return pool_fire(s, d * times**0.5, w), area * burning_rate_kg_m2_s(s) * s.heat_of_combustion_j_kg

        def torch(times, s=substance, w=weather, r=rate, rest=(direction, velocity, liquid)):
            return jet(s, times * r, w, *rest), times * r * s.heat_of_combustion_j_kg

        def ball(times, s=substance, w=weather, m=mass, p=pressure):
            fire = fireball(s, times * m, w, burst_pressure_pa=p)
            return fire, times * m * s.heat_of_combustion_j_kg / fire.duration_s

        yield from (pool, torch, ball)


def test_yellow_book_benzene_pool():
    """Example 6.6.3, with its own radiated fraction, soot and viscosity. Its receiver is on the ground."""
    fire = pool_fire(
        BENZENE, 42.445, air(), radiated_fraction=0.4, soot_cover=0.8, air_viscosity_m2_s=7.5133e-6
    )
    assert fire.facts["flame_length_m"] == close(46.77, 0.01)
    assert fire.facts["tilt_deg"] == close(50.83, 0.01)
    assert fire.facts["emissive_power_kw_m2"] == close(66, 0.01)
    assert view_factor(fire.solid, 100.0, 0.0, 0.0) == close(0.0964, 0.01)
    # The book gives its transmissivity as an input, so it replaces ours.
    clear = replace(fire, water_vapour_pressure_pa=0.0)
    assert clear.heat_flux_w_m2(100.0, 0.0, 0.0) * 0.71474 == close(4581, 0.01)


def test_degrees_are_not_taken_for_radians():
    """Each flame's tip is where the length and the angle in its facts put it."""
    pool = pool_fire(BENZENE, 30, air())
    tilt = math.radians(pool.facts["tilt_deg"])
    tip = pool.facts["flame_length_m"] * np.array([math.sin(tilt), 0, math.cos(tilt)])
    assert np.linalg.norm(pool.solid.tip.mean(axis=0) - tip) < 1e-9
    assert math.tan(tilt) / math.cos(tilt) == close(
        0.666 * (25 / 9.80665 / 30) ** 0.333 * (150 / sutherland_viscosity_m2_s(air())) ** 0.117, 1e-9
    )
    tilts = [flame_tilt_rad(30, wind, 1.5e-5) for wind in np.linspace(0, 25, 26)]
    assert tilts[0] == 0 and np.all(np.diff(tilts) > 0) and tilts[-1] < math.pi / 2

    # Chamberlain's bend for a vertical jet is 8000·R/Ri degrees, and the tip is a flame's length away.
    source = Jet(7000.0, 700.0, 0.85, 0.055, 1.22)
    cone, still_m = chamberlain_cone(source, 5.0, 90.0), kalghatgi_length_m(source)
    run, _, rise = cone.end_m - cone.start_m
    richardson = still_m * (9.80665 / (source.source_diameter_m * 700) ** 2) ** (1 / 3)
    assert math.degrees(math.atan2(run, rise)) == close(8000 * 5 / 700 / richardson, 1e-9)
    assert np.linalg.norm(cone.end_m) == close(still_m * (0.51 * math.exp(-2) + 0.49), 1e-9)


@pytest.mark.parametrize("tilt_deg", [0, 30, 60, -45])
@pytest.mark.parametrize(("a", "b"), [(2.0, 3.0), (4.0, 6.0), (1.0, 20.0)])
def test_view_factor_meets_mudans_closed_form(tilt_deg, a, b):
    """Mudan (1987), in the plane of the tilt; a is the length and b the distance, in radii."""
    sin, cos = math.sin(math.radians(tilt_deg)), math.cos(math.radians(tilt_deg))
    far, near = (math.sqrt(a**2 + (b + n) ** 2 - 2 * a * (b + n) * sin) for n in (1, -1))
    c, d, f = math.sqrt(1 + (b**2 - 1) * cos**2), math.sqrt((b - 1) / (b + 1)), math.sqrt(b**2 - 1)
    edges = (math.atan((a * b - f**2 * sin) / (f * c)) + math.atan(f * sin / c)) / c
    top = math.atan(far * d / near) / (far * near)
    upright = a * cos / (b - a * sin) * ((a**2 + (b + 1) ** 2 - 2 * b * (1 + a * sin)) * top - math.atan(d))
    level = math.atan(1 / d) - (a**2 + (b + 1) ** 2 - 2 * (b + 1 + a * b * sin)) * top
    expected = math.hypot(upright + cos * edges, level + sin * edges) / math.pi
    solid = leaning_cylinder(2, a, math.radians(abs(tilt_deg)))
    assert view_factor(solid, math.copysign(b, tilt_deg), 0.0, 0.0) == close(expected, 0.01)


@pytest.mark.parametrize("distance", [0.01, 0.5, 3.0, 100.0])
def test_the_end_of_a_cone_is_a_disc(distance):
    """On the axis of a disc of unit radius the view factor is 1/(1 + d²)."""
    solid = frustum(np.zeros(3), np.array([5.0, 0, 0]), 0.5, 2.0)
    assert view_factor(solid, 5 + distance, 0.0, 0.0, side=1, ends=7) == close(7 / (1 + distance**2), 0.005)


@pytest.mark.parametrize("shape", ["cylinder", "cone"])
def test_view_factors_meet_a_count_of_rays(shape):
    """Rays marched through the exact round body share no step with the sum around polygons."""
    axis = np.array([math.sin(0.9), 0, math.cos(0.9)])
    solid = leaning_cylinder(8, 12, 0.9) if shape == "cylinder" else frustum(np.zeros(3), 12 * axis, 2, 8)

    def inside(points):
        along = points[..., 2] / axis[2] if shape == "cylinder" else points @ axis
        radius = 4 if shape == "cylinder" else 1 + along / 4
        return (abs(along - 6) <= 6) & (((points - along[..., None] * axis) ** 2).sum(axis=-1) <= radius**2)

    rank = np.arange(12_000) + 0.5
    for receiver in np.array([(-9.0, 5, 1), (3, 13, 1), (17, 7, 1), (18, 2, 15)]):
        towards = 6 * axis - receiver
        distance = np.linalg.norm(towards)
        frame = np.linalg.svd(towards[None])[2]
        least = math.sqrt(1 - (10 / distance) ** 2)  # the body is within 10 of its middle
        cos, turn = 1 - (1 - least) * rank / len(rank), rank * math.pi * (3 - 5**0.5)
        aside = np.column_stack([np.cos(turn), np.sin(turn)]) @ frame[1:] * np.sqrt(1 - cos**2)[:, None]
        rays = cos[:, None] * towards / distance + aside
        hit = np.zeros(len(rays), dtype=bool)
        for step in np.linspace(distance - 10, distance + 10, 200):
            hit |= inside(receiver + step * rays)
        expected = np.linalg.norm(rays[hit].sum(axis=0)) * 2 * (1 - least) / len(rays)
        assert view_factor(solid, *receiver) == close(expected, 0.015)


def test_air_absorbs_along_the_gap_to_the_flame():
    """An upright pool of 10 m radius, and a ball, by hand."""
    wet, dry = air(0), air(0, humidity=0)
    pool = pool_fire(BENZENE, 20, wet)
    passed = pool.heat_flux_w_m2(60.0, 80.0) / replace(pool, water_vapour_pressure_pa=0).heat_flux_w_m2(
        60.0, 80.0
    )
    assert passed == close(2.02 * (wet.water_vapour_pressure_pa * 90) ** -0.09, 1e-3)
    ball, clear = (fireball(PROPANE, 1e4, weather, burst_pressure_pa=1e6) for weather in (wet, dry))
    passed = ball.heat_flux_w_m2(0.0, 0.0, 0.0) / clear.heat_flux_w_m2(0.0, 0.0, 0.0)
    assert passed == close(2.02 * (wet.water_vapour_pressure_pa * ball.radius_m) ** -0.09, 1e-9)


def test_transmissivity():
    assert transmissivity(np.array(50.0), 1000.0) == close(2.02 * 5e4**-0.09, 1e-12)
    assert transmissivity(np.array([0.0, 1.0]), 1000.0).tolist() == [1, 1]
    assert transmissivity(np.array(1e4), 0.0) == 1


def test_sooty_pools_dim_as_they_grow():
    """Mudan and Croce's formula, by hand."""
    assert pool_fire(BENZENE, 10, air()).facts["emissive_power_kw_m2"] == close(56.14, 1e-3)
    assert pool_fire(BENZENE, 46, air()).facts["emissive_power_kw_m2"] == close(20.48, 1e-3)


def test_burning_rates():
    """Burgess's rule by hand; water boils only what is colder than itself."""
    unknown = replace(BENZENE, burning_rate_kg_m2_s=None)
    assert burning_rate_kg_m2_s(unknown) == close(40_150 / (426e3 + 2500 * 65.05), 1e-9)
    assert burning_rate_kg_m2_s(BENZENE, "water") == burning_rate_kg_m2_s(BENZENE) == 0.085
    assert burning_rate_kg_m2_s(PROPANE, "water") > burning_rate_kg_m2_s(PROPANE)


def test_what_is_engulfed():
    pool = pool_fire(BENZENE, 20, air())
    x, y = np.array([[-9.9, 0], [0, 9.9], [10.5, 0], [-10.1, 0], [0, -10.1], [13, 0]]).T
    assert pool.engulfs(x, y).tolist() == [True, True, True, False, False, False]
    torch = jet(METHANE, 10, air())
    length = torch.facts["flame_length_m"]
    x, y = length * np.array([[0.02, 0], [0.9, 0], [-0.02, 0], [1.2, 0], [0.5, 0.3]]).T
    assert torch.engulfs(x, y).tolist() == [True, True, False, False, False]


def test_fires_in_calm_air_do_not_turn():
    bearings = np.linspace(0, math.pi, 50)
    for fire in (pool_fire(PROPANE, 20, air(0)), jet(METHANE, 10, air(0), "vertical")):
        flux = fire.heat_flux_w_m2(30 * np.cos(bearings), 30 * np.sin(bearings))
        assert not fire.turns and flux.max() == close(flux.min(), 0.01)
    assert jet(METHANE, 10, air(0)).turns and pool_fire(PROPANE, 20, air(1)).turns


@pytest.mark.parametrize("momentum_n", [1e-2, 1e3, 1e8])
def test_flame_length_solves_kalghatgis_equation(momentum_n):
    source = Jet(momentum_n, 100.0, 1.0, 0.055, 1.2)
    diameter = source.source_diameter_m
    first = 0.024 * (9.80665 * diameter / 100**2) ** (1 / 3)
    root = brentq(lambda y: first * y ** (5 / 3) + 0.2 * y ** (2 / 3) - (2.85 / 0.055) ** (2 / 3), 1, 1e4)
    assert kalghatgi_length_m(source) == close(root * diameter, 1e-6)


@pytest.mark.parametrize(
    ("substance", "oxygen_mol"), [(METHANE, 2), (PROPANE, 5), (HYDROGEN, 0.5), (METHANOL, 1.5)]
)
def test_stoichiometric_fractions_follow_the_reactions(substance, oxygen_mol):
    air_kg = oxygen_mol / 0.2095 * 0.028965
    expected = substance.molar_mass_kg_mol / (substance.molar_mass_kg_mol + air_kg)
    assert stoichiometric_fraction(substance) == close(expected, 0.06)


def test_gas_pipeline_radius():
    """The rule's own example: 30 inches at 1,000 psig."""
    assert pipeline_impact_radius_m(0.762, 6.894757e6 + 101_325) == close(654.6 * 0.3048, 1e-3)


@pytest.mark.parametrize(("diameter_m", "pressure_pa"), [(0.3, 5e6), (0.762, 7e6), (1.2, 1e7)])
def test_a_large_vertical_fire_is_near_the_pipeline_radius(diameter_m, pressure_pa):
    """That rule is a point source on the ground, fed by both ends at a third of their first choked flow."""
    choked = pressure_pa * math.sqrt(1.31 * 0.01604 / (8.314 * 288) * (2 / 2.31) ** (2.31 / 0.31))
    fire = jet(METHANE, 2 * 0.33 * 0.62 * math.pi * diameter_m**2 / 4 * choked, air(), "vertical")
    assert 1 / 1.5 < reach_m(fire, 15.8e3) / pipeline_impact_radius_m(diameter_m, pressure_pa) < 1.5


def test_fireball_by_hand():
    """A gas, so that no heat goes to a liquid; dry air. A sphere's view factor is (r/d)²."""
    fire = fireball(METHANE, 1e4, air(humidity=0), burst_pressure_pa=1e6)
    assert (fire.extent_m, fire.duration_s) == close((64.646, 9.3420), 1e-4)
    square_m2 = 200**2 + (fire.centre_height_m - 1) ** 2
    assert fire.heat_flux_w_m2(120.0, 160.0) == close(
        0.27032 * 5e11 / 9.342 / (4 * math.pi * square_m2), 1e-4
    )
    assert fire.engulfs(np.array([-64.0, 65.0]), 0.0).tolist() == [True, False]


def test_cold_liquid_dims_a_fireball():
    cold, hot = (
        fireball(PROPANE, 1e4, air(), burst_pressure_pa=1e6, liquid_temperature_k=k) for k in (None, 330)
    )
    gas = fireball(replace(PROPANE, carried_as="gas"), 1e4, air(), burst_pressure_pa=1e6)
    assert cold.emissive_power_w_m2 < hot.emissive_power_w_m2 < gas.emissive_power_w_m2


def test_fields_are_finite_symmetric_and_bounded():
    random = np.random.default_rng(1)
    for make in random_fires(2, 120):
        fire, _ = make(1)
        x, y, z = fire.extent_m * random.normal(size=(3, 300)) * 10 ** random.uniform(-2, 1, 300)
        x[0] = y[0] = z[0] = 0
        flux, engulfed = fire.heat_flux_w_m2(x, y, abs(z)), fire.engulfs(x, y)
        assert np.all((flux > 0) & (flux <= 1e3 * fire.facts["emissive_power_kw_m2"] * (1 + 1e-12)))
        assert np.array_equal(flux, fire.heat_flux_w_m2(x, -y, abs(z)))
        assert np.array_equal(engulfed, fire.engulfs(x, -y))
        assert engulfed[0] and np.hypot(x, y)[engulfed].max() <= fire.extent_m
        assert np.isfinite(list(fire.facts.values())).all()


def test_arguments_broadcast():
    for make in random_fires(3, 1):
        fire, _ = make(1)
        x, y = np.arange(3)[:, None], np.arange(4)
        assert fire.heat_flux_w_m2(x, y).shape == fire.engulfs(x, y).shape == (3, 4)
        assert fire.heat_flux_w_m2(np.empty(0), 0.0).shape == (0,)


def test_the_power_through_a_far_sphere_is_the_radiated_share_of_the_heat():
    rank = np.arange(1000) + 0.5
    up, turn = 1 - 2 * rank / len(rank), rank * math.pi * (3 - 5**0.5)
    rays = np.array([np.sqrt(1 - up**2) * np.cos(turn), np.sqrt(1 - up**2) * np.sin(turn), up])
    for make in random_fires(4, 80, humidity=0):
        fire, heat_w = make(1)
        radius = 300 * (fire.extent_m + fire.facts.get("flame_length_m", 0) + 1)
        power_w = fire.heat_flux_w_m2(*radius * rays).mean() * 4 * math.pi * radius**2
        assert fire.facts["radiated_fraction"] <= 0.4 + 1e-12 and power_w < heat_w
        if make.__name__ == "pool":  # this sphere sees the underside too, and the book's side does not lean
            assert power_w < 2 * fire.facts["radiated_fraction"] * heat_w
        else:
            assert power_w == close(fire.facts["radiated_fraction"] * heat_w, 0.01)


def test_more_fuel_never_shortens_a_distance():
    for make in random_fires(5, 50):
        (less, _), (more, _) = make(1), make(2)
        for flux_w_m2 in (3e3, 9.84e3, 35e3):
            assert reach_m(more, flux_w_m2) >= 0.98 * reach_m(less, flux_w_m2), (less.facts, flux_w_m2)


def test_use_outside_a_range_is_told():
    assert not pool_fire(BENZENE, 20, air()).models_used.notices
    assert not jet(METHANE, 10, air()).models_used.notices
    assert "pool_diameter_m is 200" in pool_fire(BENZENE, 200, air()).models_used.notices[0]
    assert "rate_kg_s is 1e+04" in jet(METHANE, 1e4, air(), "vertical").models_used.notices[0]
    assert "molar_mass_g_mol is 2.02" in jet(HYDROGEN, 2, air()).models_used.notices[0]
    assert "mass_kg is 5" in fireball(PROPANE, 5, air(), burst_pressure_pa=1e6).models_used.notices[0]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: pool_fire(CHLORINE, 10, air()), "chlorine does not burn"),
        (lambda: burning_rate_kg_m2_s(CHLORINE), "chlorine does not burn"),
        (lambda: jet(CHLORINE, 10, air()), "chlorine does not burn"),
        (lambda: fireball(CHLORINE, 1e4, air(), burst_pressure_pa=1e6), "makes no fireball"),
        (lambda: pool_fire(BENZENE, 0, air()), "diameter_m is 0"),
        (lambda: pool_fire(BENZENE, math.nan, air()), "diameter_m is nan"),
        (lambda: pool_fire(BENZENE, 10, air(), "watter"), "Did you mean 'water'"),
        (lambda: pool_fire(BENZENE, 10, air(), soot_cover=0.8), "give radiated_fraction too"),
        (lambda: pool_fire(replace(BENZENE, flame=None), 10, air()), "sooty, luminous or clear"),
        (lambda: jet(METHANE, -1, air()), "rate_kg_s is -1"),
        (lambda: jet(METHANE, 1, air(), "up"), "direction cannot be 'up'"),
        (lambda: jet(METHANE, 1, air(), liquid=70), "from 0 to 1"),
        (lambda: fireball(PROPANE, 1e4, air(), burst_pressure_pa=16), "burst_pressure_pa is 16"),
        (lambda: pipeline_impact_radius_m(0.5, 70), "pressure_pa is 70"),
    ],
)
def test_bad_input_is_refused(make, message):
    with pytest.raises(QraError, match=message):
        make()
