"""The substance library: its numbers, its names, and what users may change."""

from dataclasses import fields, replace
from typing import get_args

import numpy as np
import pytest
from ruamel.yaml import YAML

from qra.core.bundled import bundled
from qra.core.errors import QraError
from qra.core.model_info import Status
from qra.effects.substance import Substance
from qra.library.substances import PROPERTIES, Fact, build_substance, find_substance, substance_library
from tests.support.scenes import close


def built(name, **changes):
    own = {key: Fact(value, "the test", "user's value") for key, value in changes.items()}
    return build_substance(name, find_substance(name).facts | own)


def test_the_quick_reader_agrees_with_a_yaml_parser():
    parsed = YAML(typ="safe", pure=True).load(bundled("data") / "substances.yaml")
    sources, library = parsed.pop("sources"), substance_library()
    assert list(parsed) == list(library) and len(library) >= 24
    for key, entry in library.items():
        assert set(entry.facts) == set(parsed[key]) & set(PROPERTIES)
        for name, fact in entry.facts.items():
            value, source, status = parsed[key][name]
            assert (fact.value, fact.status) == (value, status) and status in get_args(Status)
            assert fact.source.endswith(sources[source.rpartition(": ")[2]])


def test_users_may_give_every_property():
    assert set(PROPERTIES) == {field.name for field in fields(Substance)} - {"name"}


@pytest.mark.parametrize("key", substance_library())
def test_every_entry_is_sound(key):
    entry, substance = substance_library()[key], built(key)
    *digits, check = (int(digit) for digit in entry.cas.replace("-", ""))
    assert sum(place * digit for place, digit in enumerate(reversed(digits), 1)) % 10 == check
    for name in (entry.english, entry.french, *entry.other_names, *(f"UN {n}" for n in entry.un_numbers)):
        assert find_substance(name) is entry
    assert substance.vapour_pressure_pa(substance.boiling_point_k) == close(101_325, 1e-9)
    assert substance.vapour_pressure_pa(substance.critical_temperature_k) == substance.critical_pressure_pa
    assert substance.vapour_pressure_pa(substance.boiling_point_at(7e5)) == close(7e5, 1e-9)
    assert substance.toxic_probit or substance.heat_of_combustion_j_kg


@pytest.mark.parametrize(
    ("name", "pressure_pa", "density_kg_m3"),
    [
        ("chlorine", 585_505, 1423.4),
        ("ammonia", 728_185, 617.66),
        ("propane", 731_512, 507.50),
        ("butane", 176_146, 584.25),
        ("hydrogen chloride", 3_760_487, 862.06),
    ],
)
def test_saturation_at_15_celsius(name, pressure_pa, density_kg_m3):
    """Expected values are CoolProp 8's, which plays no part in the library."""
    assert built(name).vapour_pressure_pa(288.15) == close(pressure_pa, 0.005)
    assert built(name).liquid_density_at(288.15) == close(density_kg_m3, 0.02)


def test_lpg_is_propane_and_not_alanine():
    """`chemicals` resolves the name to alanine, of 89 g/mol; C₃H₈ has 44.1."""
    assert built("LPG").molar_mass_kg_mol == close(0.0441, 1e-3)
    assert replace(built("LPG"), name="propane") == built("propane")
    assert "propane" in find_substance("LPG").facts["boiling_point_k"].source


@pytest.mark.parametrize("shape", [{}, {"vapour_pressure_shape": None}])
@pytest.mark.parametrize("name", ["methane", "hydrogen", "carbon monoxide"])
def test_no_vapour_pressure_above_the_critical_point(name, shape):
    with pytest.raises(QraError, match="above its critical point"):
        built(name, **shape).vapour_pressure_pa(288.15)


def test_carbon_dioxide_sublimes():
    """The pressure at −20 °C is CoolProp's. The probit must give back the HSE's two loads."""
    dioxide = built("CO2")
    assert dioxide.sublimes and dioxide.vapour_pressure_pa(253.15) == close(1_969_628, 0.005)
    triple_k = dioxide.triple_point_k
    assert dioxide.vapour_pressure_pa(triple_k - 1e-6) == close(dioxide.vapour_pressure_pa(triple_k), 1e-6)
    for lethality, load in ((0.01, 1.5e40), (0.5, 1.5e41)):
        mg_m3 = (load / 30) ** (1 / 8) * 44.01 / 24.055
        assert dioxide.toxic_probit.intensity(lethality, 30) == close(mg_m3, 1e-3)


def test_probits_are_in_milligrams_and_minutes():
    """Purple Book 6.B: 21.3 g/m³ of carbon monoxide for 30 minutes has a probit of 5.97."""
    probit = built("carbon monoxide").toxic_probit
    assert probit.a + probit.b * np.log(21_300**probit.n * 30) == close(5.97, 0.01)


@pytest.mark.parametrize(
    ("text", "key"),
    [
        (" CHLORE ", "chlorine"),
        ("un1017", "chlorine"),
        ("ONU 1017", "chlorine"),
        ("1017", "chlorine"),
        ("CAS 7782-50-5", "chlorine"),
        ("Sulfur Dioxide", "sulphur dioxide"),
        ("oxyde d’ethylene", "ethylene oxide"),
        ("liquid_hydrogen", "liquid hydrogen"),
        ("natural gas", "methane"),
    ],
)
def test_names(text, key):
    assert find_substance(text).key == key


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("clorine", "Did you mean 'chlorine'"),
        ("gasolene", r"'gasoline' \(petrol\)"),
        ("1333-74-0", "several substances.*hydrogen, liquid hydrogen"),
        ("UN 1018", "It has: acrolein"),
        ("", "no substance"),
    ],
)
def test_a_doubtful_name_is_never_taken(text, message):
    with pytest.raises(QraError, match=message):
        find_substance(text)


def test_an_override_moves_the_vapour_pressure_curve():
    changed = built("propane", boiling_point_k=245, critical_temperature_k=385, critical_pressure_pa=4e6)
    assert changed.vapour_pressure_pa(245) == close(101_325, 1e-9)
    assert changed.vapour_pressure_pa(385) == close(4e6, 1e-9)
    assert changed.vapour_pressure_pa(288.15) < 0.7 * built("propane").vapour_pressure_pa(288.15)


def test_without_a_fit_the_line_is_that_of_clausius_and_clapeyron():
    plain = built("pentane", vapour_pressure_shape=None)
    slope_k = plain.heat_of_vaporisation_j_kg * plain.molar_mass_kg_mol / 8.314462618
    expected_pa = 101_325 * np.exp(slope_k * (1 / plain.boiling_point_k - 1 / 280))
    assert plain.vapour_pressure_pa(280) == close(expected_pa, 1e-9)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"molar_mass_kg_mol": 44.1}, "Check its unit"),
        ({"lower_flammable_limit": 2.1}, "Check its unit"),
        ({"heat_of_vaporisation_j_kg": 426}, "Check its unit"),
        ({"boiling_point_k": float("nan")}, "Check its unit"),
        ({"boiling_point_k": "231"}, "Check its unit"),
        ({"boiling_point_k": 400}, "not below its critical_temperature_k"),
        ({"boiling_point_k": 36}, "kelvins"),
        ({"boiling_point_k": None}, "lacks boiling_point_k"),
        ({"upper_flammable_limit": None}, "lacks upper_flammable_limit"),
        ({"lower_flammable_limit": 0.2}, "not below its upper_flammable_limit"),
        ({"triple_point_k": 250}, "lacks triple_point_pressure_pa"),
        ({"heat_capacity_ratio": 1.6}, "disagree"),
        ({"boiling_point": 231}, "Did you mean 'boiling_point_k'"),
        ({"carried_as": "liquified"}, "Did you mean 'liquefied'"),
        ({"toxic_probit": {"a": -6, "b": 1}}, "three numbers"),
        ({"toxic_probit": {"a": -6, "b": -1, "n": 2}}, "rise with the dose"),
        ({"vapour_pressure_shape": {"b": 1e4, "c": 0, "d": 0}}, "does not rise"),
    ],
)
def test_bad_properties_are_refused(changes, message):
    with pytest.raises(QraError, match=message):
        built("propane", **changes)
