"""From the `sites` of a study to their boundaries and equipment."""

from collections.abc import Mapping

import pyproj
import shapely

from qra.core.frame import Frame
from qra.io.document import Document, InputLocation
from qra.io.vectors.reading import Features
from qra.schema.sites import ShapeSection
from qra.schema.study import StudySection
from qra.site.model import Equipment, Site
from qra.study.bowties.cases import Cases
from qra.study.shapes import placed, read_shapes
from qra.study.sites.equipment import read_equipment

OUTSIDE_M = 0.5  # less is the rounding of a drawing
FARTHEST_EQUIPMENT_M = 20_000


def read_boundaries(document: Document, spec: StudySection, crs: pyproj.CRS) -> dict[str, Features]:
    found = {}
    for name, site in spec.sites.items():
        origin, given = InputLocation(document, ("sites", name, "boundary")), site.boundary
        if not isinstance(given, list) and given.file is None:
            raise (origin / "file").error("this key is missing. Add it, or list the boundary's corners.")
        keys = {"area": given} if isinstance(given, list) else given.model_dump(exclude_unset=True)
        found[name] = read_shapes(origin, ShapeSection(**keys), crs)
    return found


def build_sites(
    document: Document,
    spec: StudySection,
    boundaries: Mapping[str, Features],
    cases: Cases,
    crs: pyproj.CRS,
    frame: Frame,
) -> dict[str, Site]:
    sites = {}
    for name, section in spec.sites.items():
        origin = InputLocation(document, ("sites", name))
        boundary = _boundary(origin / "boundary", boundaries[name], frame)
        to_ground = complex(frame.to_ground(shapely.get_coordinates(boundary.centroid))[0])
        equipment: dict[str, Equipment] = {}
        for key, entry in section.equipment.items():
            here = origin / "equipment" / key
            features = read_shapes(here, entry, crs)
            for index, (label, shape) in enumerate(_named_shapes(here, entry.name_column, features, frame)):
                if label.casefold() in equipment or not label.strip():
                    raise here.error(
                        "the name '{label}' is blank, or already that of other equipment. Rename one.",
                        label=label,
                    )
                _check_inside(here, label, shape, boundary)
                row = features.table.iloc[index].to_dict()
                equipment[label.casefold()] = read_equipment(
                    here, name, label, entry, shape, abs(to_ground), row, spec, cases
                )
        sites[name] = Site(
            name,
            origin,
            section,
            boundary,
            to_ground,
            list(equipment.values()),
            section.stage,
            section.refine,
        )
    return sites


def _boundary(origin: InputLocation, features: Features, frame: Frame) -> shapely.Geometry:
    shapes = placed(origin, features, frame)
    dimensions = shapely.get_dimensions(shapes)
    # A fence is often drawn as lines.
    lines = shapely.union_all(shapes[dimensions == 1])
    _, *loose = shapely.polygonize_full(shapely.get_parts(lines))
    if (dimensions == 0).any() or not all(part.is_empty for part in loose):
        raise origin.error(
            "{origin} holds points, or lines that do not close. Give polygons, or choose them with `where`.",
            origin=features.origin,
        )
    # A closed line within another is an enclave.
    boundary = shapely.union_all([*shapes[dimensions == 2], *shapely.get_parts(shapely.build_area(lines))])
    shapely.prepare(boundary)
    return boundary


def _named_shapes(
    origin: InputLocation, column: str | None, features: Features, frame: Frame
) -> list[tuple[str, shapely.Geometry]]:
    """The name and shape of each piece of equipment. Each feature of a file is one piece."""
    key, shapes = str(origin.key[-1]), placed(origin, features, frame)
    if column is None:
        names = [key] if len(shapes) == 1 else [f"{key} {rank}" for rank in features.table.index]
    elif not features.origin:
        raise (origin / "name_column").error("this key does not apply to a typed shape. Remove it.")
    else:
        with (origin / "name_column").located():
            names = features.labels(column)
        if "" in names:
            rank = features.table.index[names.index("")]
            raise (origin / "name_column").error(
                "feature {rank} of {origin} has no name. Fill it in.", rank=rank, origin=features.origin
            )
    for name, shape in zip(names, shapes, strict=True):
        if shape.geom_type == "MultiPoint" and len(shape.geoms) > 1:
            origin.warn(
                "'{name}' has {count} points, which share the frequency of one piece. Split it into single "
                "parts.",
                name=name,
                count=len(shape.geoms),
            )
    return list(zip(names, shapes, strict=True))


def _check_inside(
    origin: InputLocation, name: str, shape: shapely.Geometry, boundary: shapely.Geometry
) -> None:
    if (distance_m := boundary.distance(shape)) > FARTHEST_EQUIPMENT_M:
        raise origin.error(
            "'{name}' is {distance_km:,.0f} km from the site. Check its coordinates.",
            name=name,
            distance_km=distance_m / 1000,
        )
    if distance_m > OUTSIDE_M:
        origin.warn(
            "'{name}' lies {distance_m:,.0f} m outside the site's boundary. It counts all the same: check "
            "both shapes.",
            name=name,
            distance_m=distance_m,
        )
    elif not boundary.buffer(OUTSIDE_M).covers(shape):
        origin.warn(
            "'{name}' lies partly outside the site's boundary. It counts all the same: check both shapes.",
            name=name,
        )
