"""Where the people of one stream of traffic are, and how many of them die."""

import math

import numpy as np

from qra.core.arrays import Floats, Integers, divide_evenly
from qra.tunnel.escape import Air, walk
from qra.tunnel.immediate_effects import ImmediateEffect
from qra.tunnel.transport import stretched
from qra.tunnel.tube import Response, Stream, Traffic, Tube


def queueing_streams(traffic: Traffic) -> list[tuple[Stream, int]]:
    """Each stream, with the side of the accident on which it queues: −1 behind, or 1 ahead."""
    return [(traffic.forward, -1), (traffic.backward, 1)] if traffic.backward else [(traffic.forward, -1)]


def room_m(tube: Tube, positions_m: Floats, side: int) -> Floats:
    """The distance from the accident to the portal on that side."""
    return positions_m if side < 0 else tube.length_m - positions_m


def final_queue_m(stream: Stream, response: Response, room: Floats) -> Floats:
    """The queue's length, from the vehicles that were in the tube and those that enter until closure."""
    return np.minimum(stream.fullness() * (room + stream.speed_m_s * response.closed_s), room)


def evacuee_samples(response: Response, refinement: float) -> Floats:
    """Gauss's rule over reaction times and walking speeds: rows of time to set off, speed and weight."""

    def spread(ends: tuple[float, float], count: float) -> list[tuple[float, float]]:
        nodes, weights = np.polynomial.legendre.leggauss(math.ceil(count * refinement))
        return list(zip(ends[0] + (ends[1] - ends[0]) * (nodes + 1) / 2, weights / 2, strict=True))

    speeds = spread(response.walking_m_s, 4)
    return np.array(
        [
            (response.detection_s + reaction_s, speed_m_s, weight * other)
            for reaction_s, weight in spread(response.reaction_s, 5)
            for speed_m_s, other in speeds
        ]
    )


class Fatalities:
    """Deaths among road users, given the air and one immediate effect.

    The air does not depend on the accident's position, so one table of lethality by starting place and
    distance walked serves all positions.
    """

    def __init__(
        self,
        tube: Tube,
        response: Response,
        air: Air,
        effect: ImmediateEffect,
        positions_m: Floats,
        refinement: float,
    ) -> None:
        self._tube, self._response, self._air, self._effect = tube, response, air, effect
        self._positions_m, self._refinement = positions_m, refinement
        # A flame or blast catches only the slowest few, which needs more points. Without gas they are cheap.
        self._people = evacuee_samples(response, refinement * (1 if len(air.time_s) > 2 else 2))
        self._ways_out_m = np.array(tube.ways_out_m)
        self._walked_m = stretched(float(np.diff(self._ways_out_m).max()), 3 / refinement, 100)
        self._full: dict[int, Floats] = {}

    def deaths(self, stream: Stream, side: int) -> Floats:
        """The deaths in one stream, at each position of the accident."""
        if stream.fullness() == 0:
            return np.zeros(len(self._positions_m))
        if stream.fullness() == 1:
            for each in {-1, 1} - self._full.keys():
                room = room_m(self._tube, self._positions_m, each)
                self._full[each] = self._stopped(each, room, math.inf, 0.0)
            return stream.jammed_people_per_m() * (self._full[-1] + self._full[1])
        room = room_m(self._tube, self._positions_m, side)
        queue_m = final_queue_m(stream, self._response, room)
        lethal_m = self._stopped(side, queue_m, stream.queue_speed_m_s(), stream.speed_m_s)
        deaths = stream.jammed_people_per_m() * lethal_m
        if self._effect.time_s >= 0:  # those who have passed the accident may not be out yet
            gone_m, beyond_m = stream.speed_m_s * self._effect.time_s, self._tube.length_m - room
            ends_m = np.linspace(0, self._tube.length_m, math.ceil(self._tube.length_m) + 1)
            total_m = np.cumsum(self._effect.at(-side * (ends_m[1:] + ends_m[:-1]) / 2)) * ends_m[1]
            total_m = np.append(0.0, total_m)
            passed_m = np.interp(beyond_m, ends_m, total_m) - np.interp(gone_m, ends_m, total_m)
            deaths += stream.moving_people_per_m() * np.maximum(passed_m, 0.0)
        return deaths

    def _stopped(self, side: int, queue_m: Floats, tail_m_s: float, speed_m_s: float) -> Floats:
        """Lethality summed along the final queue, in metres, with those who are hit on their way to it."""
        positions_m, effect, refinement = self._positions_m, self._effect, self._refinement
        count, room = len(positions_m), room_m(self._tube, positions_m, side)
        # A slow queue needs closer points, since its people arrive at very different times.
        fine_m = min(max(2 * tail_m_s, 0.05), 1.0)
        moving = effect.time_s >= 0 and tail_m_s < math.inf
        # At the effect's time the queue ends at `tail_m`, and the last vehicle inside will stop at `last_m`.
        tail_m = tail_m_s * effect.time_s if moving else 0.0
        last_m = (
            (room + speed_m_s * effect.time_s) * tail_m_s / (tail_m_s + speed_m_s) if moving else 0 * room
        )
        exits_m = (side * (self._ways_out_m - positions_m[:, None]))[:, ::side]
        cuts_m = np.column_stack([exits_m, np.full(count, tail_m), last_m, np.tile((0, 50, 200), (count, 1))])
        # No step depends on the queue's length, so that a longer queue can only add deaths.
        cuts_m = np.sort(np.clip(cuts_m, 0, room[:, None]), axis=1)
        position, piece = np.nonzero((np.diff(cuts_m) > 0) & (cuts_m[:, :-1] < queue_m[:, None]))
        low_m, high_m = cuts_m[position, piece], cuts_m[position, piece + 1]
        exit_m = exits_m[position, (exits_m[position] < high_m[:, None]).sum(axis=1)]
        # Moving vehicles are farther apart, so their part of the queue needs finer steps.
        driving = moving & (low_m >= tail_m) & (high_m <= last_m[position])
        apart = np.where(driving, 1 + speed_m_s / tail_m_s, 1.0)
        scale = apart * refinement / np.where(driving, 4.0, fine_m + low_m / 30)
        owner, low, high = divide_evenly(low_m * scale, high_m * scale, 1.0)
        width_m = np.minimum(high / scale[owner], queue_m[position[owner]]) - low / scale[owner]
        at_m, queued = (low + high) / 2 / scale[owner], width_m > 0
        owner, at_m, width_m = owner[queued], at_m[queued], width_m[queued]

        starts_m = stretched(self._tube.length_m, fine_m / refinement, 16 * fine_m)
        if moving:
            starts_m = np.unique([*starts_m, max(tail_m - 1e-6, 0.0), tail_m + 1e-6])
        starts_m = starts_m[: np.searchsorted(starts_m, at_m.max(initial=0)) + 2]
        # A start is needed as far as the one before it can walk.
        steps = np.searchsorted(self._walked_m, self._tube.length_m - np.append(0.0, starts_m[:-1])) + 1
        path_m = side * (starts_m[:, None] + self._walked_m)
        table, _ = walk(self._air, effect, path_m, starts_m / tail_m_s, self._people, steps)
        row, down = _interpolation_weights(at_m, starts_m)
        column, across = _interpolation_weights(exit_m[owner] - at_m, self._walked_m)
        lethality = (1 - down) * (table[row, column] * (1 - across) + table[row, column + 1] * across)
        lethality += down * (table[row + 1, column] * (1 - across) + table[row + 1, column + 1] * across)
        if driving.any():
            caught = driving[owner]
            hit = effect.at(side * (tail_m + (at_m[caught] - tail_m) * apart[owner[caught]]))
            lethality[caught] += hit * (1 - lethality[caught])
        return np.bincount(position[owner], lethality * width_m, count).astype(float)


def _interpolation_weights(values: Floats, nodes: Floats) -> tuple[Integers, Floats]:
    place = np.interp(values, nodes, np.arange(len(nodes)))
    index = np.minimum(place.astype(np.int64), len(nodes) - 2)
    return index, place - index
