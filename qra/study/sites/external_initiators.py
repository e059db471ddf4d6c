"""Domino initiators from outside a site's equipment: routes, installations, neighbours and aircraft."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
import pyproj
import shapely

from qra.core.arrays import Floats, Integers, divide_evenly
from qra.core.frame import Frame, Geometries
from qra.core.messages import Message
from qra.effects.footprint import Effect
from qra.io.document import InputLocation
from qra.risk.resolution import max_reach_m
from qra.risk.source import Source
from qra.schema.sites import AircraftSection, NeighbourSection, ShapeSection
from qra.schema.validation import exactly_one, require
from qra.site.domino_reach import DOMINO_KINDS, DominoReach, domino_reach_m
from qra.site.dominoes import DominoInitiator, Targets
from qra.site.model import WITHSTANDS, Site
from qra.site.outlines import Zone
from qra.study.shapes import place_shapes, read_shapes
from qra.study.sites.zones import RegulatoryZones

RUNWAY_M = 2000.0  # INERIS report DRA-18-171229-00933A, section 5.2.2.1, after the circular of 10 May 2010
FARTHEST_RUNWAY_M = 50_000.0


def from_source(
    origin: InputLocation,
    source: Source,
    effects: Mapping[str, Effect],
    zones: RegulatoryZones,
    targets: Targets,
) -> Iterator[DominoInitiator]:
    """One initiator for each effect of a route or an installation that can reach some equipment."""
    equipment = shapely.geometrycollections(targets.shapes)
    gaps_m = shapely.distance(shapely.points(source.places), equipment) - source.half_segment
    for index, effect in enumerate(source.effects):
        happens = source.frequency_per_year[:, index].any(1)
        if (outlines := zones.domino_zones(effect)) is None:
            if (gaps_m[happens] <= max_reach_m([effect], effects)).any():
                origin.warn(
                    "its '{effect}' reaches a site's equipment, with no domino effect counted. Give its "
                    "zones under `phenomena`.",
                    effect=effect,
                )
            continue
        reach_m = domino_reach_m(outlines)
        rows = np.flatnonzero(happens & (gaps_m <= reach_m * source.largest_scale))
        if reach_m and len(rows):
            near = targets.near(shapely.points(source.places[rows]), reach_m + source.half_segment)
            found = targets.reached_from(partial(_spots_along, source, index, rows), outlines, near)
            name = Message("{source}: {effect}", source=source.name, effect=effect)
            yield DominoInitiator(name, source.kind, found)


def from_neighbours(
    site: Site,
    neighbours: Mapping[str, NeighbourSection],
    period_shares: Floats,
    crs: pyproj.CRS,
    frame: Frame,
    targets: Targets,
) -> Iterator[DominoInitiator]:
    for name, section in neighbours.items():
        origin = site.origin / "neighbours" / name
        radii_m = {
            Zone(kind, "domino"): np.array([getattr(section, f"{kind}_m") or 0.0]) for kind in DOMINO_KINDS
        }
        if not domino_reach_m({None: radii_m}):
            raise origin.error(
                "something is missing. Give `thermal_m` or `blast_m`: how far 8 kW/m² or 200 mbar reach."
            )
        shape = shapely.union_all(place_shapes(origin, read_shapes(origin, section, crs), frame))
        found = targets.reached_from_shape(shape, {None: radii_m}, whole=shape.area > 0)
        # Each site lists its own neighbours.
        own = found.targets & [piece.site == site.name for piece in targets.equipment]
        if not own.any():
            origin.warn("this reaches none of the site's equipment, so it does not count.")
        yield DominoInitiator(
            name, "neighbour", DominoReach(own, found.weights * section.per_year * period_shares)
        )


def runway_distance_m(
    site: Site, section: AircraftSection | None, crs: pyproj.CRS, frame: Frame
) -> float | None:
    """The distance from the boundary to the nearest runway, if the study gives one."""
    origin = site.origin / "aircraft"
    if section is None:
        return None
    with origin.located():
        exactly_one(section, "runway", "runway_distance_m")
    if section.runway is None:
        return section.runway_distance_m
    origin /= "runway"
    (runway,) = place_shapes(origin, read_shapes(origin, ShapeSection(line=section.runway), crs), frame)
    if (distance_m := float(site.boundary.distance(runway) * site.scale)) > FARTHEST_RUNWAY_M:
        raise origin.error(
            "this is {distance_km:,.0f} km from the site. Check its coordinates, or give "
            "`runway_distance_m`.",
            distance_km=distance_m / 1000,
        )
    return distance_m


def from_aircraft(
    site: Site,
    section: AircraftSection | None,
    distance_m: float | None,
    period_shares: Floats,
    targets: Targets,
) -> Iterator[DominoInitiator]:
    """Each crash strikes one piece of equipment, as a blast does."""
    if section is None or distance_m is None or distance_m > RUNWAY_M:
        return
    reason = Message("a site within {runway_m:,.0f} m of a runway", runway_m=RUNWAY_M)
    require(site.origin.document, (*site.origin.key, "aircraft"), section, ["crashes_per_m2_year"], reason)
    for piece in site.equipment:
        area_m2 = piece.section.footprint_m2 or piece.shape.area * site.scale**2
        if not area_m2 and piece.domino_causes.get("blast") != WITHSTANDS:
            raise (piece.origin / "footprint_m2").error(
                "this key is missing. Add it: aircraft crash on an area, and this has none."
            )
        hit = np.outer(
            [kind == "blast" for kind in DOMINO_KINDS], [other is piece for other in targets.equipment]
        )
        per_year = (section.crashes_per_m2_year or 0.0) * area_m2 * period_shares
        yield DominoInitiator(Message("aircraft crash"), "aircraft", DominoReach(hit[None], per_year[None]))


def _spots_along(source: Source, effect: int, rows: Integers, spacing: float) -> tuple[Geometries, Floats]:
    frequency = source.frequency_per_year[rows, effect]
    if source.centreline is None:
        return shapely.points(source.places[rows]), frequency
    row, low_m, high_m = divide_evenly(source.start_m[rows], source.end_m[rows], spacing)
    shares = (high_m - low_m) / (source.end_m - source.start_m)[rows[row]]
    return shapely.points(source.centreline.points((low_m + high_m) / 2)), frequency[row] * shares[:, None]
