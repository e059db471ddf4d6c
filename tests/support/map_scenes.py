"""One small trip, written in each format by the tests' own code."""

import json
import zipfile

import geopandas as gpd
import numpy as np
import pyproj
import shapely

from qra.io.document import Document
from qra.library.defaults import Defaults
from qra.schema.study import StudySection
from qra.study.sources import read_accidents
from qra.study.validation import validate
from tests.support.scenes import road, road_study

TRIP = [[-0.58, 44.837], [-0.575, 44.838], [-0.571, 44.842], [-0.565, 44.843], [-0.56, 44.848]]
OTHER = [[-0.58, 44.837], [-0.581, 44.846], [-0.56, 44.848]]


def geodesic_m(points):
    return pyproj.Geod(ellps="WGS84").line_length(*np.array(points)[:, :2].T)


def study_of(folder, file, crs="EPSG:2154", name="study.yaml", more_routes=None, **keys):
    route = road(file=str(file), **keys) if file else road(**keys)
    (folder / name).write_text(json.dumps(road_study(crs=crs, routes={"a": route} | (more_routes or {}))))
    return folder / name


def load(study):
    """The route `a`, and the warnings as one text."""
    document = Document(study)
    accidents = read_accidents(document, validate(document, StudySection), Defaults())
    return accidents.routes["a"], "\n".join(document.warnings)


def measured(folder, file, *more, **keys):
    route, warnings = load(study_of(folder, file, *more, **keys))
    return route.source.centreline.length_m, warnings


def line(points=TRIP):
    return {"type": "LineString", "coordinates": points}


def feature(geometry, **properties):
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features, **more):
    return {"type": "FeatureCollection", "features": features, **more}


def gpx(*parts):
    return f'<?xml version="1.0"?><gpx xmlns="http://www.topografix.com/GPX/1/1">{"".join(parts)}</gpx>'


def fixes(tag, points):
    return "".join(f'<{tag} lat="{y}" lon="{x}"><ele>3</ele></{tag}>' for x, y in points)


def track(*segments, name="trip"):
    inner = "".join(f"<trkseg>{fixes('trkpt', one)}</trkseg>" for one in segments)
    return f"<trk><name>{name}</name>{inner}</trk>"


def kml(*parts):
    spaces = 'xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="http://www.google.com/kml/ext/2.2"'
    return f'<?xml version="1.0" encoding="UTF-8"?><kml {spaces}><Document>{"".join(parts)}</Document></kml>'


def placemark(points=TRIP, name="trip", more=""):
    kind, text = "LineString" if len(points) > 1 else "Point", "\n".join(f"{x},{y},0" for x, y in points)
    return (
        f"<Placemark><name>{name}</name>{more}<{kind}><coordinates>{text}</coordinates></{kind}></Placemark>"
    )


def kml_folder(name, *marks):
    return f"<Folder><name>{name}</name>{''.join(marks)}</Folder>"


def polyline(points, digits=5):
    """Google's algorithm, step by step as it is published; a third number is in hundredths."""
    text, before = "", [0, 0, 0]
    for x, y, *height in points:
        now = [round(y * 10**digits), round(x * 10**digits), *(round(100 * one) for one in height)]
        for step in (a - b for a, b in zip(now, before, strict=False)):
            value = ~(step << 1) if step < 0 else step << 1
            while value >= 32:
                text, value = text + chr((32 | value & 31) + 63), value >> 5
            text += chr(value + 63)
        before = now
    return text


def osrm(*routes, key="routes"):
    return {"code": "Ok", key: routes, "waypoints": [{"location": TRIP[0]}, {"location": TRIP[-1]}]}


def osrm_route(geometry, points=TRIP, steps=()):
    legs = [{"steps": [{"geometry": one} for one in steps]}]
    return {"geometry": geometry, "distance": geodesic_m(points), "legs": legs}


def save(path, content, encoding="utf-8"):
    text = content if isinstance(content, str) else json.dumps(content, ensure_ascii=False)
    path.write_bytes(text.encode(encoding))
    return path.name


def export(path, shape=None, crs=4326, columns=None, **options):
    frame = gpd.GeoDataFrame(columns or {"n": [1]}, geometry=[shape or shapely.LineString(TRIP)], crs=4326)
    frame.to_crs(crs).to_file(path, **options)
    return path.name


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path.name
