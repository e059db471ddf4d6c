"""Deaths among the area population, at each centre of a polar grid along a source."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from qra.core.arrays import Booleans, Complexes, Floats
from qra.core.compiled import compiled, thread_count
from qra.population.layer import Layer, People
from qra.risk.resolution import FootprintGroup
from qra.risk.societal.polar import CORNERS, AreaPopulation, add_area_deaths, polygons_near

CENTRES_AT_ONCE = 256


class AreaLayer(NamedTuple):
    layer: Layer
    clustered: Booleans  # which of its points are counted in the polar grid, and not one by one
    state: int  # see `Sweep`


def area_death_tasks(
    centres: Floats, rotations: Complexes, layers: Sequence[AreaLayer], group: FootprintGroup
) -> tuple[Floats, list[Callable[[], None]]]:
    """An empty array of deaths (footprints, states, centres, periods, headings), and the tasks that fill it.

    The tasks hold only compiled calls, since threads that share the interpreter spend their time waiting.
    """
    states = 1 + max((spread.state for spread in layers), default=0)
    periods, grid = group.rose.probability.shape[1], group.grid
    deaths = np.empty((len(group.cases), states, len(centres), periods, group.headings), np.float32)
    reach = group.reach_m * CORNERS / np.abs(rotations).min()

    def task(part: slice) -> Callable[[], None]:
        places, turned = centres[part], rotations[part]
        # Kernels are costly, and many footprints of a site reach nobody.
        present = [
            (population, layer.exposure, group.kernels, (state, part.start))
            for layer, clustered, state in layers
            if (population := area_population_near(layer.people, clustered, places, reach)).density_per_m2 > 0
            or len(population.polygons)
            or len(population.points)
        ]

        def fill() -> None:
            deaths[:, :, part] = 0.0  # adding to untouched memory would fault every page twice
            for population, exposure, kernels, place in present:
                add_area_deaths(places, turned, population, exposure, grid, kernels, deaths, place)

        return fill

    size = min(CENTRES_AT_ONCE, len(centres) // thread_count() + 1)
    return deaths, [task(slice(start, start + size)) for start in range(0, len(centres), size)]


def area_population_near(
    people: People, clustered: Booleans, centres: Floats, reach: float
) -> AreaPopulation:
    """The polygons and `clustered` points within `reach` (in the frame) of the box around the centres."""
    rings, points = people.areas, clustered
    near = polygons_near(rings.circles, np.arange(len(rings)), np.ascontiguousarray(centres), reach)
    if clustered.any():
        gaps = np.maximum(centres.min(0) - people.points, people.points - centres.max(0)).clip(0)
        points = clustered & ((gaps**2).sum(1) <= reach**2)
    outlines = (rings.vertices, rings.starts, rings.across, rings.circles, rings.density)
    return AreaPopulation(
        people.density_per_m2, *outlines, near, people.points[points], people.people_at_points[points]
    )


@compiled
def roughness(deaths: Floats, joined: Booleans) -> Floats:
    """At each centre, the most deaths, and their largest second difference across headings or centres.

    Where that difference is small, the centres and headings are close enough. `joined` says which centres lie
    between their two neighbours on the route.
    """
    footprints, states, centres, periods, headings = deaths.shape
    found, width = np.zeros((centres, 2)), periods * headings
    flat = deaths.reshape((footprints * states, centres, width))
    most, bend = np.empty(width, np.float32), np.empty(width, np.float32)
    for centre in range(centres):
        before, after = (centre - 1, centre + 1) if joined[centre] else (centre, centre)
        for at in range(width):
            most[at] = bend[at] = 0.0
        for kind in range(len(flat)):
            here, behind, ahead = flat[kind, centre], flat[kind, before], flat[kind, after]
            for at in range(width):
                most[at] = max(most[at], here[at])
                bend[at] = max(bend[at], abs(behind[at] + ahead[at] - here[at] - here[at]))
            for period in range(periods if headings > 2 else 0):
                start = np.uint64(period * headings)
                for heading in range(headings - 2):
                    left = start + np.uint64(heading)
                    middle, right = left + np.uint64(1), left + np.uint64(2)
                    bend[left] = max(bend[left], abs(here[left] + here[right] - here[middle] - here[middle]))
                first, last = period * headings, (period + 1) * headings - 1
                bend[last] = max(bend[last], abs(here[last] + here[first + 1] - 2 * here[first]))
                bend[last] = max(bend[last], abs(here[last - 1] + here[first] - 2 * here[last]))
        for at in range(width):
            found[centre, 0] = max(found[centre, 0], most[at])
            found[centre, 1] = max(found[centre, 1], bend[at])
    return found
