"""KML: each document or folder that holds placemarks is a layer."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from qra.core.arrays import Floats
from qra.core.errors import QraError
from qra.core.messages import Message
from qra.io.vectors.features import Features, Layer, Request

CONTAINERS = ("kml", "Document", "Folder")
GROUPS = ("MultiGeometry", "MultiTrack")
_MULTI_BY_DIMENSION = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)


def kml_layers(request: Request, root: Element, stem: str) -> list[Layer]:
    links = [(link.findtext(".//href") or "").strip() for link in root.iter("NetworkLink")]
    in_archive = request.path.suffix.lower() != ".kml"  # whose other documents are read too
    notes = tuple(
        Message(
            "this file links to '{link}', which qra does not follow. If it is needed, save its content.",
            link=link[:80],
        )
        for link in links
        if ":" in link or not in_archive
    )[:1]
    layers = []
    for folder in (element for element in root.iter() if element.tag in CONTAINERS):
        name = (folder.findtext("name") or "").strip() or stem
        own = folder.findall("Placemark")
        if marks := own or (list(folder.iter("Placemark")) if folder is not root else []):
            layers.append(Layer(name, partial(_features, request, marks, notes), only_by_name=not own))
    if notes and not layers:
        raise QraError("{path} holds no placemark: {note}", path=request.path, note=notes[0])
    return sorted(layers, key=lambda layer: layer.only_by_name)


def _features(request: Request, marks: Sequence[Element], notes: tuple[str, ...]) -> Features:
    rows, shapes = [], []
    for rank, mark in enumerate(marks, 1):
        row = {
            "Name": mark.findtext("name"),
            "description": mark.findtext("description"),
            "id": mark.get("id"),
        }
        row |= {data.get("name", ""): data.findtext("value") for data in mark.iter("Data")}
        row |= {data.get("name", ""): data.text for data in mark.iter("SimpleData")}
        try:
            parts = list(_parts(mark))
        except (ValueError, shapely.errors.ShapelyError):
            raise QraError(
                "{path}, placemark {rank} ('{name}'): its coordinates cannot be read. Write each point as "
                "longitude,latitude with decimal points, and a space between points.",
                path=request.path,
                rank=rank,
                name=row["Name"] or "",
            ) from None
        rows.append({name: (text or "").strip() for name, text in row.items()})
        kinds = set(shapely.get_dimensions(parts).tolist()) if parts else set()
        gather = _MULTI_BY_DIMENSION[kinds.pop()] if len(kinds) == 1 else shapely.geometrycollections
        shapes.append(gather(parts) if len(parts) > 1 else parts[0] if parts else None)
    return request.features(rows, shapes, "EPSG:4326", notes=notes)


def _parts(parent: Element) -> Iterator[shapely.Geometry]:
    for child in parent:
        if child.tag in GROUPS:
            yield from _parts(child)
        elif child.tag == "Polygon":
            shell, *holes = (_coordinates(ring) for ring in _rings(child))
            yield shapely.Polygon(shell, holes)
        elif child.tag in ("Point", "LineString", "LinearRing", "Track"):
            points = _coordinates(child)
            if len(points):
                yield shapely.LineString(points) if len(points) > 1 else shapely.Point(points[0])


def _rings(polygon: Element) -> list[Element]:
    return [*polygon.findall("outerBoundaryIs/LinearRing"), *polygon.findall("innerBoundaryIs/LinearRing")]


def _coordinates(element: Element) -> Floats:
    if element.tag == "Track":  # an empty coord stands for a time with no fix
        tuples = [cells for coord in element.findall("coord") if (cells := (coord.text or "").split())]
    else:
        text = re.sub(" ?, ?", ",", " ".join((element.findtext("coordinates") or "").split()))
        tuples = [point.removesuffix(",").split(",") for point in text.split()]
    if any(len(cells) not in (2, 3) for cells in tuples):
        raise ValueError
    points = np.array([cells[:2] for cells in tuples], float).reshape(-1, 2)
    if not np.isfinite(points).all():
        raise ValueError
    return points
