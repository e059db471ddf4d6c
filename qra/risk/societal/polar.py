"""Deaths among the area population at every wind heading, on a polar grid.

Around each accident the people are regridded, exactly, onto wedges and rings. Turning a footprint is then a
shift along the rings, so one regridding serves all footprints and headings.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from qra.core.arrays import Complexes, Floats, Integers
from qra.core.compiled import compiled, compiled_bare

VECTOR, LANES = 16, 80  # headings in the widest vector register, and those correlated at once
NEIGHBOURS = 12  # accidents that share one list of the polygons near them
CORNERS = 1.01  # the outer ring is a polygon, whose corners pass the reach
NOBODY = 1e-9  # people in a cell; less is the rounding of signed areas


class PolarGrid(NamedTuple):
    """Each ring is a regular polygon with the area of its circle, so that all edges are straight.

    Within a wedge, a place has a depth along the wedge's axis and a slope (offset over depth),
    and an area is half the squared depth times the span of slopes.
    """

    radii_m: Floats  # from 0
    inverse_depths: Floats
    ring_areas: Floats  # per unit of slope
    rays: Floats  # unit vectors along the wedges' sides, with the first repeated at the end
    axes: Floats
    side_slope: float

    @classmethod
    def build(cls, radii_m: Floats, wedges: int) -> "PolarGrid":
        half = np.pi / wedges
        depths = radii_m * np.sqrt(half / np.tan(half))
        angles = np.arange(wedges + 1) % wedges * 2 * half
        rays, axes = (np.column_stack([np.cos(a), np.sin(a)]) for a in (angles, angles[:-1] + half))
        return cls(
            radii_m, np.append(np.inf, 1 / depths[1:]), np.diff(depths**2) / 2, rays, axes, np.tan(half)
        )


class Kernels(NamedTuple):
    """Mean lethality in the cells of a polar grid, for a set of footprints.

    Kernel 2k is footprint k outdoors and 2k + 1 indoors. Each has a part that is even all round a ring, plus
    a tap (an offset and a weight, as in a digital filter) for each cell that exceeds that part.
    """

    even: Floats  # (kernels, rings out to the last that has such a part)
    tap_starts: Integers
    tap_offsets: Integers  # into rings that are laid out twice round
    tap_weights: Floats
    indoor_ratio: Floats  # per footprint; NaN unless indoors is a multiple of outdoors


class AreaPopulation(NamedTuple):
    """The people of one layer who are counted on the polar grid: a density, polygons and clustered points.

    The arrays are those of `DensityPolygons`. `polygons` must list each one that an accident can touch.
    """

    density_per_m2: float
    vertices: Floats
    starts: Integers
    across: Integers
    circles: Floats
    density: Floats
    polygons: Integers
    points: Floats
    people_at_points: Floats


@compiled_bare
def _wedge_of(x: float, y: float, rays: Floats) -> int:
    wedges = len(rays) - 1
    # A rough angle, within 0.002 rad, then the exact side of each ray.
    ratio = min(abs(x), abs(y)) / max(abs(x), abs(y), 1e-300)
    angle = ratio * (math.pi / 4 + (1 - ratio) * (0.2447 + 0.0663 * ratio))
    angle = math.pi / 2 - angle if abs(y) > abs(x) else angle
    angle = math.pi - angle if x < 0 else angle
    angle = 2 * math.pi - angle if y < 0 else angle
    wedge = min(int(angle * (wedges / (2 * math.pi))), wedges - 1)
    while rays[wedge, 0] * y < rays[wedge, 1] * x:
        wedge = wedge - 1 if wedge > 0 else wedges - 1
    while rays[wedge + 1, 0] * y > rays[wedge + 1, 1] * x:
        wedge = wedge + 1 if wedge < wedges - 1 else 0
    return wedge


@compiled
def _touches(x: float, y: float, radius: float) -> bool:
    return x * x + y * y <= radius * radius


@compiled
def polygons_near(circles: Floats, among: Integers, places: Floats, reach: float) -> Integers:
    """The polygons of `among` whose circles come within `reach` of the box around the places."""
    west = east = places[0, 0]
    south = north = places[0, 1]
    for place in range(len(places)):
        west, east = min(west, places[place, 0]), max(east, places[place, 0])
        south, north = min(south, places[place, 1]), max(north, places[place, 1])
    found, count = np.empty(len(among) + 1, np.int64), 0
    for polygon in among:
        x, y = circles[polygon, 0], circles[polygon, 1]
        found[count] = polygon
        count += _touches(
            max(west - x, x - east, 0.0), max(south - y, y - north, 0.0), reach + circles[polygon, 2]
        )
    return found[:count]


@compiled
def _narrowed_to(population: AreaPopulation, places: Floats, reach: float) -> AreaPopulation:
    everywhere, vertices, starts, across, circles, density, polygons, points, people = population
    near = polygons_near(circles, polygons, places, reach)
    return AreaPopulation(everywhere, vertices, starts, across, circles, density, near, points, people)


@compiled_bare
def _polar_coordinates(
    east: float, north: float, rotation: complex, rays: Floats, axes: Floats
) -> tuple[float, float, int, float, float]:
    """A vertex's place on the ground, its wedge, the inverse of its depth, and its slope."""
    place = complex(north, east) * rotation
    x, y = place.real, place.imag
    wedge = _wedge_of(x, y, rays)
    inverse = 1 / max(x * axes[wedge, 0] + y * axes[wedge, 1], 1e-12)
    return x, y, wedge, inverse, (y * axes[wedge, 0] - x * axes[wedge, 1]) * inverse


@compiled_bare
def _add_polygons(
    x: float,
    y: float,
    rotation: complex,
    population: AreaPopulation,
    grid: PolarGrid,
    spans: Floats,
    people: Floats,
) -> bool:
    """Add each polygon as the signed triangles between the accident and its edges.

    A triangle fills every ring below its edge: `spans` notes that at the ring of the edge, and
    `people` takes the part of that ring itself. An edge between two polygons is added once, with
    the difference of their densities.
    """
    vertices, starts = population.vertices, population.starts
    circles, density = population.circles, population.density
    inverse, rays, axes, side = grid.inverse_depths, grid.rays, grid.axes, grid.side_slope
    wedges, rings = len(axes), len(inverse) - 1
    secant = math.sqrt(1 + side * side)
    across, stretch = population.across, 1 / abs(rotation) ** 2
    reach = secant / inverse[rings] / abs(rotation)
    found, ring, fold = False, rings, -1 if people.shape[1] > 1 else 0
    for polygon in population.polygons:
        if not _touches(circles[polygon, 0] - x, circles[polygon, 1] - y, reach + circles[polygon, 2]):
            continue
        found = True
        head_x = head_y = head_inverse = head_slope = 0.0
        head_wedge, head = 0, -1
        for vertex in range(starts[polygon] + 1, starts[polygon + 1]):
            other, contrast = across[vertex], density[polygon]
            if other >= 0 and _touches(
                circles[other, 0] - x, circles[other, 1] - y, reach + circles[other, 2]
            ):
                contrast -= density[other]
                if other < polygon or contrast == 0:
                    continue
            if head != vertex - 1:
                head_x, head_y, head_wedge, head_inverse, head_slope = _polar_coordinates(
                    vertices[vertex - 1, 0] - x, vertices[vertex - 1, 1] - y, rotation, rays, axes
                )
            tail_x, tail_y, tail_wedge = head_x, head_y, head_wedge
            tail_inverse, tail_slope, head = head_inverse, head_slope, vertex
            head_x, head_y, head_wedge, head_inverse, head_slope = _polar_coordinates(
                vertices[vertex, 0] - x, vertices[vertex, 1] - y, rotation, rays, axes
            )
            cross = tail_x * head_y - tail_y * head_x
            if abs(cross) < 1e-8:  # no area
                continue
            mirrored = -contrast * stretch  # bearings run clockwise, which mirrors every ring
            if cross > 0:
                weight, wedge, near, slope = mirrored, tail_wedge, tail_inverse, tail_slope
                last_wedge, last_inverse, last_slope = head_wedge, head_inverse, head_slope
            else:
                weight, wedge, near, slope = -mirrored, head_wedge, head_inverse, head_slope
                last_wedge, last_inverse, last_slope = tail_wedge, tail_inverse, tail_slope
            along_x, along_y = (head_x - tail_x) * secant / cross, (head_y - tail_y) * secant / cross
            farthest = min(tail_inverse, head_inverse)
            crossings = last_wedge - wedge if last_wedge >= wedge else last_wedge - wedge + wedges
            if crossings > wedges // 2 + 1:  # an edge along a ray, rounded to the wrong side
                continue
            while ring > 0 and near > inverse[ring]:
                ring -= 1
            while ring < rings and near <= inverse[ring + 1]:
                ring += 1
            # Along a straight edge, the inverse of the depth is linear in the slope.
            for crossing in range(crossings + 1):
                if crossing == crossings:
                    end_inverse, end_slope = last_inverse, last_slope
                else:
                    on_ray = rays[wedge + 1, 0] * along_y - rays[wedge + 1, 1] * along_x
                    end_inverse, end_slope = max(on_ray, farthest / secant), side
                while True:
                    if end_inverse > inverse[ring]:
                        move, far = -1, inverse[ring]
                    elif ring < rings and end_inverse < inverse[ring + 1]:
                        move, far = 1, inverse[ring + 1]
                    else:
                        move, far = 0, end_inverse
                    span = end_slope - slope
                    if move != 0:
                        span *= (far - near) / (end_inverse - near)
                    spans[np.uint64(ring), np.uint64(wedge & fold)] += weight * span
                    people[np.uint64(ring), np.uint64(wedge & fold)] += 0.5 * weight * span / (near * far)
                    near, slope, ring = far, slope + span, ring + move
                    if move == 0:
                        break
                wedge, slope = (wedge + 1 if wedge < wedges - 1 else 0), -side
    return found


@compiled_bare
def regrid(
    x: float, y: float, rotation: complex, population: AreaPopulation, grid: PolarGrid, work: Floats
) -> bool:
    """Leave in `work[1]` the people in each (ring, wedge) around a place; False if there are none.

    `rotation` takes frame offsets to ground metres, with the first wedge along the real axis.
    Where `work` has room for one wedge only, that takes whole rings.
    """
    spans, people = work[0], work[1]
    wedges, rings = work.shape[2], len(grid.ring_areas)
    for ring in range(rings + 1):
        for wedge in range(wedges):
            spans[ring, wedge] = 0.0
            people[ring, wedge] = 0.0
    found = _add_polygons(x, y, rotation, population, grid, spans, people) or population.density_per_m2 > 0
    points, radii_m, rays = population.points, grid.radii_m, grid.rays
    for point in range(len(points)):
        place = complex(points[point, 1] - y, points[point, 0] - x) * rotation
        squared = place.real**2 + place.imag**2
        if squared <= radii_m[rings] ** 2:
            ring = rings - 1
            while ring > 0 and squared <= radii_m[ring] ** 2:
                ring -= 1
            wedge = _wedge_of(place.real, place.imag, rays) % wedges
            people[ring, wedge] += population.people_at_points[point]
            found = True
    if not found:
        return False
    folded = len(grid.axes) // wedges
    everywhere = population.density_per_m2 * 2 * grid.side_slope * folded
    for ring in range(rings - 1, -1, -1):
        area, inner_area = grid.ring_areas[ring], 0.5 / grid.inverse_depths[ring] ** 2
        for wedge in range(wedges):
            beyond, own = spans[ring + 1, wedge], spans[ring, wedge]
            count = people[ring, wedge] - own * inner_area + (beyond + everywhere) * area
            people[ring, wedge] = count if count > NOBODY * folded else 0.0
            spans[ring, wedge] = own + beyond
    return True


@compiled
def add_people(
    places: Floats, rotations: Complexes, weights: Floats, population: AreaPopulation, grid: PolarGrid
) -> Floats:
    """The people (sums, rings, wedges) around all the places, for each column of weights."""
    wedges, rings = len(grid.axes), len(grid.ring_areas)
    work, totals = np.empty((2, rings + 1, wedges)), np.zeros((weights.shape[1], rings, wedges))
    for place in range(len(places)):
        if regrid(places[place, 0], places[place, 1], rotations[place], population, grid, work):
            for column in range(weights.shape[1]):
                for ring in range(rings):
                    for wedge in range(wedges):
                        totals[column, ring, wedge] += weights[place, column] * work[1, ring, wedge]
    return totals


@intrinsic
def _sum_taps(
    context: Any, cells: Any, offsets: Any, weights: Any, start: Any, even: Any, deaths: Any
) -> Any:
    """deaths[start:][:LANES] = even + Σ weights[k] × cells[offsets[k] + start:][:LANES].

    Written as vectors, the sums stay in registers; the compiler's own loop stores them after each pass.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        cells, offsets, weights, deaths = (
            context.make_array(signature.args[rank])(context, builder, arguments[rank])
            for rank in (0, 1, 2, 5)
        )
        vector, lanes = ir.VectorType(ir.FloatType(), VECTOR), ir.VectorType(ir.IntType(32), VECTOR)

        def repeated(value: Any) -> Any:
            single = builder.insert_element(vector(None), value, ir.IntType(32)(0))
            return builder.shuffle_vector(single, single, lanes(None))

        def vectors_at(array: Any, index: Any) -> list[Any]:
            places = (builder.add(index, index.type(first)) for first in range(0, LANES, VECTOR))
            return [builder.bitcast(builder.gep(array.data, [at]), vector.as_pointer()) for at in places]

        totals = [cgutils.alloca_once_value(builder, repeated(arguments[4])) for _ in range(0, LANES, VECTOR)]
        with cgutils.for_range(builder, weights.nitems) as loop:
            offset, weight = (
                builder.load(builder.gep(array.data, [loop.index])) for array in (offsets, weights)
            )
            for total, people in zip(
                totals, vectors_at(cells, builder.add(offset, arguments[3])), strict=True
            ):
                product = builder.fmul(repeated(weight), builder.load(people, align=4), flags=["contract"])
                builder.store(builder.fadd(builder.load(total), product, flags=["contract"]), total)
        for total, place in zip(totals, vectors_at(deaths, arguments[3]), strict=True):
            builder.store(builder.load(total), place, align=4)

    return types.void(cells, offsets, weights, types.int64, types.float32, deaths), generate


@compiled_bare
def _correlate(
    cells: Floats, totals: Floats, kernels: Kernels, kernel: int, headings: int, deaths: Floats
) -> None:
    """The deaths of one kernel at every heading. `cells` and `deaths` have room for `LANES` more values."""
    even = 0.0
    for ring in range(len(totals)):
        even += kernels.even[kernel, ring] * totals[ring]
    taps = slice(kernels.tap_starts[kernel], kernels.tap_starts[kernel + 1])
    offsets, weights = kernels.tap_offsets[taps], kernels.tap_weights[taps]
    for start in range(0, headings, LANES):
        _sum_taps(cells, offsets, weights, start, np.float32(even), deaths)


@compiled
def add_area_deaths(
    places: Floats,
    rotations: Complexes,
    population: AreaPopulation,
    exposure: Floats,
    grid: PolarGrid,
    kernels: Kernels,
    deaths: Floats,
    place: tuple[int, int],
) -> None:
    """Add one layer to `deaths` (footprints, states, centres, periods, headings).

    `place` gives the state, and the first centre to fill.
    """
    (footprints, _, _, periods, headings), (state, first_centre) = deaths.shape, place
    wedges, rings, even_rings = headings, len(grid.ring_areas), kernels.even.shape[1]
    work = np.empty((2, rings + 1, wedges))
    people = work[1]
    cells, totals = np.zeros(rings * 2 * wedges + LANES, np.float32), np.empty(even_rings)
    outdoors, indoors = np.empty(headings + LANES, np.float32), np.empty(headings + LANES, np.float32)
    near, reach = population, 0.0
    for rotation in rotations:
        reach = max(reach, CORNERS * grid.radii_m[rings] / abs(rotation))
    for accident in range(len(places)):
        if accident % NEIGHBOURS == 0:
            near = _narrowed_to(population, places[accident : accident + NEIGHBOURS], reach)
        if not regrid(places[accident, 0], places[accident, 1], rotations[accident], near, grid, work):
            continue
        for ring in range(even_rings):
            total = 0.0
            for wedge in range(wedges):
                total += people[ring, wedge]
            totals[ring] = total
        if headings > 1:
            for lap in range(2 * rings):
                start, ring = np.uint64(lap * wedges), lap // 2
                for wedge in range(wedges):
                    cells[start + np.uint64(wedge)] = people[ring, wedge]
        for footprint in range(footprints):
            _correlate(cells, totals, kernels, 2 * footprint, headings, outdoors)
            ratio = kernels.indoor_ratio[footprint]
            if math.isnan(ratio):
                _correlate(cells, totals, kernels, 2 * footprint + 1, headings, indoors)
            else:
                for heading in range(headings):
                    indoors[heading] = ratio * outdoors[heading]
            for period in range(periods):
                outside, inside = np.float32(exposure[period, 0]), np.float32(exposure[period, 1])
                centre = np.uint64(first_centre + accident)
                for heading in range(headings):
                    killed = outside * outdoors[heading] + inside * indoors[heading]
                    deaths[footprint, np.uint64(state), centre, period, heading] += killed
