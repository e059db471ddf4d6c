"""What the report's interactive map and risk profile draw."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyproj
import shapely

from qra.analysis.run import Run
from qra.core.arrays import Floats, Integers, ragged
from qra.core.frame import LONGITUDE_LATITUDE, Frame, Geometries, convert, convert_shapes
from qra.core.language import say, scientific
from qra.population.layer import DensityPolygons
from qra.report.plots.maps.individual_risk import LEVEL_COLOURS
from qra.report.plots.maps.parts import MAX_POINTS, ROUTE_COLOURS, drawable, in_squares, route_edges
from qra.report.text.numbers import number
from qra.risk.source import Source
from qra.route.chain import JOINT_M

EARTH_RADIUS_M = 6_378_137.0  # Web Mercator's
UNIT_M = 0.25  # coordinates are whole numbers of these
HIGHEST_LATITUDE = 89.9999


def _northing(latitude: Floats | float) -> Floats:
    return np.arcsinh(np.tan(np.radians(np.clip(latitude, -HIGHEST_LATITUDE, HIGHEST_LATITUDE))))


@dataclass(frozen=True)
class Plane:
    """The map's plane: Web Mercator, as base maps use, at true scale at the study's centre.

    x runs east and y south, as on a screen.
    """

    longitude: float
    latitude: float
    crs: pyproj.CRS  # of the points that it takes

    @classmethod
    def of(cls, frame: Frame) -> "Plane":
        longitude, latitude = convert(np.zeros(2), frame.crs, LONGITUDE_LATITUDE)[0]
        return cls(float(longitude), float(latitude), frame.crs)

    @property
    def units_per_radian(self) -> float:
        return float(EARTH_RADIUS_M * np.cos(np.radians(self.latitude)) / UNIT_M)

    def describe(self) -> dict[str, float]:
        return {
            "longitude": self.longitude,
            "northing": float(_northing(self.latitude)),
            "unitsPerRadian": self.units_per_radian,
            "radiusM": EARTH_RADIUS_M,
        }

    def place(self, points: Floats) -> Integers:
        longitude, latitude = convert(points, self.crs, LONGITUDE_LATITUDE).T
        east = np.radians((longitude - self.longitude + 180) % 360 - 180)
        south = _northing(self.latitude) - _northing(latitude)
        return np.rint(np.column_stack([east, south]) * self.units_per_radian).astype(np.int64)

    def paths(self, vertices: Floats, counts: Integers) -> dict[str, list[int]]:
        """Runs of `counts` vertices, each vertex as a step from the last one, which is shorter to write."""
        steps = np.diff(self.place(vertices), axis=0, prepend=np.zeros((1, 2), np.int64))
        return {"counts": counts.tolist(), "steps": steps.ravel().tolist()}

    def lines(self, lines: Geometries) -> dict[str, list[int]]:
        return self.paths(shapely.get_coordinates(lines), shapely.get_num_coordinates(lines))

    def areas(self, shapes: Geometries) -> dict[str, list[int]]:
        """Outlines and holes turn opposite ways, so that they can be filled by their winding."""
        return self.lines(shapely.get_rings(shapely.orient_polygons(shapely.get_parts(shapes))))


def thinned(shapes: Geometries, most_vertices: int) -> Geometries:
    """Shapes simplified until they have at most so many vertices, or as far as is reasonable."""
    for tolerance_m in 0.5 * 3.0 ** np.arange(7):
        shapes = shapely.simplify(shapes, tolerance_m, preserve_topology=False)
        if shapely.get_num_coordinates(shapes).sum() <= most_vertices:
            break
    return shapes


def significant(values: Floats) -> list[float]:
    """Values rounded to five digits, of which the page shows three."""
    return [float(f"{value:.5g}") for value in values.tolist()]


MAX_SEGMENTS = 12_000
MAX_LINE_VERTICES, MAX_CONTOUR_VERTICES = 60_000, 120_000
DENSITIES_PER_KM2 = (30, 100, 300, 1_000, 3_000, 10_000)
PEOPLE_COLOURS = ("#eef0f2", "#e2e5e9", "#d2d6dc", "#bcc2ca", "#a0a8b2", "#828b98", "#636c78")


def map_data(run: Run) -> dict[str, Any]:
    study, plane = run.study, Plane.of(run.study.grid.frame)
    rows = sum(len(route.source.places) for route in study.routes.values())
    together = -(-rows // MAX_SEGMENTS)
    routes = [_route(run, name, plane, together, MAX_LINE_VERTICES / rows) for name in study.routes]
    people, targets, notes = _people(run, plane)
    if together > 1:
        notes.append(say("Segments are shown {count} at a time; profile.csv has each one.", count=together))
    return {
        "plane": plane.describe(),
        "people": people,
        "targets": targets,
        "contours": _contours(run, plane),
        "routes": routes,
        "routeScale": _route_scale(routes),
        "sources": [_installation(run, name, plane) for name in study.sources if name not in study.routes],
        "receptors": [
            {"name": name, "at": plane.place(place)[0].tolist()} for name, place in study.receptors.items()
        ],
        "keys": {
            "people": _key(PEOPLE_COLOURS, list(map(number, DENSITIES_PER_KM2))),
            "contours": [
                {"colour": colour, "label": f"≥ {scientific('1', round(np.log10(level)))}"}
                for level, colour in LEVEL_COLOURS.items()
            ],
        },
        "notes": notes,
    }


def _key(colours: tuple[str, ...], edges: list[str]) -> list[dict[str, str]]:
    """A map key's entries, from the highest class down."""
    labels = [f"< {edges[0]}", *(f"≥ {edge}" for edge in edges)]
    return [{"colour": colour, "label": label} for colour, label in zip(colours, labels, strict=True)][::-1]


def _people(run: Run, plane: Plane) -> tuple[list[dict[str, Any]], list[list[int]], list[str]]:
    shapes, targets, sides_m = [], list[list[int]](), []
    for population in run.study.population:
        people = population.layer.people
        found = [drawable(people.areas)]
        if len(people.points) > MAX_POINTS:
            found.append(in_squares(people.points, people.people_at_points))
        else:
            targets += plane.place(people.points).tolist()
        shapes += [shape for polygons, _ in found for shape in _by_density(polygons, plane)]
        sides_m += [side_m for _, side_m in found if side_m]
    note = say("People are shown in squares of up to {side} m.", side=number(max(sides_m, default=0)))
    return sorted(shapes, key=lambda shape: shape["rank"]), targets, [note] if sides_m else []


def _by_density(polygons: DensityPolygons, plane: Plane) -> list[dict[str, Any]]:
    ranks, shapes = np.searchsorted(DENSITIES_PER_KM2, polygons.density * 1e6, side="right"), []
    for rank in np.unique(ranks).tolist():
        chosen = np.flatnonzero(ranks == rank)
        counts = np.diff(polygons.starts)[chosen] - 1  # a filled ring closes by itself
        ring, vertex = ragged(counts)
        paths = plane.paths(polygons.vertices[polygons.starts[chosen][ring] + vertex], counts)
        shapes.append({"rank": rank, "colour": PEOPLE_COLOURS[rank], "paths": paths})
    return shapes


def _contours(run: Run, plane: Plane) -> list[dict[str, Any]]:
    grid = run.study.grid
    keys = [(name, level) for name, levels in run.contours.items() for level in sorted(levels)]
    areas = np.array([run.contours[name][level] for name, level in keys], object)
    areas = thinned(convert_shapes(areas, grid.crs, grid.frame.crs), MAX_CONTOUR_VERTICES)
    found: dict[str, list[dict[str, Any]]] = {name: [] for name in run.contours}
    for index, (name, level) in enumerate(keys):
        paths = plane.areas(areas[index : index + 1])
        found[name].append({"level": level, "colour": LEVEL_COLOURS[level], "paths": paths})
    return [{"name": name, "levels": levels} for name, levels in found.items()]


def _firsts(source: Source, together: int) -> Integers:
    """The first row of each run of segments that is shown as one. No run crosses a gap."""
    after_gap = np.append(True, source.start_m[1:] - source.end_m[:-1] > JOINT_M)
    return np.flatnonzero(after_gap | (np.arange(len(after_gap)) % together == 0))


def _route(run: Run, name: str, plane: Plane, together: int, vertices_per_row: float) -> dict[str, Any]:
    route, societal = run.study.routes[name], run.societal.get(name)
    source, centreline = route.source, route.source.centreline
    assert centreline is not None
    firsts = _firsts(source, together)
    start_m, end_m = source.start_m[firsts], np.maximum.reduceat(source.end_m, firsts)
    length_km = np.add.reduceat(source.end_m - source.start_m, firsts) / 1000

    def per_km(per_year: Floats) -> list[float]:
        return significant(np.add.reduceat(per_year, firsts) / length_km)

    lines = thinned(centreline.lines(start_m, end_m), int(vertices_per_row * len(source.places)))
    risk, worst = (societal.risk, societal.worst_kilometre) if societal else (None, None)
    return {
        "name": name,
        "paths": plane.lines(lines),
        "startM": start_m.round(2).tolist(),
        "endM": end_m.round(2).tolist(),
        "frequency": per_km(run.study.frequency_per_year(name).sum((1, 2))),
        "deaths": risk and per_km(risk.expected_deaths_per_year.sum(1)),
        "mostDeaths": risk and significant(np.maximum.reduceat(risk.max_deaths.max(1), firsts)),
        "worst": [worst.start_m, worst.end_m] if worst and worst.curve.expected_deaths_per_year else None,
        "tunnels": [{"name": key, "span": list(span)} for key, span in route.tunnels.items()],
    }


def _route_scale(routes: list[dict[str, Any]]) -> dict[str, Any] | None:
    if not routes:
        return None
    measure = "deaths" if routes[0]["deaths"] else "frequency"
    edges = route_edges(max(max(route[measure]) for route in routes))
    return {
        "measure": measure,
        "edges": [digit * 10.0**power for digit, power in edges],
        "colours": ROUTE_COLOURS,
        "key": _key(ROUTE_COLOURS, [scientific(str(digit), power) for digit, power in edges]),
    }


def _installation(run: Run, name: str, plane: Plane) -> dict[str, Any]:
    plan = run.study.sites.get(name)
    places = np.unique(plane.place(run.study.sources[name].places), axis=0)
    boundary = plan and plane.areas(np.array([plan.site.boundary], object))
    return {"name": name, "points": places.tolist(), "boundary": boundary}
