"""From the `sites` of a study to their boundaries and equipment."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pyproj
import shapely

from qra.core.frame import Frame
from qra.core.messages import Message
from qra.frequency.bowtie.exposure import exposure_keys
from qra.frequency.bowtie.model import Bowtie
from qra.io.document import Document, InputLocation
from qra.io.vectors.reading import Features
from qra.schema.bowties import ExposureSection
from qra.schema.sites import EquipmentSection, ShapeSection
from qra.schema.study import StudySection
from qra.schema.validation import exactly_one, require_known
from qra.site.domino_reach import DOMINO_KINDS
from qra.site.model import WITHSTANDS, Equipment, Site
from qra.study.bowties.cases import Cases
from qra.study.shapes import place_shapes, read_shapes
from qra.study.sites.installations import BOWTIE_KEYS, read_outcomes, read_setting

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
            boundary,
            to_ground,
            list(equipment.values()),
            section.stage,
            section.refine,
        )
    return sites


def _boundary(origin: InputLocation, features: Features, frame: Frame) -> shapely.Geometry:
    shapes = place_shapes(origin, features, frame)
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
    key, shapes = str(origin.key[-1]), place_shapes(origin, features, frame)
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


USUAL_CAUSE = "domino"  # a cause of this name takes domino effects, unless `domino` says otherwise


def read_equipment(
    origin: InputLocation,
    site: str,
    name: str,
    section: EquipmentSection,
    shape: shapely.Geometry,
    scale: float,
    columns: Mapping[Any, Any],
    spec: StudySection,
    cases: Cases,
) -> Equipment:
    """`scale` turns the frame's lengths into metres. `columns` are those of its feature in a file."""
    with origin.located():
        exactly_one(section, "outcomes_per_year", "bowtie")
    if section.outcomes_per_year is not None:
        typed = read_outcomes(origin, section, BOWTIE_KEYS, spec.effects)
        causes = _domino_causes(origin, section, spec.effects, "`effects`")
        totals = {effect: 0.0 for effect in causes.values() if effect != WITHSTANDS} | typed
        outcomes = {effect: total * cases.period_shares for effect, total in totals.items()}
        return Equipment(site, name, origin, section, shape, outcomes, causes)
    compiled = cases.compiled((*origin.key, "bowtie"), str(section.bowtie))
    bowtie = compiled.bowtie
    if not compiled.effects:
        raise (origin / "bowtie").error(
            "this bow-tie ends in no effect. Add `consequences` to a central event."
        )
    drawn_m = 0.0 if shape.area else scale * shape.length
    exposure = _exposure(origin, name, section.exposure or ExposureSection(), bowtie, drawn_m, columns)
    section = section.model_copy(update={"exposure": exposure})
    title = Message("'{name}' of '{site}'", name=name, site=site)
    setting = read_setting(origin, title, section, bowtie, cases, spec.periods, columns)
    case = cases.add(compiled, setting, np.ones(1), site, name)
    causes = _domino_causes(origin, section, bowtie.causes, Message("bow-tie's causes"))
    if section.domino is None and USUAL_CAUSE in bowtie.causes:
        causes = dict.fromkeys(DOMINO_KINDS, USUAL_CAUSE)
    for cause in causes.values():
        if cause != WITHSTANDS and bowtie.causes[cause].left_out:
            raise (origin / "domino").error(
                "the cause '{cause}' is `left_out`, but would take domino effects. Write `domino: none`.",
                cause=cause,
            )
    outcomes = {effect: by_place[0] for effect, by_place in case.frequencies().items()}
    return Equipment(site, name, origin, section, shape, outcomes, causes, case, setting)


def _exposure(
    origin: InputLocation,
    name: str,
    given: ExposureSection,
    bowtie: Bowtie,
    drawn_m: float,
    columns: Mapping[Any, Any],
) -> ExposureSection:
    """The given exposure, with a line's drawn length if one is needed. `drawn_m` is 0 for other shapes."""
    needed = {key for cause in bowtie.causes.values() for key in exposure_keys(cause) - set(cause.exposure)}
    wanted = {key for key in needed if getattr(given, key) is None}
    for key in sorted(wanted & columns.keys()):
        origin.warn(
            "the column `{key}` is not used. To use it, write `exposure: {{{key}: {{by: {key}}}}}`.", key=key
        )
    if not drawn_m or "length_m" not in wanted:
        return given
    if isinstance(stated_m := bowtie.exposure.get("length_m"), float) and abs(stated_m / drawn_m - 1) > 0.1:
        origin.warn(
            "'{name}' takes its drawn length, {drawn_m:,.0f} m, and not the {stated_m:,.0f} m of its "
            "bow-tie. Give `exposure` here for another.",
            name=name,
            drawn_m=drawn_m,
            stated_m=stated_m,
        )
    return given.model_copy(update={"length_m": drawn_m})


def _domino_causes(
    origin: InputLocation, section: EquipmentSection, known: Collection[str], among: str
) -> dict[str, str]:
    if (given := section.domino) is None:
        return {}
    causes = dict.fromkeys(DOMINO_KINDS, given) if isinstance(given, str) else given.model_dump()
    for name in causes.values():
        if name != WITHSTANDS:
            require_known(origin.document, (*origin.key, "domino"), name, known, among)
    return causes
