"""From intensities to lethality and footprints. The rules are the Purple Book's (second-hand)."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import ndtr

import qra
from qra.analysis.single_effect import load_effect
from qra.analysis.societal import societal_risk
from qra.effects.fields import Banded, Radial
from qra.effects.probit import Probit
from qra.effects.vulnerability import blast_response, flame_response, heat_response, toxic_response
from qra.risk.individual.receptors import risk_at_receptors
from qra.risk.societal.kernels import cell_means
from qra.study.load import load_study
from tests.support.scenes import at, close, result, site_study, write_rose

pytestmark = pytest.mark.filterwarnings("ignore::qra.QraWarning")
HEAT = Probit(-36.38, 2.56, 4 / 3)


def area_m2(footprint, side="individual"):
    radii_m = np.linspace(0, footprint.reach_m, 500)
    return cell_means(footprint, radii_m, 1, sides=[side])[0, :, 0] @ np.diff(np.pi * radii_m**2)


def test_heat():
    """1 % at 9.84 kW/m² for 20 s; clothes leave 0.14 of it; from 35 kW/m² everybody dies."""
    response = heat_response(HEAT, 20, 35_000, 0.14, 0)
    assert response.levels[0] == close(9840, 1e-3)
    chance = ndtr(-36.38 + 2.56 * math.log(20 * 20_000 ** (4 / 3)) - 5)
    found = np.array(response.shares(np.array([9000.0, 20_000, 35_000])))
    assert found == close(np.array([[0, 0.14 * chance, 1], [0, 0, 1], [0, chance, 1]]), 1e-12)


def test_blast():
    found = np.array(blast_response(30_000, 10_000, 0.025, None).shares(np.array([9000.0, 20_000, 31_000])))
    assert found.tolist() == [[0, 0, 1], [0, 0.025, 1], [0, 0, 1]]


@pytest.mark.parametrize(
    ("length_m", "width_m", "centre_m"), [(4000, 40, 3990), (100, 60, 50), (30, 28, 5), (50, 20, 200)]
)
def test_a_flammable_cloud_keeps_the_area_of_its_ellipse(length_m, width_m, centre_m):
    def field(x_m, y_m):
        return np.exp(1 - ((x_m - centre_m) / length_m) ** 2 - (y_m / width_m) ** 2)

    footprint = Banded.from_field(field, flame_response(1.0), 30_000)
    assert footprint.reach_m == close(centre_m + length_m, 1e-3)
    assert area_m2(footprint) == close(np.pi * length_m * width_m, 0.01)


def test_a_round_fire_against_a_quadrature():
    response = heat_response(HEAT, 20, 35_000, 0.14, 0)
    footprint = Radial.from_field(lambda x_m, y_m: 35_000 * 50**2 / (x_m**2 + y_m**2), response, 30_000)
    assert footprint.steps_m == close([50, 50 * math.sqrt(35_000 / response.levels[0])], 1e-5)
    ring, _ = quad(
        lambda r: 2 * np.pi * r * ndtr(-41.38 + 2.56 * math.log(20 * (35_000 * 2500 / r**2) ** (4 / 3))),
        *footprint.steps_m,
    )
    found = [area_m2(footprint, side) for side in ("indoors", "outdoors", "individual")]
    assert found == close([np.pi * 2500 + share * ring for share in (0, 0.14, 1)], 1e-4)


def test_the_purple_book_example_6b(write, tmp_path):
    """Carbon monoxide at 361 m, with the book's σ: probit 5.97, crosswind integral 72 m, 7.0e-9 a year."""
    probit, sigma_y_m, sigma_z_m = Probit(-7.4, 1, 1), 28.8, 10.3
    centre_mg_m3 = 1e8 / (2 * np.pi * 5 * sigma_y_m * sigma_z_m) * (1 + np.exp(-(2**2) / (2 * sigma_z_m**2)))
    response = toxic_response(probit, 0.1)

    def load(x_m, y_m):
        # The book takes its crosswind line for the circle.
        radii_m = np.hypot(x_m, y_m)
        return (
            30
            * centre_mg_m3
            * np.exp(-((radii_m * np.arctan2(y_m, x_m)) ** 2) / (2 * sigma_y_m**2))
            * (radii_m < 500)
        )

    assert response.shares(load(361.0, 0.0)).individual == close(ndtr(5.97 - 5), 0.01)
    footprint = Banded.from_field(load, response, 1000)
    arcs = footprint.arcs(np.array([361.0]))
    integral_m = float((np.diff(arcs.edges_rad) * arcs.individual).sum() * 361)
    assert (integral_m, integral_m * 12 / (2 * np.pi * 361)) == close((72, 0.381), 0.01)
    # Through the engine, with the wind even over the twelve sectors at the book's weight of 0.0368 each.
    site = load_study(
        write(site_study({"model": "zones", "zones": [{"radius_m": 1, "lethality": 1}]}, 5e-7 * 12 * 0.0368))
    )
    source = site.sources["a"]
    risk = risk_at_receptors(
        source, {"fire": {None: footprint}}, site.rose, source.places + np.array([[361, 0]])
    )
    assert risk.killed[0, 0] == close(7.0e-9, 0.01)


EFFECTS = {
    "plume": {"model": "toxic_cloud", "substance": "chlorine", "rate_kg_s": 5, "duration_s": 600},
    "puff": {"model": "toxic_cloud", "substance": "ammonia", "mass_kg": 5000},
    "flash": {"model": "flash_fire", "substance": "propane", "mass_kg": 10_000, "hole_mm": 50},
    "cloud blast": {"model": "vapour_cloud_explosion", "substance": "propane", "mass_kg": 10_000},
    "pool": {"model": "pool_fire", "substance": "lng", "diameter_m": 20},
    "jet": {"model": "jet_fire", "substance": "methane", "mass_kg": 5000, "hole_mm": 60, "pressure_barg": 60},
    "ball": {"model": "fireball", "substance": "propane", "mass_kg": 20_000},
    "burst": {"model": "vessel_burst", "substance": "propane", "volume_m3": 50, "mass_kg": 20_000},
    "tnt": {"model": "tnt_explosion", "tnt_kg": 1000},
}


@pytest.mark.parametrize("name", EFFECTS)
def test_expected_deaths_are_those_of_the_field_on_a_square_grid(name, write, run, tmp_path):
    """Independent of footprints and of the sweep: the model's own field, summed cell by cell."""
    people = [{"name": "all", "density_per_km2": 1000, "indoors": 0.8}]
    study = site_study(EFFECTS[name], population=people, weather=write_rose(tmp_path / "rose.csv", [1] * 12))
    hazard = load_effect(write(study), "fire", "D5").hazard
    cell_m = 2.1 * hazard.footprint.reach_m / 700
    x_m = (np.arange(700) - 349.5) * cell_m
    shares = hazard.response.shares(hazard.intensity(x_m[:, None], x_m[None, 350:]))
    expected = 1e-5 * 1e-3 * 2 * cell_m**2 * (0.2 * shares.outdoors + 0.8 * shares.indoors).sum()
    loaded = load_study(write(study))

    found = societal_risk(loaded, loaded.resolution, lambda done: None)[
        "a"
    ].risk.total.expected_deaths_per_year
    assert found == close(expected, 0.02)


def test_individual_risk_takes_no_credit_for_clothes_and_societal_risk_does(run, write):
    study = site_study(
        EFFECTS["ball"],
        population=[{"name": "one", "at": at(0, 170), "people": 100}],
        receptors={"r": at(0, 170)},
    )
    found, effect = result(run(study)), qra.analyse_effect(write(study), "fire", at_m=[170])
    dose = min(20, effect["facts"]["duration_s"]) * (1000 * effect["heat_flux_kw_m2"][0]) ** (4 / 3)
    chance = ndtr(-36.38 + 2.56 * math.log(dose) - 5)
    assert 0.05 < chance < 0.95
    assert found["individual_risk_per_year"]["r"] == close(1e-5 * chance, 1e-3)
    assert found["expected_deaths_per_year"] == close(1e-5 * 14 * chance, 1e-3)


def effect_of(write, effect, weather="D5", at_m=None, **study):
    return qra.analyse_effect(
        write({"format": 1, "effects": {"e": effect}} | study), "e", weather=weather, at_m=at_m
    )


def test_a_steady_plume_kills_by_c_to_the_n_times_minutes_in_ambient_units(write):
    """By hand from the ppm shown. It fails for (C·t)ⁿ, seconds, or ppm converted at the release's −34 °C."""
    steady = EFFECTS["plume"] | {"duration_s": 1500}
    found = effect_of(write, steady, at_m=[400])
    mg_m3 = found["peak_concentration_ppm"][0] * 70.906 * 101.325 / (8.31446 * 282.15)
    assert found["lethality"][0] == close(ndtr(-6.35 + 0.5 * math.log(mg_m3**2.75 * 25) - 5), 0.02)


def test_a_probit_in_ppm_is_converted(write):
    per_ppm = 70.906 * 101.325 / (8.31446 * 282.15)
    probit = {"a": -6.35 + 0.5 * 2.75 * math.log(per_ppm), "b": 0.5, "n": 2.75, "unit": "ppm"}
    changed = effect_of(write, EFFECTS["plume"], substances={"chlore": {"toxic_probit": probit}})
    assert changed["lethality_1_percent_m"] == close(
        effect_of(write, EFFECTS["plume"])["lethality_1_percent_m"], 1e-3
    )
    assert "chlorine: toxic_probit" not in [row["what"] for row in changed["rests_on"]]


def test_thresholds_and_replaced_rules_are_where_the_intensity_says(write):
    found = effect_of(
        write, EFFECTS["pool"], vulnerability={"heat": {"probit": "eisenberg", "longest_exposure_s": 30}}
    )
    distances_m = [
        found["lethality_1_percent_m"],
        *(zone["distance_m"] for zone in found["french_thresholds"]),
    ]
    one_percent_kw_m2 = (math.exp((5 - 2.3263 + 38.48) / 2.56) / 30) ** 0.75 / 1000
    assert effect_of(write, EFFECTS["pool"], at_m=distances_m)["heat_flux_kw_m2"] == close(
        [one_percent_kw_m2, 8, 5, 3], 1e-3
    )
    blast = effect_of(write, EFFECTS["tnt"], vulnerability={"blast": {"probit": "eisenberg"}})
    distances_m = [
        blast["lethality_50_percent_m"],
        *(zone["distance_m"] for zone in blast["french_thresholds"]),
    ]
    assert effect_of(write, EFFECTS["tnt"], at_m=distances_m)["overpressure_kpa"] == close(
        [math.exp(82.1 / 6.91) / 1000, 20, 14, 5, 2], 1e-3
    )


@pytest.mark.parametrize("seed", range(12))
def test_more_mass_never_shortens_a_distance(write, seed):
    draw = np.random.default_rng(seed)
    model, substances = [
        ("toxic_cloud", ["chlorine", "ammonia", "acrolein", "sulphur dioxide"]),
        ("flash_fire", ["propane", "lng", "pentane", "butane"]),
        ("vapour_cloud_explosion", ["propane", "ethylene oxide"]),
        ("pool_fire", ["petrol", "lng", "methanol"]),
    ][seed % 4]
    effect = {"model": model, "substance": str(draw.choice(substances))} | (
        {"hole_mm": 50} if draw.random() < 0.5 else {}
    )
    weather = str(draw.choice(["B3", "D1.5", "D9", "F1.5"]))
    found = [
        effect_of(write, effect | {"mass_kg": mass_kg}, weather) for mass_kg in np.geomspace(100, 60_000, 5)
    ]
    reaches_m = np.array([row["reach_m"] for row in found])
    assert reaches_m[-1] > 0
    assert (reaches_m[1:] >= 0.97 * reaches_m[:-1]).all()


def test_an_imported_field_takes_the_same_rules(write, tmp_path):
    """By hand: 35 kW/m² at 50 m, and the 1 % of 9.84 kW/m² at 100 m."""
    (tmp_path / "f.csv").write_text("distance_m,heat_flux_kw_m2\n0,80\n50,35\n100,9.84\n200,1\n")
    found = effect_of(
        write, {"model": "imported", "file": "f.csv", "quantity": "heat_flux_kw_m2", "exposure_s": 20}
    )
    assert (found["lethality_99_percent_m"], found["lethality_1_percent_m"]) == close((50, 100), 2e-3)
    (tmp_path / "c.csv").write_text("distance_m,concentration_ppm\n0,300\n100,300\n101,0\n")
    gas = {
        "model": "imported",
        "file": "c.csv",
        "quantity": "concentration_ppm",
        "exposure_s": 600,
        "substance": "chlorine",
    }
    mg_m3 = 300 * 70.906 * 101.325 / (8.31446 * 282.15)
    assert effect_of(write, gas, at_m=[50])["lethality"] == close(
        [ndtr(-11.35 + 0.5 * math.log(10 * mg_m3**2.75))], 1e-3
    )


def test_a_profile_in_a_file_is_shown_and_zoned_as_a_typed_one(write, tmp_path):
    """The flux falls by 0.2 kW/m² a metre from 20, so it is 8 kW/m², the SELS, at 60 m."""
    (tmp_path / "flux.csv").write_text("distance_m,heat_flux_kw_m2\n0,20\n100,0\n")
    probit = {"a": HEAT.a, "b": HEAT.b, "n": HEAT.n}
    study = site_study({"model": "profile", "file": "flux.csv", "exposure_s": 20, "probit": probit})
    assert qra.analyse_effect(write(study), "fire", at_m=[60])["heat_flux_kw_m2"] == close([8], 1e-9)
    site = {"stage": "existing", "boundary": [at(-9, -9), at(9, -9), at(9, 9), at(-9, 9)]}
    study["sites"] = {"a": site | {"equipment": {"pump": study.pop("installations")["a"]["sources"][0]}}}
    study["population"] = [{"name": "nobody", "density_per_km2": 0}]
    (phenomenon,) = load_study(write(study)).sites["a"].phenomena
    assert phenomenon.distances_m["thermal", "sels"] == close(60, 1e-3)
