"""Footprints from values that another tool has computed on the ground.

x runs downwind and y to its left, in metres from the accident.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qra.core.arrays import Booleans, Floats, Integers
from qra.core.errors import QraError
from qra.core.messages import Message, Warn
from qra.effects.footprint import Arcs, Footprint
from qra.effects.probit import LETHALITY_CUT_OFF

Lethality = Callable[[Floats], tuple[Floats, Floats, Floats]]  # outdoors, indoors, individual

# These are our choices, held against closed forms in the tests.
ARCS = 48
RINGS = 320  # of each kind: even, in proportion to the radius, and where the data are dense
LINES = (96, 320)  # the fewest and the most, along each axis, at which a circle is cut for sampling
MAX_TIPS, TIP_AREA = 24, 0.004
NEGLIGIBLE = 1e-6
NEAR_SOURCE = 0.02  # of the reach: a plume's data may well start at the accident


@dataclass(frozen=True, eq=False)
class Field:
    """`values` at rising distances `x_m` (no `y_m`), on a grid (x, y) of rising axes, or at points."""

    name: str  # for messages
    values: Floats
    x_m: Floats
    y_m: Floats | None = None


@dataclass(frozen=True, eq=False)
class MappedFootprint:
    """Lethality on thin rings, each with its own arcs. The last ring, beyond the reach, is empty."""

    radii_m: Floats
    table: Arcs
    tips_m: Floats
    turns: bool = True

    @property
    def reach_m(self) -> float:
        return float(self.radii_m[-1])

    @property
    def steps_m(self) -> Floats:
        return np.zeros(0)

    def arcs(self, radii_m: Floats) -> Arcs:
        ring = np.searchsorted(self.radii_m[1:], radii_m)
        return Arcs._make(column[ring] for column in self.table)


@dataclass(frozen=True, eq=False)
class Radial:
    """The value is linear between rows, keeps the first before them, and kills nobody beyond."""

    field: Field
    lethality: Lethality
    steps_m: Floats
    turns: bool = False

    @property
    def reach_m(self) -> float:
        return float(self.steps_m.max(initial=0.0))

    @property
    def tips_m(self) -> Floats:
        return np.zeros(0)

    def arcs(self, radii_m: Floats) -> Arcs:
        sides = _sides(self.field, self.lethality, np.interp(radii_m, self.field.x_m, self.field.values))
        sides = sides * (radii_m <= self.reach_m)[:, None]
        return Arcs(np.tile([-np.pi, np.pi], (len(radii_m), 1)), *sides.T[..., None])


class _Surface(NamedTuple):
    """Lethality between the points of a field. Points are (count, 2)."""

    at: Callable[[Floats], Floats]
    support: Floats  # the corners of every cell that is lethal somewhere
    edge: Floats
    edge_lethality: Floats


def imported_footprint(field: Field, lethality: Lethality, warn: Warn) -> Footprint:
    """The footprint of a field. Over a plane, lethality is interpolated, which keeps the lethal area."""
    sides = _sides(field, lethality, field.values)
    if not sides.any():
        warn(
            "{name} kills nobody: its highest value is {highest:.3g}. Check its unit.",
            name=field.name,
            highest=field.values.max(),
        )
        return Radial(Field(field.name, np.zeros(1), np.zeros(1)), lethality, np.zeros(0))
    if field.y_m is None:
        if sides[-1].max() > LETHALITY_CUT_OFF:
            warn(
                _edge_warning(
                    field, sides[-1].max(), Message("{distance_m:,.0f} m", distance_m=field.x_m[-1])
                )
            )
        return Radial(field, lethality, _steps_m(field, lethality))
    surface = (_on_grid if field.values.ndim == 2 else _on_points)(field.x_m, field.y_m, sides)
    footprint = _on_rings(surface)
    if not footprint.reach_m:
        raise QraError(
            "{name}: the lethal points enclose no area. Export a finer grid around them.", name=field.name
        )
    starts_at_source = surface.at(np.zeros((1, 2))).any()
    counts = np.hypot(*surface.edge.T) >= NEAR_SOURCE * footprint.reach_m * starts_at_source
    if (left := surface.edge_lethality * counts).max() > LETHALITY_CUT_OFF:
        x_m, y_m = surface.edge[left.argmax()]
        place = Message("{x_m:,.0f} m downwind, {y_m:,.0f} m crosswind", x_m=x_m, y_m=y_m)
        warn(_edge_warning(field, left.max(), place))
    return footprint


def _edge_warning(field: Field, lethality: float, place: str) -> str:
    return Message(
        "{name}: lethality is still {lethality:.1%} at the edge of the data ({place}), and is taken as zero "
        "beyond. Export a larger area, or the risk is understated.",
        name=field.name,
        lethality=lethality,
        place=place,
    )


def _sides(field: Field, lethality: Lethality, values: Floats) -> Floats:
    """Lethality (..., 3) for values of any shape."""
    sides = np.stack(lethality(values.ravel()), axis=-1).reshape(*values.shape, 3)
    if not ((sides >= 0) & (sides <= 1)).all():
        raise QraError(
            "{name} gives a lethality outside 0 to 1. Give a share, not a percentage.", name=field.name
        )
    return np.where(sides.max(-1, keepdims=True) >= NEGLIGIBLE, sides, 0.0)


def _steps_m(field: Field, lethality: Lethality) -> Floats:
    """Where lethality jumps, starts or ends: each found by halving an interval towards its larger change."""

    def at(radii_m: Floats) -> Floats:
        sides = _sides(field, lethality, np.interp(radii_m, field.x_m, field.values))
        return np.column_stack([sides, 2 * sides.any(1)])

    radii_m = _resampled(np.union1d(field.x_m, [0.0]), 4096, None)
    low, high = radii_m[:-1], radii_m[1:]
    for _ in range(40):
        jumps = np.abs(at(high) - at(low)).max(1) > LETHALITY_CUT_OFF / 2
        low, high = low[jumps], high[jumps]
        middle = (low + high) / 2
        inner = np.abs(at(middle) - at(low)).max(1) >= np.abs(at(high) - at(middle)).max(1)
        low, high = np.where(inner, low, middle), np.where(inner, middle, high)
    return np.union1d(low[low > 0], field.x_m[-1:] if at(field.x_m[-1:]).any() else [])


def _on_grid(x_m: Floats, y_m: Floats, sides: Floats) -> _Surface:
    from scipy.interpolate import RegularGridInterpolator
    from scipy.ndimage import binary_dilation

    def points(chosen: Booleans) -> Floats:
        along, across = np.nonzero(chosen)
        return np.column_stack([x_m[along], y_m[across]])

    highest, edge = sides.max(2), np.ones(sides.shape[:2], bool)
    edge[1:-1, 1:-1] = False
    at = RegularGridInterpolator((x_m, y_m), sides, bounds_error=False, fill_value=0.0)
    return _Surface(at, points(binary_dilation(highest > 0, np.ones((3, 3)))), points(edge), highest[edge])


def _on_points(x_m: Floats, y_m: Floats, sides: Floats) -> _Surface:
    from scipy.interpolate import LinearNDInterpolator
    from scipy.spatial import ConvexHull, Delaunay

    points, highest = np.column_stack([x_m, y_m]), sides.max(1)
    # Triangles are drawn where the lethal area is as wide as it is long, so that they follow a plume.
    size = np.ptp(points[highest > 0], axis=0)
    size = size if size.all() else np.ptp(points, axis=0)
    mesh = Delaunay(points / size)
    linear = LinearNDInterpolator(mesh, sides, fill_value=0.0)
    support = np.unique(mesh.simplices[highest[mesh.simplices].any(1)])
    unit = points / np.ptp(points, axis=0)
    edge = unit[:, 0] > unit[:, 0].max() - 0.005  # few scattered points lie on the outline itself
    for *normal, offset in ConvexHull(unit).equations:
        edge |= unit @ normal + offset > -1e-4
    return _Surface(
        lambda places: np.clip(linear(places / size), 0, 1), points[support], points[edge], highest[edge]
    )


def _resampled(values: Floats, fewest: int, most: int | None) -> Floats:
    """The distinct values, thinned or evenly subdivided to a count within bounds."""
    values = np.unique(values)
    gaps = max(len(values) - 1, 1)
    count = gaps * -(-fewest // gaps) + 1
    ranks = np.linspace(0, len(values) - 1, count if most is None else min(count, most))
    return np.interp(ranks, np.arange(len(values)), values)


def _on_rings(surface: _Surface) -> MappedFootprint:
    distances_m = np.hypot(*surface.support.T)
    reach_m = distances_m.max()
    spacings = np.linspace(0, reach_m, RINGS), np.geomspace(reach_m / 2000, reach_m, RINGS)
    radii_m = np.unique(np.concatenate([*spacings, _resampled(distances_m, RINGS, RINGS)]))
    # Cutting each circle where it crosses the data's own lines finds a plume however narrow it is.
    x_m, y_m = (_resampled(axis, *LINES) for axis in surface.support.T)
    around = np.linspace(-np.pi, np.pi, 181)
    cuts, places = [], []
    for radius_m in (radii_m[1:] + radii_m[:-1]) / 2:
        along = np.arccos(x_m[np.abs(x_m) < radius_m] / radius_m)
        across = -np.arcsin(y_m[np.abs(y_m) < radius_m] / radius_m)  # angles run clockwise
        behind = np.copysign(np.pi, across) - across
        cuts.append(np.unique(np.concatenate([around, along, -along, across, behind])))
        middle = (cuts[-1][1:] + cuts[-1][:-1]) / 2
        places.append(radius_m * np.column_stack([np.cos(middle), -np.sin(middle)]))
    points = np.concatenate(places)
    inside = ((points >= (x_m[0], y_m[0])) & (points <= (x_m[-1], y_m[-1]))).all(1)
    sampled = np.zeros((len(points), 3))
    sampled[inside] = surface.at(points[inside])

    edges, means = np.full((len(radii_m), ARCS + 1), np.pi), np.zeros((3, len(radii_m), ARCS))
    edges[:, 0] = -np.pi
    for ring, pieces in enumerate(np.split(sampled, np.cumsum([len(place) for place in places[:-1]]))):
        if pieces.any():
            starts, widths = _arc_starts(np.diff(cuts[ring]), pieces), np.diff(cuts[ring])[:, None]
            merged = np.add.reduceat(pieces * widths, starts) / np.add.reduceat(widths, starts)
            edges[ring, : len(starts)] = cuts[ring][starts]
            means[:, ring] = np.minimum(merged[np.minimum(np.arange(ARCS), len(starts) - 1)].T, 1)
    count = np.flatnonzero(means.any((0, 2))).max(initial=-1) + 2
    radii_m, edges, means = radii_m[:count], edges[:count], means[:, :count]
    areas = (means * np.diff(edges)).sum(2)[:, :-1] * np.diff(radii_m**2)
    return MappedFootprint(radii_m, Arcs(edges, *means), _tips_m(radii_m, areas))


def _arc_starts(widths_rad: Floats, pieces: Floats) -> Integers:
    """The first piece of each arc. Arcs are short where lethality changes, and stop where it does."""
    lethal = pieces.max(1) > 0
    runs = np.flatnonzero(np.diff(lethal, prepend=not lethal[0]))
    gaps = np.flatnonzero(~lethal[runs])
    widest = gaps[np.argsort(-np.add.reduceat(widths_rad, runs)[gaps], kind="stable")[: ARCS // 4]]
    fixed = np.union1d([0], np.append(runs, 0)[np.concatenate([widest, widest + 1])])
    # The root of change times width is the spacing that misplaces the least lethal area.
    change = np.abs(np.diff(pieces, axis=0)).max(1)
    effort = np.sqrt((np.append(change, 0) + np.append(0, change)) * widths_rad) * lethal
    so_far = np.cumsum(effort)
    levels = np.linspace(0, so_far[-1], ARCS - len(fixed) + 2)[1:-1]
    return np.union1d(fixed, np.searchsorted(so_far - effort / 2, levels).clip(max=len(pieces) - 1))


def _tips_m(radii_m: Floats, areas: Floats) -> Floats:
    """The reach, and the radii between which the lethal area grows steadily: integrals break there."""
    totals = areas.sum(1, keepdims=True)
    gathered = np.pad(areas.cumsum(1) / np.where(totals > 0, totals, 1), ((0, 0), (1, 0)))
    kept = np.unique([0, len(radii_m) - 1])
    while len(kept) <= MAX_TIPS:
        chords = [np.interp(radii_m, radii_m[kept], side[kept]) for side in gathered]
        misfit = np.abs(gathered - chords).max(0)
        if misfit.max() < TIP_AREA:
            break
        kept = np.union1d(kept, [misfit.argmax()])
    return radii_m[kept[1:]]
