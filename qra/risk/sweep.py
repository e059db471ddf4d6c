"""The sweep: every footprint, at every accident point and heading, over the population."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from qra.arrays import Booleans, Complexes, Floats, Integers
from qra.effects.footprint import Footprint
from qra.errors import QraError
from qra.geo import ground_offsets
from qra.population.layer import Layer
from qra.risk.accidents import Accidents, accident_points
from qra.risk.compiled import in_parallel
from qra.risk.consequences import Block, Consequences
from qra.risk.polar import Crowd, Kernels, PolarGrid, add_crowd_deaths
from qra.risk.resolution import Group
from qra.risk.source import Source
from qra.risk.tally import MOST_OCCASIONS, Jumps, Tally, Weights, collect, count_crowds, count_states
from qra.risk.targets import Neighbourhood, landmarks
from qra.weather.rose import Rose

ROWS_PER_BLOCK = 32
CORNERS = 1.01  # the polar grid's outer ring is a polygon, whose corners pass the reach
# The step near a target, over its distance. Turning with the wind smooths a footprint's own edges.
TURNING_CLOSENESS, FIXED_CLOSENESS = 0.05, 0.015


class _Plan(NamedTuple):
    """How one group of footprints is swept along one source."""

    group: Group
    grid: PolarGrid
    kernels: Kernels
    accidents: Accidents
    exact: list[Booleans]  # per layer, the points that are followed one by one


class _Sightings(NamedTuple):
    """Each pair of an accident and an exact point target within reach."""

    accident: Integers
    offset: Complexes
    state: Integers
    people: Floats  # (pairs, periods, outdoors and indoors)


class _Pass(NamedTuple):
    """One group over one block."""

    weights: Weights
    deaths: Floats  # (footprints, states, sites, periods, headings)
    sightings: _Sightings


class Sweep:
    def __init__(self, layers: Sequence[Layer], rose: Rose) -> None:
        self.layers, self.rose = layers, rose
        self._points = [Neighbourhood(layer.people.points, layer.people.people_at_points) for layer in layers]

    def along(self, source: Source, groups: Sequence[Group], advance: Callable[[int], None]) -> Consequences:
        route = cKDTree(source.places, balanced_tree=False)
        circles = (layer.people.patches.circles for layer in self.layers)
        gaps = [route.query(one[:, :2])[0] - one[:, 2] - source.half_segment for one in circles]
        plans = [
            plan for some in in_parallel(lambda one: self._plans(source, one, gaps), groups) for plan in some
        ]
        count = len(source.places)
        size = ROWS_PER_BLOCK if source.centreline else 1
        ranges = [slice(start, min(start + size, count)) for start in range(0, count, size)]
        blocks = []
        for block in in_parallel(lambda rows: self._block(source, plans, rows), ranges):
            blocks.append(block)
            advance(block.rows.stop - block.rows.start)
        return Consequences(tuple(blocks))

    def _plans(self, source: Source, group: Group, gaps: Sequence[Floats]) -> list[_Plan]:
        """The group as it is, and in close-up on the segments that reach a landmark."""
        reach = group.reach_m * source.largest_scale
        exact = [points.stands_out(group.reach_m) for points in self._points]
        targets = [points.places[chosen] for points, chosen in zip(self._points, exact, strict=True)]
        found = [
            landmarks(layer.people.patches, gap, source, reach)
            for layer, gap in zip(self.layers, gaps, strict=True)
        ]
        circles = np.concatenate(found) if source.centreline else np.zeros((0, 3))
        targets.append(circles[circles[:, 2] < group.step_m, :2])  # these could slip between two points
        closeness = (TURNING_CLOSENESS if group.turns else FIXED_CLOSENESS) / group.resolution.fineness
        close = np.zeros(len(source.places), bool)
        for x, y, radius in circles:
            close |= np.hypot(*(source.places - (x, y)).T) <= reach + radius + source.half_segment
        plans = []
        for chosen, rows in ((group, ~close), (group.close_up, close)):
            if rows.any():
                accidents = accident_points(
                    source, group.footprints, chosen.step_m, np.vstack(targets), closeness
                )
                accidents = accidents.select(rows[accidents.row])
                accidents = accidents if chosen is group else accidents.each_its_own_site()
                plans.append(_Plan(chosen, chosen.grid, chosen.kernels, accidents, exact))
        return plans

    def _block(self, source: Source, plans: Sequence[_Plan], rows: slice) -> Block:
        reach = max((plan.group.reach_m for plan in plans), default=0.0) * source.largest_scale * CORNERS
        longest_step_m = max((plan.group.step_m for plan in plans), default=0.0)
        margin = source.half_segment + longest_step_m * source.largest_scale / 2
        box = np.array([source.places[rows].min(0) - margin, source.places[rows].max(0) + margin])
        nearby = [_Nearby.of(layer, box, reach) for layer in self.layers]
        # Each occasional layer within reach is a state of its own.
        occasional = [near.layer.time_share is not None and near.anyone for near in nearby]
        states = np.cumsum(occasional) * occasional
        periods = self.rose.probability.shape[1]
        shares = [layer.time_share for layer, own in zip(self.layers, occasional, strict=True) if own]
        time_shares = np.array([np.ones(periods), *shares])
        passes = [self._pass(source, plan, rows, nearby, states) for plan in plans]

        tally, distributions = Tally.empty(rows.stop - rows.start, periods), []
        for effect in source.effects:
            for plan, done in zip(plans, passes, strict=True):
                for index, member in enumerate(plan.group.members):
                    if member.effect == effect:
                        _count(done, index, member.footprint, plan.group.winds[index], time_shares, tally)
            distributions.append(collect(tally))
        return Block(rows, tuple(distributions))

    def _pass(
        self, source: Source, plan: _Plan, rows: slice, nearby: Sequence["_Nearby"], states: Integers
    ) -> _Pass:
        group, periods = plan.group, self.rose.probability.shape[1]
        part = slice(*np.searchsorted(plan.accidents.row, [rows.start, rows.stop]))
        row, shares, places, site, sites = plan.accidents.select(part)
        turns = source.to_ground[row] * np.exp(-1j * self.rose.first_edge_rad)
        site_turns = turns[np.searchsorted(site, np.arange(len(sites)))]
        reach = group.reach_m * source.largest_scale * CORNERS
        deaths = np.zeros(
            (states.max() + 1, len(group.members), len(sites), periods, group.headings), np.float32
        )
        seen = [_Sightings(row[:0], turns[:0], row[:0], np.zeros((0, periods, 2)))]
        for near, exact, state in zip(nearby, plan.exact, states, strict=True):
            people, exposure = near.layer.people, near.layer.exposure
            patches = near.patches[near.patch_gaps <= reach]
            points = near.points[near.point_gaps <= reach]
            crowded, single = points[~exact[points]], points[exact[points]]
            if people.density_per_m2 > 0 or len(patches) or len(crowded):
                rings = people.patches
                crowd = Crowd(
                    people.density_per_m2,
                    *(rings.vertices, rings.starts, rings.across, rings.circles, rings.density, patches),
                    *(people.points[crowded], people.people_at_points[crowded]),
                )
                add_crowd_deaths(sites, site_turns, crowd, exposure, plan.grid, plan.kernels, deaths[state])
            if len(single):
                offsets = ground_offsets(places[:, None], turns[:, None], people.points[single])
                accident, target = np.nonzero(np.abs(offsets) <= group.reach_m)
                exposed = people.people_at_points[single][target, None, None] * exposure
                seen.append(
                    _Sightings(accident, offsets[accident, target], np.full(len(target), state), exposed)
                )
        sightings = _Sightings(*map(np.concatenate, zip(*seen, strict=True)))
        return _Pass(
            Weights(row - rows.start, site, shares), np.ascontiguousarray(deaths.swapaxes(0, 1)), sightings
        )


class _Nearby(NamedTuple):
    """The patches and points of a layer that a block may reach, with their distances from its box."""

    layer: Layer
    patches: Integers
    patch_gaps: Floats
    points: Integers
    point_gaps: Floats

    @classmethod
    def of(cls, layer: Layer, box: Floats, reach: float) -> "_Nearby":
        def gaps(places: Floats) -> Floats:
            return np.hypot(*(places - np.clip(places, *box)).T)

        circles = layer.people.patches.circles
        patch_gaps, point_gaps = gaps(circles[:, :2]) - circles[:, 2], gaps(layer.people.points)
        patches, points = np.flatnonzero(patch_gaps <= reach), np.flatnonzero(point_gaps <= reach)
        return cls(layer, patches, patch_gaps[patches], points, point_gaps[points])

    @property
    def anyone(self) -> bool:
        return self.layer.people.density_per_m2 > 0 or len(self.patches) + len(self.points) > 0


def _count(
    done: _Pass, index: int, footprint: Footprint, wind: Floats, time_shares: Floats, tally: Tally
) -> None:
    deaths = done.deaths[index]
    if len(time_shares) == 1 and len(done.sightings.accident) == 0:
        count_crowds(deaths[0], done.weights, wind, tally)
        return
    jumps = _jumps(done.sightings, footprint, (len(done.weights.row), len(time_shares), *wind.shape))
    if not count_states(deaths, jumps, time_shares, done.weights, wind, tally):
        raise QraError(
            f"one accident reaches more than {MOST_OCCASIONS} layers with a `time_share`. "
            "Put places that fill at the same time into one layer, or use `presence` for the small ones."
        )


def _jumps(sightings: _Sightings, footprint: Footprint, shape: tuple[int, ...]) -> Jumps:
    """Follow each point target through the footprint's arcs as the wind goes round."""
    accidents, states, periods, headings = shape
    near = np.abs(sightings.offset) <= footprint.reach_m
    accident, offset, state, people = _Sightings._make(column[near] for column in sightings)
    arcs = footprint.arcs(np.abs(offset))
    lethality = np.stack([arcs.outdoors, arcs.indoors], axis=-1)
    # The wind enters arc k at heading = bearing − (its upper edge), coming from arc k + 1.
    turns, heading = np.divmod((np.angle(offset)[:, None] - arcs.edges_rad[:, 1:]) / (2 * np.pi), 1)
    step = lethality - np.roll(lethality, -1, axis=1)
    # At the first edge, the target is in the arc that the wind entered last on its way there.
    entered = (turns == turns[:, -1:]).argmax(1)
    initial = np.zeros((accidents, states, periods))
    np.add.at(
        initial, (accident, state), np.einsum("ips,is->ip", people, lethality[np.arange(len(state)), entered])
    )
    pair, arc = np.nonzero(step.any(-1))
    order = np.lexsort((heading[pair, arc], accident[pair]))
    pair, arc = pair[order], arc[order]
    return Jumps(
        np.searchsorted(accident[pair], np.arange(accidents + 1)),
        heading[pair, arc] * headings,
        state[pair],
        np.ascontiguousarray(np.einsum("ips,is->ip", people[pair], step[pair, arc])),
        initial,
    )
