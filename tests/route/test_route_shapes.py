"""Overlaps, gaps, stops and tables of traffic, against lengths and sums done by hand."""

import numpy as np
import pytest
import shapely

from qra import QraError
from tests.support.map_scenes import TRIP, geodesic_m, gpx, load, measured, save, study_of, track
from tests.support.scenes import CRS, close, write_shapes

TANKERS = {"vehicles_per_year": {"lpg": {"by": "tankers"}}}


def north(start, end, east=0.0):
    return shapely.LineString([(east, start), (east, end)])


def redrawn(noise_m, every_m):
    along = np.arange(0, 2001, every_m)
    return shapely.LineString(np.c_[np.random.default_rng(1).normal(0, noise_m, len(along)), along])


def vehicle_km(study):
    return load(study)[0].source.frequency_per_year.sum() / 1e-8


@pytest.mark.parametrize(
    ("second", "length_m", "words"),
    [
        (north(0, 2000), 2000, "2,000 m of this route lie on top of another piece, and count once"),
        (north(2000, 0), 2000, "count once"),
        (north(500, 700), 2000, "200 m of"),
        (north(1500, 3000), 3000, "500 m of"),
        (north(-100, 2100), 2200, "2,000 m of"),
        (north(0, 2000, 2), 2000, "count once"),
        (redrawn(1, 10), 2000, "count once"),
        (redrawn(4, 25), 2000, "count once"),
        (shapely.LineString([(0, 1000), (0, 2000), (300, 2400)]), 2500, "1,000 m of"),
        (north(0, 2000, 12), 4000, "within 15 m of another piece"),
        (shapely.LineString([(0, 2000), (70, 1760)]), 2250, ""),  # a hairpin
        (shapely.LineString([(-500, 900), (500, 900)]), 3000, "1 gap(s)"),  # a crossing
        (north(2004, 3000), 3000, "adds 4 m"),
        (north(2050, 3000), 2950, "The longest is 50 m, from chainage 2,000 m at (12.00000, 57.7"),
    ],
)
def test_a_second_piece(tmp_path, second, length_m, words):
    found_m, warnings = measured(tmp_path, write_shapes(tmp_path / "r.gpkg", [north(0, 2000), second]), CRS)
    assert found_m == close(length_m, 1e-6)
    assert words in warnings and (words or not warnings)


def test_what_is_travelled_twice_counts_twice(tmp_path):
    there_and_back = write_shapes(tmp_path / "one.gpkg", [shapely.LineString([(0, 0), (0, 900), (0, 0)])])
    assert measured(tmp_path, there_and_back, CRS)[0] == close(1800, 1e-6)
    points = [*TRIP, *TRIP[-2::-1]]
    table = "lon,lat,name\n" + "".join(f"{x},{y},P{rank}\n" for rank, (x, y) in enumerate(points))
    assert measured(tmp_path, save(tmp_path / "r.csv", table))[0] == close(2 * geodesic_m(TRIP), 1e-6)
    file = write_shapes(tmp_path / "r.gpkg", [north(0, 2000)] * 3, TANKERS=["1 200", "0,5", "1200"])
    assert vehicle_km(study_of(tmp_path, file, CRS, **TANKERS)) == close(2 * 1200.5, 1e-6)
    assert vehicle_km(study_of(tmp_path, file, CRS, keep_overlaps=True, **TANKERS)) == close(2 * 2400.5, 1e-6)


def test_a_trip_in_short_pieces_drawn_again_counts_once(tmp_path):
    pieces = np.array([north(start, start + 40) for start in range(0, 2000, 40)])
    chance = np.random.default_rng(3)
    again = shapely.transform(pieces, lambda points: points + chance.normal(0, 1, points.shape) * [1, 0])
    assert measured(tmp_path, write_shapes(tmp_path / "r.gpkg", [*pieces, *again]), CRS)[0] == close(
        2000, 1e-6
    )


def test_a_stop_adds_no_length(tmp_path):
    stop = (TRIP[2] + np.random.default_rng(2).normal(0, 3e-5, (300, 2))).tolist()
    points = [*TRIP[:2], *stop, *TRIP[3:]]
    assert geodesic_m(points) > 1.5 * geodesic_m(TRIP)
    length_m, warnings = measured(tmp_path, save(tmp_path / "r.gpx", gpx(track(points))))
    assert length_m == close(geodesic_m(TRIP), 0.01) and "at 1 place(s)" in warnings


@pytest.mark.parametrize(
    "table",
    [
        "from_m,to_m,tankers,note\n0,500,1200,x\n500,2000,300,\n",
        "Trafic 2024\n\nPK début;PK fin;Tankers\n0,000;0,500;1 200\n0,500;2,000;300\n",
        "PK origine;PK extrémité;TANKERS\n0+500;2+000;300\n0+000;0+500;1200\n",
        "From (km)\tTo (km)\ttankers\n0\t0.5\t1200\n0.5\t2.04\t300\n",
        "route,start_m,end_m,tankers\nb,0,9000,7\na,0,500,1200\na,500,1990,300\n",
    ],
)
def test_a_table_of_traffic(tmp_path, table):
    study = study_of(tmp_path, None, CRS, stretches=save(tmp_path / "t.csv", table, "cp1252"), **TANKERS)
    assert vehicle_km(study) == close(0.5 * 1200 + 1.5 * 300, 1e-6)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("from,to,tankers\n0,2,5\n", "has no unit"),
        ("a,b\n0,2\n", "no columns from_m and to_m"),
        ("from_km,to_km,tankers\n0,2000,5\n", "line 2: this runs from 0 to 2,000,000 m"),
        ("from_m,to_m,tankers\n0,500,5\n500,2000,many\n", "line 3, column tankers"),
        ("from_m,to_m,tankers\n0,500,5\n", "no value where"),
        ("from_m;to_m;tankers\n0;2000;1,200\n", "thousands"),
    ],
)
def test_a_wrong_table_of_traffic(tmp_path, table, words):
    with pytest.raises(QraError, match=words):
        load(study_of(tmp_path, None, CRS, stretches=save(tmp_path / "t.csv", table), **TANKERS))


def test_a_table_that_nothing_uses_is_refused(tmp_path):
    with pytest.raises(QraError, match="depends on a column of this table"):
        load(study_of(tmp_path, None, CRS, stretches=save(tmp_path / "t.csv", "from_m,to_m,n\n0,500,5\n")))
