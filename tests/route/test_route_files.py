"""Routes in each format. Lengths are checked against geodesic sums of the points that the test wrote."""

import json
import random
import re

import numpy as np
import openpyxl
import pyogrio
import pyproj
import pytest
import shapely

from qra import QraError
from qra.io.vectors.reading import read_features
from qra.io.vectors.routers import decode_polyline
from tests.support.map_scenes import (
    OTHER,
    TRIP,
    collection,
    export,
    feature,
    fixes,
    geodesic_m,
    gpx,
    kml,
    kml_folder,
    line,
    load,
    measured,
    osrm,
    osrm_route,
    placemark,
    polyline,
    save,
    study_of,
    track,
    zipped,
)
from tests.support.scenes import close

LENGTH_M = geodesic_m(TRIP)
HIGH = [[x, y, 30 + 7 * rank] for rank, (x, y) in enumerate(TRIP)]
LAMBERT = np.column_stack(
    pyproj.Transformer.from_crs(4326, 2154, always_xy=True).transform(*np.array(TRIP).T)
)
SPOT = {"type": "Point", "coordinates": TRIP[0]}
GX = "".join(f"<when>2020-01-01</when><gx:coord>{x} {y} 4</gx:coord>" for x, y in TRIP)
ORS = {"metadata": {"service": "routing", "query": {"coordinates": [TRIP[0], TRIP[-1]], "units": "km"}}}
SUMMARY = {"summary": {"distance": LENGTH_M / 1000}}
LINK = {"type": "link", "properties": {"href": "http://spatialreference.org/ref/epsg/2154/proj4/"}}


def rows(header, form, points=TRIP, order=range(5)):
    return "\n".join([header, *(form.format(*points[rank], rank + 1) for rank in order)]) + "\n"


TEXTS = {
    "plain.geojson": collection(feature(line())),
    "bare.json": line(),
    "heights.geojson": feature(line([[*point, 9] for point in HIGH])),
    "repeats.geojson": line([point for point in TRIP for _ in range(3)]),
    "no_fix.geojson": line([[0, 0], *TRIP[:2], [0, 0], *TRIP[2:]]),
    "mixed.geojson": collection(feature(SPOT), feature(line(TRIP[:1:-1])), feature(line(TRIP[:3]))),
    "nested.geojson": {
        "type": "GeometryCollection",
        "geometries": [SPOT, {"type": "MultiLineString", "coordinates": [TRIP[2:], TRIP[:3]]}],
    },
    "linked.geojson": collection(feature(line(LAMBERT.tolist())), crs=LINK),
    "wow! a#b?.geojson": line(),
    "seq.geojsonl": "\n".join(json.dumps(feature(line(part))) for part in (TRIP[:3], TRIP[2:])),
    "esri.json": {
        "geometryType": "esriGeometryPolyline",
        "spatialReference": {"wkid": 4326},
        "fields": [],
        "features": [{"attributes": {}, "geometry": {"paths": [TRIP]}}],
    },
    "track.gpx": gpx(fixes("wpt", OTHER), track(TRIP[:3], TRIP[2:], TRIP[:1])),
    "route.gpx": gpx(f"<rte>{fixes('rtept', TRIP)}</rte>"),
    "both.gpx": gpx(f"<rte>{fixes('rtept', TRIP[::2])}</rte>", track(TRIP)),
    "twice.gpx": gpx(track(TRIP), track(TRIP[::-1])),
    "waypoints.gpx": gpx(fixes("wpt", TRIP)),
    "gpx.txt": gpx(track(TRIP)),
    "marks.kml": kml(placemark(TRIP[:1]), placemark()),
    "folders.kml": kml(
        kml_folder("stops", placemark(TRIP[:1])), kml_folder("a", kml_folder("b", placemark()))
    ),
    "track.kml": kml(f"<Placemark><gx:MultiTrack><gx:Track>{GX}</gx:Track></gx:MultiTrack></Placemark>"),
    "points.csv": rows("Lat,Lon,name", "{1},{0},P{2}"),
    "french.csv": rows(
        "Trajet nord\n\nOrdre;Longitude;Latitude", "{2};{0};{1}", order=[3, 0, 4, 2, 1]
    ).replace(".", ","),
    "lambert.tsv": rows("X (m)\tY (m)", "{0}\t{1}", LAMBERT),
    "twice.csv": rows("lon,lat", "{0},{1}", order=[*range(5)] * 2),
    "wkt.csv": f'id,WKT\n1,"{shapely.LineString(HIGH).wkt}"\n',
    "osrm5.json": osrm(osrm_route(polyline(TRIP))),
    "osrm6.json": osrm(osrm_route(polyline(TRIP, 6))),
    "osrm_geojson.json": osrm(osrm_route(line())),
    "osrm_steps.json": osrm(
        osrm_route(polyline(TRIP[::4]), steps=map(polyline, (TRIP[:3], TRIP[2:], TRIP[-1:] * 2)))
    ),
    "osrm_match.json": osrm(
        *(osrm_route(polyline(part), part) for part in (TRIP[:3], TRIP[2:])), key="matchings"
    ),
    "ors.json": ORS | {"routes": [SUMMARY | {"geometry": polyline(TRIP)}]},
    "ors_heights.json": ORS | {"routes": [SUMMARY | {"geometry": polyline([*HIGH, HIGH[-1]])}]},
    "ors.geojson": collection(feature(line(HIGH), **SUMMARY), feature(line(OTHER), **SUMMARY), **ORS),
}
TEXTS["osrm_match.json"]["tracepoints"] = [None, *({"location": point} for point in TRIP)]
del TEXTS["osrm_match.json"]["waypoints"]


@pytest.mark.parametrize("name", TEXTS)
def test_each_form_gives_the_same_trip(tmp_path, name):
    assert measured(tmp_path, save(tmp_path / name, TEXTS[name]))[0] == close(LENGTH_M, 1e-6)


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "fgb", "gml", "sqlite", "mif", "kml", "geojsons"])
def test_what_a_gis_exports_is_read_and_nothing_is_written_beside_it(tmp_path, suffix):
    (folder := tmp_path / "a!b").mkdir()
    export(
        tmp_path / f"r.{suffix}",
        shapely.LineString(HIGH),
        driver={"sqlite": "SQLite", "kml": "KML"}.get(suffix),
    )
    before = {path.rename(folder / path.name) for path in tmp_path.glob("r.*")}
    assert measured(tmp_path, f"a!b/r.{suffix}")[0] == close(LENGTH_M, 1e-6)
    assert set(folder.iterdir()) == before


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("name", ["r.geojson", "r.gpx", "r.kml"])
def test_encodings_keep_accents(tmp_path, name, encoding):
    content = {
        "r.geojson": collection(feature(line(), NAME="Bègles"), feature(line(OTHER), NAME="x")),
        "r.gpx": gpx(track(TRIP, name="Bègles"), track(OTHER)),
        "r.kml": kml(kml_folder("one", placemark(OTHER)), kml_folder("two", placemark(name="Bègles"))),
    }[name]
    file = save(tmp_path / name, content, encoding)
    assert measured(tmp_path, file, where={"name": "Bègles"})[0] == close(LENGTH_M, 1e-6)


def test_zipped_shapefiles(tmp_path):
    export(tmp_path / "r.shp", crs=2154, columns={"name": ["Bègles"]})
    export(tmp_path / "stops.shp", shapely.Point(TRIP[0]))
    members = {f"data/{path.name.upper()}": path.read_bytes() for path in tmp_path.iterdir()}
    members |= {"__MACOSX/data/._R.SHP": b"junk", "readme.txt": b"", "data/R.SHP.xml": b"<metadata/>"}
    del members["data/R.CPG"]
    file = zipped(tmp_path / "r.zip", members)
    assert measured(tmp_path, file, where={"name": "Bègles"})[0] == close(LENGTH_M, 1e-6)
    del members["data/R.PRJ"]
    with pytest.raises(QraError, match="no coordinate system"):
        measured(tmp_path, zipped(tmp_path / "r.zip", members))
    assert read_features(tmp_path / file, "r", pyproj.CRS(2154)).shapes[0].length == close(LENGTH_M, 1e-3)


def test_a_kmz_keeps_its_extended_data(tmp_path):
    data = '<ExtendedData><Data name="Tankers"><value>1 200</value></Data></ExtendedData>'
    file = zipped(tmp_path / "r.kmz", {"doc.kml": kml(placemark(more=data)), "files/icon.png": b""})
    route, _ = load(study_of(tmp_path, file, vehicles_per_year={"lpg": {"by": "tankers"}}))
    assert route.source.frequency_per_year.sum() == close(1200 * 1e-11 * LENGTH_M, 1e-6)


def test_a_workbook_of_two_routes(tmp_path):
    book = openpyxl.Workbook()
    for row in [
        ["Itinéraire", "Longitude", "Latitude"],
        *(["A", *point] for point in TRIP),
        *(["B", *point] for point in OTHER),
    ]:
        book.active.append(row)
    book.save(tmp_path / "r.xlsx")
    with pytest.raises(QraError, match="several routes: A, B"):
        measured(tmp_path, "r.xlsx")
    assert measured(tmp_path, "r.xlsx", where={"itinéraire": "B"})[0] == close(geodesic_m(OTHER), 1e-6)


def test_only_a_second_layer_of_lines_needs_a_name(tmp_path):
    export(tmp_path / "r.gpkg", shapely.Point(TRIP[0]), layer="stops")
    export(tmp_path / "r.gpkg", layer="north")
    assert measured(tmp_path, "r.gpkg")[0] == close(LENGTH_M, 1e-6)
    export(tmp_path / "r.gpkg", shapely.LineString(OTHER), layer="south")
    with pytest.raises(QraError, match="several layers: north, south"):
        measured(tmp_path, "r.gpkg")
    assert measured(tmp_path, "r.gpkg", layer="south")[0] == close(geodesic_m(OTHER), 1e-6)


def test_the_polyline_of_googles_documentation():
    points = decode_polyline("_p~iF~ps|U_ulLnnqC_mqNvxq`@").reshape(-1, 2).cumsum(0) / 1e5
    assert points.tolist() == [[38.5, -120.2], [40.7, -120.95], [43.252, -126.453]]


def test_alternatives_are_not_summed_and_an_overview_is_reported(tmp_path):
    answer = osrm(osrm_route(polyline(TRIP[::4])), osrm_route(polyline(OTHER), OTHER))
    length_m, warnings = measured(tmp_path, save(tmp_path / "r.json", answer))
    assert length_m == close(geodesic_m(TRIP[::4]), 1e-6)
    assert "2 alternatives" in warnings and "overview=full" in warnings
    assert measured(tmp_path, "r.json", where={"alternative": 2})[0] == close(geodesic_m(OTHER), 1e-6)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("r.json", {"code": "NoRoute", "message": "Impossible route"}, "NoRoute: Impossible route"),
        ("r.json", {"error": {"code": 2010, "message": "no routable point"}}, "2010: no routable"),
        ("r.json", osrm(osrm_route(None)), "no geometry"),
        ("r.json", osrm(osrm_route(polyline(TRIP, 4))), "does not fit"),
        ("r.json", {"features": [], "exceededTransferLimit": True}, "only part"),
        ("r.gpx", gpx(f"<rte>{fixes('rtept', OTHER)}</rte>", track(TRIP)), "layers: tracks, routes"),
        (
            "r.json",
            {"type": "MultiLineString", "coordinates": [TRIP, [[None, 1], [2, 3]]]},
            "not two numbers",
        ),
        ("r.gpx", gpx(track(TRIP))[:-30], "not valid XML"),
        ("r.kml", kml(placemark()).replace("0.5", "0,5"), "placemark 1"),
        ("r.csv", rows("lon,lat,order", "{0},{1},1"), "line 3, column order"),
        ("r.csv", rows("lon,lat", "{0},{1}") + "-0.5,\n-0.4,44.9\n", "line 7, column lat"),
        ("r.csv", "a,b\n1,2\n", "lon and lat"),
        ("r.geojson", line([[29.7, -95.3], [29.8, -95.4]]), "latitude and longitude are swapped"),
        ("r.geojson", line([point[::-1] for point in TRIP]), "latitude and longitude seem to be swapped"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_what_is_wrong_is_named(tmp_path, name, content, words):
    with pytest.raises(QraError, match=words):
        measured(tmp_path, save(tmp_path / name, content))


def test_swaps_in_typed_lines(tmp_path):
    with pytest.raises(QraError, match=r"routes.a.line: x and y seem to be swapped"):
        measured(tmp_path, None, line=LAMBERT[:, ::-1].tolist())
    other = {"line": [point[::-1] for point in OTHER], "failures_per_km_year": 1e-4, "cargo": "lpg"}
    with pytest.raises(QraError, match=r"routes.b.line: latitude and longitude .* from 'a'"):
        measured(tmp_path, None, "EPSG:4326", line=TRIP, more_routes={"b": other})


def test_damaged_files_give_a_route_or_our_error(tmp_path):
    chance, refused = random.Random(8), 0
    for name in ("r.gpkg", "r.fgb", "r.gml"):
        export(tmp_path / name)
    zipped(tmp_path / "r.kmz", {"doc.kml": TEXTS["marks.kml"]})
    names = [save(tmp_path / name, content) for name, content in TEXTS.items()]
    words = [b"", b"null", b"[]", b"{}", b'"x"', b"1e999", b"-1", b"NaN", b"0", b"1e30", b"\xff", b"true"]
    for name in [*names, "r.gpkg", "r.fgb", "r.gml", "r.kmz"]:
        content = (tmp_path / name).read_bytes()
        tokens = [
            token.span() for token in re.finditer(rb'-?[\d.]+|"[^"]*"|\[[^][]*\]|.', content[:4000], re.S)
        ]
        for _ in range(4):
            start, end = chance.choice(tokens)
            rest = b"" if chance.random() < 0.1 else chance.choice(words) + content[end:]
            (tmp_path / name).write_bytes(content[:start] + rest)
            try:
                assert 0 < measured(tmp_path, name)[0] < np.inf
            except QraError:
                refused += 1
    assert refused > 40


def test_the_shared_gpx_counts_once(shared, tmp_path):
    path = shared / "data/routes/graphhopper_test1.gpx"
    points = np.array(re.findall(r'<trkpt lat="(.*?)" lon="(.*?)"', path.read_text("utf-8")), float)
    length_m, warnings = measured(tmp_path, path, "EPSG:25833")
    assert length_m == close(geodesic_m(points[:, ::-1]), 1e-6) and "counts once" in warnings


def test_real_carriageways_are_not_taken_for_copies(shared, tmp_path):
    assert "count once" not in measured(tmp_path, shared / "data/bordeaux/roads_axes_principaux.geojson")[1]


def test_the_shared_answer_has_its_own_distance(shared, tmp_path):
    # The router measures on a sphere.
    assert measured(tmp_path, shared / "data/routes/ors_route.geojson", "EPSG:2056")[0] == close(2084, 3e-3)


@pytest.mark.parametrize(
    ("file", "crs", "column"),
    [
        ("bordeaux/routes.geojson", 2154, "route"),
        ("baltimore/routes.geojson", 26985, "route"),
        ("porto-alegre/routes.geojson", 31982, "route"),
        ("bordeaux/roads_axes_principaux.geojson", 2154, None),
        ("baltimore/rail_osm_harbour.geojson", 26985, None),
        ("routes/PetroleumProduct_Pipelines_US_EIA.zip", 5070, "Opername"),
    ],
)
def test_the_shared_lines_have_their_geodesic_length(shared, tmp_path, file, crs, column):
    path = shared / "data" / file
    frame = pyogrio.read_dataframe(path).explode()
    for name, own in list(frame.groupby(column))[:3] if column else [(None, frame)]:
        keys = {"where": {column: name}} if column else {}
        # A network is not one trip: every piece is kept, and the gaps that are joined are taken off.
        keys |= {} if column == "route" else {"keep_overlaps": True}
        length_m, warnings = measured(tmp_path, path, f"EPSG:{crs}", **keys)
        joined_m = sum(float(figure.replace(",", "")) for figure in re.findall(r"adds ([\d,]+) m", warnings))
        lines = own.geometry[own.geom_type == "LineString"]
        assert length_m - joined_m == close(sum(geodesic_m(line.coords) for line in lines), 1e-5)


def test_two_named_ways_between_the_same_ends_are_not_added_in_silence(tmp_path):
    both = save(tmp_path / "a.gpx", gpx(track(TRIP, name="north"), track(OTHER, name="south")))
    assert "where: {name: south}" in measured(tmp_path, both)[1]
    legs = save(tmp_path / "b.kml", kml(placemark(TRIP[:3], "first"), placemark(TRIP[2:], "second")))
    assert measured(tmp_path, legs)[1] == ""
    for column in ("name", "track_fid"):
        rows = "".join(f"{name},{x},{y}\n" for name, way in (("n", TRIP), ("s", OTHER)) for x, y in way)
        table = save(tmp_path / "c.csv", f"{column},lon,lat\n{rows}")
        with pytest.raises(QraError, match="several routes: n, s"):
            measured(tmp_path, table)
        assert measured(tmp_path, table, where={column: "s"})[0] == close(geodesic_m(OTHER), 1e-4)


def test_a_gpx_route_follows_garmins_road_or_says_that_it_cuts_corners(tmp_path):
    way = "".join(f'<x:rpt lat="{y}" lon="{x}"/>' for x, y in TRIP[1:-1])
    more = f'<extensions><x:RoutePointExtension xmlns:x="urn:x">{way}</x:RoutePointExtension></extensions>'
    route = gpx(f"<rte>{fixes('rtept', TRIP[::4])}</rte>")
    length_m, said = measured(tmp_path, save(tmp_path / "a.gpx", route.replace("<ele>3</ele>", more, 1)))
    assert (length_m, said) == (close(geodesic_m(TRIP), 1e-4), "")
    assert "only its turns" in measured(tmp_path, save(tmp_path / "a.gpx", route))[1]


def test_a_false_fix_far_off_is_named(tmp_path):
    file = save(tmp_path / "a.gpx", gpx(track([*TRIP[:2], [-0.4, 44.9], *TRIP[2:]])))
    assert "first to (-0.40000, 44.90000)" in measured(tmp_path, file)[1]
