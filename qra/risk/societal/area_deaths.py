"""Deaths among the people who are spread out, at every site of a source."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from qra.core.arrays import Booleans, Complexes, Floats
from qra.core.compiled import compiled, thread_count
from qra.population.layer import Layer, People
from qra.risk.resolution import Group
from qra.risk.societal.polar import CORNERS, AreaPopulation, add_crowd_deaths, patches_near

SITES_AT_ONCE = 256


class SpreadLayer(NamedTuple):
    layer: Layer
    crowded: Booleans  # its points that are counted in cells, not one by one
    state: int


def crowd_work(
    sites: Floats, turns: Complexes, layers: Sequence[SpreadLayer], group: Group
) -> tuple[Floats, list[Callable[[], None]]]:
    """Room for the deaths (footprints, states, sites, periods, headings), and the tasks that fill it.

    The tasks hold compiled calls alone: threads that share the interpreter spend their time waiting.
    """
    states = 1 + max((spread.state for spread in layers), default=0)
    periods, grid = group.rose.probability.shape[1], group.grid
    deaths = np.empty((len(group.members), states, len(sites), periods, group.headings), np.float32)
    reach = group.reach_m * CORNERS / np.abs(turns).min()

    def task(part: slice) -> Callable[[], None]:
        # Kernels are costly, and many footprints of a site reach nobody.
        present = [
            (crowd, layer.exposure, group.kernels, (state, part.start))
            for layer, crowded, state in layers
            if (crowd := crowd_near(layer.people, crowded, sites[part], reach)).density_per_m2 > 0
            or len(crowd.patches)
            or len(crowd.points)
        ]

        def fill() -> None:
            deaths[:, :, part] = 0.0  # adding to untouched memory would fault every page twice
            for crowd, exposure, kernels, place in present:
                add_crowd_deaths(sites[part], turns[part], crowd, exposure, grid, kernels, deaths, place)

        return fill

    size = min(SITES_AT_ONCE, len(sites) // thread_count() + 1)
    return deaths, [task(slice(start, start + size)) for start in range(0, len(sites), size)]


def crowd_near(people: People, crowded: Booleans, sites: Floats, reach: float) -> AreaPopulation:
    """The patches, and the `crowded` points, within `reach` (in the frame) of the box around the sites."""
    rings, points = people.patches, crowded
    patches = patches_near(rings.circles, np.arange(len(rings)), np.ascontiguousarray(sites), reach)
    if crowded.any():
        gaps = np.maximum(sites.min(0) - people.points, people.points - sites.max(0)).clip(0)
        points = crowded & ((gaps**2).sum(1) <= reach**2)
    outlines = (rings.vertices, rings.starts, rings.across, rings.circles, rings.density)
    return AreaPopulation(
        people.density_per_m2, *outlines, patches, people.points[points], people.people_at_points[points]
    )


@compiled
def roughness(deaths: Floats, joined: Booleans) -> Floats:
    """Per site: the most deaths, and their largest second difference round the wind or along the route.

    Where that difference is small, the sites and headings draw the deaths truly. `joined` says
    which sites lie between their two neighbours on the route.
    """
    footprints, states, sites, periods, headings = deaths.shape
    found, width = np.zeros((sites, 2)), periods * headings
    flat = deaths.reshape((footprints * states, sites, width))
    most, bend = np.empty(width, np.float32), np.empty(width, np.float32)
    for site in range(sites):
        before, after = (site - 1, site + 1) if joined[site] else (site, site)
        for at in range(width):
            most[at] = bend[at] = 0.0
        for kind in range(len(flat)):
            here, behind, ahead = flat[kind, site], flat[kind, before], flat[kind, after]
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
            found[site, 0], found[site, 1] = max(found[site, 0], most[at]), max(found[site, 1], bend[at])
    return found
