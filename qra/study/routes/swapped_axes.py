"""Recognising a route whose two coordinates are swapped. The distances are our assumptions."""

from collections.abc import Mapping

import numpy as np
import pyproj
import shapely

from qra.core.arrays import Floats
from qra.core.frame import LONGITUDE_LATITUDE, convert
from qra.core.messages import Message
from qra.io.document import Document
from qra.io.vectors.reading import Features
from qra.schema.study import StudySection

OUTSIDE_DEG = 5.0  # systems are often used a little beyond their area
FAR_M, NEAR_M = 300_000.0, 30_000.0
SAMPLE = 50  # points of each line


def refuse_swaps(
    document: Document, spec: StudySection, shapes: Mapping[str, Features], crs: pyproj.CRS
) -> None:
    """Refuse a route that fits the study only with x and y swapped. `shapes` holds routes and sites."""
    given = {name: _sample_deg(features) for name, features in shapes.items()}
    swapped = {name: _sample_deg(shapes[name], swap=True) for name in spec.routes}
    swapped = {name: degrees for name, degrees in swapped.items() if (np.abs(degrees) <= [180, 90]).all()}

    def refuse(name: str, evidence: Message) -> Exception:
        key = ("routes", name, "line" if spec.routes[name].line else "file")
        axes = Message("latitude and longitude") if shapes[name].crs.is_geographic else Message("x and y")
        return document.error(key, "{axes} seem to be swapped: {evidence}", axes=axes, evidence=evidence)

    for name, degrees in swapped.items():
        if _in_area(degrees, crs, 0.5) and not _in_area(given[name], crs, OUTSIDE_DEG):
            evidence = Message(
                "as given, this route lies far outside the area of {system}, and swapped it lies inside. Put "
                "x or longitude first; or, if it is right, give the study a `crs` made for its region.",
                system=crs.name,
            )
            raise refuse(name, evidence)
    for name, installation in spec.installations.items():
        given[name] = convert(np.array([point.at for point in installation.sources]), crs, LONGITUDE_LATITUDE)
    # The last route is tried first, since of two that disagree the later one is the likelier slip.
    for name, degrees in reversed(swapped.items()):
        others = [other for other in given if other != name]
        if not all(_distance_m(given[name], given[other]) > FAR_M for other in others):
            continue
        for other in others:
            if _distance_m(degrees, given[other]) < NEAR_M:
                evidence = Message(
                    "as given, this route is {distance_km:,.0f} km from '{other}', and swapped it lies "
                    "beside it. Put x or longitude first in both.",
                    distance_km=_distance_m(given[name], given[other]) / 1000,
                    other=other,
                )
                raise refuse(name, evidence)


def _sample_deg(features: Features, swap: bool = False) -> Floats:
    """Some of the points, as longitude and latitude."""
    points = shapely.get_coordinates(features.shapes)
    points = points[:: len(points) // SAMPLE + 1]
    return convert(points[:, ::-1] if swap else points, features.crs, LONGITUDE_LATITUDE)


def _in_area(degrees: Floats, crs: pyproj.CRS, margin_deg: float) -> bool:
    if (area := crs.area_of_use) is None:
        return False
    longitude, latitude = degrees.T
    width = (area.east - area.west) % 360 or 360  # an area may cross the 180th meridian
    along = (longitude - area.west + margin_deg) % 360 <= width + 2 * margin_deg
    return bool((along & (area.south - margin_deg <= latitude) & (latitude <= area.north + margin_deg)).any())


def _distance_m(first: Floats, second: Floats) -> float:
    """The least chord between two sets of places, on a sphere."""

    def on_sphere(degrees: Floats) -> Floats:
        longitude, latitude = np.radians(degrees).T
        return np.column_stack(
            [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
        )

    with np.errstate(invalid="ignore"):
        return 6.371e6 * float(np.linalg.norm(on_sphere(first)[:, None] - on_sphere(second), axis=-1).min())
