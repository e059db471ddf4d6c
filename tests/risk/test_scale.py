"""What bounds the work of a large study changes no number. Expected values are closed forms."""

import numpy as np
import pytest
import shapely

import qra
from qra.analysis import evaluation, run
from qra.analysis.confidence import sensitivity, sensitivity_model, uncertainty
from qra.core import sealed
from qra.population import layer, rasters
from qra.population.coverage import share_outside
from qra.study.load import load_study
from tests.support.scenes import UNIFORM, at, close, road, road_study, write_raster, write_shapes


def test_people_are_counted_piece_by_piece_along_a_winding_band(write, tmp_path, monkeypatch):
    """Over an even grid, they are the density times the band's area."""
    for module in (layer, rasters):
        monkeypatch.setattr(module, "RINGS_AT_ONCE", 37)
    grid = write_raster(tmp_path / "people.tif", np.full((70, 24), 5.0), *at(-600, 3300), 50)
    north = np.linspace(0, 3000, 400)
    routes = {"a": road(*zip(300 * np.sin(north / 200), north, strict=True))}
    study = write(road_study(routes=routes, population=[{"name": "homes", "file": grid}]))
    loaded = load_study(study)
    band = loaded.sources["a"].band(100)
    assert shapely.get_num_coordinates(band) > 2 * layer.MAX_VERTICES
    assert loaded.population[0].people_within_reach["a"] == close(band.area * 5 / 50**2, 1e-6)
    monkeypatch.setattr(rasters, "MAX_CELLS_NEAR", 100)
    with pytest.raises(qra.QraError, match=r"people\.tif has more inhabited cells .* limit of 100\."):
        load_study(study)


def test_data_beside_a_band_counts_for_its_coverage_and_data_far_off_does_not():
    band, far = shapely.box(0, 0, 100, 4000), shapely.box(50_000, 0, 51_000, 4000)
    # No disc of 1 km fits between the two sides.
    sides = [shapely.box(-300, -900, -200, 4900), shapely.box(300, -900, 400, 4900)]
    assert share_outside(band, np.array([*sides, far]), False) == 0
    assert share_outside(band, np.array([far]), False) == 1
    assert share_outside(band, np.array([far, shapely.box(-9, -9, 109, 2000)]), True) == close(0.5, 0.01)


def parallel_roads(rates, **more):
    routes = {
        name: road((8000 * rank, 0), (8000 * rank, 200), accidents_per_vehicle_km=rate * 1e-6)
        for rank, (name, rate) in enumerate(rates.items())
    }
    return road_study(routes=routes, population=UNIFORM, resolution={"map_cell_m": 50}) | more


def test_of_too_many_pairs_the_safest_routes_keep_theirs_and_a_warning_counts_the_rest(write, monkeypatch):
    monkeypatch.setattr(evaluation, "MAX_COMPARED", 3)
    monkeypatch.setattr(sensitivity, "MAX_STUDIED", 1)
    monkeypatch.setattr(uncertainty, "MAX_STUDIED", 0)
    monkeypatch.setattr(sensitivity_model, "ROWS_AT_ONCE", 10)
    rates = {"e": 16, "b": 2, "a": 1, "d": 8, "c": 4}
    study = parallel_roads(rates, sensitivity={"run": "always"})
    study["routes"]["a"]["vehicles_per_year"]["lpg"] = {"distribution": "uniform", "low": 900, "high": 1100}
    computed = run.run_study(load_study(write(study)))
    of_safest = {"ab", "ac", "ad", "ae"}
    assert {comparison.lower + comparison.higher for comparison in computed.comparisons} == of_safest | {
        "bc",
        "bd",
        "cd",
    }
    assert {"".join(entry.pair[:2]) for entry in computed.sensitivity} == of_safest | {"bc"}
    assert set(map("".join, computed.uncertainty.ratios)) == of_safest
    for entry in computed.sensitivity:
        assert entry.ratio == close(rates[entry.pair.higher] / rates[entry.pair.lower], 1e-4)
    for words in ("3 of 10 pairs", "2 of 7 pairs of routes get no sensitivity", "3 of 7 pairs"):
        assert any(words in warning and "with 'a'" in warning for warning in computed.warnings)


def test_a_layer_that_lies_only_beside_another_route_does_not_stop_a_sensitivity_study(write, tmp_path):
    schools = write_shapes(tmp_path / "schools.gpkg", [shapely.Point(16_020, 100)], pupils=[300])
    study = parallel_roads({"a": 1, "b": 5, "c": 500})
    study["population"] = [*UNIFORM, {"name": "schools", "file": schools, "people": "pupils"}]
    loaded = load_study(write(study))
    (found,) = sensitivity.study_sensitivity(evaluation.evaluate(loaded))
    assert (found.pair[:2], found.ratio) == (("a", "b"), close(5, 1e-4))


def test_damage_to_a_large_cache_file_is_seen(tmp_path):
    path, parts = tmp_path / "entry", [b"start", bytes(sealed.LARGE_BYTES)]
    assert sealed.write_sealed(path, parts, "key")
    whole = path.read_bytes()
    assert sealed.read_sealed(path, "key") == b"".join(parts) and sealed.read_sealed(path, "other") is None
    for damaged in (whole[:-1], whole + b"\0", whole[:5000] + b"\1" + whole[5001:]):
        path.write_bytes(damaged)
        assert sealed.read_sealed(path, "key") is None
