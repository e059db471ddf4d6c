"""The benchmarks' direct summation, which every speed-up and error there rests on."""

import json
import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from qra.study.load import load_study

direct = SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/direct_summation.py")))


def test_a_route_beside_a_town_matches_the_areas_of_a_circular_segment_and_an_ellipse(write, tmp_path):
    """Closed form. The town starts 100 m to the south-east, so it holds a segment of the circle, all
    of the cloud when the wind is from the north-west, and none of it when from the south-east."""
    origin, along, across = np.array([500_000, 5_000_000]), np.array([0.6, 0.8]), np.array([0.8, -0.6])
    corners = [(-2000, 100), (3000, 100), (3000, 2100), (-2000, 2100), (-2000, 100)]
    outline = [(origin + a * along + b * across).tolist() for a, b in corners]
    town = {"type": "Feature", "properties": {}, "geometry": {"type": "Polygon", "coordinates": [outline]}}
    system = {"type": "name", "properties": {"name": "EPSG:32631"}}
    (tmp_path / "town.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "crs": system, "features": [town]})
    )
    winds = [
        f"always,D,5,{bearing},{ {300: 0.7, 120: 0.3}.get(bearing, 0) }" for bearing in range(0, 360, 30)
    ]
    (tmp_path / "rose.csv").write_text(
        "\n".join(["period,stability,wind_speed_m_s,wind_from_deg,probability", *winds])
    )
    cloud = {"length_m": 800, "width_m": 100, "offset_m": 150, "lethality": 0.5, "indoor_lethality": 0.1}
    road = {"line": [origin, origin + 1000 * along], "accidents_per_vehicle_km": 1e-6}
    study = {
        "format": 1,
        "crs": "EPSG:32631",
        "weather": {"rose": "rose.csv"},
        "population": [
            {"name": "town", "file": "town.geojson", "people": 20_000, "presence": 0.5, "indoors": 0.8}
        ],
        "effects": {
            "fire": {"model": "zones", "zones": [{"radius_m": 300, "lethality": 1, "indoor_lethality": 0}]},
            "cloud": {"model": "zones", "zones": [cloud]},
        },
        "cargoes": {name: {"outcomes": {name: 0.01}} for name in ("fire", "cloud")},
        "routes": {name: road | {"vehicles_per_year": {name: 1000}} for name in ("fire", "cloud")},
    }
    found = direct.sum_directly(load_study(write(study)), direct.Settings())

    present_per_m2, per_year = 0.5 * 20_000 / (5000 * 2000), 1e-6 * 1000 * 0.01
    segment_m2 = 300**2 * np.arccos(100 / 300) - 100 * np.sqrt(300**2 - 100**2)
    in_fire = present_per_m2 * segment_m2 * 0.2
    in_cloud = present_per_m2 * np.pi * 400 * 50 * (0.2 * 0.5 + 0.8 * 0.1)
    assert found["fire"]["expected_deaths_per_year"] == pytest.approx(per_year * in_fire, rel=0.01, abs=0)
    assert found["cloud"]["max_deaths"] == pytest.approx(in_cloud, rel=0.002, abs=0)
    assert found["cloud"]["expected_deaths_per_year"] == pytest.approx(
        0.7 * per_year * in_cloud, rel=0.002, abs=0
    )
