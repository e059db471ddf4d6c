"""One incident in a tube: deaths by the accident's position, what leaves the portals, and a diagram."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from qra.core.arrays import Floats
from qra.core.errors import QraError
from qra.core.model_info import ModelsUsed
from qra.effects.arguments import require_positive
from qra.effects.vulnerability import Vulnerability
from qra.tunnel.conditions import Conditions, compute_conditions
from qra.tunnel.escape import ESCAPE, walk
from qra.tunnel.incidents import Incident
from qra.tunnel.tube import Response, Traffic, Tube, Ventilation
from qra.tunnel.users import Fatalities, final_queue_m, queueing_streams, room_m

CLEAR_VISIBILITY_M = 1000.0
SHOWN_S = 1800.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Outcome:
    deaths: Floats  # (traffics, positions)
    portals: Floats  # (positions, 2), from 0 to 1: whether gas, flame or blast leaves at 0, and at the length
    facts: dict[str, float]
    models_used: ModelsUsed


@dataclass(frozen=True, kw_only=True, eq=False)
class Walk:
    """One person's path from a stopped vehicle, to the exit or to where death is more likely than not."""

    time_s: Floats
    x_m: Floats
    died: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class SpaceTime:
    x_m: Floats
    time_s: Floats
    visibility_m: Floats  # (time, x), of reflecting signs; at most CLEAR_VISIBILITY_M
    temperature_c: Floats  # (time, x)
    queue_m: Floats  # (time, 2): the ends of the stretch of stopped vehicles
    walks: tuple[Walk, ...]


def accident_positions_m(tube: Tube, refinement: float = 1.0) -> tuple[Floats, Floats]:
    """Positions, and weights that sum to 1. Deaths jump at each exit, so each gap has its own Gauss rule."""
    require_positive(refinement=refinement)
    positions_m, weights = [], []
    for low_m, high_m in pairwise(tube.ways_out_m):
        gap_m = high_m - low_m
        count = math.ceil(refinement * max(math.sqrt(gap_m / 8), 16 * gap_m / tube.length_m, 2))
        nodes, shares = np.polynomial.legendre.leggauss(count)
        positions_m.append(low_m + gap_m * (nodes + 1) / 2)
        weights.append(shares / 2 * gap_m / tube.length_m)
    return np.concatenate(positions_m), np.concatenate(weights)


def simulate(
    tube: Tube,
    ventilation: Ventilation,
    response: Response,
    incident: Incident,
    traffics: Sequence[Traffic],
    positions_m: Floats,
    vulnerability: Vulnerability,
    refinement: float = 1.0,
) -> Outcome:
    """Expected deaths among road users. A refinement of 2 halves every step."""
    require_positive(refinement=refinement)
    positions_m = _inside(tube, positions_m)
    conditions = compute_conditions(
        tube, ventilation, response.detection_s, incident, vulnerability, refinement
    )
    deaths = np.zeros((len(traffics), len(positions_m)))
    for effect in conditions.immediate:
        fatalities = Fatalities(tube, response, conditions.air, effect, positions_m, refinement)
        for row, traffic in zip(deaths, traffics, strict=True):
            for stream, side in queueing_streams(traffic):
                row += fatalities.deaths(stream, side) / len(conditions.immediate)
    portals_m = np.column_stack([-positions_m, tube.length_m - positions_m])
    portals = np.mean([effect.at(portals_m) for effect in conditions.immediate], axis=0)
    if conditions.field is not None and conditions.gas_danger is not None:
        portals = np.maximum(portals, np.interp(portals_m, conditions.field.x_m, conditions.gas_danger))
    models = conditions.models + ESCAPE.used()
    return Outcome(deaths=deaths, portals=portals, facts=conditions.facts, models_used=models)


def space_time(
    tube: Tube,
    ventilation: Ventilation,
    response: Response,
    incident: Incident,
    traffic: Traffic,
    position_m: float,
    vulnerability: Vulnerability,
) -> SpaceTime:
    """Smoke, queue and walks over the first `SHOWN_S`. Of several ignition times, it shows the middle."""
    position = _inside(tube, np.array([position_m]))
    conditions = compute_conditions(tube, ventilation, response.detection_s, incident, vulnerability)
    queues = []  # the side, the final length and the speed of the tail
    for stream, side in queueing_streams(traffic):
        for each in (-1, 1) if stream.fullness() == 1 else (side,):
            length_m = float(final_queue_m(stream, response, room_m(tube, position, each))[0])
            if length_m > 0:
                queues.append((each, length_m, stream.queue_speed_m_s()))
    longest = {queue[0]: queue for queue in sorted(queues)}
    walks = [
        person
        for queue in longest.values()
        for person in _walks(tube, response, conditions, position_m, *queue, count=12 // len(longest))
    ]
    x_m, time_s = np.linspace(0, tube.length_m, 241), np.linspace(0, SHOWN_S, 181)
    queue_m = np.full((len(time_s), 2), float(position_m))
    for side, length_m, tail_m_s in queues:
        ends_m = position_m + side * np.minimum(tail_m_s * np.maximum(time_s, 1e-9), length_m)
        queue_m = np.column_stack([np.minimum(queue_m[:, 0], ends_m), np.maximum(queue_m[:, 1], ends_m)])

    def sampled(values: Floats, at_s: Floats, at_m: Floats) -> Floats:
        by_place = np.array([np.interp(x_m - position_m, at_m, row) for row in values])
        return np.array([np.interp(time_s, at_s, column) for column in by_place.T]).T

    extinction_per_m = sampled(conditions.air.cells[..., 1].T, conditions.air.time_s, conditions.air.x_m)
    swelling, field = np.ones_like(extinction_per_m), conditions.field
    if field is not None:
        swelling = sampled(field.swelling, field.time_s, field.x_m)
    return SpaceTime(
        x_m=x_m,
        time_s=time_s,
        visibility_m=3 / np.maximum(extinction_per_m, 3 / CLEAR_VISIBILITY_M),  # Jin's rule
        temperature_c=tube.air_temperature_k * swelling - 273.15,
        queue_m=queue_m,
        walks=tuple(walks),
    )


def _inside(tube: Tube, positions_m: Floats) -> Floats:
    positions_m = np.asarray(positions_m, dtype=float)
    if not len(positions_m) or not np.all((positions_m >= 0) & (positions_m <= tube.length_m)):
        raise QraError(
            "an accident must be inside the tube: give positions from 0 to {length_m:g} m",
            length_m=tube.length_m,
        )
    return positions_m


def _walks(
    tube: Tube,
    response: Response,
    conditions: Conditions,
    position_m: float,
    side: int,
    length_m: float,
    tail_m_s: float,
    count: int,
) -> list[Walk]:
    """People along one queue, closer together near the accident, with a mix of reactions and speeds."""
    walks, effect = [], conditions.immediate[len(conditions.immediate) // 2]
    exits_m = side * (np.array(tube.ways_out_m) - position_m)
    for rank in range(count):
        start_m = length_m * ((rank + 0.5) / count) ** 1.5
        leaving_s = response.detection_s + np.interp((0.5 + 0.618 * rank) % 1, (0, 1), response.reaction_s)
        speed_m_s = np.interp((0.5 + 0.414 * rank) % 1, (0, 1), response.walking_m_s)
        path_m = side * np.linspace(start_m, exits_m[exits_m >= start_m].min(), 80)
        stopped_s = np.array([start_m / tail_m_s])
        person = np.array([[leaving_s, speed_m_s, 1.0]])
        (dead,), (time_s,) = walk(conditions.air, effect, path_m[None], stopped_s, person)
        last = int(np.argmax(dead >= 0.5)) if dead[-1] >= 0.5 else len(dead) - 1
        time_s, path_m = np.append(stopped_s, time_s[: last + 1]), np.append(path_m[0], path_m[: last + 1])
        if last == 0 and stopped_s[0] <= effect.time_s < time_s[1] and effect.at(path_m[:1])[0] >= 0.5:
            time_s[1] = effect.time_s
        walks.append(Walk(time_s=time_s, x_m=position_m + path_m, died=bool(dead[-1] >= 0.5)))
    return walks
