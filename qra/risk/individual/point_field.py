"""An installation's risk field, a table by distance and bearing, and the individual risk that it gives."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from qra.core.arrays import Complexes, Floats, Integers
from qra.core.compiled import compiled
from qra.effects.footprint import Effect, Footprint
from qra.risk.individual.grid import TILE, MapGrid, Tile
from qra.risk.individual.raster import RiskRaster, compute_raster
from qra.risk.individual.route_field import lethality_weights
from qra.risk.resolution import EffectCase, all_steps_m, lethal_cases
from qra.risk.source import FrequencyTerm, Source, frequency_terms
from qra.weather.rose import WindRose

BEARINGS = 720
SPACING = (0.002, 0.01)  # bounds on the gap between circles, over their radius
SPACING_PER_FOOTPRINT = 3e-5  # so that the tables of a large site stay small
EITHER_SIDE = np.array([-1e-7, 1e-7])  # of a jump, as shares of its distance
# A zone opens as the square root of the distance from its tip.
AROUND_TIPS = np.array([-8, -4, -1.5, -0.4, 0, 0.4, 1.5, 4, 8]) * 1e-3
GUESSES = 8192
ROUNDING = 1e-11  # of the running sums, relative to the highest value of a circle


class PointField(NamedTuple):
    """The risk from one term: the sum over its points of frequency times the table."""

    places: Floats
    rotations: Complexes  # from frame offsets to ground metres, with the first bearing along the real axis
    per_year: Floats
    radii_m: Floats
    circle_guess: Integers  # at even steps of distance, the last circle within it
    table: Floats  # (circles, bearings + 1): lethality, averaged over the mix and the rose


def build_point_fields(
    source: Source, effects: Mapping[str, Effect], rose: WindRose, exposure: Floats | None = None
) -> list[PointField]:
    """One field for each frequency term of an installation. `exposure` is as in `lethality_weights`."""
    terms = []
    for term in frequency_terms(source):
        names = [source.effects[effect] for effect in np.flatnonzero(term.mix.any(1))]
        if cases := lethal_cases(names, effects):
            terms.append((term, cases))
    spacing = float(np.clip(SPACING_PER_FOOTPRINT * sum(len(cases) for _, cases in terms), *SPACING))
    return [_build_field(source, term, cases, rose, spacing, exposure) for term, cases in terms]


def _build_field(
    source: Source,
    term: FrequencyTerm,
    cases: Sequence[EffectCase],
    rose: WindRose,
    spacing: float,
    exposure: Floats | None,
) -> PointField:
    footprints = [case.footprint for case in cases]
    radii_m = _circles_m(footprints, spacing)
    turning = rose.sectors > 1 and any(footprint.turns for footprint in footprints)
    bearings = rose.whole_sectors(BEARINGS) if turning else 1
    bends, first = np.zeros((len(radii_m), bearings + 1)), np.zeros(len(radii_m))
    for effect, weather, footprint, _ in cases:
        arcs = footprint.arcs(radii_m[radii_m <= footprint.reach_m])
        mix = term.mix[source.effects.index(effect)]
        wind = rose.by_heading(weather, rose.sectors if turning else 1)
        for side, share in lethality_weights(exposure).items():
            # One memory layout, so that one compiled version serves every model.
            edges_rad, lethality = (
                np.array(arcs.edges_rad, order="C"),
                np.array(getattr(arcs, side), order="C"),
            )
            _add_bends(edges_rad, lethality, (mix * share) @ wind, bends, first)
    guess = np.searchsorted(radii_m, np.arange(GUESSES + 1) * (radii_m[-1] / GUESSES), side="right") - 1
    rotations = source.to_ground[term.rows] * np.exp(-1j * rose.first_edge_rad)
    guess = guess.clip(max=len(radii_m) - 2).astype(np.uint32)
    table = _summed(bends, first)
    return PointField(source.places[term.rows], rotations, term.per_year, radii_m, guess, table)


def _circles_m(footprints: Sequence[Footprint], spacing: float) -> Floats:
    """Circles between which lethality is nearly linear."""
    reaches_m = [footprint.reach_m for footprint in footprints]
    offset_m, reach_m = min(reaches_m) / 4, max(reaches_m)
    count = math.ceil(math.log1p(reach_m / offset_m) / spacing)
    even_m = offset_m * np.expm1(np.arange(count) * spacing)
    jumps_m = np.outer(np.append(reaches_m, all_steps_m(footprints)), 1 + EITHER_SIDE)
    tips_m = np.outer(np.concatenate([footprint.tips_m for footprint in footprints]), 1 + AROUND_TIPS)
    return np.unique(np.concatenate([even_m, jumps_m.ravel(), tips_m.ravel()]).clip(max=reach_m))


@compiled
def _add_bends(edges_rad: Floats, lethality: Floats, wind: Floats, bends: Floats, first: Floats) -> None:
    """Add one footprint, turned through the sectors of `wind`, to each circle's `bends` and `first`.

    Lethality is constant over an arc and the wind over a sector, so their convolution is linear in
    the bearing, but for a bend wherever the edge of an arc meets that of a sector. `bends` are its
    second differences round the circle, and `first` its value at the first bearing.
    """
    sectors, bearings = len(wind), bends.shape[1] - 1
    split, cumulative, rises = bearings // sectors, np.zeros(sectors + 1), np.empty(sectors)
    for sector in range(sectors):
        cumulative[sector + 1] = cumulative[sector] + wind[sector]
        rises[sector] = (wind[sector] - wind[sector - 1]) / split
    for circle in range(len(lethality)):
        before = 0.0  # going round, the last arc comes before the first
        for arc in range(lethality.shape[1]):
            if edges_rad[circle, arc + 1] > edges_rad[circle, arc]:
                before = lethality[circle, arc]
        first[circle] += before * cumulative[sectors]
        for arc in range(lethality.shape[1]):
            jump, turn = lethality[circle, arc] - before, edges_rad[circle, arc] / (2 * math.pi)
            if jump == 0 or edges_rad[circle, arc + 1] <= edges_rad[circle, arc]:
                continue
            before = lethality[circle, arc]
            heading = (-turn % 1) * sectors
            sector = min(int(heading), sectors - 1)
            laps = math.floor(-turn) * cumulative[sectors]
            first[circle] += jump * (laps + cumulative[sector] + (heading - sector) * wind[sector])
            position = (turn + 1) * bearings
            bearing, beyond = int(position) % bearings, position - int(position)
            for sector in range(sectors):
                bends[circle, bearing] += jump * rises[sector] * (1 - beyond)
                bends[circle, bearing + 1] += jump * rises[sector] * beyond
                bearing += split if bearing + split < bearings else split - bearings


@compiled
def _summed(bends: Floats, first: Floats) -> Floats:
    """The values (circles, bearings + 1) that have these bends, start at `first`, and come back to it."""
    bearings = bends.shape[1] - 1
    table, values = np.empty(bends.shape, np.float32), np.zeros(bearings + 1)
    for circle in range(len(bends)):
        slope = value = highest = 0.0
        for bearing in range(1, bearings + 1):
            value += slope
            values[bearing] = value
            slope += bends[circle, bearing]
            highest = max(highest, abs(value))
        drift, noise = value / bearings, ROUNDING * max(highest, first[circle])
        for bearing in range(bearings + 1):
            value = first[circle] + values[bearing] - drift * bearing
            table[circle, bearing] = value if value > noise else 0.0
    return table


SQUARE = 16  # cells across the squares of a tile, which points out of reach skip whole
RUN = SQUARE**2


def risk_from_points(fields: Sequence[PointField], places: Floats) -> Floats:
    """The yearly risk at each place. It is fastest when places that follow one another are close together."""
    risk, (x, y) = np.zeros(len(places)), np.array(places.T, order="C")
    for field in fields:
        _add_risk(x, y, *field, risk)
    return risk


def rasterise_points(
    fields: Sequence[PointField], grid: MapGrid, tiles: Sequence[Tile], advance: Callable[[float], None]
) -> RiskRaster:
    # With many points, one tile is work enough.
    return compute_raster(partial(_on_tile, fields), grid, tiles, advance, tiles_at_once=1)


def _on_tile(fields: Sequence[PointField], nodes: Floats) -> Floats:
    across = TILE // SQUARE
    squares = nodes[:, :-1, :-1].reshape(2, across, SQUARE, across, SQUARE).swapaxes(2, 3)
    risk = risk_from_points(fields, squares.reshape(2, -1).T)
    return risk.reshape(squares.shape[1:]).swapaxes(1, 2).reshape(TILE, TILE)


@compiled
def _add_risk(
    x: Floats,
    y: Floats,
    points: Floats,
    rotations: Complexes,
    per_year: Floats,
    radii_m: Floats,
    circle_guess: Integers,
    table: Floats,
    risk: Floats,
) -> None:
    reach_m, bearings, one = radii_m[len(radii_m) - 1], table.shape[1] - 1, np.uint64(1)
    per_metre, per_turn = (len(circle_guess) - 1) / reach_m, bearings * (1 - 1e-12)
    distances_m, positions = np.empty(RUN), np.empty(RUN)
    for start in range(0, len(x), RUN):
        xs, ys, sums = x[start : start + RUN], y[start : start + RUN], risk[start : start + RUN]
        west, east, south, north = xs.min(), xs.max(), ys.min(), ys.max()
        for point in range(len(points)):
            from_x, from_y = points[point, 0], points[point, 1]
            rotation, frequency = rotations[point], per_year[point]
            gap_x, gap_y = max(west - from_x, from_x - east, 0), max(south - from_y, from_y - north, 0)
            if (gap_x**2 + gap_y**2) * (rotation.real**2 + rotation.imag**2) > reach_m**2:
                continue
            # The geometry has a loop of its own, which the compiler turns into vector instructions.
            for place in range(len(xs)):
                along = (ys[place] - from_y) * rotation.real - (xs[place] - from_x) * rotation.imag
                aside = (ys[place] - from_y) * rotation.imag + (xs[place] - from_x) * rotation.real
                distances_m[place] = math.sqrt(along * along + aside * aside)
                positions[place] = _angle_in_turns(along, aside) * per_turn
            for place in range(len(xs)):
                distance_m = distances_m[place]
                if distance_m > reach_m:
                    continue
                circle = np.uint64(circle_guess[np.uint64(np.int64(distance_m * per_metre))])
                while distance_m > radii_m[circle + one]:
                    circle += one
                whole = np.int64(positions[place])
                bearing, beyond = np.uint64(whole), positions[place] - whole
                inner, outer = table[circle, bearing], table[circle + one, bearing]
                inner_next, outer_next = table[circle, bearing + one], table[circle + one, bearing + one]
                near, far = inner + beyond * (inner_next - inner), outer + beyond * (outer_next - outer)
                outwards = (distance_m - radii_m[circle]) / (radii_m[circle + one] - radii_m[circle])
                sums[place] += frequency * max(near + outwards * (far - near), 0.0)


@compiled
def _angle_in_turns(x: float, y: float) -> float:
    """The angle of (x, y) as a share of a turn, within 0.001°."""
    steep = abs(y) > abs(x)
    ratio = (abs(x) if steep else abs(y)) / ((abs(y) if steep else abs(x)) + 1e-300)
    square = ratio * ratio
    series = 0.9998660 + square * (
        -0.3302995 + square * (0.1801410 + square * (-0.0851330 + square * 0.0208351))
    )
    angle = ratio * series * (0.5 / math.pi)
    angle = 0.25 - angle if steep else angle
    angle = 0.5 - angle if x < 0 else angle
    return 1 - angle if y < 0 else angle
