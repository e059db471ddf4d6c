"""Accident points along a route: evenly spaced, and closer wherever a target could slip between two."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import cKDTree

from qra.core.arrays import Booleans, Floats, Integers
from qra.effects.footprint import Footprint
from qra.risk.source import Source
from qra.route.centreline import Centreline

GRAZING_CHORD = 0.4  # half-chords under this share of the radius get their own points
GRAZING_POINTS = 24
NEAREST_TARGET_M = 4.0  # the step stops shrinking at this distance


class Accidents(NamedTuple):
    """Accident points in order along a source, each with its row and its share of that row's frequency.

    The area population is counted on polar grids around `centres`, which are evenly spaced. Each point takes
    the count of the centre that it belongs to.
    """

    row: Integers
    share: Floats
    places: Floats
    centre: Integers
    centres: Floats

    @classmethod
    def at(cls, places: Floats) -> "Accidents":
        """The points of an installation, each a whole row."""
        rows = np.arange(len(places))
        return cls(rows, np.ones(len(rows)), places, rows, places)

    def select(self, keep: Booleans) -> "Accidents":
        """Some of the points, with only the centres that they use."""
        centre = self.centre[keep]
        new = np.ones(len(centre), bool)
        new[1:] = centre[1:] != centre[:-1]
        return self.keeping_centres(keep)._replace(centre=new.cumsum() - 1, centres=self.centres[centre[new]])

    def keeping_centres(self, keep: Booleans | slice) -> "Accidents":
        """Some of the points, with all the centres, so that counts already made still apply."""
        return Accidents(self.row[keep], self.share[keep], self.places[keep], self.centre[keep], self.centres)

    def each_its_own_centre(self) -> "Accidents":
        return self._replace(centre=np.arange(len(self.row)), centres=self.places)


def accident_points(
    source: Source, footprints: Sequence[Footprint], step_m: float, targets: Floats, closeness: float
) -> Accidents:
    """Each point stands for a piece of one segment, no longer than `step_m`.

    Near a target, a piece is also no longer than `closeness` times its distance, and it ends exactly
    where the target enters or leaves a zone.
    """
    line = source.centreline
    if line is None:
        return Accidents.at(source.places)
    _, centre_start_m, centre_end_m = line.segments(step_m)
    radii_m = np.unique(np.concatenate([(*footprint.steps_m, *footprint.tips_m) for footprint in footprints]))
    cuts_m = np.unique(np.concatenate([source.start_m, source.end_m, centre_start_m]))
    if len(targets):
        cuts_m = np.union1d(cuts_m, _crossings_m(line, targets, radii_m, source.largest_scale))
    start_m, end_m = cuts_m[:-1], cuts_m[1:]
    row = np.searchsorted(source.start_m, start_m, side="right") - 1
    # A sliver between two cuts that differ by rounding would take either side's lethality.
    on_route = (row >= 0) & (start_m < source.end_m[row]) & (end_m - start_m > 1e-7)
    start_m, end_m = start_m[on_route], end_m[on_route]
    if len(targets):
        reach = radii_m[-1] * source.largest_scale
        start_m, end_m = _halve_near(line, start_m, end_m, targets, reach, closeness)
    middle_m = (start_m + end_m) / 2
    row, centre = (np.searchsorted(starts_m, middle_m) - 1 for starts_m in (source.start_m, centre_start_m))
    share = (end_m - start_m) / (source.end_m - source.start_m)[row]
    centres = line.points((centre_start_m + centre_end_m) / 2)
    return Accidents(row, share, line.points(middle_m), centre, centres)


def _crossings_m(line: Centreline, targets: Floats, radii_m: Floats, largest_scale: float) -> Floats:
    """Chainages at which a target is at one of the radii, and more across each grazing chord."""
    solid = np.flatnonzero(np.diff(line.chainage_m) > 1e-9)
    edges = shapely.linestrings(np.stack([line.vertices[solid], line.vertices[solid + 1]], axis=1))
    target, edge = shapely.STRtree(edges).query(
        shapely.points(targets), "dwithin", radii_m[-1] * largest_scale
    )
    edge = solid[edge]
    length_m = np.diff(line.chainage_m)[edge]
    direction, offset = line.vertices[edge + 1] - line.vertices[edge], targets[target] - line.vertices[edge]
    to_metres = length_m / (direction**2).sum(1)
    along_m = (offset * direction).sum(1) * to_metres
    aside_m = (offset[:, 0] * direction[:, 1] - offset[:, 1] * direction[:, 0]) * to_metres
    cuts_m = []
    for radius_m in radii_m:
        half_chord_m = np.sqrt(np.maximum(radius_m**2 - aside_m**2, 0))
        grazing = half_chord_m < GRAZING_CHORD * radius_m
        for chosen, count in ((~grazing, 1), (grazing & (half_chord_m > 0), GRAZING_POINTS)):
            spacing = np.cos(np.linspace(0, np.pi, count + 1))
            at_m = along_m[chosen, None] + half_chord_m[chosen, None] * spacing
            on_edge = (at_m >= 0) & (at_m <= length_m[chosen, None])
            cuts_m.append((line.chainage_m[edge[chosen], None] + at_m)[on_edge])
    return np.concatenate(cuts_m)


def _halve_near(
    line: Centreline, start_m: Floats, end_m: Floats, targets: Floats, reach: float, closeness: float
) -> tuple[Floats, Floats]:
    tree = cKDTree(targets)
    starts, ends = [], []
    while len(start_m):
        middle_m = (start_m + end_m) / 2
        # A critical polygon has a width, so the pieces just out of its centre's reach matter too.
        distance = tree.query(line.points(middle_m), distance_upper_bound=1.25 * reach)[0]
        long = end_m - start_m > closeness * np.maximum(distance, NEAREST_TARGET_M)
        starts.append(start_m[~long])
        ends.append(end_m[~long])
        start_m, end_m = np.append(start_m[long], middle_m[long]), np.append(middle_m[long], end_m[long])
    return np.sort(np.concatenate(starts)), np.sort(np.concatenate(ends))
