"""Deaths by plain summation, compiled and threaded: the baseline for the sweep's speed and error.

    python -m benchmarks.direct_summation STUDY.yaml

For every accident point, footprint and wind direction, the population is looked up at each of the
footprint's samples. The study is read by qra, but nothing of its sweep is used. It takes people
who are spread out and always there; road users and tunnels are left out.
"""

import json
import math
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numba
import numpy as np

from qra.core.arrays import Complexes, Floats, Integers
from qra.effects.footprint import Footprint
from qra.population.layer import People
from qra.risk.source import Source
from qra.study.load import LoadedStudy, load_study

CIRCLES = 2000  # over which a footprint is integrated into its samples
LATTICE_SPAN_M = 8000.0  # of the accident points that share a lattice, which bounds its memory
POINTS_PER_TASK = 32


class Settings(NamedTuple):
    step_m: float = 25.0
    samples: int = 400
    directions: int = 36
    cell_m: float = 10.0


class Sampled(NamedTuple):
    """One footprint of an effect, in its weather class."""

    effect: str
    samples: Floats  # rows: metres downwind, metres to the right, lethal area outdoors and indoors
    headings: Complexes  # unit vectors, north + i·east
    probability: Floats  # (headings, periods)


def sum_directly(study: LoadedStudy, settings: Settings) -> dict[str, dict[str, float]]:
    """For each source: expected and most deaths, and `sweep_s`, the time of the look-ups alone."""
    layers = [loaded.layer for loaded in study.population]
    if not layers or any(len(layer.people.points) or layer.time_share is not None for layer in layers):
        raise ValueError("the direct summation needs people who are spread out and always there.")
    sampled = list(_sample_effects(study, settings))
    exposure = np.array([layer.presence * [1 - layer.indoors, layer.indoors] for layer in layers])
    with ThreadPoolExecutor(numba.config.NUMBA_NUM_THREADS) as pool:
        return {
            name: _sum_source(source, sampled, [layer.people for layer in layers], exposure, settings, pool)
            for name, source in study.sources.items()
        }


def _sum_source(
    source: Source,
    sampled: list[Sampled],
    people: list[People],
    exposure: Floats,
    settings: Settings,
    pool: ThreadPoolExecutor,
) -> dict[str, float]:
    """`exposure` is (layers, outdoors and indoors, periods)."""
    sampled = [case for case in sampled if case.effect in source.effects]
    places, row, share = _accident_points(source, settings.step_m)
    to_cells = 1 / (source.to_ground[row] * settings.cell_m)
    reach_m = max((np.hypot(*case.samples[:2]).max(initial=0) for case in sampled), default=0)
    margin = (reach_m * np.abs(to_cells).max() + 2) * settings.cell_m
    expected = most = sweep_s = 0.0
    for near in _neighbours(places):
        low, high = places[near].min(0) - margin, places[near].max(0) + margin
        scale = np.abs(source.to_ground[row[near]]).mean() ** -2  # frame area per ground area
        lattices = np.array([_lattice(layer, low, high, settings.cell_m, scale) for layer in people])
        cells, turns = (places[near] - low) / settings.cell_m, to_cells[near]
        for effect, samples, headings, probability in sampled:
            killed = np.empty((len(near), len(headings), len(people), 2))
            parts = [slice(first, first + POINTS_PER_TASK) for first in range(0, len(near), POINTS_PER_TASK)]
            start = time.perf_counter()
            tasks = [
                pool.submit(_look_up, cells[part], turns[part], headings, samples, lattices, killed[part])
                for part in parts
            ]
            for task in tasks:
                task.result()
            sweep_s += time.perf_counter() - start
            deaths = np.tensordot(killed, exposure, 2)
            per_year = source.frequency_per_year[row[near], source.effects.index(effect)] * share[near, None]
            frequency = per_year[:, None] * probability
            expected += float((frequency * deaths).sum())
            most = max(most, float(deaths[frequency > 0].max(initial=0)))
    return {"expected_deaths_per_year": expected, "max_deaths": most, "sweep_s": sweep_s}


@numba.njit(
    "void(f8[:, ::1], c16[::1], c16[::1], f4[:, ::1], f4[:, :, ::1], f8[:, :, :, ::1])",
    nogil=True,
    fastmath=True,
)
def _look_up(
    cells: Floats, turns: Complexes, headings: Complexes, samples: Floats, lattices: Floats, killed: Floats
) -> None:
    """Fill `killed` (points, headings, layers, 2): the deaths if all were outdoors, and if all indoors."""
    downwind, right, outdoors, indoors = samples[0], samples[1], samples[2], samples[3]
    columns = np.int32(lattices.shape[2])
    found = np.empty(len(downwind), np.uint32)
    for point in range(len(cells)):
        x, y = np.float32(cells[point, 0]), np.float32(cells[point, 1])
        for heading in range(len(headings)):
            wind = headings[heading] * turns[point]
            north, east = np.float32(wind.real), np.float32(wind.imag)
            for sample in range(len(found)):
                column = np.int32(x + downwind[sample] * east + right[sample] * north)
                row = np.int32(y + downwind[sample] * north - right[sample] * east)
                found[sample] = row * columns + column
            for layer in range(len(lattices)):
                density = lattices[layer].ravel()
                outside = inside = np.float32(0)
                for sample in range(len(found)):
                    outside += density[found[sample]] * outdoors[sample]
                    inside += density[found[sample]] * indoors[sample]
                killed[point, heading, layer, 0], killed[point, heading, layer, 1] = outside, inside


def _accident_points(source: Source, step_m: float) -> tuple[Floats, Integers, Floats]:
    """Their places, the row of the source that each is in, and its share of that row's frequency."""
    if source.centreline is None:
        return source.places, np.arange(len(source.places)), np.ones(len(source.places))
    lengths_m = source.end_m - source.start_m
    counts = np.ceil(lengths_m / step_m - 1e-9).astype(int)
    row, middle = _middles(counts)
    return source.centreline.points(source.start_m[row] + middle * lengths_m[row]), row, 1 / counts[row]


def _middles(counts: Integers) -> tuple[Integers, Floats]:
    """Cut intervals into that many equal parts: each part's interval, and its middle from 0 to 1."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, (np.arange(len(owner)) - (counts.cumsum() - counts)[owner] + 0.5) / counts[owner]


def _neighbours(places: Floats) -> list[Integers]:
    _, square = np.unique((places - places.min(0)) // LATTICE_SPAN_M, axis=0, return_inverse=True)
    return [np.flatnonzero(square.ravel() == rank) for rank in range(square.max() + 1)]


def _sample_effects(study: LoadedStudy, settings: Settings) -> Iterator[Sampled]:
    rose = study.rose
    split = math.ceil(settings.directions / rose.sectors)
    count = split * rose.sectors
    headings = np.exp(1j * (rose.first_edge_rad + (np.arange(count) + 0.5) * 2 * np.pi / count))
    for name, effect in study.effects.items():
        for weather, footprint in effect.items():
            if footprint.reach_m <= 0 or (weather is not None and weather not in rose.classes):
                continue
            samples = _sample(footprint, settings.samples)
            probability = np.repeat(rose.by_sector(weather).T / split, split, axis=0)
            if footprint.turns:
                yield Sampled(name, samples, headings, probability)
            else:
                yield Sampled(name, samples, headings[:1], probability.sum(0, keepdims=True))


def _sample(footprint: Footprint, count: int) -> Floats:
    """Gather the footprint into about `count` squares, each standing at the centre of its lethal area."""
    edges_m = np.union1d(np.linspace(0, footprint.reach_m, CIRCLES + 1), footprint.steps_m)
    radii_m = (edges_m[1:] + edges_m[:-1]) / 2
    arcs = footprint.arcs(radii_m)
    opening_rad = np.diff(arcs.edges_rad)
    lethal = (opening_rad > 0) & (arcs.outdoors + arcs.indoors > 0)
    if not lethal.any():
        return np.zeros((4, 0), np.float32)
    circle, first_rad, opening_rad = (
        np.nonzero(lethal)[0],
        arcs.edges_rad[:, :-1][lethal],
        opening_rad[lethal],
    )
    length_m = radii_m[circle] * opening_rad
    area_m2 = length_m * np.diff(edges_m)[circle]
    side_m = math.sqrt(area_m2.sum() / count)
    pieces = np.ceil(length_m / (side_m / 6)).astype(int)
    arc, middle = _middles(pieces)
    place = radii_m[circle[arc]] * np.exp(1j * (first_rad[arc] + middle * opening_rad[arc]))
    outdoors, indoors = ((side[lethal] * area_m2 / pieces)[arc] for side in (arcs.outdoors, arcs.indoors))
    _, square = np.unique(place.real // side_m * 1e6 + place.imag // side_m, return_inverse=True)
    weight = outdoors + indoors
    centres = [
        np.bincount(square, weight * axis) / np.bincount(square, weight) for axis in (place.real, place.imag)
    ]
    return np.array([*centres, np.bincount(square, outdoors), np.bincount(square, indoors)], np.float32)


def _lattice(people: People, low: Floats, high: Floats, cell_m: float, scale: float) -> Floats:
    """People per square metre of ground at the centre of each cell, with rows from the south."""
    columns, rows = np.ceil((high - low) / cell_m).astype(int)
    changes, areas = np.zeros((rows, columns + 1)), people.areas
    _mark_edges((areas.vertices - low) / cell_m - 0.5, areas.starts, areas.density * scale, changes)
    return (changes.cumsum(1)[:, :-1] + people.density_per_m2).astype(np.float32)


@numba.njit
def _mark_edges(vertices: Floats, starts: Integers, density: Floats, changes: Floats) -> None:
    """Going east along a row, an anticlockwise outline is entered where its edge runs south."""
    rows, width = changes.shape
    for ring in range(len(density)):
        for vertex in range(starts[ring], starts[ring + 1] - 1):
            x, y = vertices[vertex, 0], vertices[vertex, 1]
            next_x, next_y = vertices[vertex + 1, 0], vertices[vertex + 1, 1]
            for row in range(max(math.ceil(min(y, next_y)), 0), min(math.ceil(max(y, next_y)), rows)):
                column = math.ceil(x + (next_x - x) * (row - y) / (next_y - y))
                changes[row, min(max(column, 0), width - 1)] += density[ring] * (1 if next_y < y else -1)


if __name__ == "__main__":
    print(json.dumps({"results": sum_directly(load_study(Path(sys.argv[1])), Settings())}, indent=1))
