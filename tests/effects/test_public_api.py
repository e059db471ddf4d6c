"""The public `qra.effects` and `qra.library`: their names, their numbers, and what they refuse."""

import inspect
import math
import pkgutil
import re
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest

import qra
from qra import effects, library
from qra.core.errors import QraError, QraWarning
from qra.io.document import shipped
from tests.support.scenes import close

pytestmark = pytest.mark.filterwarnings("error")

PROPANE, CHLORINE, METHANE, PETROL, HYDROGEN, LNG = map(
    library.substance, ("propane", "chlorine", "methane", "petrol", "hydrogen", "LNG")
)
D5, CALM = effects.Atmosphere("D", 5), effects.Atmosphere("F", 0)
ATMOSPHERE_PA = 101_325
AT_M = [15.0, 40.0, 100.0, 250.0]

# A line may be added, and a signature may gain a keyword that has a default. Nothing else may change.
PUBLIC = """
Atmosphere(stability, wind_speed_m_s, *, temperature_k=, relative_humidity=, roughness_m=)
Blast.distance_m(overpressure_pa)
Blast.overpressure_pa(x_m, y_m=)
Cloud.peak_concentration_kg_m3(x_m, y_m=, *, height_m=)
Cloud.peak_volume_fraction(x_m, y_m=, *, height_m=)
Fire.distance_m(heat_flux_w_m2)
Fire.duration_s
Fire.heat_flux_w_m2(x_m, y_m=, *, height_m=)
Release.duration_s
Release.mass_kg
Release.rate_kg_s
fireball(substance, mass_kg, atmosphere, *, burst_pressure_pa)
flash_fire(release)
heat_lethality(heat_flux_w_m2, exposure_s)
jet_fire(release, *, direction=)
list_substances()
multi_energy_explosion(energy_j, atmosphere, *, strength)
pool_fire(substance, diameter_m, atmosphere, *, surface=)
release(substance, atmosphere, *, mass_kg=, hole_diameter_m=, rate_kg_s=, duration_s=, state=, \
temperature_k=, pressure_pa=, height_m=, liquid_head_m=, discharge_coefficient=, surface=, bund_area_m2=)
substance(name)
substance_properties(name)
tnt_explosion(tnt_kg, atmosphere)
toxic_cloud(release)
toxic_lethality(substance, concentration_kg_m3, exposure_s)
"""
OF_EVERY_RESULT = ["facts", "notices", "sources"]
OF_EVERY_EFFECT = ["lethal_distance_m(lethality=)", "lethality(x_m, y_m=)"]
RESULTS = ("Blast", "Cloud", "Fire", "Release")


def public_things():
    for package in (effects, library):
        for name in package.__all__:
            thing = getattr(package, name)
            if name in RESULTS:
                yield from ((f"{name}.{key}", getattr(thing, key)) for key in dir(thing) if key[0] != "_")
            else:
                yield name, thing


def parameters(thing):
    found = inspect.signature(thing).parameters.values() if callable(thing) else ()
    return [parameter for parameter in found if parameter.name != "self"]


def written(name, thing):
    """With `=` after each parameter that has a default. The defaults themselves follow a study's."""
    bare = [
        given.replace(annotation=given.empty, default=given.empty if given.default is given.empty else ...)
        for given in parameters(thing)
    ]
    return name + (str(inspect.Signature(bare)).replace("Ellipsis", "") if callable(thing) else "")


def test_the_public_names_and_signatures_are_frozen():
    expected = PUBLIC.strip().splitlines()
    expected += [f"{name}.{member}" for name in RESULTS for member in OF_EVERY_RESULT]
    expected += [f"{name}.{member}" for name in RESULTS[:3] for member in OF_EVERY_EFFECT]
    assert sorted(written(*pair) for pair in public_things()) == sorted(expected)


@pytest.mark.parametrize(("name", "thing"), list(public_things()))
def test_each_docstring_gives_its_parameters_and_its_source(name, thing):
    text = inspect.getdoc(thing)
    documented = [key for line in re.findall(r"(?m)^([\w, ]+) : ", text) for key in line.split(", ")]
    assert documented == [parameter.name for parameter in parameters(thing)]
    assert not inspect.isfunction(thing) or "\nReturns\n" in text
    if name in effects.__all__:
        assert re.search("primary|second-hand|unverified|our assumption", text.split("\nReferences\n")[1])


@pytest.mark.parametrize("package", [effects, library])
def test_no_module_can_replace_a_public_name(package):
    assert not {module.name for module in pkgutil.iter_modules(package.__path__)} & set(package.__all__)
    assert dir(package) == sorted(package.__all__)
    assert not hasattr(package, "no_such_name")


def test_importing_the_packages_loads_no_model():
    code = (
        "import sys, qra; before = set(sys.modules); import qra.effects, qra.library; "
        "print(*sorted(set(sys.modules) - before))"
    )
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert set(loaded.split()) <= {"qra.effects", "qra.library"}


def test_the_default_atmosphere_is_a_study_s():
    weather = {key: entry["value"] for key, entry in shipped("assumptions.yaml").data["weather"].items()}
    assert (D5.temperature_k - 273.15, 100 * D5.relative_humidity, D5.roughness_m) == close(
        [weather["temperature_c"], weather["humidity_percent"], weather["roughness_m"]], 1e-12
    )


def leak(substance, air=D5, **more):
    return effects.release(substance, air, mass_kg=16_000, hole_diameter_m=0.025, **more)


# The keys of an effect in a study, and the same effect from the API.
SAME_EFFECTS = {
    "fireball": (
        {"model": "fireball", "substance": "propane", "mass_kg": 20_000, "pressure_barg": 19},
        lambda air: effects.fireball(PROPANE, 20_000, air, burst_pressure_pa=19e5 + ATMOSPHERE_PA),
    ),
    "pool fire": (
        {"model": "pool_fire", "substance": "lng", "diameter_m": 30, "surface": "water"},
        lambda air: effects.pool_fire(LNG, 30, air, surface="water"),
    ),
    "flashing jet": (
        {"model": "jet_fire", "substance": "propane", "mass_kg": 16_000, "hole_mm": 25},
        lambda air: effects.jet_fire(leak(PROPANE, air)),
    ),
    "jet of gas": (
        {"model": "jet_fire", "substance": "methane", "rate_kg_s": 10, "duration_s": 600}
        | {"pressure_barg": 60, "temperature_c": 5, "height_m": 3, "direction": "vertical"},
        lambda air: effects.jet_fire(
            effects.release(
                METHANE,
                air,
                rate_kg_s=10,
                duration_s=600,
                pressure_pa=60e5 + ATMOSPHERE_PA,
                temperature_k=278.15,
                height_m=3,
            ),
            direction="vertical",
        ),
    ),
    "toxic leak": (
        {"model": "toxic_cloud", "substance": "chlorine", "mass_kg": 16_000, "hole_mm": 25}
        | {"liquid_head_m": 1, "discharge_coefficient": 0.8},
        lambda air: effects.toxic_cloud(leak(CHLORINE, air, liquid_head_m=1, discharge_coefficient=0.8)),
    ),
    "toxic burst": (
        {"model": "toxic_cloud", "substance": "chlorine", "mass_kg": 2000, "state": "refrigerated"}
        | {"bund_area_m2": 50},
        lambda air: effects.toxic_cloud(
            effects.release(CHLORINE, air, mass_kg=2000, state="refrigerated", bund_area_m2=50)
        ),
    ),
    "flash fire": (
        {"model": "flash_fire", "substance": "propane", "mass_kg": 5000},
        lambda air: effects.flash_fire(effects.release(PROPANE, air, mass_kg=5000)),
    ),
    "spill in a heat wave": (
        {"model": "flash_fire", "substance": "petrol", "mass_kg": 20_000},
        lambda air: effects.flash_fire(effects.release(PETROL, air, mass_kg=20_000)),
    ),
    "tnt": ({"model": "tnt_explosion", "tnt_kg": 500}, lambda air: effects.tnt_explosion(500, air)),
}
MEASURES = {
    "heat_flux_kw_m2": ("heat_flux_w_m2", 1e-3),
    "overpressure_kpa": ("overpressure_pa", 1e-3),
    "peak_concentration_ppm": ("peak_volume_fraction", 1e6),
}


@pytest.mark.filterwarnings("ignore::qra.QraWarning")
@pytest.mark.parametrize("name", SAME_EFFECTS)
def test_the_numbers_are_those_of_qra_effect(write, name):
    keys, make = SAME_EFFECTS[name]
    weather = {"temperature_c": 38, "humidity_percent": 40, "roughness_m": 0.1}
    path = write({"format": 1, "weather": weather, "effects": {"it": keys}})
    expected = qra.analyse_effect(path, "it", weather="E2", at_m=AT_M)
    found = make(effects.Atmosphere("E", 2, temperature_k=311.15, relative_humidity=0.4, roughness_m=0.1))
    (measure,) = MEASURES.keys() & expected.keys()
    method, factor = MEASURES[measure]
    height = {"height_m": 1} if "concentration" in measure else {}
    assert factor * getattr(found, method)(AT_M, **height) == close(expected[measure], 1e-9)
    assert found.lethality(AT_M) == close(expected["lethality"], 1e-9)
    assert found.lethal_distance_m() == close(expected["lethality_1_percent_m"], 1e-9) != 0
    listed = {(row["what"], row["source"], row["status"]) for row in expected["rests_on"]}
    assert {tuple(row.values()) for row in found.sources} <= listed
    reaches_m = [threshold["distance_m"] for threshold in expected["french_thresholds"]]
    if keys["model"] in ("pool_fire", "jet_fire"):
        assert found.distance_m([8e3, 5e3, 3e3]) == close(reaches_m, 1e-9)
    if keys["model"] == "tnt_explosion":
        assert found.distance_m([20e3, 14e3, 5e3, 2e3]) == close(
            reaches_m, 2e-4
        )  # `qra effect` searches a grid


@pytest.mark.filterwarnings("ignore::qra.QraWarning")
def test_the_multi_energy_blast_is_that_of_a_study_s_explosion(write):
    keys = {"model": "vapour_cloud_explosion", "substance": "propane", "mass_kg": 5000, "blast_strength": 6}
    expected = qra.analyse_effect(write({"format": 1, "effects": {"it": keys}}), "it", at_m=AT_M)
    blast = effects.multi_energy_explosion(expected["facts"]["energy_j"], D5, strength=6)
    from_centre_m = np.array(AT_M) - expected["facts"]["centre_m"]
    assert blast.overpressure_pa(from_centre_m) / 1e3 == close(expected["overpressure_kpa"], 1e-9)


def test_probits_against_their_formulas():
    def share(probit):
        return (1 + math.erf((probit - 5) / math.sqrt(2))) / 2

    heat = share(-36.38 + 2.56 * math.log(15e3 ** (4 / 3) * 20))  # the Purple Book's, for W/m² and seconds
    assert effects.heat_lethality([[0], [15e3]], [0, 20]).ravel() == close([0, 0, 0, heat], 1e-12)
    chlorine = share(-6.35 + 0.5 * math.log(400**2.75 * 30))  # the Purple Book's, for mg/m³ and minutes
    assert effects.toxic_lethality(CHLORINE, 400e-6, 1800) == close(chlorine, 1e-12)


@pytest.fixture(scope="module")
def fields():
    cloud = effects.toxic_cloud(leak(CHLORINE))
    ball, pool = (
        effects.fireball(PROPANE, 20_000, D5, burst_pressure_pa=2e6),
        effects.pool_fire(PETROL, 20, D5),
    )
    blast = effects.tnt_explosion(500, D5)
    return [
        *(ball.heat_flux_w_m2, pool.heat_flux_w_m2, blast.overpressure_pa),
        *(cloud.peak_concentration_kg_m3, cloud.peak_volume_fraction),
        *(result.lethality for result in (ball, pool, blast, cloud)),
    ]


def test_points_may_be_numbers_lists_or_arrays_that_broadcast(fields):
    for field in fields:
        grid = field([[20], [90], [150]], np.array([0, 5]))
        assert grid.shape == (3, 2)
        assert type(field(90, 5)) is float and field(90, 5) == close(grid[1, 1], 1e-12)
        assert field(pd.Series([20, 90])) == close(grid[:2, 0], 1e-12)
        assert field([]).shape == (0,)
        with pytest.raises(QraError, match=r"x_m \(3,\), y_m \(2,\)"):
            field([1, 2, 3], [1, 2])


@pytest.mark.parametrize(
    "x_m",
    [math.nan, [1, math.inf], 650_000, "100", None, True, 1j, [[1, 2], [3]], np.ma.masked_equal([1, 2], 2)],
)
def test_a_bad_point_is_refused(fields, x_m):
    for field in fields:
        with pytest.raises(QraError, match="x_m is "):
            field(x_m)


def test_a_concentration_by_mass_agrees_with_that_by_volume():
    """Far out, the cloud is an ideal gas at the air's temperature."""
    cloud = effects.toxic_cloud(leak(CHLORINE))
    pure_kg_m3 = ATMOSPHERE_PA * 0.070906 / (8.314462618 * D5.temperature_k)
    assert cloud.peak_concentration_kg_m3(2000) == close(pure_kg_m3 * cloud.peak_volume_fraction(2000), 1e-3)


def ball(substance=PROPANE, mass_kg=20_000, air=D5, pressure_pa=2e6):
    return effects.fireball(substance, mass_kg, air, burst_pressure_pa=pressure_pa)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: effects.Atmosphere("D5", 5), "stability cannot be 'D5'"),
        (lambda: effects.Atmosphere(5, "D"), "stability cannot be '5'"),
        (lambda: effects.Atmosphere("D", -5), "wind_speed_m_s is -5"),
        (lambda: effects.Atmosphere("D", 5, temperature_k=15), "temperature_k is 15.0. Check its unit"),
        (lambda: effects.Atmosphere("D", 5, relative_humidity=70), "from 0 to 1"),
        (lambda: effects.Atmosphere("D", 5, roughness_m=0), "roughness_m is 0"),
        (lambda: ball("butane"), r"qra.library.substance\('butane'\)"),
        (lambda: ball(CHLORINE), "chlorine does not burn"),
        (lambda: ball(air="D5"), "not an Atmosphere"),
        (lambda: ball(mass_kg=-1), "mass_kg is -1"),
        (lambda: ball(mass_kg=math.nan), "mass_kg is nan"),
        (lambda: ball(mass_kg="20 t"), "mass_kg is '20 t'"),
        (lambda: ball(mass_kg=[1e3, 1e4]), "takes one number"),
        (lambda: ball(pressure_pa=20), "burst_pressure_pa is 20.0. Check its unit"),
        (lambda: ball().heat_flux_w_m2(100, height_m=-1), "height_m is -1"),
        (lambda: ball().distance_m(5), "heat_flux_w_m2 is 5.0. Check its unit"),
        (lambda: ball().lethal_distance_m(50), "from 0.01 to 1"),
        (lambda: effects.pool_fire(METHANE, 10, D5), "makes no pool"),
        (lambda: effects.pool_fire(PETROL, 10, D5, surface="watter"), "Did you mean 'water'"),
        (lambda: effects.release(PROPANE, D5), "give mass_kg alone"),
        (lambda: effects.release(PROPANE, D5, mass_kg=1, rate_kg_s=1, duration_s=1), "give mass_kg alone"),
        (lambda: effects.release(PROPANE, D5, mass_kg=1e3, hole_diameter_m=25), "hole_diameter_m is 25"),
        (lambda: effects.release(PROPANE, D5, mass_kg=1e3, height_m=5), "height_m plays no part"),
        (lambda: leak(METHANE, pressure_pa=1e6, surface="water"), "surface plays no part"),
        (lambda: leak(METHANE), "no pressure to drive it out"),
        (lambda: leak(PROPANE, temperature_k=20), "Check the temperature and its unit"),
        (lambda: leak(PROPANE, state="solid"), "state cannot be 'solid'"),
        (lambda: effects.jet_fire(PROPANE), "not a Release"),
        (lambda: effects.jet_fire(effects.release(PROPANE, D5, mass_kg=1e3)), "makes no jet"),
        (lambda: effects.jet_fire(leak(PROPANE), direction="up"), "direction cannot be 'up'"),
        (lambda: effects.flash_fire(leak(CHLORINE)), "makes no flash fire"),
        (lambda: effects.toxic_cloud(leak(PROPANE)), "no toxic probit"),
        (
            lambda: effects.toxic_cloud(
                effects.release(CHLORINE, CALM, mass_kg=10, state="gas", pressure_pa=3e5)
            ),
            "wind_speed_m_s is 0",
        ),
        (lambda: effects.tnt_explosion(100, D5).distance_m(140), "overpressure_pa is 140.0. Check its unit"),
        (lambda: effects.multi_energy_explosion(1e9, D5, strength=6.5), "a whole number"),
        (lambda: effects.multi_energy_explosion(1e9, D5, strength=True), "strength is True"),
        (lambda: effects.heat_lethality(1e4, math.inf), "exposure_s is inf"),
        (lambda: effects.toxic_lethality(CHLORINE, 400, 600), "concentration_kg_m3 is 400.0. Check its unit"),
        (lambda: library.substance("propan"), "Did you mean 'propane'"),
        (lambda: library.substance(None), "None is not a substance's name"),
    ],
)
def test_bad_input_is_refused(make, message):
    with pytest.raises(QraError, match=message):
        make()


@pytest.mark.parametrize(
    ("make", "notice"),
    [
        (lambda: ball(mass_kg=5), "mass_kg is 5, outside the 100 to 1e+06 of the fireball model"),
        (lambda: effects.pool_fire(PETROL, 200, D5), "pool_diameter_m is 200"),
        (lambda: effects.release(CHLORINE, D5, rate_kg_s=1, duration_s=3600), "only the first 1800 s"),
        (lambda: effects.release(PETROL, D5, mass_kg=1e4, surface="water"), "roughness_m is that of suburbs"),
        (lambda: leak(HYDROGEN, pressure_pa=2e7, temperature_k=40), "which is -233 °C"),
    ],
)
def test_a_notice_is_kept_and_is_a_warning_on_the_user_s_line(make, notice):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = make()
    assert any(notice in text for text in result.notices) and "notices: " in repr(result)
    assert [str(warning.message) for warning in caught] == result.notices
    assert {(warning.category, warning.filename) for warning in caught} == {(QraWarning, __file__)}


def test_a_distance_beyond_the_model_is_a_warning():
    with pytest.warns(QraWarning, match="distance in m is 2e.04") as caught:
        effects.toxic_cloud(leak(CHLORINE)).peak_volume_fraction(20_000)
    assert caught[0].filename == __file__
    with pytest.warns(QraWarning, match="this model stops at"):
        effects.toxic_cloud(effects.release(CHLORINE, D5, mass_kg=1)).lethality(50_000)


def test_results_have_a_short_repr():
    assert repr(ball()) == "<Fire: fireball, propane, 20,000 kg>"
    assert (
        repr(effects.release(PROPANE, D5, rate_kg_s=2, duration_s=60)) == "<Release: propane, 120 kg, 2 kg/s>"
    )
    assert repr(PROPANE) == "<Substance: propane>"


@pytest.mark.parametrize("name", ["Chlorine", "chlore", "7782-50-5", "UN 1017", 1017, np.int64(1017)])
def test_a_substance_by_any_of_its_names(name):
    assert library.substance(name) == CHLORINE


def test_the_tables_of_substances():
    listed, properties = library.list_substances(), library.substance_properties("chlore")
    assert listed.loc["chlorine"].tolist() == ["chlore", "7782-50-5", (1017,), False, True]
    assert all(library.substance(name).name == name for name in listed.index)
    assert list(properties) == ["value", "source", "status"]
    assert properties.loc["boiling_point_k", "value"] == CHLORINE.boiling_point_k == close(239.1, 1e-3)
    assert {type(text) for text in properties["source"]} == {str}
    properties.loc["toxic_probit", "value"]["a"] = 0
    assert library.substance("chlorine") == CHLORINE


@pytest.mark.filterwarnings("ignore::qra.QraWarning")
def test_a_flash_fire_kills_as_far_as_its_concentration_is_flammable():
    """By the model's definition. This cloud is so thin that at 1 m it is nowhere flammable."""
    petrol = library.substance("petrol")
    cloud = effects.flash_fire(effects.release(petrol, effects.Atmosphere("F", 1.5), mass_kg=20_000))
    assert cloud.peak_volume_fraction(cloud.lethal_distance_m()) == close(petrol.lower_flammable_limit, 0.02)
