"""Individual risk anywhere: one direction-averaged table, integrated along the route."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import shapely
from scipy.linalg import circulant

from qra.arrays import Booleans, Complexes, Floats, Integers
from qra.effects.footprint import Effect
from qra.risk.compiled import compiled
from qra.risk.kernels import cell_means
from qra.risk.resolution import RING_GROWTH, members_of, ring_radii
from qra.risk.source import Source
from qra.weather.rose import Rose

CLOSENESS = 0.06  # length of a piece of route over its distance
ROUTE_TABLE = (8, 360)  # fineness of the rings, and bearings
INSTALLATION_TABLE = (32, 720)
COARSEST = 32  # cells between the first nodes evaluated
SMOOTH = 0.015  # interpolation is trusted where it is this close at a block's five midpoints
FAR = 4  # and where the block is this many times its size from any accident


class Field(NamedTuple):
    """Straight pieces of route, or points, each a weighted sum of the table's channels."""

    pieces: Floats  # (pieces, 4): x and y of both ends
    turns: Complexes
    weights: Floats  # (pieces, channels), per year
    radii_m: Floats
    ring_guess: Integers
    table: Floats  # (channels, rings + 1, bearings + 1): lethality integrated over the radius

    def near(self, places: Floats) -> "Field":
        """The pieces that can reach the box around some places, with room to spare."""
        (west, south), (east, north) = places.min(0), places.max(0)
        x, y = self.pieces[:, ::2], self.pieces[:, 1::2]
        gap_x = np.maximum(x.min(1) - east, west - x.max(1)).clip(0)
        gap_y = np.maximum(y.min(1) - north, south - y.max(1)).clip(0)
        keep = np.hypot(gap_x, gap_y) <= 1.1 * self.radii_m[-1] + 0.2 * (east - west + north - south)
        return self._replace(pieces=self.pieces[keep], turns=self.turns[keep], weights=self.weights[keep])


def build_field(source: Source, effects: Mapping[str, Effect], rose: Rose, tolerance_m: float) -> Field:
    """The route may be straightened by `tolerance_m`; each stretch keeps its frequency."""
    members = members_of(source.effects, effects)
    footprints = [member.footprint for member in members]
    frequency = source.frequency_per_year
    if source.centreline is None:
        (fineness, bearings), owner, share = INSTALLATION_TABLE, np.arange(len(frequency)), 1.0
        pieces, row = np.tile(source.places, 2), owner
    else:
        fineness, bearings = ROUTE_TABLE
        frequency = np.add.reduceat(frequency, np.flatnonzero(np.diff(source.stretch, prepend=-1)))
        pieces, owner, share, row = _pieces(source, tolerance_m)
    mixes, weights = _channels(frequency.reshape(len(frequency), -1))
    mixes = mixes.reshape(len(mixes), *frequency.shape[1:])

    bearings = rose.whole_sectors(bearings) if any(one.turns for one in footprints) else 1
    reaches = [one.reach_m for one in footprints]
    radii_m = ring_radii(footprints, fineness, RING_GROWTH * min(reaches) / max(reaches) / 4)
    means = np.zeros((len(mixes), len(radii_m) - 1, bearings))
    for effect, weather, footprint in members:
        rings = np.searchsorted(radii_m, footprint.reach_m)
        headings = bearings if footprint.turns else 1
        cells = cell_means(footprint, radii_m[: rings + 1], headings, nodes=2)[0]
        winds = mixes[:, source.effects.index(effect)] @ rose.by_heading(weather, headings)
        for channel in np.flatnonzero(winds.any(1)):
            means[channel, :rings] += cells @ circulant(winds[channel]).T
    integral = np.cumsum(means * np.diff(radii_m)[:, None], axis=1)
    table = np.pad(np.concatenate([integral, integral[..., :1]], axis=2), ((0, 0), (1, 0), (0, 0)))
    # Bearing j of the table is the middle of heading j.
    turns = source.to_ground[row] * np.exp(-1j * (rose.first_edge_rad + np.pi / bearings))
    guess = np.searchsorted(radii_m, np.linspace(0, radii_m[-1], 8192, endpoint=False), side="right") - 1
    return Field(pieces, turns, weights[owner] * np.reshape(share, (-1, 1)), radii_m, guess, table)


def _pieces(source: Source, tolerance_m: float) -> tuple[Floats, Integers, Floats, Integers]:
    """Straight pieces, their stretch, their share of it, and the row at their middle."""
    lines = shapely.segmentize(shapely.simplify(source.shapes, tolerance_m), 2000)
    vertices, owner = shapely.get_coordinates(lines, return_index=True)
    pieces = np.hstack([vertices[:-1], vertices[1:]])
    length = np.hypot(*(vertices[1:] - vertices[:-1]).T)
    solid = (owner[:-1] == owner[1:]) & (length > 0)
    pieces, owner, length = pieces[solid], owner[1:][solid], length[solid]
    middles = shapely.points((pieces[:, :2] + pieces[:, 2:]) / 2)
    row = shapely.STRtree(shapely.points(source.places)).nearest(middles)
    length_m = length * np.abs(source.to_ground[row])
    return pieces, owner, length_m / np.bincount(owner, length_m)[owner], row


def _channels(frequency: Floats) -> tuple[Floats, Floats]:
    """Factor (places, n) into weights (places, channels) times mixes (channels, n), with few channels."""
    totals = frequency.sum(1)
    mixes = frequency / np.where(totals > 0, totals, 1)[:, None]
    signature = np.round(np.log(np.maximum(mixes, 1e-300)), 9)
    _, first, which = np.unique(signature, axis=0, return_index=True, return_inverse=True)
    if len(first) > frequency.shape[1]:
        return np.eye(frequency.shape[1]), frequency
    return mixes[first], np.eye(len(first))[which] * totals[:, None]


@compiled
def _risk_and_distance(x: float, y: float, field: Field) -> tuple[float, float]:
    """Individual risk at a place, and its distance from the nearest accident."""
    pieces, turns, weights, radii_m, ring_guess, table = field
    reach, bearings, last = radii_m[len(radii_m) - 1], table.shape[2] - 1, len(radii_m) - 2
    per_metre, per_rad, shortest = len(ring_guess) / reach, bearings / (2 * math.pi), 2 * radii_m[1]
    risk, nearest = 0.0, np.inf
    for piece in range(len(pieces)):
        offset = complex(y - pieces[piece, 1], x - pieces[piece, 0]) * turns[piece]
        along = (
            complex(pieces[piece, 3] - pieces[piece, 1], pieces[piece, 2] - pieces[piece, 0]) * turns[piece]
        )
        length = math.sqrt(along.real**2 + along.imag**2)
        direction = along * (1 / length) if length > 0 else complex(1, 0)
        local = offset * direction.conjugate()
        # Positions along the piece are counted from the foot of the perpendicular.
        start, end, aside = -local.real, length - local.real, local.imag**2
        squared = aside + min(max(0.0, start), end) ** 2
        nearest = min(nearest, squared)
        if squared >= reach**2:
            continue
        half_chord = math.sqrt(reach**2 - aside)
        start, end = max(start, -half_chord), min(end, half_chord)
        near, near_ring = math.sqrt(aside + start**2), -1
        while True:
            stop = min(end, start + max(CLOSENESS * near, shortest))
            stop = 0.0 if start < 0 < stop else stop
            far = min(math.sqrt(aside + stop**2), reach)
            ring = ring_guess[min(int(far * per_metre), len(ring_guess) - 1)]
            while ring < last and far > radii_m[ring + 1]:
                ring += 1
            if near_ring < 0:
                near_ring = ring_guess[min(int(near * per_metre), len(ring_guess) - 1)]
                while near_ring < last and near > radii_m[near_ring + 1]:
                    near_ring += 1
            bearing, blend = 0, 0.0
            if bearings > 1:
                seen = complex(-(start + stop) / 2, local.imag) * direction
                position = math.atan2(seen.imag, seen.real) * per_rad
                position = position + bearings if position < 0 else position
                bearing = min(int(position), bearings - 1)
                blend = position - bearing
            # The mean over the radii that this step spans takes each jump in lethality at its true weight.
            if ring == near_ring:
                near_part, far_part, span = 0.0, 1.0, radii_m[ring + 1] - radii_m[ring]
            else:
                near_part = (near - radii_m[near_ring]) / (radii_m[near_ring + 1] - radii_m[near_ring])
                far_part, span = (far - radii_m[ring]) / (radii_m[ring + 1] - radii_m[ring]), far - near
            share = (stop - start) / length if length > 0 else 1.0
            for channel in range(weights.shape[1]):
                weight = weights[piece, channel] * share
                if weight > 0 and abs(span) > 1e-9:
                    for side in range(2):
                        low, high = (
                            table[channel, ring, bearing + side],
                            table[channel, ring + 1, bearing + side],
                        )
                        inner = table[channel, near_ring, bearing + side]
                        outer = table[channel, near_ring + 1, bearing + side]
                        rise = (low - inner) + far_part * (high - low) - near_part * (outer - inner)
                        risk += weight * (blend if side else 1 - blend) * max(rise / span, 0.0)
            if stop >= end:
                break
            start, near, near_ring = stop, far, ring
    return risk, math.sqrt(nearest)


@compiled
def risk_at(places: Floats, field: Field) -> Floats:
    risk = np.empty(len(places))
    for index in range(len(places)):
        risk[index] = _risk_and_distance(places[index, 0], places[index, 1], field)[0]
    return risk


@compiled
def risk_on_tile(places: Floats, field: Field, cell_m: float) -> Floats:
    """Risk at the nodes of a tile: evaluated where it bends, interpolated where it is smooth."""
    size, reach = len(places), field.radii_m[len(field.radii_m) - 1]
    risk, distance = np.zeros((size, size)), np.zeros((size, size))
    evaluated: Booleans = np.zeros((size, size), np.bool_)
    settled: Booleans = np.zeros((size, size), np.bool_)  # by the corner of each cell
    half = COARSEST // 2
    while half >= 1:
        for top in range(0, size - 1, 2 * half):
            for left in range(0, size - 1, 2 * half):
                if settled[top, left]:
                    continue
                for row in range(top, top + 2 * half + 1, half):
                    for column in range(left, left + 2 * half + 1, half):
                        if not evaluated[row, column]:
                            x, y = places[row, column, 0], places[row, column, 1]
                            risk[row, column], distance[row, column] = _risk_and_distance(x, y, field)
                            evaluated[row, column] = True
                gap_m, block_m = distance[top + half, left + half], 2 * half * cell_m
                if half == 1 or gap_m < FAR * block_m:
                    continue
                if gap_m > reach + block_m or (
                    abs(gap_m - reach) > block_m and _is_smooth(risk, top, left, half)
                ):
                    _fill(risk, evaluated, settled, top, left, half)
        half //= 2
    return risk


@compiled
def _bilinear(risk: Floats, top: int, left: int, size: int, row: int, column: int) -> float:
    down, across = (row - top) / size, (column - left) / size
    upper = (1 - across) * risk[top, left] + across * risk[top, left + size]
    lower = (1 - across) * risk[top + size, left] + across * risk[top + size, left + size]
    return (1 - down) * upper + down * lower


@compiled
def _is_smooth(risk: Floats, top: int, left: int, half: int) -> bool:
    for row in range(top, top + 2 * half + 1, half):
        for column in range(left, left + 2 * half + 1, half):
            if (
                abs(_bilinear(risk, top, left, 2 * half, row, column) - risk[row, column])
                > SMOOTH * risk[row, column]
            ):
                return False
    return True


@compiled
def _fill(risk: Floats, evaluated: Booleans, settled: Booleans, top: int, left: int, half: int) -> None:
    for row in range(top, top + 2 * half + 1):
        for column in range(left, left + 2 * half + 1):
            if not evaluated[row, column]:
                inner_top = top if row < top + half else top + half
                inner_left = left if column < left + half else left + half
                risk[row, column] = _bilinear(risk, inner_top, inner_left, half, row, column)
            if row < top + 2 * half and column < left + 2 * half:
                settled[row, column] = True
