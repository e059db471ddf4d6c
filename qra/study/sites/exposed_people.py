"""The people within a phenomenon's zones, wherever on its equipment it happens and however the wind blows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from qra.core.arrays import Booleans, Floats
from qra.core.messages import Message
from qra.population.layer import Layer
from qra.site.exposure import Surroundings, ring_radii
from qra.site.model import Site
from qra.site.outlines import PEOPLE_LEVELS, Zone
from qra.site.places import nearest_on, spread
from qra.study.sites.phenomena import Phenomenon, warn_if_coarse

# Accident places across the smallest zone that passes the boundary: on a line, and on an area.
PLACES_PER_REACH = {False: (10, 6), True: (50, 12)}  # by whether the site refines by position
MAX_PLACES, MAX_TARGETS = 2000, 100
GRAZING_SHARE = 1e-12  # of a place that is only there because it may be the worst


class Counts(NamedTuple):
    people: Floats  # (kinds, levels, layers, places, weathers, headings)
    outside: Booleans  # (kinds, levels, places, weathers, headings)
    shares: Floats  # of the places


def leaving_zones(site: Site, phenomenon: Phenomenon) -> dict[Zone, float]:
    """The zones of harm to people that can pass the boundary, with their reach in metres."""
    shape, fence = phenomenon.shape, site.boundary.boundary
    room_m = fence.distance(shape) * site.scale if site.boundary.covers(shape) else 0.0
    return {
        zone: reach_m
        for zone, reach_m in phenomenon.distances_m.items()
        if zone.level in PEOPLE_LEVELS and reach_m > room_m
    }


def count_people(site: Site, phenomenon: Phenomenon, public: Sequence[Layer]) -> Counts:
    if phenomenon.fills:
        return _around_area(site, phenomenon, public)
    kinds, weathers = phenomenon.kinds, list(phenomenon.outlines.values())
    outlines = [zones[zone] for zones in weathers for zone in zones if zone.level in PEOPLE_LEVELS]
    (places, shares), radii_m = _places(site, phenomenon, public), ring_radii(outlines)
    people = np.zeros(
        (len(kinds), len(PEOPLE_LEVELS), len(public), len(places), len(weathers), max(map(len, outlines)))
    )
    outside = np.zeros((*people.shape[:2], *people.shape[3:]), bool)
    layers = [layer.people for layer in public]
    for index, place in enumerate(places):
        around = Surroundings(place, site.to_ground, layers, site.boundary, radii_m)
        for kind, level, weather in np.ndindex(len(kinds), len(PEOPLE_LEVELS), len(weathers)):
            found = around.count(weathers[weather][Zone(kinds[kind], PEOPLE_LEVELS[level])])
            people[kind, level, :, index, weather], outside[kind, level, index, weather] = found
    return Counts(people, outside, shares)


def _places(site: Site, phenomenon: Phenomenon, public: Sequence[Layer]) -> tuple[Floats, Floats]:
    """The places from which a zone can pass the boundary, each with its share of all accidents."""
    shape, dimensions = phenomenon.shape, int(shapely.get_dimensions(phenomenon.shape))
    if dimensions == 0:
        return spread(shape, 1, 1)
    reaches = np.array(list(leaving_zones(site, phenomenon).values())) / site.scale
    near = shape.difference(site.boundary.buffer(-1.01 * reaches.max()))
    spacing = reaches.min() / PLACES_PER_REACH["position" in site.refine][dimensions - 1]
    warn_if_coarse(phenomenon, near, spacing, MAX_PLACES, Message("its gravity"))
    places, shares = spread(near, spacing, MAX_PLACES)
    # The worst place is often an end, or the nearest to somebody.
    points = shapely.points(np.concatenate([layer.people.points for layer in public]))
    people = np.concatenate([layer.people.people_at_points for layer in public])
    people = people * shapely.dwithin(near, points, reaches.max())
    largest = np.argsort(-people)[: min(MAX_TARGETS, np.count_nonzero(people))]
    corners = shapely.points(shapely.get_coordinates(near.minimum_rotated_rectangle))
    extra = np.unique(nearest_on(near, [site.boundary.boundary, *points[largest], *corners]).round(6), axis=0)
    shares = shares * (near.area / shape.area if dimensions == 2 else near.length / shape.length)
    return np.concatenate([places, extra]), np.append(shares, np.full(len(extra), GRAZING_SHARE))


def _around_area(site: Site, phenomenon: Phenomenon, public: Sequence[Layer]) -> Counts:
    """The counts for a fire that fills its bund, whose zones follow the edge whatever the wind."""
    kinds = phenomenon.kinds
    people = np.zeros((len(kinds), len(PEOPLE_LEVELS), len(public), 1, 1, 1))
    outside = np.zeros((*people.shape[:2], 1, 1, 1), bool)
    for kind, level in np.ndindex(outside.shape[:2]):
        zone = Zone(kinds[kind], PEOPLE_LEVELS[level])
        area = phenomenon.envelope(zone, site.scale).difference(site.boundary)
        if phenomenon.distances_m[zone] and area.area > 0:
            outside[kind, level] = True
            people[kind, level, :, 0, 0, 0] = [max(layer.people.within(area), 0) for layer in public]
    return Counts(people, outside, np.ones(1))
