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
    """`shapes` are those of the routes and the sites."""
    samples = {name: _sample(one) for name, one in shapes.items()}
    given = {name: convert(one, shapes[name].crs, LONGITUDE_LATITUDE) for name, one in samples.items()}
    swapped = {
        name: convert(samples[name][:, ::-1], shapes[name].crs, LONGITUDE_LATITUDE) for name in spec.routes
    }
    swapped = {name: one for name, one in swapped.items() if (np.abs(one) <= [180, 90]).all()}

    def refuse(name: str, evidence: str) -> Exception:
        words = "latitude and longitude" if shapes[name].crs.is_geographic else "x and y"
        return document.error(
            ("routes", name, "line" if spec.routes[name].line else "file"),
            "{words} seem to be swapped: {evidence}",
            words=words,
            evidence=evidence,
        )

    for name, turned in swapped.items():
        if _in_area(turned, crs, 0.5) and not _in_area(given[name], crs, OUTSIDE_DEG):
            raise refuse(
                name,
                Message(
                    "as given, this route lies far outside the area of {name}, and swapped it lies inside. "
                    "Put x or longitude first; or, if it is right, give the study a `crs` made for its "
                    "region.",
                    name=crs.name,
                ),
            )
    typed = {
        name: convert(np.array([one.at for one in site.sources]), crs, LONGITUDE_LATITUDE)
        for name, site in spec.installations.items()
    }
    # From the last, since of two that disagree the one added later is the likelier slip.
    for name, turned in reversed(swapped.items()):
        others = {other: one for other, one in (given | typed).items() if other != name}
        if others and all(_distance_m(given[name], one) > FAR_M for one in others.values()):
            for other in (other for other, one in others.items() if _distance_m(turned, one) < NEAR_M):
                raise refuse(
                    name,
                    Message(
                        "as given, this route is {distance_km:,.0f} km from '{other}', and swapped it lies "
                        "beside it. Put x or longitude first in both.",
                        distance_km=_distance_m(given[name], others[other]) / 1000,
                        other=other,
                    ),
                )


def _sample(features: Features) -> Floats:
    points = shapely.get_coordinates(features.shapes)
    return points[:: len(points) // SAMPLE + 1]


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
